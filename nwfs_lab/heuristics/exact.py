"""Optimal sequences with a proof, or else the best one found with a valid lower bound."""

from collections.abc import Callable
from typing import Any

import numpy as np

from nwfs_lab.problem import DEFAULT_TIME_PER_JOB, Bounded, Budget, Instance, Objective
from nwfs_lab.search import CUMULATIVE_JOBS, QUICK_PROOF_JOBS, QUICK_PROOF_SECONDS, prove_any
from nwfs_lab.shops.line.anytime import Search, affords_a_population, guide, improve, population_round
from nwfs_lab.shops.line.bounds import quick_bound
from nwfs_lab.shops.line.proofs import (
    SUBSET_JOBS,
    affords_relaxation,
    min_seconds,
    prove_by_circuit,
    prove_by_position,
    prove_by_subsets,
    prove_by_subtours,
    subset_bytes,
)
from nwfs_lab.shops.parallel import anneal_decoded, prove_by_cumulative
from nwfs_lab.support import checks, positive_number

DEFAULT_SECONDS = 300.0
MOST_MB = 200_000  # beyond it, arcs could not be counted in 32 bits
SUBSETS_BEAT_CIRCUIT = 14  # jobs
SUBTOUR_WORK = 3_000_000  # branches times jobs, before CP-SAT takes over


@checks(memory_mb=positive_number)
def exact(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    progress: Callable[[Any], None],
    memory_mb: float = 2000,
    start: Any = None,
) -> Bounded:
    """Proven optima: makespan at any benchmark size, any alpha to about 100 jobs, due dates to 30. Else a bound."""
    memory = int(1e6 * min(memory_mb, MOST_MB))
    if not objective.is_classic:
        return prove_any(objective, budget, progress, start, memory)
    if not instance.shop.has_distances:
        return _with_parallel_machines(objective, budget, progress, start)
    n, for_makespan = instance.n_jobs, objective.alpha == 1
    if budget.is_default:
        budget.seconds = _default_seconds(n, for_makespan)
    fits = n <= (SUBSETS_BEAT_CIRCUIT if for_makespan else SUBSET_JOBS) and subset_bytes(n) <= memory
    if fits and min_seconds(n) < budget.remaining:
        # If time runs short, the search below needs a little of it.
        reserve = 0.15 * budget.remaining if budget.iterations is None else 0
        if proven := prove_by_subsets(objective, lambda: budget.remaining < reserve):
            return proven
    search = Search(objective, np.random.default_rng(0), budget, progress, start)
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


def _with_parallel_machines(objective: Objective, budget: Budget, progress: Callable[[Any], None], start: Any) -> Any:
    n, bound = objective.instance.n_jobs, quick_bound(objective)
    if budget.is_default and n <= CUMULATIVE_JOBS:
        budget.seconds = QUICK_PROOF_SECONDS * (6 if n <= 10 else 1)
    # Beyond a few jobs, CP-SAT only adds a little to the bound.
    part = budget.part(0.3, iterations=n**3 // 8 + 1) if n <= CUMULATIVE_JOBS else budget.part(0.9)
    best = anneal_decoded(objective, np.random.default_rng(0), part, progress, start, bound)
    budget.charge(part)
    progress(objective.bounded(best, bound))
    return prove_by_cumulative(objective, best, bound, budget, progress)


def _default_seconds(n: int, for_makespan: bool) -> float:
    """Where no proof is in reach, a long default would only be a long wait."""
    if for_makespan or n <= SUBSET_JOBS:
        return DEFAULT_SECONDS
    return QUICK_PROOF_SECONDS if n <= QUICK_PROOF_JOBS else DEFAULT_TIME_PER_JOB * n
