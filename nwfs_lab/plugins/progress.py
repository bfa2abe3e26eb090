"""What a heuristic reports while it runs: better sequences, and with them perhaps a lower bound."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import numpy as np

from nwfs_lab.problem import Bounded, Budget, Instance, Objective, QuickSchedule, Schedule, Timetable
from nwfs_lab.support import InputError, percent_at_most

_shown: ContextVar[float | None] = ContextVar("shown", default=None)


@contextmanager
def showing_bounds(after: float = 2.0) -> Iterator[None]:
    """A context in which a long solve prints its two bounds to standard error as they close.

    A built-in heuristic without a time limit, such as "ait", prints the pass and the job that it has come to.

    Args:
        after: The CPU seconds before the first line.

    Example:
        >>> with nwfs_lab.showing_bounds():
        ...     solution = nwfs_lab.solve(nwfs_lab.taillard_instance("ta001"), "exact")
    """
    token = _shown.set(after)
    try:
        yield
    finally:
        _shown.reset(token)


class ProgressLog:
    """Keeps the sequences that a heuristic reports, to be scored once the clock has stopped."""

    def __init__(self, budget: Budget, objective: Objective | None) -> None:
        self.budget, self.objective = budget, objective
        self.reports: list[tuple[float, Any]] = []
        self.bound: int | None = None
        self.due = _shown.get()  # when the next line may be shown; None if none is wanted
        self._steps: dict[str, str] = {}

    def show_step(self, what: str, number: int, total: int) -> None:
        """Show now and then at which pass and job a construction is."""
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
        """Yield each report with its CPU seconds. An InputError says why one is not feasible."""
        return ((seconds, _timed(instance, plan)) for seconds, plan in self.reports)

    def __call__(self, report: Any) -> None:
        sequence, now = report.sequence if isinstance(report, Bounded) else report, self.budget.elapsed
        sequence = sequence.copy() if hasattr(sequence, "copy") else list(sequence)
        if isinstance(report, Bounded):
            self.bound = report.lower_bound
        if not isinstance(report, Bounded) or not self.reports or not np.array_equal(sequence, self.reports[-1][1]):
            # Reports at least 5% apart in time draw the same curve, and stay few however eager the heuristic is.
            if len(self.reports) > 1 and self.reports[-1][0] < 1.05 * self.reports[-2][0]:
                self.reports.pop()
            self.reports.append((now, sequence))
        if self.bound is not None and self.objective and self._is_due(now):
            with suppress(InputError, OSError):  # the judge has its say on a wrong sequence, once the solve has ended
                _show(now, self.objective, _timed(self.objective.instance, sequence), self.bound)


def _timed(instance: Instance, plan: Any) -> Schedule:
    """Return a report's schedule. On a hundred reports of a large shop, the judge would take longer than the solve."""
    return Schedule(instance, plan) if isinstance(plan, Timetable) else QuickSchedule(instance, plan)


def _show(seconds: float, objective: Objective, schedule: Schedule, bound: int) -> None:
    lower, upper = objective.bound_of(bound), objective.value_of(schedule)
    digits = 15 if objective.alpha in (0, 1) else 7
    gap = f", a gap of {percent_at_most(upper, lower)}" if lower > 0 else ""
    print(f"{seconds:7.1f} s: the optimum is from {lower:.{digits}g} to {upper:.{digits}g}{gap}", file=sys.stderr)
