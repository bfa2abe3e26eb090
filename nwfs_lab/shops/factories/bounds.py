"""Quick lower bounds for the factories."""

from dataclasses import replace

from nwfs_lab.problem import Budget, Instance, LowerBounds
from nwfs_lab.search import duals_within
from nwfs_lab.shops.factories.lines import lines_of
from nwfs_lab.shops.stage_bounds import stage_bounds

_MOST_JOBS = 1000  # beyond it, the distances take too long for a quick bound


def factory_bounds(instance: Instance, count: int, budget: Budget | None) -> LowerBounds:
    """Return the bounds of stages with `count` machines, or of lines that share the least total length equally."""
    bounds = stage_bounds(instance, [count] * instance.n_machines)
    if not 1 < instance.n_jobs <= _MOST_JOBS:
        return bounds
    lines = lines_of(instance, count)
    if (duals := duals_within(lines.with_starts, budget)) is None:
        return bounds
    return replace(bounds, makespan=max(bounds.makespan, -(-duals.makespan_bound // lines.count)))
