"""Minutes from a day's midnight: sessions and fixed times as people write them, and times as we print them."""

import math
import re
from typing import NamedTuple

from nwfs_lab.hospital.records.case import FIRST, LAST, NEXT
from nwfs_lab.support import refusal
from nwfs_lab.tables import is_missing
from nwfs_lab.tables.dates import MINUTE, time_of_day

DAY_MINUTES = 1440
_NOT_YET = ("no", "n", "false")


class Hours(NamedTuple):
    """Minutes from midnight. The end may be on the next day."""

    start: float
    end: float


def is_empty(text: str) -> bool:
    """In a column of times, "no" says the same as an empty cell."""
    return is_missing(text) or text.lower() in _NOT_YET


def minute_of_day(text: str) -> float | None:
    """Of a cell that holds a time of day; else None."""
    # A workbook may hold a time of day as a moment on its own day zero.
    found = time_of_day(re.sub(r"^(1899|1900|1904)-\d\d-\d\d[ t]", "", " ".join(text.lower().split())))
    return None if found is None or found.offset else found.time / MINUTE


def hour_of_day(text: str) -> float | None:
    """In minutes. A bare 8 is 08:00."""
    return minute_of_day(f"{text}:00" if len(text) < 3 else text)


def hours_between(start: float, end: float) -> Hours:
    return Hours(start, end + DAY_MINUTES * (end < start))


def may_end_in_the_afternoon(start: float, end: float) -> bool:
    """Whether an end that lies before the start would follow it on the 12-hour clock, as in 7:30-3:30."""
    return 60 <= end < start < 13 * 60


def session_hours(text: object) -> Hours:
    """The start and end of "07:30-15:30". An end before the start is on the next day."""
    parts = [part.strip() for part in re.split("[-–]", str(text))]
    ends = list(map(hour_of_day, parts))
    if len(ends) != 2 or ends[0] is None or ends[1] is None or ends[0] == ends[1] or ends[0] >= DAY_MINUTES:
        raise refusal(
            "bad-option", f'--session "{text}" is not allowed. Give the start and end of the day, as in 07:30-15:30.'
        )
    if may_end_in_the_afternoon(ends[0], ends[1]) and re.fullmatch(r"[1-9][\d:.]*", parts[1]):
        start, afternoon, next_day = map(running, (ends[0], ends[1] + DAY_MINUTES / 2, ends[1] + DAY_MINUTES))
        raise refusal(
            "bad-option",
            f'--session "{text}" ends before it starts. Write {start}-{afternoon} for the same day, or '
            f"{start}-{next_day} for the next.",
        )
    return hours_between(ends[0], ends[1])


def fixed_place(cell: str, where: str) -> str | float | None:
    """None, "first", "next", "last" or a time of entering the room. `where` names the cell in an error."""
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
    """HH:MM, to the nearest minute, on whichever day it falls."""
    whole = math.floor(minutes + 0.5) % DAY_MINUTES
    return f"{whole // 60:02}:{whole % 60:02}"


def on_the_clock(minutes: float) -> str:
    """For people: 01:30 +1."""
    days, minute = divmod(round(minutes), DAY_MINUTES)
    return f"{minute // 60:02}:{minute % 60:02}" + f" {days:+}" * bool(days)


def running(minutes: float) -> str:
    """For tables, where it stays HH:MM and sorts: 25:30."""
    whole = round(minutes)
    return f"{whole // 60:02}:{whole % 60:02}" if whole >= 0 else on_the_clock(whole)
