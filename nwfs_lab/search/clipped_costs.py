"""Any built-in objective in one form without branches, in floating point, and a smoother guide to it in the same form.

A job costs `weight * min(max(lateness, early * lateness), cap)`. So `early` is 1 for a lateness and 0 for a tardiness,
and a cap of 1 counts the tardy jobs. The criterion is the sum or the largest of those costs. A guide is what an
annealer judges its moves by, in place of an objective that most moves leave as it is.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import LATENESS, TARDY, Objective
from nwfs_lab.support import Narrow, tiny_kernel

_TIE_BREAK = 0.1  # what a tick of makespan counts at first, beside a tick of one job's tardiness
_EARLINESS = 0.05  # what it is worth that a job is early by the whole schedule, in tardy jobs
_MARGIN = 1.0  # the guide to a maximum counts lateness from so many mean times below the best maximum


class ClippedCosts(NamedTuple):
    """An objective, or a guide to one, whose value is `per_makespan` times the makespan plus the criterion."""

    due: Narrow  # by job
    weight: Narrow  # by job, with the objective's factor in it
    early: float
    cap: float
    is_max: bool  # whether the criterion is the largest of the jobs' costs, and not their sum
    per_makespan: float


def clipped_costs(objective: Objective, scale: float = 1.0, origin: int = 0) -> ClippedCosts:
    """Return the objective's costs, for a clock that starts at the tick `origin` and counts `scale` for each tick."""
    a, b = objective.factors
    costs = objective.costs
    assert costs is not None
    costs = costs._replace(due=costs.due - origin * costs.parts)
    if costs.shape == TARDY:
        due = np.floor(costs.due // costs.parts * float(scale))
        return ClippedCosts(due, costs.weight * float(b), 0.0, 1.0, costs.is_max, a / scale)
    due = costs.due * (scale / costs.parts)
    weight = costs.weight * (b * costs.parts / scale)
    early = 1.0 if costs.shape == LATENESS else 0.0
    return ClippedCosts(due, weight, early, np.inf, costs.is_max, a / scale)


def guide_to(costs: ClippedCosts, best: float, mean_time: float, spent: float) -> ClippedCosts:
    """Return a guide: costs that are a sum, and that tell apart most of the plans to which `costs` gives one value.

    `best` is the least criterion so far, and `spent` the share of the cooling that is done. Ties are broken by the
    makespan. That fades with `spent`, so that at the end the best plans by the guide are the best ones.
    """
    weight = float(costs.weight.mean())
    if costs.cap == 1:  # For the number of tardy jobs, a job earns a little by being early.
        return costs._replace(early=_EARLINESS / (len(costs.due) * mean_time))
    per_makespan = costs.per_makespan + _TIE_BREAK * weight * (1 - spent)
    if costs.is_max and weight:  # A maximum is flat in most moves. The lateness beyond a level just below it is not.
        due = costs.due + best / weight - _MARGIN * mean_time
        return costs._replace(due=due, early=0.0, is_max=False, per_makespan=per_makespan)
    return costs._replace(per_makespan=per_makespan)


@tiny_kernel
def with_job(costs: ClippedCosts, criterion: float, job: int, completion: int) -> float:
    """Return the criterion once a job is added that completes at that time, given the criterion of those before it."""
    lateness = completion - costs.due[np.uint64(job)]
    cost = costs.weight[np.uint64(job)] * min(max(lateness, costs.early * lateness), costs.cap)
    return max(criterion, cost) if costs.is_max else criterion + cost


@tiny_kernel
def of_no_jobs(costs: ClippedCosts) -> float:
    """Return the criterion from which `with_job` starts."""
    return -np.inf if costs.is_max else 0.0
