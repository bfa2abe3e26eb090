"""Iterated greedy, the baseline that papers are asked to beat."""

from functools import partial
from typing import Any

import numpy as np

from nwfs_lab.heuristics.rules import edd, lpt
from nwfs_lab.problem import Budget, Instance, Objective, Report
from nwfs_lab.search import DecodedGreedy, entries_of, moves_for, plan_of
from nwfs_lab.support import Ints, checks, not_negative, whole_number

PLACES = 500_000  # that are tried between two looks at the clock
JOBS_AT_ONCE = 20
SECONDS_A_PAIR = 1e-8  # of jobs, for the search's first step, which cannot be interrupted


@checks(d=partial(whole_number, minimum=1), temperature=not_negative)
def ig(
    instance: Instance,
    objective: Objective,
    rng: np.random.Generator,
    budget: Budget,
    progress: Report,
    d: int = 4,
    temperature: float = 0.4,
    start: Any = None,
) -> Any:
    """Iterated greedy (Ruiz and Stützle 2007), for any objective. Its default budget is 10 ms a job."""
    first = entries_of(_neh_in_time(objective, budget) if start is None else start, instance)
    progress(plan_of(first, instance))
    if budget.remaining < SECONDS_A_PAIR * instance.n_jobs**2:
        return plan_of(first, instance)
    greedy = (instance.shop.greedy(objective) or DecodedGreedy)(
        objective, first, d, temperature * objective.unit / 10, int(rng.integers(2**62))
    )
    incumbent, tries = greedy.incumbent, 1 + PLACES // (instance.n_jobs + 30)
    while instance.n_jobs * instance.shop.n_choices > 1 and budget.step():
        # Where iterations are counted, a step is exactly one of them.
        while not (done := greedy.run(tries, 1 if budget.iterations else tries)) and budget.remaining:
            pass
        budget.iterations_used += done - 1
        if greedy.incumbent < incumbent:
            incumbent = greedy.incumbent
            progress(plan_of(greedy.best, instance))
    return plan_of(greedy.best.copy(), instance)


def _neh_in_time(objective: Objective, budget: Budget) -> Ints:
    """For due dates it takes the jobs by those (Kim 1993). If it outlasts the budget, the rest keep their order."""
    instance, moves = objective.instance, moves_for(objective)
    jobs = edd(instance) if objective.criterion.reads_due and not objective.has_weights else lpt(instance)
    first, step = (JOBS_AT_ONCE, JOBS_AT_ONCE) if objective.is_sum_of_arcs else (2, 1)
    jobs[:first] = moves.insertion_pass(jobs[:first])
    for placed in range(first, len(jobs), step):
        if budget.remaining:
            jobs[: placed + step] = moves.insert_from(jobs[: placed + step], placed)
    return jobs
