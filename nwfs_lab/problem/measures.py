"""A criterion on one instance: in whole numbers for the built-in ones, and by plain calls for a user's function."""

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
    """Total completion time, which every schedule has anyway."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.scale = instance, instance.scale

    @cached_property
    def costs(self) -> JobCosts:
        return BUILT_IN_OBJECTIVES[TCT].costs(self.instance)

    def of_schedule(self, schedule: Schedule) -> int:
        return schedule.tct_ticks

    def of_jobs(self, jobs: Ints, choices: Ints | None, completions: Ints) -> int:
        return exact_number(completions.sum())

    def in_units(self, value: Any) -> Any:
        return self.instance.in_units(value)

    def scale_at(self, base: Schedule) -> Fraction:
        return as_divisor(base.tct_ticks)

    def cost_of_delay(self, ticks: float) -> float:
        return ticks * (self.instance.n_jobs + 1) / 2


class CostMeasure:
    """Any other built-in objective."""

    def __init__(self, instance: Instance, costs: JobCosts) -> None:
        self.instance, self.costs, self.scale = instance, costs, costs.scale

    def of_schedule(self, schedule: Schedule) -> int:
        return exact_number(self.costs.total(slice(None), schedule.completion_ticks))

    def of_jobs(self, jobs: Ints, choices: Ints | None, completions: Ints) -> int:
        """Return the cost of some or all jobs, whose completion times are by position."""
        if completions.dtype.kind == "f":  # added in the order of `of_schedule`, they give its value to the last bit
            jobs, completions = np.sort(jobs), completions[jobs.argsort()]
        return exact_number(self.costs.total(jobs, completions))

    def in_units(self, value: Any) -> Any:
        return self.costs.in_units(value)

    def scale_at(self, base: Schedule) -> Fraction:
        """What a blend divides by: the value that this schedule would have if every job were due at 0."""
        all_due = self.costs._replace(due=np.zeros_like(self.costs.due))
        return as_divisor(all_due.total(slice(None), base.completion_ticks))

    def cost_of_delay(self, ticks: float) -> float:
        """About what it costs if a job at an average position starts so much later."""
        costs = self.costs
        if costs.shape == TARDY:
            return float(costs.weight.mean()) or 1.0
        delayed = 1 if costs.is_max else (self.instance.n_jobs + 1) / 2
        return ticks * costs.parts * (float(costs.weight.mean()) or 1.0) * delayed


class CalledMeasure:
    """A user's function."""

    costs, scale = None, 1

    def __init__(self, instance: Instance, criterion: Criterion) -> None:
        self.instance, self.criterion = instance, criterion
        self._part: tuple[bytes, Instance] | None = None

    def of_schedule(self, schedule: Any) -> float:
        who = f'The objective "{self.criterion.name}"'
        try:
            value = self.criterion.function(schedule)
        except (Exception, SystemExit) as error:
            raise InputError(
                f'{who} failed on "{self.instance.name}": {describe(error)}. Correct it, or give the instance what it '
                "reads."
            ) from error
        value = value.item() if isinstance(value, np.ndarray | np.generic) and not value.ndim else value
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(
                f'{who} gave {repr(value)[:60]} on "{self.instance.name}". Make it return one finite number for every '
                "schedule."
            )
        return int(value) if isinstance(value, Integral) else float(value)

    def of_jobs(self, jobs: Ints, choices: Ints | None, completions: Ints | None) -> float:
        """The function sees some jobs as an instance of their own, or if it fails on that, ahead of the rest."""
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
        return value

    def scale_at(self, base: Schedule) -> float:
        return abs(self.of_schedule(base)) or 1

    def cost_of_delay(self, ticks: float) -> float:
        return self.scale_at(Draft(self.instance, isa_of(self.instance))) / self.instance.n_jobs


Measure = SumMeasure | CostMeasure | CalledMeasure


def measure_of(instance: Instance, criterion: Criterion) -> Measure:
    if criterion.is_tct:
        return SumMeasure(instance)
    regular = criterion.regular
    return CostMeasure(instance, regular.costs(instance)) if regular else CalledMeasure(instance, criterion)
