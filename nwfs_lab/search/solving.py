"""How `ils` and `exact` work with releases, or on an objective other than makespan and total completion time."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from nwfs_lab.heuristics.rules import spt
from nwfs_lab.problem import Budget, Objective, Schedule, isa_of, orders_suffice
from nwfs_lab.search.annealing import anneal_any
from nwfs_lab.search.dispatching import atc, edd
from nwfs_lab.shops.line.anytime import TimedSearch, anneal_populations
from nwfs_lab.shops.line.bounds import quick_bound
from nwfs_lab.shops.line.moves import nearest_neighbours
from nwfs_lab.shops.line.proofs import CALLED_JOBS, affords_times, best_by_calls, instant_optimum, prove_by_time
from nwfs_lab.shops.parallel import prove_by_cumulative
from nwfs_lab.support import InputError, Ints

CUMULATIVE_JOBS = 20
QUICK_PROOF_JOBS, QUICK_PROOF_SECONDS = 64, 10.0
_SURE_JOBS, _SURE_SECONDS = 20, 300.0
_BOUND_SHARE = 0.2


def search_any(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Callable[[Any], None], start: Any
) -> Any:
    first, is_optimal = _opening(objective, budget, start)
    if is_optimal:
        return objective.bounded(first, objective(first))
    bound = _bound(objective, budget)
    if bound is not None and objective.instance.shop.has_distances:
        search = TimedSearch(objective, rng, budget, progress, first, bound)
        anneal_populations(search)
        return search.result
    return objective.bounded(anneal_any(objective, rng, budget, progress, first, bound), bound)


def prove_any(objective: Objective, budget: Budget, progress: Callable[[Any], None], start: Any, memory: int) -> Any:
    n, is_line = objective.instance.n_jobs, objective.instance.shop.has_distances
    if is_line and not objective.is_called:
        return _prove_on_a_line(objective, budget, progress, start, memory)
    is_small = n <= (CALLED_JOBS if objective.is_called else CUMULATIVE_JOBS)
    if budget.is_default and is_small:
        budget.seconds = _SURE_SECONDS if objective.is_called else QUICK_PROOF_SECONDS * (6 if n <= 10 else 1)
    best, bound = _first_sequence(objective, budget, start), _bound(objective, budget)
    part = budget.part(0.3, iterations=n**3 // 8 + 1) if is_small else budget.part(1)
    best = anneal_any(objective, np.random.default_rng(0), part, progress, best, bound)
    budget.charge(part)
    if not is_small or objective(best) == bound:
        return objective.bounded(best, bound)
    if bound is not None:
        return prove_by_cumulative(objective, best, bound, budget, progress)
    best, has_seen_all = best_by_calls(objective, best, lambda: not budget.step(), progress)
    if has_seen_all and orders_suffice(objective, Schedule(objective.instance, best)):
        return objective.bounded(best, objective(best))
    return best


def _prove_on_a_line(
    objective: Objective, budget: Budget, progress: Callable[[Any], None], start: Any, memory: int
) -> Any:
    n = objective.instance.n_jobs
    if budget.is_default and n <= QUICK_PROOF_JOBS:
        budget.seconds = _SURE_SECONDS if n <= _SURE_JOBS else QUICK_PROOF_SECONDS
    first, is_optimal = _opening(objective, budget, start)
    if is_optimal:
        return objective.bounded(first, objective(first))
    bound = quick_bound(objective, budget.part(_BOUND_SHARE))
    search = TimedSearch(objective, np.random.default_rng(0), budget, progress, first, bound)
    search.tell_bound = progress
    if affords_times(search, memory):
        with search.within(0.15, iterations=n**3 // 20):
            anneal_populations(search)
        if not search.over:
            prove_by_time(search, memory)
    anneal_populations(search)
    return search.result


def _opening(objective: Objective, budget: Budget, start: Any) -> tuple[Ints, bool]:
    """The sequence to search from, and whether the instance is so small that this is its optimum."""
    first = _first_sequence(objective, budget, start)
    optimum = instant_optimum(objective, first)
    return (first, False) if optimum is None else (optimum, True)


def _bound(objective: Objective, budget: Budget) -> int | None:
    return None if objective.is_called else quick_bound(objective, budget.part(_BOUND_SHARE))


def _first_sequence(objective: Objective, budget: Budget, start: Any) -> Ints:
    """Return the best of the start and the dispatching rules."""
    instance = objective.instance
    firsts = [spt(instance)] if start is None else [np.asarray(start, np.int64), spt(instance)]
    # ISA cannot be interrupted, so a quicker rule takes its place when a large instance meets a short limit.
    if budget.remaining > 1e-8 * instance.n_jobs**2 * (instance.n_machines + 5):
        firsts.append(isa_of(instance))
    elif instance.shop.has_distances and not objective.criterion.reads_due:
        firsts.append(nearest_neighbours(instance.distances))
    if instance.shop.releases is not None:
        firsts.append(instance.shop.releases.argsort(kind="stable"))
    with contextlib.suppress(InputError):  # an objective that needs no due dates may have none
        if objective.is_called or objective.criterion.reads_due:
            firsts += [edd(instance), atc(instance, objective)]
    return min(firsts, key=objective)
