"""Annealing by 2-opt moves, which reverse a segment. They help where distances are nearly symmetric.

`d[u, v]` is the time from job u's completion to that of its successor v, and node n is the start and the end. A value
is a × makespan + b × total completion time. Running sums over the tour's arcs give a reversal's change in O(1).
"""

import math

import numpy as np

from nwfs_lab.search import next_random
from nwfs_lab.shops.line.anytime.annealing import Landscape
from nwfs_lab.support import Ints, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones
# Rows of the scratch table: the job at each position, and the position of each job. The last three are sums over the
# arcs up to each position: of their weighted lengths, of their lengths backwards, and of those times their positions.
_TOUR, _POSITION, _WEIGHTED, _REVERSED, _REVERSED_BY_POSITION = range(5)


def is_nearly_symmetric(d: Ints, near: Ints, unit: float) -> bool:
    """Return whether a run of good arcs is about as short backwards, but for what depends on its two ends alone.

    `near` has each job's best successors, and `unit` is the reduced cost of a mediocre one.
    """
    n = len(d) - 1
    if n < 2:
        return False
    jobs = np.arange(n)
    successors = near[:-1, :3]
    sample = jobs[:: 1 + n // 64]
    lead = d[:n, sample].mean(axis=1) - d[sample, :n].mean(axis=0)  # what is due to one job, such as its own time
    lead = np.append(lead, 0)
    asymmetry = d[jobs[:, None], successors] - d[successors, jobs[:, None]] - lead[:-1, None] + lead[successors]
    return bool(np.median(np.abs(asymmetry[successors < n])) < 0.25 * unit)


def anneal_by_reversals(landscape: Landscape, jobs: Ints, level: float, moves: int, seed: int) -> None:
    """Try about so many reversals on `jobs`, in place. The temperature is `level` times the landscape's heat."""
    table = np.zeros((5, len(jobs) + 2), np.int64)
    table[_TOUR] = len(jobs)
    table[_TOUR, 1:-1] = jobs
    _walk(landscape, table, level, moves, seed)
    jobs[:] = table[_TOUR, 1:-1]


@lean_kernel
def _walk(landscape: Landscape, table: Ints, level: float, moves: int, seed: int) -> None:
    """Try random reversals that join a job to a promising neighbour, and make those that the temperature allows.

    The tour is the row _TOUR of `table`, and is changed in place. The other rows are worked out anew after each change.
    """
    d, a, b, draws, heat = landscape
    n = len(d) - 1
    random = _U(seed)
    is_stale = True  # whether the table's other rows lag behind the tour
    base = a + b * (n + 1)  # the arc into position p has the weight base - b p
    while moves > 0:
        if is_stale:
            for position in range(1, n + 2):
                before, job = table[_TOUR, position - 1], table[_TOUR, position]
                table[_POSITION, job] = position
                table[_WEIGHTED, position] = table[_WEIGHTED, position - 1] + (base - b * position) * d[before, job]
                table[_REVERSED, position] = table[_REVERSED, position - 1] + d[job, before]
                table[_REVERSED_BY_POSITION, position] = (
                    table[_REVERSED_BY_POSITION, position - 1] + position * d[job, before]
                )
            moves -= n // 8
            is_stale = False
        moves -= 1
        random = next_random(random)
        bits = np.int64(random >> _U(16))
        # A random position, and that of a successor that is drawn for its job.
        one = (bits >> 28) * (n + 1) >> 20
        other = table[_POSITION, draws[table[_TOUR, one], bits >> 22 & 63]]
        # The two become neighbours if either end of the stretch between them stays in place.
        side = bits >> 21 & 1
        first, last = min(one, other) + side, max(one, other) + side - 1
        if not 1 <= first < last <= n:
            continue
        change = (
            (base - b * first) * d[table[_TOUR, first - 1], table[_TOUR, last]]
            + (base - b * (last + 1)) * d[table[_TOUR, first], table[_TOUR, last + 1]]
            + (base - b * (first + last + 1)) * (table[_REVERSED, last] - table[_REVERSED, first])
            + b * (table[_REVERSED_BY_POSITION, last] - table[_REVERSED_BY_POSITION, first])
            - (table[_WEIGHTED, last + 1] - table[_WEIGHTED, first - 1])
        )
        temperature = level * heat[(first + last) // 2]
        if change <= 8 * temperature and change <= -temperature * math.log(((bits & 4095) + 0.5) / 4096):
            is_stale = True
            while first < last:
                table[_TOUR, first], table[_TOUR, last] = table[_TOUR, last], table[_TOUR, first]
                first, last = first + 1, last - 1
