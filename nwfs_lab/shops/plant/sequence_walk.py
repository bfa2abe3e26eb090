"""Annealing on the sequence in which a plant's orders are placed, with wishes for their machines."""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.search import move
from nwfs_lab.shops.plant.arrays import NONE, Placed, PlantArrays, no_plan
from nwfs_lab.shops.plant.model import NEVER
from nwfs_lab.shops.plant.placing import (
    Lanes,
    Scratch,
    Wishes,
    enter,
    enter_fixed,
    new_lanes,
    new_scratch,
    no_wishes,
    place,
)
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
from nwfs_lab.support import Ints, lean_kernel

_WORK = 600  # in an iteration: the jobs that are placed
_LOOK_AHEAD = 8  # jobs after a change, at which a move that has gained no time is judged


class Recipe(NamedTuple):
    """All that decides a plan, and that plan."""

    sequence: Ints
    wishes: Wishes
    placed: Placed

    def copy(self) -> "Recipe":
        return Recipe(self.sequence.copy(), Wishes(*map(np.copy, self.wishes)), self.placed.copy())


class _SequenceState(NamedTuple):
    recipe: Recipe
    lanes: Lanes
    tallies: Any  # of the jobs before each position
    kept_until: Ints  # scratch, by job


class SequenceWalk:
    """It keeps the best plan that it has met in `placed`, with its `rank`."""

    def __init__(self, plant: PlantArrays, goal: Goal, sequence: Ints, stays: bool = False) -> None:
        self.plant, self.goal, self.scratch = plant, goal, new_scratch(plant)
        first = Recipe(sequence, no_wishes(plant), no_plan(plant))
        first.wishes.stays[:] = stays
        self.present, self.trial, self.best = (self._new_state(first) for _ in range(3))
        self.rank, self.placed = WORST, self.best.recipe.placed
        self.walk(0.0, 0)

    def _new_state(self, recipe: Recipe) -> _SequenceState:
        tallies = new_tallies(len(recipe.sequence) + 1, self.goal)
        state = _SequenceState(recipe.copy(), new_lanes(self.plant), tallies, np.full(len(self.plant.jobs), NEVER))
        tallies.changeover[0] = enter_fixed(self.plant, state.lanes, state.recipe.placed)
        return state

    def go_on(self, goal: Goal) -> None:
        """Go back to the best plan, and walk on from there with this goal."""
        self.goal = goal
        _copy_state(self.plant, self.best, self.present)

    def unplaced(self) -> Ints:
        """Return the jobs that have no slots in the best plan."""
        breaches = np.diff(self.best.tallies.breach)
        return np.sort(self.best.recipe.sequence[breaches >= self.goal.unplaced])

    def walk(self, temperature: float, seed: int) -> tuple[int, int]:
        """Make one iteration. Return how many worse moves were tried, and how many of them were accepted."""
        present, trial = self.present, self.trial
        self.rank, worse, accepted = _walk(
            self.plant, self.goal, present, trial, self.scratch, self.best, self.rank, temperature, np.array([seed])
        )
        return worse, accepted


@lean_kernel
def _copy_recipe(source: Recipe, target: Recipe) -> None:
    copy_values(source.sequence, target.sequence)
    copy_values(source.wishes.option, target.wishes.option)
    copy_values(source.wishes.stays, target.wishes.stays)
    copy_plan(source.placed, target.placed)


@lean_kernel
def _copy_lanes(plant: PlantArrays, source: _SequenceState, target: _SequenceState, first: int) -> None:
    """Copy the runs that are fixed, or that belong to the jobs before a position of the source's sequence."""
    sequence, runs = source.recipe.sequence, source.lanes.runs
    marks = target.kept_until
    for position in range(len(sequence)):
        job = plant.jobs[sequence[position]]
        marks[sequence[position]] = NEVER if position < first else job.done
    for machine in range(len(source.lanes.counts)):
        count = 0
        for position in range(source.lanes.counts[machine]):
            if runs[machine, position].end <= marks[runs[machine, position].job]:
                target.lanes.runs[machine, count] = runs[machine, position]
                count += 1
        target.lanes.counts[machine] = count


@lean_kernel
def _copy_state(plant: PlantArrays, source: _SequenceState, target: _SequenceState) -> None:
    _copy_recipe(source.recipe, target.recipe)
    _copy_lanes(plant, source, target, len(source.recipe.sequence))
    copy_values(source.tallies, target.tallies)


@lean_kernel
def _forget_machines(plant: PlantArrays, wishes: Wishes, job: int) -> None:
    for op in range(plant.jobs[job].free, plant.jobs[job].stop):
        wishes.option[op] = NONE


@lean_kernel
def _wish_for_a_machine(plant: PlantArrays, wishes: Wishes, job: int, random: Ints) -> bool:
    """Tie some of a job's steps to machines, and return whether any had a choice."""
    has_wish = False
    for op in range(plant.jobs[job].free, plant.jobs[job].stop):
        count = plant.ops[op].stop - plant.ops[op].first
        if count > 1 and draw(random, 2):
            wishes.option[op], has_wish = plant.ops[op].first + draw(random, count), True
    return has_wish


@lean_kernel
def _perturb(plant: PlantArrays, recipe: Recipe, random: Ints) -> tuple[int, int, bool]:
    """Make a random move. Return the first and the last position that it changes, and whether it adds a wish."""
    sequence, n = recipe.sequence, len(recipe.sequence)
    origin, kind = draw(random, n), draw(random, 20)
    job, target = sequence[origin], draw_near(random, origin, n)
    if kind < 3 and plant.jobs[job].was_planned and (recipe.wishes.stays[job] or draw(random, 2)):
        recipe.wishes.stays[job] = 1 - recipe.wishes.stays[job]
        return origin, origin, False
    _forget_machines(plant, recipe.wishes, job)
    if kind < 3 and _wish_for_a_machine(plant, recipe.wishes, job, random):
        return origin, origin, True
    if kind < 8:
        move(sequence, origin, target)
    elif kind < 12:
        sequence[origin], sequence[target] = sequence[target], job
        _forget_machines(plant, recipe.wishes, sequence[origin])
    elif kind < 16:  # beside a job of its family
        step = 1 if target > origin else -1
        while 0 < target < n - 1 and plant.jobs[sequence[target]].family != plant.jobs[job].family:
            target += step
        target -= step * draw(random, 2) if target != origin else 0
        move(sequence, origin, target)
    else:  # with the jobs after it
        length = min(2 + draw(random, 4), n - max(origin, target))
        for member in range(length):
            offset = member if target < origin else length - 1 - member
            move(sequence, origin + offset, target + offset)
        return min(origin, target), max(origin, target) + length - 1, False
    if draw(random, 2):
        recipe.wishes.stays[job] = 0
    return min(origin, target), max(origin, target), False


@lean_kernel
def _try(
    plant: PlantArrays,
    goal: Goal,
    present: _SequenceState,
    trial: _SequenceState,
    scratch: Scratch,
    span: tuple[int, int],
    allowance: float,
) -> tuple[bool, int]:
    """Place the trial's jobs from its first change on. Return whether it is accepted, and how many were placed."""
    (first, last), (sequence, wishes, placed), n = span, trial.recipe, len(trial.recipe.sequence)
    _copy_lanes(plant, present, trial, first)
    copy_values(present.tallies[: first + 1], trial.tallies)
    cutoff = energy_of(goal, present.tallies[n]) + allowance
    for position in range(first, n):
        job, after = sequence[position], position + 1
        trial.tallies[after] = trial.tallies[position]
        tally, old = trial.tallies[after], present.tallies[after]
        completion = place(plant, trial.lanes, wishes, scratch, placed, job)
        if completion < NEVER:
            tally.changeover += enter(plant, trial.lanes, placed, plant.jobs[job].free, plant.jobs[job].stop)
        count_job(plant, goal, placed, job, completion, tally)
        energy = energy_of(goal, tally)
        if energy > cutoff:
            return False, after - first
        if position >= last + _LOOK_AHEAD and energy > energy_of(goal, old) + allowance:
            back = after - _LOOK_AHEAD
            if tally.total - trial.tallies[back].total >= old.total - present.tallies[back].total:
                return False, after - first
    return True, n - first


@lean_kernel
def _walk(
    plant: PlantArrays, goal: Goal, present: _SequenceState, trial: _SequenceState,
    scratch: Scratch, best: _SequenceState, rank: Rank,
    temperature: float, random: Ints,
) -> tuple[Rank, int, int]:  # fmt: skip
    """Try moves for one iteration. Given the worst rank, only make the plan of the present recipe."""
    n, work, worse, accepted = len(best.recipe.sequence), _WORK, 0, 0
    while work > 0:
        _copy_recipe(present.recipe, trial.recipe)
        if rank[0] == WORST[0]:
            span, allowance, work = (0, n), np.inf, 0
        else:
            first, last, adds_wish = _perturb(plant, trial.recipe, random)
            # A wish must pay at once. Idle ones would pile up, and leave no choice of machines to later moves.
            span, allowance = (first, last), -1e-6 if adds_wish else draw_allowance(random, temperature)
        is_accepted, count = _try(plant, goal, present, trial, scratch, span, allowance)
        work -= 2 + count
        if not is_accepted:
            worse += 1
            continue
        if is_worse(goal, trial.tallies[n], present.tallies[n]):
            worse, accepted = worse + 1, accepted + 1
        _copy_state(plant, trial, present)
        if rank_of(goal, trial.tallies[n]) < rank:
            rank = rank_of(goal, trial.tallies[n])
            _copy_state(plant, trial, best)
    return rank, worse, accepted
