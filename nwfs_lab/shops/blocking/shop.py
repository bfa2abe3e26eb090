"""Blocking: a job that is done stays on its machine until the next is free, as a patient does for want of a bed.

The function `blocking` times a sequence in plain Python. Its traits are what it offers besides: a compiled step that
adds one job, bounds, a search, a proof, and a replay on actual times. `pausing/` has the search and the bounds. All
times are in ticks, the instance's whole-number unit.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem import Budget, Instance, LowerBounds, Objective, Operations, Schedule, Step
from nwfs_lab.shops.pausing import Pause, pausing_bounds, prove_pausing, search_pausing
from nwfs_lab.shops.plain_line import plain_line
from nwfs_lab.support import Floats, Ints, lean_kernel, traits

_U = np.uint64  # an unsigned index spares numba's test for negative ones
_PAUSE = Pause(blocks=True, longest_wait=0)


def blocked_passage(times: NDArray[Any], calls: NDArray[Any], ready: Ints, sequence: Iterable[int]) -> NDArray[Any]:
    """Return, by job, when it enters each machine and, in one more column, when it leaves the last.

    No job enters before its time in `calls`, and no machine is free before its time in `ready`. A job that is not in
    the sequence has a row of zeros.
    """
    passage = np.zeros((len(times), times.shape[1] + 1), times.dtype)
    free = ready.tolist()
    for job in sequence:
        enters = [max(calls[job].item(), free[0])]
        for time, next_free in zip(times[job].tolist(), [*free[1:], 0], strict=True):
            enters.append(max(enters[-1] + time, next_free))
        passage[job] = enters
        free = enters[1:]
    return passage


@lean_kernel
def _add_job(table: Ints, free: Ints, job: int, choice: int) -> int:
    """Add a job to the state `free`, in place, and return its completion time.

    The state is when the last job left each machine. A row of the table has a job's times and then its release.
    """
    row, last = _U(job), _U(len(free) - 1)
    now = max(table[row, last + _U(1)], free[0])
    for machine in range(last):
        now = max(now + table[row, machine], free[machine + _U(1)])
        free[machine] = now
    free[last] = now + table[row, last]
    return free[last]


def _step(instance: Instance) -> Step:
    """Return the step with which compiled code adds one job at a time."""
    line = plain_line(instance, "blocking")
    return Step(_add_job, line.table, line.ready)


def _bound(instance: Instance, budget: Budget | None) -> LowerBounds:
    """Return quick lower bounds for the instance with blocking."""
    return pausing_bounds(instance, _PAUSE, budget)


def _search(objective: Objective, rng: np.random.Generator, budget: Budget, progress: Any, start: Any) -> Any:
    """Return the result of the heuristic `ils` with blocking, or None if the common search has to serve."""
    return search_pausing(objective, _PAUSE, rng, budget, progress, start)


def _proof(objective: Objective, budget: Budget, progress: Any, start: Any, memory: int) -> Any:
    """Return the result of the heuristic `exact` with blocking, or None if the common proof has to serve."""
    return prove_pausing(objective, _PAUSE, budget, progress, start, memory)


def _replay(plan: Schedule, actual: Floats) -> Floats:
    """Return when each job enters each machine on the actual times, if none begins before its planned start."""
    line = plain_line(plan.instance, "blocking")
    return blocked_passage(actual, plan.start_ticks, line.ready, plan.sequence)[:, :-1]


@traits(step=_step, bound=_bound, search=_search, proof=_proof, replay=_replay)
def blocking(instance: Instance, sequence: list[int]) -> Operations:
    """A job that is done stays on its machine until the next is free."""  # noqa: D401
    line = plain_line(instance, "blocking")
    passage = blocked_passage(line.times, line.releases, line.ready, sequence)
    return Operations(passage[:, :-1], leaves=passage[:, 1:], in_ticks=True)
