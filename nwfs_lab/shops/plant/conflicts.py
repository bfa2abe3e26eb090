"""What to say when no plan of a plant was found: which orders stand in each other's way.

Short searches, called walks, are run with some of the deadlines dropped. The first entry of a walk's `rank` is 0 if its
best plan keeps all hard limits. A barred pair is two families that may not follow each other on a machine.
"""

import numpy as np

from nwfs_lab.problem import Budget
from nwfs_lab.shops.plant.arrays import PlantArrays
from nwfs_lab.shops.plant.model import NEVER, Plant
from nwfs_lab.shops.plant.scores import Goal
from nwfs_lab.shops.plant.search import Phase, cooling, first_walks
from nwfs_lab.shops.plant.sequence_walk import SequenceWalk
from nwfs_lab.support import InputError, Ints, listed, refusal

_MOST_TRIALS = 60  # of sets of deadlines
_ITERATIONS = 300  # of the search in each trial
_MOST_NAMED = 20
_OR_MORE_TIME = "If a plan should exist, give the search more time."


def conflict_in(plant: Plant, arrays: PlantArrays, goal: Goal) -> InputError:
    """Return the error of a plant for which a search has found no plan. It names the orders that are in conflict."""
    without_deadlines = _best_walk(arrays, goal, np.arange(0))
    if without_deadlines.rank[0]:
        unplaced = without_deadlines.unplaced()
        has_place_alone = SequenceWalk(arrays, goal, unplaced[:1]).rank[0] < goal.unplaced
        return _no_place(plant, unplaced, has_place_alone)
    jobs = _deadlines_in_conflict(arrays, goal)
    noun = "deadlines" if len(jobs) > 1 else "deadline"
    problem = f"No plan was found that keeps the {noun} of {_names(plant, jobs)}."
    is_family_barred = (arrays.changeovers[:, arrays.jobs.family[jobs]] == NEVER).any(axis=(0, 1))
    rivals = np.setdiff1d(np.flatnonzero(is_family_barred[arrays.jobs.family]), jobs)
    if len(rivals):
        problem += f" A barred pair may be the cause, as {_names(plant, rivals)} cannot come next on some machine."
    return refusal("conflict", f"{problem} Put off a deadline, or make it a due date. {_OR_MORE_TIME}")


def _best_walk(arrays: PlantArrays, goal: Goal, kept: Ints) -> SequenceWalk:
    """Search briefly for any plan that keeps the deadlines of the `kept` jobs alone, and return that search."""
    jobs = arrays.jobs.copy()
    jobs.deadline = NEVER
    jobs.deadline[kept] = arrays.jobs.deadline[kept]
    arrays = arrays._replace(jobs=jobs)
    to_place = np.arange(len(jobs))
    is_barred = (arrays.changeovers == NEVER).any() or (arrays.firsts.changeover == NEVER).any()
    if len(kept) and not is_barred:  # then the orders that can wait may all go last
        to_place = np.union1d(kept, arrays.ops.job[arrays.ops.latest < NEVER])
    walk = min(first_walks(arrays, goal, to_place), key=lambda walk: walk.rank)
    for _ in cooling(walk, Phase(1, 1, 0.1, 0.01), Budget(1, iterations=_ITERATIONS), np.random.default_rng(0)):
        if not walk.rank[0]:
            break
    return walk


def _deadlines_in_conflict(arrays: PlantArrays, goal: Goal) -> Ints:
    """Return few jobs whose deadlines fail together: drop deadlines, many at first, while the rest still fail."""
    deadlines = arrays.jobs.deadline
    latest_first = (-deadlines).argsort(kind="stable")
    kept = latest_first[(deadlines == NEVER).sum() :]
    size = len(kept)  # of the group that a trial drops
    trials = 0
    while size > 1:
        size = (size + 1) // 2
        first = 0
        while first < len(kept) and trials < _MOST_TRIALS:
            rest = np.delete(kept, slice(first, first + size))
            trials += 1
            if len(rest) and _best_walk(arrays, goal, rest).rank[0]:
                kept = rest
            else:
                first += size
    return np.sort(kept)


def _no_place(plant: Plant, unplaced: Ints, has_place_alone: bool) -> InputError:
    """Return the error for orders that find no place even without deadlines.

    It explains the first of them. `has_place_alone` says whether that one fits among the fixed operations alone.
    """
    job = int(unplaced[0])
    order = plant.orders[job]
    problem = f"No plan was found that has a place for {_names(plant, unplaced)}."
    machines = {option.machine for task in order.tasks if not task.is_fixed for option in task.options}
    rivals = [other for other in _jobs_on(plant, machines) if other not in unplaced]
    if any(task.is_fixed for task in order.tasks):
        fixed = [rival for rival in rivals if any(task.is_fixed for task in plant.orders[rival].tasks)]
        others = f", beside {_names(plant, np.array(fixed))}" if fixed else ""
        return refusal(
            "conflict",
            f'{problem} "{order.name}" is under way or frozen, and its next steps cannot follow within their max_wait'
            f"{others}. Shorten --freeze or a stop, or raise that max_wait. {_OR_MORE_TIME}",
        )
    bars = []
    for machine in sorted(machines):
        name = plant.machines[machine].name
        barred = [
            rival
            for rival in rivals
            if NEVER in (plant.changeover(machine, rival, job), plant.changeover(machine, job, rival))
        ]
        if plant.changeover(machine, None, job) == NEVER:
            bars.append(f'On {name}, "{order.name}" is barred from following what ran there last.')
        if barred and has_place_alone:
            bars.append(f'On {name}, a barred pair keeps "{order.name}" from {_names(plant, np.array(barred))}.')
    if bars:
        remedy = "Add an order that can run between them, or allow that changeover."
    else:
        remedy = (
            "A changeover does not fit between its steps, or in any shift. Raise its max_wait, or lengthen a shift."
        )
    return refusal("conflict", " ".join([problem, *bars, remedy, _OR_MORE_TIME]))


def _jobs_on(plant: Plant, machines: set[int]) -> list[int]:
    """Return the jobs with a step that one of these machines can do."""
    return [
        job
        for job, order in enumerate(plant.orders)
        if any(option.machine in machines for task in order.tasks for option in task.options)
    ]


def _names(plant: Plant, jobs: Ints) -> str:
    """Return the jobs' names for a message, as in 'orders "A" and "B"'."""
    noun = "orders" if len(jobs) > 1 else "order"
    quoted = (f'"{plant.orders[job].name}"' for job in jobs)
    return f"{noun} {listed(quoted, _MOST_NAMED)}"
