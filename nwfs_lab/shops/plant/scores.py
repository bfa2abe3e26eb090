"""How good a plant's plan is.

Plans are ranked by the hard limits that they break, then by the objective, the orders that moved since the previous
plan, the changeover and the end. Annealing walks on a weighted sum of those, its energy.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.problem import NO_COST, TARDY, JobCosts, Objective, job_cost, joined_cost
from nwfs_lab.search import next_random
from nwfs_lab.shops.plant.arrays import Placed, PlantArrays, records
from nwfs_lab.shops.plant.model import NEVER
from nwfs_lab.support import Ints, lean_kernel, tiny_kernel

Rank = tuple[int, int, int, int, int]
WORST: Rank = (4 * NEVER, 0, 0, 0, 0)
_PER_BREACH = 30.0  # what a tick past a deadline counts, beside a tick of one job's lateness, for each job
_PER_CHANGEOVER, _PER_END, _PER_COMPLETION = 0.1, 0.05, 0.01
_PER_MOVE = 0.3  # of the time of an operation


class Goal(NamedTuple):
    costs: JobCosts
    a: int  # the objective is a * end + b * cost
    b: int
    unplaced: int  # the breach of a job that has no slots, and its completion time
    per_breach: float
    per_value: float
    per_move: float
    per_completion: float
    mean_time: float  # of an operation
    ceiling: int = NEVER  # with one, a plan that breaks a limit or has a higher value is out of the question


def goal_of(objective: Objective, horizon: int) -> Goal:
    costs, (a, b), ticks = objective.costs, objective.factors, objective.instance.ticks
    assert costs is not None
    mean_time = ticks.sum() / max(np.count_nonzero(ticks), 1) or 1.0
    per_tick = (1 / mean_time if costs.shape == TARDY else costs.parts) * (float(costs.weight.mean()) or 1.0)
    per_value = 1 / (a + b * per_tick)
    # Where only the last or the latest job counts, the others' completions must show the way.
    is_flat = costs.is_max or costs.shape == TARDY or not b
    per_completion = 1 / len(ticks) if is_flat else _PER_COMPLETION
    per_breach, per_move = _PER_BREACH * len(ticks), _PER_MOVE * mean_time
    return Goal(costs, a, b, horizon, per_breach, per_value, per_move, per_completion, mean_time)


def settling(goal: Goal, value: int) -> Goal:
    """Return the goal of breaking ties among the plans that are no worse than this value."""
    return goal._replace(ceiling=value, per_move=100 * goal.per_move, per_completion=_PER_COMPLETION / 10)


def new_tallies(count: int, goal: Goal) -> Any:
    """Return records that each sum up some jobs of a plan, and as yet none."""
    tallies = records("breach cost end moved changeover total", count)
    tallies.cost = NO_COST if goal.costs.is_max else 0
    return tallies


@tiny_kernel
def count_job(plant: PlantArrays, goal: Goal, placed: Placed, job: int, completion: int, tally: Any) -> None:
    """Add a job to a tally, but for its changeovers."""
    if completion >= NEVER:
        completion = goal.unplaced
        tally.breach += goal.unplaced
    tally.breach += max(completion - plant.jobs[job].deadline, 0)
    tally.cost = joined_cost(goal.costs, tally.cost, job_cost(goal.costs, job, completion))
    tally.end = max(tally.end, completion)
    tally.total += completion
    if plant.jobs[job].was_planned:
        for op in range(plant.jobs[job].free, plant.jobs[job].stop):
            if placed.start[op] != plant.ops[op].previous_start or placed.option[op] != plant.ops[op].previous_option:
                tally.moved += 1
                break


@tiny_kernel
def rank_of(goal: Goal, tally: Any) -> Rank:
    return tally.breach, goal.a * tally.end + goal.b * tally.cost, tally.moved, tally.changeover, tally.end


@tiny_kernel
def energy_of(goal: Goal, tally: Any) -> float:
    """Return the weighted sum, which is infinite above the goal's ceiling."""
    value = goal.a * tally.end + goal.b * tally.cost
    if goal.ceiling < NEVER and (tally.breach > 0 or value > goal.ceiling):
        return np.inf
    ties = goal.per_move * tally.moved + _PER_CHANGEOVER * tally.changeover + _PER_END * tally.end
    return goal.per_breach * tally.breach + goal.per_value * value + ties + goal.per_completion * tally.total


@lean_kernel
def is_worse(goal: Goal, tally: Any, other: Any) -> bool:
    """Return whether a plan is worse in what is being lowered. The temperature is steered by such moves alone."""
    if goal.ceiling < NEVER:
        return energy_of(goal, tally) > energy_of(goal, other)
    return rank_of(goal, tally)[:2] > rank_of(goal, other)[:2]


@tiny_kernel
def copy_values(source: Any, target: Any) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@lean_kernel
def copy_plan(source: Placed, target: Placed) -> None:
    copy_values(source.option, target.option)
    copy_values(source.start, target.start)


@tiny_kernel
def draw(random: Ints, count: int) -> int:
    """Return a random number below `count`. The array's one entry is the state of the generator."""
    state = next_random(np.uint64(random[0]))
    random[0] = np.int64(state)
    return int(np.int64(state >> np.uint64(33))) * count >> 31


@lean_kernel
def draw_near(random: Ints, index: int, count: int) -> int:
    """Return an index below `count`. The nearer to `index`, the likelier."""
    distance = int(np.exp(draw(random, 1024) / 1024 * np.log(count)))
    other = index + distance if draw(random, 2) else index - distance
    return other if 0 <= other < count else draw(random, count)


@lean_kernel
def draw_allowance(random: Ints, temperature: float) -> float:
    """Return by how much the energy may rise in one move."""
    return -temperature * np.log((draw(random, 1 << 20) + 0.5) / (1 << 20))
