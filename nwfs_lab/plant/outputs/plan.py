"""A plant's schedule in the terms of its outputs: what each machine does, what is late and why, and what moved.

A job is an order, and a run is one operation. Only a plant from a workbook has a ledger, with its orders' products and
its previous plan. Ticks are the smallest unit of time, and count from the beginning of the plan.
"""

import datetime
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.instances import reading_of
from nwfs_lab.plant.workbook import SheetLedger
from nwfs_lab.problem import Solution, title_of
from nwfs_lab.report import lateness_of
from nwfs_lab.shops.plant import PlannedOperation, PlantShop, earliest_completion, runs_in
from nwfs_lab.support import counted, listed
from nwfs_lab.tables import UNITS
from nwfs_lab.tables.dates import moment_at, seconds_at

NEW, MOVED, BEGUN, FROZEN = "new", "moved", "begun", "frozen"
LATE_HEADER = ("order", "due", "completes", "late by", "why")
MOVE_HEADER = ("order", "was to start", "starts", "was to end", "ends", "now on")
_MOST_NAMED = 30


class Load(NamedTuple):
    """How one machine spends its time from now to the end of the plan, in ticks."""

    work: int
    changeovers: int
    open: int  # all the time in which it can work


class PlantPlan:
    """One solution of a plant, as its outputs see it. Times are in ticks, unless they are said to be on the clock."""

    def __init__(self, solution: Solution) -> None:
        shop = solution.instance.shop
        assert isinstance(shop, PlantShop)
        self.solution, self.instance = solution, solution.instance
        self.shop, self.plant = shop, shop.plant
        self.reading = reading_of(self.instance)
        self.ledger: SheetLedger | None = self.reading.ledger
        self.has_clock = self.reading.start is not None and self.reading.unit in UNITS
        self.slots = shop.slots_in(solution)
        self.runs = runs_in(self.plant, self.slots)
        by_job: dict[int, list[PlannedOperation]] = {job: [] for job in solution.sequence}
        for run in sorted(self.runs, key=lambda run: run.step):
            by_job[run.job].append(run)
        first_starts = {job: runs[0].start if runs else 0 for job, runs in by_job.items()}
        # Each job's runs, with the jobs in the order of their starts.
        self.runs_of = {job: by_job[job] for job in sorted(by_job, key=lambda job: first_starts[job])}

    def on_the_clock(self, ticks: Any) -> datetime.datetime:
        """Return the date and time of day of a time in ticks. The plan must have a clock."""
        start = self.reading.start
        assert start is not None
        seconds = round(self.instance.in_units(ticks) * UNITS[self.reading.unit] / 1000)
        return moment_at(seconds_at(start) + seconds, start.tzinfo)

    def when(self, ticks: Any) -> str:
        """Return a time as a person reads it: on the clock if the plan has one, and else as a number."""
        return f"{self.on_the_clock(ticks):%a %Y-%m-%d %H:%M}" if self.has_clock else self.length(ticks)

    def length(self, ticks: Any) -> str:
        """Return a length of time as text, in the user's unit."""
        return f"{self.instance.in_units(ticks):,.10g}"

    def changeover_start(self, run: PlannedOperation) -> int | None:
        """Return when the changeover before an operation begins, which is as late as it can, or None without one."""
        if self.ledger and self.plant.orders[run.job].tasks[run.step].has_begun:
            return self.ledger.listings[run.job].changeovers[run.step]
        return self.plant.machines[run.machine].latest(run.start, run.changeover) if run.changeover else None

    def family(self, job: int) -> str:
        """Return the name of an order's family. In an ordinary table, that is the order's own name."""
        order = self.plant.orders[job]
        return self.ledger.families[order.family] if self.ledger else order.name

    def due(self, job: int) -> Any:
        """Return an order's due date, or None if it has none."""
        if self.lateness[job] is None:
            return None
        return self.instance.in_ticks(self.instance.job_data["due"][job]).item()

    @cached_property
    def completions(self) -> list[int]:
        """The completion time of each job."""
        return self.solution.completion_ticks.tolist()

    @cached_property
    def lateness(self) -> list[Any]:
        """The lateness of each job in the user's unit, or None for one without a due date."""
        lateness = lateness_of(self.solution)
        if lateness is None:
            return [None] * self.instance.n_jobs
        dues = self.instance.job_data["due"].tolist()
        # A workbook's order without a due date is for stock, and is given the horizon as one.
        is_stock = [bool(self.ledger) and due == self.plant.horizon for due in dues]
        return [None if stock else late for late, stock in zip(lateness.tolist(), is_stock, strict=True)]

    @cached_property
    def late(self) -> list[int]:
        """The jobs that are late, in the order of their starts."""
        return [job for job in self.runs_of if (self.lateness[job] or 0) > 0]

    @cached_property
    def waited_for(self) -> dict[int, str]:
        """The name of the machine that put off each late order the most, by being busy or closed, if any did."""
        machines = self.shop.waited_for(self.slots, self.late)
        return {job: self.plant.machines[machine].name for job, machine in machines.items()}

    def late_rows(self) -> list[tuple[str, ...]]:
        """Return a row for each late order: its name, due date, completion, lateness and the reason."""
        rows: list[tuple[str, ...]] = []
        for job in self.late:
            due = self.when(self.due(job))
            completes = self.when(self.completions[job])
            rows.append((self.plant.orders[job].name, due, completes, f"{self.lateness[job]:,.10g}", self._why(job)))
        return rows

    def _why(self, job: int) -> str:
        """Return a few words on why an order is late."""
        reasons = [f"waited for {self.waited_for[job]}"] if job in self.waited_for else []
        tasks = self.plant.orders[job].tasks
        if not reasons and tasks and tasks[0].is_fixed:
            reasons.append("has begun" if tasks[0].has_begun else "is frozen")
        elif (earliest := earliest_completion(self.plant, job)) > self.due(job):
            reasons.append(f"even alone not before {self.when(earliest)}")
        return "; ".join(reasons) or "could start sooner"

    def change(self, job: int) -> str:
        """Return NEW or MOVED if an order differs from the previous plan, else BEGUN or FROZEN if held, else ""."""
        if not self.ledger:
            return ""
        tasks = self.plant.orders[job].tasks
        if self.ledger.is_replanned and not self.ledger.listings[job].planned:
            return NEW
        before = [(booking.machine, booking.start, booking.end) for booking in self.ledger.listings[job].planned]
        after = [(self.plant.machines[run.machine].name, run.start, run.end) for run in self.runs_of[job]]
        if before and before != after:
            return MOVED
        if tasks[0].has_begun:
            return BEGUN
        return FROZEN if tasks[0].is_fixed else ""

    @cached_property
    def moved(self) -> list[int]:
        """The jobs whose times or machines differ from the previous plan."""
        return [job for job in self.runs_of if self.change(job) == MOVED]

    def move(self, job: int) -> tuple[str, ...]:
        """Return a moved order's row: its name, its old and new start, its old and new end, and its new machines."""
        assert self.ledger
        planned, runs = self.ledger.listings[job].planned, self.runs_of[job]
        times = planned[0].start, runs[0].start, planned[-1].end, runs[-1].end
        before = {booking.step: booking.machine for booking in planned}
        steps = self.ledger.listings[job].steps
        names = [self.plant.machines[run.machine].name for run in runs]
        machines = [name for step, name in zip(steps, names, strict=True) if before.get(step) != name]
        return self.plant.orders[job].name, *map(self.when, times), ", ".join(machines)

    def load(self, machine: int) -> Load:
        """Return a machine's work, changeovers and open time, from now to the end of the plan."""
        now = self.plant.now
        runs = [run for run in self.runs if run.machine == machine]
        windows = self.plant.machines[machine].windows.clip(now, max(now, self.solution.makespan_ticks))
        work = sum(max(run.end, now) - max(run.start, now) for run in runs)
        changeovers = sum(run.changeover for run in runs)
        return Load(work, changeovers, max(int(np.diff(windows).sum()), work + changeovers))

    @property
    def changeover(self) -> int:
        """The time of all changeovers in the plan."""
        return sum(run.changeover for run in self.runs)

    @property
    def summary(self) -> str:
        """A line with the plan's numbers of orders and of late ones, its objective, its changeovers and its end."""
        solution = self.solution
        unit = f" {self.reading.unit}".rstrip()
        parts = [counted(self.instance.n_jobs, "order")]
        if any(late is not None for late in self.lateness):
            parts.append(f"{len(self.late):,} late")
        if not solution.criterion.is_classic:
            parts.append(f"{title_of(solution.objective)} {solution.objective_value:,.10g}")
        parts.append(f"changeovers {self.length(self.changeover)}{unit}")
        return f"{', '.join(parts)}, ends {self.when(solution.makespan_ticks)}"

    def news(self) -> list[str]:
        """Return sentences on what was held to the previous plan, what is new and what is left out."""
        if not self.ledger:
            return []
        orders = [self.plant.orders[job] for job in self.runs_of]
        begun = [order.name for order in orders if order.tasks[0].has_begun]
        frozen = [order.name for order in orders if order.tasks[0].is_fixed and not order.tasks[0].has_begun]
        new = [self.plant.orders[job].name for job in self.runs_of if self.change(job) == NEW]
        groups = {"Taken to have begun": begun, "Frozen": frozen, "New": new}
        groups |= {f"Left out as {reason}": names for reason, names in self.ledger.left_out.items()}
        news = [f"{title}: {listed(names, _MOST_NAMED)}." for title, names in groups.items() if names]
        news += [*self.ledger.cautions, *self._changeovers_broken_off()]
        if self.ledger.is_replanned:
            news.append(f"Moved: {counted(len(self.moved), 'order')}." if self.moved else "No order has moved.")
        return news

    def _changeovers_broken_off(self) -> Iterator[str]:
        """Yield a sentence for each machine that has begun a changeover to a family which does not come next."""
        assert self.ledger
        for run in self.runs:
            machine = self.plant.machines[run.machine]
            is_first = run.after is None and not self.plant.orders[run.job].tasks[run.step].has_begun
            # Only the family whose changeover has begun has an earlier `free_from` than the others.
            if is_first and run.changeover_from > machine.free_from.min():
                family = self.ledger.families[machine.free_from.argmin()]
                yield f"On {machine.name}, break off the changeover to {family}: {self.family(run.job)} is next."
