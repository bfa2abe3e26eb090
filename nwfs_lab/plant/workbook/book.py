"""The sheets and rows of a plant's workbook, and the reading of their cells as names, numbers and dates.

A cell that cannot be read is noted as a fault, and reading goes on, so that all faults are listed at once. A column's
role is the name by which the code knows it, such as "due", whatever its heading. A grid is a sheet's raw cells.
"""

import dataclasses
import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import TypeVar

from nwfs_lab.plant.workbook.finding import resembled
from nwfs_lab.plant.workbook.schema import Field
from nwfs_lab.support import coded, counted, refusal, unknown
from nwfs_lab.tables import (
    NAMED,
    UNUSED,
    Column,
    Grid,
    Role,
    Row,
    Table,
    assign,
    called,
    count_named,
    decimal_mark,
    find_header,
    give_roles,
    key,
    parse_number,
)
from nwfs_lab.tables.dates import DAY, Calendar, Moment, dates_in, seconds_at, split

_HEAD_ROWS = 20
_MOST_FAULTS = 200
KNOWN_YEARS = range(1971, 9000)
T = TypeVar("T")


@dataclass
class Book:
    """The sheets of one workbook, which share a clock and a list of faults. Its times are in minutes since 1970."""

    zone: datetime.tzinfo | None
    date_order: str | None = None
    decimal: str | None = None
    sheets: dict[str, "PlantSheet"] = dataclasses.field(default_factory=dict)
    faults: list[str] = dataclasses.field(default_factory=list)
    warnings: list[str] = dataclasses.field(default_factory=list)
    cautions: list[str] = dataclasses.field(default_factory=list)  # the warnings that the printed plan repeats

    def assume(self, text: str) -> None:
        """Warn of something that is taken to have happened on the shop floor, and keep that as a caution too."""
        self.cautions.append(text)
        self.warnings.append(coded("assumed", text))

    def rows(self, sheet: str) -> list["Entry"]:
        """Return the rows of a sheet, or none if the book lacks it."""
        return self.sheets[sheet].entries if sheet in self.sheets else []

    def check(self) -> None:
        """Raise one InputError with all the faults so far, if there are any."""
        faults = list(dict.fromkeys(self.faults))
        if len(faults) > 1:
            lines = [f"The plant has {counted(len(faults), 'fault')}.", *faults[:_MOST_FAULTS]]
            if len(faults) > _MOST_FAULTS:
                lines.append(f"Correct these to see the other {len(faults) - _MOST_FAULTS:,}.")
            raise refusal("bad-plant", "\n  ".join(lines))
        if faults:
            raise refusal("bad-plant", faults[0])

    def minutes_at(self, day: datetime.date, milliseconds: int, fold: int = 0) -> Fraction:
        """Return the time at which the clock shows so much past a day's midnight. `fold` is as for datetime."""
        midnight = datetime.datetime.combine(day, datetime.time(), self.zone)
        moment = midnight + datetime.timedelta(milliseconds=milliseconds)
        return Fraction(round(seconds_at(moment.replace(fold=fold))), 60)

    @cached_property
    def calendar(self) -> Calendar:
        """The reader of the dates in all sheets, which together may show whether the day or the month comes first."""
        places: dict[str, str] = {}  # where each text stands, for messages
        for sheet in self.sheets.values():
            for entry in sheet.entries:
                places |= {entry.text(name): entry.place(name) for name in sheet.dated if entry.text(name)}
        calendar = Calendar(dates_in((text, _split(text)) for text in places), self.date_order, places.__getitem__)
        self.warnings += calendar.warnings
        return calendar


def _split(text: str) -> tuple:
    """Return a cell's date and its time of day, each None if it has none. Only a text with a colon is a time alone."""
    return split(text, is_day=":" not in text)


class PlantSheet:
    """One sheet of a book, with its `columns` by role and its rows as `entries`."""

    def __init__(self, book: Book, grid: Grid, fields: Sequence[Field], roles: Mapping[str, str]) -> None:
        """Find the header and the columns. `roles` are those that the user gave, to the columns of any sheet."""
        self.book, self.grid = book, grid
        names = [field.name for field in fields]
        rows = list(grid.rows)
        count_known_headings = partial(count_named, names=[*names, *roles])
        top = find_header(rows[:_HEAD_ROWS], count_known_headings, is_data=lambda row: False) or 0
        self.table = Table(grid, rows[top] if rows else None, rows[top + 1 :])
        columns = self.table.columns
        for heading, role in roles.items():
            if role in (*names, UNUSED):
                for column in called(columns, heading):
                    column.take(role, NAMED)
        assign(grid, columns, [Role(name, lambda text, name=name: key(text) == key(name)) for name in names])  # type: ignore[misc]
        self.columns = {column.role: column for column in columns if column.role != UNUSED}
        # The columns that neither their heading nor the user gave a role. The plan repeats those of the orders.
        self.passed_through = [column for column in columns if not column.reason and column.heading]
        self.dated = [field.name for field in fields if field.is_date and field.name in self.columns]
        self.entries = [Entry(self, row) for row in self.table.rows]
        if self.entries:
            self._check_columns(fields)
            self._check_cells()

    def _check_columns(self, fields: Sequence[Field]) -> None:
        """Note a fault for a role that two columns have, a heading that looks misspelt, and a missing column."""
        grid, faults = self.grid, self.book.faults
        lacking = {field.name: field for field in fields if field.name not in self.columns}
        for column in self.table.columns:
            if column.role != UNUSED and self.columns[column.role] is not column:
                faults.append(f"{grid.source}: two columns are given the role {column.role}. Name only one in --roles.")
        for column in self.table.columns:
            if not column.reason and column.sample and (name := resembled(column.heading, lacking)):
                del lacking[name]
                if_so = give_roles(grid, {column: name})
                if_not = give_roles(grid, {column: UNUSED})
                faults.append(f'{grid.source}: {column.title} may be "{name}". If so, give {if_so}; if not, {if_not}.')
        required = [name for name, field in lacking.items() if field.is_required]
        for name in required:
            faults.append(f'{grid.source} has no column "{name}". Add it, or name it with --roles "HEADING={name}".')

    def _check_cells(self) -> None:
        """Note a fault for each formula without a value in a column that is read, and each row that is too long."""
        grid, faults = self.grid, self.book.faults
        for line, position in sorted(grid.uncomputed):
            if any(column.position == position for column in self.columns.values()):
                remedy = "Open the workbook in a spreadsheet and save it, or type the value."
                faults.append(f"{grid.place(line, position)}: its formula has never been computed. {remedy}")
        for entry in self.entries:
            if len(entry.row.cells) > len(self.table.columns):
                entry.fault(None, "it has a cell without a heading. Add one, or put a text with a comma in quotes.")

    @cached_property
    def decimal_mark(self) -> str:
        """The decimal mark of this sheet's numbers, as the user gave it or as they show it."""
        numeric = [
            name for name in ("quantity", "weight", "step", "minutes", "per_hour", "max_wait") if name in self.columns
        ]
        places = {entry.text(name): entry.place(name) for entry in self.entries for name in numeric}
        return decimal_mark(places, self.grid.separator, self.book.decimal, places.__getitem__)

    @cached_property
    def timed_columns(self) -> set[str]:
        """The columns of a workbook that have times of day. There a date alone cannot be told from its midnight."""
        return {name for name in self.dated if self.grid.sheet and ":" in "".join(self.columns[name].cells)}


@dataclass(eq=False)
class Entry:
    """One row of a sheet. Its methods take a column's role as `name`.

    Those that read a number or a date return None for a cell that is empty, or for which they note a fault.
    """

    sheet: PlantSheet
    row: Row
    has_fault: bool = False

    def text(self, name: str) -> str:
        """Return a cell's text, or "" if the sheet lacks that column."""
        column: Column | None = self.sheet.columns.get(name)
        return self.row.cell(column.position) if column else ""

    def place(self, name: str | None = None) -> str:
        """Return where a cell stands, for a message. Without a name, return where the row does."""
        column = self.sheet.columns.get(name or "")
        return self.sheet.grid.place(self.row.line, column.heading if column else None)

    def fault(self, name: str | None, problem: str) -> None:
        """Note a fault of a cell, or of the whole row if `name` is None."""
        self.has_fault = True
        self.sheet.book.faults.append(f"{self.place(name)}: {problem}")

    def warn(self, code: str, name: str | None, text: str) -> None:
        """Note a warning about a cell, or about the whole row if `name` is None."""
        self.sheet.book.warnings.append(coded(code, f"{self.place(name)}: {text}"))

    def required(self, name: str) -> str:
        """Return a cell's text, and note a fault if it is empty."""
        if not self.text(name):
            self.fault(name, "the cell is empty. Fill it in, or remove the row.")
        return self.text(name)

    def among(self, name: str, known: Mapping[str, T], noun: str, sheet: str) -> T | None:
        """Return the value in `known` that the cell names, in whatever case, or note a fault and return None.

        `known` has the things that another `sheet` lists, by their names. The message calls one of them a `noun`.
        """
        text = self.required(name)
        if text in known or not text:
            return known.get(text)
        for other, found in known.items():
            if key(other) == key(text):
                return found
        self.fault(name, f"{unknown(noun, text[:60], known, most=12)} Correct it, or add it to the sheet {sheet}.")
        return None

    def number(self, name: str, *, above_0: bool = False, or_word: str = "") -> Fraction | None:
        """Return a cell's number, which must be 0 or more. Minutes may be written as h:mm.

        `or_word` is a word that the caller allows in place of a number, and only serves the message.
        """
        if not (text := self.text(name)):
            return None
        is_allowed = ":" not in text or name in ("minutes", "max_wait")
        value = parse_number(text, self.sheet.decimal_mark) if is_allowed else None
        if value is None or not 0 <= value < 10**12 or (above_0 and not value):
            wanted = "a number above 0" if above_0 else "a number of 0 or more"
            if or_word:
                wanted += f", or {or_word}"
            self.fault(name, f'"{text[:40]}" cannot be used. Write {wanted}.')
            return None
        return value

    def moment(self, name: str) -> Moment | None:
        """Return a cell's date, with its time of day if it has one."""
        if not (text := self.text(name)):
            return None
        date, clock = _split(text)
        moment = self.sheet.book.calendar.moment(date, clock)
        if moment is None or moment.date is None or moment.date.year not in KNOWN_YEARS or (clock and clock.region):
            remedy = "Write one as in 2026-03-02 14:00, on the plant's clock and without a time zone."
            self.fault(name, f'"{text[:40]}" is no date. {remedy}')
            return None
        return moment

    def time(self, name: str, *, is_end: bool = False, fold: int = 0) -> Fraction | None:
        """Return a cell's date and time in minutes since 1970.

        A date alone is the start of its day. With `is_end` it is the end, unless the column has times of day in a
        workbook, and a warning says which. A `fold` of 1 means the second of two hours that the clock shows alike.
        """
        book = self.sheet.book
        moment = self.moment(name)
        if moment is None or moment.date is None:
            return None
        if moment.time is not None or not is_end:
            return book.minutes_at(moment.date, moment.time or 0, fold)
        if name in self.sheet.timed_columns:
            milliseconds = 0
            note = "among times of day, a workbook's date alone is 00:00. For the end of the day, write 23:59."
        else:
            milliseconds = DAY
            note = "a date without a time lasts to the end of its day."
        book.warnings.append(coded("dates", f'{self.sheet.grid.source}, column "{name}": {note}'))
        return book.minutes_at(moment.date, milliseconds)
