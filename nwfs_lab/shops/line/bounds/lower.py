"""Lower bounds that take little time."""

import numpy as np

from nwfs_lab.problem import Budget, Objective, earliest_completions
from nwfs_lab.shops.line.bounds.assignment import Duals, column_duals, whole_duals
from nwfs_lab.support import Ints

_SECONDS_AN_ENTRY = 3e-9  # of the distance matrix, for the passes over it that cannot be interrupted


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


def quick_bound(objective: Objective, budget: Budget | None = None) -> int:
    """Return a bound in any shop, for any built-in objective. A budget that ends first gives a weaker one."""
    instance, costs, (a, b) = objective.instance, objective.costs, objective.factors
    assert costs is not None
    duals = _duals(instance.distances, budget) if instance.shop.has_distances and (a or objective.has_weights) else None

    def without_releases(classic: Objective) -> int:
        return lower_bound(classic, duals) if instance.shop.has_distances else _stage_bound(classic)

    if objective.is_classic:
        return without_releases(objective)
    # No job completes before it would alone in an empty shop.
    earliest = earliest_completions(instance)
    makespan = max(int(earliest.max()), without_releases(Objective(instance, 1)) if a else 0)
    cost = int(costs.total(slice(None), earliest))
    if objective.has_weights and b:
        cost = max(cost, without_releases(Objective(instance, 0)))
    return a * makespan + b * cost


def _duals(d: Ints, budget: Budget | None) -> Duals | None:
    if budget and budget.remaining < _SECONDS_AN_ENTRY * d.size:
        return None
    return whole_duals(d, column_duals(d, lambda: bool(budget and not budget.remaining)))


def _stage_bound(objective: Objective) -> int:
    """Each stage alone, on the jobs that need it. It holds for any timetable, not only for those of an order."""
    ticks, shop = objective.instance.ticks, objective.instance.shop
    heads, totals = ticks.cumsum(axis=1) - ticks, ticks.sum(axis=1)
    tails = totals[:, None] - heads - ticks
    ready = np.array([min(times) for times in shop.ready_times])
    starts = np.where(ticks > 0, ready - heads, 0).max(axis=1).clip(0)
    makespan, tct = int((starts + totals).max()), int((starts + totals).sum())
    for stage, count in enumerate(shop.capacities):
        if (used := ticks[:, stage] > 0).any():
            times, count = np.sort(ticks[used, stage]), min(count, int(used.sum()))
            before, after = np.sort((starts + heads[:, stage])[used]), np.sort(tails[used, stage])
            makespan = max(makespan, -(-int(before[:count].sum() + times.sum() + after[:count].sum()) // count))
            shortest_first = int(times @ (np.arange(len(times))[::-1] // count + 1))
            tct = max(
                tct, len(times) * int(before[0]) + shortest_first + int(after.sum() + (starts + totals)[~used].sum())
            )
    a, b = objective.weights
    return a * makespan + b * tct
