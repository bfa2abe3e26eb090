"""Objectives that add up a cost for each job, or take the largest, in whole numbers and in a form for compiled code.

A job's cost never falls as it completes later (Pinedo 2016 calls such objectives regular). So on a line no schedule
beats the earliest one of its sequence, and a search over sequences misses nothing.

Completion times are in ticks, the whole-number unit in which an instance holds its times.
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

# The shapes of a job's cost: its completion less its due date; the same, but at least 0; and 1 if it is late, else 0.
LATENESS, TARDINESS, TARDY = range(3)
NO_COST = -(2**62)  # stands for the largest cost among no jobs, and is below any real one
_GIVE = {
    "due": 'Give the file a column "Due", or the instance job_data={"due": [...]}, or the sweep '
    "instances.due=[0.4,0.6].",
    "weight": 'Give the file a column "Weight", or the instance job_data={"weight": [...]}, or choose an objective '
    "without weights.",
}
_NOUNS = {"due": "due date", "weight": "weight"}


class JobCosts(NamedTuple):
    """The whole numbers that give each job of one instance its cost under one objective."""

    due: Ints  # by job, in parts of a tick
    weight: Ints
    parts: int  # how many parts a tick has: more than 1 where due dates are finer than the times
    shape: int  # LATENESS, TARDINESS or TARDY
    is_max: bool  # whether the largest cost counts, and not the sum
    scale: int  # how much of a cost makes one of the user's units

    @property
    def may_be_negative(self) -> bool:
        """Whether a cost can be below 0, as the lateness of an early job is."""
        return self.shape == LATENESS and bool((self.due > 0).any())

    def of_jobs(self, jobs: Any, completions: NDArray[Any]) -> NDArray[Any]:
        """Return the cost of each of these jobs. `completions` is in ticks, with the jobs along its last axis."""
        lateness = completions * self.parts - self.due[jobs]
        amounts = {LATENESS: lateness, TARDINESS: np.maximum(lateness, 0), TARDY: lateness > 0}
        return amounts[self.shape] * self.weight[jobs]

    def total(self, jobs: Any, completions: NDArray[Any]) -> Any:
        """Return the sum of these jobs' costs, or the largest if `is_max`."""
        costs = self.of_jobs(jobs, completions)
        return costs.max(axis=-1) if self.is_max else costs.sum(axis=-1)

    def largest_total(self, horizon: int) -> int:
        """Return a bound on the absolute value of the total, if all jobs complete by the tick `horizon`."""
        amount = 1 if self.shape == TARDY else horizon * self.parts + int(np.abs(self.due).max())
        return amount * (int(self.weight.max()) if self.is_max else sum(self.weight.tolist()))

    def largest_term(self, horizon: int) -> int:
        """Return a bound on the absolute total and on any job's weighted lateness, if all complete by `horizon`."""
        return max(self.largest_total(horizon), self._replace(shape=LATENESS, is_max=True).largest_total(horizon))

    def in_units(self, cost: Any) -> Any:
        """Convert a cost from whole numbers to the user's unit."""
        return cost if self.scale == 1 else cost / self.scale


@dataclass(frozen=True)
class Regular:
    """A built-in objective of jobs' costs, for any instance. Like every objective, it is a function of a schedule."""

    title: str
    summary: str
    shape: int
    is_max: bool = False
    reads_due: bool = True
    reads_weight: bool = False

    def __post_init__(self) -> None:
        """Make the summary the docstring, where the lab looks for any plugin's description."""
        object.__setattr__(self, "__doc__", self.summary)

    @property
    def is_time(self) -> bool:
        """Whether its values are in the unit of the times."""
        return self.shape != TARDY and not self.reads_weight

    def __call__(self, schedule: Schedule) -> float:
        """Return the objective's value on a schedule, in the user's unit."""
        costs = self.costs(schedule.instance)
        return costs.in_units(exact_number(costs.total(slice(None), schedule.completion_ticks)))

    def costs(self, instance: Instance) -> JobCosts:
        """Return the costs of an instance's jobs. Raise InputError if its data is lacking, or would overflow 64 bits.

        An objective that reads no due dates has them all at 0, and one that reads no weights has them all at 1.
        """
        n = instance.n_jobs
        due, due_scale = np.zeros(n), 1
        if self.reads_due:
            due, due_scale = ticks_beside(job_numbers(instance, "due", self.title), instance.scale)
        weight, weight_scale = np.ones(n), 1
        if self.reads_weight:
            weight, weight_scale = ticks_beside(job_numbers(instance, "weight", self.title), 1)
        common_scale = math.lcm(instance.scale, due_scale)
        parts = common_scale // instance.scale
        horizon = n * instance.shop.longest
        largest_lateness = horizon * parts + int(np.abs(due.astype(float)).max()) * (common_scale // due_scale)
        if max(largest_lateness, 1) * max(float(weight.astype(float).sum()), 1) >= 2**61:
            raise InputError(
                f'The times, due dates and weights of "{instance.name}" have too many digits for {self.title} to be '
                "added exactly. Use a larger unit, or round them."
            )
        cost_scale = weight_scale if self.shape == TARDY else weight_scale * common_scale
        due_in_parts = due.astype(np.int64) * (common_scale // due_scale)
        return JobCosts(due_in_parts, weight.astype(np.int64), parts, self.shape, self.is_max, cost_scale)


def job_numbers(instance: Instance, key: str, reader: str) -> NDArray[Any]:
    """Return the instance's job data under "due" or "weight", or raise InputError if it is missing or not valid.

    `reader` names what needs the numbers, for the message.
    """
    noun = _NOUNS[key]
    if key not in instance.job_data:
        raise InputError(f'"{instance.name}" has no {noun}s, which {reader} needs. {_GIVE[key]}')
    values = instance.job_data[key]
    place = f'job_data["{key}"] of "{instance.name}"'
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        since = ", in the unit of the times and from the schedule's start" if key == "due" else ""
        raise InputError(f"{place} is not one number for each job. Give each {noun} as a number{since}.")
    is_missing = ~np.isfinite(values)
    if is_missing.any():
        job = is_missing.argmax()
        far = " For a job that has none, give one beyond the schedule's end." if key == "due" else ""
        raise InputError(f'{place}: job "{instance.job_names[job]}" has {values[job]}. Give it a {noun}.{far}')
    if key == "weight" and (values < 0).any():
        job = (values < 0).argmax()
        raise InputError(
            f'{place}: job "{instance.job_names[job]}" has the negative weight {values[job]:g}. Give 0 or more.'
        )
    return values


@lean_kernel
def joined_cost(costs: JobCosts, first: int, second: int) -> int:
    """Return the total of two costs: the larger if the objective is a maximum, and else their sum."""
    return max(first, second) if costs.is_max else first + second


@lean_kernel
def job_cost(costs: JobCosts, job: int, completion: int) -> int:
    """Return one job's weighted cost if it completes at this tick."""
    amount = completion * costs.parts - costs.due[np.uint64(job)]
    if costs.shape != LATENESS:
        amount = max(amount, 0) if costs.shape == TARDINESS else np.int64(amount > 0)
    return amount * costs.weight[np.uint64(job)]
