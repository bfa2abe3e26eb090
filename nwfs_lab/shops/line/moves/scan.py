"""The O(k²) scans for the best exchange and the best reinsertion.

The exchange scan skips most rows. A row is scanned when its job has new neighbours, and its least change is kept
as a floor. Until one of two jobs has new neighbours again, only growing weights can make their exchange better, and by
no more than it shortens the arcs around each. So every pair stays above the sinking floor of one of its two rows.
"""

from typing import Any

import numpy as np

from nwfs_lab.search import move
from nwfs_lab.shops.line.moves.insertion import better_order, insert_best
from nwfs_lab.shops.line.moves.numbering import LANES, Scan, begin, catch_up, follow
from nwfs_lab.shops.line.moves.tour import new_tour, shift_change, swap_change
from nwfs_lab.support import Ints, inline_kernel, kernel, lean_kernel


@inline_kernel
def _slot(weight: Any, b: Any, into: Any, out_of: Any) -> Any:
    return weight * into + (weight - b) * out_of


@lean_kernel
def apply_best_exchange(d: Ints, a: int, b: int, tour: Ints, k: int, scan: Scan) -> bool:
    """Apply the best strictly improving exchange of two jobs, the first in (i, j) order on a tie."""
    follow(d, a, b, tour, k, scan)
    done = scan.done
    leaving, entering, after_predecessor, before_successor, position, weight, terms, _, _, pred, succ, floor = scan[:12]
    narrow = weight.dtype.type
    step, barred = narrow(b), narrow(np.iinfo(weight.dtype).max // 2)
    cost, arcs = terms[0], terms[1]
    best = first = second = 0
    for i in range(1, k):
        gain = shift_change(d, a, b, tour, done, k, i, i + 1, i + 2)
        if gain < best:
            best, first, second = gain, i, i + 1
    for v in range(k + 1):
        place = position[v]
        cost[v] = _slot(weight[v], step, done[place] - done[place - 1], done[place + 1] - done[place]) if v else -barred
        arcs[v] = done[place + 1] - done[place - 1] if v else 0
    for u in range(1, k + 1):
        if floor[u] > min(best, -1):
            continue
        catch_up(scan, u, k)
        before, after, weight_here = pred[u], succ[u], weight[u]
        # The formula does not hold for neighbours, which the loop above has covered.
        kept = cost[before], cost[u], cost[after]
        cost[before] = cost[u] = cost[after] = -barred
        row_best, steepest = barred, narrow(0)
        onward = narrow(weight_here - step)
        # Whole vectors, with the surplus masked, are faster than a scalar remainder.
        for v in range((k + LANES) // LANES * LANES):
            # numba widens every operation to 64 bits; each cast keeps the vector lanes narrow.
            v_here = narrow(narrow(weight_here * leaving[before, v]) + narrow(onward * entering[after, v]))
            u_there = narrow(
                narrow(weight[v] * after_predecessor[u, v]) + narrow(narrow(weight[v] - step) * before_successor[u, v])
            )
            change = narrow(narrow(v_here + u_there) - cost[v])
            row_best = min(row_best, change if narrow(v) <= narrow(k) else barred)
            here = narrow(arcs[u] - narrow(leaving[before, v] + entering[after, v]))
            there = narrow(arcs[v] - narrow(after_predecessor[u, v] + before_successor[u, v]))
            slope = narrow(max(here, narrow(0)) + max(there, narrow(0)))
            steepest = max(steepest, slope if narrow(v) <= narrow(k) else narrow(0))
        cost[before], cost[u], cost[after] = kept
        gain = floor[u] = row_best - cost[u]
        scan.sinking[u] = steepest
        if gain < 0 and gain <= best:
            for v in range(1, k + 1):
                i, j = min(position[u], position[v]), max(position[u], position[v])
                found = j > i + 1 and swap_change(d, a, b, tour, done, k, i, j) == gain
                if found and (gain, i, j) < (best, first, second):
                    best, first, second = gain, i, j
    tour[first], tour[second] = tour[second], tour[first]
    return best < 0


@lean_kernel
def apply_best_reinsertion(d: Ints, a: int, b: int, tour: Ints, k: int, scan: Scan) -> bool:
    """Apply the best strictly improving move of one job, the first in (from, to) order on a tie."""
    follow(d, a, b, tour, k, scan)
    done = scan.done
    leaving, _, after_predecessor, _, position, weight, terms, number = scan[:8]
    narrow = weight.dtype.type
    step, barred = narrow(b), narrow(np.iinfo(weight.dtype).max // 2)
    later, earlier = terms[0], terms[1]
    for v in range(k + 1):
        place = position[v]
        cut = weight[v] * (done[place] - done[place - 1])
        later[v], earlier[v] = b * done[place - 1] - cut, b * done[place] - cut
    best, origin = 0, 0
    for i in range(1, k + 1):
        u, here = number[tour[i]], narrow(i)
        weight_here, bridge = weight[u], d[tour[i - 1], tour[i + 1]]
        freed = _slot(weight_here, b, done[i] - done[i - 1], done[i + 1] - done[i])
        leave_later = narrow(weight_here * bridge - freed - b * done[i + 1])
        leave_earlier = narrow((weight_here - b) * bridge - freed - b * done[i - 1])
        row_best = barred
        catch_up(scan, u, k)
        into, out_of = after_predecessor[u], leaving[u]
        for v in range(k + 1):
            both = narrow(weight[v] * narrow(into[v] + out_of[v]))
            forward = narrow(narrow(both + narrow(step * into[v])) + narrow(later[v] + leave_later))
            backward = narrow(narrow(both - narrow(step * out_of[v])) + narrow(earlier[v] + leave_earlier))
            forward = forward if position[v] > narrow(here + 1) else barred
            row_best = min(row_best, backward if position[v] < here else forward)
        if row_best < best:
            best, origin = row_best, i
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
    tour = new_tour(d, better_order(d, a, b, jobs[:2]))
    begin(d, jobs, scan)
    for k in range(2, jobs.size):
        insert_best(d, a, b, tour, k, jobs[k : k + 1])
        apply_best_exchange(d, a, b, tour, k + 1, scan)
    return tour[1 : jobs.size + 1].copy()
