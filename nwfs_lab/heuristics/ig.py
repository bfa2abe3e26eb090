"""Iterated greedy, the baseline that papers are asked to beat."""

from functools import partial
from typing import Any

import numpy as np

from nwfs_lab.heuristics.rules import edd, lpt
from nwfs_lab.problem import Budget, Instance, Objective, Report
from nwfs_lab.search import DecodedGreedy, entries_of, moves_for, plan_of
from nwfs_lab.support import Ints, checks, not_negative, whole_number

PLACES = 500_000  # the insertion positions that are tried between two looks at the clock
JOBS_AT_ONCE = 20  # the jobs that NEH inserts between two looks at the clock, where insertion is quick
SECONDS_A_PAIR = 1e-8  # for each pair of jobs in the search's first step, which cannot be interrupted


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
    """Iterated greedy (Ruiz and Stützle 2007), for any objective. Its default budget is 10 ms a job.

    Begin with `start`, or else NEH. Each iteration removes `d` random jobs, inserts them again and searches locally.
    A worse result is accepted with a chance that grows with `temperature`.
    """
    first = entries_of(_neh_in_time(objective, budget) if start is None else start, instance)
    progress(plan_of(first, instance))
    if budget.remaining < SECONDS_A_PAIR * instance.n_jobs**2:
        return plan_of(first, instance)
    greedy_class = instance.shop.greedy(objective) or DecodedGreedy
    scaled_temperature = temperature * objective.unit / 10
    greedy = greedy_class(objective, first, d, scaled_temperature, int(rng.integers(2**62)))
    incumbent = greedy.incumbent
    tries = 1 + PLACES // (instance.n_jobs + 30)
    has_several_plans = instance.n_jobs * instance.shop.n_choices > 1
    while has_several_plans and budget.step():
        # Where iterations are counted, a step is exactly one of them.
        most_iterations = 1 if budget.iterations else tries
        finished = greedy.run(tries, most_iterations)
        while not finished and budget.remaining:
            finished = greedy.run(tries, most_iterations)
        budget.iterations_used += finished - 1  # `step` has counted one
        if greedy.incumbent < incumbent:
            incumbent = greedy.incumbent
            progress(plan_of(greedy.best, instance))
    return plan_of(greedy.best.copy(), instance)


def _neh_in_time(objective: Objective, budget: Budget) -> Ints:
    """Return NEH's sequence, as far as the budget allows. Jobs that are not inserted in time keep their order.

    It takes the longest jobs first, or if the objective has due dates, the earliest due (Kim 1993).
    """
    instance = objective.instance
    moves = moves_for(objective)
    # `has_weights` means a blend of the makespan and total completion time, in which due dates play no part.
    jobs = edd(instance) if objective.criterion.reads_due and not objective.has_weights else lpt(instance)
    first, step = (JOBS_AT_ONCE, JOBS_AT_ONCE) if objective.is_sum_of_arcs else (2, 1)
    jobs[:first] = moves.insertion_pass(jobs[:first])
    for placed in range(first, len(jobs), step):
        if budget.remaining:
            jobs[: placed + step] = moves.insert_from(jobs[: placed + step], placed)
    return jobs
