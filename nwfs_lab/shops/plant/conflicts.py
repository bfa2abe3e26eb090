"""What to say when no plan of a plant was found: which orders stand in each other's way."""

import numpy as np

from nwfs_lab.problem import Budget
from nwfs_lab.shops.plant.arrays import PlantArrays
from nwfs_lab.shops.plant.model import NEVER, Plant
from nwfs_lab.shops.plant.scores import Goal
from nwfs_lab.shops.plant.search import Phase, cooling, first_walks
from nwfs_lab.shops.plant.sequence_walk import SequenceWalk
from nwfs_lab.support import InputError, Ints, listed, refusal

_MOST_TRIALS = 60  # of sets of deadlines
_ITERATIONS = 300  # for each
_MOST_NAMED = 20
_OR_MORE_TIME = "If a plan should exist, give the search more time."


def conflict_in(plant: Plant, arrays: PlantArrays, goal: Goal) -> InputError:
    """Return the error of a plant for which a search has found no plan."""
    walk = _best_walk(arrays, goal, np.arange(0))
    if walk.rank[0]:
        unplaced = walk.unplaced()
        has_place_alone = SequenceWalk(arrays, goal, unplaced[:1]).rank[0] < goal.unplaced
        return _no_place(plant, unplaced, has_place_alone)
    jobs = _deadlines_in_conflict(arrays, goal)
    problem = f"No plan was found that keeps the deadline{'s' * (len(jobs) > 1)} of {_names(plant, jobs)}."
    is_barred = (arrays.changeovers[:, arrays.jobs.family[jobs]] == NEVER).any(axis=(0, 1))[arrays.jobs.family]
    if len(rivals := np.setdiff1d(np.flatnonzero(is_barred), jobs)):
        problem += f" A barred pair may be the cause, as {_names(plant, rivals)} cannot come next on some machine."
    return refusal("conflict", f"{problem} Put off a deadline, or make it a due date. {_OR_MORE_TIME}")


def _best_walk(arrays: PlantArrays, goal: Goal, kept: Ints) -> SequenceWalk:
    """Look for any plan that keeps the deadlines of these jobs."""
    jobs = arrays.jobs.copy()
    jobs.deadline = NEVER
    jobs.deadline[kept] = arrays.jobs.deadline[kept]
    arrays, placed = arrays._replace(jobs=jobs), np.arange(len(jobs))
    is_barred = (arrays.changeovers == NEVER).any() or (arrays.firsts.changeover == NEVER).any()
    if len(kept) and not is_barred:  # then the orders that can wait may all go last
        placed = np.union1d(kept, arrays.ops.job[arrays.ops.latest < NEVER])
    walk = min(first_walks(arrays, goal, placed), key=lambda walk: walk.rank)
    for _ in cooling(walk, Phase(1, 1, 0.1, 0.01), Budget(1, iterations=_ITERATIONS), np.random.default_rng(0)):
        if not walk.rank[0]:
            break
    return walk


def _deadlines_in_conflict(arrays: PlantArrays, goal: Goal) -> Ints:
    """Return few jobs whose deadlines fail together: drop deadlines, many at first, while the rest still fail."""
    deadlines = arrays.jobs.deadline
    kept = (-deadlines).argsort(kind="stable")[(deadlines == NEVER).sum() :]
    size, trials = len(kept), 0
    while size > 1:
        size, first = (size + 1) // 2, 0
        while first < len(kept) and trials < _MOST_TRIALS:
            rest = np.delete(kept, slice(first, first + size))
            trials += 1
            if len(rest) and _best_walk(arrays, goal, rest).rank[0]:
                kept = rest
            else:
                first += size
    return np.sort(kept)


def _no_place(plant: Plant, unplaced: Ints, has_place_alone: bool) -> InputError:
    """Return the error for orders that find no place even without deadlines. It explains the first of them."""
    order = plant.orders[unplaced[0]]
    problem = f"No plan was found that has a place for {_names(plant, unplaced)}."
    machines = {option.machine for task in order.tasks if not task.is_fixed for option in task.options}
    rivals = [
        job
        for job, other in enumerate(plant.orders)
        if job not in unplaced and any(option.machine in machines for task in other.tasks for option in task.options)
    ]
    if any(task.is_fixed for task in order.tasks):
        fixed = [job for job in rivals if any(task.is_fixed for task in plant.orders[job].tasks)]
        others = f", beside {_names(plant, np.array(fixed))}" if fixed else ""
        return refusal(
            "conflict",
            f'{problem} "{order.name}" is under way or frozen, and its next steps cannot follow within their max_wait'
            f"{others}. Shorten --freeze or a stop, or raise that max_wait. {_OR_MORE_TIME}",
        )
    bars = []
    for machine in sorted(machines):
        name, job = plant.machines[machine].name, int(unplaced[0])
        barred = [r for r in rivals if NEVER in (plant.changeover(machine, r, job), plant.changeover(machine, job, r))]
        if plant.changeover(machine, None, job) == NEVER:
            bars.append(f'On {name}, "{order.name}" is barred from following what ran there last.')
        if barred and has_place_alone:
            bars.append(f'On {name}, a barred pair keeps "{order.name}" from {_names(plant, np.array(barred))}.')
    remedy = "Add an order that can run between them, or allow that changeover."
    if not bars:
        remedy = (
            "A changeover does not fit between its steps, or in any shift. Raise its max_wait, or lengthen a shift."
        )
    return refusal("conflict", " ".join([problem, *bars, remedy, _OR_MORE_TIME]))


def _names(plant: Plant, jobs: Ints) -> str:
    return "order" + "s" * (len(jobs) > 1) + " " + listed((f'"{plant.orders[job].name}"' for job in jobs), _MOST_NAMED)
