"""Shortest paths of the Lagrangian relaxation over all arcs between n positions, which are never stored.

A path has a job at each position. It may repeat jobs, but earns a job's multiplier at each visit and pays it only once,
so the shortest path is a lower bound. An arc costs its distance times its position's weight. No path goes i, j, i: a
node has two labels. A sweep labels the nodes step by step, from the start or from the end. Any cost beyond REACH, such
as NONE, stands for no path.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nwfs_lab.shops.line.relaxation.costs import NONE, REACH, Costs
from nwfs_lab.shops.line.relaxation.graph import Graph
from nwfs_lab.support import Ints, Narrow, kernel

BYTES_A_NODE = 64
_WORK = 8_000_000  # arcs between two looks at the clock
_SAMPLED_LAYERS = 12  # from which the number of arcs within a cutoff is estimated
_BUCKETS = 1024  # of that estimate's histogram


class Labels(NamedTuple):
    """The costs of the best ways to each node in one sweep, by [step, job], with the job's own multiplier taken off."""

    best: Ints
    second: Ints  # through another neighbour than the best
    neighbour: Ints  # the job at the step before, on the best way; -1 if there is none


class _Direction(NamedTuple):
    """The arcs as a sweep meets them, from the start or from the end."""

    distances: Ints  # [from, to]
    weights: Ints  # by step
    alive: Narrow  # [step, job]: whether the node has not been ruled out


class _Swept(NamedTuple):
    """The results of a sweep each way, which tell the cost of the best path through any arc."""

    entering: Ints  # [job, predecessor]
    from_start: Ints  # by job: its distance if it goes first
    weights: Ints
    alive: Narrow
    forward: Labels
    backward: Labels


class Dense:
    """All paths of one instance, with the labels of the last sweeps and the nodes that are not yet ruled out.

    `stop()` may end any pass, which then gives None.
    """

    def __init__(self, costs: Costs, stop: Callable[[], bool]) -> None:
        self.costs, self.stop, self.n = costs, stop, costs.n
        n = self.n
        self.leaving = np.ascontiguousarray(costs.d[:n, :n])
        self.entering = np.ascontiguousarray(self.leaving.T)
        self.alive = np.ones((n, n), np.bool_)
        self.forward, self.backward = (Labels(*np.empty((3, n, n), np.int64)) for _ in range(2))
        self.path = np.zeros(n, np.int64)
        self.step = max(1, _WORK // n**2)  # layers between two looks at the clock

    def _sweep(self, multipliers: Ints, labels: Labels, direction: _Direction, first_costs: Ints) -> bool:
        """Fill `labels` in one direction, from each job's cost at step 0. Return False if `stop()` came true first."""
        labels.best[0] = np.where(direction.alive[0], first_costs - multipliers, NONE)
        labels.second[0], labels.neighbour[0] = NONE, -1
        for start in range(1, self.n, self.step):
            if start > 1 and self.stop():
                return False
            _relax(direction, multipliers, labels, start, min(start + self.step, self.n))
        return True

    def shortest(self, multipliers: Ints) -> int | None:
        """Return the bound at these multipliers, or NONE if there is no path. `path` gets the shortest path's jobs."""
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
        """Fill the labels from the start and from the end, and return the bound at these multipliers."""
        bound = self.shortest(multipliers)
        direction = _Direction(self.entering, self.costs.backward_weights, np.ascontiguousarray(self.alive[::-1]))
        if bound is None or not self._sweep(multipliers, self.backward, direction, np.zeros_like(multipliers)):
            return None
        return bound

    def slack(self, multipliers: Ints) -> tuple[int, Ints] | None:
        """Return the bound, and the slack of each arc by [job, successor], where job n is the start and the end.

        An arc's slack is the cost of the best path through it at any position, but for a constant. The lower, the
        better the arc.
        """
        if (bound := self._both_ways(multipliers)) is None:
            return None
        n, d, weights = self.n, self.costs.d, self.costs.weights
        best, after = self.forward.best, self.backward.best
        slack = np.full((n + 1, n + 1), NONE)
        for start in range(1, n, self.step):
            if self.stop():
                return None
            _lower_slack(d, weights, best, after, slack, start, min(start + self.step, n))
        slack[n, :n] = weights[0] * d[n, :n] + after[-1]
        slack[:n, n] = best[-1]
        np.fill_diagonal(slack, 2 * NONE)
        return bound, slack

    def graph(self, multipliers: Ints, cutoff: int, max_arcs: int) -> tuple[Graph, int] | None:
        """Return a graph of all arcs on paths that cost up to some cutoff, and that cutoff.

        The cutoff is the given one, or lower if that takes more than `max_arcs`. A sequence costs the same at any
        multipliers, so the graph has every sequence within it. Nodes that lie beyond the given cutoff are left out for
        good.
        """
        paid = int(multipliers.sum())
        if (bound := self._both_ways(multipliers)) is None:
            return None
        ahead, behind = self.forward.best, self.backward.best[::-1]
        self.alive &= (ahead <= REACH) & (behind <= REACH)
        self.alive &= np.where(self.alive, ahead, 0) + np.where(self.alive, behind, 0) + multipliers + paid <= cutoff
        swept = _Swept(self.entering, self.costs.d[-1], self.costs.weights, self.alive, self.forward, self.backward)

        # Estimate from a few layers how many arcs each cutoff would keep.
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
        """Return the graph of the arcs within the cutoff, or None if they outgrow `room` or `stop()` comes true.

        Like the labels, this cutoff is without the sum of the multipliers, which every path pays.
        """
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
    """Fill the labels of the steps from `start` up to `end`, each from those of the step before."""
    matrix, weights, alive = direction
    best, second, neighbour = labels
    n = len(multipliers)
    # The three parts of each job's label at the present step, before its multiplier is taken off.
    cheapest = np.empty(n, np.int64)
    other = np.empty(n, np.int64)
    source = np.empty(n, np.int64)
    for k in range(start, end):
        weight = weights[k]
        cheapest[:], other[:], source[:] = NONE, NONE, -1
        for i in range(n):
            label, row = best[k - 1, i], matrix[i]
            if label > REACH:
                continue
            # The loop treats all jobs alike, so that it vectorises. Two of them are put right afterwards: job i cannot
            # follow itself, and the job that its best way came from must take its second label.
            back = neighbour[k - 1, i] if neighbour[k - 1, i] >= 0 else i
            at_itself = (cheapest[i], other[i], source[i])
            back_cheapest, back_other, back_source = cheapest[back], other[back], source[back]
            for j in range(n):
                cost, so_far = label + weight * row[j], cheapest[j]
                other[j] = min(other[j], max(cost, so_far))
                source[j] = i if cost < so_far else source[j]
                cheapest[j] = min(so_far, cost)
            cost = second[k - 1, i] + weight * row[back]
            cheapest[back] = min(back_cheapest, cost)
            other[back] = min(back_other, max(cost, back_cheapest))
            source[back] = i if cost < back_cheapest else back_source
            cheapest[i], other[i], source[i] = at_itself
        for j in range(n):
            best[k, j] = cheapest[j] - multipliers[j] if alive[k, j] and cheapest[j] <= REACH else NONE
            second[k, j] = other[j] - multipliers[j] if alive[k, j] and other[j] <= REACH else NONE
            neighbour[k, j] = source[j]


@kernel
def _trace(entering: Ints, weights: Ints, labels: Labels, path: Ints) -> None:
    """Fill `path` with the jobs of the shortest path, by following the forward labels back from the last position."""
    best, second, neighbour = labels
    n = len(path)
    path[n - 1] = best[n - 1].argmin()
    for k in range(n - 1, 0, -1):
        job = path[k]
        barred = path[k + 1] if k + 1 < n else -1
        cheapest = NONE
        for i in range(n):
            ahead = second[k - 1, i] if neighbour[k - 1, i] == job else best[k - 1, i]
            cost = ahead + weights[k] * entering[job, i]
            if cost < cheapest and i != job and i != barred:
                cheapest, path[k - 1] = cost, i


@kernel
def _count_arcs(swept: _Swept, layers: Ints, bound: int, width: int) -> Ints:
    """Return a histogram of the arcs into these layers, by how far the best path through each is above the bound.

    Each bucket is `width` wide, and arcs beyond the last are not counted.
    """
    entering, _, weights, alive, (best, second, neighbour), (after, second_after, follower) = swept
    n, counts = len(weights), np.zeros(_BUCKETS, np.int64)
    for k in layers:
        for j in range(n):
            if not alive[k, j]:
                continue
            for i in range(n):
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
    """Add the layers from `start` up to `end` to the graph, with the arcs whose best path is within the cutoff.

    Return False if the graph has no room. The two rows of `numbers` take turns to hold each job's node in this layer
    and in the last, or -1.
    """
    entering, from_start, weights, alive, (best, second, neighbour), (after, second_after, follower) = swept
    layer, job, memory, first, tail, cost, _ = graph
    n = len(weights)
    for k in range(start, end):
        node = layer[k]
        arc = first[node]
        weight = weights[k]
        back = n - 1 - k  # this layer's step in the sweep from the end
        earlier, current = numbers[(k + 1) % 2], numbers[k % 2]
        current[:] = -1
        for j in range(n):
            if not alive[k, j] or best[k, j] + after[back, j] + multipliers[j] > cutoff:
                continue
            if arc + n > len(tail) or node >= len(job):
                return False
            if k == 0:
                tail[arc], cost[arc] = 0, weight * from_start[j]
                arc += 1
            spare = cutoff - after[back, j]
            labels, row = best[max(k - 1, 0)], entering[j]
            predecessors = n if k else 0  # only the start leads into the first layer
            for i in range(predecessors):
                if labels[i] + weight * row[i] <= spare and i != j and earlier[i] >= 0:
                    ahead = second[k - 1, i] if neighbour[k - 1, i] == j else labels[i]
                    behind = second_after[back, j] if follower[back, j] == i else after[back, j]
                    if ahead <= REACH and behind <= REACH and ahead + weight * row[i] + behind <= cutoff:
                        tail[arc], cost[arc] = earlier[i], weight * row[i]
                        arc += 1
            if arc > first[node]:
                job[node], memory[node], first[node + 1] = j, 0, arc
                current[j] = node
                node += 1
        layer[k + 1] = node
    return True


@kernel
def _lower_slack(leaving: Ints, weights: Ints, best: Ints, after: Ints, slack: Ints, start: int, end: int) -> None:
    """Lower each arc's `slack`, in place, to the cost of the best path that has it at a position in [start, end).

    `best` and `after` are the best labels from the start and from the end, by [step, job].
    """
    n = len(weights)
    for k in range(start, end):
        weight, behind = weights[k], after[n - 1 - k]
        for i in range(n):
            label, row, slack_row = best[k - 1, i], leaving[i], slack[i]
            if label > REACH:
                continue
            for j in range(n):
                slack_row[j] = min(slack_row[j], label + weight * row[j] + behind[j])
