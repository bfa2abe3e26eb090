"""A plant's plan as tables: its timetable, its orders' promised dates, and what each machine does.

A job is an order, and a run is one operation. Only a plant from a workbook has a ledger, with its orders' products and
other cells. Ticks are the smallest unit of time.
"""

import datetime
import warnings
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import pandas as pd

from nwfs_lab.plant.outputs.plan import PlantPlan
from nwfs_lab.plant.workbook import EARLIER, TIMETABLE
from nwfs_lab.shops.plant import PlannedOperation
from nwfs_lab.support import InputWarning, coded, listed
from nwfs_lab.tables import TABLE_KINDS, file_kind, key, write_table, write_workbook

Row = dict[str, Any]
_REPEATED_HOUR = "repeated_hour"  # names a row's times that are in the second of two hours which the clock shows alike


def write_timetable(plan: PlantPlan, path: Path) -> None:
    """Write the timetable alone as CSV, or a workbook with all the tables."""
    earlier = list(_earlier_rows(plan))
    if file_kind(path, TABLE_KINDS) == "csv":
        write_table(path, _frame(as_text(timetable_rows(plan))))
        if earlier and plan.plant.changeovers.any():
            names = listed(dict.fromkeys(row["machine"] for row in earlier))
            problem = f"{path} does not say which finished order ran last on {names}, so a plan made from it "
            remedy = "may miss a changeover there. For the next --previous, write a .xlsx file."
            warnings.warn(coded("assumed", problem + remedy), InputWarning, stacklevel=2)
        return
    sheets = [(TIMETABLE, timetable_rows(plan)), ("orders", order_rows(plan))]
    for number, machine in enumerate(plan.plant.machines):
        is_taken = key(machine.name) in (TIMETABLE, EARLIER)  # the next plan would read such a sheet
        name = f"{machine.name} (machine)" if is_taken else machine.name
        sheets.append((name, machine_rows(plan, number)))
    if earlier:
        sheets.append((EARLIER, earlier))
    write_workbook(path, [(name, _frame(rows or [{"job": "nothing is planned"}])) for name, rows in sheets])


def _frame(rows: list[Row]) -> pd.DataFrame:
    """Return the rows as a DataFrame, in which only the columns with dates are converted."""
    frame = pd.DataFrame(rows, dtype=object)
    for name in frame.columns:
        if any(isinstance(cell, datetime.datetime) for cell in frame[name]):
            frame[name] = pd.to_datetime(frame[name])
    return frame


def as_text(rows: list[Row]) -> list[Row]:
    """Return the rows with their dates as text."""

    def text(cell: Any) -> Any:
        if not isinstance(cell, datetime.datetime):
            return cell
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")

    return [{name: text(cell) for name, cell in row.items()} for row in rows]


def _times(plan: PlantPlan, **times: Any) -> Row:
    """Return the cells for some times, which are given in ticks or as None.

    If the plan has a clock, `start=...` gives the date `start_at`. For an ordinary table it gives the number `start`.
    """
    row: Row = {}
    if not plan.ledger:
        row |= {name: None if time is None else plan.instance.in_units(time) for name, time in times.items()}
    if plan.has_clock:
        moments = {f"{name}_at": None if time is None else plan.on_the_clock(time) for name, time in times.items()}
        row |= {name: moment.replace(tzinfo=None) if moment else None for name, moment in moments.items()}
        if repeated := [name for name, moment in moments.items() if moment and moment.fold]:
            row[_REPEATED_HOUR] = " ".join(repeated)
    return row


def _number(value: Fraction | None) -> float | None:
    """Return a fraction as an int if it is whole, and else as a float. None stays None."""
    if value is None:
        return None
    return int(value) if value.denominator == 1 else float(value)


def _names(plan: PlantPlan, job: int) -> Row:
    """Return the cells that name an order, with its product and quantity if the plan has a ledger."""
    row: Row = {"job": plan.plant.orders[job].name}
    if plan.ledger:
        listing = plan.ledger.listings[job]
        row |= {"product": listing.product, "quantity": _number(listing.quantity)}
    return row


def _step(plan: PlantPlan, run: PlannedOperation) -> float | None:
    """Return the number of an operation's step: as the routing has it, or else counted from 1."""
    return _number(plan.ledger.listings[run.job].steps[run.step]) if plan.ledger else run.step + 1


def _with_passed_through(plan: PlantPlan, job: int, row: Row) -> Row:
    """Return the row with the order's other cells. A heading that the row has already gets " (orders)" after it."""
    taken = {*map(key, row), key(_REPEATED_HOUR)}
    cells = plan.ledger.listings[job].passed_through if plan.ledger else {}
    return row | {f"{name} (orders)" if key(name) in taken else name: cell for name, cell in cells.items()}


def timetable_rows(plan: PlantPlan) -> list[Row]:
    """Return a row for each operation. Its lateness is that of its order."""
    rows = []
    for job, runs in plan.runs_of.items():
        for run in runs:
            machine = plan.plant.machines[run.machine]
            row = _names(plan, job)
            row |= {"step": _step(plan, run), "stage": plan.plant.stages[machine.stage], "machine": machine.name}
            row |= _times(plan, changeover=plan.changeover_start(run), start=run.start, end=run.end, due=plan.due(job))
            rows.append(_with_passed_through(plan, job, row | {"lateness": plan.lateness[job]}))
    return rows


def order_rows(plan: PlantPlan) -> list[Row]:
    """Return a row for each order, with the time at which it is complete as its promised date."""
    rows = []
    for job, runs in plan.runs_of.items():
        start = runs[0].start if runs else None
        row = _names(plan, job) | _times(plan, start=start, promised=plan.completions[job], due=plan.due(job))
        row |= {"lateness": plan.lateness[job], "waited_for": plan.waited_for.get(job)}
        if plan.ledger and plan.ledger.is_replanned:
            planned = plan.ledger.listings[job].planned
            row |= {"change": plan.change(job) or None}
            row |= _times(plan, was_promised=planned[-1].end if planned else None)
        rows.append(_with_passed_through(plan, job, row))
    return rows


def _changeover_text(plan: PlantPlan, run: PlannedOperation) -> str:
    """Describe the changeover before an operation by its families, as in "changeover from white to red"."""
    before = "" if run.after is None else f" from {plan.family(run.after)}"
    return f"changeover{before} to {plan.family(run.job)}"


def machine_rows(plan: PlantPlan, machine: int) -> list[Row]:
    """Return a row for each operation on a machine, and one for each changeover."""
    rows = []
    runs = [run for run in plan.runs if run.machine == machine]
    for run in runs:
        row = _times(plan, start=run.start, end=run.end)
        row["takes"] = plan.instance.in_units(run.end - run.start)
        row["work"] = "run"
        if plan.plant.orders[run.job].tasks[run.step].has_begun:
            row["work"] = "running" if run.end > plan.plant.now else "over"
        row = _with_passed_through(plan, run.job, row | _names(plan, run.job) | {"step": _step(plan, run)})
        if run.changeover and (start := plan.changeover_start(run)) is not None:
            cells = {"takes": plan.instance.in_units(run.changeover), "work": _changeover_text(plan, run)}
            rows.append(dict.fromkeys(row) | _times(plan, start=start, end=start + run.changeover) | cells)
        rows.append(row)
    return rows


def _earlier_rows(plan: PlantPlan) -> Iterator[Row]:
    """Yield what the machines ran last of the orders that are gone, which the next plan needs for its changeovers."""
    if not plan.ledger:
        return
    for booking in plan.ledger.earlier:
        row = {"job": booking.job, "product": booking.product, "step": _number(booking.step)}
        yield row | {"machine": booking.machine} | _times(plan, start=booking.start, end=booking.end)
