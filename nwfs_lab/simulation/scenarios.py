"""Replay a sweep's plan on random actual times, and sum up what becomes of it.

A scenario multiplies each planned time by a lognormal factor of mean 1. `variation` is that factor's coefficient of
variation. TCT is the total completion time, and p95 is the 95th percentile over the scenarios.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nwfs_lab.plugins import Call, Plugin, attempt, criterion_in_worker, starting_as_given
from nwfs_lab.problem import Instance, Schedule, Solution, StoredPlan, digest_of_times
from nwfs_lab.simulation.replaying import played
from nwfs_lab.support import stream

QUANTILE = 0.95
FIGURES = ("makespan", "total_completion_time", "waiting", "makespan_p95", "tct_p95", "waiting_p95", "cpu_seconds")
_AT_ONCE = 2_000_000  # the most operations in one batch of scenarios


class ReplayRequest(NamedTuple):
    """A stored plan, and how to replay it. It is made of plain values, since it is part of a solve's key."""

    sequence: str
    starts: str | None  # in ticks, if the plan is a timetable
    variation: float
    policy: str
    scenarios: int
    seed: int
    choices: str | None


def try_out(plugin: Plugin, instance: Instance, call: Call, beat: Callable[[], None]) -> tuple[float, ...]:
    """Replay the plan in `call.trial` on random scenarios, and return the values that FIGURES names.

    Waiting is for each job, and CPU time is that of one scenario's solves by `plugin`, under the policy "adaptive". If
    the call names an objective, its mean and its quantile follow. `beat` is called now and then as a sign of life.
    """
    trial = ReplayRequest(*(call.trial or ()))
    criterion = criterion_in_worker(call.objective)
    plan = Schedule(instance, StoredPlan(trial.sequence, trial.starts, trial.choices).plan)
    cpu_seconds = 0.0

    def solve_rest(rest: Instance) -> Solution:
        """Solve the jobs that are left with the plugin, and add up its CPU time."""
        nonlocal cpu_seconds
        beat()
        found = attempt(plugin, rest, starting_as_given(plugin, call, rest))
        cpu_seconds += found.cpu_seconds
        return found

    resolver = solve_rest if trial.policy == "adaptive" else None
    # The draws depend on the seed and the times alone, so every heuristic, policy and variation meets the same.
    rng = stream("scenarios", trial.seed, digest_of_times(instance))
    sigma = math.log1p(trial.variation**2) ** 0.5
    count = trial.scenarios if trial.variation else 1
    batch_size = max(1, _AT_ONCE // instance.ticks.size)
    batches = []
    for first in range(0, count, batch_size):
        shape = (min(batch_size, count - first), *instance.ticks.shape)
        factors = np.exp(sigma * rng.standard_normal(shape) - sigma**2 / 2)
        outcome = played(plan, instance.ticks * factors, trial.policy, resolver, criterion)
        waiting_a_job = outcome.waiting / instance.n_jobs
        batches.append([outcome.makespan, outcome.total_completion_time, waiting_a_job, outcome.objective_value])
        beat()
    table = np.concatenate(batches, axis=1)  # a row for each of those four figures, and a column a scenario
    *means, objective_mean = table.mean(axis=1).tolist()
    *quantiles, objective_quantile = np.quantile(table, QUANTILE, axis=1).tolist()
    figures = (*means, *quantiles, cpu_seconds / count)
    return (*figures, objective_mean, objective_quantile) if call.objective else figures
