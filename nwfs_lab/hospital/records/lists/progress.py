"""Read the times on a day's list, such as when a case entered its room, as minutes from that day's midnight.

A time in the night after is above 1440. Each kind of time has a column of its own, known by its role, such as "done".
"""

import datetime
import math

from nwfs_lab.hospital.records.hours import DAY_MINUTES, Hours, fixed_place, is_empty, minute_of_day
from nwfs_lab.hospital.records.lists.columns import ListTable
from nwfs_lab.hospital.records.lists.days import Day
from nwfs_lab.hospital.records.options import ListOptions
from nwfs_lab.hospital.records.parsing.moments import Moments
from nwfs_lab.tables import YES, Row
from nwfs_lab.tables.dates import MINUTE

_EARLY = 120  # minutes before the session in which a case may still be its first
_SMALL_HOURS = 6 * 60  # 1:30 is more likely meant for the afternoon
AT_SOME_TIME = math.inf  # of a call that was made, the list does not say when
# The roles of the columns of times, each with the words by which an error asks for one.
_EVENTS = {
    "started": "at which the patient entered the room",
    "done": "at which the patient left the room",
    "called": "at which the patient was called",
    "fixed": "at which the patient is to enter the room, or first, next or last",
    "not_before": "before which the patient may not enter the room",
}


class ListTimes:
    """The reader of a list's times. `session` spans the working hours of all its rooms."""

    def __init__(self, table: ListTable, rows: list[Row], options: ListOptions, session: Hours) -> None:
        self.table, self.session = table, session
        self.time_columns = [table.by_role[role] for role in _EVENTS if role in table.by_role]
        cells = [table.text(row, role) for row in rows for role in _EVENTS if role != "fixed"]
        cells += [text for row in rows if _may_be_dated(text := table.text(row, "fixed"))]
        texts = [text for text in dict.fromkeys(cells) if not is_empty(text) and text.lower() not in YES]
        self.moments = Moments(table, None, self.time_columns, texts, options.date_order).stamps if texts else {}
        self.dates = sorted({moment.date for moment in self.moments.values() if moment.date})
        # The day reaches into the night if its session does, or if a case was in a room 12 hours after the start.
        evening = (session.start + DAY_MINUTES // 2) * MINUTE
        past = [self.moments.get(table.text(row, role)) for row in rows for role in ("started", "done")]
        self.runs_late = session.end > DAY_MINUTES or any((moment.time or 0) >= evening for moment in past if moment)

    def placed(self, minute: int) -> int:
        """Return a time of day as minutes from the day's midnight, and 24 hours later if it is in the night after.

        Only where the day reaches into the night are the small hours those that follow it.
        """
        start, end = self.session
        if end > DAY_MINUTES:
            earliest = (end - DAY_MINUTES + start) // 2  # halfway from the session's end to its start
        else:
            earliest = start - _EARLY
        return minute + DAY_MINUTES if self.runs_late and minute < earliest else minute

    def of(self, row: Row, day: Day) -> tuple[int | None, int | None]:
        """Return when a row's case entered its room and when it left, each None if the row does not say.

        An end that lies 12 hours or more before the start is on the next day. Any other that is not after the start is
        an InputError.
        """
        started = self._minute(row, "started", day)
        done = self._minute(row, "done", day)
        if started is not None and done is not None and done <= started:
            if started - done < DAY_MINUTES // 2:
                problem = f'is not after the start, "{self.table.text(row, "started")}". Correct one of them.'
                raise self.table.error(row, self.table.by_role["done"], problem)
            done += DAY_MINUTES
        return started, done

    def called(self, row: Row, day: Day) -> float | None:
        """Return when a row's patient was called: AT_SOME_TIME if the cell only says yes, and None if it is empty."""
        if self.table.text(row, "called").lower() in YES:
            return AT_SOME_TIME
        return self._minute(row, "called", day)

    def fixed(self, row: Row, day: Day) -> str | int | None:
        """Return a row's fixed place: "first", "next", "last", the time of entering the room, or None."""
        text = self.table.text(row, "fixed")
        if is_empty(text):
            return None
        if (moment := self.moments.get(text)) and moment.date and _may_be_dated(text):
            return self._minute(row, "fixed", day)
        place = fixed_place(text, self.table.place_of(row.line, self.table.by_role["fixed"]))
        return self.placed(round(place)) if isinstance(place, float) else place

    def not_before(self, row: Row, day: Day) -> float:
        """Return the time before which a row's case may not enter its room, or -inf if there is none.

        Raise InputError for a time in the small hours, long before the session: it is more likely the afternoon's.
        """
        minute = self._minute(row, "not_before", day)
        if minute is not None and minute < self.session.start - _EARLY and minute < _SMALL_HOURS:
            problem = "is long before the session, so it would hold nothing back. Write the afternoon as in 13:30."
            raise self.table.error(row, self.table.by_role["not_before"], problem)
        return -math.inf if minute is None else minute

    def _minute(self, row: Row, role: str, day: Day) -> int | None:
        """Return the time in a row's column of this role, or None if the cell is empty.

        Raise InputError if it is no time, if it is a 00:00 that looks like a missing one, or if its date is neither the
        list's day nor the next. If `day` is no date, the earliest date among the list's times stands for it.
        """
        if is_empty(text := self.table.text(row, role)):
            return None
        column, moment = self.table.by_role[role], self.moments.get(text)
        if moment is None or moment.time is None:
            problem = f"is not a time of day. Give the time {_EVENTS[role]}, as in 09:45."
            raise self.table.error(row, column, problem)
        minute = moment.time // MINUTE
        if moment.date is None:
            if not minute and not self.runs_late and self.session.start > _EARLY:
                raise self.table.error(row, column, "looks like a missing time. Empty it; for midnight write 24:00.")
            return self.placed(minute)
        if not isinstance(day, datetime.date) and len(self.dates) == 1:
            return self.placed(minute)
        first = day if isinstance(day, datetime.date) else self.dates[0]
        if not 0 <= (moment.date - first).days <= 1:
            raise self.table.error(row, column, f"is not on {first} or the night after it. Correct it.")
        return minute + DAY_MINUTES * (moment.date - first).days


def _may_be_dated(fixed: str) -> bool:
    """Return whether a fixed place may be a date with a time: it has a digit, but is no plain time of day."""
    return any(map(str.isdigit, fixed)) and minute_of_day(fixed) is None
