"""Random actual times for a sweep, and a plan's figures over them."""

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
_AT_ONCE = 2_000_000  # operations


class ReplayRequest(NamedTuple):
    """It is made of plain values, since it is part of a solve's key."""

    sequence: str
    starts: str | None  # in ticks, if the plan is a timetable
    variation: float
    policy: str
    scenarios: int
    seed: int
    choices: str | None


def try_out(plugin: Plugin, instance: Instance, call: Call, beat: Callable[[], None]) -> tuple[float, ...]:
    """The FIGURES of the call's trial. Waiting is for each job, and CPU time is of one scenario's solves.

    If the call names an objective, its mean and its quantile follow.
    """
    trial, spent, criterion = ReplayRequest(*call.trial or ()), 0.0, criterion_in_worker(call.objective)
    plan = Schedule(instance, StoredPlan(trial.sequence, trial.starts, trial.choices).plan)

    def resolver(rest: Instance) -> Solution:
        nonlocal spent
        beat()
        found = attempt(plugin, rest, starting_as_given(plugin, call, rest))
        spent += found.cpu_seconds
        return found

    # The draws depend on the seed and the times alone, so every heuristic, policy and variation meets the same.
    rng = stream("scenarios", trial.seed, digest_of_times(instance))
    sigma, step, results = math.log1p(trial.variation**2) ** 0.5, max(1, _AT_ONCE // instance.ticks.size), []
    count = trial.scenarios if trial.variation else 1
    for first in range(0, count, step):
        factors = np.exp(sigma * rng.standard_normal((min(step, count - first), *instance.ticks.shape)) - sigma**2 / 2)
        adapting = resolver if trial.policy == "adaptive" else None
        outcome = played(plan, instance.ticks * factors, trial.policy, adapting, criterion)
        waiting_a_job = outcome.waiting / instance.n_jobs
        results.append([outcome.makespan, outcome.total_completion_time, waiting_a_job, outcome.objective_value])
        beat()
    table = np.concatenate(results, axis=1)
    means, highs = table.mean(axis=1).tolist(), np.quantile(table, QUANTILE, axis=1).tolist()
    return (*means[:3], *highs[:3], spent / count, *((means[3], highs[3]) if call.objective else ()))
