"""ng-routes (Baldacci, Mingozzi and Roberti 2011), with ng-sets that grow where the shortest paths have cycles.

A job's ng-set has the jobs that a path may remember there. A path may not repeat a job for as long as every arc since
has carried the memory of it. Only the arcs of a cycle that was seen do so, which splits far fewer nodes than if all
arcs into its jobs did. A node's `memory` has a bit for each member of its job's ng-set, and says which are barred.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nwfs_lab.shops.line.relaxation.costs import NONE, REACH
from nwfs_lab.shops.line.relaxation.graph import Graph, Sparse
from nwfs_lab.support import Ints, Narrow, kernel

MAX_SET_SIZE = 62
_LONGEST = 50  # jobs in a cycle
_WORK = 200_000  # arcs between two looks at the clock
_SLOTS = 1 << 16  # for the nodes of one job in one layer


class _Rules(NamedTuple):
    members: Narrow  # [job, bit]
    bit: Narrow  # [job, other job]; -1 outside the job's ng-set
    carried: Ints  # for each arc, the bits of its head that it passes on


class _Draft(NamedTuple):
    """A graph that is being split. The new nodes of old node u are copies[starts[u]] to copies[starts[u + 1]]."""

    graph: Graph
    labels: Ints
    starts: Ints
    copies: Narrow
    slots: Narrow  # a hash table of memories, whose entries from earlier groups count as empty
    ends: Narrow  # of each arc into one group: its tail, its head, and the old arc that it copies


class NgSets:
    def __init__(self, n: int) -> None:
        self.n = n
        self.clear()

    def clear(self) -> None:
        """Only for a graph that has not been split."""
        n, self.rounds = self.n, 0
        self.rules = _Rules(
            np.zeros((n + 1, MAX_SET_SIZE), np.int32),
            np.full((n + 1, n + 1), -1, np.int8),
            np.zeros((n + 1, n + 1), np.int64),
        )
        self.sizes = np.zeros(n + 1, np.int64)

    def forbid_cycles(self, paths: Iterable[Ints]) -> None:
        """Bar those that are most frequent for their length."""
        self.rounds += 1
        cycles: Counter[tuple[int, ...]] = Counter()
        for path in paths:
            jobs = path.tolist()
            cycles.update(tuple(jobs[start:end]) for start, end in _cycles(path, len(self.sizes), _LONGEST).tolist())
        for cycle in sorted(cycles, key=lambda cycle: -cycles[cycle] / len(cycle))[: 10 + len(self.sizes) // 2]:
            if self.sizes[list(cycle[1:])].max() < MAX_SET_SIZE:
                self._forbid(cycle)

    def _forbid(self, cycle: tuple[int, ...]) -> None:
        (members, bit, carried), job = self.rules, cycle[0]
        for tail_job, head_job in pairwise(cycle):
            if bit[head_job, job] < 0:
                bit[head_job, job], members[head_job, self.sizes[head_job]] = self.sizes[head_job], job
                self.sizes[head_job] += 1
            carried[tail_job, head_job] |= 1 << int(bit[head_job, job])

    def split(
        self, old: Sparse, multipliers: Ints, cutoff: int, max_arcs: int, stop: Callable[[], bool]
    ) -> Sparse | None:
        """The same paths without the barred ones. None if that takes more than `max_arcs`, or if `stop()` came true.

        Nodes that would lie only on paths beyond the cutoff are never made.
        """
        layers, nodes = len(old.graph.layer) - 1, max_arcs // 2 + 2
        draft = _Draft(
            graph=Graph.with_room(len(multipliers), layers, old.graph.first_end, nodes, max_arcs),
            labels=np.empty((nodes, 4), np.int64),
            starts=np.zeros(len(old.graph.job) + 1, np.int64),
            copies=np.zeros(max_arcs + 2, np.int32),
            slots=np.zeros(_SLOTS, np.int32),
            ends=np.empty((3, min(max_arcs, 1 << 22) + 1), np.int32),
        )
        draft.labels[0], draft.starts[1] = (0, NONE, -1, 0), 1
        backward, spare = old.backward(multipliers), cutoff - int(multipliers.sum())
        step = max(1, _WORK * layers // max(old.graph.arcs, 1))
        for start in range(0, layers, step):
            if start and stop():
                return None
            if not _split_layers(
                old.graph, backward, self.rules, multipliers, spare, draft, start, min(start + step, layers)
            ):
                return None
        return Sparse(draft.graph.trimmed(), old.tolls)


@kernel
def _cycles(path: Ints, n: int, longest: int) -> Ints:
    """The positions of each two visits to a job that are at most `longest` apart."""
    last, found, count = np.full(n, -1, np.int64), np.empty((len(path), 2), np.int64), 0
    for k in range(len(path)):
        if last[path[k]] >= 0 and k - last[path[k]] <= longest:
            found[count, 0], found[count, 1] = last[path[k]], k
            count += 1
        last[path[k]] = k
    return found[:count]


@kernel
def _split_layers(
    old: Graph, backward: Ints, rules: _Rules, multipliers: Ints, cutoff: int, draft: _Draft, start: int, end: int
) -> bool:
    """A label's last column marks a node: as a tail, with the last job that it has an arc to; as a head, with the last
    old node that it stands for.
    """
    old_layer, old_job, _, old_first, old_tail, old_cost, _ = old
    (layer, job, memory, first, tail, cost, _), labels, starts, copies, slots, ends = draft
    members, bit, carried = rules
    tails, heads, originals = ends[0], ends[1], ends[2]
    for k in range(start, end):
        node, v = layer[k], old_layer[k]
        while v < old_layer[k + 1]:
            # The old nodes of one job are a group: their copies are merged where they remember the same.
            head_job, group, arcs = old_job[v], node, 0
            while v < old_layer[k + 1] and old_job[v] == head_job:
                made = starts[v]
                for arc in range(old_first[v], old_first[v + 1]):
                    tail_job = old_job[old_tail[arc]]
                    behind = backward[v, 1 if backward[v, 2] == tail_job else 0]
                    for copy in range(starts[old_tail[arc]], starts[old_tail[arc] + 1] if behind <= REACH else 0):
                        u = copies[copy]
                        total, barred = labels[u, 1 if labels[u, 2] == head_job else 0] + old_cost[arc], memory[u]
                        if (
                            total > REACH
                            or total + behind > cutoff
                            or (bit[tail_job, head_job] >= 0 and barred >> bit[tail_job, head_job] & 1)
                        ):
                            continue
                        remembered, index = 1 << bit[head_job, tail_job] if bit[head_job, tail_job] >= 0 else 0, 0
                        while barred:
                            if barred & 1 and bit[head_job, members[tail_job, index]] >= 0:
                                remembered |= 1 << bit[head_job, members[tail_job, index]]
                            barred, index = barred >> 1, index + 1
                        remembered &= carried[tail_job, head_job]
                        slot = (remembered * 0x5851F42D4C957F2D >> 40) & (_SLOTS - 1)
                        while slots[slot] >= group and memory[slots[slot]] != remembered:
                            slot = (slot + 1) & (_SLOTS - 1)
                        if (
                            node + 1 >= len(job)
                            or node - group > _SLOTS // 2
                            or made + 1 >= len(copies)
                            or arcs >= len(tails)
                        ):
                            return False
                        if slots[slot] < group:
                            slots[slot], job[node], memory[node], first[node + 1] = node, head_job, remembered, 0
                            labels[node, 0], labels[node, 1], labels[node, 2], labels[node, 3] = NONE, NONE, -1, 0
                            node += 1
                        head = slots[slot]
                        if labels[head, 3] != v:
                            labels[head, 3], copies[made] = v, head
                            made += 1
                        if labels[u, 3] != -1 - head_job:
                            labels[u, 3], tails[arcs], heads[arcs], originals[arcs] = -1 - head_job, u, head, arc
                            first[head + 1] += 1
                            arcs += 1
                            total -= multipliers[head_job]
                            if tail_job != labels[head, 2]:
                                labels[head, 1] = min(labels[head, 1], max(total, labels[head, 0]))
                            if total < labels[head, 0]:
                                labels[head, 0], labels[head, 2] = total, tail_job
                v += 1
                starts[v] = made
            if first[group] + arcs > len(tail):
                return False
            # A counting sort by head, which leaves first[head + 1] at the end of its arcs.
            position = first[group]
            for head in range(group, node):
                position, first[head + 1] = position + first[head + 1], position
            for arc in range(arcs):
                place = first[heads[arc] + 1]
                tail[place], cost[place], first[heads[arc] + 1] = tails[arc], old_cost[originals[arc]], place + 1
        layer[k + 1] = node
    return True
