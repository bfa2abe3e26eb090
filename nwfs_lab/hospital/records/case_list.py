"""A day's list as it has been read. Unlike a log it may lose no row: what cannot be read is an error."""

import datetime
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from nwfs_lab.hospital.records.case import UNKNOWN, Case
from nwfs_lab.hospital.records.groups import fill_down
from nwfs_lab.hospital.records.hours import DAY_MINUTES, Hours, fixed_place, is_empty
from nwfs_lab.hospital.records.list_columns import Columns
from nwfs_lab.hospital.records.list_days import rows_of_the_day
from nwfs_lab.hospital.records.list_durations import ListedDurations
from nwfs_lab.hospital.records.options import ListOptions
from nwfs_lab.hospital.records.progress import Progress
from nwfs_lab.hospital.records.sessions import Sessions
from nwfs_lab.hospital.records.spellings import Rooms, Surgeons
from nwfs_lab.hospital.records.times_of_day import MINUTE, time_of_day
from nwfs_lab.support import InputError, counted, listed
from nwfs_lab.tables import Row, is_missing, key
from nwfs_lab.tables.jobs import is_total

MOST_CASES = 1000
_CANCELLED = re.compile(r"cancell?ed|postponed", re.IGNORECASE)


class CaseList:
    """`cases` have no durations yet, only what the list says of them."""

    def __init__(self, source: Any, options: ListOptions, sessions: Sessions, may_lack_day: bool) -> None:
        self.columns = columns = Columns(source, options, may_lack_day)
        self.source = Path(columns.table.grids[0].file).name
        self.warnings = columns.table.warnings
        self.date, self.rows = rows_of_the_day(columns, self._case_rows(), options)
        if len(self.rows) > MOST_CASES:
            raise InputError(
                f"{self.source} has {len(self.rows):,} cases for one day; the limit is {MOST_CASES:,}. If they are "
                "of several days, give --day COL."
            )
        names, rooms = self._names(), self._rooms()
        self.hours = {room: hours for room in dict.fromkeys(rooms) if (hours := sessions.of(room, self.date))}
        starts, ends = zip(*self.hours.values(), strict=True)
        self.progress = Progress(columns, self.rows, options, Hours(min(starts), max(ends)))
        durations = ListedDurations(columns, self.rows, options)
        described = zip(names, rooms, self._surgeons(), durations.planned, durations.booked, strict=True)
        self.cases = [
            self._completed(Case(name, room, *UNKNOWN, surgeon, planned=planned, booked=booked), row)
            for row, (name, room, surgeon, planned, booked) in zip(self.rows, described, strict=True)
        ]
        if off := [name for name, row in zip(names, self.rows, strict=True) if any(map(_CANCELLED.match, row.cells))]:
            self.warnings.append(
                f"{listed(off)} may be cancelled, but got a time. To leave a case out, remove its row."
            )

    def _case_rows(self) -> list[Row]:
        columns, table = self.columns, self.columns.table
        day, room = columns.by_role.get("day"), columns.by_role.get("room")
        content = [*columns.planned, *(column for column in columns.by_role.values() if column not in (day, room))]
        fill_down(table, day, room, content)
        labels = [0, *(columns.by_role[role] for role in ("day", "room", "case_id") if role in columns.by_role)]
        rows, totals = [], []
        for row in table.rows:
            if len(row.cells) > len(table.header.cells):
                raise InputError(
                    f"{columns.place(row)}: the row has {len(row.cells)} cells under {len(table.header.cells)} "
                    "headings. Put a value that holds the separator in quotes, or add the heading."
                )
            if any(is_total(row.cell(column)) for column in labels) and not columns.text(row, "procedure"):
                totals.append(table.name(row.line))
            elif row.cells != table.header.cells and not all(map(is_missing, row.cells)):
                rows.append(row)
        if totals:
            self.warnings.append(f"Left out as totals: {listed(totals)}.")
        if not rows:
            raise InputError(f"{table.source} holds no cases. It needs a row of headings, then a row a case.")
        return rows

    def _names(self) -> list[str]:
        columns, table, seen = self.columns, self.columns.table, dict[str, Row]()
        if "case_id" not in columns.by_role:
            columns.notes.append("Cases are named by their rows; --case-id COL names them otherwise.")
            return [table.name(row.line) for row in self.rows]
        for row in self.rows:
            if not (name := columns.text(row, "case_id")):
                raise columns.error(row, columns.by_role["case_id"], "names no case. Fill it in, or remove the row.")
            if (first := seen.setdefault(name, row)) is not row:
                problem = f"is also in {table.name(first.line)}. Give each case one row and a name of its own."
                raise columns.error(row, columns.by_role["case_id"], problem)
        return list(seen)

    def _rooms(self) -> list[str]:
        columns, rooms = self.columns, Rooms()
        if "room" not in columns.by_role:
            return [""] * len(self.rows)
        for row in self.rows:
            if is_missing(columns.text(row, "room")):
                raise columns.error(row, columns.by_role["room"], "names no room. Fill it in, or remove the row.")
        named = [rooms.named(columns.text(row, "room")) for row in self.rows]
        self.warnings += rooms.warnings()
        return named

    def _surgeons(self) -> list[str]:
        surgeons = Surgeons()
        named = [surgeons.named(self.columns.text(row, "surgeon")) for row in self.rows]
        if "surgeon" in self.columns.by_role and (lacking := named.count("")):
            self.warnings.append(f"No surgeon is named for {counted(lacking, 'case')}, so none was kept free.")
        if teams := [f'"{text}"' for text in surgeons.spellings.values() if _has_member(text, surgeons.spellings)]:
            self.warnings.append(f"{listed(teams)} counted as one further surgeon. Name one surgeon for each case.")
        return named

    def _completed(self, case: Case, row: Row) -> Case:
        text = self.columns.text(row, "fixed")
        fixed = None if is_empty(text) else fixed_place(text, self.columns.place(row, self.columns.by_role["fixed"]))
        if fixed is not None and not isinstance(fixed, str):
            fixed = self.progress.placed(round(fixed))
        entered, left = self.progress.of(row, self.date)
        return replace(case, fixed=fixed, entered=entered, left=left, procedure=self.columns.text(row, "procedure"))

    def minute_of(self, now: object) -> int:
        text = f"{now:%H:%M}" if isinstance(now, datetime.datetime | datetime.time) else str(now)
        if (clock := time_of_day(" ".join(text.lower().split()))) is None or clock.offset:
            raise InputError(f'--now "{now}" is not a time of day. Write it as in 11:30.')
        minute = self.progress.placed(clock.time // MINUTE)
        recorded = max((case.left or case.entered or 0 for case in self.cases), default=0)
        return minute + DAY_MINUTES * (recorded - minute > DAY_MINUTES // 2)


def _has_member(text: str, surgeons: dict[str, str]) -> bool:
    parts = re.split(r"[/;&+,]| and ", text)
    return len(parts) > 1 and any(key(part) == key(other) for part in parts for other in surgeons.values())
