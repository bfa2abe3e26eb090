"""Lower bounds for any weights, and proofs by dynamic programming."""

from collections.abc import Callable

import numpy as np

from nwfs_lab.problem.objective import Bounded, Objective
from nwfs_lab.search.assignment import Duals
from nwfs_lab.search.subsets import optimal_sequence
from nwfs_lab.search.tour import value


def lower_bound(objective: Objective, duals: Duals | None) -> int:
    """The better of the single-machine bounds and the assignment bounds, for each objective."""
    ticks = objective.instance.ticks
    heads = ticks.cumsum(axis=1) - ticks
    tails = ticks.sum(axis=1)[:, None] - heads - ticks
    makespan = max(int((heads.min(axis=0) + ticks.sum(axis=0) + tails.min(axis=0)).max()), int(ticks.sum(axis=1).max()))
    shortest_first = np.sort(ticks, axis=0).cumsum(axis=0).sum(axis=0)
    tct = int((len(ticks) * heads.min(axis=0) + shortest_first + tails.sum(axis=0)).max())
    if duals:
        makespan, tct = max(makespan, duals.makespan_bound), max(tct, duals.tct_bound)
    a, b = objective.weights
    return a * makespan + b * tct


def prove_by_subsets(objective: Objective, stop: Callable[[], bool] = lambda: False) -> Bounded | None:
    d, (a, b) = objective.distances, objective.weights
    best = optimal_sequence(d, a, b, stop)
    if best is None:
        return None
    least = value(d, a, b, best)
    if objective.is_rounded:
        # The true ratio of the rounded weights lies between these two. What is optimal at both is optimal between.
        for weights in ((a - 1, b + 1), (a + 1, b - 1)):
            rival = optimal_sequence(d, *weights, stop)
            if rival is None or value(d, *weights, rival) < value(d, *weights, best):
                return Bounded(best, least - 1)
    return Bounded(best, least)
