"""A growing tour, laid out so that the scans for its best move vectorise.

A tour has k jobs at positions 1 to k, between a start and an end. `d[u, v]` is the time from job u's completion to that
of its successor v, and a value is a × makespan + b × total completion time.

Jobs are numbered in the order in which they join the tour, after node 0 for the start and end. Matrices in that
numbering turn every term of a move into a contiguous row, and a move changes only a few of their columns. Those are
noted, and a row catches up when it is next read: writing down a column would miss the cache at every entry.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.support import Ints, Narrow, inline_kernel, kernel, lean_kernel

LANES = 16  # rows are padded to whole vectors of so many entries
UNKNOWN = -(2**62)  # as a floor or a count of changes, it has the row worked out anew
_CHANGES, _NUMBERED = range(2)  # the entries of `Scan.counts`
_BLOCK = 32  # rows that are transposed at a time
_U = np.uint64  # an unsigned index spares numba's test for negative ones


class Scan(NamedTuple):
    """All that the scans keep of one tour from move to move. Arrays are by node number, unless they say otherwise."""

    leaving: Narrow  # [u, v] = d[u, v]
    entering: Narrow  # [u, v] = d[v, u]
    after_predecessor: Narrow  # [u, v] = d[predecessor of v, u]
    before_successor: Narrow  # [u, v] = d[u, successor of v]
    position: Narrow  # node 0 has that of the end
    weight: Narrow  # how often the arc into the node counts in the value
    terms: Narrow  # two scratch rows
    number: Ints  # by job; -1 until it joins
    job: Ints
    predecessor: Ints
    successor: Ints
    floor: Ints  # the least change in value that an exchange in the node's row can give
    sinking: Ints  # how far the floor drops as weights grow by 1
    seen: Ints  # by row: the changes that it has caught up with
    changed: Ints  # a ring of the latest nodes with new neighbours
    done: Ints  # the completion times, by position
    counts: Ints  # the changes so far, and the nodes that have a number


def new_scan(objective: Objective) -> Scan:
    """Return scratch space for one growing tour. Memory bounds the scans, so its numbers are as narrow as is safe."""
    a, b = objective.weights
    size = objective.instance.n_jobs + 1
    width = (size // LANES + 1 | 1) * LANES  # an odd multiple keeps a column off a single cache set
    kind = np.int32 if 16 * (a + b * size) * objective.longest_job < 2**31 else np.int64
    matrices = np.empty((4, size, width), np.int16 if objective.longest_job < 2**15 else kind)
    rows = np.empty((4, width), kind)
    ring = np.empty(1 << size.bit_length(), np.int64)
    by_node = np.full((7, size), -1, np.int64)
    position, weight, terms = rows[0], rows[1], rows[2:]
    done = np.zeros(size + 1, np.int64)
    counts = np.zeros(2, np.int64)
    return Scan._make((*matrices, position, weight, terms, *by_node, ring, done, counts))


@kernel
def begin_tour(d: Ints, jobs: Ints, scan: Scan) -> None:
    """Reset the scan for a new tour, which the jobs will join in this order."""
    scan.number[:] = -1
    scan.counts[_NUMBERED] = 0
    _give_numbers(d, np.full(1, len(d) - 1), scan)
    _give_numbers(d, jobs, scan)


@lean_kernel
def _give_numbers(d: Ints, jobs: Ints, scan: Scan) -> None:
    """Give these jobs the next node numbers, and fill in their rows and columns of `leaving` and `entering`."""
    leaving, entering, job = scan.leaving, scan.entering, scan.job
    known = scan.counts[_NUMBERED]
    size = scan.counts[_NUMBERED] = known + len(jobs)
    for u in range(known, size):
        job[u] = jobs[u - known]
        scan.number[job[u]] = u
        scan.seen[u] = UNKNOWN
        scan.predecessor[u] = scan.successor[u] = -1
    for u in range(size):
        row, numbered_row = d[job[u]], leaving[u]
        for v in range(known if u < known else 0, size):
            numbered_row[v] = row[_U(job[v])]
    for start in range(0, size, _BLOCK):
        for u in range(0 if start + _BLOCK > known else known, size):
            for v in range(start, min(start + _BLOCK, size)):
                entering[u, v] = leaving[v, u]


@inline_kernel
def catch_up(scan: Scan, u: int, k: int) -> None:
    """Bring row u of `after_predecessor` and `before_successor` up to date with a tour of k jobs.

    It redoes the columns of the nodes that have had new neighbours since, or the whole row if those are many.
    """
    into, out_of = scan.entering[u], scan.leaving[u]
    changes = scan.counts[_CHANGES]
    after, before = scan.after_predecessor[u], scan.before_successor[u]
    pred, succ = scan.predecessor, scan.successor
    if changes - scan.seen[u] > k // 2:
        for v in range(k + 1):
            after[v], before[v] = into[_U(pred[v])], out_of[_U(succ[v])]
    else:
        for change in range(scan.seen[u], changes):
            w = _U(scan.changed[_U(change & (len(scan.changed) - 1))])
            after[w], before[w] = into[_U(pred[w])], out_of[_U(succ[w])]
    scan.seen[u] = changes


@lean_kernel
def follow_tour(d: Ints, a: int, b: int, tour: Ints, k: int, scan: Scan) -> None:
    """Bring the scan up to date with the tour: its completions, and each node's position, weight and neighbours.

    A node with new neighbours is noted in `changed`. It loses its floor, as does one whose weight has fallen. The other
    floors sink as far as the growth in weights could lower them.
    """
    position, weight, number, floor = scan.position, scan.weight, scan.number, scan.floor
    pred, succ, changed, done = scan.predecessor, scan.successor, scan.changed, scan.done
    changes = scan.counts[_CHANGES]
    max_growth = 0
    for place in range(1, k + 2):
        done[place] = done[place - 1] + d[_U(tour[place - 1]), _U(tour[place])]
    if scan.counts[_NUMBERED] <= k:
        for place in range(k + 1):
            if number[tour[place]] < 0:
                _give_numbers(d, tour[place : place + 1], scan)
    v, after = 0, number[tour[1]]
    for place in range(1, k + 2):
        before, v = v, after
        after = number[_U(tour[place + 1 if place <= k else 1])]
        node = _U(v)
        new_weight = a + b * (k + 1 - place)
        growth = new_weight - weight[node]
        moved = (pred[node] != before) | (succ[node] != after)
        position[node], weight[node] = place, new_weight
        if moved:
            pred[node], succ[node] = before, after
            changed[changes & (len(changed) - 1)] = v
            changes += 1
        if moved | (growth < 0):
            floor[node] = UNKNOWN
        elif place <= k:
            max_growth = max(max_growth, growth)
    scan.counts[_CHANGES] = changes
    if max_growth:
        for v in range(k + 1):
            floor[v] = max(floor[v] - max_growth * scan.sinking[v], UNKNOWN)
