"""The arcs that are left, and shortest paths on them. A job may have several nodes in a layer: see ng_sets.py."""

from typing import NamedTuple

import numpy as np

from nwfs_lab.shops.line.relaxation.costs import NONE, REACH
from nwfs_lab.support import Ints, Narrow, kernel, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones


class Graph(NamedTuple):
    """Node 0 is the start. Nodes are in the order of layers, then of jobs, and have one arc at most to each job."""

    layer: Ints  # the nodes of layer k are layer[k] to layer[k + 1]
    job: Narrow
    memory: Ints
    first: Narrow  # the arcs into node v are first[v] to first[v + 1]
    tail: Narrow
    cost: Ints
    first_end: int  # a path may end in this layer, or in any later one

    @classmethod
    def with_room(cls, n: int, layers: int, first_end: int, nodes: int, arcs: int) -> "Graph":
        graph = cls(
            np.ones(layers + 1, np.int64), np.empty(nodes, np.int32), np.empty(nodes, np.int64),
            np.empty(nodes + 1, np.int32), np.empty(arcs, np.int32), np.empty(arcs, np.int64), first_end,
        )  # fmt: skip
        graph.job[0], graph.memory[0], graph.first[:2] = n, 0, 0
        return graph

    def trimmed(self) -> "Graph":
        nodes = self.layer[-1]
        arcs = self.first[nodes]
        return Graph(
            self.layer,
            self.job[:nodes],
            self.memory[:nodes],
            self.first[: nodes + 1],
            self.tail[:arcs],
            self.cost[:arcs],
            self.first_end,
        )

    @property
    def arcs(self) -> int:
        return len(self.tail)


class Tolls(NamedTuple):
    """What cuts have added to the costs of a graph's arcs: see cluster_cuts.py."""

    visits: Ints  # [row of cuts, job]
    entries: Ints  # [row of cuts, cluster]: a bonus, for that cluster and all those around it


class Sparse:
    """Shortest paths on a graph. Labels are rows (best, second best, the best's neighbouring job, own job)."""

    def __init__(self, graph: Graph, tolls: Tolls | None = None) -> None:
        self.graph, self.tolls = graph, tolls
        self.forward = np.empty((len(graph.job), 4), np.int64)
        self.path = self.nodes = self._trace = np.zeros(len(graph.layer) - 1, np.int64)

    def shortest(self, multipliers: Ints) -> int:
        """The bound at these multipliers, or NONE if there is no path. `nodes` and `path` get its nodes and jobs."""
        cheapest, start = _forward(self.graph, multipliers, self.forward, self._trace)
        self.nodes = self._trace[start:]
        self.path = self.graph.job[self.nodes].astype(np.int64)
        return cheapest + int(multipliers.sum()) if cheapest <= REACH else NONE

    def backward(self, multipliers: Ints) -> Ints:
        """The labels of the way from each node to the end, with its own multiplier taken off."""
        labels = np.empty_like(self.forward)
        _backward(self.graph, multipliers, labels)
        return labels

    def copy(self) -> "Sparse":
        """It holds no room for arcs that were filtered out."""
        arrays = [np.array(part) for part in self.graph[:-1]]
        return Sparse(Graph._make((*arrays, self.graph.first_end)), self.tolls)

    def filtered(self, multipliers: Ints, cutoff: int) -> "Sparse":
        """Without the arcs whose best path costs more than the cutoff. This one is spent."""
        self.shortest(multipliers)
        _filter(self.graph, self.forward, self.backward(multipliers), cutoff - int(multipliers.sum()))
        return Sparse(self.graph.trimmed(), self.tolls)


@lean_kernel
def _forward(graph: Graph, multipliers: Ints, labels: Ints, path: Ints) -> tuple[int, int]:
    """The cost of the shortest path, and where its nodes start in `path`: they fill it to the end."""
    layer, job, _, first, tail, cost, first_end = graph
    labels[0, 0], labels[0, 1], labels[0, 2], labels[0, 3] = 0, NONE, -1, job[0]
    for node in range(1, len(job)):
        head_job, cheapest, other, source = job[node], NONE, NONE, -1
        for arc in range(first[node], first[node + 1]):
            u = _U(tail[_U(arc)])
            total, tail_job = labels[u, _U(labels[u, 2] == head_job)] + cost[_U(arc)], labels[u, 3]
            # Which way these go cannot be foreseen, so they are written to need no branch.
            other = min(other, max(total, cheapest)) if tail_job != source else other
            source = tail_job if total < cheapest else source
            cheapest = min(cheapest, total)
        labels[node, 0] = cheapest - multipliers[head_job] if cheapest <= REACH else NONE
        labels[node, 1] = other - multipliers[head_job] if other <= REACH else NONE
        labels[node, 2], labels[node, 3] = source, head_job

    start, shortest, node = len(path), NONE, 0
    for last in range(layer[first_end], len(job)):
        if labels[last, 0] < shortest:
            shortest, node = labels[last, 0], last
    while node:
        barred, start = job[path[start]] if start < len(path) else -1, start - 1
        path[start], cheapest, before = node, NONE, 0
        for arc in range(first[node], first[node + 1]):
            u = tail[arc]
            total = labels[u, _U(labels[u, 2] == job[node])] + cost[arc]
            if total < cheapest and job[u] != barred:
                cheapest, before = total, u
        node = before
    return shortest, start


@lean_kernel
def _backward(graph: Graph, multipliers: Ints, labels: Ints) -> None:
    layer, job, _, first, tail, cost, first_end = graph
    for node in range(len(job)):
        labels[node, 0], labels[node, 1], labels[node, 2] = 0 if node >= layer[first_end] else NONE, NONE, -1
    for node in range(len(job) - 1, 0, -1):
        head_job = job[node]
        for which in range(2):
            labels[node, which] = labels[node, which] - multipliers[head_job] if labels[node, which] <= REACH else NONE
        for arc in range(first[node], first[node + 1] if labels[node, 0] <= REACH else 0):
            u = tail[arc]
            total = labels[node, _U(labels[node, 2] == job[u])] + cost[arc]
            if total < labels[u, 0]:
                labels[u, 0], labels[u, 1], labels[u, 2] = total, labels[u, 0], head_job
            else:
                labels[u, 1] = min(labels[u, 1], total)


@kernel
def _filter(graph: Graph, forward: Ints, backward: Ints, cutoff: int) -> None:
    """In place: what is kept moves to the front."""
    layer, job, memory, first, tail, cost, _ = graph
    numbers, jobs = np.full(len(job), -1, np.int32), job.copy()
    numbers[0], kept, arcs, begin, old = 0, 1, 0, 0, 1
    for k in range(len(layer) - 1):
        for node in range(old, layer[k + 1]):
            head_job, start, end = jobs[node], arcs, first[node + 1]
            for arc in range(begin, end):
                u = tail[arc]
                ahead, behind = (
                    forward[u, _U(forward[u, 2] == head_job)],
                    backward[node, _U(backward[node, 2] == jobs[u])],
                )
                if numbers[u] >= 0 and ahead <= REACH and behind <= REACH and ahead + cost[arc] + behind <= cutoff:
                    tail[arcs], cost[arcs] = numbers[u], cost[arc]
                    arcs += 1
            begin = end
            if arcs > start:
                numbers[node], job[kept], memory[kept], first[kept + 1] = kept, head_job, memory[node], arcs
                kept += 1
        old, layer[k + 1] = layer[k + 1], kept
