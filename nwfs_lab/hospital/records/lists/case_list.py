"""Read the list of surgical cases that is to be planned for one day.

Unlike a log of past cases, it may lose no row: what cannot be read is an error. Times are minutes from the midnight
that begins the day. A column's role is what it is used for, such as "room", and `table.by_role` has its position.
"""

import datetime
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from nwfs_lab.hospital.records.case import UNKNOWN, Case
from nwfs_lab.hospital.records.hours import DAY_MINUTES, Hours
from nwfs_lab.hospital.records.lists.columns import ListTable
from nwfs_lab.hospital.records.lists.days import rows_of_the_day
from nwfs_lab.hospital.records.lists.durations import ListedDurations
from nwfs_lab.hospital.records.lists.notes import ListedNotes
from nwfs_lab.hospital.records.lists.order import ListedOrder
from nwfs_lab.hospital.records.lists.priority import priorities_of
from nwfs_lab.hospital.records.lists.progress import AT_SOME_TIME, ListTimes
from nwfs_lab.hospital.records.lists.rooms import ListedRooms, about_empty_rooms, fill_rooms, meaning_of_empty_rooms
from nwfs_lab.hospital.records.lists.status import statuses_of, warn_of_remarks
from nwfs_lab.hospital.records.options import ListOptions
from nwfs_lab.hospital.records.parsing.groups import fill_down, grouped_columns
from nwfs_lab.hospital.records.parsing.priority_words import EMERGENCY, ROUTINE
from nwfs_lab.hospital.records.parsing.sessions import Sessions
from nwfs_lab.hospital.records.parsing.spellings import Surgeons
from nwfs_lab.hospital.records.parsing.table import no_cases
from nwfs_lab.support import InputError, counted, listed, refusal
from nwfs_lab.tables import BEGUN, CALLED, ENDED, HEADING, LEFT_OUT, YES, Row, is_missing, key, with_role, words_of
from nwfs_lab.tables.dates import MINUTE, time_of_day
from nwfs_lab.tables.jobs import is_total

MOST_CASES = 1000
_OF_A_PATIENT = {"patient", "pat", "mrn"}  # words in the heading of a column that identifies patients


class LeftOut(NamedTuple):
    """A case of the list that is not going ahead, by its name."""

    case: str
    reason: str  # in the list's words


class CaseList:
    """A day's list as it has been read. Making one raises InputError for anything that cannot be read.

    `cases` are those going ahead, in the list's order, each with its row in `rows` and its cells under --show in
    `shown`. They have no durations but those that the list gives. `hours` has the session of each room that they may
    use.
    """

    def __init__(self, source: Any, options: ListOptions, sessions: Sessions, may_lack_day: bool) -> None:
        self.table = table = ListTable(source, options, may_lack_day)
        self.source = Path(table.grids[0].file).name
        self.warnings = table.warnings
        empty_rooms, meaning = self._fill_gaps(options)
        self.date, all_rows = rows_of_the_day(table, self._case_rows(), options)
        if len(all_rows) > MOST_CASES:
            raise refusal(
                "too-large",
                f"{self.source} has {len(all_rows):,} cases for one day; the limit is {MOST_CASES:,}. If they are "
                "of several days, give --day COL.",
            )
        statuses = dict(zip((row.line for row in all_rows), statuses_of(table, all_rows, options), strict=True))
        self.rows = [row for row in all_rows if statuses[row.line] != LEFT_OUT]
        left_out = [row for row in all_rows if statuses[row.line] == LEFT_OUT]
        names = self._names()

        rooms = ListedRooms(table, all_rows, sessions, self.date)
        places: list[tuple[str, tuple[str, ...]]] = []  # each case's room, or else those that it may get
        for row in self.rows:
            room = rooms.of(row)
            places.append(("", rooms.allowed(row)) if room is None else (room, ()))
        usable = dict.fromkeys(name for room, allowed in places for name in allowed or [room])
        self.hours = {room: hours for room in usable if (hours := sessions.of(room, self.date))}
        starts, ends = zip(*self.hours.values(), strict=True)
        self.progress = ListTimes(table, all_rows, options, Hours(min(starts), max(ends)))
        self.left_out = list(map(self._left_out, left_out))

        durations = ListedDurations(table, self.rows, options)
        priorities = priorities_of(table, self.rows, options)
        notes = ListedNotes(table)
        surgeons = self._surgeons()
        # Count the routine cases booked for each room. A cancellation makes no other case longer, so it still counts.
        list_lengths = Counter(map(rooms.of, left_out))
        list_lengths.update(
            room for (room, allowed), kind in zip(places, priorities, strict=True) if kind == ROUTINE and not allowed
        )
        self.cases = []
        for j, row in enumerate(self.rows):
            room, allowed = places[j]
            case = Case(
                names[j],
                room,
                *UNKNOWN,
                surgeons[j],
                planned=durations.planned[j],
                booked=durations.booked[j],
                urgent=priorities[j] != ROUTINE,
                emergency=priorities[j] == EMERGENCY,
                allowed_rooms=allowed,
                list_length=list_lengths[room] if priorities[j] == ROUTINE and not allowed else 0,
                notes=notes.of(row),
            )
            self.cases.append(self._with_times(case, row, statuses[row.line]))
        warn_of_remarks(table, self.rows, names)

        in_order = ListedOrder(table, self.rows, self.progress).sorted(self.cases)
        self.cases = [self.cases[j] for j in in_order]
        self.rows = [self.rows[j] for j in in_order]
        self.shown = list(map(notes.shown_of, self.rows))
        self._warn_of_rooms(rooms, options, empty_rooms, meaning)
        table.account()

    def _fill_gaps(self, options: ListOptions) -> tuple[set[int], str]:
        """Fill in the table's days and rooms where they are written once for a group of rows.

        Return the lines whose room was empty, and what that was taken to mean: "above" or "unassigned".
        """
        table = self.table
        day, room = table.by_role.get("day"), table.by_role.get("room")
        # A row with something in one of these columns is a case, and needs a day.
        content = [*table.planned, *(column for column in table.by_role.values() if column not in (day, room))]
        if room is not None:
            content.append(room)
        is_grouped = room in grouped_columns(table, day, room)
        fill_down(table, day, room, content, fills_rooms=False)
        if room is None:
            return set(), ""
        meaning = options.empty_room or meaning_of_empty_rooms(table, is_grouped)
        return fill_rooms(table, meaning), meaning

    def _warn_of_rooms(self, rooms: ListedRooms, options: ListOptions, empty: set[int], meaning: str) -> None:
        """Warn if all cases share one room, if empty rooms had to be guessed at, or if a case's room is not allowed.

        `empty` has the lines whose room was empty, and `meaning` is what that was taken to mean.
        """
        named = [(case.name, row) for case, row in zip(self.cases, self.rows, strict=True)]
        if rooms.has_one_room and options.room is None:
            self.table.warn(
                "rooms", "No room was named, so all cases share one. If there are several, give --room COL."
            )
        without_room = [name for name, row in named if row.line in empty]
        if without_room and options.empty_room is None:
            self.table.warn("rooms", about_empty_rooms(without_room, meaning))
        if names := [name for name, row in named if rooms.excludes_its_room(row)]:
            self.table.warn(
                "rooms",
                f"The room of {listed(names)} was kept, though the allowed rooms say otherwise. To have one assigned, "
                "write TBD for the room.",
            )

    def _left_out(self, row: Row) -> LeftOut:
        """Return the name and reason of a case that is not going ahead. Raise InputError if it has begun."""
        table = self.table
        if self.progress.of(row, self.date) != (None, None):
            problem = "leaves the case out, but it has a started or done time. Empty that, or the status."
            raise table.error(row, table.by_role["status"], problem)
        reason = table.text(row, "status")
        if reason.lower() in YES:  # under a heading such as "Cancelled", which then is the reason
            reason = table.header.cell(table.by_role["status"])
        name = table.text(row, "case_id") or table.name(row.line)
        return LeftOut(name, reason)

    def _case_rows(self) -> list[Row]:
        """Return the rows that are cases: all but empty ones, repeated headings and totals, which get a warning.

        Raise InputError if a row has more cells than there are headings, or if no row is left.
        """
        table = self.table
        labels = [0, *(table.by_role[role] for role in ("day", "room", "case_id") if role in table.by_role)]
        rows, totals = [], []
        for row in table.rows:
            if len(row.cells) > len(table.header.cells):
                problem = f"the row has {len(row.cells)} cells under {len(table.header.cells)} headings"
                remedy = "Put a value that holds the separator in quotes, or add the heading."
                raise refusal("bad-row", f"{table.place_of(row.line, None)}: {problem}. {remedy}")
            if any(is_total(row.cell(column)) for column in labels) and not table.text(row, "procedure"):
                totals.append(table.name(row.line))
            elif row.cells != table.header.cells and not all(map(is_missing, row.cells)):
                rows.append(row)
        if totals:
            self.table.warn("rows-left-out", f"Left out as totals: {listed(totals)}.")
        if not rows:
            raise no_cases(table.source)
        return rows

    def _names(self) -> list[str]:
        """Return each case's name, by default that of its row. Raise InputError if one is empty or repeated."""
        table = self.table
        if "case_id" not in table.by_role:
            table.notes.append("Cases are named by their rows; --case-id COL names them otherwise.")
            return [table.name(row.line) for row in self.rows]
        seen: dict[str, Row] = {}
        for row in self.rows:
            if not (name := table.text(row, "case_id")):
                raise table.error(row, table.by_role["case_id"], "names no case. Fill it in, or remove the row.")
            if (first := seen.setdefault(name, row)) is not row:
                problem = f"is also in {table.name(first.line)}. Give each case one row and a name of its own."
                raise table.error(row, table.by_role["case_id"], problem)
        return list(seen)

    def _surgeons(self) -> list[str]:
        """Return each case's surgeon in one spelling, or "". Warn of cases with none, and of cells with several."""
        surgeons = Surgeons()
        named = [surgeons.named(self.table.text(row, "surgeon")) for row in self.rows]
        if "surgeon" in self.table.by_role and (lacking := named.count("")):
            cells = [self.table.text(row, "surgeon") for row, name in zip(self.rows, named, strict=True) if not name]
            placeholders = dict.fromkeys(filter(None, cells))
            words = f" ({listed(placeholders)})" if placeholders else ""
            self.table.warn(
                "surgeons", f"No surgeon is named for {counted(lacking, 'case')}{words}, so none was kept free."
            )
        if teams := [f'"{text}"' for text in surgeons.spellings.values() if _is_team(text, surgeons.spellings)]:
            self.table.warn(
                "surgeons", f"{listed(teams)} counted as one further surgeon. Name one surgeon for each case."
            )
        return named

    def _with_times(self, case: Case, row: Row, status: str) -> Case:
        """Return a case with its row's procedure, fixed place and times: not before, called, started and done.

        Raise InputError if the fixed time is too early, or if the status needs a time that the row lacks.
        """
        table = self.table
        fixed = self.progress.fixed(row, self.date)
        entered, left = self.progress.of(row, self.date)
        earliest = self.progress.not_before(row, self.date)
        case = replace(case, entered=entered, left=left, earliest=earliest, procedure=table.text(row, "procedure"))
        if isinstance(fixed, int) and fixed < earliest and not case.begun:
            problem = f'is after the fixed time, "{table.text(row, "fixed")}". Empty one of the two.'
            raise table.error(row, table.by_role["not_before"], problem)
        if (status == BEGUN and not case.begun) or (status == ENDED and left is None):
            role, did = ("started", "entered") if status == BEGUN else ("done", "left")
            problem = f"needs the time at which the patient {did} the room. Give it in a column named {role}."
            raise table.error(row, table.by_role["status"], problem)
        called = self.progress.called(row, self.date)
        if called is None and status == CALLED:
            called = AT_SOME_TIME
        return replace(case, fixed=fixed, called=None if case.begun else called)

    def about_printed_names(self) -> list[str]:
        """Return a warning if the cases' names are those of patients, which the user has not asked to have printed."""
        found = [column for column in with_role(self.table.columns, "case-id") if column.reason == HEADING]
        remedy = "If that may not be shown, give --case-id another column, or none."
        return [
            f"The page names each case by {column.label}. {remedy}"
            for column in found
            if not _OF_A_PATIENT.isdisjoint(words_of(column.heading))
        ]

    def error(self, case: Case, role: str, problem: str) -> InputError:
        """Return an InputError about a case's cell in this role's column. `problem` goes on from the cell's text."""
        row = self.rows[[listed_case.name for listed_case in self.cases].index(case.name)]
        return self.table.error(row, self.table.by_role.get(role, 0), problem)

    def minute_of(self, now: object) -> int:
        """Return the time of day that --now gives as minutes from the list's midnight, or raise InputError.

        It is on the next day if the list runs past midnight, or if it would be over 12 hours before a time that the
        list has recorded.
        """
        text = f"{now:%H:%M}" if isinstance(now, datetime.datetime | datetime.time) else str(now)
        if (clock := time_of_day(" ".join(text.lower().split()))) is None or clock.offset:
            raise refusal("bad-option", f'--now "{now}" is not a time of day. Write it as in 11:30.')
        minute = self.progress.placed(clock.time // MINUTE)
        recorded = max((case.left or case.entered or 0 for case in self.cases), default=0)
        if not recorded and minute >= max(DAY_MINUTES, self.progress.session.end):
            return minute - DAY_MINUTES  # a night's list is planned on the day before it
        if recorded - minute > DAY_MINUTES // 2:
            return minute + DAY_MINUTES
        return minute


def _is_team(text: str, surgeons: dict[str, str]) -> bool:
    """Return whether a cell names several people, as "Lee/Patel" does, one of whom is also a surgeon by themselves."""
    parts = re.split(r"[/;&+,]| and ", text)
    return len(parts) > 1 and any(key(part) == key(other) for part in parts for other in surgeons.values())
