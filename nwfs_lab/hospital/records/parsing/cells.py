"""Find the columns of a log of surgical cases, and decide once for the whole log what their cells mean.

The columns of --stages hold either the duration of each stage, or the timestamps that bound the stages. Timestamps that
are plain numbers in some unit, counted from some moment, are called offsets. All times are read in milliseconds.
"""

import re
from functools import cache

from nwfs_lab.hospital.records.log import Day, Unusable
from nwfs_lab.hospital.records.options import LogOptions, named_column
from nwfs_lab.hospital.records.parsing import bare_numbers
from nwfs_lab.hospital.records.parsing.bare_numbers import BARE
from nwfs_lab.hospital.records.parsing.groups import fill_down
from nwfs_lab.hospital.records.parsing.moments import Moments
from nwfs_lab.hospital.records.parsing.stage_kind import stage_kind, unit_warning
from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.support import coded, listed, refusal
from nwfs_lab.tables import (
    MINUTES_AND_SECONDS,
    UNITS,
    Row,
    decimal_mark,
    is_clock,
    is_missing,
    measure,
    number_in,
    parse_number,
    unit_named,
    units_of,
)
from nwfs_lab.tables.dates import MINUTE, Moment

SAMPLE_ROWS = 500


class Cells:
    """A log's columns, and the means to read their cells.

    `stages`, `planned`, `day`, `room` and the like are positions of columns, or None for one that was not named.
    """

    def __init__(self, table: LogTable, options: LogOptions) -> None:
        self.table, self.options = table, options
        self.stages = [table.column(name) for name in options.stages]
        self.planned = [table.column(name) for name in options.planned]
        self.day = self._position(named_column(options.day))
        self.room = self._position(options.room)
        self.case_id = self._position(options.case_id)
        self.booked = self._position(options.booked)
        self.procedure = self._position(options.procedure)
        self.surgeon = self._position(options.surgeon)
        self.fixed = self._position(options.fixed)
        if len(set(self.stages)) < len(self.stages):
            raise refusal("bad-option", "--stages names a column twice. Name each once.")
        self.filled = fill_down(table, self.day, self.room, self.stages)  # the lines that took a day or room from above
        self.headings = [table.header.cell(column) for column in self.stages]
        self.sample = table.rows[:: 1 + len(table.rows) // SAMPLE_ROWS]

        plans = self.planned if self.booked is None else [*self.planned, self.booked]
        self.units = self._units(self.stages, options.unit)
        self.units |= self._units([column for column in plans if column not in self.stages], None)
        self.timestamps = self._stage_kind() == "timestamps"
        if self.timestamps and len(self.stages) < 2:
            raise refusal("bad-option", "One timestamp bounds no stage. Name at least two columns in --stages.")

        stamps = table.distinct(self.stages) if self.timestamps else []
        self.offsets = self._are_offsets(list(filter(BARE.fullmatch, stamps)), len(stamps))
        has_clock_times = self.timestamps and not self.offsets
        self.mark = self._decimal_mark(plans if has_clock_times else [*self.stages, *plans])
        self.milliseconds = cache(self._milliseconds)
        self.moments = Moments(table, self.day, self.stages, [] if self.offsets else stamps, options.date_order)
        self.numbered_days = self.moments.numbered  # whether the days are numbers, and no dates
        self.dated = self.moments.dated  # whether the timestamps have dates

    def _position(self, name: str | None) -> int | None:
        return self.table.column(name) if name else None

    def _decimal_mark(self, columns: list[int]) -> str:
        """Return "." or ",", whichever is the decimal mark of the numbers in these columns."""
        table = self.table
        cell_of = {number_in(text): text for text in table.distinct(columns)}
        separator = table.grids[0].separator
        return decimal_mark(
            cell_of, separator, self.options.decimal, lambda number: table.place(cell_of[number], columns)
        )

    def _units(self, columns: list[int], overruling: str | None) -> dict[int, str | None]:
        """Return each column's unit: as the row of units or its heading states it, else that of --unit, else None.

        The unit `overruling` takes the place of the stated ones only if those are all alike. Raise InputError if a
        column is left without a unit, while others are in something else than minutes.
        """
        in_headings = units_of([self.table.header.cell(column) for column in columns])
        stated = [
            unit_named(self.table.units.cell(column)) or unit for column, unit in zip(columns, in_headings, strict=True)
        ]
        kinds = set(filter(None, stated))
        if overruling and len(kinds) < 2 and None not in stated and MINUTES_AND_SECONDS not in kinds:
            stated = [None] * len(columns)
        if None in stated and kinds - {"minutes"} and not self.options.unit:
            heading = self.table.header.cell(columns[stated.index(None)])
            raise refusal(
                "units",
                f'{self.table.source}: "{heading}" has no unit, while others are in {listed(sorted(kinds))}. '
                "Give its unit with --unit.",
            )
        return {column: unit or self.options.unit for column, unit in zip(columns, stated, strict=True)}

    def _stage_kind(self) -> str:
        """Return "timestamps" or "durations": what --stage-kind says, or else what a sample of the rows shows.

        Durations that have no unit and are odd for minutes are an InputError, or only a warning if the user has said
        that they are durations.
        """
        sample = []
        for row in self.sample:
            texts = [row.cell(column) for column in self.stages]
            cells = [text for text in texts if any(map(str.isdigit, text)) and not is_missing(text)]
            if cells:
                sample.append(cells)
        sample = [cells for cells in sample if len(cells) == len(self.stages)] or sample  # complete rows, if any are
        has_unit = any(self.units[column] for column in self.stages)
        kind = self.options.stage_kind or stage_kind(sample, self.headings, has_unit, self.table.source)
        if kind == "durations" and not has_unit and (warning := unit_warning(sample, self.table.source)):
            if not self.options.stage_kind:
                raise refusal("units", warning)
            self.table.warnings.append(coded("units", warning))
        return kind

    def _are_offsets(self, bare: list[str], stamps: int) -> bool:
        """Return whether the timestamps are offsets. Of the distinct ones, `stamps` in all, `bare` are plain numbers.

        With a unit, bare numbers count from some moment; but not 0730, nor the days of Excel or an epoch.
        """
        if not any(self.units[column] for column in self.stages) or 2 * len(bare) <= stamps:
            return False
        sample = bare[:: 1 + len(bare) // SAMPLE_ROWS]
        dated = [
            text
            for text in sample
            if len(text) >= 12 or (bare_numbers.counted_moment(text) and (len(text) > 8 or not text.isdecimal()))
        ]
        return 2 * len(dated) < len(sample) and not any(re.fullmatch(r"0\d\d\d", text) for text in sample)

    def _milliseconds(self, text: str, unit: str | None) -> int | None:
        """Return a duration or an offset in milliseconds, or None if the text is no number.

        A unit in the text, as in "2 h", goes before `unit`. With neither it is in minutes. A text such as "1:30" is
        hours and minutes, unless the unit is minutes and seconds.
        """
        number, unit = measure(text) or (text, unit)
        if (value := parse_number(number, self.mark)) is None:
            return None
        if is_clock(text):
            is_in_seconds = unit == MINUTES_AND_SECONDS and text.count(":") == 1
            return round(value * (1000 if is_in_seconds else MINUTE))
        return round(value * UNITS.get(unit or "", MINUTE))

    def day_of(self, row: Row) -> Day | None:
        """Return a row's day, or None if the log has no column of days. Raise Unusable if the cell holds no day."""
        if self.day is None:
            return None
        if (day := self.moments.days.get(row.cells[self.day])) is None:
            raise self.fault(row, self.day, "day")
        return day

    def numbers(self, row: Row, columns: list[int]) -> list[int | None]:
        """Return a row's durations or offsets in these columns, with None for what cannot be read."""
        return [self.milliseconds(row.cells[column], self.units[column]) for column in columns]

    def moments_of(self, row: Row) -> list[Moment | None]:
        """Return the date and time of each of a row's timestamps, with None for what cannot be read."""
        return list(map(self.moments.stamps.get, map(row.cells.__getitem__, self.stages)))

    def fault(self, row: Row, column: int, what: str) -> Unusable:
        """Return the exception that leaves a row out, since its `what`, such as "day", is missing or unreadable."""
        heading, text = self.table.header.cell(column), row.cell(column)
        if is_missing(text):
            shown = repr(text) if text else "empty"
            return Unusable(f"missing {what}", f'"{heading}" is {shown}')
        return Unusable(f"unreadable {what}", f'"{heading}" is "{text[:40]}"')
