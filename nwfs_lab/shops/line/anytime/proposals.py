"""Random moves that create an arc to a promising successor. Each exchanges two segments, adjacent or not."""

from typing import Any

import numpy as np

from nwfs_lab.search import next_random
from nwfs_lab.support import Ints, Narrow, inline_kernel, lean_kernel

BATCH = 128
# Out of 256 batches: two jobs, two short segments, a short segment moved. The rest are two guided arcs.
_SWAP, _BLOCKS, _SHORT = 35, 90, 120
_U = np.uint64  # an unsigned index spares numba's test for negative ones


@inline_kernel
def propose(tour: Narrow, position: Ints, draws: Narrow, kind: Any, state: Any, cuts: Narrow) -> int:
    """Fill `cuts` with moves (i, i_end, j, j_end). Invalid ones are overwritten, since a branch would cost more."""
    end = len(position)
    count: Any = 0
    for _ in range(BATCH):
        state = next_random(state)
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


@lean_kernel
def propose_at_seams(seams: Ints, end: int, state: Any, cuts: Narrow) -> int:
    """As `propose`, but most cuts are among these 64 positions. So whole batches of like jobs move."""
    count: Any = 0
    for _ in range(BATCH):
        state = next_random(state)
        bits = np.int64(state >> _U(8))
        w, x, y, z = seams[bits >> 50], seams[bits >> 44 & 63], seams[bits >> 38 & 63], seams[bits >> 32 & 63]
        w = w if bits >> 31 & 1 else 1 + ((bits >> 14 & 65535) * end >> 16)
        z = z if bits >> 12 & 3 == 0 else max(min(w, x), min(max(w, x), y))  # or else the segments are adjacent
        w, x, y, z = min(w, x), max(w, x), min(y, z), max(y, z)
        i, j_end, lower, upper = min(w, y), max(x, z), max(w, y), min(x, z)
        i_end, j = min(lower, upper), max(lower, upper)
        cuts[_U(count), 0], cuts[_U(count), 1], cuts[_U(count), 2], cuts[_U(count), 3] = i, i_end, j, j_end
        count += (i < i_end) & (j < j_end)
    return count


@inline_kernel
def exchange_segments(tour: Narrow, scratch: Narrow, i: int, i_end: int, j: int, j_end: int) -> None:
    """Make a proposed move, in place: exchange [i, i_end) and [j, j_end)."""
    for place in range(i, j_end):
        scratch[place] = tour[place]
    target = i
    for start, end in ((j, j_end), (i_end, j), (i, i_end)):
        for place in range(start, end):
            tour[target] = scratch[place]
            target += 1
