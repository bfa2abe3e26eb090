"""Simulated annealing on a line, in O(1) a move, for a × makespan + b × total completion time.

That value is a weighted sum of arcs: `d[u, v]` is the time from job u's completion to that of its successor v. A tour
has its jobs at positions 1 to n, with node n for the start and the end on either side, and `done` has the completion
time at each position. A move exchanges two segments, so as to create an arc to a promising successor.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.search import TOLERANCES, next_random
from nwfs_lab.shops.line.anytime.proposals import BATCH, exchange_segments, propose
from nwfs_lab.shops.line.moves import completions
from nwfs_lab.support import Floats, Ints, Narrow, inline_kernel, kernel, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones


class Landscape(NamedTuple):
    """What annealing needs to know of an instance and an objective."""

    distances: Narrow
    a: int
    b: int
    draws: Narrow  # [job, draw]: a successor, the better ones in more columns
    heat: Floats  # the temperature at level 1, by position


class _Chain(NamedTuple):
    """The tour that is being annealed, with what is kept up to date beside it."""

    tour: Narrow
    position: Ints  # by job
    done: Ints  # by position
    scratch: Narrow


@inline_kernel
def exchange_change(d: Narrow, a: int, b: int, tour: Narrow, done: Ints, i: int, i_end: int, j: int, j_end: int) -> int:
    """Return the change in value if the segments [i, i_end) and [j, j_end) of a tour of all jobs were exchanged."""
    base = a + b * len(d)  # the arc into position p has the weight base - b p
    # The first and the last completion in each segment.
    at_i, last_i = done[_U(i)], done[_U(i_end - 1)]
    at_j, last_j = done[_U(j)], done[_U(j_end - 1)]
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
def _apply(d: Ints, chain: _Chain, i: int, i_end: int, j: int, j_end: int) -> None:
    """Exchange the segments [i, i_end) and [j, j_end) of the chain's tour, and update its positions and completions."""
    tour, position, done, scratch = chain
    exchange_segments(tour, scratch, i, i_end, j, j_end)
    before = done[j_end]
    for place in range(i, j_end + 1):
        position[tour[place]] = place
        done[place] = done[place - 1] + d[tour[place - 1], tour[place]]
    delay = done[j_end] - before
    later = done[j_end + 1 :]
    for place in range(later.size):
        later[place] += delay


@lean_kernel
def _walk(landscape: Landscape, chain: _Chain, cuts: Narrow, level: float, work: int, seed: int) -> None:
    """Try batches of random moves on the chain, and make those that the temperature allows, until `work` is spent.

    A trial costs one unit of work, and an accepted move some more. `cuts` is room for one batch.
    """
    d, a, b, draws, heat = landscape
    tour, position, done, _ = chain
    n = len(d) - 1
    state = _U(seed)
    while work > 0:
        work -= BATCH
        state = next_random(state ^ (state >> _U(29)))
        kind, offset = np.int64(state >> _U(56)), np.int64(state >> _U(40))
        for index in range(propose(tour, position, draws, kind, state * _U(0x9E3779B97F4A7C15), cuts)):
            # After an accepted move the later cuts of the batch are less well aimed, but still valid.
            i, i_end, j, j_end = cuts[index, 0], cuts[index, 1], cuts[index, 2], cuts[index, 3]
            middle = _U(i + i_end + j + j_end >> 2)
            # TOLERANCES is a table of exponential draws, so this is the Metropolis rule.
            tolerance = level * heat[middle] * TOLERANCES[_U(offset + 397 * index & 1023)]
            if exchange_change(d, a, b, tour, done, i, i_end, j, j_end) <= tolerance:
                _apply(d, chain, i, i_end, j, j_end)
                work -= 2 + (j_end - i) // 4 + n // 64
                if work < 0:
                    break


@kernel
def anneal(landscape: Landscape, jobs: Ints, level: float, work: int, seed: int) -> None:
    """Try about `work` moves on `jobs`, in place. The temperature is `level` times the landscape's heat."""
    n = jobs.size
    tour = np.full(n + 2, n, np.uint32)
    scratch = np.empty(n + 2, np.uint32)
    position = np.full(n + 1, n + 1, np.int64)
    for index in range(n):
        tour[index + 1] = jobs[index]
        position[jobs[index]] = index + 1
    chain = _Chain(tour, position, completions(landscape.distances, tour, n), scratch)
    _walk(landscape, chain, np.empty((BATCH + 1, 4), np.int32), level, work, seed)
    for index in range(n):
        jobs[index] = tour[index + 1]
