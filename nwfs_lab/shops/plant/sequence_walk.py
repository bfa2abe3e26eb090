"""Annealing on the sequence in which a plant's orders are placed, with wishes for their machines."""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.shops.plant.arrays import NONE, Arrays, Placed
from nwfs_lab.shops.plant.model import NEVER
from nwfs_lab.shops.plant.placing import (
    Lanes,
    Scratch,
    Wishes,
    enter,
    enter_fixed,
    new_lanes,
    new_scratch,
    place,
    place_all,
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
    new_tallies,
    rank_of,
)
from nwfs_lab.support import Ints, lean_kernel

_WORK = 600  # in an iteration: the jobs that are placed
_LOOK_AHEAD = 12  # jobs after a change, at which a move that has gained no time is judged


class Recipe(NamedTuple):
    """All that decides a plan, and that plan."""

    sequence: Ints
    wishes: Wishes
    placed: Placed

    def copy(self) -> "Recipe":
        return Recipe(self.sequence.copy(), Wishes(*map(np.copy, self.wishes)), self.placed.copy())


class _State(NamedTuple):
    recipe: Recipe
    lanes: Lanes
    tallies: Any  # of the jobs before each position
    kept_until: Ints  # scratch, by job


class SequenceWalk:
    """It keeps the best plan that it has met in `placed`, with its `rank` and its `best` recipe."""

    def __init__(self, plant: Arrays, goal: Goal, sequence: Ints, wishes: Wishes) -> None:
        self.plant, self.goal, self.scratch = plant, goal, new_scratch(plant)
        self.best = Recipe(sequence, wishes, Placed(plant.ops.first.copy(), np.zeros(len(plant.ops), np.int64))).copy()
        self.states = [self._new_state(), self._new_state()]
        self.rank, self.placed = WORST, self.best.placed
        self.walk(0.0, 0)

    def _new_state(self) -> _State:
        tallies = new_tallies(len(self.best.sequence) + 1, self.goal)
        state = _State(self.best.copy(), new_lanes(self.plant), tallies, np.full(len(self.plant.jobs), NEVER))
        tallies.changeover[0] = enter_fixed(self.plant, state.lanes, state.recipe.placed)
        return state

    def unplaced(self) -> Ints:
        """Return the jobs that have no slots in the best plan."""
        sequence, wishes, placed = self.best.copy()
        completions = np.empty_like(sequence)
        place_all(self.plant, new_lanes(self.plant), wishes, self.scratch, placed, sequence, completions)
        return np.sort(sequence[completions == NEVER])

    def walk(self, temperature: float, seed: int) -> tuple[int, int]:
        """Make one iteration. Return how many worse moves were tried, and how many of them were accepted."""
        present, trial = self.states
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
def _copy_lanes(plant: Arrays, source: _State, target: _State, first: int) -> None:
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
def _shift(sequence: Ints, origin: int, target: int) -> None:
    job, step = sequence[origin], 1 if target > origin else -1
    for position in range(origin, target, step):
        sequence[position] = sequence[position + step]
    sequence[target] = job


@lean_kernel
def _change_wishes(plant: Arrays, wishes: Wishes, job: int, random: Ints) -> bool:
    """Change what is asked of a job, and return whether there was anything to change."""
    first, stop = plant.jobs[job].free, plant.jobs[job].stop
    if first == stop:
        return False
    op = first + draw(random, stop - first)
    step = plant.ops[op]
    if step.previous_option != NONE and (wishes.stays[job] or draw(random, 2)):
        wishes.stays[job] = 1 - wishes.stays[job]
        return True
    if wishes.option[op] != NONE and draw(random, 4):
        wishes.option[op] = NONE
    elif step.stop - step.first > 1:
        wishes.option[op] = step.first + draw(random, step.stop - step.first)
    else:
        return False
    return True


@lean_kernel
def _perturb(plant: Arrays, recipe: Recipe, random: Ints) -> tuple[int, int]:
    """Make a random move, and return the first and the last position that it may have changed."""
    sequence, n = recipe.sequence, len(recipe.sequence)
    origin, kind = draw(random, n), draw(random, 20)
    job, target = sequence[origin], draw_near(random, origin, n)
    if kind < 4 and _change_wishes(plant, recipe.wishes, job, random) and kind < 3:
        return origin, origin
    if kind < 8:
        _shift(sequence, origin, target)
    elif kind < 12:
        sequence[origin], sequence[target] = sequence[target], job
    elif kind < 16:  # beside a job of its family
        step = 1 if target > origin else -1
        while 0 < target < n - 1 and plant.jobs[sequence[target]].family != plant.jobs[job].family:
            target += step
        target -= step * draw(random, 2) if target != origin else 0
        _shift(sequence, origin, target)
    else:  # with the jobs after it
        length = min(2 + draw(random, 4), n - max(origin, target))
        for member in range(length):
            offset = member if target < origin else length - 1 - member
            _shift(sequence, origin + offset, target + offset)
        return min(origin, target), max(origin, target) + length - 1
    if draw(random, 2):
        recipe.wishes.stays[job] = 0
    return min(origin, target), max(origin, target)


@lean_kernel
def _try(
    plant: Arrays, goal: Goal, present: _State, trial: _State, scratch: Scratch, span: tuple[int, int], allowance: float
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
    plant: Arrays, goal: Goal, present: _State, trial: _State, scratch: Scratch, best: Recipe, rank: Rank,
    temperature: float, random: Ints,
) -> tuple[Rank, int, int]:  # fmt: skip
    """Try moves for one iteration. Given the worst rank, only make the plan of the present recipe."""
    n, work, worse, accepted = len(best.sequence), _WORK, 0, 0
    while work > 0:
        _copy_recipe(present.recipe, trial.recipe)
        if rank[0] == WORST[0]:
            span, allowance, work = (0, n), np.inf, 0
        else:
            span, allowance = _perturb(plant, trial.recipe, random), draw_allowance(random, temperature)
        is_accepted, count = _try(plant, goal, present, trial, scratch, span, allowance)
        work -= 2 + count
        if not is_accepted:
            worse += 1
            continue
        if energy_of(goal, trial.tallies[n]) > energy_of(goal, present.tallies[n]):
            worse, accepted = worse + 1, accepted + 1
        _copy_recipe(trial.recipe, present.recipe)
        _copy_lanes(plant, trial, present, n)
        copy_values(trial.tallies, present.tallies)
        if rank_of(goal, trial.tallies[n]) < rank:
            rank = rank_of(goal, trial.tallies[n])
            _copy_recipe(trial.recipe, best)
    return rank, worse, accepted
