"""Proving a makespan optimal by branching on the subtours of assignments (Carpaneto, Dell'Amico and Toth 1995).

A sequence is a travelling salesman's tour through the jobs and a node for the start and end. An assignment gives each
node, as a tail, one head to follow it, and is a lower bound since it may fall into subtours. Costs and bounds here are
reduced, and so count from the search's assignment bound. The gap is how far the best tour is above that. A level is the
assignment at one depth of the search tree.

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
# The rows of a level's assignment, by node: a tail's head and a head's tail, or -1; a tail's arc; the duals of tails
# and of heads; and whether a tail is fixed, so that it keeps its head.
_HEAD, _TAIL, _ARC, _ROW, _COLUMN, _FIXED = range(6)
# A level's progress: its bound, the tail whose arc its present branch leaves out, and how many branches it has left.
# Before its first branch, _AT is -1 less a node of the subtour.
_BOUND, _AT, _LEFT = range(3)


class Arcs(NamedTuple):
    """The arcs that a shorter tour may have, in the order of their tails."""

    first: Ints  # the arcs out of node u are first[u] to first[u + 1]
    head: Ints
    cost: Ints  # reduced by the search's duals
    barred: Ints  # 1 while a branch leaves the arc out


def prove_by_subtours(search: LineSearch, branches: int) -> None:
    """Look for a tour shorter than the search's best, in about so many branches, and raise the search's bound.

    If the tree is searched to its end, the best tour is proven optimal. Otherwise the bound is that of its root.
    """
    if search.duals is None or search.over:
        return
    size, base = search.n + 1, search.duals.makespan_bound
    if (useful := useful_arcs(search, _MAX_ARCS_A_JOB * size)) is None:
        return
    tails, heads, costs = useful
    arcs = Arcs(np.searchsorted(tails, np.arange(size + 1)), heads, costs, np.zeros(len(heads), np.int64))
    step = int(np.clip(_WORK // (len(heads) + size**2 // 4), 1, min(branches, 500)))
    levels = np.zeros((_MAX_DEPTH, 6, size), np.int64)
    progress = np.zeros((_MAX_DEPTH, 3), np.int64)
    scratch = np.zeros((5, size), np.int64)
    tour = np.full(size, -1)  # each node's successor, once a shorter tour is found
    depth = _solve_root(arcs, levels[0], progress[0], scratch, search.incumbent - base, tour)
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
    """Give the tail `free` a head along the cheapest augmenting path, and return what that adds to the assignment.

    The path is found by Dijkstra's algorithm, and the level's assignment and duals are changed in place. If it would
    add `cutoff` or more, return _FAR and change nothing.
    """
    first, heads, costs, barred = arcs
    distance, by_arc, by_tail, queue, settled = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for node in range(len(distance)):
        distance[node] = _FAR
    tail, reached = free, 0
    waiting = done = 0  # the heads in `queue`, and in `settled`
    while tail >= 0:
        for arc in range(first[tail], first[tail + 1]):
            head = heads[arc]
            total = reached + costs[arc] - level[_ROW, tail] - level[_COLUMN, head]
            owner = level[_TAIL, head]
            if total < min(cutoff, distance[head]) and not barred[arc] and (owner < 0 or not level[_FIXED, owner]):
                if distance[head] == _FAR:
                    queue[waiting] = head
                    waiting += 1
                distance[head], by_arc[head], by_tail[head] = total, arc, tail
        if not waiting:
            return _FAR
        nearest = 0
        for index in range(1, waiting):
            nearest = index if distance[queue[index]] < distance[queue[nearest]] else nearest
        head = queue[nearest]
        waiting -= 1
        queue[nearest] = queue[waiting]
        settled[done] = head
        done += 1
        tail, reached = level[_TAIL, head], distance[head]
    # A head with no tail has been reached. Move the duals so that the path to it costs nothing, and assign along it.
    level[_ROW, free] += reached
    for index in range(done - 1):
        level[_COLUMN, settled[index]] -= reached - distance[settled[index]]
        level[_ROW, level[_TAIL, settled[index]]] += reached - distance[settled[index]]
    head = settled[done - 1]
    while head >= 0:
        tail, arc = by_tail[head], by_arc[head]
        displaced = level[_HEAD, tail]
        level[_TAIL, head], level[_ARC, tail], level[_HEAD, tail] = tail, arc, head
        head = displaced
    return reached


@lean_kernel
def _choose_subtour(level: Ints, progress: Ints, seen: Ints, tour: Ints) -> bool:
    """Note in `progress` the level's subtour with the fewest arcs that are not fixed, and return True.

    If the assignment is one whole tour, copy it into `tour` and return False. `seen` is room to work in.
    """
    size, fewest = len(seen), len(seen) + 1
    for node in range(size):
        seen[node] = 0
    for start in range(size):
        node = start
        length = unfixed = 0
        while not seen[node]:
            seen[node] = 1
            length += 1
            unfixed += 1 - level[_FIXED, node]
            node = level[_HEAD, node]
        if length == size:
            for node in range(size):
                tour[node] = level[_HEAD, node]
            return False
        if length and unfixed < fewest:
            fewest = unfixed
            progress[_AT], progress[_LEFT] = -1 - start, unfixed
    return True


@kernel
def _solve_root(arcs: Arcs, level: Ints, progress: Ints, scratch: Ints, gap: int, tour: Ints) -> int:
    """Solve the first assignment into `level`, and return the depth: 0, or -1 if there is nothing to branch on.

    That is so if the assignment fills the gap, or if it is a tour, which `tour` then gets.
    """
    level[_HEAD], level[_TAIL] = -1, -1
    for tail in range(level.shape[1]):
        added = _augment(arcs, level, scratch, tail, gap - progress[_BOUND])
        if added == _FAR:
            return -1
        progress[_BOUND] += added
    return 0 if _choose_subtour(level, progress, scratch[0], tour) else -1


@lean_kernel
def _branch(
    arcs: Arcs, levels: Ints, progress: Ints, scratch: Ints, depth: int, gap: int, tour: Ints, count: int
) -> int:
    """Go on depth first for up to `count` steps, and return the new depth, which is -1 once the tree is exhausted.

    Each branch leaves out one arc of a subtour, and fixes those before it. `tour` gets each shorter tour that is found.
    It also stops at the last of the levels.
    """
    barred = arcs.barred
    for _ in range(count):
        if not 0 <= depth < len(levels) - 1:
            break
        level, branching = levels[depth], progress[depth]
        tail = branching[_AT]
        if tail >= 0:  # back from a branch, whose arc the later ones keep
            barred[level[_ARC, tail]] = 0
            level[_FIXED, tail] = 1
        if not branching[_LEFT] or branching[_BOUND] >= gap:
            depth -= 1
            continue
        tail = tail if tail >= 0 else -1 - tail
        while level[_FIXED, tail]:
            tail = level[_HEAD, tail]
        branching[_AT] = tail
        branching[_LEFT] -= 1
        barred[level[_ARC, tail]] = 1
        child = levels[depth + 1]
        for row in range(6):
            for node in range(level.shape[1]):
                child[row, node] = level[row, node]
        child[_TAIL, level[_HEAD, tail]], child[_HEAD, tail] = -1, -1
        added = _augment(arcs, child, scratch, tail, gap - branching[_BOUND])
        if added < _FAR:
            progress[depth + 1, _BOUND] = branching[_BOUND] + added
            if _choose_subtour(child, progress[depth + 1], scratch[0], tour):
                depth += 1
            else:
                gap = branching[_BOUND] + added
    return depth
