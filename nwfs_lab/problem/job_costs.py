"""Objectives that add up a cost for each job, or take the largest, in whole numbers and in a form for compiled code.

A job's cost never falls as it completes later (Pinedo 2016 calls such objectives regular). So on a line no schedule
beats the earliest one of its sequence, and a search over sequences misses nothing.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem.instance import Instance
from nwfs_lab.problem.schedule import Schedule
from nwfs_lab.problem.ticks import exact_number, ticks_beside
from nwfs_lab.support import InputError, Ints, lean_kernel

LATENESS, TARDINESS, TARDY = range(3)  # of a job: its completion less its due date; that or 0; 1 if that is above 0
NO_COST = -(2**62)  # the largest cost of no jobs
_GIVE = {
    "due": 'Give the file a column "Due", or the instance job_data={"due": [...]}, or the sweep '
    "instances.due=[0.4,0.6].",
    "weight": 'Give the file a column "Weight", or the instance job_data={"weight": [...]}, or choose an objective '
    "without weights.",
}
_NOUNS = {"due": "due date", "weight": "weight"}


class JobCosts(NamedTuple):
    due: Ints  # in parts of a tick
    weight: Ints
    parts: int  # of a tick, where due dates are finer than the times
    shape: int  # LATENESS, TARDINESS or TARDY
    is_max: bool
    scale: int  # how much of a cost makes one of the user's units

    @property
    def may_be_negative(self) -> bool:
        return self.shape == LATENESS and bool((self.due > 0).any())

    def of_jobs(self, jobs: Any, completions: NDArray[Any]) -> NDArray[Any]:
        """Each job's cost. `completions` is in ticks, with the jobs along its last axis."""
        lateness = completions * self.parts - self.due[jobs]
        amounts = {LATENESS: lateness, TARDINESS: np.maximum(lateness, 0), TARDY: lateness > 0}
        return amounts[self.shape] * self.weight[jobs]

    def total(self, jobs: Any, completions: NDArray[Any]) -> Any:
        costs = self.of_jobs(jobs, completions)
        return costs.max(axis=-1) if self.is_max else costs.sum(axis=-1)

    def largest_total(self, horizon: int) -> int:
        """No total is further from 0, if all jobs complete by then."""
        amount = 1 if self.shape == TARDY else horizon * self.parts + int(np.abs(self.due).max())
        return amount * (int(self.weight.max()) if self.is_max else sum(self.weight.tolist()))

    def largest_term(self, horizon: int) -> int:
        """Neither the total nor any job's weighted lateness is further from 0, if all jobs complete by then."""
        return max(self.largest_total(horizon), self._replace(shape=LATENESS, is_max=True).largest_total(horizon))

    def in_units(self, cost: Any) -> Any:
        return cost if self.scale == 1 else cost / self.scale


@dataclass(frozen=True)
class Regular:
    """Such an objective, for any instance. Like every objective, it is a function of a schedule."""

    title: str
    summary: str
    shape: int
    is_max: bool = False
    reads_due: bool = True
    reads_weight: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "__doc__", self.summary)

    @property
    def is_time(self) -> bool:
        """Whether its values are in the unit of the times."""
        return self.shape != TARDY and not self.reads_weight

    def __call__(self, schedule: Schedule) -> float:
        costs = self.costs(schedule.instance)
        return costs.in_units(exact_number(costs.total(slice(None), schedule.completion_ticks)))

    def costs(self, instance: Instance) -> JobCosts:
        n = instance.n_jobs
        due, per_unit = np.zeros(n), 1
        if self.reads_due:
            due, per_unit = ticks_beside(job_numbers(instance, "due", self.title), instance.scale)
        weight, per_weight = np.ones(n), 1
        if self.reads_weight:
            weight, per_weight = ticks_beside(job_numbers(instance, "weight", self.title), 1)
        whole = math.lcm(instance.scale, per_unit)
        parts, horizon = whole // instance.scale, n * instance.shop.longest
        amount = horizon * parts + int(np.abs(due.astype(float)).max()) * (whole // per_unit)
        if max(amount, 1) * max(float(weight.astype(float).sum()), 1) >= 2**61:
            raise InputError(
                f'The times, due dates and weights of "{instance.name}" have too many digits for {self.title} to be '
                "added exactly. Use a larger unit, or round them."
            )
        scale = per_weight * (1 if self.shape == TARDY else whole)
        in_parts = due.astype(np.int64) * (whole // per_unit)
        return JobCosts(in_parts, weight.astype(np.int64), parts, self.shape, self.is_max, scale)


def job_numbers(instance: Instance, key: str, reader: str) -> NDArray[Any]:
    """The due dates or the weights, checked. `reader` is who needs them."""
    noun = _NOUNS[key]
    if key not in instance.job_data:
        raise InputError(f'"{instance.name}" has no {noun}s, which {reader} needs. {_GIVE[key]}')
    values = instance.job_data[key]
    place = f'job_data["{key}"] of "{instance.name}"'
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        since = ", in the unit of the times and from the schedule's start" * (key == "due")
        raise InputError(f"{place} is not one number for each job. Give each {noun} as a number{since}.")
    for job in np.flatnonzero(~np.isfinite(values))[:1]:
        far = " For a job that has none, give one beyond the schedule's end." * (key == "due")
        raise InputError(f'{place}: job "{instance.job_names[job]}" has {values[job]}. Give it a {noun}.{far}')
    for job in np.flatnonzero(values < 0)[:1] if key == "weight" else ():
        raise InputError(
            f'{place}: job "{instance.job_names[job]}" has the negative weight {values[job]:g}. Give 0 or more.'
        )
    return values


@lean_kernel
def joined_cost(costs: JobCosts, first: int, second: int) -> int:
    return max(first, second) if costs.is_max else first + second


@lean_kernel
def job_cost(costs: JobCosts, job: int, completion: int) -> int:
    amount = completion * costs.parts - costs.due[np.uint64(job)]
    if costs.shape != LATENESS:
        amount = max(amount, 0) if costs.shape == TARDINESS else np.int64(amount > 0)
    return amount * costs.weight[np.uint64(job)]
