"""Subtour cuts by layer (after Abeledo, Fukasawa, Pessoa and Uchoa 2010), for jobs that come in clusters.

In the Lagrangian relaxation a sequence is a path through layers of positions or times, and a path may repeat jobs. It
would stay within one cluster, and pay no changeover. But by any position or time, a sequence has entered a cluster at
least as often as it has visited any one of its jobs. Each such cut gets a multiplier of its own, which is never
negative: so a sequence costs no more with them than without. They show as tolls in the costs of a graph's arcs.

A cut belongs to a pair of a cluster and one of its jobs, and to a row, which says up to which layer it counts.
"""

from collections.abc import Iterable

import numpy as np

from nwfs_lab.shops.line.relaxation.costs import NONE, Scale
from nwfs_lab.shops.line.relaxation.graph import Graph, Sparse, Tolls
from nwfs_lab.shops.line.relaxation.volume import StepSizes, Volume
from nwfs_lab.support import Floats, Ints, Narrow, lean_kernel

WITH_CUTS = StepSizes((0.3, 0.01), (0.2, 0.02))
LATER_WITH_CUTS = StepSizes((0.05, 0.01), (0.05, 0.03))
_U = np.uint64  # an unsigned index spares numba's test for negative ones


class VolumeWithCuts(Volume):
    """A search for the multipliers of both the jobs and the cuts, by the volume algorithm.

    It ascends on Sparse paths alone, and leaves in their graph the tolls that go with its best multipliers.
    """

    def __init__(self, costs: Scale, first: Floats, members: Narrow, last_layers: Ints, step: float = 1.0) -> None:
        """Start from the jobs' multipliers `first`, and from 0 for those of the cuts.

        `members` is by [cluster, job], as `nested_clusters` gives it. `step` scales the steps in the cuts' multipliers.
        Each row of cuts covers the layers up to its entry of `last_layers`. Those never fall, and end at the graph's
        last layer. They may be set anew for a graph that has no tolls yet.
        """
        super().__init__(costs, first)
        n = costs.n
        self.members = members
        self.cluster_of, self.job_of = np.nonzero(members)  # of each pair that has cuts
        self.last_layers = last_layers
        # The cuts' best multipliers and the direction of their next step, by [row, pair].
        self.cut_centre, self.cut_direction = np.zeros((2, len(last_layers), len(self.job_of)))
        self.shares = step / members.sum(axis=1)[self.cluster_of]  # a cluster's cuts all move at once
        # The smallest cluster that holds both of two jobs, and the next larger one around each; or one past the last.
        count = len(members)
        self.common = np.full((n + 1, n + 1), count)
        self.parent = np.full(count, count)
        for cluster in reversed(range(count)):
            jobs = np.flatnonzero(members[cluster])
            self.parent[cluster] = self.common[jobs[0], jobs[0]]
            self.common[np.ix_(jobs, jobs)] = cluster

    def ascend(self, paths: Sparse, target: int, cutoff: int, step_sizes: StepSizes, progress: Iterable[float]) -> int:  # type: ignore[override]
        """Step towards a bound of `target`, with a pass for each share in `progress`, and return the best bound.

        That is -NONE if no pass was made. It ends early with a bound beyond the cutoff.
        """
        best = -NONE
        self.sequence = None
        for share in progress:
            step, mix = step_sizes.at(share)
            # A multiplier at 0 cannot fall, so that part of the direction takes no share of the step.
            free = self.cut_direction * ((self.cut_centre > 0) | (self.cut_direction > 0))
            norm = float(np.square(self.direction).sum() + (np.square(free).sum(axis=0) * self.shares).sum())
            length = step * max(target - best, 1) / max(norm, 0.1) if best > -NONE else 0.0
            trial = self.centre + length * self.direction
            cut_trial = self.cut_centre + free * (length * self.shares)
            np.maximum(cut_trial, 0, out=cut_trial)
            self.charge(paths, cut_trial)
            multipliers = self.costs.rounded(trial)
            if (bound := paths.shortest(multipliers)) > best:
                self.centre, self.cut_centre, self.multipliers = trial, cut_trial, multipliers
                best = bound
            if bound > cutoff:
                break
            self.recent.append(paths.path.copy())
            self._mix_in(paths, mix if norm else 1.0)
        self.charge(paths, self.cut_centre)
        return best

    def _mix_in(self, paths: Sparse, share: float) -> None:
        """Mix the last shortest path's subgradients into both directions, and keep the path if it is a sequence."""
        path, n = paths.path, self.costs.n
        inside = self.members[:, path].T  # [place in the path, cluster]
        entries = inside.copy()
        entries[1:] &= ~inside[:-1]
        # How many of the path's nodes each row of cuts covers, and the counts after so many.
        covered = paths.nodes.searchsorted(paths.graph.layer[self.last_layers + 1])
        visits = _running_counts(path[:, None] == np.arange(n))[covered]
        excess = visits[:, self.job_of] - _running_counts(entries)[covered][:, self.cluster_of]
        self.cut_direction += share * (excess - self.cut_direction)
        self.direction += share * (1 - visits[-1] - self.direction)
        if (visits[-1] == 1).all():
            self.sequence = path.copy()

    def charge(self, paths: Sparse, cut_multipliers: Floats) -> None:
        """Replace the tolls in the costs of the graph's arcs, in place, by those of these multipliers of the cuts.

        Multipliers that would not fit in 64 bits are scaled down.
        """
        rows = len(self.last_layers)
        room = 2.0**56 / (len(paths.graph.layer) - 1)
        shrinking = min(1.0, room / max(float(cut_multipliers.sum()), 1.0))
        whole = (cut_multipliers * shrinking).astype(np.int64)
        tolls = Tolls(np.zeros((rows, self.costs.n), np.int64), np.zeros((rows, len(self.parent) + 1), np.int64))
        _add_up(whole, self.job_of, self.cluster_of, self.parent, tolls)
        old = paths.tolls
        change = Tolls(tolls.visits - old.visits, tolls.entries - old.entries) if old else tolls
        _charge(paths.graph, self.last_layers, self.common, change)
        paths.tolls = tolls


def _running_counts(events: Narrow) -> Ints:
    """Return a table whose row k has each column's count of events in the first k rows."""
    return np.concatenate((np.zeros((1, events.shape[1]), np.int64), events.cumsum(axis=0)))


@lean_kernel
def _add_up(multipliers: Ints, job_of: Ints, cluster_of: Ints, parent: Ints, tolls: Tolls) -> None:
    """Fill `tolls`, which start at 0, from the cuts' multipliers by [row, pair].

    A visit to a job pays the multipliers of its cuts in that row and all later ones. An entry into a cluster earns
    those of the cluster's cuts likewise, and those of every cluster around it.
    """
    visits, entries = tolls
    for row in range(len(visits)):
        for pair in range(len(job_of)):
            visits[row, job_of[pair]] += multipliers[row, pair]
            entries[row, cluster_of[pair]] += multipliers[row, pair]
    for row in range(len(visits) - 2, -1, -1):  # a cut counts all that happens up to its last layer
        for job in range(visits.shape[1]):
            visits[row, job] += visits[row + 1, job]
        for cluster in range(len(parent)):
            entries[row, cluster] += entries[row + 1, cluster]
    for row in range(len(visits)):
        for cluster in range(len(parent) - 1, -1, -1):
            entries[row, cluster] += entries[row, parent[cluster]]


@lean_kernel
def _charge(graph: Graph, last_layers: Ints, common: Ints, tolls: Tolls) -> None:
    """Add the tolls to the costs of the graph's arcs, in place.

    An arc pays for the visit to its head. It earns the bonus of the clusters that it enters: those around its head, but
    for those around both its ends.
    """
    layer, job, _, first, tail, cost, _ = graph
    for row in range(len(last_layers)):
        bonus = tolls.entries[row]
        first_layer = last_layers[row - 1] + 1 if row else 0
        for node in range(layer[first_layer], layer[last_layers[row] + 1]):
            head = _U(job[node])
            toll = tolls.visits[row, head] - bonus[common[head, head]]
            shared = common[head]  # by the tail's job
            for arc in range(_U(first[node]), _U(first[node + 1])):
                cost[arc] += toll + bonus[_U(shared[_U(job[_U(tail[arc])])])]
