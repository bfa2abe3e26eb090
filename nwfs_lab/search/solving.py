"""What the heuristics `ils` and `exact` do in a shop that offers no search or proof of its own for the objective.

`ils` looks for a good plan within its budget, and `exact` also tries to prove it optimal. The shops' own searches share
the first steps from here. `start` is a plan to begin from, or None.
"""

import contextlib
from typing import Any

import numpy as np

from nwfs_lab.problem import Budget, Objective, Report, Schedule, isa_of, orders_suffice
from nwfs_lab.search.annealing import anneal
from nwfs_lab.search.bounds import quick_bound
from nwfs_lab.search.dispatching import by_due_date, by_tardiness_cost, by_total_time
from nwfs_lab.search.entries import entries_of, plan_of
from nwfs_lab.search.enumeration import best_of_all, can_enumerate, instant_optimum
from nwfs_lab.search.incumbent import AnytimeSearch
from nwfs_lab.search.primitives import nearest_neighbours
from nwfs_lab.support import InputError

BOUND_SHARE = 0.2  # of the budget, for a first lower bound
_ENUMERATION_SECONDS = 300.0  # the default limit, where all plans can be gone through


def search_anywhere(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any
) -> Any:
    """Anneal from the best dispatching rule, and return the best plan with whatever bound is known."""
    first = first_plan(objective, budget, start)
    if (optimum := instant_optimum(objective, first)) is not None:
        return objective.bounded(optimum, objective(optimum))
    bound = quick_bound(objective, budget.part(BOUND_SHARE))
    best = anneal(objective, rng, budget, progress, first, bound)
    return objective.bounded(best, bound)


def begin_search(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any
) -> AnytimeSearch:
    """Return a search that has a first plan and a lower bound, in a shop that offers bounds.

    With a few jobs that plan is proved optimal, so the search is already over.
    """
    search = AnytimeSearch(objective, rng, budget, progress)
    first = first_plan(objective, budget, start)
    optimum = instant_optimum(objective, first)
    entries = entries_of(first if optimum is None else optimum, objective.instance)  # This gives jobs their choices.
    search.offer(plan_of(entries, objective.instance))
    bound = quick_bound(objective, budget.part(BOUND_SHARE)) if optimum is None else search.incumbent
    assert bound is not None
    search.bound = bound
    return search


def prove_anywhere(objective: Objective, budget: Budget, progress: Report, start: Any) -> Any:
    """Anneal, and then go through all plans if they are few. Return the best plan with whatever bound is known."""
    is_small = can_enumerate(objective)
    if budget.is_default and is_small:
        budget.seconds = _ENUMERATION_SECONDS
    first = first_plan(objective, budget, start)
    bound = quick_bound(objective, budget.part(BOUND_SHARE))
    part = part_before_a_proof(objective, budget) if is_small else budget.part(1)
    best = anneal(objective, np.random.default_rng(0), part, progress, first, bound)
    budget.charge(part)
    if is_small and objective(best) != bound:
        best, has_seen_all = best_of_all(objective, best, lambda: not budget.step(), progress)
        if has_seen_all and orders_suffice(objective, Schedule(objective.instance, best)):
            bound = objective(best)
    return objective.bounded(best, bound)


def part_before_a_proof(objective: Objective, budget: Budget) -> Budget:
    """Return the budget for finding a good plan, which shortens the proof that follows."""
    return budget.part(0.3, iterations=objective.instance.n_jobs**3 // 8 + 1)


def first_plan(objective: Objective, budget: Budget, start: Any) -> Any:
    """Return the best of the start and the dispatching rules."""
    instance = objective.instance
    firsts = [] if start is None else [start]
    firsts.append(by_total_time(instance))
    # ISA, the initial sequence algorithm, cannot be interrupted. So a quicker rule takes its place when a large
    # instance meets a short limit.
    if budget.remaining > 1e-8 * instance.n_jobs**2 * (instance.n_machines + 5):
        firsts.append(isa_of(instance))
    elif instance.shop.has_distances and not objective.criterion.reads_due:
        firsts.append(nearest_neighbours(instance.distances))
    if instance.shop.releases is not None:
        firsts.append(instance.shop.releases.argsort(kind="stable"))
    with contextlib.suppress(InputError):  # an objective that needs no due dates may have none
        if objective.is_called or objective.criterion.reads_due:
            firsts += [by_due_date(instance), by_tardiness_cost(instance, objective)]
    return min(firsts, key=objective)


def best_search(objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any) -> Any:
    """Run the shop's own search if it has one, and else the common one."""
    own = objective.instance.shop.search(objective, rng, budget, progress, start)
    return search_anywhere(objective, rng, budget, progress, start) if own is None else own
