"""Due dates and releases that are dates or clock times, as the time since the schedule begins."""

import datetime
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from nwfs_lab.support import InputError
from nwfs_lab.tables.dates import DAY, Calendar, Moment, dates_in, split
from nwfs_lab.tables.grid import option
from nwfs_lab.tables.units import UNITS

GIVE_START = option("start", "'2026-03-02 06:00'")


def checked_start(given: Any) -> Moment | None:
    """A date with a time, a date, which begins at midnight, or a clock time alone."""
    if given is None or isinstance(given, Moment):
        return given
    text = str(given).strip()
    date, clock = split(text, is_day=False)
    is_plain = date is None or (len(date.numbers[0]) == 4 and not date.words)
    moment = None
    if is_plain and (date or (clock and ":" in text)) and not (clock and clock.region):
        moment = Calendar({date: text} if date else {}, "ymd", str).moment(date, clock)
    if moment is None:
        raise InputError(
            f'start="{text[:40]}" is not the moment at which the schedule begins. Give it with the year first and '
            f"without a time zone, as in {GIVE_START}, or as a clock time."
        )
    return moment._replace(time=moment.time or 0)


def as_datetime(start: Moment) -> datetime.datetime | None:
    if start.date is None:
        return None
    return datetime.datetime.combine(start.date, datetime.time()) + datetime.timedelta(milliseconds=start.time or 0)


def is_dated(cell: str) -> bool:
    """Whether it is a date or a clock time, and could not be a plain number."""
    date, clock = split(cell, is_day=False) if not cell.replace(".", "", 1).isdecimal() else split(cell, is_day=True)
    return date is not None or (clock is not None and ":" in cell)


def since_start(
    cells: list[str], start: Moment, unit: str, date_order: str | None, is_due: bool, job_of: Callable[[str], str]
) -> tuple[dict[str, Fraction], str]:
    """Each cell's time in the unit of the processing times, and a clause on how they were read."""
    if unit not in UNITS:
        raise InputError('Dates need the unit of the times. Give it in their headings, as in "Cut (min)".')
    for cell in (cell for cell in cells if not is_dated(cell)):
        has = f'"{cell[:40]}"' if cell else "none"
        raise InputError(f"{job_of(cell)} has {has}, where others have dates or clock times. Give each job one.")
    pieces = {cell: split(cell, is_day=cell.isdecimal()) for cell in cells}
    for cell in (cell for cell, (_, clock) in pieces.items() if clock and clock.region):
        raise InputError(f'{job_of(cell)} has "{cell[:40]}", with a time zone. Write all times on the shop\'s clock.')
    calendar = Calendar(dates_in(pieces.items()), date_order, job_of)
    values, notes = {}, dict.fromkeys(calendar.warnings)
    for cell, piece in pieces.items():
        moment = calendar.moment(*piece)
        if moment is None or (moment.date is None and piece[1] is None):
            raise InputError(f'{job_of(cell)} has "{cell[:40]}", which is no date. Correct it.')
        if moment.date and start.date is None:
            raise InputError(f'{job_of(cell)} has the date "{cell[:40]}", so the start needs one too: {GIVE_START}.')
        elapsed, note = _elapsed(moment, start, is_due)
        values[cell], notes[note] = Fraction(elapsed, UNITS[unit]), None
    if is_due and (late := sum(values[cell] < 0 for cell in cells)):
        notes[f"Jobs that are due before the start: {late:,} of {len(cells):,}."] = None
    return values, " ".join(filter(None, notes))


def _elapsed(moment: Moment, start: Moment, is_due: bool) -> tuple[int, str]:
    """In milliseconds, with a sentence on what was assumed."""
    since_midnight = (moment.time or 0) - (start.time or 0)
    if moment.date is None or start.date is None:
        if since_midnight < -DAY // 2:
            return since_midnight + DAY, "A clock time over 12 hours before the start is on the next day."
        return since_midnight, "A clock time is on the day of the start."
    elapsed = DAY * (moment.date - start.date).days + since_midnight
    if moment.time is None and is_due:
        return elapsed + DAY, "A due date without a time lasts to the end of its day."
    return elapsed, "A release without a time is at the start of its day." * (moment.time is None)
