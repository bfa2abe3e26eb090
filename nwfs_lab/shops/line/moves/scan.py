"""The O(k²) scans for the best exchange and the best reinsertion in a tour of k jobs, which they change in place.

The jobs are at positions 1 to k. `d[u, v]` is the time from job u's completion to that of its successor v, and a value
is a × makespan + b × total completion time. So each arc has a weight, which falls by b from one position to the next. A
`Scan` holds the tour by node number, and a node's row has all moves of its job.

The exchange scan skips most rows. A row is scanned when its job has new neighbours, and its least change is kept as a
floor. Until one of two jobs has new neighbours again, only growing weights can make their exchange better, and by no
more than it shortens the arcs around each. So every pair stays above the sinking floor of one of its two rows.
"""

from typing import Any

import numpy as np

from nwfs_lab.search import move
from nwfs_lab.shops.line.moves.insertion import better_order, insert_best
from nwfs_lab.shops.line.moves.numbering import LANES, Scan, begin_tour, catch_up, follow_tour
from nwfs_lab.shops.line.moves.tour import new_tour, shift_change, swap_change
from nwfs_lab.support import Ints, inline_kernel, kernel, lean_kernel


@inline_kernel
def _weighted_arcs(weight: Any, b: Any, into: Any, out_of: Any) -> Any:
    """Return what the arcs into and out of a position add to the value, where the first has this weight."""
    return weight * into + (weight - b) * out_of


@lean_kernel
def apply_best_exchange(d: Ints, a: int, b: int, tour: Ints, k: int, scan: Scan) -> bool:
    """Apply the best strictly improving exchange of two jobs, and return whether there was one.

    On a tie, the first pair of positions (i, j) wins.
    """
    follow_tour(d, a, b, tour, k, scan)
    done = scan.done
    leaving, entering = scan.leaving, scan.entering
    after_predecessor, before_successor = scan.after_predecessor, scan.before_successor
    position, weight, pred, succ, floor = scan.position, scan.weight, scan.predecessor, scan.successor, scan.floor
    narrow = weight.dtype.type
    step = narrow(b)
    barred = narrow(np.iinfo(weight.dtype).max // 2)  # a change so large that the move is never taken
    cost, arcs = scan.terms[0], scan.terms[1]  # of the two arcs at each node: with their weights, and without
    best = first = second = 0
    for i in range(1, k):
        adjacent_change = shift_change(d, a, b, tour, done, k, i, i + 1, i + 2)
        if adjacent_change < best:
            best, first, second = adjacent_change, i, i + 1
    cost[0], arcs[0] = -barred, 0  # node 0 is no job
    for v in range(1, k + 1):
        place = position[v]
        cost[v] = _weighted_arcs(weight[v], step, done[place] - done[place - 1], done[place + 1] - done[place])
        arcs[v] = done[place + 1] - done[place - 1]
    for u in range(1, k + 1):
        if floor[u] > min(best, -1):
            continue
        catch_up(scan, u, k)
        before, after, weight_here = pred[u], succ[u], weight[u]
        # The formula does not hold for neighbours, which the first loop has covered.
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
            # How much the exchange shortens the arcs around each of the two places.
            here = narrow(arcs[u] - narrow(leaving[before, v] + entering[after, v]))
            there = narrow(arcs[v] - narrow(after_predecessor[u, v] + before_successor[u, v]))
            slope = narrow(max(here, narrow(0)) + max(there, narrow(0)))
            steepest = max(steepest, slope if narrow(v) <= narrow(k) else narrow(0))
        cost[before], cost[u], cost[after] = kept
        least_change = floor[u] = row_best - cost[u]
        scan.sinking[u] = steepest
        if least_change < 0 and least_change <= best:  # only then is it worth finding out with which job
            for v in range(1, k + 1):
                i, j = min(position[u], position[v]), max(position[u], position[v])
                found = j > i + 1 and swap_change(d, a, b, tour, done, k, i, j) == least_change
                if found and (least_change, i, j) < (best, first, second):
                    best, first, second = least_change, i, j
    tour[first], tour[second] = tour[second], tour[first]
    return best < 0


@lean_kernel
def apply_best_reinsertion(d: Ints, a: int, b: int, tour: Ints, k: int, scan: Scan) -> bool:
    """Apply the best strictly improving move of one job, and return whether there was one.

    On a tie, the first pair of positions (from, to) wins.
    """
    follow_tour(d, a, b, tour, k, scan)
    done = scan.done
    leaving, after_predecessor = scan.leaving, scan.after_predecessor
    position, weight, number = scan.position, scan.weight, scan.number
    narrow = weight.dtype.type
    step = narrow(b)
    barred = narrow(np.iinfo(weight.dtype).max // 2)  # a change so large that the move is never taken
    # Job u moves later or earlier, to just before node v. These are the terms of the change that depend on v alone.
    later, earlier = scan.terms[0], scan.terms[1]
    for v in range(k + 1):
        place = position[v]
        cut = weight[v] * (done[place] - done[place - 1])
        later[v], earlier[v] = b * done[place - 1] - cut, b * done[place] - cut
    best, origin = 0, 0
    for i in range(1, k + 1):
        u, here = number[tour[i]], narrow(i)
        weight_here = weight[u]
        bridge = d[tour[i - 1], tour[i + 1]]  # the arc that closes the gap
        freed = _weighted_arcs(weight_here, b, done[i] - done[i - 1], done[i + 1] - done[i])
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
    if not origin:
        return False
    # The scan has told which job moves, and with what change. Find the first target that gives it.
    for target in range(1, k + 1):
        if target != origin:
            if target > origin:
                i, j, end = origin, origin + 1, target + 1
            else:
                i, j, end = target, origin, origin + 1
            if shift_change(d, a, b, tour, done, k, i, j, end) == best:
                move(tour, origin, target)
                return True
    return False


@kernel
def exchange_pass(d: Ints, a: int, b: int, jobs: Ints, scan: Scan) -> Ints:
    """Return the sequence that inserts each job at its best position, and makes the best exchange after each."""
    tour = new_tour(d, better_order(d, a, b, jobs[:2]))
    begin_tour(d, jobs, scan)
    for k in range(2, jobs.size):
        insert_best(d, a, b, tour, k, jobs[k : k + 1])
        apply_best_exchange(d, a, b, tour, k + 1, scan)
    return tour[1 : jobs.size + 1].copy()
