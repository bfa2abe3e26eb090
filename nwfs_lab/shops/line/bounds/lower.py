"""Lower bounds on a line's makespan and total completion time that take little time.

They come from each machine alone, and from the duals of the assignment relaxation, in which each job only needs one
successor and one predecessor. All are in ticks, the instance's whole-number unit.
"""

import numpy as np

from nwfs_lab.problem import Budget, Instance, LowerBounds, Objective, earliest_completions
from nwfs_lab.search import Duals, duals_within


def lower_bound(objective: Objective, duals: Duals | None) -> int:
    """Return a bound on a blend of the makespan and total completion time."""
    a, b = objective.weights
    bounds = _bounds(objective.instance, duals)
    return a * bounds.makespan + b * bounds.total_completion_time


def line_bounds(objective: Objective, budget: Budget | None) -> LowerBounds:
    """Return the bounds, without the assignment's if the objective does not need those or the budget has no room."""
    instance = objective.instance
    is_needed = objective.factors[0] or objective.has_weights
    return _bounds(instance, duals_within(instance.distances, budget) if is_needed else None)


def _bounds(instance: Instance, duals: Duals | None) -> LowerBounds:
    """Return the better of the single-machine bounds and the assignment bounds, if there are duals for those."""
    ticks = instance.ticks
    # A job's time before each machine, and after it.
    heads = ticks.cumsum(axis=1) - ticks
    tails = ticks.sum(axis=1)[:, None] - heads - ticks
    busiest_machine = int((heads.min(axis=0) + ticks.sum(axis=0) + tails.min(axis=0)).max())
    makespan = max(busiest_machine, int(ticks.sum(axis=1).max()))
    # On one machine alone, the shortest job first gives the least total completion time.
    shortest_first = np.sort(ticks, axis=0).cumsum(axis=0).sum(axis=0)
    tct = int((len(ticks) * heads.min(axis=0) + shortest_first + tails.sum(axis=0)).max())
    if duals:
        makespan = max(makespan, duals.makespan_bound)
        tct = max(tct, duals.tct_bound)
    return LowerBounds(makespan, tct, earliest_completions(instance))
