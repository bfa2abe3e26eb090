"""Read times of day as people write them, and print them. Times are held as minutes from a day's midnight.

A session is a room's working hours. A fixed place says where in its room's day a case has to go.
"""

import math
import re
from typing import NamedTuple

from nwfs_lab.hospital.records.case import FIRST, LAST, NEXT
from nwfs_lab.support import refusal
from nwfs_lab.tables import is_missing
from nwfs_lab.tables.dates import MINUTE, time_of_day

DAY_MINUTES = 1440
_NOT_YET = ("no", "n", "false")
# A workbook may hold a time of day as a moment on its own day zero, as in "1899-12-30 07:30".
_DAY_ZERO = re.compile(r"^(1899|1900|1904)-\d\d-\d\d[ t]")


class Hours(NamedTuple):
    """A span of time, such as a session, in minutes from midnight. The end may be on the next day."""

    start: float
    end: float


def is_empty(text: str) -> bool:
    """Return whether a cell in a column of times holds none. There, "no" says the same as an empty cell."""
    return is_missing(text) or text.lower() in _NOT_YET


def minute_of_day(text: str) -> float | None:
    """Return the minutes from midnight of a text such as "7:30 PM", or None if it is no local time of day."""
    tidy = " ".join(text.lower().split())
    found = time_of_day(_DAY_ZERO.sub("", tidy))
    return None if found is None or found.offset else found.time / MINUTE


def hour_of_day(text: str) -> float | None:
    """Return the minutes from midnight as `minute_of_day` does, but take a bare hour too: "8" is 08:00."""
    return minute_of_day(f"{text}:00" if len(text) < 3 else text)


def hours_between(start: float, end: float) -> Hours:
    """Return the span between two times of day. An end before the start is on the next day."""
    return Hours(start, end + DAY_MINUTES if end < start else end)


def may_end_in_the_afternoon(start: float, end: float) -> bool:
    """Return whether an end that lies before the start would follow it on the 12-hour clock, as in 7:30-3:30."""
    return 60 <= end < start < 13 * 60


def session_hours(text: object) -> Hours:
    """Return the hours of a --session such as "07:30-15:30", or raise InputError if they are unreadable or in doubt.

    An end before the start is on the next day.
    """
    parts = [part.strip() for part in re.split("[-–]", str(text))]
    times = list(map(hour_of_day, parts))
    start, end = times if len(times) == 2 else (None, None)
    if start is None or end is None or start == end or start >= DAY_MINUTES:
        raise refusal(
            "bad-option", f'--session "{text}" is not allowed. Give the start and end of the day, as in 07:30-15:30.'
        )
    # An end such as "3:30" may be on the 12-hour clock. With a leading zero, or with AM or PM, it leaves no doubt.
    if may_end_in_the_afternoon(start, end) and re.fullmatch(r"[1-9][\d:.]*", parts[1]):
        same_day = f"{running(start)}-{running(end + DAY_MINUTES / 2)}"
        next_day = f"{running(start)}-{running(end + DAY_MINUTES)}"
        raise refusal(
            "bad-option",
            f'--session "{text}" ends before it starts. Write {same_day} for the same day, or {next_day} for the next.',
        )
    return hours_between(start, end)


def fixed_place(cell: str, where: str) -> str | float | None:
    """Return what a cell fixes for its case: "first", "next", "last", a time of entering the room, or None.

    Raise InputError for anything else. `where` names the cell in that error.
    """
    text = cell.strip().lower()
    if is_empty(text):
        return None
    if text in (FIRST, NEXT, LAST):
        return text
    if (time := minute_of_day(text)) is None:
        raise refusal(
            "bad-cell",
            f'{where}: "{cell[:40]}" is no fixed place. Write first, next, last or a time of that day, as in 13:30.',
        )
    return time


def clock_time(minutes: float) -> str:
    """Return a time as HH:MM, to the nearest minute, without saying on which day it falls."""
    whole = math.floor(minutes + 0.5) % DAY_MINUTES
    return f"{whole // 60:02}:{whole % 60:02}"


def on_the_clock(minutes: float) -> str:
    """Return a time as HH:MM for people to read. One on another day says so, as in "01:30 +1"."""
    days, minute = divmod(round(minutes), DAY_MINUTES)
    text = f"{minute // 60:02}:{minute % 60:02}"
    return f"{text} {days:+}" if days else text


def running(minutes: float) -> str:
    """Return a time as HH:MM for a table, with hours that run on past midnight so that it sorts, as in "25:30".

    A time on the day before is written as in "23:40 -1".
    """
    whole = round(minutes)
    return f"{whole // 60:02}:{whole % 60:02}" if whole >= 0 else on_the_clock(whole)
