"""Sessions and fixed times as people write them."""

import math
import re

from nwfs_lab.hospital.records import MINUTE, time_of_day
from nwfs_lab.support import InputError

FIRST, LAST = "first", "last"
DAY = 1440


def _minutes(text: str) -> float | None:
    found = time_of_day(" ".join(text.lower().split()))
    return None if found is None or found.offset else found.time / MINUTE


def session_hours(text: object) -> tuple[float, float]:
    """The start and end of "07:30-15:30". An end before the start is on the next day."""
    parts = [part.strip() for part in re.split("[-–]", str(text))]
    ends = [_minutes(f"{part}:00" if len(part) < 3 else part) for part in parts]
    if len(ends) != 2 or ends[0] is None or ends[1] is None or ends[0] == ends[1] or ends[0] >= DAY:
        raise InputError(f'--session "{text}" is not allowed. Give the start and end of the day, as in 07:30-15:30.')
    return ends[0], ends[1] + DAY * (ends[1] < ends[0])


def fixed_place(cell: str, where: str) -> str | float | None:
    """None, "first", "last" or a time of entering the room. `where` names the cell in an error."""
    text = cell.strip().lower()
    if text in ("", FIRST, LAST):
        return text or None
    # A workbook may hold a time of day as a moment on its own day zero.
    if (time := _minutes(re.sub(r"^(1899|1900|1904)-\d\d-\d\d[ t]", "", text))) is None:
        raise InputError(f'{where}: "{cell[:40]}" is no fixed place. Write first, last or a time such as 13:30.')
    return time


def clock_time(minutes: float) -> str:
    """HH:MM, to the nearest minute, on whichever day it falls."""
    whole = math.floor(minutes + 0.5) % DAY
    return f"{whole // 60:02}:{whole % 60:02}"
