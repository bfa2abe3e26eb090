"""Shortest paths over all arcs, which are never stored. No path goes i, j, i: a node has two labels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nwfs_lab.shops.line.relaxation.costs import NONE, REACH, Costs
from nwfs_lab.shops.line.relaxation.graph import Graph
from nwfs_lab.support import Ints, Narrow, kernel

BYTES_A_NODE = 64
_WORK = 8_000_000  # arcs between two looks at the clock
_SAMPLED_LAYERS = 12
_BUCKETS = 1024


class Labels(NamedTuple):
    """By [step, job], with the job's own multiplier taken off."""

    best: Ints
    second: Ints  # through another neighbour than the best
    neighbour: Ints


class _Direction(NamedTuple):
    """The arcs as a sweep meets them, from the start or from the end."""

    distances: Ints  # [from, to]
    weights: Ints  # by step
    alive: Narrow  # [step, job]


class _Swept(NamedTuple):
    """What tells the cost of the best path through any arc."""

    entering: Ints  # [job, predecessor]
    from_start: Ints
    weights: Ints
    alive: Narrow
    forward: Labels
    backward: Labels


class Dense:
    """`stop()` may end any pass, which then gives None."""

    def __init__(self, costs: Costs, stop: Callable[[], bool]) -> None:
        self.costs, self.stop, self.n = costs, stop, costs.n
        n = self.n
        self.leaving = np.ascontiguousarray(costs.d[:n, :n])
        self.entering = np.ascontiguousarray(self.leaving.T)
        self.alive = np.ones((n, n), np.bool_)
        self.forward, self.backward = (Labels(*np.empty((3, n, n), np.int64)) for _ in range(2))
        self.path = np.zeros(n, np.int64)
        self.step = max(1, _WORK // n**2)

    def _sweep(self, multipliers: Ints, labels: Labels, direction: _Direction, first_costs: Ints) -> bool:
        labels.best[0] = np.where(direction.alive[0], first_costs - multipliers, NONE)
        labels.second[0], labels.neighbour[0] = NONE, -1
        for start in range(1, self.n, self.step):
            if start > 1 and self.stop():
                return False
            _relax(direction, multipliers, labels, start, min(start + self.step, self.n))
        return True

    def shortest(self, multipliers: Ints) -> int | None:
        """The bound at these multipliers. `path` gets the path's jobs."""
        weights = self.costs.weights
        direction = _Direction(self.leaving, weights, self.alive)
        if not self._sweep(multipliers, self.forward, direction, weights[0] * self.costs.d[-1, :-1]):
            return None
        cheapest = int(self.forward.best[-1].min())
        if cheapest > REACH:
            return NONE
        _trace(self.entering, weights, self.forward, self.path)
        return cheapest + int(multipliers.sum())

    def _both_ways(self, multipliers: Ints) -> int | None:
        bound = self.shortest(multipliers)
        direction = _Direction(self.entering, self.costs.backward_weights, np.ascontiguousarray(self.alive[::-1]))
        if bound is None or not self._sweep(multipliers, self.backward, direction, 0 * multipliers):
            return None
        return bound

    def slack(self, multipliers: Ints) -> tuple[int, Ints] | None:
        """The bound, and how good each arc is."""
        if (bound := self._both_ways(multipliers)) is None:
            return None
        n, d, weights = self.n, self.costs.d, self.costs.weights
        best, after = self.forward.best, self.backward.best
        slack = np.full((n + 1, n + 1), NONE)
        for start in range(1, n, self.step):
            if self.stop():
                return None
            _slack(d, weights, best, after, slack, start, min(start + self.step, n))
        slack[n, :n] = weights[0] * d[n, :n] + after[-1]
        slack[:n, n] = best[-1]
        np.fill_diagonal(slack, 2 * NONE)
        return bound, slack

    def graph(self, multipliers: Ints, cutoff: int, max_arcs: int) -> tuple[Graph, int] | None:
        """All arcs on paths that cost up to some cutoff, and that cutoff.

        The cutoff is the given one, or lower if that takes more than `max_arcs`. Nodes that lie beyond the given one
        are left out for good.
        """
        paid = int(multipliers.sum())
        if (bound := self._both_ways(multipliers)) is None:
            return None
        ahead, behind = self.forward.best, self.backward.best[::-1]
        self.alive &= (ahead <= REACH) & (behind <= REACH)
        self.alive &= np.where(self.alive, ahead, 0) + np.where(self.alive, behind, 0) + multipliers + paid <= cutoff
        swept = _Swept(self.entering, self.costs.d[-1], self.costs.weights, self.alive, self.forward, self.backward)

        width = max(cutoff - bound, 0) // _BUCKETS + 1
        layers = np.unique(np.linspace(1, self.n - 1, _SAMPLED_LAYERS).astype(np.int64))
        counts = _count_arcs(swept, layers, bound - paid, width).cumsum() * (self.n / len(layers))
        if counts[-1] > 0.8 * max_arcs:
            cutoff = min(cutoff, bound + width * int(np.searchsorted(counts, 0.8 * max_arcs)) - 1)
        room = int(min(max_arcs, 2 * counts[-1] + 4 * self.n**2))
        while True:
            if built := self._build(swept, multipliers, cutoff - paid, room):
                return built, cutoff
            if self.stop():
                return None
            cutoff = bound + (cutoff - bound) * 2 // 3 - 1

    def _build(self, swept: _Swept, multipliers: Ints, cutoff: int, room: int) -> Graph | None:
        n = self.n
        graph = Graph.with_room(n, n, n - 1, min(n * n, room + n) + 1, room + n)
        numbers = np.full((2, n), -1, np.int64)
        for start in range(0, n, self.step):
            if start and self.stop():
                return None
            if not _add_layers(swept, multipliers, cutoff, graph, numbers, start, min(start + self.step, n)):
                return None
        return graph.trimmed()


@kernel
def _relax(direction: _Direction, multipliers: Ints, labels: Labels, start: int, end: int) -> None:
    (matrix, weights, alive), (best, second, neighbour) = direction, labels
    n = len(multipliers)
    cheapest, other, source = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for k in range(start, end):
        weight = weights[k]
        cheapest[:], other[:], source[:] = NONE, NONE, -1
        for i in range(n):
            label, row = best[k - 1, i], matrix[i]
            if label > REACH:
                continue
            # The loop treats all jobs alike, so that it vectorises. Two of them are put right afterwards.
            back = neighbour[k - 1, i] if neighbour[k - 1, i] >= 0 else i
            at_itself, at_back = (cheapest[i], other[i], source[i]), (cheapest[back], other[back], source[back])
            for j in range(n):
                cost, so_far = label + weight * row[j], cheapest[j]
                other[j] = min(other[j], max(cost, so_far))
                source[j] = i if cost < so_far else source[j]
                cheapest[j] = min(so_far, cost)
            cost = second[k - 1, i] + weight * row[back]
            cheapest[back], other[back] = min(at_back[0], cost), min(at_back[1], max(cost, at_back[0]))
            source[back] = i if cost < at_back[0] else at_back[2]
            cheapest[i], other[i], source[i] = at_itself
        for j in range(n):
            best[k, j] = cheapest[j] - multipliers[j] if alive[k, j] and cheapest[j] <= REACH else NONE
            second[k, j] = other[j] - multipliers[j] if alive[k, j] and other[j] <= REACH else NONE
            neighbour[k, j] = source[j]


@kernel
def _trace(entering: Ints, weights: Ints, labels: Labels, path: Ints) -> None:
    best, second, neighbour = labels
    n = len(path)
    path[n - 1] = best[n - 1].argmin()
    for k in range(n - 1, 0, -1):
        job, barred, cheapest = path[k], path[k + 1] if k + 1 < n else -1, NONE
        for i in range(n):
            cost = (second[k - 1, i] if neighbour[k - 1, i] == job else best[k - 1, i]) + weights[k] * entering[job, i]
            if cost < cheapest and i != job and i != barred:
                cheapest, path[k - 1] = cost, i


@kernel
def _count_arcs(swept: _Swept, layers: Ints, bound: int, width: int) -> Ints:
    """A histogram of the best path through each arc into these layers."""
    entering, _, weights, alive, (best, second, neighbour), (after, second_after, follower) = swept
    n, counts = len(weights), np.zeros(_BUCKETS, np.int64)
    for k in layers:
        for j in range(n):
            for i in range(n if alive[k, j] else 0):
                ahead = second[k - 1, i] if neighbour[k - 1, i] == j else best[k - 1, i]
                behind = second_after[n - 1 - k, j] if follower[n - 1 - k, j] == i else after[n - 1 - k, j]
                if i != j and ahead <= REACH and behind <= REACH:
                    excess = max(ahead + weights[k] * entering[j, i] + behind - bound, 0)
                    if excess < width * _BUCKETS:
                        counts[excess // width] += 1
    return counts


@kernel
def _add_layers(
    swept: _Swept, multipliers: Ints, cutoff: int, graph: Graph, numbers: Ints, start: int, end: int
) -> bool:
    """False if the graph has no room. `numbers` has the nodes of this layer and the last, by job."""
    entering, from_start, weights, alive, (best, second, neighbour), (after, second_after, follower) = swept
    layer, job, memory, first, tail, cost, _ = graph
    n = len(weights)
    for k in range(start, end):
        node, weight, back = layer[k], weights[k], n - 1 - k
        arc, earlier, current = first[node], numbers[(k + 1) % 2], numbers[k % 2]
        current[:] = -1
        for j in range(n):
            if not alive[k, j] or best[k, j] + after[back, j] + multipliers[j] > cutoff:
                continue
            if arc + n > len(tail) or node >= len(job):
                return False
            if k == 0:
                tail[arc], cost[arc] = 0, weight * from_start[j]
                arc += 1
            spare, labels, row = cutoff - after[back, j], best[max(k - 1, 0)], entering[j]
            for i in range(n if k else 0):
                if labels[i] + weight * row[i] <= spare and i != j and earlier[i] >= 0:
                    ahead = second[k - 1, i] if neighbour[k - 1, i] == j else labels[i]
                    behind = second_after[back, j] if follower[back, j] == i else after[back, j]
                    if ahead <= REACH and behind <= REACH and ahead + weight * row[i] + behind <= cutoff:
                        tail[arc], cost[arc] = earlier[i], weight * row[i]
                        arc += 1
            if arc > first[node]:
                job[node], memory[node], current[j], first[node + 1] = j, 0, node, arc
                node += 1
        layer[k + 1] = node
    return True


@kernel
def _slack(leaving: Ints, weights: Ints, best: Ints, after: Ints, slack: Ints, start: int, end: int) -> None:
    n = len(weights)
    for k in range(start, end):
        weight, behind = weights[k], after[n - 1 - k]
        for i in range(n):
            label, row, slack_row = best[k - 1, i], leaving[i], slack[i]
            for j in range(n if label <= REACH else 0):
                slack_row[j] = min(slack_row[j], label + weight * row[j] + behind[j])
