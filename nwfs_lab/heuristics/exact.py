"""Optimal sequences with a proof, or else the best one found with a valid lower bound."""

from collections.abc import Callable

import numpy as np

from nwfs_lab.problem import DEFAULT_TIME_PER_JOB, Bounded, Budget, Instance, Objective
from nwfs_lab.search.anytime import Search, affords_a_population, improve, population_round
from nwfs_lab.search.proofs import SUBSET_JOBS, least_seconds, prove_by_circuit, prove_by_subsets
from nwfs_lab.support import Ints

DEFAULT_SECONDS = 300.0
SUBSETS_BEAT_CIRCUIT = 14  # jobs


def exact(instance: Instance, objective: Objective, budget: Budget, progress: Callable[[Ints], None]) -> Bounded:
    """Proven optima: makespan at any benchmark size, any alpha up to 22 jobs. Otherwise it gives a bound."""
    n, for_makespan = instance.n_jobs, objective.alpha == 1
    if budget.is_default:
        # Where no proof is in reach, a long default would only be a long wait.
        budget.seconds = DEFAULT_SECONDS if for_makespan or n <= SUBSET_JOBS else DEFAULT_TIME_PER_JOB * n
    if n <= (SUBSETS_BEAT_CIRCUIT if for_makespan else SUBSET_JOBS) and least_seconds(n) < budget.remaining:
        # If time runs short, the search below needs a little of it.
        reserve = 0.15 * budget.remaining if budget.iterations is None else 0
        if proven := prove_by_subsets(objective, lambda: budget.remaining < reserve):
            return proven
    search = Search(objective, np.random.default_rng(0), budget, progress)
    if for_makespan and not search.over and affords_a_population(search):
        # The closer the first tour is to the optimum, the fewer arcs survive.
        population_round(search, size=int(np.clip(min(n / 5, search.moves_a_job / 2000), 8, 100)))
        prove_by_circuit(search)
    if for_makespan and budget.is_default:
        budget.seconds = min(budget.seconds, budget.elapsed + DEFAULT_TIME_PER_JOB * n)
    improve(search)
    return search.result
