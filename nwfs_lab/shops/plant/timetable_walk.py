"""Annealing on the order of the operations on each machine.

Placing one job after another never lets a job wait for a later one. Here a move changes the machines' orders, and all
operations then start as early as those allow, so every plan that matters can be reached.

An option is one machine that can do an operation. A tally sums up the jobs of a plan. From it come the rank, by which
plans are compared, and the energy, on which the annealing walks.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.shops.plant.arrays import NONE, Placed, PlantArrays, changed_over, earliest_start
from nwfs_lab.shops.plant.model import NEVER
from nwfs_lab.shops.plant.scores import (
    WORST,
    Goal,
    Rank,
    copy_plan,
    copy_values,
    count_job,
    draw,
    draw_allowance,
    draw_near,
    energy_of,
    is_worse,
    new_tallies,
    rank_of,
)
from nwfs_lab.support import Ints, lean_kernel, tiny_kernel

_WORK = 6000  # in an iteration: the operations of the plans that are tried
_FIRST_PASSES = 1000  # over all jobs, for the first plan
_MORE_PASSES = 5  # than the present plan took. Times that have not settled by then are most likely caught in a circle
_MOST_TRIES = 40  # of each of a job's steps, in one pass


class _TimetableState(NamedTuple):
    """A plan, with the order of its operations and its tally."""

    placed: Placed
    stays: Ints  # by job: 1 if it starts no sooner than in the previous plan, else 0
    by_time: Ints  # by position: the operation, in the order of their middles. Each machine keeps to this order
    tallies: Any  # [0] is an empty tally, and [1] that of the whole plan


class _Scratch(NamedTuple):
    """The working arrays of `_retime`."""

    before: Ints  # by operation: the one before it on its machine, or NONE
    latest: Ints  # by machine: the last operation that it has got so far, or NONE
    passes: Ints  # [0] is how many passes a plan may take, and [1] how many the last one took


class TimetableWalk:
    """One annealer on timetables. It keeps the best plan that it has met in `placed`, with its `rank`.

    The rank is WORST if no times can be found for the machines' orders in the first plan.
    """

    def __init__(self, plant: PlantArrays, goal: Goal, placed: Placed) -> None:
        self.plant, self.goal = plant, goal
        ops = plant.ops
        stays = np.ones(len(plant.jobs), np.int64)
        has_moved = (placed.start != ops.previous_start) | (placed.option != ops.previous_option)
        stays[ops.job[has_moved]] = 0
        by_time = placed.start.argsort(kind="stable")
        self.states = [
            _TimetableState(placed.copy(), stays.copy(), by_time.copy(), new_tallies(2, goal)) for _ in range(2)
        ]
        self.scratch = _Scratch(np.zeros_like(by_time), np.zeros_like(plant.stages), np.array([_FIRST_PASSES, 0]))
        self.rank = WORST
        self.placed = placed.copy()
        self.walk(0.0, 0)  # with the worst rank, this only retimes the first plan

    def go_on(self, goal: Goal) -> None:
        """Go back to the best plan, and walk on from there with this goal."""
        self.goal = goal
        self.states = TimetableWalk(self.plant, goal, self.placed).states

    def walk(self, temperature: float, seed: int) -> tuple[int, int]:
        """Make one iteration. Return how many worse moves were tried, and how many of them were accepted."""
        present, trial = self.states
        self.rank, worse, accepted = _walk(
            self.plant, self.goal, present, trial, self.scratch, self.placed, self.rank, temperature, np.array([seed])
        )
        return worse, accepted


@tiny_kernel
def _end(plant: PlantArrays, placed: Placed, op: int) -> int:
    """Return when an operation ends."""
    return placed.start[op] + plant.options[placed.option[op]].time


@tiny_kernel
def _middle(plant: PlantArrays, placed: Placed, op: int) -> int:
    """Return twice the time at which an operation is half done."""
    return placed.start[op] + _end(plant, placed, op)


@lean_kernel
def _sort(plant: PlantArrays, state: _TimetableState) -> None:
    """Sort `state.by_time` by the operations' middles. It is done by insertion, since few are out of place."""
    by_time = state.by_time
    for position in range(1, len(by_time)):
        op = by_time[position]
        middle = _middle(plant, state.placed, op)
        while position > 0 and _middle(plant, state.placed, by_time[position - 1]) > middle:
            by_time[position] = by_time[position - 1]
            position -= 1
        by_time[position] = op


@tiny_kernel
def _changeover(plant: PlantArrays, before: int, op: int, machine: int) -> int:
    """Return the changeover on a machine from the operation `before` to `op`. `before` is NONE for its first."""
    family = plant.jobs[plant.ops[op].job].family
    if before == NONE:
        return plant.firsts[machine, family].changeover
    return plant.changeovers[plant.stages[machine], plant.jobs[plant.ops[before].job].family, family]


@tiny_kernel
def _put_off(plant: PlantArrays, placed: Placed, before: Ints, job: int) -> int:
    """Put a job's operations off until they keep the machines' orders, the calendars and the limits on waiting.

    `before` has each operation's predecessor on its machine. Return how often a start was raised, or NEVER if no
    starts were found.
    """
    first, stop = plant.jobs[job].first, plant.jobs[job].stop
    op, changes = first, 0
    while op < stop:
        option = plant.options[placed.option[op]]
        if before[op] == NONE:
            time = plant.firsts[option.machine, plant.jobs[job].family].ready
        else:
            changeover = _changeover(plant, before[op], op, option.machine)
            time = changed_over(plant, option.machine, _end(plant, placed, before[op]), changeover)
        if op > first:
            time = max(time, _end(plant, placed, op - 1))
        if op < stop - 1:
            time = max(time, placed.start[op + 1] - option.max_wait - option.time)
        time = earliest_start(plant, option.machine, max(time, placed.start[op]), option.time)
        if time > placed.start[op]:
            changes += 1
        if time >= NEVER or time > plant.ops[op].latest or changes > _MOST_TRIES * (stop - first):
            return NEVER
        placed.start[op] = time
        if op > first and time > _end(plant, placed, op - 1) + plant.options[placed.option[op - 1]].max_wait:
            op -= 1  # the job would wait too long, so the step before is put off too
        else:
            op += 1
    return changes


@lean_kernel
def _retime(plant: PlantArrays, goal: Goal, state: _TimetableState, scratch: _Scratch, cutoff: float) -> bool:
    """Start all operations as early as their order on the machines allows, and fill in the state's tally.

    Return False if no such times are found, or if the plan's energy is above `cutoff`.
    """
    placed = state.placed
    changeover = 0
    _sort(plant, state)
    for machine in range(len(scratch.latest)):
        scratch.latest[machine] = NONE
    for op in state.by_time:
        step = plant.ops[op]
        machine = plant.options[placed.option[op]].machine
        scratch.before[op] = scratch.latest[machine]
        scratch.latest[machine] = op
        changeover += _changeover(plant, scratch.before[op], op, machine)
        if changeover >= NEVER:
            return False
        held_until = step.previous_start if state.stays[step.job] else 0
        placed.start[op] = max(step.earliest, held_until)

    for count in range(scratch.passes[0]):
        scratch.passes[1] = count
        changes = 0
        for op in state.by_time:
            job = plant.ops[op].job
            if op == plant.jobs[job].first:
                changes += _put_off(plant, placed, scratch.before, job)
                if changes >= NEVER:
                    return False
        state.tallies[1] = state.tallies[0]
        state.tallies[1].changeover = changeover
        for job in range(len(plant.jobs)):
            has_ops = plant.jobs[job].stop > plant.jobs[job].first
            completion = _end(plant, placed, plant.jobs[job].stop - 1) if has_ops else plant.jobs[job].done
            count_job(plant, goal, placed, job, completion, state.tallies[1])
        if not changes:
            return energy_of(goal, state.tallies[1]) <= cutoff
        # Times only rise from pass to pass, but a job may yet come back to where it was.
        state.tallies[1].moved = 0
        if energy_of(goal, state.tallies[1]) > cutoff:
            break
    return False


@lean_kernel
def _move_beside(plant: PlantArrays, present: Placed, trial: Placed, job: int, other: int, side: int) -> None:
    """Shift a job's starts in `trial`, so that it stands beside another job wherever both have the same step.

    It comes just before the other if `side` is negative, just after if it is positive, and in its place if it is 0.
    """
    offset = 0
    theirs = plant.jobs[other].first  # the other job's operation
    for op in range(plant.jobs[job].free, plant.jobs[job].stop):
        while theirs < plant.jobs[other].stop - 1 and plant.ops[theirs].column < plant.ops[op].column:
            theirs += 1
        if plant.ops[theirs].column == plant.ops[op].column or op == plant.jobs[job].free:
            offset = (_middle(plant, present, theirs) - _middle(plant, present, op)) // 2 + side
        trial.start[op] += offset


@lean_kernel
def _take_machine(plant: PlantArrays, placed: Placed, op: int, machine: int) -> None:
    """Put an operation on this machine, if that can do it."""
    for number in range(plant.ops[op].first, plant.ops[op].stop):
        if plant.options[number].machine == machine:
            placed.option[op] = number


@tiny_kernel
def _exchange_machines(plant: PlantArrays, present: Placed, trial: Placed, job: int, other: int, random: Ints) -> None:
    """Let two jobs exchange machines in `trial`. That is done with a chance of 3 in 4 at each step that both have."""
    for mine in range(plant.jobs[job].free, plant.jobs[job].stop):
        for theirs in range(plant.jobs[other].first, plant.jobs[other].stop):
            if plant.ops[mine].column == plant.ops[theirs].column and draw(random, 4):
                _take_machine(plant, trial, mine, plant.options[present.option[theirs]].machine)
                _take_machine(plant, trial, theirs, plant.options[present.option[mine]].machine)


@lean_kernel
def _perturb(plant: PlantArrays, present: _TimetableState, trial: _TimetableState, random: Ints) -> None:
    """Make a random move in `trial`, a copy of `present`. Its starts then only tell the order of the operations."""
    placed, old = trial.placed, present.placed
    count = len(present.by_time)
    position = draw(random, count)
    op = present.by_time[position]
    near = present.by_time[draw_near(random, position, count)]
    job, other = plant.ops[op].job, plant.ops[near].job
    first, stop = plant.jobs[job].free, plant.jobs[job].stop
    kind = draw(random, 16)  # of move
    side = 4 * draw(random, 2) - 2  # -2 to go before the other job, or 2 to go after it
    trial.stays[job] = 0
    if kind < 2 and plant.ops[op].previous_option != NONE:  # the job goes back to the previous plan, or is let go
        trial.stays[job] = 1 - present.stays[job]
        for each in range(first, stop):
            if trial.stays[job] and plant.ops[each].previous_option != NONE:
                placed.option[each] = plant.ops[each].previous_option
                placed.start[each] = plant.ops[each].previous_start
        return
    if kind < 4:
        _move_beside(plant, old, placed, job, other, side)
    elif kind < 7:  # the two jobs swap places
        _move_beside(plant, old, placed, job, other, 0)
        _move_beside(plant, old, placed, other, job, 0)
        trial.stays[other] = 0
    elif kind < 14:  # all of its steps move as one, or those from `op` on, or those up to `op`, or `op` alone
        offset = (_middle(plant, old, near) - _middle(plant, old, op)) // 2 + side
        first_moved = op if kind in (10, 12) else first
        stop_moved = op + 1 if kind in (11, 12) else stop
        for each in range(first_moved, stop_moved):
            placed.start[each] += offset
    if kind == 14 or (kind < 7 and draw(random, 2)):
        _exchange_machines(plant, old, placed, job, other, random)
        return
    for each in range(first, stop):  # some of its steps take a random machine
        if (kind == 15 and each == op) or draw(random, 4) == 0:
            placed.option[each] = plant.ops[each].first + draw(random, plant.ops[each].stop - plant.ops[each].first)


@lean_kernel
def _copy_state(source: _TimetableState, target: _TimetableState) -> None:
    """Copy all arrays of one state into another."""
    copy_plan(source.placed, target.placed)
    copy_values(source.stays, target.stays)
    copy_values(source.by_time, target.by_time)
    copy_values(source.tallies, target.tallies)


@lean_kernel
def _walk(
    plant: PlantArrays, goal: Goal, present: _TimetableState, trial: _TimetableState,
    scratch: _Scratch, best: Placed, rank: Rank,
    temperature: float, random: Ints,
) -> tuple[Rank, int, int]:  # fmt: skip
    """Try moves for one iteration, which changes `present`, and `best` if a plan is better than its `rank`.

    Return the best rank, how many worse moves were tried, and how many of those were accepted. Given the worst rank,
    only retime the present plan.
    """
    work = _WORK
    worse, accepted = 0, 0
    while work > 0:
        work -= 10 + len(present.by_time)
        _copy_state(present, trial)
        cutoff = np.inf
        if rank[0] == WORST[0]:
            work = 0
        else:
            _perturb(plant, present, trial, random)
            cutoff = energy_of(goal, present.tallies[1]) + draw_allowance(random, temperature)
        if not _retime(plant, goal, trial, scratch, cutoff):
            worse += 1
            continue
        if is_worse(goal, trial.tallies[1], present.tallies[1]):
            worse += 1
            accepted += 1
        scratch.passes[0] = scratch.passes[1] + _MORE_PASSES
        _sort(plant, trial)
        _copy_state(trial, present)
        if rank_of(goal, trial.tallies[1]) < rank:
            rank = rank_of(goal, trial.tallies[1])
            copy_plan(trial.placed, best)
    return rank, worse, accepted
