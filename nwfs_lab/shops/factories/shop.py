"""Factories: several identical no-wait lines, and each job goes to one. Each takes its jobs in the sequence's order.

The function `factories` times a sequence in plain Python, where a job's choice is its factory. Its traits are what it
offers besides: a compiled step that adds one job, bounds, a search, a proof, and a replay on actual times. With
`count=1` the shop is the no-wait line, and has that one's searches and proofs. All times are in ticks, the instance's
whole-number unit.
"""

from typing import Any

import numpy as np

from nwfs_lab.problem import Budget, Instance, Objective, Operations, Plan, Schedule, Step
from nwfs_lab.shops.blocking import blocked_passage
from nwfs_lab.shops.factories.solving import factory_bounds, prove_factories, search_factories
from nwfs_lab.shops.plain_line import on_the_line, plain_line
from nwfs_lab.support import Floats, InputError, Ints, checks, lean_kernel, traits, whole_number

MAX_COUNT = 100
_U = np.uint64  # an unsigned index spares numba's test for negative ones


@lean_kernel
def _add_job(table: Ints, free: Ints, job: int, factory: int) -> int:
    """Add a job to one factory in the state `free`, in place, and return its completion time.

    The state is when each machine of each factory comes free. A row of the table has the time from a job's start to its
    arrival at each machine, then its total time, and then its release.
    """
    row, machines = _U(job), _U(table.shape[1] - 2)
    start = table[row, machines + _U(1)]
    first = _U(factory) * machines
    for machine in range(machines):
        start = max(start, free[first + machine] - table[row, machine])
    for machine in range(machines):
        free[first + machine] = start + table[row, machine + _U(1)]
    return start + table[row, machines]


def _step(instance: Instance, count: int) -> Step:
    """Return the step with which compiled code adds one job at a time."""
    line = plain_line(instance, "factories")
    table = np.column_stack((np.zeros_like(line.releases), line.times.cumsum(axis=1), line.releases))
    return Step(_add_job, table, np.tile(line.ready, count))


def _search(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Any, start: Any, count: int
) -> Any:
    """Return the result of the heuristic `ils` in `count` factories, or None if the common search has to serve."""
    if count == 1:
        line = on_the_line(objective)
        return line.instance.shop.search(line, rng, budget, progress, _without_choices(start))
    return search_factories(objective, rng, budget, progress, start, count)


def _proof(objective: Objective, budget: Budget, progress: Any, start: Any, memory: int, count: int) -> Any:
    """Return the result of the heuristic `exact` in `count` factories, or None if the common proof has to serve."""
    if count == 1:
        line = on_the_line(objective)
        return line.instance.shop.proof(line, budget, progress, _without_choices(start), memory)
    return prove_factories(objective, budget, progress, start, memory, count)


def _without_choices(start: Any) -> Any:
    """Return the sequence of a Plan, and any other start as it is."""
    return start.sequence if isinstance(start, Plan) else start


def _replay(plan: Schedule, actual: Floats) -> Floats:
    """Return when each job enters each machine on the actual times, if none begins before its planned start.

    Each factory is played as a no-wait line is: a job that finds its next machine busy blocks its own.
    """
    ready = plain_line(plan.instance, "factories").ready
    factory_of = plan.machines[:, 0]
    by_factory = []
    for factory in set(factory_of):
        jobs = [job for job in plan.sequence if factory_of[job] == factory]
        by_factory.append(blocked_passage(actual, plan.start_ticks, ready, jobs)[:, :-1])
    return np.sum(by_factory, axis=0)  # Each has zeros for the jobs of the others.


def _check_count(name: str, value: int) -> None:
    """Raise InputError unless the number of factories is a whole number from 1 to MAX_COUNT."""
    if whole_number(name, value, minimum=1) > MAX_COUNT:
        raise InputError(f"{name}={value} is not allowed. Give at most {MAX_COUNT} factories.")


@checks(count=_check_count)
@traits(choices="count", step=_step, bound=factory_bounds, search=_search, proof=_proof, replay=_replay)
def factories(instance: Instance, sequence: list[int], choices: Ints, count: int = 2) -> Operations:
    """Several identical no-wait lines, of which each job goes to one."""
    line = plain_line(instance, "factories")
    arrivals = line.times.cumsum(axis=1) - line.times
    starts = np.zeros_like(arrivals)
    free = np.tile(line.ready, (count, 1))
    for job in sequence:
        factory = choices[job]
        starts[job] = arrivals[job] + max(line.releases[job], (free[factory] - arrivals[job]).max())
        free[factory] = starts[job] + line.times[job]
    return Operations(starts, machines=np.broadcast_to(choices[:, None], starts.shape), in_ticks=True)
