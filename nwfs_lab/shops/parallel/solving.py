"""What the heuristics `ils` and `exact`, and `pareto_front`, do with parallel machines, for any built-in objective.

An objective is classic if it is made of the makespan and the total completion time alone, and there are no releases.
Those have a quicker annealer of their own.
"""

from typing import Any

import numpy as np

from nwfs_lab.problem import Budget, Instance, Objective, Report
from nwfs_lab.search import Archive, anneal, first_plan, part_before_a_proof, quick_bound
from nwfs_lab.shops.parallel.annealing import anneal_decoded
from nwfs_lab.shops.parallel.cumulative import prove_by_cumulative
from nwfs_lab.support import Ints

CUMULATIVE_JOBS = 20  # Up to so many, CP-SAT gets most of the budget.
_PROOF_SECONDS = 10.0  # the default limit for those, and six times that for up to 10 jobs
_ALPHAS = (0.9, 0.25, 0.75, 0.5, 0.0, 1.0)  # the weights of the makespan at which a front is searched


def search_stages(objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any) -> Any:
    """Anneal on a classic objective, and return the best sequence with a quick lower bound."""
    bound = quick_bound(objective)
    assert bound is not None
    return objective.bounded(anneal_decoded(objective, rng, budget, progress, start, bound), bound)


def prove_stages(objective: Objective, budget: Budget, progress: Report, start: Any) -> Any:
    """Anneal, and then let CP-SAT look among all timetables if that may help. Return the best plan with its bound."""
    n = objective.instance.n_jobs
    rng = np.random.default_rng(0)
    bound = quick_bound(objective)
    assert bound is not None
    is_small = n <= CUMULATIVE_JOBS
    if budget.is_default and is_small:
        budget.seconds = _PROOF_SECONDS * (6 if n <= 10 else 1)
    # Beyond a few jobs, CP-SAT adds a little to a bound on the makespan or total completion time, and none to others.
    asks_solver = is_small or objective.is_classic
    first = start if objective.is_classic else first_plan(objective, budget, start)
    if is_small:
        part = part_before_a_proof(objective, budget)
    else:
        part = budget.part(0.9 if asks_solver else 1)
    annealer = anneal_decoded if objective.is_classic else anneal
    best = annealer(objective, rng, part, progress, first, bound)
    budget.charge(part)
    result = objective.bounded(best, bound)
    progress(result)
    return prove_by_cumulative(objective, best, bound, budget, progress) if asks_solver else result


def annealed_front(instance: Instance, rng: np.random.Generator, budget: Budget) -> list[Ints]:
    """Return the best trade-offs of the makespan and total completion time among all that annealing meets."""
    archive = Archive()
    both = [Objective(instance, alpha) for alpha in (1, 0)]

    def see(jobs: Ints) -> None:
        """Keep a copy of the sequence in the archive, unless one there is as good in both objectives."""
        archive.offer([objective(jobs) for objective in both], lambda _: jobs.copy())

    for done, alpha in enumerate(_ALPHAS):
        blend = Objective(instance, alpha)
        part = budget.part(1 / (len(_ALPHAS) - done))
        anneal_decoded(blend, rng, part, see, None, 0)
        budget.charge(part)
    return archive.plans
