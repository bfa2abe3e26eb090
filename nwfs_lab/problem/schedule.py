"""A sequence with every start and end time. This is the judge of all results, and it uses no compiled code."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem.instance import Instance, as_instance
from nwfs_lab.problem.timetable import Timetable, ends_of
from nwfs_lab.support import InputError, Ints


def as_jobs(sequence: Any, n_jobs: int, *, complete: bool) -> Ints:
    """Check that a sequence holds distinct job numbers, and all of them if `complete`."""
    remedy = f"Give each of the jobs 0 to {n_jobs - 1} {'exactly' if complete else 'at most'} once."
    try:
        ordered = not isinstance(sequence, str | bytes | set | frozenset | dict)
        jobs = np.asarray(sequence if isinstance(sequence, np.ndarray) or not ordered else list(sequence))
    except (TypeError, ValueError):
        jobs = np.asarray(None)
    if jobs.ndim != 1 or (jobs.size and jobs.dtype.kind not in "iu"):
        raise InputError(f"{repr(sequence)[:80]} is not a sequence of whole job numbers. {remedy}")
    if jobs.size and (jobs.min() < 0 or jobs.max() >= n_jobs):
        stray = jobs.min() if jobs.min() < 0 else jobs.max()
        raise InputError(f"The sequence holds job {stray}, which does not exist. {remedy}")
    jobs = jobs.astype(np.int64)
    counts = np.bincount(jobs, minlength=n_jobs)
    if counts.max() > 1:
        raise InputError(f"The sequence holds job {counts.argmax()} more than once. {remedy}")
    if complete and jobs.size < n_jobs:
        raise InputError(f"The sequence lacks job {counts.argmin()}. {remedy}")
    return jobs


class Schedule:
    """Every start and end time that follows from a sequence, in the instance's unit.

    Args:
        instance: An `Instance`, or a table of times.
        sequence: Every job once, counted from 0. Each starts as early as it can without waiting. Or a `Timetable`,
            which is checked and kept as it is.

    Attributes:
        instance: The `Instance`.

    Raises:
        InputError: A job is missing, repeated or unknown, or the timetable is not feasible.

    Example:
        >>> nwfs_lab.Schedule([[12, 24, 12], [20, 3, 19]], [1, 0]).makespan
        68
    """

    _given = False
    _jobs: Ints
    _ends: Ints  # by position and stage

    def __init__(self, instance: Instance, sequence: Any) -> None:
        self.instance = as_instance(instance)
        shop = self.instance.shop
        self._given = isinstance(sequence, Timetable)
        if isinstance(sequence, Schedule) and sequence.instance is self.instance:  # it has been judged
            self._given, self._jobs, self._ends = sequence._given, sequence._jobs, sequence._ends
        elif self._given:
            ends = ends_of(sequence, self.instance)
            self._jobs = shop.order_of(ends)
            self._ends = ends[self._jobs]
        else:
            self._jobs = as_jobs(sequence, self.instance.n_jobs, complete=True)
            self._ends = shop.ends(self._jobs)
        self._makespan = int(self._ends[:, -1].max())
        self._tct = int(self._ends[:, -1].sum())

    @property
    def plan(self) -> Any:
        """What gives this schedule again: its sequence, or a Timetable if it was made from one."""
        return Timetable(self.start_ticks, in_ticks=True) if self._given else self.sequence

    @property
    def start_ticks(self) -> Ints:
        """When each job starts on the first machine, by job and in ticks."""
        return self._ends[self._jobs.argsort(), 0] - self.instance.ticks[:, 0]

    @property
    def completion_ticks(self) -> Ints:
        """`completions`, in ticks."""
        return self._ends[self._jobs.argsort(), -1]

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
        return self.instance.in_units(self._ends[self._jobs.argsort()])

    @property
    def starts(self) -> NDArray[Any]:
        """`starts[job, machine]`, with rows as in `instance.times`."""
        return self.instance.in_units(self._ends[self._jobs.argsort()] - self.instance.ticks)

    @property
    def utilisation(self) -> NDArray[np.float64]:
        """The busy time of each stage's machines, without setups, as a share of the makespan."""
        return self.instance.ticks.sum(axis=0) / np.array(self.instance.capacities, float) / max(self._makespan, 1)

    @property
    def machines(self) -> Ints:
        """`machines[job, stage]`: which of the stage's machines does it, counted from 0."""
        return self.instance.shop.machines(self._jobs, self._ends)[self._jobs.argsort()]

    @property
    def setups(self) -> NDArray[Any]:
        """`setups[job, machine]`: how long the machine is set up for that job."""
        by_job, jobs = np.zeros_like(self._ends), self._jobs
        if (setups := self.instance.shop.setups) is not None:
            by_job[jobs[1:]] = setups[:, jobs[:-1], jobs[1:]].T
        if (first := self.instance.shop.first_setups) is not None:
            by_job[jobs[0]] = first[:, jobs[0]]
        return self.instance.in_units(by_job)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} of {self.instance.name!r}: makespan {self.makespan}, "
            f"total completion time {self.total_completion_time}>"
        )


class QuickSchedule(Schedule):
    """A sequence that is timed by the shop's compiled code, and not by the judge. It serves for reports of progress."""

    def __init__(self, instance: Instance, sequence: Any) -> None:
        self.instance, self._jobs = instance, as_jobs(sequence, instance.n_jobs, complete=True)
        self._completions = instance.shop.completions(self._jobs, lambda: instance.distances)
        self._makespan, self._tct = int(self._completions.max()), int(self._completions.sum())

    @property
    def completion_ticks(self) -> Ints:
        """`completions`, in ticks."""
        return self._completions[self._jobs.argsort()]

    @cached_property
    def _ends(self) -> Ints:  # type: ignore[override]
        heads = self.instance.ticks[self._jobs].cumsum(axis=1)
        return heads + (self._completions - heads[:, -1])[:, None]


def stored_schedule(instance: Instance, sequence: str, starts: str | None) -> Schedule:
    """From the texts that a solve is stored as. `starts`, in ticks, is empty unless its plan was a timetable."""
    numbers = list(map(int, (starts or sequence).split()))
    return Schedule(instance, Timetable(numbers, in_ticks=True) if starts else numbers)
