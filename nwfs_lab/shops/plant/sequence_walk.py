"""Annealing on the sequence in which a plant's orders (jobs) are placed, with wishes for their machines.

A wish ties an operation to a machine, or keeps a job as the previous plan has it. The lanes list the runs (operations)
on each machine. A tally sums up some jobs of a plan. From it come the rank, by which plans are compared, and the
energy, on which the annealing walks.
"""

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

    sequence: Ints  # by position: the job
    wishes: Wishes
    placed: Placed  # the plan that results

    def copy(self) -> "Recipe":
        """Return a recipe with arrays of its own."""
        return Recipe(self.sequence.copy(), Wishes(*map(np.copy, self.wishes)), self.placed.copy())


class _SequenceState(NamedTuple):
    """A recipe, with what is needed to place its jobs again from any position on."""

    recipe: Recipe
    lanes: Lanes
    tallies: Any  # by position: the tally of the jobs before it. The last is that of the whole plan
    kept_until: Ints  # by job, for `_copy_lanes` alone: its runs are copied if they end by then


class SequenceWalk:
    """One annealer on sequences. It keeps the best plan that it has met in `placed`, with its `rank`.

    With `stays`, each job at first keeps its machines of the previous plan, and starts no sooner than there.
    """

    def __init__(self, plant: PlantArrays, goal: Goal, sequence: Ints, stays: bool = False) -> None:
        self.plant, self.goal = plant, goal
        self.scratch = new_scratch(plant)
        first = Recipe(sequence, no_wishes(plant), no_plan(plant))
        first.wishes.stays[:] = stays
        self.present, self.trial, self.best = (self._new_state(first) for _ in range(3))
        self.rank = WORST
        self.placed = self.best.recipe.placed
        self.walk(0.0, 0)  # with the worst rank, this only makes the first plan

    def _new_state(self, recipe: Recipe) -> _SequenceState:
        """Return a state with a copy of the recipe, in which only the fixed operations are placed."""
        tallies = new_tallies(len(recipe.sequence) + 1, self.goal)
        state = _SequenceState(recipe.copy(), new_lanes(self.plant), tallies, np.full(len(self.plant.jobs), NEVER))
        tallies.changeover[0] = enter_fixed(self.plant, state.lanes, state.recipe.placed)
        return state

    def go_on(self, goal: Goal) -> None:
        """Go back to the best plan, and walk on from there with this goal."""
        self.goal = goal
        _copy_state(self.plant, self.best, self.present)

    def unplaced(self) -> Ints:
        """Return the jobs that have no place in the best plan."""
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
    """Copy one recipe's sequence, wishes and plan into another."""
    copy_values(source.sequence, target.sequence)
    copy_values(source.wishes.option, target.wishes.option)
    copy_values(source.wishes.stays, target.wishes.stays)
    copy_plan(source.placed, target.placed)


@lean_kernel
def _copy_lanes(plant: PlantArrays, source: _SequenceState, target: _SequenceState, first: int) -> None:
    """Copy the runs that are fixed, or that belong to the jobs before position `first` of the source's sequence."""
    sequence, runs = source.recipe.sequence, source.lanes.runs
    kept_until = target.kept_until
    for position in range(len(sequence)):
        job = plant.jobs[sequence[position]]
        kept_until[sequence[position]] = NEVER if position < first else job.done
    for machine in range(len(source.lanes.counts)):
        count = 0
        for position in range(source.lanes.counts[machine]):
            if runs[machine, position].end <= kept_until[runs[machine, position].job]:
                target.lanes.runs[machine, count] = runs[machine, position]
                count += 1
        target.lanes.counts[machine] = count


@lean_kernel
def _copy_state(plant: PlantArrays, source: _SequenceState, target: _SequenceState) -> None:
    """Copy one state's recipe, lanes and tallies into another."""
    _copy_recipe(source.recipe, target.recipe)
    _copy_lanes(plant, source, target, len(source.recipe.sequence))
    copy_values(source.tallies, target.tallies)


@lean_kernel
def _forget_machines(plant: PlantArrays, wishes: Wishes, job: int) -> None:
    """Drop the wishes that tie a job's operations to machines."""
    for op in range(plant.jobs[job].free, plant.jobs[job].stop):
        wishes.option[op] = NONE


@lean_kernel
def _wish_for_a_machine(plant: PlantArrays, wishes: Wishes, job: int, random: Ints) -> bool:
    """Tie each of a job's steps that has a choice to a random machine, at even odds. Return whether any was tied."""
    has_wish = False
    for op in range(plant.jobs[job].free, plant.jobs[job].stop):
        count = plant.ops[op].stop - plant.ops[op].first
        if count > 1 and draw(random, 2):
            wishes.option[op] = plant.ops[op].first + draw(random, count)
            has_wish = True
    return has_wish


@lean_kernel
def _perturb(plant: PlantArrays, recipe: Recipe, random: Ints) -> tuple[int, int, bool]:
    """Change a recipe at random. Return the first and the last position that changed, and whether a wish was added."""
    sequence = recipe.sequence
    n = len(sequence)
    origin = draw(random, n)
    kind = draw(random, 20)  # of move
    job = sequence[origin]
    target = draw_near(random, origin, n)
    if kind < 3 and plant.jobs[job].was_planned and (recipe.wishes.stays[job] or draw(random, 2)):
        recipe.wishes.stays[job] = 1 - recipe.wishes.stays[job]
        return origin, origin, False
    _forget_machines(plant, recipe.wishes, job)
    if kind < 3 and _wish_for_a_machine(plant, recipe.wishes, job, random):
        return origin, origin, True
    if kind < 8:  # the job moves to the target
        move(sequence, origin, target)
    elif kind < 12:  # it swaps with the job there
        sequence[origin], sequence[target] = sequence[target], job
        _forget_machines(plant, recipe.wishes, sequence[origin])
    elif kind < 16:  # it moves beside a job of its family
        step = 1 if target > origin else -1
        while 0 < target < n - 1 and plant.jobs[sequence[target]].family != plant.jobs[job].family:
            target += step
        if target != origin:
            target -= step * draw(random, 2)
        move(sequence, origin, target)
    else:  # it moves together with a few of the jobs after it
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
    """Place the trial's jobs from its first change on. Return whether it is accepted, and how many were placed.

    `span` has the first and the last position at which the trial differs from the present recipe. The trial is given up
    once its energy is more than `allowance` above that of the present plan. It is also given up if, well after the last
    change, it is that much worse than the present plan at the same position, and its latest jobs complete no sooner.
    """
    first, last = span
    sequence, wishes, placed = trial.recipe
    n = len(sequence)
    _copy_lanes(plant, present, trial, first)
    copy_values(present.tallies[: first + 1], trial.tallies)
    cutoff = energy_of(goal, present.tallies[n]) + allowance
    for position in range(first, n):
        job = sequence[position]
        after = position + 1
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
    """Try moves for one iteration, which changes `present`, and `best` if a plan is better than its `rank`.

    Return the best rank, how many worse moves were tried, and how many of those were accepted. Given the worst rank,
    only make the plan of the present recipe.
    """
    n = len(best.recipe.sequence)
    work = _WORK
    worse, accepted = 0, 0
    while work > 0:
        _copy_recipe(present.recipe, trial.recipe)
        if rank[0] == WORST[0]:
            span = (0, n)
            allowance = np.inf
            work = 0
        else:
            first, last, adds_wish = _perturb(plant, trial.recipe, random)
            span = (first, last)
            # A wish must pay at once. Idle ones would pile up, and leave no choice of machines to later moves.
            allowance = -1e-6 if adds_wish else draw_allowance(random, temperature)
        is_accepted, count = _try(plant, goal, present, trial, scratch, span, allowance)
        work -= 2 + count
        if not is_accepted:
            worse += 1
            continue
        if is_worse(goal, trial.tallies[n], present.tallies[n]):
            worse += 1
            accepted += 1
        _copy_state(plant, trial, present)
        if rank_of(goal, trial.tallies[n]) < rank:
            rank = rank_of(goal, trial.tallies[n])
            _copy_state(plant, trial, best)
    return rank, worse, accepted
