"""Edge assembly crossover (after Nagata and Kobayashi 2013), extended to arcs weighted by position.

A member of the population is an array of successors. A child is one parent with one alternating cycle of the other's
arcs; the subtours that this leaves are spliced into the main path where they add least.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.support import Floats, Ints, Narrow, kernel

_CHILDREN = 30
_OFF_PATH, _COUNTED = -1, -2


class Population(NamedTuple):
    members: Ints
    values: Ints
    counts: Narrow  # of the members that have each arc
    entropy: Floats  # of an arc, by that count


@kernel
def _smallest_subtour(successor: Ints, place: Ints) -> tuple[int, int]:
    first, smallest = 0, len(place)
    for start in range(len(place)):
        node, size = start, 0
        while place[node] == _OFF_PATH:
            place[node] = _COUNTED
            node, size = successor[node], size + 1
        if 0 < size < smallest:
            first, smallest = start, size
    return first, smallest


@kernel
def _repair(d: Ints, a: int, b: int, near: Ints, child: Ints) -> int:
    """Splice in every subtour, and return the value of the tour."""
    successor, predecessor, arc, place, done = child[0], child[1], child[2], child[3], child[4]
    n = len(d) - 1
    while True:
        place[:] = _OFF_PATH
        node, k, time, total = n, 0, 0, 0
        place[n] = done[n] = 0
        while successor[node] != n:
            time, node, k = time + arc[node], successor[node], k + 1
            place[node], done[node] = k, time
            total += time
        if k == n:
            return a * time + b * total

        node, size = _smallest_subtour(successor, place)
        loop = offsets = 0  # the subtour's length, and the sum of its completions when it is opened after `node`
        for _ in range(size):
            offsets, loop, node = offsets + loop, loop + arc[node], successor[node]
        cheapest, last, host = 2**62, -1, -1
        for step in range(size):
            head = successor[node]
            offsets += loop - size * arc[node]
            anywhere = last < 0 and step == size - 1  # no candidate successor lies on the main path
            for rank in range(n + 1 if anywhere else near.shape[1]):
                after = rank if anywhere else near[node, rank]
                if place[after] >= 0:
                    before = predecessor[after]
                    delay = d[before, head] + loop - arc[node] + d[node, after] - arc[before]
                    added = (a + b * (k - place[before])) * delay + b * (
                        size * (done[before] + d[before, head]) + offsets
                    )
                    if added < cheapest:
                        cheapest, last, host = added, node, before
            node = head
        for tail, head in ((last, successor[host]), (host, successor[last])):
            successor[tail], predecessor[head], arc[tail] = head, tail, d[tail, head]
        if k + size == n:
            return a * time + b * total + cheapest


@kernel
def _cycle_starts(successors: Ints, other: Ints, predecessor: Ints) -> Ints:
    """One node of each cycle that alternates between the other parent's arcs and this one's."""
    starts, seen, count = np.empty(successors.size, np.int64), np.zeros(successors.size, np.bool_), 0
    for start in range(successors.size):
        if not seen[start] and successors[start] != other[start]:
            starts[count], count, node = start, count + 1, start
            while not seen[node]:
                seen[node] = True
                node = predecessor[other[node]]
    return starts[:count]


@kernel
def breed(d: Ints, a: int, b: int, near: Ints, population: Population, mates: Ints) -> int:
    """Cross each of `mates` with the next, and replace it by its best improving child. Returns how many improved.

    The best child gains most for the diversity it costs.
    """
    members, values, counts, entropy = population
    size = len(d)
    parent, child, chosen = np.empty((3, size), np.int64), np.empty((5, size), np.int64), np.empty(size, np.int64)
    improved = 0
    for index in range(mates.size - 1):
        member = mates[index]
        successors, other = members[member], members[mates[index + 1]]
        for node in range(size):
            parent[0, node], parent[1, successors[node]], parent[2, node] = (
                successors[node],
                node,
                d[node, successors[node]],
            )
        starts = _cycle_starts(successors, other, parent[1])
        best_score, best_value = 0.0, values[member]
        for trial in range(min(starts.size, _CHILDREN)):
            for row in range(3):
                for node in range(size):
                    child[row, node] = parent[row, node]
            node = starts[(trial + values[mates[index + 1]]) % starts.size]  # any varying offset will do
            while child[0, node] != other[node]:
                child[0, node], child[1, other[node]], child[2, node] = other[node], node, d[node, other[node]]
                node = parent[1, other[node]]
            value = _repair(d, a, b, near, child)
            if value < values[member]:
                loss = 0.0
                for node in range(size):
                    if child[0, node] != successors[node]:
                        old, new = counts[node, successors[node]], counts[node, child[0, node]]
                        loss += entropy[old] - entropy[old - 1] + entropy[new] - entropy[new + 1]
                score = (values[member] - value) / max(loss, 1e-9)
                if score > best_score:
                    best_score, best_value = score, value
                    for node in range(size):
                        chosen[node] = child[0, node]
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
    jobs = np.empty(successor.size - 1, np.int64)
    node = jobs.size
    for index in range(jobs.size):
        node = jobs[index] = successor[node]
    return jobs
