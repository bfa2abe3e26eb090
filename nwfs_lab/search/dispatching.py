"""Dispatching rules, from which the searches start. Jobs that tie keep their given order."""

import numpy as np

from nwfs_lab.problem import Instance, Objective, delays_of, earliest_completions, job_numbers
from nwfs_lab.support import Floats, Ints, kernel


def by_total_time(instance: Instance) -> Ints:
    return instance.ticks.sum(axis=1).argsort(kind="stable")


def by_due_date(instance: Instance) -> Ints:
    return job_numbers(instance, "due", "edd").argsort(kind="stable")


def by_tardiness_cost(
    instance: Instance, objective: Objective | None, k1: float | None = None, k2: float | None = None
) -> Ints:
    """Return the order of the apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo 1997)."""
    n, due = instance.n_jobs, job_numbers(instance, "due", "atc") * float(instance.scale)
    delays, earliest = delays_of(instance), earliest_completions(instance)
    lanes = float(np.minimum(instance.capacities, n).mean())
    # The line is seen as one machine. A job's work is its shortest delay without setups, and the rest is its setup.
    without_setups = delays if instance.shop.setups is None else Instance.from_ticks(instance.ticks, 1, "").distances
    work = without_setups[:, :-1].min(axis=0) / lanes
    mean_work = float(work.mean()) or 1.0
    mean_setup = max(float(delays[:n, :n].sum() - delays.trace()) / max(n * (n - 1), 1) / lanes - work.mean(), 0)
    usual_k1, usual_k2 = _look_ahead(due, n * (mean_work + 0.3 * mean_setup), mean_setup / mean_work)
    per_slack = 1 / ((k1 or usual_k1) * mean_work)
    per_setup = 1 / ((k2 or usual_k2) * (mean_setup or mean_work))
    with np.errstate(divide="ignore"):  # a weight of 0 goes last
        worth = np.log(_weights(instance, objective)) - np.log(np.maximum(work, 1e-9 * mean_work))
    return _dispatch(delays, lanes, np.array([due, earliest, work, worth], float), per_slack, per_setup)


@kernel
def _dispatch(delays: Ints, lanes: float, jobs: Floats, per_slack: float, per_setup: float) -> Ints:
    """Append the job of the highest index, until none is left. `jobs` has a row for each of the four terms below."""
    due, earliest, work, worth = jobs[0], jobs[1], jobs[2], jobs[3]
    n = len(due)
    sequence, last, now = np.arange(n), n, 0.0  # the jobs that are left follow the others, in their given order
    for placed in range(n):
        chosen, highest, row = placed, -np.inf, delays[last]
        for position in range(placed, n):
            job = np.uint64(sequence[position])  # an unsigned index spares numba's test for negative ones
            setup = max(now + row[job] / lanes, earliest[job]) - now - work[job]
            index = worth[job] - max(due[job] - work[job] - now, 0.0) * per_slack - setup * per_setup  # its logarithm
            if index > highest:
                chosen, highest = position, index
        last = sequence[chosen]
        for position in range(chosen, placed, -1):
            sequence[position] = sequence[position - 1]
        sequence[placed], now = last, max(now + row[last] / lanes, earliest[last])
    return sequence


def _look_ahead(due: Floats, makespan: float, setup_severity: float) -> tuple[float, float]:
    """The paper's k1 and k2, from the due dates' tightness and range. They are kept above 0."""
    tightness, spread = 1 - due.mean() / makespan, (due.max() - due.min()) / makespan
    k1 = 4.5 + spread if spread <= 0.5 else 6 - 2 * spread
    k2 = min(tightness, 1) / (2 * setup_severity**0.5) if setup_severity else 1.0
    return max(k1, 0.5), max(k2, 0.05)


def _weights(instance: Instance, objective: Objective | None) -> Floats:
    """The jobs' own, unless the objective is known to count all jobs alike."""
    regular = objective and objective.criterion.regular
    if "weight" not in instance.job_data or (regular and not regular.reads_weight):
        return np.ones(instance.n_jobs)
    return job_numbers(instance, "weight", "atc").astype(float)
