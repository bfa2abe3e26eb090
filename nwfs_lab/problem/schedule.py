"""A sequence with every start and end time. This is the judge of all results, and it uses no compiled code.

A schedule holds its operations by position in the sequence, and in ticks: the whole-number unit in which an instance
holds its times. Its public members give them by job.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem.feasibility import setups_of
from nwfs_lab.problem.instance import Instance, as_instance
from nwfs_lab.problem.operations import Operations
from nwfs_lab.problem.plan import Plan, jobs_and_choices
from nwfs_lab.problem.ticks import exact_number
from nwfs_lab.problem.timetable import Timetable
from nwfs_lab.support import InputError, Ints


class Schedule:
    """Every start and end time that follows from a sequence, in the instance's unit.

    Args:
        instance: An `Instance`, or a table of times.
        sequence: Every job once, counted from 0. Each starts as early as the shop's rule allows. Or a `Plan`, which
            also has the jobs' choices. Or, in the no-wait shop and in a plant, a `Timetable`, which is checked
            and kept as it is.

    Attributes:
        instance: The `Instance`.

    Raises:
        InputError: A job is missing, repeated or unknown, a choice does not exist, or the times are not feasible.

    Example:
        >>> nwfs_lab.Schedule([[12, 24, 12], [20, 3, 19]], [1, 0]).makespan
        68
    """

    _given = False  # whether the times were given as a Timetable
    _jobs: Ints
    _choices: Ints | None = None
    _makespan: Any  # in ticks, as is the next
    _tct: Any

    def __init__(self, instance: Instance, sequence: Any) -> None:
        self.instance = as_instance(instance)
        shop = self.instance.shop
        if isinstance(sequence, Schedule) and sequence.instance is self.instance:  # it has been judged
            self._given = sequence._given
            self._jobs, self._choices = sequence._jobs, sequence._choices
            self._operations = sequence._operations
            self._makespan, self._tct = sequence._makespan, sequence._tct
        elif isinstance(sequence, Timetable):
            self._given = True
            self._jobs, operations = shop.judge_timetable(sequence, self.instance)
            self._set_operations(operations)
        else:
            self._set_plan(sequence)
            self._set_operations(shop.operations(self._jobs, self._choices))
            self._check_limits()

    def _check_limits(self) -> None:
        """Raise InputError if the schedule breaks a hard limit of its shop, such as a deadline."""
        if breach := self.instance.shop.breach(self._jobs, self._operations):
            raise InputError(breach)

    def _set_plan(self, plan: Any) -> None:
        """Check a sequence or a Plan, and keep its jobs and choices. If it has no choices, the shop makes them."""
        shop = self.instance.shop
        self._jobs, choices = jobs_and_choices(plan, shop, complete=True)
        self._choices = shop.first_choices(self._jobs) if choices is None else choices

    def _set_operations(self, operations: Operations) -> None:
        """Keep the operations' times, with the makespan and the total completion time that follow from them."""
        self._operations = operations
        self._set_totals(operations.ends[:, -1])

    def _set_totals(self, completions: NDArray[Any]) -> None:
        """Set the makespan and the total completion time from the jobs' completion times."""
        self._makespan = exact_number(completions.max())
        self._tct = exact_number(completions.sum())

    @cached_property
    def _operations(self) -> Operations:
        """The operations, by position and in ticks. Only a schedule that an earlier release pickled computes them."""
        ends = vars(self)["_ends"]
        return Operations(ends - self.instance.ticks[self._jobs], ends)

    def _by_job(self, table: NDArray[Any]) -> NDArray[Any]:
        """Reorder a table's rows from the order of the sequence to that of the job numbers."""
        return table[self._jobs.argsort()]

    @property
    def plan(self) -> Any:
        """What gives this schedule again: its sequence, a Plan if jobs have choices, or the Timetable that it was."""
        if self._given and self._operations.machines is not None:
            return Timetable(self._by_job(self._operations.starts), in_ticks=True, machines=self.machines)
        if self._given:
            return Timetable(self.start_ticks, in_ticks=True)
        return self.sequence if self._choices is None else Plan(self.sequence, self._choices.tolist())

    @property
    def choices(self) -> Ints | None:
        """Each job's choice, such as its factory, by job and counted from 0. None if the shop offers none."""
        return None if self._choices is None else self._choices.copy()

    @property
    def start_ticks(self) -> Ints:
        """When each job starts on the first machine, by job and in ticks."""
        return self._by_job(self._operations.starts[:, 0])

    @property
    def completion_ticks(self) -> Ints:
        """`completions`, in ticks."""
        return self._by_job(self._operations.ends[:, -1])

    @property
    def completions(self) -> NDArray[Any]:
        """When each job leaves the last machine, by job."""
        return self.instance.in_units(self.completion_ticks)

    @property
    def sequence(self) -> list[int]:
        """The jobs in their order, counted from 0. For a timetable, in the order of their starts."""
        return self._jobs.tolist()

    @property
    def makespan(self) -> float:
        """When the last job leaves the shop."""
        return self.instance.in_units(self._makespan)

    @property
    def total_completion_time(self) -> float:
        """The sum of `completions`."""
        return self.instance.in_units(self._tct)

    @property
    def makespan_ticks(self) -> int:
        """`makespan`, in ticks."""
        return self._makespan

    @property
    def tct_ticks(self) -> int:
        """`total_completion_time`, in ticks."""
        return self._tct

    @property
    def ends(self) -> NDArray[Any]:
        """`ends[job, machine]`, with rows as in `instance.times`."""
        return self.instance.in_units(self._by_job(self._operations.ends))

    @property
    def starts(self) -> NDArray[Any]:
        """`starts[job, machine]`, with rows as in `instance.times`."""
        return self.instance.in_units(self._by_job(self._operations.starts))

    @property
    def leaves(self) -> NDArray[Any]:
        """`leaves[job, machine]`: when the job frees the machine. That is its end, unless it is blocked."""
        leaves = self._operations.leaves
        return self.ends if leaves is None else self.instance.in_units(self._by_job(leaves))

    @property
    def utilisation(self) -> NDArray[np.float64]:
        """The busy time of each stage's machines, without setups, as a share of the makespan."""
        busy = (self._operations.ends - self._operations.starts).sum(axis=0)
        return busy / np.array(self.capacities, float) / (self._makespan or 1)

    @property
    def capacities(self) -> tuple[int, ...]:
        """The number of machines at each stage: the instance's, or those in use if the shop has several lines."""
        machines = self._operations.machines
        if machines is None:
            return self.instance.capacities
        in_use = machines.max(axis=0) + 1
        return tuple(np.maximum(self.instance.capacities, in_use).tolist())

    @property
    def machines(self) -> Ints:
        """`machines[job, stage]`: which of the stage's machines does it, counted from 0."""
        machines = self._operations.machines
        if machines is None:
            machines = self.instance.shop.machines(self._jobs, self._operations.ends)
        return self._by_job(machines)

    @property
    def setups(self) -> NDArray[Any]:
        """`setups[job, machine]`: how long the machine is set up for that job."""
        shop = self.instance.shop
        setups = shop.setup_times(self._jobs, self._operations)
        if setups is None:
            setups = setups_of(self._operations, self._jobs, shop)
        return self.instance.in_units(self._by_job(setups))

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} of {self.instance.name!r}: makespan {self.makespan}, "
            f"total completion time {self.total_completion_time}>"
        )


class Draft(Schedule):
    """The times of a sequence that may break a hard limit. They serve as a scale or in a search, never as a result."""

    def _check_limits(self) -> None:
        """Accept the schedule, whatever limits it breaks."""


class QuickSchedule(Schedule):
    """A sequence that is timed by the shop's compiled code, and not by the judge. It serves for reports of progress."""

    def __init__(self, instance: Instance, sequence: Any) -> None:
        self.instance = instance
        self._set_plan(sequence)
        self._completions = instance.shop.completions(self._jobs, self._choices, lambda: instance.distances)
        self._set_totals(self._completions)

    @property
    def completion_ticks(self) -> Ints:
        """`completions`, in ticks."""
        return self._by_job(self._completions)

    @cached_property
    def _operations(self) -> Operations:
        """The times of all operations, which are worked out only if they are asked for."""
        return self.instance.shop.quick_operations(self._jobs, self._choices, self._completions)


def delayed(schedule: Schedule, position: int, ticks: int) -> Schedule:
    """Return a schedule in which the jobs from this position on are later by so many ticks, whatever the rule says."""
    operations = schedule._operations
    variant = Schedule(schedule.instance, schedule)
    shift = np.where(np.arange(len(operations.ends)) >= position, ticks, 0)[:, None]
    leaves = None if operations.leaves is None else operations.leaves + shift
    variant._set_operations(
        replace(operations, starts=operations.starts + shift, ends=operations.ends + shift, leaves=leaves)
    )
    return variant


class StoredPlan(NamedTuple):
    """A plan as the texts that a solve is stored as: whole numbers between spaces."""

    sequence: str
    starts: str | None = None  # by job and in ticks, if the plan is a timetable; with machines, by job and stage
    choices: str | None = None  # by job, if the shop offers any; beside starts, each operation's machine

    @classmethod
    def of(cls, schedule: Schedule) -> "StoredPlan":
        """Return the texts that store a schedule's plan."""
        plan = schedule.plan
        if isinstance(plan, Timetable):
            starts, choices = plan.starts, plan.machines
        else:
            starts, choices = None, schedule.choices
        parts = (schedule.sequence, starts, choices)
        return cls._make(None if part is None else " ".join(map(str, np.ravel(part).tolist())) for part in parts)

    @property
    def plan(self) -> Any:
        """The Timetable, Plan or bare sequence that the texts stand for."""
        sequence, starts, choices = (list(map(int, text.split())) if text else None for text in self)
        if sequence and starts and choices:
            shape = (len(sequence), -1)
            return Timetable(np.reshape(starts, shape), in_ticks=True, machines=np.reshape(choices, shape))
        if starts:
            return Timetable(starts, in_ticks=True)
        return Plan(sequence, choices) if choices else sequence
