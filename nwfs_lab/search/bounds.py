"""A quick lower bound on any built-in objective, made from the bounds that the shop offers."""

import numpy as np

from nwfs_lab.problem import Budget, Objective


def quick_bound(objective: Objective, budget: Budget | None = None) -> int | None:
    """Return a bound on `objective(sequence)`, or None if none is known. A short budget gives a weaker one."""
    instance, costs, (a, b) = objective.instance, objective.costs, objective.factors
    if costs is None or (bounds := instance.shop.lower_bounds(objective, budget)) is None:
        return None
    completions = np.broadcast_to(bounds.completions, instance.n_jobs)
    cost = int(costs.total(slice(None), completions))
    if objective.has_weights:
        cost = max(cost, bounds.total_completion_time)
    return a * max(bounds.makespan, int(completions.max())) + b * cost


def trusted_bound(objective: Objective, budget: Budget | None = None) -> int | None:
    """As `quick_bound`, for judging other results. The bound of a user's shop is no ground for that."""
    return quick_bound(objective, budget) if objective.instance.shop.is_trusted else None
