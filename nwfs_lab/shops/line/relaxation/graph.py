"""The arcs that are left in the Lagrangian relaxation, shortest paths on them, and the filter that removes more.

A sequence is a path through layers, with a node for a job at a position or time. A job may have several nodes in a
layer: see ng_sets.py. A path may repeat jobs, but earns a job's multiplier at each visit and pays it only once, so the
shortest path is a lower bound. No path goes i, j, i: a node's label has its best cost, and its best through another
neighbouring job. Any cost beyond REACH, such as NONE, stands for no path.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.shops.line.relaxation.costs import NONE, REACH
from nwfs_lab.support import Ints, Narrow, kernel, lean_kernel

# Columns of a node's label: the least cost, the least by way of another neighbouring job, the neighbouring job of the
# least, and the node's own job. The first two are 0 and 1, so whether the best is barred tells which column to read.
BEST, SECOND, NEIGHBOUR, OWN_JOB = range(4)
_U = np.uint64  # an unsigned index spares numba's test for negative ones


class Graph(NamedTuple):
    """A layered graph, with its arcs listed by head.

    Node 0 is the start. Nodes are in the order of layers, then of jobs, and have one arc at most to each job.
    """

    layer: Ints  # the nodes of layer k are layer[k] to layer[k + 1]
    job: Narrow  # by node
    memory: Ints  # by node: a bit for each job of its ng-set that it bars
    first: Narrow  # the arcs into node v are first[v] to first[v + 1]
    tail: Narrow  # by arc
    cost: Ints  # by arc, without multipliers
    first_end: int  # a path may end in this layer, or in any later one

    @classmethod
    def with_room(cls, n: int, layers: int, first_end: int, nodes: int, arcs: int) -> "Graph":
        """Return a graph for n jobs that has only its start, and room for so many layers, nodes and arcs."""
        graph = cls(
            layer=np.ones(layers + 1, np.int64),
            job=np.empty(nodes, np.int32),
            memory=np.empty(nodes, np.int64),
            first=np.empty(nodes + 1, np.int32),
            tail=np.empty(arcs, np.int32),
            cost=np.empty(arcs, np.int64),
            first_end=first_end,
        )
        graph.job[0], graph.memory[0] = n, 0
        graph.first[:2] = 0
        return graph

    def trimmed(self) -> "Graph":
        """Return the graph without its unused room, as views of the same arrays."""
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
        """The number of arcs, once the graph is trimmed."""
        return len(self.tail)


class Tolls(NamedTuple):
    """What cuts have added to the costs of a graph's arcs: see cluster_cuts.py."""

    visits: Ints  # [row of cuts, job]: a charge for each visit
    entries: Ints  # [row of cuts, cluster]: a bonus, for that cluster and all those around it


class Sparse:
    """The paths of one stored graph, with the labels from the start and the shortest path that were last found."""

    def __init__(self, graph: Graph, tolls: Tolls | None = None) -> None:
        self.graph, self.tolls = graph, tolls
        self.forward = np.empty((len(graph.job), 4), np.int64)
        self.path = self.nodes = self._trace = np.zeros(len(graph.layer) - 1, np.int64)

    def shortest(self, multipliers: Ints) -> int:
        """Return the bound at these multipliers, or NONE if there is no path.

        `nodes` and `path` get the shortest path's nodes and jobs, and `forward` the labels from the start.
        """
        cheapest, start = _forward(self.graph, multipliers, self.forward, self._trace)
        self.nodes = self._trace[start:]
        self.path = self.graph.job[self.nodes].astype(np.int64)
        return cheapest + int(multipliers.sum()) if cheapest <= REACH else NONE

    def backward(self, multipliers: Ints) -> Ints:
        """Return the labels of the way from each node to the end, with the node's own multiplier taken off."""
        labels = np.empty_like(self.forward)
        _backward(self.graph, multipliers, labels)
        return labels

    def copy(self) -> "Sparse":
        """Return a copy with arrays of its own, which hold no room for arcs that were filtered out."""
        arrays = [np.array(part) for part in self.graph[:-1]]
        return Sparse(Graph._make((*arrays, self.graph.first_end)), self.tolls)

    def filtered(self, multipliers: Ints, cutoff: int) -> "Sparse":
        """Return the graph without the arcs whose best path costs more than the cutoff.

        A sequence costs the same at any multipliers, so none within the cutoff is lost. The result takes over this
        graph's arrays, so this one must not be used again.
        """
        self.shortest(multipliers)
        _filter(self.graph, self.forward, self.backward(multipliers), cutoff - int(multipliers.sum()))
        return Sparse(self.graph.trimmed(), self.tolls)


@lean_kernel
def _forward(graph: Graph, multipliers: Ints, labels: Ints, path: Ints) -> tuple[int, int]:
    """Fill `labels` with the ways from the start, and the end of `path` with the nodes of the shortest path.

    Return that path's cost, less the multipliers that it earns, and the index in `path` at which it starts.
    """
    layer, job, _, first, tail, cost, first_end = graph
    labels[0, BEST], labels[0, SECOND], labels[0, NEIGHBOUR], labels[0, OWN_JOB] = 0, NONE, -1, job[0]
    for node in range(1, len(job)):
        head_job = job[node]
        cheapest, other, source = NONE, NONE, -1
        for arc in range(first[node], first[node + 1]):
            u = _U(tail[_U(arc)])
            total = labels[u, _U(labels[u, NEIGHBOUR] == head_job)] + cost[_U(arc)]
            tail_job = labels[u, OWN_JOB]
            # Which way these go cannot be foreseen, so they are written to need no branch.
            other = min(other, max(total, cheapest)) if tail_job != source else other
            source = tail_job if total < cheapest else source
            cheapest = min(cheapest, total)
        labels[node, BEST] = cheapest - multipliers[head_job] if cheapest <= REACH else NONE
        labels[node, SECOND] = other - multipliers[head_job] if other <= REACH else NONE
        labels[node, NEIGHBOUR], labels[node, OWN_JOB] = source, head_job

    # Trace the path back from the best of the nodes at which it may end.
    start = len(path)
    shortest, node = NONE, 0
    for last in range(layer[first_end], len(job)):
        if labels[last, BEST] < shortest:
            shortest, node = labels[last, BEST], last
    while node:
        barred = job[path[start]] if start < len(path) else -1  # the job after this node cannot be the one before it
        start -= 1
        path[start] = node
        cheapest, before = NONE, 0
        for arc in range(first[node], first[node + 1]):
            u = tail[arc]
            total = labels[u, _U(labels[u, NEIGHBOUR] == job[node])] + cost[arc]
            if total < cheapest and job[u] != barred:
                cheapest, before = total, u
        node = before
    return shortest, start


@lean_kernel
def _backward(graph: Graph, multipliers: Ints, labels: Ints) -> None:
    """Fill `labels` with the ways from each node to the end, less the multipliers earned there and on the way."""
    layer, job, _, first, tail, cost, first_end = graph
    for node in range(len(job)):
        labels[node, BEST] = 0 if node >= layer[first_end] else NONE
        labels[node, SECOND], labels[node, NEIGHBOUR] = NONE, -1
    for node in range(len(job) - 1, 0, -1):
        head_job = job[node]
        for which in range(2):
            labels[node, which] = labels[node, which] - multipliers[head_job] if labels[node, which] <= REACH else NONE
        if labels[node, BEST] > REACH:
            continue
        for arc in range(first[node], first[node + 1]):
            u = tail[arc]
            total = labels[node, _U(labels[node, NEIGHBOUR] == job[u])] + cost[arc]
            if total < labels[u, BEST]:
                labels[u, SECOND] = labels[u, BEST]
                labels[u, BEST], labels[u, NEIGHBOUR] = total, head_job
            else:
                labels[u, SECOND] = min(labels[u, SECOND], total)


@kernel
def _filter(graph: Graph, forward: Ints, backward: Ints, cutoff: int) -> None:
    """Drop the arcs whose best path, by these labels, costs more than the cutoff, and the nodes left with no way in.

    It works in place: what is kept moves to the front of the graph's arrays.
    """
    layer, job, memory, first, tail, cost, _ = graph
    numbers = np.full(len(job), -1, np.int32)  # each old node's new number
    old_job = job.copy()
    numbers[0] = 0
    kept, arcs = 1, 0  # the nodes and arcs that are kept so far
    old_node, old_arc = 1, 0  # where the next layer's nodes and the next node's arcs begin in the old graph
    for k in range(len(layer) - 1):
        for node in range(old_node, layer[k + 1]):
            head_job = old_job[node]
            arcs_before = arcs
            old_end = first[node + 1]
            for arc in range(old_arc, old_end):
                u = tail[arc]
                ahead = forward[u, _U(forward[u, NEIGHBOUR] == head_job)]
                behind = backward[node, _U(backward[node, NEIGHBOUR] == old_job[u])]
                if numbers[u] >= 0 and ahead <= REACH and behind <= REACH and ahead + cost[arc] + behind <= cutoff:
                    tail[arcs], cost[arcs] = numbers[u], cost[arc]
                    arcs += 1
            old_arc = old_end
            if arcs > arcs_before:
                numbers[node] = kept
                job[kept], memory[kept], first[kept + 1] = head_job, memory[node], arcs
                kept += 1
        old_node = layer[k + 1]
        layer[k + 1] = kept
