"""When each machine of a plant works: its calendar's shifts, less its stops."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from nwfs_lab.plant.workbook.book import Book, Entry
from nwfs_lab.support import Ints
from nwfs_lab.tables import key
from nwfs_lab.tables.dates import DAY, moment_at, time_of_day, weekdays_in

Span = tuple[int, int]  # in minutes


class Shift(NamedTuple):
    days: frozenset[int]  # on which it begins. Monday is 0
    start: int  # in milliseconds from the midnight of that day, as is the end
    end: int


def read_shifts(book: Book) -> dict[str, list[Shift]]:
    """Return each calendar's shifts."""
    names: dict[str, str] = {}
    calendars: dict[str, list[Shift]] = {}
    for entry in book.rows("shifts"):
        name = entry.required("calendar")
        shifts = calendars.setdefault(names.setdefault(key(name), name), [])
        days, start, end = weekdays_in(entry.required("days")), _clock_time(entry, "from"), _clock_time(entry, "to")
        if entry.text("days") and not days:
            entry.fault(
                "days", f'"{entry.text("days")[:40]}" names no weekdays. Write as in Mon-Fri, Sat or "Mon,Wed".'
            )
        if days and start is not None and end is not None:
            shifts.append(Shift(days, start, end if end > start else end + DAY))
        else:  # so that its fault is not followed by false ones about windows
            shifts.append(Shift(frozenset(range(7)), 0, DAY))
    return calendars


def _clock_time(entry: Entry, name: str) -> int | None:
    text = entry.required(name)
    clock = time_of_day(text.lower()) if ":" in text else None
    if clock and not clock.region and clock.time <= DAY:
        return clock.time
    if text:
        entry.fault(name, f'"{text[:40]}" is no time of day. Write it as in 06:00.')
    return None


def read_stops(book: Book, machines: Mapping[str, int]) -> dict[int, list[Span]]:
    """Return each machine's stops."""
    stops: dict[int, list[Span]] = defaultdict(list)
    for entry in book.rows("stops"):
        is_all = entry.text("machine") == "*"
        stopped = machines.values() if is_all else [entry.among("machine", machines, "machine", "machines")]
        entry.required("from"), entry.required("to")
        first, last = entry.moment("from"), entry.moment("to")
        start, end = entry.time("from"), None
        if first and last and last.date and first.time is None and last.time is None:
            end = book.minutes_at(last.date, DAY)
            entry.warn("dates", "to", f"the stop lasts to the end of {last.date}. For less, give a time of day.")
        elif last:  # beside a time of day, a workbook's date alone is a midnight
            end = entry.time("to", is_end=not entry.sheet.grid.sheet)
        if start is None or end is None:
            continue
        if end <= start:
            entry.fault("to", "the stop does not end after it begins. Correct one of its dates.")
            continue
        for machine in (machine for machine in stopped if machine is not None):
            stops[machine].append((math.floor(start), math.ceil(end)))
    return stops


def spans_of(book: Book, shifts: list[Shift], first: int, last: int) -> list[Span]:
    """Return the times of the shifts on all days from one time to another."""
    day, spans = moment_at(60 * first, book.zone).date() - datetime.timedelta(days=2), []
    for _ in range((last - first) // 1440 + 4):
        for shift in (shift for shift in shifts if day.weekday() in shift.days):
            spans.append((math.ceil(book.minutes_at(day, shift.start)), math.floor(book.minutes_at(day, shift.end))))
        day += datetime.timedelta(days=1)
    return spans


def windows_of(spans: Iterable[Span], stops: Iterable[Span], first: int, last: int) -> Ints:
    """Return the windows in which a machine works from one time to another, in minutes from the first."""
    is_open = np.zeros(last - first + 2, bool)  # by minute, with a closed one at either end
    for state, periods in ((True, spans), (False, stops)):
        for start, end in periods:
            is_open[1:-1][max(start - first, 0) : max(end - first, 0)] = state
    return np.flatnonzero(is_open[1:] != is_open[:-1]).reshape(-1, 2)
