"""ng-routes (Baldacci, Mingozzi and Roberti 2011), with ng-sets that grow where the shortest paths have cycles.

In the Lagrangian relaxation a path through a layered graph may repeat jobs. Splitting a node by what the paths into it
remember bars some of those cycles, and so raises the bound. No sequence is barred, since none repeats a job.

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
from nwfs_lab.shops.line.relaxation.graph import BEST, NEIGHBOUR, OWN_JOB, SECOND, Graph, Sparse
from nwfs_lab.support import Ints, Narrow, kernel

MAX_SET_SIZE = 62
_LONGEST = 50  # jobs in a cycle
_WORK = 200_000  # arcs between two looks at the clock
_SLOTS = 1 << 16  # for the nodes of one job in one layer, which are a group
# While a graph is split, this column of a label marks the node, so that nothing is added twice: as a head, with the
# last old node that it stands for; as a tail, with -1 less the last job that it has an arc to.
_MARK = OWN_JOB


class _Rules(NamedTuple):
    """The ng-sets of all jobs, and what each arc lets a path remember."""

    members: Narrow  # [job, bit]: the job that the bit stands for
    bit: Narrow  # [job, other job]: the other's bit in the job's ng-set, or -1
    carried: Ints  # [tail's job, head's job]: the bits of the head that the arc passes on


class _Draft(NamedTuple):
    """A graph that is being split. The new nodes of old node u are copies[starts[u]] to copies[starts[u + 1]]."""

    graph: Graph
    labels: Ints  # of the new nodes, from the start
    starts: Ints
    copies: Narrow
    slots: Narrow  # a hash table of memories, whose entries from earlier groups count as empty
    ends: Narrow  # of each arc into one group: its tail, its head, and the old arc that it copies


class NgSets:
    """The ng-sets of one proof, which grow round by round and can split a graph."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.clear()

    def clear(self) -> None:
        """Empty all ng-sets. The next graph to be split must be one that has not been split before."""
        n = self.n
        self.rounds = 0
        self.rules = _Rules(
            np.zeros((n + 1, MAX_SET_SIZE), np.int32),
            np.full((n + 1, n + 1), -1, np.int8),
            np.zeros((n + 1, n + 1), np.int64),
        )
        self.sizes = np.zeros(n + 1, np.int64)

    def forbid_cycles(self, paths: Iterable[Ints]) -> None:
        """Grow the ng-sets so as to bar those cycles of the paths that are most frequent for their length."""
        self.rounds += 1
        cycles: Counter[tuple[int, ...]] = Counter()
        for path in paths:
            jobs = path.tolist()
            cycles.update(tuple(jobs[start:end]) for start, end in _cycles(path, len(self.sizes), _LONGEST).tolist())
        worst_first = sorted(cycles, key=lambda cycle: -cycles[cycle] / len(cycle))
        for cycle in worst_first[: 10 + len(self.sizes) // 2]:
            if self.sizes[list(cycle[1:])].max() < MAX_SET_SIZE:
                self._forbid(cycle)

    def _forbid(self, cycle: tuple[int, ...]) -> None:
        """Bar a cycle: put its first job into the others' ng-sets, and let its arcs carry the memory of that job."""
        members, bit, carried = self.rules
        job = cycle[0]
        for tail_job, head_job in pairwise(cycle):
            if bit[head_job, job] < 0:
                bit[head_job, job] = self.sizes[head_job]
                members[head_job, self.sizes[head_job]] = job
                self.sizes[head_job] += 1
            carried[tail_job, head_job] |= 1 << int(bit[head_job, job])

    def split(
        self, old: Sparse, multipliers: Ints, cutoff: int, max_arcs: int, stop: Callable[[], bool]
    ) -> Sparse | None:
        """Return a new graph that has the old one's paths without the barred ones.

        Nodes that would lie only on paths beyond the cutoff are never made. Return None if it takes more than
        `max_arcs`, or if `stop()` came true.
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
        draft.labels[0] = (0, NONE, -1, 0)
        draft.starts[1] = 1  # the start is its own one copy
        backward = old.backward(multipliers)
        spare = cutoff - int(multipliers.sum())  # labels leave out the sum that every path pays
        step = max(1, _WORK * layers // max(old.graph.arcs, 1))
        for start in range(0, layers, step):
            if start and stop():
                return None
            end = min(start + step, layers)
            if not _split_layers(old.graph, backward, self.rules, multipliers, spare, draft, start, end):
                return None
        return Sparse(draft.graph.trimmed(), old.tolls)


@kernel
def _cycles(path: Ints, n: int, longest: int) -> Ints:
    """Return a row with the two positions of each two successive visits to a job that are at most `longest` apart."""
    last = np.full(n, -1, np.int64)  # by job: the position of its latest visit
    found = np.empty((len(path), 2), np.int64)
    count = 0
    for k in range(len(path)):
        if last[path[k]] >= 0 and k - last[path[k]] <= longest:
            found[count, 0], found[count, 1] = last[path[k]], k
            count += 1
        last[path[k]] = k
    return found[:count]


# It is one piece, since a call for each arc would count references to the many arrays that it is passed.
@kernel
def _split_layers(  # noqa: C901, PLR0912, PLR0915
    old: Graph, backward: Ints, rules: _Rules, multipliers: Ints, cutoff: int, draft: _Draft, start: int, end: int
) -> bool:
    """Add the split layers from `start` up to `end` to the draft, and return False if it has no room.

    Each old arc is followed from each copy of its tail, unless that copy bars the head's job, or the best path that way
    passes the cutoff. It leads to the node that has the head's job and the resulting memory, which is made if it is
    new. `backward` has the old graph's labels to the end, which splitting can only raise.
    """
    old_layer, old_job, _, old_first, old_tail, old_cost, _ = old
    (layer, job, memory, first, tail, cost, _), labels, starts, copies, slots, ends = draft
    members, bit, carried = rules
    tails, heads, originals = ends[0], ends[1], ends[2]
    for k in range(start, end):
        node, v = layer[k], old_layer[k]  # the next new node, and the next old one
        while v < old_layer[k + 1]:
            # The old nodes of one job are a group: their copies are merged where they remember the same.
            head_job = old_job[v]
            group = node  # the group's first new node
            arcs = 0
            while v < old_layer[k + 1] and old_job[v] == head_job:
                made = starts[v]
                for arc in range(old_first[v], old_first[v + 1]):
                    tail_job = old_job[old_tail[arc]]
                    behind = backward[v, SECOND if backward[v, NEIGHBOUR] == tail_job else BEST]
                    if behind > REACH:
                        continue
                    for copy in range(starts[old_tail[arc]], starts[old_tail[arc] + 1]):
                        u = copies[copy]
                        total = labels[u, SECOND if labels[u, NEIGHBOUR] == head_job else BEST] + old_cost[arc]
                        barred = memory[u]
                        if (
                            total > REACH
                            or total + behind > cutoff
                            or (bit[tail_job, head_job] >= 0 and barred >> bit[tail_job, head_job] & 1)
                        ):
                            continue
                        # The head remembers the tail's job and all that the tail did, as far as the arc carries them.
                        remembered = 1 << bit[head_job, tail_job] if bit[head_job, tail_job] >= 0 else 0
                        index = 0
                        while barred:
                            if barred & 1 and bit[head_job, members[tail_job, index]] >= 0:
                                remembered |= 1 << bit[head_job, members[tail_job, index]]
                            barred >>= 1
                            index += 1
                        remembered &= carried[tail_job, head_job]
                        # Find the group's node with that memory, or make it.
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
                            slots[slot] = node
                            job[node], memory[node], first[node + 1] = head_job, remembered, 0
                            labels[node, BEST] = labels[node, SECOND] = NONE
                            labels[node, NEIGHBOUR], labels[node, _MARK] = -1, 0
                            node += 1
                        head = slots[slot]
                        if labels[head, _MARK] != v:  # it is not yet listed as a copy of v
                            labels[head, _MARK] = v
                            copies[made] = head
                            made += 1
                        if labels[u, _MARK] != -1 - head_job:  # u has no arc to this job yet
                            labels[u, _MARK] = -1 - head_job
                            tails[arcs], heads[arcs], originals[arcs] = u, head, arc
                            first[head + 1] += 1  # a count, until the group's arcs are sorted
                            arcs += 1
                            total -= multipliers[head_job]
                            if tail_job != labels[head, NEIGHBOUR]:
                                labels[head, SECOND] = min(labels[head, SECOND], max(total, labels[head, BEST]))
                            if total < labels[head, BEST]:
                                labels[head, BEST], labels[head, NEIGHBOUR] = total, tail_job
                v += 1
                starts[v] = made
            if first[group] + arcs > len(tail):
                return False
            # A counting sort by head, which leaves first[head + 1] at the end of its arcs.
            position = first[group]
            for head in range(group, node):
                entering = first[head + 1]
                first[head + 1] = position
                position += entering
            for arc in range(arcs):
                place = first[heads[arc] + 1]
                tail[place], cost[place] = tails[arc], old_cost[originals[arc]]
                first[heads[arc] + 1] = place + 1
        layer[k + 1] = node
    return True
