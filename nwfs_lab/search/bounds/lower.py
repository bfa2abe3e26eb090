"""Lower bounds for any weights."""

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search.bounds.assignment import Duals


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
