"""Simulated annealing with moves that create an arc to a promising successor.

Every move exchanges two segments, adjacent or not. None reverses one: distances are asymmetric.
"""

from typing import Any

import numpy as np

from nwfs_lab.search.moves import completions
from nwfs_lab.support import Floats, Ints, Narrow, inline_kernel, kernel, lean_kernel

DRAWS = 64  # columns of the table that successors are drawn from
_BATCH = 128
_TOLERANCES = -np.log((np.arange(1024) + 0.5) / 1024)
# Out of 256 batches: two jobs, two short segments, a short segment moved. The rest are two guided arcs.
_SWAP, _BLOCKS, _SHORT = 35, 90, 120
_U = np.uint64  # an unsigned index spares numba's test for negative ones


@inline_kernel
def _advance(state: Any) -> Any:
    return state * _U(6364136223846793005) + _U(1442695040888963407)


@inline_kernel
def _propose(tour: Narrow, position: Ints, draws: Narrow, kind: Any, state: Any, cuts: Narrow) -> int:
    """Fill `cuts` with moves (i, i_end, j, j_end). Invalid ones are overwritten, since a branch would cost more."""
    end = len(position)
    count: Any = 0
    for _ in range(_BATCH):
        state = _advance(state)
        bits = np.int64(state >> _U(16))
        first = 1 + ((bits >> 28) * end >> 20)
        second = position[draws[tour[_U(first - 1)], bits >> 22 & 63]]
        if kind < _BLOCKS:
            longest = 3 if kind >= _SWAP else 0
            i, j = min(first, second), max(first, second)
            i_end, j_end = i + 1 + (bits >> 20 & longest), j + 1 + (bits >> 18 & longest)
            valid = (i_end < j) & (j_end <= end)
        else:
            third = (
                second + 1 + (bits >> 20 & 3)
                if kind < _SHORT
                else position[draws[tour[_U(second - 1)], bits >> 16 & 63]]
            )
            i, j_end = min(first, second, third), max(first, second, third)
            i_end = j = first + second + third - i - j_end
            # Only cuts in cyclic order give the arcs that were drawn.
            valid = ((first < second) + (second < third) + (third < first) == 2) & (third <= end)
        cuts[_U(count), 0], cuts[_U(count), 1], cuts[_U(count), 2], cuts[_U(count), 3] = i, i_end, j, j_end
        count += valid
    return count


@inline_kernel
def exchange_change(d: Narrow, a: int, b: int, tour: Narrow, done: Ints, i: int, i_end: int, j: int, j_end: int) -> int:
    """The change from exchanging the segments [i, i_end) and [j, j_end) of a complete tour."""
    base = a + b * len(d)
    at_i, last_i, at_j, last_j = done[_U(i)], done[_U(i_end - 1)], done[_U(j)], done[_U(j_end - 1)]
    change = (
        (base - b * i) * (d[tour[_U(i - 1)], tour[_U(j)]] - at_i + done[_U(i - 1)])
        + (base - b * j_end) * (d[tour[_U(i_end - 1)], tour[_U(j_end)]] - done[_U(j_end)] + last_j)
        - (base - b * j) * (at_j - done[_U(j - 1)])
        + b * ((j - i) * (last_j - at_j) - (j_end - i_end) * (last_i - at_i))
    )
    if i_end == j:
        return change + (base - b * (i + j_end - j)) * d[tour[_U(j_end - 1)], tour[_U(i)]]
    middle = done[_U(i_end)]
    return change + (
        (base - b * (i + j_end - j)) * d[tour[_U(j_end - 1)], tour[_U(i_end)]]
        + (base - b * (i + j_end - i_end)) * d[tour[_U(j - 1)], tour[_U(i)]]
        - (base - b * i_end) * (middle - last_i)
        + b * (i_end - i - j_end + j) * (done[_U(j - 1)] - middle)
    )


@lean_kernel
def _apply(
    d: Ints, tour: Narrow, position: Ints, done: Ints, old: Narrow, i: int, i_end: int, j: int, j_end: int
) -> None:
    for p in range(i, j_end):
        old[p] = tour[p]
    target = i
    for start, end in ((j, j_end), (i_end, j), (i, i_end)):
        for p in range(start, end):
            tour[target] = old[p]
            target += 1
    before = done[j_end]
    for p in range(i, j_end + 1):
        position[tour[p]] = p
        done[p] = done[p - 1] + d[tour[p - 1], tour[p]]
    delay, later = done[j_end] - before, done[j_end + 1 :]
    for p in range(later.size):
        later[p] += delay


@lean_kernel
def _walk(
    d: Narrow, a: int, b: int, tour: Narrow, position: Ints, done: Ints, old: Narrow, cuts: Narrow,
    draws: Narrow, heat: Floats, level: float, work: int, seed: int,
) -> None:  # fmt: skip
    n = len(d) - 1
    state = _U(seed)
    while work > 0:
        work -= _BATCH
        state = _advance(state ^ (state >> _U(29)))
        kind, offset = np.int64(state >> _U(56)), np.int64(state >> _U(40))
        for index in range(_propose(tour, position, draws, kind, state * _U(0x9E3779B97F4A7C15), cuts)):
            # After an accepted move the later cuts of the batch are less well aimed, but still valid.
            i, i_end, j, j_end = cuts[index, 0], cuts[index, 1], cuts[index, 2], cuts[index, 3]
            tolerance = level * heat[_U(i + i_end + j + j_end >> 2)] * _TOLERANCES[_U(offset + 397 * index & 1023)]
            if exchange_change(d, a, b, tour, done, i, i_end, j, j_end) <= tolerance:
                _apply(d, tour, position, done, old, i, i_end, j, j_end)
                work -= 2 + (j_end - i) // 4 + n // 64
                if work < 0:
                    break


@kernel
def anneal(
    d: Narrow, a: int, b: int, jobs: Ints, draws: Narrow, heat: Floats, level: float, work: int, seed: int
) -> None:
    """Try about `work` moves on `jobs`, in place. The temperature at position p is `level * heat[p]`."""
    n = jobs.size
    tour, old = np.full(n + 2, n, np.uint32), np.empty(n + 2, np.uint32)
    position = np.full(n + 1, n + 1, np.int64)
    for index in range(n):
        tour[index + 1], position[jobs[index]] = jobs[index], index + 1
    done = completions(d, tour, n)
    _walk(d, a, b, tour, position, done, old, np.empty((_BATCH + 1, 4), np.int32), draws, heat, level, work, seed)
    for index in range(n):
        jobs[index] = tour[index + 1]
