"""Edge assembly crossover (after Nagata and Kobayashi 2013), extended to arcs weighted by position.

A member of the population is an array of successors, in which node n is the start and the end. A child is one parent
with one alternating cycle of the other's arcs. The subtours that this leaves are spliced into the main path, the one
through node n, where they add least. `d` has the arcs' lengths, `near` each node's most promising successors, and a
value is a × makespan + b × total completion time.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.support import Floats, Ints, Narrow, kernel

_CHILDREN = 30  # of two parents, at most
# Rows of a child, by node: its neighbours, the length of the arc out of it, and its place and completion on the main
# path. A parent has the first three.
_SUCCESSOR, _PREDECESSOR, _ARC, _PLACE, _DONE = range(5)
_OFF_PATH, _COUNTED = -1, -2  # the place of a node in a subtour, before and after that has been measured


class Population(NamedTuple):
    """The tours that are being bred, with what measures their diversity."""

    members: Ints  # [member, node]: the node's successor
    values: Ints  # by member
    counts: Narrow  # [node, successor]: how many members have that arc
    entropy: Floats  # of an arc, by that count


@kernel
def _smallest_subtour(successor: Ints, place: Ints) -> tuple[int, int]:
    """Return a node of the smallest subtour, and that subtour's size. All subtours' nodes are marked in `place`."""
    first, smallest = 0, len(place)
    for start in range(len(place)):
        node, size = start, 0
        while place[node] == _OFF_PATH:
            place[node] = _COUNTED
            node = successor[node]
            size += 1
        if 0 < size < smallest:
            first, smallest = start, size
    return first, smallest


@kernel
def _repair(d: Ints, a: int, b: int, near: Ints, child: Ints) -> int:
    """Splice each of the child's subtours into its main path, in place, and return the value of the whole tour.

    The smallest subtour goes first. It is opened at the arc, and put in at the place, that add least.
    """
    successor, predecessor, arc = child[_SUCCESSOR], child[_PREDECESSOR], child[_ARC]
    place, done = child[_PLACE], child[_DONE]
    n = len(d) - 1
    while True:
        place[:] = _OFF_PATH
        node = n
        k = time = total = 0  # of the main path: its jobs, its makespan and its total completion time
        place[n] = done[n] = 0
        while successor[node] != n:
            time += arc[node]
            node = successor[node]
            k += 1
            place[node], done[node] = k, time
            total += time
        if k == n:
            return a * time + b * total

        node, size = _smallest_subtour(successor, place)
        loop = offsets = 0  # the subtour's length, and the sum of its completions when it is opened after `node`
        for _ in range(size):
            offsets += loop
            loop += arc[node]
            node = successor[node]
        cheapest = 2**62
        last = host = -1  # the opened subtour is to end with `last`, and to follow `host`
        for step in range(size):
            head = successor[node]
            offsets += loop - size * arc[node]
            anywhere = last < 0 and step == size - 1  # no candidate successor lies on the main path
            for rank in range(n + 1 if anywhere else near.shape[1]):
                after = rank if anywhere else near[node, rank]
                if place[after] >= 0:
                    before = predecessor[after]
                    delay = d[before, head] + loop - arc[node] + d[node, after] - arc[before]
                    own_completions = size * (done[before] + d[before, head]) + offsets
                    added = (a + b * (k - place[before])) * delay + b * own_completions
                    if added < cheapest:
                        cheapest, last, host = added, node, before
            node = head
        for tail, head in ((last, successor[host]), (host, successor[last])):
            successor[tail], predecessor[head] = head, tail
            arc[tail] = d[tail, head]
        if k + size == n:
            return a * time + b * total + cheapest


@kernel
def _cycle_starts(successors: Ints, other: Ints, predecessor: Ints) -> Ints:
    """Return one node of each cycle that alternates between two parents' arcs, where those differ.

    `successors` and `predecessor` are of the first parent, and `other` has the second one's successors.
    """
    starts = np.empty(successors.size, np.int64)
    seen = np.zeros(successors.size, np.bool_)
    count = 0
    for start in range(successors.size):
        if not seen[start] and successors[start] != other[start]:
            starts[count] = start
            count += 1
            node = start
            while not seen[node]:
                seen[node] = True
                node = predecessor[other[node]]
    return starts[:count]


# It is one piece, since each call within its loops would count references to the arrays that it is passed.
@kernel
def breed(d: Ints, a: int, b: int, near: Ints, population: Population, mates: Ints) -> int:  # noqa: C901
    """Cross each member in `mates` with the next, replace it by its best improving child, and return how many were.

    The best child gains most for the diversity that it costs, which is the entropy of the population's arcs. The
    population is changed in place.
    """
    members, values, counts, entropy = population
    size = len(d)
    parent = np.empty((3, size), np.int64)
    child = np.empty((5, size), np.int64)
    chosen = np.empty(size, np.int64)  # the successors of the best child so far
    improved = 0
    for index in range(mates.size - 1):
        member = mates[index]
        successors, other = members[member], members[mates[index + 1]]
        for node in range(size):
            head = successors[node]
            parent[_SUCCESSOR, node], parent[_PREDECESSOR, head] = head, node
            parent[_ARC, node] = d[node, head]
        starts = _cycle_starts(successors, other, parent[_PREDECESSOR])
        best_score, best_value = 0.0, values[member]
        for trial in range(min(starts.size, _CHILDREN)):
            for row in range(3):
                for node in range(size):
                    child[row, node] = parent[row, node]
            node = starts[(trial + values[mates[index + 1]]) % starts.size]  # any varying offset will do
            while child[_SUCCESSOR, node] != other[node]:
                head = other[node]
                child[_SUCCESSOR, node], child[_PREDECESSOR, head] = head, node
                child[_ARC, node] = d[node, head]
                node = parent[_PREDECESSOR, head]
            value = _repair(d, a, b, near, child)
            if value < values[member]:
                loss = 0.0
                for node in range(size):
                    if child[_SUCCESSOR, node] != successors[node]:
                        old, new = counts[node, successors[node]], counts[node, child[_SUCCESSOR, node]]
                        loss += entropy[old] - entropy[old - 1] + entropy[new] - entropy[new + 1]
                score = (values[member] - value) / max(loss, 1e-9)
                if score > best_score:
                    best_score, best_value = score, value
                    for node in range(size):
                        chosen[node] = child[_SUCCESSOR, node]
        if best_score:
            for node in range(size):
                counts[node, successors[node]] -= 1
                counts[node, chosen[node]] += 1
                successors[node] = chosen[node]
            values[member] = best_value
            improved += 1
    return improved


@kernel
def jobs_of(successor: Ints) -> Ints:
    """Return the sequence of jobs that an array of successors describes. Its last entry is that of the start."""
    jobs = np.empty(successor.size - 1, np.int64)
    node = jobs.size
    for index in range(jobs.size):
        node = jobs[index] = successor[node]
    return jobs
