"""Proofs for a few jobs on a line and any built-in objective, by a depth-first branch and bound.

A prefix is dropped if its bound is too high, or if an earlier one of the same jobs, with the same last, ended no later
and cost no more. Both rules hold since no job's cost falls as it completes later. A value is `factors[0]` times the
makespan plus `factors[1]` times the jobs' costs, which are added up or of which the largest counts. `placed` is a set
of jobs as a bit mask.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import NO_COST, Objective, job_cost, joined_cost
from nwfs_lab.search import Timing, timing_of
from nwfs_lab.support import Ints, lean_kernel

_INSTANT_JOBS = 10  # a millisecond or so
_UNSEEN = 2**62


class _BranchStack(NamedTuple):
    """The prefix that is being extended, by depth. Entry 0 is the start."""

    job: Ints
    time: Ints  # that job's completion
    cost: Ints  # of the jobs so far
    tried: Ints  # how many of the jobs have been tried after it


def optimum_by_branching(objective: Objective, known: Ints | None) -> Ints | None:
    """Return an optimal sequence, or None unless that is instant. A known sequence makes it quicker, and wins a tie."""
    n = objective.instance.n_jobs
    if n > _INSTANT_JOBS:
        return None
    timing = timing_of(objective)
    best = np.arange(n) if known is None else np.array(known)
    stack = _BranchStack._make(np.zeros((4, n + 1), np.int64))
    stack.job[0] = n
    stack.cost[0] = NO_COST if timing.costs.is_max else 0
    # Times are kept as _UNSEEN less the time, so that memory which was never touched stands for no prefix.
    seen = np.zeros((n << n, 2), np.int64)
    shortest_entry = np.where(np.eye(n, dtype=bool), _UNSEEN, timing.distances[:n, :n]).min(axis=0)
    _branch(timing, objective.factors, shortest_entry, best.copy(), stack, seen, best, objective(best))
    return best


@lean_kernel
def _bound(timing: Timing, factors: tuple[int, int], shortest_entry: Ints, placed: int, time: int, cost: int) -> int:
    """Return a lower bound on the value of any sequence that starts with a prefix of these jobs, end time and cost.

    Each job that is left completes no sooner than if it came next, by its shortest arc from any job.
    """
    makespan = latest = time
    for job in range(len(shortest_entry)):
        if not placed >> job & 1:
            done = max(time + shortest_entry[job], timing.earliest[job])
            cost = joined_cost(timing.costs, cost, job_cost(timing.costs, job, done))
            makespan += shortest_entry[job]
            latest = max(latest, done)
    return factors[0] * max(makespan, latest) + factors[1] * cost


@lean_kernel
def _branch(
    timing: Timing, factors: tuple[int, int], shortest_entry: Ints, order: Ints,
    stack: _BranchStack, seen: Ints, best: Ints,
    incumbent: int,
) -> None:  # fmt: skip
    """Search all sequences, and overwrite `best`, whose value is `incumbent`, with each better one.

    At each depth the jobs are tried in `order`. `seen` keeps the time and cost of the latest prefix that was extended,
    for each set of jobs and next job.
    """
    n, depth, placed = len(order), 0, 0
    while depth >= 0:
        if stack.tried[depth] == n:
            placed &= ~(1 << stack.job[depth])
            depth -= 1
            continue
        job = order[stack.tried[depth]]
        stack.tried[depth] += 1
        if placed >> job & 1:
            continue
        time = max(stack.time[depth] + timing.distances[stack.job[depth], job], timing.earliest[job])
        cost = joined_cost(timing.costs, stack.cost[depth], job_cost(timing.costs, job, time))
        bound = _bound(timing, factors, shortest_entry, placed | 1 << job, time, cost)
        if bound >= incumbent:
            continue
        label = seen[placed * n + job]
        if _UNSEEN - label[0] <= time and label[1] <= cost:
            continue
        label[0], label[1] = _UNSEEN - time, cost
        depth += 1
        placed |= 1 << job
        stack.job[depth], stack.time[depth], stack.cost[depth], stack.tried[depth] = job, time, cost, 0
        if depth == n:
            incumbent = bound  # with no job left, the bound is the value
            for position in range(n):
                best[position] = stack.job[position + 1]
