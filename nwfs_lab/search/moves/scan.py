"""The O(k²) scans for the best exchange and the best reinsertion, laid out so that they vectorise.

Jobs are numbered in the order in which they join the tour, after node 0 for the start and end. Matrices in that
numbering turn every term of a move into a contiguous row, and a move changes only a few of their columns.

The exchange scan also skips most rows. A row is scanned when its job has new neighbours, and its least change is kept
as a floor. Until one of two jobs has new neighbours again, only growing weights can make their exchange better, and by
no more than the arcs that it removes. So every pair stays above the floor of one of its two rows.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search.moves.insertion import better_order, insert_best
from nwfs_lab.search.moves.tour import completions, move, new_tour, shift_change, swap_change
from nwfs_lab.support import Ints, Narrow, inline_kernel, kernel

LANES = 16
UNKNOWN = -(2**62)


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


def new_scan(objective: Objective) -> Scan:
    """Scratch space for one growing tour. The scans are bound by memory, so it is as narrow as is safe."""
    a, b = objective.weights
    size = objective.instance.n_jobs + 1
    width = (size // LANES + 1 | 1) * LANES  # an odd multiple keeps a column off a single cache set
    kind = np.int32 if 16 * (a + b * size) * objective.longest_job < 2**31 else np.int64
    matrices = np.empty((4, size, width), np.int16 if objective.longest_job < 2**15 else kind)
    rows = np.empty((4, width), kind)
    return Scan._make((*matrices, rows[0], rows[1], rows[2:], *np.full((5, size), -1, np.int64)))


@kernel
def _follow(d: Ints, a: int, b: int, tour: Ints, k: int, scan: Scan) -> Ints:
    """Bring the scan up to date with the tour, and return its completion times."""
    leaving, entering, after_predecessor, before_successor, position, weight, _, number, job, pred, succ, floor = scan
    done = completions(d, tour, k)
    known = steepest = 0
    for p in range(1, k + 2):
        known += number[tour[p]] >= 0
    for p in range(k + 1):
        if number[tour[p]] < 0:
            u = known
            known += 1
            number[tour[p]], job[u] = u, tour[p]
            for v in range(u + 1):
                leaving[u, v] = entering[v, u] = d[job[u], job[v]]
                leaving[v, u] = entering[u, v] = d[job[v], job[u]]
            for v in range(u):
                if pred[v] >= 0:
                    after_predecessor[u, v], before_successor[u, v] = entering[u, pred[v]], leaving[u, succ[v]]
    for p in range(1, k + 2):
        v, before, after = number[tour[p]], number[tour[p - 1]], number[tour[p + 1 if p <= k else 1]]
        own = a + b * (k + 1 - p)
        growth = own - weight[v]
        position[v], weight[v] = p, own
        # The first job's arc is so long that its drop would wear down every floor.
        if p in (1, k + 1) or pred[v] != before or succ[v] != after or growth < 0:
            floor[v] = UNKNOWN
        else:
            drop = growth * (done[p + 1] - done[p - 1])
            floor[v] -= drop
            steepest = max(steepest, drop)
        if pred[v] != before:
            pred[v] = before
            source, column = leaving[before], after_predecessor[:, v]
            for u in range(k + 1):
                column[u] = source[u]
        if succ[v] != after:
            succ[v] = after
            source, column = entering[after], before_successor[:, v]
            for u in range(k + 1):
                column[u] = source[u]
    for v in range(k + 1):
        floor[v] = max(floor[v] - steepest, UNKNOWN)
    return done


@inline_kernel
def _slot(weight: Any, b: Any, into: Any, out_of: Any) -> Any:
    return weight * into + (weight - b) * out_of


@kernel
def apply_best_exchange(d: Ints, a: int, b: int, tour: Ints, k: int, scan: Scan) -> bool:
    """Apply the best strictly improving exchange of two jobs, the first in (i, j) order on a tie."""
    done = _follow(d, a, b, tour, k, scan)
    leaving, entering, after_predecessor, before_successor, position, weight, terms, _, _, pred, succ, floor = scan
    narrow = weight.dtype.type
    step, barred = narrow(b), narrow(np.iinfo(weight.dtype).max // 2)
    cost = terms[0]
    best = first = second = 0
    for i in range(1, k):
        gain = shift_change(d, a, b, tour, done, k, i, i + 1, i + 2)
        if gain < best:
            best, first, second = gain, i, i + 1
    for v in range(k + 1):
        p = position[v]
        cost[v] = _slot(weight[v], step, done[p] - done[p - 1], done[p + 1] - done[p]) if v else -barred
    for u in range(1, k + 1):
        if floor[u] > min(best, -1):
            continue
        before, after, own = pred[u], succ[u], weight[u]
        # The formula does not hold for neighbours, which the loop above has covered.
        kept = cost[before], cost[u], cost[after]
        cost[before] = cost[u] = cost[after] = -barred
        least = barred
        onward = narrow(own - step)
        # Whole vectors, with the surplus masked, are faster than a scalar remainder.
        for v in range((k + LANES) // LANES * LANES):
            # numba widens every operation to 64 bits; each cast keeps the vector lanes narrow.
            v_here = narrow(narrow(own * leaving[before, v]) + narrow(onward * entering[after, v]))
            u_there = narrow(
                narrow(weight[v] * after_predecessor[u, v]) + narrow(narrow(weight[v] - step) * before_successor[u, v])
            )
            change = narrow(narrow(v_here + u_there) - cost[v])
            least = min(least, change if narrow(v) <= narrow(k) else barred)
        cost[before], cost[u], cost[after] = kept
        gain = floor[u] = least - cost[u]
        if gain < 0 and gain <= best:
            for v in range(1, k + 1):
                i, j = min(position[u], position[v]), max(position[u], position[v])
                found = j > i + 1 and swap_change(d, a, b, tour, done, k, i, j) == gain
                if found and (gain, i, j) < (best, first, second):
                    best, first, second = gain, i, j
    tour[first], tour[second] = tour[second], tour[first]
    return best < 0


@kernel
def apply_best_reinsertion(d: Ints, a: int, b: int, tour: Ints, k: int, scan: Scan) -> bool:
    """Apply the best strictly improving move of one job, the first in (from, to) order on a tie."""
    done = _follow(d, a, b, tour, k, scan)
    leaving, _, after_predecessor, _, position, weight, terms, number, _, _, _, _ = scan
    narrow = weight.dtype.type
    step, barred = narrow(b), narrow(np.iinfo(weight.dtype).max // 2)
    later, earlier = terms[0], terms[1]
    for v in range(k + 1):
        p = position[v]
        cut = weight[v] * (done[p] - done[p - 1])
        later[v], earlier[v] = b * done[p - 1] - cut, b * done[p] - cut
    best, origin = 0, 0
    for i in range(1, k + 1):
        u, here = number[tour[i]], narrow(i)
        own, bridge = weight[u], d[tour[i - 1], tour[i + 1]]
        freed = _slot(own, b, done[i] - done[i - 1], done[i + 1] - done[i])
        leave_later = narrow(own * bridge - freed - b * done[i + 1])
        leave_earlier = narrow((own - b) * bridge - freed - b * done[i - 1])
        least = barred
        into, out_of = after_predecessor[u], leaving[u]
        for v in range(k + 1):
            both = narrow(weight[v] * narrow(into[v] + out_of[v]))
            forward = narrow(narrow(both + narrow(step * into[v])) + narrow(later[v] + leave_later))
            backward = narrow(narrow(both - narrow(step * out_of[v])) + narrow(earlier[v] + leave_earlier))
            forward = forward if position[v] > narrow(here + 1) else barred
            least = min(least, backward if position[v] < here else forward)
        if least < best:
            best, origin = least, i
    for target in range(1, k + 1):
        if origin and target != origin:
            i, j, end = (origin, origin + 1, target + 1) if target > origin else (target, origin, origin + 1)
            if shift_change(d, a, b, tour, done, k, i, j, end) == best:
                move(tour, origin, target)
                return True
    return False


@kernel
def exchange_pass(d: Ints, a: int, b: int, jobs: Ints, scan: Scan) -> Ints:
    """An insertion pass with the best exchange after each insertion."""
    scan.number[:] = scan.predecessor[:] = scan.successor[:] = -1
    tour = new_tour(d, better_order(d, a, b, jobs[:2]))
    for k in range(2, jobs.size):
        insert_best(d, a, b, tour, k, jobs[k : k + 1])
        apply_best_exchange(d, a, b, tour, k + 1, scan)
    return tour[1 : jobs.size + 1].copy()
