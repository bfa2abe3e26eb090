"""Proving a makespan optimal by branching on the subtours of assignments (Carpaneto, Dell'Amico and Toth 1995).

A branch costs one shortest path on the arcs that reduced-cost fixing leaves, so small gaps close before CP-SAT would
have built its model. Large ones do not close at all: the caller gives this a number of branches, and then moves on.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.shops.line.anytime import LineSearch, jobs_of
from nwfs_lab.shops.line.proofs.fixing import useful_arcs
from nwfs_lab.support import Ints, kernel, lean_kernel

_FAR = 2**62
_MAX_ARCS_A_JOB = 100
_WORK = 10_000_000  # arcs between two looks at the clock, if each branch met them all
_MAX_DEPTH = 200
# The rows of a level's assignment. A fixed tail keeps its head.
_HEAD, _TAIL, _ARC, _ROW, _COLUMN, _FIXED = range(6)
# A level's progress: its bound, the tail whose arc its present branch leaves out, and how many branches it has left.
_BOUND, _AT, _LEFT = range(3)


class Arcs(NamedTuple):
    first: Ints  # by tail
    head: Ints
    cost: Ints  # reduced by the search's duals
    barred: Ints


def prove_by_subtours(search: LineSearch, branches: int) -> None:
    """Look for a tour shorter than the search's best, and raise the bound to it if the search ends."""
    if search.duals is None or search.over:
        return
    size, base = search.n + 1, search.duals.makespan_bound
    if (useful := useful_arcs(search, _MAX_ARCS_A_JOB * size)) is None:
        return
    tails, heads, costs = useful
    arcs = Arcs(np.searchsorted(tails, np.arange(size + 1)), heads, costs, np.zeros(len(heads), np.int64))
    step = int(np.clip(_WORK // (len(heads) + size**2 // 4), 1, min(branches, 500)))
    levels, progress = np.zeros((_MAX_DEPTH, 6, size), np.int64), np.zeros((_MAX_DEPTH, 3), np.int64)
    scratch, tour = np.zeros((5, size), np.int64), np.full(size, -1)
    depth = _start(arcs, levels[0], progress[0], scratch, search.incumbent - base, tour)
    for _ in range(0, branches, step):
        if tour[0] >= 0:
            search.offer(jobs_of(tour))
        if not 0 <= depth < _MAX_DEPTH - 1 or not search.budget.step():
            break
        depth = _branch(arcs, levels, progress, scratch, depth, search.incumbent - base, tour, step)
    if tour[0] >= 0:
        search.offer(jobs_of(tour))
    search.raise_bound(search.incumbent if depth < 0 else base + int(progress[0, _BOUND]))


@lean_kernel
def _augment(arcs: Arcs, level: Ints, scratch: Ints, free: int, cutoff: int) -> int:
    """Give a free tail a head, by Dijkstra's algorithm. Returns what that adds, or _FAR if it is `cutoff` or more."""
    first, heads, costs, barred = arcs
    distance, by_arc, by_tail, queue, settled = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for node in range(len(distance)):
        distance[node] = _FAR
    tail, reached, waiting, done = free, 0, 0, 0
    while tail >= 0:
        for arc in range(first[tail], first[tail + 1]):
            head = heads[arc]
            total = reached + costs[arc] - level[_ROW, tail] - level[_COLUMN, head]
            owner = level[_TAIL, head]
            if total < min(cutoff, distance[head]) and not barred[arc] and (owner < 0 or not level[_FIXED, owner]):
                if distance[head] == _FAR:
                    queue[waiting], waiting = head, waiting + 1
                distance[head], by_arc[head], by_tail[head] = total, arc, tail
        if not waiting:
            return _FAR
        nearest = 0
        for index in range(1, waiting):
            nearest = index if distance[queue[index]] < distance[queue[nearest]] else nearest
        head, waiting = queue[nearest], waiting - 1
        queue[nearest], settled[done], done = queue[waiting], head, done + 1
        tail, reached = level[_TAIL, head], distance[head]
    level[_ROW, free] += reached
    for index in range(done - 1):
        level[_COLUMN, settled[index]] -= reached - distance[settled[index]]
        level[_ROW, level[_TAIL, settled[index]]] += reached - distance[settled[index]]
    head = settled[done - 1]
    while head >= 0:
        tail, arc = by_tail[head], by_arc[head]
        level[_TAIL, head], level[_ARC, tail], level[_HEAD, tail], head = tail, arc, head, level[_HEAD, tail]
    return reached


@lean_kernel
def _choose(level: Ints, progress: Ints, seen: Ints, tour: Ints) -> bool:
    """Take the subtour with the fewest arcs that are not fixed. False if there is none: `tour` then gets the tour."""
    size, fewest = len(seen), len(seen) + 1
    for node in range(size):
        seen[node] = 0
    for start in range(size):
        node, length, open_ = start, 0, 0
        while not seen[node]:
            seen[node], length, open_, node = 1, length + 1, open_ + 1 - level[_FIXED, node], level[_HEAD, node]
        if length == size:
            for node in range(size):
                tour[node] = level[_HEAD, node]
            return False
        if length and open_ < fewest:
            fewest, progress[_AT], progress[_LEFT] = open_, -1 - start, open_
    return True


@kernel
def _start(arcs: Arcs, level: Ints, progress: Ints, scratch: Ints, gap: int, tour: Ints) -> int:
    """Solve the first assignment. Returns the depth: 0, or -1 if there is nothing to branch on."""
    level[_HEAD], level[_TAIL] = -1, -1
    for tail in range(level.shape[1]):
        added = _augment(arcs, level, scratch, tail, gap - progress[_BOUND])
        if added == _FAR:
            return -1
        progress[_BOUND] += added
    return 0 if _choose(level, progress, scratch[0], tour) else -1


@lean_kernel
def _branch(
    arcs: Arcs, levels: Ints, progress: Ints, scratch: Ints, depth: int, gap: int, tour: Ints, count: int
) -> int:
    """Go on, depth first. Each branch leaves out one arc of a subtour, and fixes those before it. Returns the depth."""
    barred = arcs.barred
    for _ in range(count):
        if not 0 <= depth < len(levels) - 1:
            break
        level, branching, tail = levels[depth], progress[depth], progress[depth, _AT]
        if tail >= 0:  # back from a branch
            barred[level[_ARC, tail]], level[_FIXED, tail] = 0, 1
        if not branching[_LEFT] or branching[_BOUND] >= gap:
            depth -= 1
            continue
        tail = tail if tail >= 0 else -1 - tail
        while level[_FIXED, tail]:
            tail = level[_HEAD, tail]
        branching[_AT], branching[_LEFT], barred[level[_ARC, tail]] = tail, branching[_LEFT] - 1, 1
        child = levels[depth + 1]
        for row in range(6):
            for node in range(level.shape[1]):
                child[row, node] = level[row, node]
        child[_TAIL, level[_HEAD, tail]], child[_HEAD, tail] = -1, -1
        added = _augment(arcs, child, scratch, tail, gap - branching[_BOUND])
        if added < _FAR:
            progress[depth + 1, _BOUND] = branching[_BOUND] + added
            if _choose(child, progress[depth + 1], scratch[0], tour):
                depth += 1
            else:
                gap = branching[_BOUND] + added
    return depth
