"""Each room's working hours, called its sessions: the same for all, or by room, weekday and surgeon from a file.

Hours are minutes from midnight. Rooms and surgeons are matched by their keys, which ignore the spelling.
"""

import copy
import datetime
import re
from itertools import pairwise
from typing import Any, NamedTuple

from nwfs_lab.hospital.records.hours import (
    DAY_MINUTES,
    Hours,
    hour_of_day,
    hours_between,
    may_end_in_the_afternoon,
    session_hours,
)
from nwfs_lab.hospital.records.options import ColumnOptions
from nwfs_lab.hospital.records.parsing.spellings import Surgeons, room_key, surgeon_key
from nwfs_lab.hospital.records.parsing.table import LogTable
from nwfs_lab.support import InputError, coded, listed, refusal
from nwfs_lab.tables import Row, is_missing, key
from nwfs_lab.tables.dates import weekdays_in

USUAL_SESSION = "08:00-16:00"
_COLUMNS = ("room", "from", "to", "weekday", "surgeon")  # the first three must be there
_HOLDS_NONE = "holds no sessions. It needs the headings room, from and to, then a row for each."


class Session(NamedTuple):
    """A row of the sessions file: a span in which a room is open, perhaps only on some weekdays or for one surgeon."""

    room: str
    hours: Hours
    weekdays: frozenset[int]  # Monday is 0. Empty for every day.
    surgeon: str


class Sessions:
    """The working hours of all rooms, from --session and the file of --sessions. It is false if neither was given.

    `usual` are the hours of a room that the file leaves out.
    """

    def __init__(self, usual: object = None, file: Any = None) -> None:
        self.usual = None if usual is None else session_hours(usual)
        self.has_file = file is not None
        self.source = ""  # the file's name
        self.by_room: dict[str, list[Session]] = {}  # by the room's key
        self.warnings: list[str] = []
        self.needs_dates = True  # whether sessions by weekday are an error for a day that is no date
        if self.usual and may_end_in_the_afternoon(self.usual.start, self.usual.end - DAY_MINUTES):
            hours = (self.usual.end - self.usual.start) / 60
            self.warnings.append(
                coded(
                    "sessions",
                    f'The session "{usual}" lasts {hours:.3g} hours, into the next day. If it ends in the afternoon, '
                    "write that as in 07:30-15:30.",
                )
            )
        if self.has_file:
            self._read(file)

    @classmethod
    def or_usual(cls, usual: object, file: Any) -> "Sessions":
        """Return these sessions, or 08:00-16:00 if none were given. A plan or a backtest cannot do without hours."""
        return cls(USUAL_SESSION if usual is None and file is None else usual, file)

    def __bool__(self) -> bool:
        return self.has_file or self.usual is not None

    def of(self, room: str, day: object) -> Hours | None:
        """Return a room's hours on a day, from the start of its first session to the end of its last.

        Return None only if no hours were given at all. Raise InputError if neither the file nor `usual` has any.
        """
        if rows := self._rows(room, day):
            return _span(rows)
        if self.has_file and self.usual is None:
            when = f" on a {day:%A}" if isinstance(day, datetime.date) and room_key(room) in self.by_room else ""
            rooms = listed(f'"{of_room[0].room}"' for of_room in self.by_room.values())
            raise refusal(
                "sessions",
                f'{self.source} has no session of room "{room}"{when}; its rooms are {rooms}. Add a row for it, or '
                "give the hours of all other rooms and days with --session FROM-TO.",
            )
        return self.usual

    def has_hours(self, room: str, day: object) -> bool:
        """Return whether a room has hours on a day, its own or the usual ones."""
        return self.usual is not None or bool(self._rows(room, day))

    def rooms(self, day: object) -> list[str]:
        """Return the rooms that the file opens on a day."""
        return [rows[0].room for rows in self.by_room.values() if self._rows(rows[0].room, day)]

    def breaks(self, room: str, day: object) -> tuple[Hours, ...]:
        """Return the gaps between a room's sessions on a day."""
        return tuple(Hours(before.end, after.start) for before, after in pairwise(_merged(self._rows(room, day))))

    def surgeons_sessions(self, surgeon: str, day: object) -> dict[str, list[Hours]]:
        """Return a surgeon's own sessions on a day, by the key of each room, and under "" those of all rooms together.

        The result is empty if the file gives the surgeon none.
        """
        if not surgeon:
            return {}
        of_day = [row for room in self.rooms(day) for row in self._rows(room, day)]
        own = [row for row in of_day if surgeon_key(row.surgeon) == surgeon_key(surgeon)]
        if not own:
            return {}
        by_room: dict[str, list[Session]] = {}
        for row in own:
            by_room.setdefault(room_key(row.room), []).append(row)
        return {room: _merged(rows) for room, rows in by_room.items()} | {"": _merged(own)}

    def for_any_room(self) -> "Sessions":
        """Return a copy that refuses no room or day. With no usual hours, it takes the file's earliest session.

        It is for the log that a plan learns from, which may have other rooms and days than the file, or no dates.
        """
        lenient = copy.copy(self)
        hours = [row.hours for rows in self.by_room.values() for row in rows]
        lenient.usual = self.usual or min(hours, default=None)
        lenient.needs_dates = False
        return lenient

    def of_surgeon(self, room: str, day: object, surgeon: str) -> Hours | None:
        """Return the span of a surgeon's own sessions in a room on a day, or None if the file gives them none."""
        if not surgeon or not self.has_file:
            return None
        rows = [row for row in self._rows(room, day) if surgeon_key(row.surgeon) == surgeon_key(surgeon)]
        return _span(rows) if rows else None

    def surgeons(self, room: str, day: object) -> set[str]:
        """Return the surgeons who have a session of their own in a room on a day."""
        return {row.surgeon for row in self._rows(room, day)} - {""}

    def unmatched(self, rooms: set[str], surgeons: set[str]) -> list[str]:
        """Return warnings of the file's rooms and surgeons that a log lacks, and may spell in another way."""
        rows = [row for rows in self.by_room.values() for row in rows]
        room_keys = set(map(room_key, rooms))
        surgeon_keys = {"", *map(surgeon_key, surgeons)}
        strangers = {
            "room": [row.room for row in rows if room_key(row.room) not in room_keys],
            "surgeon": [row.surgeon for row in rows if surgeon_key(row.surgeon) not in surgeon_keys],
        }
        return [
            f"{self.source} has hours for the {kind} {listed(dict.fromkeys(names))}, which no case has. If that is "
            f"unexpected, check --{kind} and the spelling."
            for kind, names in strangers.items()
            if names
        ]

    def _rows(self, room: str, day: object) -> list[Session]:
        """Return the file's sessions of a room on a day. Those for its weekday replace those for every day."""
        rows = self.by_room.get(room_key(room), [])
        if not any(row.weekdays for row in rows):
            return rows
        if not isinstance(day, datetime.date) and not self.needs_dates:
            return rows
        if not isinstance(day, datetime.date):
            raise refusal(
                "sessions",
                f"{self.source} has sessions by weekday, but the cases have no dates. Give --day a column of dates, "
                "or for a list --date YYYY-MM-DD.",
            )
        return [row for row in rows if day.weekday() in row.weekdays] or [row for row in rows if not row.weekdays]

    def _read(self, file: Any) -> None:
        """Read the sessions file into `by_room`, and warn of the columns that it does not use."""
        try:
            table = LogTable(file, [(name, name) for name in _COLUMNS[:3]], ColumnOptions())
        except InputError as error:
            # The table's own message for an empty file speaks of cases.
            raise refusal(error.code, re.sub(r"holds no cases\..*", _HOLDS_NONE, str(error))) from None
        self.source = table.source
        columns = {name: table.column(name) for name in _COLUMNS if name in _COLUMNS[:3] or table.has(name)}
        for row in table.rows:
            if not all(map(is_missing, row.cells)):
                session = _session(table, row, columns)
                self.by_room.setdefault(room_key(session.room), []).append(session)
        if not self.by_room:
            raise refusal("no-data", f"{self.source} {_HOLDS_NONE}")
        self.warnings += table.warnings
        if unused := [f'"{text}"' for text in table.header.cells if text and key(text) not in _COLUMNS]:
            self.warnings.append(
                coded("unused", f"{self.source}: {listed(unused)} was not used. Its columns are {listed(_COLUMNS)}.")
            )


def _session(table: LogTable, row: Row, columns: dict[str, int]) -> Session:
    """Return the session in a row of the file, or raise InputError naming the cell at fault.

    `columns` has the position of each heading that the file has.
    """

    def text(name: str) -> str:
        return row.cell(columns[name]) if name in columns and not is_missing(row.cell(columns[name])) else ""

    def error(name: str, problem: str) -> InputError:
        return table.error(row, columns[name], problem)

    if len(row.cells) > len(table.header.cells):
        raise error("room", "has more cells in its row than there are headings. Put a list of weekdays in quotes.")
    if not text("room"):
        raise error("room", "names no room. Fill it in, or remove the row.")
    start, end = hour_of_day(text("from")), hour_of_day(text("to"))
    if start is None or start >= DAY_MINUTES:
        raise error("from", "is not a time of day. Write it as in 07:30.")
    if end is None or end == start:
        raise error("to", "is not the end of a session. Write it as in 15:30.")
    # This is stricter than --session: a session that begins before noon may pass midnight only as in 31:00.
    if end < start < DAY_MINUTES / 2 or may_end_in_the_afternoon(start, end):
        raise error("to", "is before the start. Write the afternoon as in 15:30, or the next day as in 31:00.")
    weekdays = weekdays_in(text("weekday"))
    if weekdays is None:
        raise error("weekday", 'is not a weekday. Write Monday, Mon, Mon-Fri or "Mon,Wed", or leave it empty.')
    return Session(text("room"), hours_between(start, end), weekdays, Surgeons().named(text("surgeon")))


def _span(rows: list[Session]) -> Hours:
    """Return the hours from the earliest start of these sessions to their latest end."""
    return Hours(min(row.hours.start for row in rows), max(row.hours.end for row in rows))


def _merged(rows: list[Session]) -> list[Hours]:
    """Return the hours of these sessions in whole minutes and in order, with those that meet or overlap made one."""
    merged: list[Hours] = []
    for start, end in sorted(Hours(round(row.hours.start), round(row.hours.end)) for row in rows):
        if merged and start <= merged[-1].end:
            merged[-1] = Hours(merged[-1].start, max(merged[-1].end, end))
        else:
            merged.append(Hours(start, end))
    return merged
