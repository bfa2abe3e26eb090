"""Dispatching rules, from which the searches start. Jobs that tie keep their given order."""

import numpy as np

from nwfs_lab.problem import Instance, Objective, delays_of, earliest_completions, job_numbers
from nwfs_lab.support import Floats, Ints, kernel


def by_total_time(instance: Instance) -> Ints:
    """Return the jobs by rising total processing time."""
    return instance.ticks.sum(axis=1).argsort(kind="stable")


def by_due_date(instance: Instance) -> Ints:
    """Return the jobs by rising due date, or raise InputError if they have none."""
    return job_numbers(instance, "due", "edd").argsort(kind="stable")


def by_tardiness_cost(
    instance: Instance, objective: Objective | None, k1: float | None = None, k2: float | None = None
) -> Ints:
    """Return the order of the apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo 1997).

    `k1` and `k2` scale a job's slack and its setup, and are estimated from the due dates unless they are given.
    """
    n = instance.n_jobs
    due = job_numbers(instance, "due", "atc") * float(instance.scale)
    delays = delays_of(instance)  # [a, b]: from a's completion to b's on a no-wait line. Row n is the start
    earliest = earliest_completions(instance)
    capacity = float(np.minimum(instance.capacities, n).mean())
    # The line is seen as one machine. A job's work is its shortest delay without setups, and the rest is its setup.
    without_setups = delays if instance.shop.setups is None else Instance.from_ticks(instance.ticks, 1, "").distances
    work = without_setups[:, :-1].min(axis=0) / capacity
    mean_work = float(work.mean()) or 1.0
    mean_delay = float(delays[:n, :n].sum() - delays.trace()) / max(n * (n - 1), 1)
    mean_setup = max(mean_delay / capacity - work.mean(), 0)
    likely_makespan = n * (mean_work + 0.3 * mean_setup)
    usual_k1, usual_k2 = _look_ahead(due, likely_makespan, mean_setup / mean_work)
    per_slack = 1 / ((k1 or usual_k1) * mean_work)
    per_setup = 1 / ((k2 or usual_k2) * (mean_setup or mean_work))
    with np.errstate(divide="ignore"):  # a weight of 0 goes last
        worth = np.log(_weights(instance, objective)) - np.log(np.maximum(work, 1e-9 * mean_work))
    return _dispatch(delays, capacity, np.array([due, earliest, work, worth], float), per_slack, per_setup)


@kernel
def _dispatch(delays: Ints, capacity: float, jobs: Floats, per_slack: float, per_setup: float) -> Ints:
    """Return the sequence that always takes next the job of the highest priority index.

    The rows of `jobs` are the due dates, the earliest completions, the work, and the logarithm of weight over work.
    `capacity` is the mean number of machines a stage, by which the delays are divided.
    """
    due, earliest, work, worth = jobs[0], jobs[1], jobs[2], jobs[3]
    n = len(due)
    sequence = np.arange(n)  # the jobs that are left follow the others, in their given order
    last, now = n, 0.0
    for placed in range(n):
        row = delays[last]
        chosen, highest = placed, -np.inf
        for position in range(placed, n):
            job = np.uint64(sequence[position])  # an unsigned index spares numba's test for negative ones
            setup = max(now + row[job] / capacity, earliest[job]) - now - work[job]
            index = worth[job] - max(due[job] - work[job] - now, 0.0) * per_slack - setup * per_setup  # its logarithm
            if index > highest:
                chosen, highest = position, index
        last = sequence[chosen]
        for position in range(chosen, placed, -1):
            sequence[position] = sequence[position - 1]
        sequence[placed] = last
        now = max(now + row[last] / capacity, earliest[last])
    return sequence


def _look_ahead(due: Floats, makespan: float, setup_severity: float) -> tuple[float, float]:
    """Return the paper's estimates of k1 and k2, from the due dates' tightness and range. Both are kept above 0."""
    tightness = 1 - due.mean() / makespan
    spread = (due.max() - due.min()) / makespan
    k1 = 4.5 + spread if spread <= 0.5 else 6 - 2 * spread
    k2 = min(tightness, 1) / (2 * setup_severity**0.5) if setup_severity else 1.0
    return max(k1, 0.5), max(k2, 0.05)


def _weights(instance: Instance, objective: Objective | None) -> Floats:
    """Return the jobs' weights, or all 1 if they have none or the objective is known to count all jobs alike."""
    built_in = objective.criterion.regular if objective else None
    if "weight" not in instance.job_data or (built_in and not built_in.reads_weight):
        return np.ones(instance.n_jobs)
    return job_numbers(instance, "weight", "atc").astype(float)
