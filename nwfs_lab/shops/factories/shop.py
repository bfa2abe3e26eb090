"""Factories: several identical no-wait lines, and each job goes to one. Each takes its jobs in the sequence's order."""

from dataclasses import replace

import numpy as np

from nwfs_lab.problem import Instance, LowerBounds, Operations, Schedule, Step
from nwfs_lab.shops.blocking import blocked_passage
from nwfs_lab.shops.plain_line import plain_line
from nwfs_lab.shops.stage_bounds import stage_bounds
from nwfs_lab.support import Floats, InputError, Ints, checks, lean_kernel, traits, whole_number

MAX_COUNT = 100
_MAX_ARC_JOBS = 1000  # beyond it, the distances take too long for a quick bound
_U = np.uint64  # an unsigned index spares numba's test for negative ones


@lean_kernel
def _add_job(table: Ints, free: Ints, job: int, factory: int) -> int:
    """The state is when each machine of each factory comes free. A row has a job's arrivals, total time and release."""
    row, machines = _U(job), _U(table.shape[1] - 2)
    start, first = table[row, machines + _U(1)], _U(factory) * machines
    for machine in range(machines):
        start = max(start, free[first + machine] - table[row, machine])
    for machine in range(machines):
        free[first + machine] = start + table[row, machine + _U(1)]
    return start + table[row, machines]


def _step(instance: Instance, count: int) -> Step:
    line = plain_line(instance, "factories")
    table = np.column_stack((np.zeros_like(line.releases), line.times.cumsum(axis=1), line.releases))
    return Step(_add_job, table, np.tile(line.ready, count))


def _bound(instance: Instance, count: int) -> LowerBounds:
    """Return the bounds of stages with `count` machines, or of lines that share the shortest arcs into all jobs."""
    n, bounds = instance.n_jobs, stage_bounds(instance, [count] * instance.n_machines)
    if not 1 < n <= _MAX_ARC_JOBS:
        return bounds
    distances = instance.copy().distances[:, :n]
    shortest = np.where(np.eye(n + 1, n, dtype=bool), distances[n], distances).min(axis=0)
    # A line's first job comes by its arc from the start. Entry k is the least length of k + 1 lines together.
    lengths = shortest.sum() + np.sort(distances[n] - shortest)[:count].cumsum()
    longest = -(-lengths // np.arange(1, len(lengths) + 1))
    return replace(bounds, makespan=max(bounds.makespan, int(longest.min())))


def _replay(plan: Schedule, actual: Floats) -> Floats:
    """Play each factory as a no-wait line is played: a job that finds its next machine busy blocks its own."""
    ready, factory_of = plain_line(plan.instance, "factories").ready, plan.machines[:, 0]
    lines = ([job for job in plan.sequence if factory_of[job] == factory] for factory in set(factory_of))
    return np.sum([blocked_passage(actual, plan.start_ticks, ready, jobs)[:, :-1] for jobs in lines], axis=0)


def _check_count(name: str, value: int) -> None:
    if whole_number(name, value, minimum=1) > MAX_COUNT:
        raise InputError(f"{name}={value} is not allowed. Give at most {MAX_COUNT} factories.")


@checks(count=_check_count)
@traits(choices="count", step=_step, bound=_bound, replay=_replay)
def factories(instance: Instance, sequence: list[int], choices: Ints, count: int = 2) -> Operations:
    """Several identical no-wait lines, of which each job goes to one."""
    line = plain_line(instance, "factories")
    arrivals = line.times.cumsum(axis=1) - line.times
    starts, free = np.zeros_like(arrivals), np.tile(line.ready, (count, 1))
    for job in sequence:
        factory = choices[job]
        starts[job] = arrivals[job] + max(line.releases[job], (free[factory] - arrivals[job]).max())
        free[factory] = starts[job] + line.times[job]
    return Operations(starts, machines=np.broadcast_to(choices[:, None], starts.shape), in_ticks=True)
