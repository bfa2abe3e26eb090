"""Read dates and clock times in a table of jobs, and turn due dates and releases into the time since the start.

A `Moment` is a date, a time of day in milliseconds, or both. `split` cuts a cell into a date and a clock time, and a
`Calendar` decides the order of day and month from all the cells together.
"""

import contextlib
import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from nwfs_lab.support import InputError, refusal, without_code
from nwfs_lab.tables.column import Column
from nwfs_lab.tables.dates import DAY, Calendar, Moment, dates_in, seconds_at, split
from nwfs_lab.tables.grid import option
from nwfs_lab.tables.units import UNITS

_EXAMPLE = "'2026-03-02 06:00'"
GIVE_START = option("start", _EXAMPLE)
_CLOCK = re.compile(r".*:.*|\d\d? ?h ?\d\d|0\d[0-5]\d")  # 08:30, 8h30 or 0830
_PLAIN_NUMBER = re.compile(r"(?!20\d{6}$|0\d{3}$)-?\d+([.,]\d+)?")  # any number but the likes of 20260302 and 0830
_DAY_ALONE = re.compile(r"\d{8}|\d\d?\.\d\d?\.\d\d")  # 20260302 or 2.03.26, which could be read as a time


def checked_start(given: Any, name: str = "start") -> Moment | None:
    """Return the moment at which the schedule begins, from the user's option `name`, or raise InputError.

    It may be a date with a time, a date alone, which begins at midnight, or a clock time alone. None stays None.
    """
    if given is None or isinstance(given, Moment):
        return given
    text = str(given).strip()
    date, clock = split(text, is_day=False)
    is_plain = date is None or (len(date.numbers[0]) == 4 and not date.words)
    moment = None
    if is_plain and (date or (clock and ":" in text)) and not (clock and clock.region):
        moment = Calendar({date: text} if date else {}, "ymd", str).moment(date, clock)
    if moment is None:
        raise refusal(
            "bad-option",
            f'{name}="{text[:40]}" is not the moment at which the schedule begins. Give it with the year first and '
            f"without a time zone, as in {option(name, _EXAMPLE)}, or as a clock time.",
        )
    return moment._replace(time=moment.time or 0)


def as_datetime(start: Moment, zone: datetime.tzinfo | None = None) -> datetime.datetime | None:
    """Return the start as a datetime in this zone, or None if it has no date."""
    if start.date is None:
        return None
    return datetime.datetime.combine(start.date, datetime.time(), zone) + datetime.timedelta(
        milliseconds=start.time or 0
    )


def _split(cell: str) -> Any:
    """Return a cell's date and its clock time, with None for one that it lacks."""
    return split(cell, is_day=bool(_DAY_ALONE.fullmatch(cell)))


def is_dated(cell: str) -> bool:
    """Tell whether the cell is a date or a clock time, and no plain number."""
    if _PLAIN_NUMBER.fullmatch(cell):
        return False
    date, clock = _split(cell)
    return date is not None or (clock is not None and bool(_CLOCK.fullmatch(cell)))


def is_date_with_time(cell: str) -> bool:
    """Tell whether the cell has both a date and a clock time."""
    return is_dated(cell) and None not in _split(cell)


def holds_dates(column: Column) -> bool:
    """Tell whether the column's first filled cells are dates, with or without a time of day."""
    cells = list(filter(None, column.cells[:20]))
    # To tell that a name such as J1 is no date would take the words of every language, which are slow to load.
    has_two_numbers = all(re.search(r"\d\D+\d", cell) for cell in cells)
    return bool(cells) and has_two_numbers and all(is_dated(cell) and _split(cell)[0] for cell in cells)


def minutes_of(cells: list[str], date_order: str | None, place: Callable[[str], str]) -> dict[str, Fraction]:
    """Return each cell's date and time as minutes from one fixed day. Raise InputError if a cell lacks either."""
    pieces = {cell: _split(cell) for cell in cells}
    calendar = Calendar(dates_in(pieces.items()), date_order, place)
    minutes = {}
    for cell in cells:
        moment = calendar.moment(*pieces[cell])
        if moment is None or moment.date is None or moment.time is None:
            raise refusal("bad-cell", f'{place(cell)}: "{cell[:40]}" is no date with a time. Correct it.')
        minutes[cell] = Fraction(DAY * moment.date.toordinal() + moment.time - moment.offset, UNITS["minutes"])
    return minutes


def joined(days: list[str], clocks: list[str]) -> list[str] | None:
    """Return each date with its clock time after it, or None unless `days` are all dates and `clocks` times.

    Some of the clock times may be empty.
    """
    are_days = bool(days) and all(is_dated(day) and _split(day)[1] is None for day in days)
    are_clocks = any(clocks) and all(not clock or _is_clock(clock) for clock in clocks)
    if not (are_days and are_clocks and len(days) == len(clocks)):
        return None
    return [f"{day} {clock}".strip() for day, clock in zip(days, clocks, strict=True)]


def _is_clock(cell: str) -> bool:
    """Tell whether the cell can be a clock time without a date, as 14:30, 1430 and "2 pm" can."""
    date, clock = _split(cell)
    if date is not None or clock is None:
        return False
    return is_dated(cell) or bool(re.fullmatch(r"\d{4}|.*\d ?[aApP][mM]", cell))


@dataclass(frozen=True)
class DateReader:
    """A reader of one column of due dates or releases, which counts them from the `start` of the schedule."""

    start: Moment
    date_order: str | None
    is_due: bool
    in_workbook: bool  # which does not tell a date from its midnight
    zone: datetime.tzinfo | None = None

    def since_start(self, cells: list[str], unit: str, job_of: Callable[[str], str]) -> tuple[dict[str, Fraction], str]:
        """Return each cell's time since the start, in `unit`, and sentences on what was assumed.

        `unit` is that of the processing times, and `job_of(cell)` names a job for a message.
        """
        if unit not in UNITS:
            raise InputError('Dates need the unit of the times. Give it in their headings, as in "Cut (min)".')
        moments, notes = self._moments(cells, job_of)
        timed = [moment.time for moment in moments.values() if moment.date and moment.time is not None]
        if self.is_due and timed and not any(timed):
            notes.append("00:00 is the start of its day. For the end of the day, write the date alone.")
        if self.in_workbook and self.is_due and timed and len(timed) < len(moments):
            moments = {cell: moment._replace(time=moment.time or 0) for cell, moment in moments.items()}
            notes.append("Among times of day, a workbook's date alone is 00:00. For the end of the day, write 23:59.")
        values = {}
        for cell, moment in moments.items():
            elapsed, note = self._clock_milliseconds(moment)
            values[cell] = Fraction(self._real_milliseconds(elapsed), UNITS[unit])
            notes.append(note)
        if self.is_due and (overdue := sum(values[cell] < 0 for cell in cells)):
            notes.append(f"Jobs that are due before the start: {overdue:,} of {len(cells):,}.")
        return values, " ".join(filter(None, dict.fromkeys(notes)))

    def _moments(self, cells: list[str], job_of: Callable[[str], str]) -> tuple[dict[str, Moment], list[str]]:
        """Return each cell's moment, and any warnings on how the dates were read.

        Raise InputError if a cell is neither a date nor a time, has a time zone, or has a date while the start has
        none.
        """
        are_clocks = all(map(_is_clock, cells))  # as 1430 is beside 0830
        for cell in cells:
            if not is_dated(cell) and not are_clocks:
                has = f'"{cell[:40]}"' if cell else "none"
                raise InputError(
                    f"{job_of(cell)} has {has}, where others have dates or clock times. Give each job one."
                )
        pieces = {cell: _split(cell) for cell in cells}
        calendar = Calendar(dates_in(pieces.items()), self.date_order, job_of)
        moments = {}
        for cell, (date, clock) in pieces.items():
            has = f'{job_of(cell)} has "{cell[:40]}"'
            moment = calendar.moment(date, clock)
            if clock and clock.region:
                raise InputError(f"{has}, with a time zone. Write all times on the shop's clock, without one.")
            if moment is None or (moment.date is None and date is not None and clock is None):
                raise InputError(f"{has}, which is no date. Correct it.")
            if moment.date and self.start.date is None:
                raise InputError(f"{has}, with a date, so the start needs one too: {GIVE_START}.")
            moments[cell] = moment
        return moments, list(map(without_code, calendar.warnings))

    def _real_milliseconds(self, elapsed: int) -> int:
        """Return the milliseconds that really pass while the shop's clock goes on by `elapsed` from the start.

        The two differ across a change to or from summer time.
        """
        start = as_datetime(self.start, self.zone)
        if start is None or self.zone is None:
            return elapsed
        with contextlib.suppress(OverflowError):  # the year 9999 stands for "some day"
            return round(1000 * (seconds_at(start + datetime.timedelta(milliseconds=elapsed)) - seconds_at(start)))
        return elapsed

    def _clock_milliseconds(self, moment: Moment) -> tuple[int, str]:
        """Return the milliseconds from the start to a moment on the shop's clock, and a sentence on any assumption."""
        since_midnight = (moment.time or 0) - (self.start.time or 0)
        if moment.date is None or self.start.date is None:
            if since_midnight < -DAY // 2:
                return since_midnight + DAY, "A clock time over 12 hours before the start is on the next day."
            return since_midnight, "A clock time is on the day of the start."
        elapsed = DAY * (moment.date - self.start.date).days + since_midnight
        if moment.time is not None:
            return elapsed, ""
        if self.is_due:
            return elapsed + DAY, "A due date without a time lasts to the end of its day."
        return elapsed, "A release without a time is at the start of its day."
