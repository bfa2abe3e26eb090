"""A quick lower bound on any built-in objective, made from the bounds that the shop offers.

An objective is a * makespan + b * criterion. No job costs less by completing later, so the criterion is at least what
the jobs cost at their earliest completions.
"""

import numpy as np

from nwfs_lab.problem import Budget, Objective


def quick_bound(objective: Objective, budget: Budget | None = None) -> int | None:
    """Return a bound on `objective(sequence)`, or None if none is known. A short budget gives a weaker one."""
    instance, costs = objective.instance, objective.costs
    if costs is None:
        return None
    bounds = instance.shop.lower_bounds(objective, budget)
    if bounds is None:
        return None
    completions = np.broadcast_to(bounds.completions, instance.n_jobs)
    cost = int(costs.total(slice(None), completions))
    if objective.has_weights:  # The criterion is the total completion time.
        cost = max(cost, bounds.total_completion_time)
    a, b = objective.factors
    return a * max(bounds.makespan, int(completions.max())) + b * cost


def trusted_bound(objective: Objective, budget: Budget | None = None) -> int | None:
    """Return the quick bound if other results may be judged by it, and None in a user's shop, whose bound may err."""
    return quick_bound(objective, budget) if objective.instance.shop.is_trusted else None
