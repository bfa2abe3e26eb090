"""What a heuristic reports while it runs: better sequences, and with them perhaps a lower bound."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import numpy as np

from nwfs_lab.problem import Bounded, Budget, Instance, Objective, QuickSchedule, Schedule, Timetable
from nwfs_lab.support import InputError, percent_at_most

_first_line_after: ContextVar[float | None] = ContextVar("shown", default=None)  # in CPU seconds; None to show no lines


@contextmanager
def showing_bounds(after: float = 2.0) -> Iterator[None]:
    """Return a context in which a long solve prints its two bounds to standard error as they close.

    A built-in heuristic without a time limit, such as "ait", prints the pass and the job that it has come to.

    Args:
        after: The CPU seconds before the first line.

    Example:
        >>> with nwfs_lab.showing_bounds():
        ...     solution = nwfs_lab.solve(nwfs_lab.taillard_instance("ta001"), "exact")
    """
    token = _first_line_after.set(after)
    try:
        yield
    finally:
        _first_line_after.reset(token)


class ProgressLog:
    """The `progress` that a heuristic is handed. It keeps what is reported, to be scored once the clock has stopped."""

    def __init__(self, budget: Budget, objective: Objective | None) -> None:
        self.budget, self.objective = budget, objective
        self.reports: list[tuple[float, Any]] = []
        self.bound: int | None = None
        self.due = _first_line_after.get()  # when the next line may be shown; None if none is wanted
        self._steps: dict[str, str] = {}

    def show_step(self, what: str, number: int, total: int) -> None:
        """Note at which pass or job a construction is, and print all such counts if a line is due."""
        self._steps[what] = f"{what} {number:,} of {total:,}"
        if self._is_due(now := self.budget.elapsed):
            print(f"{now:7.1f} s: {', '.join(self._steps.values())}", file=sys.stderr)

    def _is_due(self, now: float) -> bool:
        """Return whether a line is to be shown now, and if so put off the next."""
        if self.due is None or now < self.due:
            return False
        self.due = now + max(0.5, 0.15 * now)
        return True

    def schedules(self, instance: Instance) -> Iterator[tuple[float, Schedule]]:
        """Yield the CPU seconds and the schedule of each report. An InputError says why one is not feasible."""
        return ((seconds, _schedule_of(instance, plan)) for seconds, plan in self.reports)

    def __call__(self, report: Any) -> None:
        """Keep a copy of a reported plan, with the time and any bound. Print both bounds if a line is due."""
        has_bound = isinstance(report, Bounded)
        sequence = report.sequence if has_bound else report
        now = self.budget.elapsed
        sequence = sequence.copy() if hasattr(sequence, "copy") else list(sequence)
        if has_bound:
            self.bound = report.lower_bound
        is_only_a_bound = has_bound and self.reports and np.array_equal(sequence, self.reports[-1][1])
        if not is_only_a_bound:
            # Reports at least 5% apart in time draw the same curve, and stay few however eager the heuristic is.
            if len(self.reports) > 1 and self.reports[-1][0] < 1.05 * self.reports[-2][0]:
                self.reports.pop()
            self.reports.append((now, sequence))
        if self.bound is not None and self.objective and self._is_due(now):
            with suppress(InputError, OSError):  # a wrong sequence is refused once the solve has ended
                _show_bounds(now, self.objective, _schedule_of(self.objective.instance, sequence), self.bound)


def _schedule_of(instance: Instance, plan: Any) -> Schedule:
    """Return a report's schedule, timed the quick way unless the report is a timetable.

    On a hundred reports of a large shop, `Schedule` would take longer than the solve.
    """
    return Schedule(instance, plan) if isinstance(plan, Timetable) else QuickSchedule(instance, plan)


def _show_bounds(seconds: float, objective: Objective, schedule: Schedule, bound: int) -> None:
    """Print to standard error the range from the lower bound to the schedule's value, and the gap between them."""
    lower = objective.bound_of(bound)
    upper = objective.value_of(schedule)
    digits = 15 if objective.alpha in (0, 1) else 7
    gap = f", a gap of {percent_at_most(upper, lower)}" if lower > 0 else ""
    print(f"{seconds:7.1f} s: the optimum is from {lower:.{digits}g} to {upper:.{digits}g}{gap}", file=sys.stderr)
