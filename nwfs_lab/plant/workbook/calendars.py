"""When each machine of a plant works: its calendar's shifts, less its stops.

An entry is a row of the workbook. A cell that cannot be read is noted as a fault, and all faults are raised later.
"""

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

Span = tuple[int, int]  # a start and an end, in minutes since 1970


class Shift(NamedTuple):
    """One shift of a calendar, which comes again each week."""

    days: frozenset[int]  # on which it begins. Monday is 0
    start: int  # in milliseconds from the midnight of that day, as is the end
    end: int


def read_shifts(book: Book) -> dict[str, list[Shift]]:
    """Return each calendar's shifts, by its name as that is first spelled."""
    names: dict[str, str] = {}
    calendars: dict[str, list[Shift]] = {}
    for entry in book.rows("shifts"):
        name = entry.required("calendar")
        first_spelling = names.setdefault(key(name), name)
        shifts = calendars.setdefault(first_spelling, [])
        days = weekdays_in(entry.required("days"))
        start = _clock_time(entry, "from")
        end = _clock_time(entry, "to")
        if entry.text("days") and not days:
            entry.fault(
                "days", f'"{entry.text("days")[:40]}" names no weekdays. Write as in Mon-Fri, Sat or "Mon,Wed".'
            )
        if days and start is not None and end is not None:
            shifts.append(Shift(days, start, end if end > start else end + DAY))
        else:  # a faulty shift is always open, so that its fault is not followed by false ones about windows
            shifts.append(Shift(frozenset(range(7)), 0, DAY))
    return calendars


def _clock_time(entry: Entry, name: str) -> int | None:
    """Return a cell's time of day in milliseconds from midnight, or note a fault and return None."""
    text = entry.required(name)
    clock = time_of_day(text.lower()) if ":" in text else None
    if clock and not clock.region and clock.time <= DAY:
        return clock.time
    if text:
        entry.fault(name, f'"{text[:40]}" is no time of day. Write it as in 06:00.')
    return None


def read_stops(book: Book, machines: Mapping[str, int]) -> dict[int, list[Span]]:
    """Return each machine's stops, by its number. `machines` has those numbers by name."""
    stops: dict[int, list[Span]] = defaultdict(list)
    for entry in book.rows("stops"):
        is_all = entry.text("machine") == "*"
        stopped = machines.values() if is_all else [entry.among("machine", machines, "machine", "machines")]
        entry.required("from")
        entry.required("to")
        first, last = entry.moment("from"), entry.moment("to")
        start = entry.time("from")
        end = None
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
        for machine in stopped:
            if machine is not None:
                stops[machine].append((math.floor(start), math.ceil(end)))
    return stops


def spans_of(book: Book, shifts: list[Shift], first: int, last: int) -> list[Span]:
    """Return the start and end of the shifts on each day from one time to another, and on a day or two around."""
    day = moment_at(60 * first, book.zone).date() - datetime.timedelta(days=2)
    spans = []
    for _ in range((last - first) // 1440 + 4):
        for shift in shifts:
            if day.weekday() in shift.days:
                start = math.ceil(book.minutes_at(day, shift.start))
                end = math.floor(book.minutes_at(day, shift.end))
                spans.append((start, end))
        day += datetime.timedelta(days=1)
    return spans


def windows_of(spans: Iterable[Span], stops: Iterable[Span], first: int, last: int) -> Ints:
    """Return the stretches from `first` to `last` that lie in the spans and in no stop.

    Each is a row with the times at which it opens and closes, in minutes from `first`.
    """
    is_open = np.zeros(last - first + 2, bool)  # by minute, with a closed one at either end
    for state, periods in ((True, spans), (False, stops)):
        for start, end in periods:
            is_open[1:-1][max(start - first, 0) : max(end - first, 0)] = state
    return np.flatnonzero(is_open[1:] != is_open[:-1]).reshape(-1, 2)
