"""A growing tour, laid out so that scans of it vectorise.

Jobs are numbered in the order in which they join the tour, after node 0 for the start and end. Matrices in that
numbering turn every term of a move into a contiguous row, and a move changes only a few of their columns. Those are
noted, and a row catches up when it is next read: writing down a column would miss the cache at every entry.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.support import Ints, Narrow, inline_kernel, kernel, lean_kernel

LANES = 16
UNKNOWN = -(2**62)
_CHANGES, _NUMBERED = range(2)
_BLOCK = 32
_U = np.uint64  # an unsigned index spares numba's test for negative ones


class Scan(NamedTuple):
    leaving: Narrow  # [u, v] = d[u, v]
    entering: Narrow  # [u, v] = d[v, u]
    after_predecessor: Narrow  # [u, v] = d[predecessor of v, u]
    before_successor: Narrow  # [u, v] = d[u, successor of v]
    position: Narrow
    weight: Narrow
    terms: Narrow  # two scratch rows
    number: Ints  # by job; -1 until it joins
    job: Ints
    predecessor: Ints
    successor: Ints
    floor: Ints
    sinking: Ints  # how far the floor drops as weights grow by 1
    seen: Ints  # by row: the changes that it has caught up with
    changed: Ints  # a ring of the latest nodes with new neighbours
    done: Ints  # by position
    counts: Ints  # the changes so far, and the nodes that have a number


def new_scan(objective: Objective) -> Scan:
    """Scratch space for one growing tour. The scans are bound by memory, so it is as narrow as is safe."""
    a, b = objective.weights
    size = objective.instance.n_jobs + 1
    width = (size // LANES + 1 | 1) * LANES  # an odd multiple keeps a column off a single cache set
    kind = np.int32 if 16 * (a + b * size) * objective.longest_job < 2**31 else np.int64
    matrices = np.empty((4, size, width), np.int16 if objective.longest_job < 2**15 else kind)
    rows = np.empty((4, width), kind)
    ring = np.empty(1 << size.bit_length(), np.int64)
    by_node = np.full((7, size), -1, np.int64)
    return Scan._make(
        (*matrices, rows[0], rows[1], rows[2:], *by_node, ring, np.zeros(size + 1, np.int64), np.zeros(2, np.int64))
    )


@kernel
def begin(d: Ints, jobs: Ints, scan: Scan) -> None:
    """For a new tour, which the jobs will join in this order."""
    scan.number[:], scan.counts[_NUMBERED] = -1, 0
    _number(d, np.full(1, len(d) - 1), scan)
    _number(d, jobs, scan)


@lean_kernel
def _number(d: Ints, jobs: Ints, scan: Scan) -> None:
    """Give these jobs the next numbers."""
    leaving, entering, job, known = scan.leaving, scan.entering, scan.job, scan.counts[_NUMBERED]
    size = scan.counts[_NUMBERED] = known + len(jobs)
    for u in range(known, size):
        scan.number[jobs[u - known]], job[u], scan.seen[u] = u, jobs[u - known], UNKNOWN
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
    into, out_of, changes = scan.entering[u], scan.leaving[u], scan.counts[_CHANGES]
    after, before, pred, succ = scan.after_predecessor[u], scan.before_successor[u], scan.predecessor, scan.successor
    if changes - scan.seen[u] > k // 2:
        for v in range(k + 1):
            after[v], before[v] = into[_U(pred[v])], out_of[_U(succ[v])]
    else:
        for change in range(scan.seen[u], changes):
            w = _U(scan.changed[_U(change & (len(scan.changed) - 1))])
            after[w], before[w] = into[_U(pred[w])], out_of[_U(succ[w])]
    scan.seen[u] = changes


@lean_kernel
def follow(d: Ints, a: int, b: int, tour: Ints, k: int, scan: Scan) -> None:
    """Bring the scan up to date with the tour."""
    position, weight, number, floor = scan.position, scan.weight, scan.number, scan.floor
    pred, succ, changed, changes = scan.predecessor, scan.successor, scan.changed, scan.counts[_CHANGES]
    done, max_growth = scan.done, 0
    for place in range(1, k + 2):
        done[place] = done[place - 1] + d[_U(tour[place - 1]), _U(tour[place])]
    for place in range(k + 1 if scan.counts[_NUMBERED] <= k else 0):
        if number[tour[place]] < 0:
            _number(d, tour[place : place + 1], scan)
    v, after = 0, number[tour[1]]
    for place in range(1, k + 2):
        before, v, after = v, after, number[_U(tour[place + 1 if place <= k else 1])]
        new_weight, node = a + b * (k + 1 - place), _U(v)
        growth, moved = new_weight - weight[node], (pred[node] != before) | (succ[node] != after)
        position[node], weight[node] = place, new_weight
        if moved:
            pred[node], succ[node], changed[changes & (len(changed) - 1)] = before, after, v
            changes += 1
        if moved | (growth < 0):
            floor[node] = UNKNOWN
        elif place <= k:
            max_growth = max(max_growth, growth)
    scan.counts[_CHANGES] = changes
    for v in range(k + 1 if max_growth else 0):
        floor[v] = max(floor[v] - max_growth * scan.sinking[v], UNKNOWN)
