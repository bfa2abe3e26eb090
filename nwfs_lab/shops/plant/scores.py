"""How good a plant's plan is, with the copying and the random draws that both of its annealers use.

Plans are ranked by their breach of the hard limits, then by the objective, the orders that moved since the previous
plan, the changeover and the end. The breach is the time by which deadlines are missed, with a large amount for each job
that has no place. A tally is a record of these figures. Annealing walks on a weighted sum of them, its energy.
Times are in ticks, the smallest unit of time.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.problem import NO_COST, TARDY, JobCosts, Objective, job_cost, joined_cost
from nwfs_lab.search import next_random
from nwfs_lab.shops.plant.arrays import Placed, PlantArrays, records
from nwfs_lab.shops.plant.model import NEVER
from nwfs_lab.support import Ints, lean_kernel, tiny_kernel

Rank = tuple[int, int, int, int, int]  # breach, objective, moved jobs, changeover, end. Lower is better
WORST: Rank = (4 * NEVER, 0, 0, 0, 0)
_PER_BREACH = 30.0  # what a tick past a deadline counts, beside a tick of one job's lateness, for each job
_PER_CHANGEOVER, _PER_END, _PER_COMPLETION = 0.1, 0.05, 0.01
_PER_MOVE = 0.3  # of the time of an operation


class Goal(NamedTuple):
    """What a search lowers: the objective, and the weights that make the energy of a tally."""

    costs: JobCosts  # what each job's completion time costs
    a: int  # the objective is a * end + b * cost
    b: int
    unplaced: int  # the breach of a job that has no place, and its completion time
    per_breach: float  # the energy of a tick of breach
    per_value: float  # of a unit of the objective
    per_move: float  # of a job that has moved
    per_completion: float  # of a tick of the total completion time
    mean_time: float  # the mean length of an operation
    ceiling: int = NEVER  # with one, a plan that breaks a limit or has a higher value is out of the question


def goal_of(objective: Objective, horizon: int) -> Goal:
    """Return the goal for an objective, weighted so that a tick of one job's lateness is about 1 of energy."""
    costs = objective.costs
    a, b = objective.factors
    ticks = objective.instance.ticks
    assert costs is not None
    mean_time = ticks.sum() / max(np.count_nonzero(ticks), 1) or 1.0
    mean_weight = float(costs.weight.mean()) or 1.0
    unweighted_per_tick = 1 / mean_time if costs.shape == TARDY else costs.parts
    cost_per_tick = unweighted_per_tick * mean_weight
    per_value = 1 / (a + b * cost_per_tick)
    # Where only the last or the latest job counts, the others' completions must show the way.
    is_flat = costs.is_max or costs.shape == TARDY or not b
    per_completion = 1 / len(ticks) if is_flat else _PER_COMPLETION
    per_breach = _PER_BREACH * len(ticks)
    per_move = _PER_MOVE * mean_time
    return Goal(costs, a, b, horizon, per_breach, per_value, per_move, per_completion, mean_time)


def settling(goal: Goal, value: int) -> Goal:
    """Return the goal of breaking ties among the plans that are no worse than this value."""
    return goal._replace(ceiling=value, per_move=100 * goal.per_move, per_completion=_PER_COMPLETION / 10)


def new_tallies(count: int, goal: Goal) -> Any:
    """Return so many tallies, in which no job is counted yet. Their `total` is the sum of the completion times."""
    tallies = records("breach cost end moved changeover total", count)
    tallies.cost = NO_COST if goal.costs.is_max else 0
    return tallies


@tiny_kernel
def count_job(plant: PlantArrays, goal: Goal, placed: Placed, job: int, completion: int, tally: Any) -> None:
    """Add a job to a tally, but for its changeovers. A `completion` of NEVER means that it has no place."""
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
    """Return a tally's breach, objective, moved jobs, changeover and end, by which plans are compared."""
    return tally.breach, goal.a * tally.end + goal.b * tally.cost, tally.moved, tally.changeover, tally.end


@tiny_kernel
def energy_of(goal: Goal, tally: Any) -> float:
    """Return the weighted sum of a tally. If the goal has a ceiling, it is infinite above that or with a breach."""
    value = goal.a * tally.end + goal.b * tally.cost
    if goal.ceiling < NEVER and (tally.breach > 0 or value > goal.ceiling):
        return np.inf
    ties = goal.per_move * tally.moved + _PER_CHANGEOVER * tally.changeover + _PER_END * tally.end
    return goal.per_breach * tally.breach + goal.per_value * value + ties + goal.per_completion * tally.total


@lean_kernel
def is_worse(goal: Goal, tally: Any, other: Any) -> bool:
    """Return whether `tally` is worse than `other` in what is being lowered.

    That is the breach and then the objective, or the energy while ties are broken. The temperature is steered by such
    moves alone.
    """
    if goal.ceiling < NEVER:
        return energy_of(goal, tally) > energy_of(goal, other)
    return rank_of(goal, tally)[:2] > rank_of(goal, other)[:2]


@tiny_kernel
def copy_values(source: Any, target: Any) -> None:
    """Copy an array into the front of another."""
    for index in range(len(source)):
        target[index] = source[index]


@lean_kernel
def copy_plan(source: Placed, target: Placed) -> None:
    """Copy one plan's options and starts into another."""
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
    """Return a random index below `count`. The nearer to `index`, the likelier."""
    distance = int(np.exp(draw(random, 1024) / 1024 * np.log(count)))
    other = index + distance if draw(random, 2) else index - distance
    return other if 0 <= other < count else draw(random, count)


@lean_kernel
def draw_allowance(random: Ints, temperature: float) -> float:
    """Return by how much the energy may rise in one move: an exponential draw whose mean is the temperature."""
    return -temperature * np.log((draw(random, 1 << 20) + 0.5) / (1 << 20))
