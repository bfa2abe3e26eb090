"""Clusters: groups of jobs that fit each other far better than they fit the rest, such as a product family.

An arc leads from a job, its tail, to a successor, its head, and `d` has its length. Its reduced cost is that length
less the two jobs' duals in the assignment relaxation, and says how badly they fit. Node n is the start and the end.
"""

import numpy as np

from nwfs_lab.problem import paused
from nwfs_lab.search import Duals, mediocre_cost
from nwfs_lab.support import Floats, Ints, Narrow

_GOOD = 1.5  # the most that a good arc costs, in reduced costs of a mediocre successor
_LARGEST = 0.85  # jobs are clustered if good arcs join less than this share of them
_SEPARATION = 1.2  # how much further a cluster is from its neighbour than across


def is_clustered(near: Ints, costs: Ints) -> bool:
    """Return whether the good arcs leave the jobs in several parts, of which none has nearly all.

    `near` and `costs` are each node's best successors and their reduced costs, as `best_successors` gives them.
    """
    n = len(near) - 1
    is_good = costs[:n] <= _GOOD * mediocre_cost(costs) * (n + 1)
    tails, ranks = np.nonzero(is_good & (near[:n] < n))
    heads = near[tails, ranks]
    parts = np.arange(n)  # by job. Parts merge until each good arc lies within one
    while (parts[tails] != parts[heads]).any():
        np.minimum.at(parts, parts[tails], parts[heads])
        np.minimum.at(parts, parts[heads], parts[tails])
        parts = parts[parts]
    return bool(np.bincount(parts).max() < _LARGEST * n)


def nested_clusters(d: Ints, duals: Duals) -> Narrow:
    """Return a table of whether each job is a member of each cluster, by [cluster, job].

    The clusters are the well separated branches of average linkage on the reduced costs, with three jobs or more. Two
    of them are disjoint, or the earlier lies within the later.
    """
    with paused():
        from scipy.cluster.hierarchy import linkage
    n = len(d) - 1
    reduced = _reduced_between_jobs(d, duals)
    members = np.zeros((2 * n - 1, n), bool)  # by branch, of which the first n are single jobs
    members[:n] = np.eye(n, dtype=bool)
    heights, parent_heights = np.zeros((2, 2 * n - 1))
    merges = linkage((reduced + reduced.T)[np.triu_indices(n, 1)], "average")
    for branch, (first, second, height, _) in enumerate(merges.tolist(), start=n):
        members[branch] = members[int(first)] | members[int(second)]
        heights[branch] = parent_heights[int(first)] = parent_heights[int(second)] = height
    return members[(members.sum(axis=1) >= 3) & (parent_heights > _SEPARATION * heights)]


def changeover_share(d: Ints, duals: Duals, members: Narrow) -> float:
    """Estimate what it costs to enter and leave each cluster once, as a share of the assignment bound."""
    reduced = _reduced_between_jobs(d, duals)
    entering = sum(reduced[np.ix_(~inside, inside)].min() for inside in members)
    leaving = sum(reduced[np.ix_(inside, ~inside)].min() for inside in members)
    return (entering + leaving) / 2 / max(duals.makespan_bound, 1)


def _reduced_between_jobs(d: Ints, duals: Duals) -> Floats:
    """Return the reduced costs by [tail, head], without the node for the start and the end."""
    return (d - duals.row[:, None] - duals.column)[:-1, :-1].astype(float)
