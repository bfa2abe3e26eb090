"""How `ils` and `exact` work with releases, or on an objective other than makespan and total completion time."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from nwfs_lab.heuristics.due_dates import atc, edd
from nwfs_lab.heuristics.rules import spt
from nwfs_lab.problem import Bounded, Budget, Objective, isa_of
from nwfs_lab.search.anytime import anneal_any
from nwfs_lab.search.bounds import quick_bound
from nwfs_lab.search.proofs import BRANCHING_JOBS, CALLED_JOBS, best_of_all, instant_optimum, prove_by_cumulative
from nwfs_lab.support import InputError, Ints

CUMULATIVE_JOBS = 20
_SURE_JOBS, _SURE_SECONDS, _LIKELY_SECONDS = 14, 300.0, 10.0


def search_any(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Callable[[Any], None], start: Any
) -> Any:
    first = _first_sequence(objective, budget, start)
    if (best := instant_optimum(objective, first)) is not None:
        return objective.bounded(best, objective(best))
    bound = _bound(objective)
    return objective.bounded(anneal_any(objective, rng, budget, progress, first, bound), bound)


def prove_any(objective: Objective, budget: Budget, progress: Callable[[Any], None], start: Any, memory: int) -> Any:
    n, is_line = objective.instance.n_jobs, objective.instance.shop.has_distances
    is_small = n <= (CALLED_JOBS if objective.is_called else BRANCHING_JOBS if is_line else CUMULATIVE_JOBS)
    if budget.is_default and is_small:
        is_sure = objective.is_called or (is_line and n <= _SURE_JOBS)
        budget.seconds = _SURE_SECONDS if is_sure else _LIKELY_SECONDS * (6 if n <= 10 else 1)
    best, bound = _first_sequence(objective, budget, start), _bound(objective)
    part = budget.part(0.3, iterations=n**3 // 8 + 1) if is_small else budget.part(1)
    best = anneal_any(objective, np.random.default_rng(0), part, progress, best, bound)
    budget.charge(part)
    if not is_small or objective(best) == bound:
        return objective.bounded(best, bound)
    if bound is not None and not is_line:
        report = progress if isinstance(objective.bounded(best, bound), Bounded) else lambda _: None
        found = prove_by_cumulative(objective, Bounded(best, bound), budget, report)
        return objective.bounded(found.sequence, found.lower_bound)
    best, has_seen_all = best_of_all(objective, best, lambda: not budget.step(), progress, memory)
    # With parallel machines, the best of all orders may be worse than a timetable.
    return objective.bounded(best, objective(best) if has_seen_all and is_line else bound)


def _bound(objective: Objective) -> int | None:
    return None if objective.is_called else quick_bound(objective)


def _first_sequence(objective: Objective, budget: Budget, start: Any) -> Ints:
    instance = objective.instance
    # Steps that cannot be interrupted are left out when a large instance meets a short limit.
    has_time = budget.remaining > 1e-8 * instance.n_jobs**2 * (instance.n_machines + 5)
    firsts = [] if start is None else [np.asarray(start, np.int64)]
    firsts += [spt(instance), isa_of(instance)] if has_time else [spt(instance)]
    if instance.shop.releases is not None:
        firsts.append(instance.shop.releases.argsort(kind="stable"))
    with contextlib.suppress(InputError):  # an objective that needs no due dates may have none
        if objective.is_called or objective.criterion.reads_due:
            firsts += [edd(instance), atc(instance, objective)] if has_time else [edd(instance)]
    return min(firsts, key=objective)
