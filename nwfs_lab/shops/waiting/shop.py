"""Limited waiting: a job may wait off the machines between two of them, and takes them all in the line's one order.

The function `waiting` times a sequence in plain Python. Its traits are what it offers besides: a compiled step that
adds one job, bounds, a search, a proof, and a replay on actual times. `pausing/` has the search and the bounds. With
`max_wait=0` the shop is the no-wait line, and has that one's searches and proofs. `max_wait` is in the user's unit, and
all other times are in ticks, the instance's whole-number unit.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem import Budget, Instance, LowerBounds, Objective, Operations, Schedule, Step
from nwfs_lab.shops.pausing import Pause, pausing_bounds, prove_pausing, search_pausing
from nwfs_lab.shops.plain_line import on_the_line, plain_line
from nwfs_lab.support import Floats, Ints, checks, if_given, lean_kernel, not_negative, traits

_U = np.uint64  # an unsigned index spares numba's test for negative ones
_NO_LIMIT = 2**60  # ticks


def _earliest_starts(
    times: NDArray[Any], calls: NDArray[Any], ready: Ints, sequence: Iterable[int], limit: float
) -> list[list[Any]]:
    """Return the earliest starts by job and machine, if no job waits for more than `limit` between two machines.

    No job begins before its time in `calls`, and no machine is free before its time in `ready`. Each job goes as early
    as it can, and then its operations are put off, from the last to the first, as far as the limit demands.
    """
    starts: list[list[Any]] = [[] for _ in times]
    free = ready.tolist()
    for job in sequence:
        durations = times[job].tolist()
        row = starts[job]
        arrival = calls[job].item()
        for duration, machine_free in zip(durations, free, strict=True):
            row.append(max(arrival, machine_free))
            arrival = row[-1] + duration
        for machine in reversed(range(len(row) - 1)):
            row[machine] = max(row[machine], row[machine + 1] - durations[machine] - limit)
        free = [start + duration for start, duration in zip(row, durations, strict=True)]
    return starts


def _limit_in_ticks(instance: Instance, max_wait: float | None) -> Any:
    """Return the longest wait in ticks: an int if it is whole, a float if not, and _NO_LIMIT if there is none."""
    if max_wait is None or max_wait * instance.scale >= _NO_LIMIT:
        return _NO_LIMIT
    return instance.in_ticks(max_wait).item()


@lean_kernel
def _add_job(table: Ints, free: Ints, job: int, choice: int) -> int:
    """Add a job to the state `free`, in place, and return its completion time.

    The state is when each machine comes free. A row of the table has a job's times, its release and the limit.
    """
    row, machines = _U(job), len(free)
    now, limit = table[row, _U(machines)], table[row, _U(machines + 1)]
    for machine in range(_U(machines)):
        now = max(now, free[machine]) + table[row, machine]
        free[machine] = now
    if limit < _NO_LIMIT:
        for later in range(machines - 1, 0, -1):
            free[_U(later - 1)] = max(free[_U(later - 1)], free[_U(later)] - table[row, _U(later)] - limit)
    return now


def _step(instance: Instance, max_wait: float | None) -> Step | None:
    """Return the step with which compiled code adds one job, or None if the limit lies between two whole ticks."""
    line = plain_line(instance, "waiting")
    limit = _limit_in_ticks(instance, max_wait)
    if isinstance(limit, float):
        return None
    return Step(_add_job, np.column_stack((line.table, np.full(instance.n_jobs, limit))), line.ready)


def _pause(instance: Instance, max_wait: float | None) -> Pause:
    """Return the shop's rule in the form that the shared search and bounds read."""
    return Pause(blocks=False, longest_wait=_limit_in_ticks(instance, max_wait))


def _bound(instance: Instance, max_wait: float | None, budget: Budget | None) -> LowerBounds:
    """Return quick lower bounds for the instance under this limit on waiting."""
    return pausing_bounds(instance, _pause(instance, max_wait), budget)


def _search(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Any, start: Any, max_wait: float | None
) -> Any:
    """Return the result of the heuristic `ils` in this shop, or None if the common search has to serve."""
    if max_wait == 0:
        line = on_the_line(objective)
        return line.instance.shop.search(line, rng, budget, progress, start)
    return search_pausing(objective, _pause(objective.instance, max_wait), rng, budget, progress, start)


def _proof(objective: Objective, budget: Budget, progress: Any, start: Any, memory: int, max_wait: float | None) -> Any:
    """Return the result of the heuristic `exact` in this shop, or None if the common proof has to serve."""
    if max_wait == 0:
        line = on_the_line(objective)
        return line.instance.shop.proof(line, budget, progress, start, memory)
    return prove_pausing(objective, _pause(objective.instance, max_wait), budget, progress, start, memory)


def _replay(plan: Schedule, actual: Floats, max_wait: float | None) -> Any:
    """Return the starts by job and machine on the actual times, if no job begins before its planned start.

    Under a limit the result is None, since nothing says what becomes of a job that has waited too long.
    """
    if max_wait is not None:
        return None
    line = plain_line(plan.instance, "waiting")
    return _earliest_starts(actual, plan.start_ticks, line.ready, plan.sequence, math.inf)


@checks(max_wait=if_given(not_negative))
@traits(step=_step, bound=_bound, search=_search, proof=_proof, replay=_replay)
def waiting(instance: Instance, sequence: list[int], max_wait: float | None = None) -> Operations:
    """A job may wait for up to max_wait between two machines. Without that, it is the ordinary flow shop."""  # noqa: D401
    line = plain_line(instance, "waiting")
    limit = _limit_in_ticks(instance, max_wait)
    return Operations(_earliest_starts(line.times, line.releases, line.ready, sequence, limit), in_ticks=True)
