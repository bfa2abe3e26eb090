"""A case log: every row becomes a case, or is listed with the reason why not."""

import datetime
import os
import re
import warnings
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.hospital.log.cells import LIMIT, MAX_ROWS, MINUTE, Cells, Day, Unusable
from nwfs_lab.hospital.log.dates import DAY, ORDERS
from nwfs_lab.hospital.log.options import LogOptions
from nwfs_lab.problem import Instance
from nwfs_lab.support import InputError
from nwfs_lab.tables import Row, frame_grid, key, open_grid

_ROW_COUNTER = re.compile(r"|index|unnamed:0|row")
Durations = tuple[int, ...]  # in milliseconds, one for each stage


class Case(NamedTuple):
    name: str
    day: Day
    room: str
    durations: Durations
    start: int | None  # the first timestamp, if there is one
    planned: Durations | None  # a single value if it is a booked time
    procedure: str


class Skipped(NamedTuple):
    line: int
    reason: str
    detail: str


@dataclass
class Line:
    """One room on one day, with its cases in the recorded order."""

    day: Day
    room: str
    cases: list[Case]

    def instance(self, durations: list[Durations] | None = None) -> Instance:
        ticks = np.array(durations or [case.durations for case in self.cases])
        return Instance.from_ticks(ticks, MINUTE, f"{self.day} {self.room}".strip())


@dataclass
class CaseLog:
    source: str
    stages: list[str]
    lines: list[Line]  # by day, then room
    skipped: list[Skipped]
    understood: str

    @property
    def n_cases(self) -> int:
        return sum(len(line.cases) for line in self.lines)


def read_log(log: Any, options: LogOptions) -> CaseLog:
    """Read a file or a DataFrame."""
    if isinstance(log, str | os.PathLike):
        file = {"encoding": options.encoding, "separator": options.separator, "sheet": options.sheet}
        grid = open_grid(Path(log).expanduser(), MAX_ROWS, LIMIT, **file)
    elif hasattr(log, "columns"):
        grid = frame_grid(log)
    else:
        raise InputError("The log must be a file's path or a DataFrame.")
    cells = Cells(grid, options)
    if cells.day is None and not cells.timestamps:
        raise InputError("Durations do not say on which day a case was. Name that column with --day.")
    if cells.numbered_days and (options.skip_weekends or options.holidays):
        raise InputError("The days are numbers, so weekends and holidays cannot be told. Use a column of dates.")
    names = [cells.header.cell(column) for column in cells.stages]
    stages = [f"{a} to {b}" for a, b in pairwise(names)] if cells.timestamps else names
    if cells.planned and len(cells.planned) != len(stages):
        raise InputError(f"--planned names {len(cells.planned)} columns for {len(stages)} stages. Give one for each.")

    reader = _CaseReader(cells, stages)
    by_line: dict[tuple[Day, str], list[Case]] = {}
    skipped = []
    for row in cells.rows:
        try:
            case = reader.case(row)
            by_line.setdefault((case.day, case.room), []).append(case)
        except Unusable as why:
            skipped.append(Skipped(row.line, *why.args))
    if not by_line:
        first = skipped[0]
        raise InputError(
            f"{grid.source} has no usable case: {count_reasons(skipped)}. In {grid.unit} {first.line}, {first.detail}. "
            "Check --day and --stages."
        )
    for doubt in grid.doubts:
        warnings.warn(doubt, stacklevel=3)
    lines = [Line(*where, sorted(own, key=lambda case: case.start or 0)) for where, own in by_line.items()]
    lines.sort(key=lambda line: (line.day, len(line.room), line.room))
    days = "numbered days" if cells.numbered_days else f"dates with the {ORDERS[cells.order]}"
    kind = "timestamps" if cells.timestamps else f"durations in {options.unit or 'minutes'} or h:mm"
    return CaseLog(Path(grid.source).name, stages, lines, skipped, f"{days}; stages from {kind}")


def count_reasons(skipped: list[Skipped]) -> str:
    return ", ".join(f"{count:,} {reason}" for reason, count in Counter(row.reason for row in skipped).most_common())


class _CaseReader:
    def __init__(self, cells: Cells, stages: list[str]) -> None:
        self.cells, self.options, self.stages = cells, cells.options, stages
        self.longest = self.options.max_minutes * MINUTE
        self.rooms: dict[str, str] = {}
        self.seen: dict[object, int] = {}
        # With timestamps to tell cases apart, rows that differ only in a row counter are duplicates.
        self.compare_from = int(cells.timestamps and bool(_ROW_COUNTER.fullmatch(key(cells.header.cell(0)))))

    def case(self, row: Row) -> Case:
        cells = self.cells
        if len(row.cells) > len(cells.header.cells):
            raise Unusable("too many cells", f"it has {len(row.cells)} cells under {len(cells.header.cells)} headings")
        day = cells.day_of(row)
        if isinstance(day, datetime.date):
            if day in self.options.holidays:
                raise Unusable("holiday", f"{day} is a holiday")
            if self.options.skip_weekends and day.weekday() > 4:
                raise Unusable("weekend", f"{day} is a {day:%A}")
        room = "" if cells.room is None else cells.text(row, cells.room, "room")
        room = self.rooms.setdefault(key(room), room)
        start, durations = self._stamped(row, day) if cells.timestamps else (None, self._counted(row, cells.stages))
        self._check(durations)
        name = "" if cells.case_id is None else row.cell(cells.case_id)
        first = self.seen.setdefault((day, name) if name else tuple(row.cells[self.compare_from :]), row.line)
        if first != row.line and not self.options.keep_duplicates:
            raise Unusable("duplicate", f"it repeats {cells.grid.unit} {first}")
        procedure = "" if cells.procedure is None else key(row.cell(cells.procedure))
        return Case(name or f"{cells.grid.unit} {row.line}", day, room, durations, start, self._planned(row), procedure)

    def _counted(self, row: Row, columns: list[int]) -> Durations:
        return tuple(self.cells.duration(row, column) for column in columns)

    def _stamped(self, row: Row, day: Day) -> tuple[int, Durations]:
        midnight = DAY * (day if isinstance(day, int) else day.toordinal())
        stamps: list[int] = []
        for column in self.cells.stages:
            date, time, offset = self.cells.moment(row, column, "time")
            if time is None:
                # Excel leaves out the time of a stamp at exactly midnight, but a first stamp like that is no time.
                if not stamps:
                    raise Unusable("missing time", f'"{self.cells.header.cell(column)}" has a date only')
                time = 0
            midnight = DAY * date.toordinal() if date else midnight
            stamp = midnight + time - offset
            # A clock that goes back by over 12 hours has passed midnight; one that goes back less is a mistake.
            if stamps and not date and stamps[-1] - stamp > DAY // 2:
                midnight, stamp = midnight + DAY, stamp + DAY
            stamps.append(stamp)
        if isinstance(day, datetime.date) and abs(stamps[0] - DAY * day.toordinal() - DAY // 2) > 2 * DAY:
            raise Unusable("wrong day", f"its first timestamp is far from {day}")
        return stamps[0], tuple(end - begin for begin, end in pairwise(stamps))

    def _check(self, durations: Durations) -> None:
        for stage, duration in zip(self.stages, durations, strict=True):
            if not 0 <= duration <= self.longest:
                reason = "negative duration" if duration < 0 else "absurd duration"
                raise Unusable(reason, f'"{stage}" takes {duration / MINUTE:g} minutes')
        if not any(durations):
            raise Unusable("absurd duration", "every stage takes 0 minutes")

    def _planned(self, row: Row) -> Durations | None:
        """A bad plan does not undo a real case: it is only planned without."""
        try:
            planned = self._counted(row, self.cells.planned if self.cells.booked is None else [self.cells.booked])
        except Unusable:
            return None
        return planned if any(planned) and min(planned) >= 0 and max(planned) <= self.longest else None
