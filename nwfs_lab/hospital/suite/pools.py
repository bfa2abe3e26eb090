"""A pool's use in steps: `pool[0]` holds their times, `pool[1]` the use from each, and `pool[2, 0]` their count."""

import numpy as np

from nwfs_lab.support import Floats, inline_kernel, lean_kernel

TINY = 1e-7  # minutes; sums of decimals differ by less


def empty_pool(cases: int) -> Floats:
    pool = np.zeros((3, 2 * cases + 2))
    pool[0, 0], pool[2, 0] = -np.inf, 1
    return pool


@lean_kernel
def first_free(pool: Floats, size: int, start: float, length: float) -> float:
    """The earliest time from `start` at which a place is free for `length`. A size of 0 is unlimited."""
    if size == 0 or length <= TINY:
        return start
    steps = int(pool[2, 0])
    step = steps - 1
    while pool[0, step] > start + TINY:
        step -= 1
    while step < steps - 1 and pool[0, step] < start + length - TINY:
        if pool[1, step] >= size:
            start = pool[0, step + 1]
        step += 1
    return start


@inline_kernel
def _step_at(pool: Floats, time: float) -> int:
    steps = int(pool[2, 0])
    step = steps - 1
    while pool[0, step] > time + TINY:
        step -= 1
    if pool[0, step] >= time - TINY:
        return step
    for later in range(steps, step + 1, -1):
        pool[0, later], pool[1, later] = pool[0, later - 1], pool[1, later - 1]
    pool[0, step + 1], pool[1, step + 1], pool[2, 0] = time, pool[1, step], steps + 1
    return step + 1


@lean_kernel
def take(pool: Floats, size: int, start: float, length: float, places: int = 1) -> None:
    """With -1 `places`, gives back what was taken."""
    if size > 0 and length > TINY:
        first = _step_at(pool, start)
        for step in range(first, _step_at(pool, start + length)):
            pool[1, step] += places


def peak(starts: Floats, ends: Floats) -> int:
    """The most that are in use at once."""
    used = ends - starts > 1e-6
    begun, ended = np.sort(starts[used]), np.sort(ends[used])
    return int((np.arange(1, len(begun) + 1) - np.searchsorted(ended, begun + 1e-6)).max(initial=0))
