"""The columns of a case log, and what their cells mean."""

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
    def __init__(self, table: LogTable, options: LogOptions) -> None:
        self.table, self.options = table, options
        self.stages, self.planned = (
            [table.column(name) for name in names] for names in (options.stages, options.planned)
        )
        single = (named_column(options.day), options.room, options.case_id, options.booked, options.procedure)
        self.day, self.room, self.case_id, self.booked, self.procedure = (
            table.column(name) if name else None for name in single
        )
        self.surgeon, self.fixed = (table.column(name) if name else None for name in (options.surgeon, options.fixed))
        if len(set(self.stages)) < len(self.stages):
            raise refusal("bad-option", "--stages names a column twice. Name each once.")
        self.filled = fill_down(table, self.day, self.room, self.stages)
        self.headings = [table.header.cell(column) for column in self.stages]
        self.sample = table.rows[:: 1 + len(table.rows) // SAMPLE_ROWS]
        plans = [*self.planned, *([] if self.booked is None else [self.booked])]
        self.units = self._units(self.stages, options.unit) | self._units(
            [column for column in plans if column not in self.stages], None
        )
        self.timestamps = self._stage_kind() == "timestamps"
        if self.timestamps and len(self.stages) < 2:
            raise refusal("bad-option", "One timestamp bounds no stage. Name at least two columns in --stages.")

        stamps = table.distinct(self.stages) if self.timestamps else []
        bare = list(filter(BARE.fullmatch, stamps))
        self.offsets = self._are_offsets(bare, len(stamps))
        counted = [*([] if self.timestamps and not self.offsets else self.stages), *plans]
        numbers = {number_in(text): text for text in table.distinct(counted)}
        separator = table.grids[0].separator
        self.mark = decimal_mark(numbers, separator, options.decimal, lambda text: table.place(numbers[text], counted))
        self.milliseconds = cache(self._milliseconds)
        self.moments = Moments(table, self.day, self.stages, [] if self.offsets else stamps, options.date_order)
        self.numbered_days, self.dated = self.moments.numbered, self.moments.dated

    def _units(self, columns: list[int], overruling: str | None) -> dict[int, str | None]:
        """By heading or row of units. --unit overrules those only if they are all alike."""
        stated = units_of([self.table.header.cell(column) for column in columns])
        stated = [
            unit_named(self.table.units.cell(column)) or unit for column, unit in zip(columns, stated, strict=True)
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
        sample = []
        for row in self.sample:
            texts = [row.cell(column) for column in self.stages]
            cells = [text for text in texts if any(map(str.isdigit, text)) and not is_missing(text)]
            if cells:
                sample.append(cells)
        sample = [cells for cells in sample if len(cells) == len(self.stages)] or sample
        has_unit = any(self.units[column] for column in self.stages)
        kind = self.options.stage_kind or stage_kind(sample, self.headings, has_unit, self.table.source)
        if kind == "durations" and not has_unit and (warning := unit_warning(sample, self.table.source)):
            if not self.options.stage_kind:
                raise refusal("units", warning)
            self.table.warnings.append(coded("units", warning))
        return kind

    def _are_offsets(self, bare: list[str], stamps: int) -> bool:
        """With a unit, bare numbers count from some moment; but not 0730, nor the days of Excel or an epoch."""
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
        number, unit = measure(text) or (text, unit)
        if (value := parse_number(number, self.mark)) is None:
            return None
        if is_clock(text):
            return round(value * (1000 if unit == MINUTES_AND_SECONDS and text.count(":") == 1 else MINUTE))
        return round(value * UNITS.get(unit or "", MINUTE))

    def day_of(self, row: Row) -> Day | None:
        """None if the log has no column of days."""
        if self.day is None:
            return None
        if (day := self.moments.days.get(row.cells[self.day])) is None:
            raise self.fault(row, self.day, "day")
        return day

    def numbers(self, row: Row, columns: list[int]) -> list[int | None]:
        """Durations or offsets, with None for what cannot be read."""
        return [self.milliseconds(row.cells[column], self.units[column]) for column in columns]

    def moments_of(self, row: Row) -> list[Moment | None]:
        return list(map(self.moments.stamps.get, map(row.cells.__getitem__, self.stages)))

    def fault(self, row: Row, column: int, what: str) -> Unusable:
        heading, text = self.table.header.cell(column), row.cell(column)
        if is_missing(text):
            return Unusable(f"missing {what}", f'"{heading}" is {f"{text!r}" if text else "empty"}')
        return Unusable(f"unreadable {what}", f'"{heading}" is "{text[:40]}"')
