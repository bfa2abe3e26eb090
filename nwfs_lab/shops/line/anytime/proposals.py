"""Random moves for annealing that create an arc to a promising successor.

A tour has its n jobs at positions 1 to n, between two nodes for the start and the end. A move is four cuts (i, i_end,
j, j_end), and exchanges the segments [i, i_end) and [j, j_end), which may be adjacent. Moves are drawn in batches, from
the bits of the random number `state` and those that follow it.
"""

from typing import Any

import numpy as np

from nwfs_lab.search import next_random
from nwfs_lab.support import Ints, Narrow, inline_kernel, lean_kernel

BATCH = 128  # moves
# A batch has a kind from 0 to 255. Below each of these in turn its moves exchange two jobs, exchange two short
# segments, or move a short segment. From the last on they exchange adjacent segments so as to create two drawn arcs.
_SWAP, _BLOCKS, _SHORT = 35, 90, 120
_U = np.uint64  # an unsigned index spares numba's test for negative ones


@inline_kernel
def propose(tour: Narrow, position: Ints, draws: Narrow, kind: Any, state: Any, cuts: Narrow) -> int:
    """Fill the first rows of `cuts` with a batch of moves of one kind, and return how many there are.

    `position` is by job, and `draws[job]` has 64 promising successors to draw from. An invalid move is written too, and
    then overwritten, since a branch would cost more.
    """
    end = len(position)
    count: Any = 0
    for _ in range(BATCH):
        state = next_random(state)
        bits = np.int64(state >> _U(16))
        # A random position, and that of a successor that is drawn for the job before it.
        first = 1 + ((bits >> 28) * end >> 20)
        second = position[draws[tour[_U(first - 1)], bits >> 22 & 63]]
        if kind < _BLOCKS:
            longest = 3 if kind >= _SWAP else 0  # the most further jobs in a segment, as a mask
            i, j = min(first, second), max(first, second)
            i_end, j_end = i + 1 + (bits >> 20 & longest), j + 1 + (bits >> 18 & longest)
            valid = (i_end < j) & (j_end <= end)
        else:
            if kind < _SHORT:
                third = second + 1 + (bits >> 20 & 3)
            else:
                third = position[draws[tour[_U(second - 1)], bits >> 16 & 63]]
            i, j_end = min(first, second, third), max(first, second, third)
            i_end = j = first + second + third - i - j_end
            # Only cuts in cyclic order give the arcs that were drawn.
            valid = ((first < second) + (second < third) + (third < first) == 2) & (third <= end)
        cuts[_U(count), 0], cuts[_U(count), 1], cuts[_U(count), 2], cuts[_U(count), 3] = i, i_end, j, j_end
        count += valid
    return count


@lean_kernel
def propose_at_seams(seams: Ints, end: int, state: Any, cuts: Narrow) -> int:
    """Fill the first rows of `cuts` with moves that cut mostly at seams, and return how many there are.

    `seams` has 64 positions at which a job fits its predecessor badly, so whole batches of like jobs move. `end` is
    n + 1.
    """
    count: Any = 0
    for _ in range(BATCH):
        state = next_random(state)
        bits = np.int64(state >> _U(8))
        w, x, y, z = seams[bits >> 50], seams[bits >> 44 & 63], seams[bits >> 38 & 63], seams[bits >> 32 & 63]
        # In half of the moves, one cut is anywhere.
        w = w if bits >> 31 & 1 else 1 + ((bits >> 14 & 65535) * end >> 16)
        # In three of four, the last cut repeats the median of the others, so that the segments are adjacent.
        z = z if bits >> 12 & 3 == 0 else max(min(w, x), min(max(w, x), y))
        # Sort the four cuts, with no branch.
        w, x, y, z = min(w, x), max(w, x), min(y, z), max(y, z)
        i, j_end, lower, upper = min(w, y), max(x, z), max(w, y), min(x, z)
        i_end, j = min(lower, upper), max(lower, upper)
        cuts[_U(count), 0], cuts[_U(count), 1], cuts[_U(count), 2], cuts[_U(count), 3] = i, i_end, j, j_end
        count += (i < i_end) & (j < j_end)
    return count


@inline_kernel
def exchange_segments(tour: Narrow, scratch: Narrow, i: int, i_end: int, j: int, j_end: int) -> None:
    """Exchange the segments [i, i_end) and [j, j_end) of the tour, in place. `scratch` is room to work in."""
    for place in range(i, j_end):
        scratch[place] = tour[place]
    target = i
    for start, end in ((j, j_end), (i_end, j), (i, i_end)):
        for place in range(start, end):
            tour[target] = scratch[place]
            target += 1
