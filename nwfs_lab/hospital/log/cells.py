"""The columns of a case log, and what their cells mean."""

import datetime
from functools import cache
from itertools import islice, pairwise
from statistics import median

from nwfs_lab.hospital.log import dates
from nwfs_lab.hospital.log.options import UNITS, LogOptions
from nwfs_lab.support import InputError, unknown
from nwfs_lab.tables import Grid, Row, decimal_mark, is_clock, is_missing, is_numeric, key, option, parse_number

MAX_ROWS = 2_000_000
LIMIT = "that is the limit for a case log. Split it by period."
MINUTE = UNITS["minutes"]
_TITLE_ROWS = 50
_SAMPLE_ROWS = 2000
Day = datetime.date | int


class Unusable(Exception):
    """Why a row is left out: a reason to count by, and the detail."""


class Cells:
    def __init__(self, grid: Grid, options: LogOptions) -> None:
        self.grid, self.options = grid, options
        single = (options.day, options.room, options.case_id, options.booked, options.procedure)
        self.header, self.rows = self._read([*options.stages, *options.planned, *filter(None, single)])
        self.stages, self.planned = (
            [self._column(name) for name in group] for group in (options.stages, options.planned)
        )
        self.day, self.room, self.case_id, self.booked, self.procedure = (
            self._column(n) if n else None for n in single
        )
        if len(set(self.stages)) < len(self.stages):
            raise InputError("--stages names a column twice. Name each once.")

        self.timestamps = (options.stage_kind or self._stage_kind()) == "timestamps"
        if self.timestamps and len(self.stages) < 2:
            raise InputError("One timestamp bounds no stage. Name at least two columns in --stages.")
        day_column = [] if self.day is None else [self.day]
        days = [text for text in self._distinct(day_column) if any(map(str.isdigit, text))]
        self.numbered_days = 2 * sum(text.isdecimal() and len(text) < 5 for text in days) > len(days)
        dated = day_column + (self.stages if self.timestamps else [])
        self.order = dates.date_order(self._distinct(dated), options.date_order, lambda text: self._place(text, dated))
        counted = [
            *([] if self.timestamps else self.stages),
            *self.planned,
            *([] if self.booked is None else [self.booked]),
        ]
        self.mark = decimal_mark(
            self._distinct(counted), grid.separator, options.decimal, lambda t: self._place(t, counted)
        )
        self._moment, self._number = cache(dates.parse), cache(self._milliseconds)

    def _read(self, wanted: list[str]) -> tuple[Row, list[Row]]:
        rows = list(islice(self.grid.rows, MAX_ROWS + 1))
        if len(rows) > MAX_ROWS:
            raise InputError(f"{self.grid.source} has over {MAX_ROWS:,} rows; {LIMIT}")
        keys = set(map(key, wanted))
        top = rows[:_TITLE_ROWS]
        header = max(top, key=lambda row: (len(keys & set(map(key, row.cells))), len(row.cells) > 1), default=None)
        if header is None or header is rows[-1]:
            raise InputError(f"{self.grid.source} holds no cases. It needs a row of headings, then a row a case.")
        return header, rows[rows.index(header) + 1 :]

    def _column(self, name: str) -> int:
        found = [index for index, heading in enumerate(self.header.cells) if key(heading) == key(name)]
        if not found:
            raise unknown(f"column of {self.grid.source}", name, filter(None, self.header.cells))
        if len(found) > 1:
            raise self.grid.error(self.header.line, found[1], f'two columns are called "{name}". Rename one.')
        return found[0]

    def _distinct(self, columns: list[int]) -> list[str]:
        return list(filter(None, dict.fromkeys(row.cell(column) for column in columns for row in self.rows)))

    def _place(self, text: str, columns: list[int]) -> str:
        return next(
            self.grid.place(row.line, self.header.cell(c)) for row in self.rows for c in columns if row.cell(c) == text
        )

    def _stage_kind(self) -> str:
        """7:30 and 730 may each be a time of day or a duration. Times of day rise along a row, and start late."""
        sample = [[row.cell(c) for c in self.stages] for row in self.rows[:: 1 + len(self.rows) // _SAMPLE_ROWS]]
        sample = [cells for cells in sample if not any(map(is_missing, cells))]
        parsed = [list(map(_roughly, cells)) for cells in sample if all(map(is_numeric, cells))]
        if 2 * len(parsed) < len(sample):
            return "timestamps"
        if not parsed or self.options.unit:
            return "durations"
        clocks = 2 * sum(is_clock(cells[0]) for cells in sample) > len(sample)
        in_order = sum(all(a <= b or (clocks and a - b > 720) for a, b in pairwise(row)) for row in parsed)
        rising = len(self.stages) > 1 and in_order >= 0.6 * len(parsed)
        first, total = median(row[0] for row in parsed), median(map(sum, parsed))
        if rising and (first >= 300 if clocks else int(first) in dates.SERIALS):
            return "timestamps"
        if first >= (400 if not clocks else 120 if rising else 300):
            raise InputError(
                f"{self.grid.source}: the stages may be times of day or durations. Check their order, or say which "
                f"with {option('stage_kind', 'timestamps')}, {option('stage_kind', 'durations')} or --unit."
            )
        if not clocks and (0 < total < 5 or total > 1440):
            raise InputError(
                f"{self.grid.source}: a typical case takes {total:g}, which is odd for minutes. Give "
                f"{option('unit', 'minutes')}, hours or seconds; or {option('stage_kind', 'timestamps')}."
            )
        return "durations"

    def _milliseconds(self, text: str) -> int | None:
        value = parse_number(text, self.mark)
        return (
            None
            if value is None
            else round(value * (MINUTE if is_clock(text) else UNITS[self.options.unit or "minutes"]))
        )

    def text(self, row: Row, column: int, what: str) -> str:
        if is_missing(text := row.cell(column)):
            raise Unusable(f"missing {what}", f'"{self.header.cell(column)}" is {f"{text!r}" if text else "empty"}')
        return text

    def duration(self, row: Row, column: int) -> int:
        if (value := self._number(row.cell(column))) is None:
            raise self._unreadable(row, column, "duration")
        return value

    def moment(self, row: Row, column: int, what: str) -> dates.Moment:
        moment = self._moment(row.cell(column), self.order)
        if moment is None or (what == "day" and moment.date is None):
            raise self._unreadable(row, column, what)
        return moment

    def day_of(self, row: Row) -> Day:
        column = self.stages[0] if self.day is None else self.day
        if self.numbered_days and row.cell(column).isdecimal():
            return int(row.cell(column))
        if self.numbered_days:
            raise self._unreadable(row, column, "day")
        return self.moment(row, column, "day").date  # type: ignore[return-value]

    def _unreadable(self, row: Row, column: int, what: str) -> Unusable:
        return Unusable(f"unreadable {what}", f'"{self.header.cell(column)}" is "{self.text(row, column, what)[:40]}"')


def _roughly(text: str) -> float:
    return float(parse_number(text, ".") or parse_number(text, ",") or 0)
