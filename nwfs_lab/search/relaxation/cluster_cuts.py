"""Subtour cuts by position (after Abeledo, Fukasawa, Pessoa and Uchoa 2010), for jobs that come in clusters.

A relaxed path would stay within one cluster, and pay no changeover. But by any position, a sequence has entered a
cluster at least as often as it has visited any one of its jobs. Each such cut gets a multiplier of its own, which is
never negative: so a sequence costs no more with them than without. They show as tolls in the costs of a graph's arcs.
"""

from collections.abc import Iterable

import numpy as np

from nwfs_lab.search.relaxation.costs import NONE, Costs
from nwfs_lab.search.relaxation.graph import Graph, Sparse
from nwfs_lab.search.relaxation.volume import Cooling, Volume
from nwfs_lab.support import Floats, Ints, Narrow, lean_kernel

WITH_CUTS = Cooling((0.3, 0.01), (0.2, 0.02))
LATER_WITH_CUTS = Cooling((0.05, 0.01), (0.05, 0.03))
_EVERY = 2  # positions, between two cuts on one cluster and job
_U = np.uint64  # an unsigned index spares numba's test for negative ones


class VolumeWithCuts(Volume):
    """It ascends on Sparse paths alone, and leaves in their graph the tolls that go with its best multipliers."""

    costs: Costs

    def __init__(self, costs: Costs, first: Floats, members: Narrow) -> None:
        """`members` is what `nested_clusters` gives."""
        super().__init__(costs, first)
        n, self.members = costs.n, members
        self.cluster_of, self.job_of = np.nonzero(members)  # of each pair that has cuts
        self.positions = np.arange(n - 1, -1, -_EVERY)[::-1]
        self.cut_centre, self.cut_direction = np.zeros((2, len(self.positions), len(self.job_of)))
        self.shares = 1 / members.sum(axis=1)[self.cluster_of]  # a cluster's cuts all move at once
        # The smallest cluster that holds both of two jobs, and the next larger one around each; or one past the last.
        count = len(members)
        self.common, self.parent = np.full((n + 1, n + 1), count), np.full(count, count)
        for cluster in reversed(range(count)):
            jobs = np.flatnonzero(members[cluster])
            self.parent[cluster] = self.common[jobs[0], jobs[0]]
            self.common[np.ix_(jobs, jobs)] = cluster

    def ascend(self, paths: Sparse, target: int, cutoff: int, cooling: Cooling, progress: Iterable[float]) -> int:  # type: ignore[override]
        best, self.sequence = -NONE, None
        for share in progress:
            step, mix = cooling.at(share)
            # A multiplier at 0 cannot fall, so that part of the direction takes no share of the step.
            free = self.cut_direction * ((self.cut_centre > 0) | (self.cut_direction > 0))
            norm = float(np.square(self.direction).sum() + (np.square(free).sum(axis=0) * self.shares).sum())
            length = step * max(target - best, 1) / max(norm, 0.1) if best > -NONE else 0.0
            trial, cut_trial = self.centre + length * self.direction, self.cut_centre + free * (length * self.shares)
            np.maximum(cut_trial, 0, out=cut_trial)
            self.charge(paths.graph, cut_trial)
            multipliers = self.costs.rounded(trial)
            if (bound := paths.shortest(multipliers)) > best:
                self.centre, self.cut_centre, self.multipliers, best = trial, cut_trial, multipliers, bound
            if bound > cutoff:
                break
            self.recent.append(paths.path.copy())
            self._mix_in(paths.path, mix if norm else 1.0)
        self.charge(paths.graph, self.cut_centre)
        return best

    def _mix_in(self, path: Ints, share: float) -> None:
        n, inside = self.costs.n, self.members[:, path].T
        entries = inside.copy()
        entries[1:] &= ~inside[:-1]
        visits = (path[:, None] == np.arange(n)).cumsum(axis=0)[self.positions]
        excess = visits[:, self.job_of] - entries.cumsum(axis=0)[self.positions][:, self.cluster_of]
        self.cut_direction += share * (excess - self.cut_direction)
        self.direction += share * (1 - visits[-1] - self.direction)
        if (visits[-1] == 1).all():
            self.sequence = path.copy()

    def charge(self, graph: Graph, cut_multipliers: Floats) -> None:
        """Set the arcs' costs. Multipliers that would not fit in 64 bits are scaled down."""
        n, room = self.costs.n, 2.0**56 / self.costs.n
        whole = (cut_multipliers * min(1.0, room / max(float(cut_multipliers.sum()), 1.0))).astype(np.int64)
        tolls, bonuses = np.zeros((n, n), np.int64), np.zeros((n, len(self.parent) + 1), np.int64)
        _add_up(whole, self.positions, self.job_of, self.cluster_of, self.parent, tolls, bonuses)
        _charge(graph, self.costs.d, self.costs.weights, self.common, tolls, bonuses)


@lean_kernel
def _add_up(
    multipliers: Ints, positions: Ints, job_of: Ints, cluster_of: Ints, parent: Ints, tolls: Ints, bonuses: Ints
) -> None:
    """By position: the toll for visiting a job, and the bonus for entering a cluster and all those around it."""
    for row in range(len(positions)):
        for pair in range(len(job_of)):
            tolls[positions[row], job_of[pair]] += multipliers[row, pair]
            bonuses[positions[row], cluster_of[pair]] += multipliers[row, pair]
    for position in range(len(tolls) - 2, -1, -1):  # a cut counts all that happens up to its position
        for job in range(tolls.shape[1]):
            tolls[position, job] += tolls[position + 1, job]
        for cluster in range(len(parent)):
            bonuses[position, cluster] += bonuses[position + 1, cluster]
    for position in range(len(tolls)):
        for cluster in range(len(parent) - 1, -1, -1):
            bonuses[position, cluster] += bonuses[position, parent[cluster]]


@lean_kernel
def _charge(graph: Graph, d: Ints, weights: Ints, common: Ints, tolls: Ints, bonuses: Ints) -> None:
    """An arc enters the clusters around its head, but for those around both its ends."""
    layer, job, _, first, tail, cost, _ = graph
    for position in range(len(weights)):
        weight, bonus = weights[position], bonuses[position]
        for node in range(layer[position], layer[position + 1]):
            head = _U(job[node])
            toll, shared = tolls[position, head] - bonus[common[head, head]], common[head]
            for arc in range(_U(first[node]), _U(first[node + 1])):
                before = _U(job[_U(tail[arc])])
                cost[arc] = weight * d[before, head] + toll + bonus[_U(shared[before])]
