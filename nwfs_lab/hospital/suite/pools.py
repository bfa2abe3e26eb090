"""The use of a pool of like places, such as holding bays or recovery beds, as a step function of time.

A pool is one array, so that compiled code can change it. `pool[0]` holds the times at which the steps begin, in order,
`pool[1]` the places in use during each step, and `pool[2, 0]` the number of steps. Its size, the number of places that
it has, is passed beside it, and a size of 0 is unlimited.
"""

import numpy as np

from nwfs_lab.support import Floats, inline_kernel, lean_kernel

TINY = 1e-7  # minutes; sums of decimals differ by less


def empty_pool(cases: int) -> Floats:
    """Return a pool with no place in use, and with space for the steps of so many cases."""
    pool = np.zeros((3, 2 * cases + 2))
    pool[0, 0], pool[2, 0] = -np.inf, 1
    return pool


@lean_kernel
def first_free(pool: Floats, size: int, start: float, length: float) -> float:
    """Return the earliest time, from `start` on, at which a place is free for `length` minutes."""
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
    """Return the index of the step that begins at `time`. If there is none, split a step of `pool` there first."""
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
    """Add `places` to the use of `pool` for `length` minutes from `start`. With -1, give back what was taken.

    The use of an unlimited pool is not recorded.
    """
    if size > 0 and length > TINY:
        first = _step_at(pool, start)
        for step in range(first, _step_at(pool, start + length)):
            pool[1, step] += places


def peak(starts: Floats, ends: Floats) -> int:
    """Return the most stays that overlap at any time, given their starts and ends. Empty stays do not count."""
    used = ends - starts > 1e-6
    begun, ended = np.sort(starts[used]), np.sort(ends[used])
    in_use_at_starts = np.arange(1, len(begun) + 1) - np.searchsorted(ended, begun + 1e-6)
    return int(in_use_at_starts.max(initial=0))
