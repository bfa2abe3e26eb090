"""The quick bounds of the factories, and what the heuristics `ils` and `exact` do there for any built-in objective.

`ils` anneals. For the makespan, `exact` then proves the optimum by dynamic programming over sets of jobs, up to 23 jobs
in the default memory. Beyond that, it raises the bound by prices on the jobs. For other objectives it goes through all
plans, up to 10 jobs in two factories, and beyond that is `ils`. Their only bound is from each stage alone, and is weak.

The duals are those of the assignment relaxation, which gives each job, and each line's start, a successor of its own.
"""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from nwfs_lab.problem import Budget, Instance, LowerBounds, Objective, Report
from nwfs_lab.search import (
    BOUND_SHARE,
    AnytimeSearch,
    Cooling,
    anneal_in_rounds,
    begin_search,
    best_successors,
    can_enumerate,
    column_duals,
    draws_of,
    duals_within,
    whole_duals,
)
from nwfs_lab.shops.factories.lines import FactoryLines, lines_of
from nwfs_lab.shops.factories.priced_lines import raise_bound_by_prices
from nwfs_lab.shops.factories.subsets import StoppedError, affords_subsets, plan_within
from nwfs_lab.shops.factories.walk import LinesWalk
from nwfs_lab.shops.stage_bounds import stage_bounds
from nwfs_lab.support import Ints

_MOST_BOUNDED_JOBS = 1000  # beyond it, the distances take too long for a quick bound
_SUCCESSORS = 16  # of each job, that moves aim at
_FINEST_BID = 0.001  # of the longest arc from a job, in the auction that ranks those
_SECONDS_AN_ARC = 1e-8  # for the passes over the distances that cannot be interrupted
# The shares of all moves that are worse and accepted, at first and at last: where lengths alone count, and otherwise.
_RATES_BY_ARCS, _RATES_BY_TIMES = (0.004, 0.0003), (0.02, 0.0005)
_BYTES_AN_ARC = 16  # for the two matrices of the lines
_SURE_SECONDS = 300.0  # the default limit of a proof by subsets
_FIRST_ANNEALING, _PRICING = 0.3, 0.6  # shares of what is left of the budget of `exact`


def factory_bounds(instance: Instance, count: int, budget: Budget | None) -> LowerBounds:
    """Return quick lower bounds, from each stage alone as if it had `count` machines.

    The makespan is also at least an equal share of the lines' least total length, which the duals bound.
    """
    bounds = stage_bounds(instance, [count] * instance.n_machines)
    if not 1 < instance.n_jobs <= _MOST_BOUNDED_JOBS:
        return bounds
    lines = lines_of(instance, count)
    if (duals := duals_within(lines.with_starts, budget)) is None:
        return bounds
    equal_share = -(-duals.makespan_bound // lines.count)
    return replace(bounds, makespan=max(bounds.makespan, equal_share))


def search_factories(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any, count: int
) -> Any:
    """Return the best plan that is found with a bound, or None where the common search has to serve instead."""
    if objective.is_called or not _can_prepare(objective, budget):
        return None
    search = begin_search(objective, rng, budget, progress, start)
    if not search.over:
        lines = lines_of(objective.instance, count)
        _anneal(search, lines, _duals_of(search, lines))
    return search.result


def prove_factories(objective: Objective, budget: Budget, progress: Report, start: Any, memory: int, count: int) -> Any:
    """Return the best plan with its bound, or None where the common proof has to serve instead.

    The makespan of a few jobs is proved, and that of more is bounded by prices. Other objectives are only searched.
    """
    rng = np.random.default_rng(0)
    n = objective.instance.n_jobs
    if _BYTES_AN_ARC * n * n > memory or not _can_prepare(objective, budget):
        return None
    if objective.alpha < 1:
        return None if can_enumerate(objective) else search_factories(objective, rng, budget, progress, start, count)
    if budget.is_default and affords_subsets(n, memory, _SURE_SECONDS):
        budget.seconds = _SURE_SECONDS
    search = begin_search(objective, rng, budget, progress, start)
    if search.over:
        return search.result
    lines = lines_of(objective.instance, count)
    search.tell_bound = progress
    duals = _duals_of(search, lines)
    by_subsets = affords_subsets(n, memory, (1 - _FIRST_ANNEALING) * budget.remaining)
    with search.within(_FIRST_ANNEALING, iterations=n**3 // 8 + 1 if by_subsets else None):
        _anneal(search, lines, duals)
    if by_subsets:
        _prove_by_subsets(search, lines)
        return search.result
    with search.within(_PRICING):
        whole = whole_duals(lines.with_starts, duals)
        first_prices = (whole.row + whole.column)[:n].astype(float)
        raise_bound_by_prices(search, lines, first_prices, memory)
    _anneal(search, lines, duals)
    return search.result


def _can_prepare(objective: Objective, budget: Budget) -> bool:
    """Return whether there is time to work out the distances and to rank them."""
    return budget.remaining > _SECONDS_AN_ARC * objective.instance.n_jobs**2


def _duals_of(search: AnytimeSearch, lines: FactoryLines) -> Ints:
    """Return rough duals of the assignment relaxation, which tell how well a job fits behind another."""
    part = search.budget.part(BOUND_SHARE)
    finest = _FINEST_BID * lines.distances[:-1].max() / max(lines.distances.max(), 1)
    return column_duals(lines.with_starts, lambda: not part.remaining, finest)


def _anneal(search: AnytimeSearch, lines: FactoryLines, duals: Ints) -> None:
    """Anneal until the search is over, with moves that aim at the successors which the duals rank best."""
    near = best_successors(lines.with_starts, duals, min(_SUCCESSORS, search.n))[0]
    walk = LinesWalk(search, lines, draws_of(near).astype(np.int64))
    rates = _RATES_BY_ARCS if walk.tables.is_by_arcs else _RATES_BY_TIMES
    anneal_in_rounds(search, walk, Cooling(*rates, iterations=search.n**3 / 100))


def _prove_by_subsets(search: AnytimeSearch, lines: FactoryLines) -> None:
    """Close the gap between the search's best makespan and its bound, unless the budget ends first.

    It asks in turn for any better plan, of which there is mostly none, and for one halfway to the bound.
    """
    halves = False
    with contextlib.suppress(StoppedError):
        while not search.over:
            limit = (search.bound + search.incumbent - 1) // 2 if halves else search.incumbent - 1
            if (plan := plan_within(lines, limit, search.budget.step)) is None:
                search.raise_bound(limit + 1)
            else:
                search.offer(plan)
            halves = not halves
