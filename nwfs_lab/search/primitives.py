"""The small kernels that the searches of every shop build on.

`d[a, b]` is the distance from job a's completion to that of its successor b. Its last row is the start.
"""

from typing import Any

import numpy as np

from nwfs_lab.support import Ints, inline_kernel, kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones


@kernel
def move(tour: Ints, origin: int, target: int) -> None:
    """Move the job at index `origin`, in place, so that it ends up at index `target`."""
    job = tour[origin]
    step = 1 if target > origin else -1
    for position in range(origin, target, step):
        tour[position] = tour[position + step]
    tour[target] = job


@inline_kernel
def load(states: Ints, position: int, state: Ints) -> None:
    """Copy row `position` of `states`, which is the shop's state before that position, into `state`."""
    for entry in range(len(state)):
        state[entry] = states[_U(position), entry]


@inline_kernel
def next_random(state: Any) -> Any:
    """Return the next state of Knuth's 64-bit linear congruential generator. Only its high bits are random enough."""
    return state * _U(6364136223846793005) + _U(1442695040888963407)


@kernel
def nearest_job(d: Ints, last: int, placed: Ints) -> int:
    """Return the unplaced job at the least distance after `last`, the lowest on a tie, or -1 if all are placed."""
    nearest = -1
    for job in range(placed.size):
        if not placed[job] and (nearest < 0 or d[last, job] < d[last, nearest]):
            nearest = job
    return nearest


@kernel
def nearest_neighbours(d: Ints) -> Ints:
    """Return the sequence that begins with the shortest job, and always goes on to the nearest unplaced one."""
    n = d.shape[0] - 1
    jobs = np.empty(n, np.int64)
    placed = np.zeros(n, np.int64)
    for k in range(n):
        jobs[k] = nearest_job(d, jobs[k - 1] if k else n, placed)
        placed[jobs[k]] = 1
    return jobs
