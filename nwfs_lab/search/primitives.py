"""The small kernels that the searches of every shop build on."""

from typing import Any

import numpy as np

from nwfs_lab.support import Ints, inline_kernel, kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones


@kernel
def move(tour: Ints, origin: int, target: int) -> None:
    """Move one job so that it ends up at `target`."""
    job = tour[origin]
    step = 1 if target > origin else -1
    for position in range(origin, target, step):
        tour[position] = tour[position + step]
    tour[target] = job


@inline_kernel
def load(states: Ints, position: int, state: Ints) -> None:
    """Copy the state before a position."""
    for entry in range(len(state)):
        state[entry] = states[_U(position), entry]


@inline_kernel
def next_random(state: Any) -> Any:
    """A step of Knuth's 64-bit linear congruential generator. Only its high bits are random enough."""
    return state * _U(6364136223846793005) + _U(1442695040888963407)


@kernel
def nearest_job(d: Ints, last: int, placed: Ints) -> int:
    """The unplaced job at the least distance after `last`; the lowest number on a tie."""
    nearest = -1
    for job in range(placed.size):
        if not placed[job] and (nearest < 0 or d[last, job] < d[last, nearest]):
            nearest = job
    return nearest


@kernel
def nearest_neighbours(d: Ints) -> Ints:
    """The shortest job, then always the nearest one."""
    n = d.shape[0] - 1
    jobs, placed = np.empty(n, np.int64), np.zeros(n, np.int64)
    for k in range(n):
        jobs[k] = nearest_job(d, jobs[k - 1] if k else n, placed)
        placed[jobs[k]] = 1
    return jobs
