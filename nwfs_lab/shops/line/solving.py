"""What the heuristics `ils` and `exact` do on the no-wait line, for any built-in objective.

`ils` searches until its budget is spent, and `exact` also tries for a proof. A classic objective blends only the
makespan and total completion time, with no releases, so that a sequence's value is a weighted sum of the distances
between its jobs. Any other needs each job's completion time, and goes "by time". α is the weight of the makespan. A
result is a `Bounded`, which is a sequence with a lower bound, or a bare sequence if no bound may be claimed.
"""

from typing import Any

import numpy as np

from nwfs_lab.problem import DEFAULT_TIME_PER_JOB, LATENESS, Bounded, Budget, Objective, Report
from nwfs_lab.search import BOUND_SHARE, first_plan, quick_bound
from nwfs_lab.shops.line.anytime import (
    LineSearch,
    TimedSearch,
    affords_a_population,
    anneal_populations,
    guide,
    improve,
    population_round,
)
from nwfs_lab.shops.line.proofs import (
    SUBSET_JOBS,
    affords_relaxation,
    affords_times,
    min_seconds,
    optimal_sequence,
    optimum_by_branching,
    prove_by_circuit,
    prove_by_position,
    prove_by_subsets,
    prove_by_subtours,
    prove_by_time,
    subset_bytes,
)
from nwfs_lab.shops.line.ties import tidiest_in_time
from nwfs_lab.support import Ints

SOLVED_OUTRIGHT = 10  # jobs: faster than one iteration
INSTANT_SUBSET_JOBS = 14  # a few milliseconds of dynamic programming
SUBSETS_BEAT_CIRCUIT = 14  # jobs
SUBTOUR_WORK = 3_000_000  # branches times jobs, before CP-SAT takes over
_SURE_SECONDS, _SURE_JOBS = 300.0, 20  # the default limit where a proof is in reach, as by time up to so many jobs
_QUICK_SECONDS, _QUICK_JOBS = 10.0, 64  # the default limit of other proofs, up to so many jobs


def instant_on_line(objective: Objective, known: Any) -> Ints | None:
    """Return an optimal sequence if that takes milliseconds, or else None. A known sequence may speed it up."""
    if objective.is_classic and objective.instance.n_jobs <= INSTANT_SUBSET_JOBS:
        return optimal_sequence(objective.distances, *objective.weights)
    return optimum_by_branching(objective, known)


def search_line(objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any) -> Any:
    """Return the best sequence that `ils` finds within the budget, with a lower bound. Few jobs are solved outright."""
    if not objective.is_classic:
        return _search_by_time(objective, rng, budget, progress, start, memory=None)
    if objective.instance.n_jobs <= SOLVED_OUTRIGHT and (proven := prove_by_subsets(objective)):
        return proven
    search = LineSearch(objective, rng, budget, progress, start)
    guide(search)
    improve(search)
    return search.result


def prove_line(objective: Objective, budget: Budget, progress: Report, start: Any, memory: int) -> Any:
    """Return the best sequence that `exact` finds within the budget and `memory` bytes, with its best lower bound.

    Few jobs go to dynamic programming over sets. Beyond that the makespan is a travelling salesman problem, and all
    else goes to a Lagrangian relaxation, over positions or over times. Whatever time a proof leaves goes to the search.
    If no limit was given, this sets the budget's.
    """
    n, for_makespan = objective.instance.n_jobs, objective.alpha == 1
    if budget.is_default:
        budget.seconds = _default_seconds(objective)
    if not objective.is_classic:
        return _search_by_time(objective, np.random.default_rng(0), budget, progress, start, memory)
    max_subset_jobs = SUBSETS_BEAT_CIRCUIT if for_makespan else SUBSET_JOBS
    if n <= max_subset_jobs and subset_bytes(n) <= memory and min_seconds(n) < budget.remaining:
        # If time runs short, the search below needs a little of it.
        reserve = 0.15 * budget.remaining if budget.iterations is None else 0
        if proven := prove_by_subsets(objective, lambda: budget.remaining < reserve):
            return proven
    search = LineSearch(objective, np.random.default_rng(0), budget, progress, start)
    search.tell_bound = progress
    if for_makespan and not search.over and affords_a_population(search):
        # The closer the first tour is to the optimum, the fewer arcs survive.
        population_round(search, size=int(np.clip(min(n / 5, search.moves_a_job / 2000), 8, 100)))
        with search.within(0.3):
            prove_by_subtours(search, SUBTOUR_WORK // n)
        prove_by_circuit(search, memory)
    elif not for_makespan and affords_relaxation(search, memory):
        prove_by_position(search, memory)
    else:
        guide(search, memory)
    if for_makespan and budget.is_default:
        budget.seconds = min(budget.seconds, budget.elapsed + DEFAULT_TIME_PER_JOB * n)
    improve(search)
    return search.result


def _search_by_time(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any, memory: int | None
) -> Any:
    """Return the result of `_best_by_time`. If no job need be late, choose a sequence with few setups among those."""
    result = _best_by_time(objective, rng, budget, progress, start, memory)
    jobs = result.sequence if isinstance(result, Bounded) else result
    counts_lateness = objective.alpha == 0 and objective.costs is not None and objective.costs.shape != LATENESS
    # A start in which nothing is late is kept, so that solving again on the way changes no plan without need.
    if counts_lateness and objective(jobs) == 0 and (start is None or objective(start) > 0):
        return objective.bounded(tidiest_in_time(objective, np.asarray(jobs), rng, budget), 0)
    return result


def _best_by_time(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any, memory: int | None
) -> Any:
    """Return the best sequence that is found with releases or due dates, with its lower bound.

    Few jobs are solved outright, and more by population annealing. Unless `memory` is None, a proof is tried too.
    """
    first = first_plan(objective, budget, start)
    if (optimum := optimum_by_branching(objective, first)) is not None:
        return objective.bounded(optimum, objective(optimum))
    bound = quick_bound(objective, budget.part(BOUND_SHARE))
    assert bound is not None
    search = TimedSearch(objective, rng, budget, progress, np.asarray(first), bound)
    if memory is not None:
        search.tell_bound = progress
        if affords_times(search, memory):
            with search.within(0.15, iterations=search.n**3 // 20):
                anneal_populations(search)
            if not search.over:
                prove_by_time(search, memory)
    anneal_populations(search)
    return search.result


def _default_seconds(objective: Objective) -> float:
    """Return the default limit of a proof. Where none is in reach, a long one would only be a long wait."""
    n = objective.instance.n_jobs
    if objective.is_classic:
        is_sure = objective.alpha == 1 or n <= SUBSET_JOBS
    else:
        is_sure = n <= _SURE_JOBS
    if is_sure:
        return _SURE_SECONDS
    return _QUICK_SECONDS if n <= _QUICK_JOBS else DEFAULT_TIME_PER_JOB * n
