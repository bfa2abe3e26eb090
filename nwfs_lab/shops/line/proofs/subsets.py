"""The optimum of a × makespan + b × total completion time, by dynamic programming over (set of jobs, last job).

`d[u, v]` is the time from job u's completion to that of its successor v, and node n is the start and the end. An arc
counts a times, and b times for each job from its head on, which depends only on how many jobs went before. A set is a
bit mask. `cost[job, _without(set, job)]` is the least weighted sum of the arcs in an order of the set that ends in that
job.
"""

from collections.abc import Callable

import numpy as np

from nwfs_lab.problem import Bounded, Objective
from nwfs_lab.shops.line.moves import value
from nwfs_lab.support import Ints, inline_kernel, kernel

SUBSET_JOBS = 22  # 370 MB, and each further job doubles it
CHUNK = 1 << 12  # sets between two looks at the clock


def min_seconds(n: int) -> float:
    """Return the seconds that a fast machine needs for n jobs. With less there is no point in starting."""
    return 1.5e-10 * n * n * 2**n


def subset_bytes(n: int) -> int:
    """Return the memory that the table of costs takes for n jobs."""
    return 4 * n * 2**n


def optimal_sequence(d: Ints, a: int, b: int, stop: Callable[[], bool] = lambda: False) -> Ints | None:
    """Return an optimal sequence, or None if `stop()` came true first."""
    n = d.shape[0] - 1
    cost = np.empty((n, (1 << (n - 1)) + 8), np.int64)  # the padding keeps the rows off one cache line
    for first in range(0, 1 << n, CHUNK):
        if first and stop():
            return None
        _extend(d, a, b, cost, first, min(first + CHUNK, 1 << n))
    return _trace_back(d, a, b, cost)


@inline_kernel
def _without(subset: int, job: int) -> int:
    """Return a set's index among those that end in `job`: its mask with that job's bit cut out, which needs no room."""
    return (subset >> (job + 1) << job) | (subset & ((1 << job) - 1))


@kernel
def _extend(d: Ints, a: int, b: int, cost: Ints, first: int, end: int) -> None:
    """Fill in `cost` for each way to add one job to each of the sets from `first` up to `end`."""
    n = d.shape[0] - 1
    best = np.empty(n, np.int64)
    for subset in range(first, end):
        size = 0
        for job in range(n):
            size += subset >> job & 1
        weight = a + b * (n - size)
        for job in range(n):
            best[job] = 2**62 if subset else weight * d[n, job]
        for last in range(n):
            if subset >> last & 1:
                so_far = cost[last, _without(subset, last)]
                for job in range(n):
                    best[job] = min(best[job], so_far + weight * d[last, job])
        for job in range(n):
            if not subset >> job & 1:
                cost[job, _without(subset, job)] = best[job]


@kernel
def _trace_back(d: Ints, a: int, b: int, cost: Ints) -> Ints:
    """Return the optimal sequence that a full table of costs holds, by working back from the last position."""
    n = d.shape[0] - 1
    sequence = np.empty(n, np.int64)
    subset, following = (1 << n) - 1, n
    for position in range(n - 1, -1, -1):
        optimum = 2**62
        for job in range(n):
            if subset >> job & 1:
                total = cost[job, _without(subset, job)] + (a + b * (n - position - 1)) * d[job, following]
                if total <= optimum:  # so that jobs that tie keep their given order
                    optimum, sequence[position] = total, job
        following = sequence[position]
        subset ^= 1 << following
    return sequence


def prove_by_subsets(objective: Objective, stop: Callable[[], bool] = lambda: False) -> Bounded | None:
    """Return an optimal sequence with its value as the bound, or None if `stop()` came true before there was one.

    If the objective's weights are rounded and the sequence is not shown to be optimal on both sides of the rounding,
    the bound is 1 lower, so that no optimum is claimed.
    """
    d = objective.distances
    a, b = objective.weights
    best = optimal_sequence(d, a, b, stop)
    if best is None:
        return None
    optimum = value(d, a, b, best)
    if objective.is_rounded:
        # The true ratio of the rounded weights lies between these two. What is optimal at both is optimal between.
        for weights in ((a - 1, b + 1), (a + 1, b - 1)):
            rival = optimal_sequence(d, *weights, stop)
            if rival is None or value(d, *weights, rival) < value(d, *weights, best):
                return Bounded(best, optimum - 1)
    return Bounded(best, optimum)
