"""Compute a criterion, such as total tardiness, on one instance, for an `Objective` to blend with the makespan.

A measure does that: in whole numbers for a built-in criterion, and by plain calls for a user's function. The three
classes have the same members. Times are in ticks, the whole-number unit in which an instance holds them. ISA is the
quick heuristic whose sequence sets the scale of a blend.
"""

import contextlib
import math
import warnings
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np

from nwfs_lab.problem.criteria import BUILT_IN_OBJECTIVES, TCT, Criterion
from nwfs_lab.problem.instance import Instance, part_of
from nwfs_lab.problem.isa import isa_of
from nwfs_lab.problem.job_costs import TARDY, JobCosts
from nwfs_lab.problem.plan import Plan
from nwfs_lab.problem.schedule import Draft, Schedule
from nwfs_lab.problem.ticks import exact_number
from nwfs_lab.support import InputError, Ints, describe


def as_divisor(ticks: Any) -> Fraction:
    """Return a sum of ticks exactly, also where a shop has times between ticks, and 1 in place of 0."""
    return Fraction(str(exact_number(ticks))) or Fraction(1)


class SumMeasure:
    """The measure of total completion time, which every schedule has anyway."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.scale = instance, instance.scale

    @cached_property
    def costs(self) -> JobCosts:
        """The total completion time as costs of jobs, for compiled code."""
        return BUILT_IN_OBJECTIVES[TCT].costs(self.instance)

    def of_schedule(self, schedule: Schedule) -> int:
        """Return a schedule's total completion time, in ticks."""
        return schedule.tct_ticks

    def of_jobs(self, jobs: Ints, choices: Ints | None, completions: Ints) -> int:
        """Return the sum of the completion times of some or all jobs, in ticks."""
        return exact_number(completions.sum())

    def in_units(self, value: Any) -> Any:
        """Convert a value from ticks to the user's unit."""
        return self.instance.in_units(value)

    def scale_at(self, base: Schedule) -> Fraction:
        """Return what a blend divides the criterion by: this schedule's total completion time, or 1 if that is 0."""
        return as_divisor(base.tct_ticks)

    def cost_of_delay(self, ticks: float) -> float:
        """Return what it costs if a job at an average position, and all after it, start so many ticks later."""
        return ticks * (self.instance.n_jobs + 1) / 2


class CostMeasure:
    """The measure of any other built-in objective, which adds up its jobs' costs or takes the largest."""

    def __init__(self, instance: Instance, costs: JobCosts) -> None:
        self.instance, self.costs, self.scale = instance, costs, costs.scale

    def of_schedule(self, schedule: Schedule) -> int:
        """Return a schedule's cost, of which `scale` make one of the user's units."""
        return exact_number(self.costs.total(slice(None), schedule.completion_ticks))

    def of_jobs(self, jobs: Ints, choices: Ints | None, completions: Ints) -> int:
        """Return the cost of some or all jobs, whose completion times are by position."""
        if completions.dtype.kind == "f":  # added in the order of `of_schedule`, they give its value to the last bit
            jobs, completions = np.sort(jobs), completions[jobs.argsort()]
        return exact_number(self.costs.total(jobs, completions))

    def in_units(self, value: Any) -> Any:
        """Convert a cost to the user's unit."""
        return self.costs.in_units(value)

    def scale_at(self, base: Schedule) -> Fraction:
        """Return what a blend divides the criterion by: this schedule's cost if every job were due at 0."""
        all_due = self.costs._replace(due=np.zeros_like(self.costs.due))
        return as_divisor(all_due.total(slice(None), base.completion_ticks))

    def cost_of_delay(self, ticks: float) -> float:
        """Return about what it costs if a job at an average position starts so many ticks later."""
        costs = self.costs
        mean_weight = float(costs.weight.mean()) or 1.0
        if costs.shape == TARDY:
            return mean_weight
        n_delayed = 1 if costs.is_max else (self.instance.n_jobs + 1) / 2
        return ticks * costs.parts * mean_weight * n_delayed


class CalledMeasure:
    """The measure of a user's own objective, whose function is called for every value."""

    costs = None
    scale = 1

    def __init__(self, instance: Instance, criterion: Criterion) -> None:
        self.instance, self.criterion = instance, criterion
        self._part: tuple[bytes, Instance] | None = None  # the latest subset of jobs, and its instance

    def of_schedule(self, schedule: Any) -> float:
        """Return the function's value on a schedule. Raise InputError if it fails, or gives no finite number."""
        who = f'The objective "{self.criterion.name}"'
        try:
            value = self.criterion.function(schedule)
        except (Exception, SystemExit) as error:
            raise InputError(
                f'{who} failed on "{self.instance.name}": {describe(error)}. Correct it, or give the instance what it '
                "reads."
            ) from error
        if isinstance(value, np.ndarray | np.generic) and not value.ndim:
            value = value.item()
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(
                f'{who} gave {repr(value)[:60]} on "{self.instance.name}". Make it return one finite number for every '
                "schedule."
            )
        return int(value) if isinstance(value, Integral) else float(value)

    def of_jobs(self, jobs: Ints, choices: Ints | None, completions: Ints | None) -> float:
        """Return the function's value on a sequence of some or all jobs.

        It is shown some jobs as an instance of their own. If it fails on that, it is shown them ahead of the rest.
        """
        n = self.instance.n_jobs
        if len(jobs) < n:
            members = np.sort(jobs)
            if self._part is None or self._part[0] != members.tobytes():
                self._part = members.tobytes(), part_of(self.instance, members)
            with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
                plan = Plan(members.searchsorted(jobs), None if choices is None else choices[members])
                return self.of_schedule(Draft(self._part[1], plan))
            jobs = np.concatenate((jobs, np.setdiff1d(np.arange(n), jobs)))
        return self.of_schedule(Draft(self.instance, Plan(jobs, choices)))

    def in_units(self, value: Any) -> Any:
        """Return the value as it is, since the function works in the user's unit."""
        return value

    def scale_at(self, base: Schedule) -> float:
        """Return what a blend divides the criterion by: its absolute value on this schedule, or 1 if that is 0."""
        return abs(self.of_schedule(base)) or 1

    def cost_of_delay(self, ticks: float) -> float:
        """Return a guess at a delay's cost, whatever `ticks` is: one job's share of the ISA sequence's value."""
        return self.scale_at(Draft(self.instance, isa_of(self.instance))) / self.instance.n_jobs


Measure = SumMeasure | CostMeasure | CalledMeasure


def measure_of(instance: Instance, criterion: Criterion) -> Measure:
    """Return the measure that suits this criterion, on this instance."""
    if criterion.is_tct:
        return SumMeasure(instance)
    regular = criterion.regular
    return CostMeasure(instance, regular.costs(instance)) if regular else CalledMeasure(instance, criterion)
