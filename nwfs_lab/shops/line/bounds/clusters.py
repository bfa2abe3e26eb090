"""Groups of jobs that fit each other far better than they fit the rest, such as a product family."""

import numpy as np

from nwfs_lab.problem import paused
from nwfs_lab.search import Duals, mediocre_cost
from nwfs_lab.support import Ints, Narrow

_GOOD = 1.5  # an arc, in mediocre successors
_LARGEST = 0.85  # share of the jobs that good arcs may join
_SEPARATION = 1.2  # how much further a cluster is from its neighbour than across


def is_clustered(near: Ints, costs: Ints) -> bool:
    """From what `best_successors` gives: whether the good arcs leave the jobs in several parts."""
    n = len(near) - 1
    tails, ranks = np.nonzero((costs[:n] <= _GOOD * mediocre_cost(costs) * (n + 1)) & (near[:n] < n))
    heads, parts = near[tails, ranks], np.arange(n)
    while (parts[tails] != parts[heads]).any():
        np.minimum.at(parts, parts[tails], parts[heads])
        np.minimum.at(parts, parts[heads], parts[tails])
        parts = parts[parts]
    return bool(np.bincount(parts).max() < _LARGEST * n)


def nested_clusters(d: Ints, duals: Duals) -> Narrow:
    """[cluster, job]: whether it is a member. Two clusters are disjoint, or the earlier lies within the later.

    They are the well separated branches of average linkage on the reduced costs.
    """
    with paused():
        from scipy.cluster.hierarchy import linkage
    n = len(d) - 1
    reduced = (d - duals.row[:, None] - duals.column)[:n, :n].astype(float)
    members, heights = np.zeros((2 * n - 1, n), bool), np.zeros((2, 2 * n - 1))  # a branch's own, and its parent's
    members[:n] = np.eye(n, dtype=bool)
    merges = linkage((reduced + reduced.T)[np.triu_indices(n, 1)], "average")
    for branch, (first, second, height, _) in enumerate(merges.tolist(), start=n):
        members[branch] = members[int(first)] | members[int(second)]
        heights[0, branch] = heights[1, int(first)] = heights[1, int(second)] = height
    return members[(members.sum(axis=1) >= 3) & (heights[1] > _SEPARATION * heights[0])]


def changeover_share(d: Ints, duals: Duals, members: Narrow) -> float:
    """About what it costs to enter and leave each cluster once, as a share of the assignment bound."""
    n = len(d) - 1
    reduced = (d - duals.row[:, None] - duals.column)[:n, :n].astype(float)
    entering = sum(reduced[np.ix_(~inside, inside)].min() for inside in members)
    leaving = sum(reduced[np.ix_(inside, ~inside)].min() for inside in members)
    return (entering + leaving) / 2 / max(duals.makespan_bound, 1)
