"""Work out processing times that a table gives by other figures.

Those are a start and an end ("moments"), or a quantity with a ratio: a rate such as kg/h, or a time a piece such as
min/pc. The results are `Exact` cells, which are fractions as text, so that they are read like any other times.
"""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from nwfs_lab.support import refusal
from nwfs_lab.tables.column import NAMED, UNUSED, Column
from nwfs_lab.tables.grid import key, words_of
from nwfs_lab.tables.jobs import vocabulary
from nwfs_lab.tables.jobs.header import is_time
from nwfs_lab.tables.jobs.hints import END, JOB, MACHINE, QUANTITY, START, TIME
from nwfs_lab.tables.jobs.job_dates import holds_dates, is_date_with_time, is_dated, minutes_of
from nwfs_lab.tables.jobs.table import JobTable
from nwfs_lab.tables.jobs.times import Unit, read_times
from nwfs_lab.tables.numbers import Exact
from nwfs_lab.tables.roles import give_roles
from nwfs_lab.tables.units import UNITS, WHOLE_JOB, unit_named, without_unit

_MOMENTS = {
    START: re.compile(r"starts?|begins?|beginn|debut"),
    END: re.compile(r"ends?|finish|completion|ende|fin|leave"),
}
# The end of "Mix (kg/h)", "Mix min per pc" or "Mix [10 kg/min]". The groups are the opening bracket, if any, and what
# stands before and after the slash or "per".
_RATIO = re.compile(
    r"(?:([(\[])\s*|(?<![^\s_]))((?:(?<=[(\[])\d\S* )?[^\s(\[/_]+)(?:\s*/\s*|[ _]per[ _])([^()\[\]/]+?)\s*[)\]]?$"
)
# The likes of 0845, 8.45, 084500 and 20260302.
_MOMENT_AS_NUMBER = re.compile(r"([01]?\d|2[0-4])[.,]?[0-5]\d([0-5]\d)?|20\d\d[01]\d[0-3]\d\d{0,6}")
_WRITE_MOMENTS = "Write each as 13:15 or as 2026-03-02 13:15."
_IF_WHOLE = 'Head the time of a whole job with its unit alone, as in "Bake (min)".'


class RowDurations(NamedTuple):
    """A processing time for each row, as text, in one unit. `column` is where a fault in one is shown."""

    cells: list[str]
    unit: Unit
    column: Column
    moments: tuple[list[Fraction], list[Fraction]] | None = None  # the starts and ends, if those gave the times


class Ratio(NamedTuple):
    """The unit of a heading such as "Mix (kg/h)", which is a rate, or "Mix (min/pc)", which is a time a piece."""

    stem: str  # the rest of the heading
    time: str  # the unit of time, as a key of UNITS
    amount: str  # what is counted, as it is written: kg or pc
    is_rate: bool


def ratio_in(heading: str) -> Ratio | None:
    """Return the rate or the time a piece that a heading ends in, or None. A time for a whole batch is neither."""
    heading = unicodedata.normalize("NFKC", heading[:200]).rstrip(":* ")
    if not (found := _RATIO.search(heading)):
        return None
    stem = heading[: found.start()].strip(" _")
    bracket, above, below = found.groups()
    # "Bake / min" only gives a unit, and the m of "m/min" is a metre.
    is_amount = vocabulary.is_amount(above) or (bracket and key(above) != "time")
    if is_amount and (time := unit_named(below)) in UNITS and (len(above) == 1 or not unit_named(above)):
        return Ratio(stem, str(time), above, is_rate=True)
    if (time := unit_named(above)) in UNITS and (bracket or len(above) > 1) and key(below) not in WHOLE_JOB:
        return Ratio(stem, str(time), below, is_rate=False)
    return None


def heads_moments(role: str, heading: str) -> bool:
    """Tell whether a heading speaks of a start or of an end, as `role` asks, and of no due date or the like."""
    has_word = any(map(_MOMENTS[role].fullmatch, words_of(heading)))
    return has_word and vocabulary.figure_in(heading) in (None, vocabulary.OTHER)


def holds_moments(column: Column) -> bool:
    """Tell whether the column's first cells are all numbers, clock times or dates."""
    return all(is_time(cell) or is_dated(cell) for cell in column.cells[:20])


def durations_in(table: JobTable, column: Column, unit: Unit) -> RowDurations:
    """Return the times that a column gives: its cells, or under a ratio what they come to for each row's quantity."""
    if not (ratio := ratio_in(column.heading)):
        stated = without_unit(column.heading)[1]
        if not unit and len(words := words_of(stated)) > 1 and any(map(unit_named, words)):
            problem = f'the unit "{stated}" of {column.title} is not known, so its numbers count as they stand'
            table.grid.warn("units", f"{problem}. Else convert them to s, min or h.")
        return RowDurations(column.cells, unit, column)
    grid = table.grid
    quantity = table.one(QUANTITY)
    what = f"{grid.source}: {column.title} is {'a rate' if ratio.is_rate else 'a time a piece'}"
    if quantity is None and not ratio.is_rate:
        grid.warn(
            "no-quantity", f'{column.title} counted as the time of a whole job. Else give --roles "NAME=quantity".'
        )
        return RowDurations(column.cells, ratio.time, column)
    if quantity is None:
        remedy = f'Name that with --roles "NAME=quantity", or give {give_roles(grid, {column: UNUSED})}.'
        raise refusal("misfit", f"{what}, which gives no time without a column of quantities. {remedy}")
    _check_amount(table, quantity, ratio, what)
    return _for_quantities(table, column, ratio, quantity)


def _for_quantities(table: JobTable, column: Column, ratio: Ratio, quantity: Column) -> RowDurations:
    """Return each row's quantity times its time a piece, or divided by its rate, and mark the quantities as used."""
    cells = quantity.cells
    job = table.one(JOB)
    if job and column.role == TIME:  # an order's quantity may be written once for all its operations
        of_job = {name: cell for name, cell in zip(job.filled_down, cells, strict=True) if cell}
        cells = [cell or of_job.get(name, "") for name, cell in zip(job.filled_down, cells, strict=True)]
    amounts, _ = _read_numbers(table, quantity, cells)
    figures, _ = _read_numbers(table, column, column.cells)
    quantity.is_idle = False
    quantity.note = ""
    if (note := f"times for the quantities in {quantity.title}") not in table.notes:
        table.notes.append(note)
    rows = zip(amounts, figures, strict=True)
    if not ratio.is_rate:
        return RowDurations([Exact(amount * time) for amount, time in rows], ratio.time, column)
    if 0 in figures:
        raise refusal(
            "bad-cell", f"{table.place(figures.index(Fraction(0)), column)}: a rate of 0 never ends. Correct it."
        )
    minutes = Fraction(UNITS[ratio.time], UNITS["minutes"])
    return RowDurations([Exact(minutes * amount / rate) for amount, rate in rows], "minutes", column)


def _check_amount(table: JobTable, quantity: Column, ratio: Ratio, what: str) -> None:
    """Raise InputError unless the quantities plainly count what every rate and time a piece is for, such as kg.

    Warn if the quantities' heading does not say what they count. `what` begins the message.
    """
    stated = without_unit(quantity.heading)[1]
    ratios = filter(None, (ratio_in(column.heading) for column in table.columns if column.role in (MACHINE, TIME)))
    amounts = {key(amount).rstrip("s") for amount in (stated, *(other.amount for other in ratios)) if amount}
    has_rival = any(column.note == vocabulary.QUANTITIES and column.role == UNUSED for column in table.columns)
    if len(amounts) > 1 or re.search(r"\d", ratio.amount) or (has_rival and quantity.reason != NAMED):
        problem = f'for "{ratio.amount}", and it is not plain that {quantity.label} counts just those'
        remedy = f"Write all such columns and the quantities for one unit. {_IF_WHOLE}"
        if has_rival:
            remedy += ' If several columns hold quantities, name one: --roles "NAME=quantity".'
        raise refusal("units", f"{what} {problem}. {remedy}")
    if not stated and quantity.is_idle:  # it is idle until its first use, so this is said once
        problem = f'every figure of {quantity.title} was taken to count "{ratio.amount}"'
        table.grid.warn("units", f'{problem}. If so, head it "{quantity.heading} ({ratio.amount})". {_IF_WHOLE}')


def _check_moments(table: JobTable, start: Column, end: Column) -> None:
    """Raise InputError for starts and ends whose difference as numbers may not be the time between them.

    That is so for the likes of 0845, for dates alone, and for clock times whose end date has a column of its own.
    """
    cells = start.cells + end.cells
    both = f"{table.grid.source}: {start.label} and {end.label}"
    if not (table.unit_of(start) or table.unit_of(end)) and all(map(_MOMENT_AS_NUMBER.fullmatch, cells)):
        remedy = f'{_WRITE_MOMENTS} If they are plain numbers, give both a unit, as in "{start.heading} (min)".'
        raise refusal("units", f"{both} may hold clock times or dates. {remedy}")
    for column in (start, end):
        if is_dated(column.cells[0]) and not is_time(column.cells[0]):
            raise refusal("bad-cell", f'{table.place(0, column)}: "{column.cells[0]}" is not read. {_WRITE_MOMENTS}')
    if ":" not in end.cells[0]:
        return
    for days in table.columns:
        if days.role == UNUSED and not days.is_refused and heads_moments(END, days.heading) and holds_dates(days):
            flag = give_roles(table.grid, {days: UNUSED})
            remedy = f"Put date and time in one cell. If every row ends on the day of its start, give {flag}."
            raise refusal("misfit", f"{both} have no dates, while {days.title} has. {remedy}")


def _moments_in(table: JobTable, start: Column, end: Column) -> tuple[list[Fraction], list[Fraction], Unit]:
    """Return each row's start and end, and their unit."""
    if any(map(is_date_with_time, start.cells[:1] + end.cells[:1])):
        places = {cell: (row, column) for column in (end, start) for row, cell in enumerate(column.cells)}
        minutes = minutes_of(list(places), table.hints.date_order, lambda cell: table.place(*places[cell]))
        return [minutes[cell] for cell in start.cells], [minutes[cell] for cell in end.cells], "minutes"
    _check_moments(table, start, end)
    starts, start_unit = _read_numbers(table, start, start.cells)
    ends, end_unit = _read_numbers(table, end, end.cells)
    if start_unit != end_unit and any(starts):
        raise refusal("units", f"{table.grid.source}: {start.label} and {end.label} differ in unit. Write both alike.")
    return starts, ends, end_unit


def durations_between(table: JobTable, start: Column, end: Column) -> RowDurations:
    """Return each row's end less its start, or raise InputError if an end is before its start."""
    starts, ends, unit = _moments_in(table, start, end)
    spans = [last - first for first, last in zip(starts, ends, strict=True)]
    if (shortest := min(spans)) < 0:
        problem = f"the end is before {start.label}. Correct it; past midnight, write both with their dates."
        raise refusal("bad-cell", f"{table.place(spans.index(shortest), end)}: {problem}")
    table.notes.append(f"times from {end.label} less {start.label}")
    return RowDurations(list(map(Exact, spans)), unit, end, (starts, ends))


def _read_numbers(table: JobTable, column: Column, cells: list[str]) -> tuple[list[Fraction], Unit]:
    """Return these cells of a column as exact numbers, and their unit. Only starts and ends may have one of time."""

    def place(_: int, row: int) -> str:
        return table.place(row, column)

    is_moment = column.role in (START, END)
    unit = table.unit_of(column) if is_moment else None
    read = read_times([cells], place, table.grid.separator, table.hints.decimal, unit, "Write a plain number.")
    if read.unit and not is_moment:
        raise refusal("units", f"{table.grid.source}: {column.title} has times in its cells. Write plain numbers.")
    return [Fraction(value) / read.scale for value in read.values[0].tolist()], read.unit or None
