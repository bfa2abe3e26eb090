"""A log's days, and what they say on the morning of any one of them.

A room's list is its cases of one working day, and a session is its working hours. Days count from 0. Rooms are
numbered from 1 in the order in which the log first has them, and 0 is a room that it never has.
"""

import datetime
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from nwfs_lab.hospital.forecast.baseline import OVERTIME, ListedStarts, listed_starts, morning_lists
from nwfs_lab.hospital.forecast.case_arrays import Codes, Experience
from nwfs_lab.hospital.forecast.estimator import Estimator
from nwfs_lab.hospital.forecast.habits import Habits
from nwfs_lab.hospital.forecast.lateness import Lateness
from nwfs_lab.hospital.records import (
    CALL,
    ENTRY,
    EXIT,
    HOME,
    Case,
    Intervals,
    RecordedDay,
    RoomList,
    Sessions,
    intervals_of,
    recorded_days,
    room_key,
    surgeon_key,
)
from nwfs_lab.hospital.suite import peak
from nwfs_lab.support import Floats, Ints

_HALVES = 8  # imagined room-days, of which half ran over, with which the rate of overtime begins
_CALL_IN = 120  # minutes for which a room stands empty before a late case is no longer one of its list


def history_of(lines: list[RoomList], sessions: Sessions, knows_its_hours: bool) -> "History":
    """Return the history of a log's lists, whose cases are in three stages.

    Unless it `knows_its_hours`, `sessions` are those of the day to be planned. If most cases lie outside the sessions,
    those take no case off its list.
    """
    days = recorded_days(lines, sessions, _CALL_IN)
    in_session = sum(day.in_session.sum() for day in days)
    by_day = sum(len(line.cases) for line in lines if not line.night)
    # A history of mornings still says how lists run, if the session that is to be planned is an afternoon.
    if 2 * in_session < by_day:
        days = recorded_days(lines, sessions, call_in=None)
    return History(days, sessions, knows_its_hours)


def weekday_code(date: object) -> int:
    """Return 1 for a Monday up to 7 for a Sunday, or 0 for a day that is no date."""
    return date.isoweekday() if isinstance(date, datetime.date) else 0


class History:
    """All the days of a log, with what forecasts learn from. Its arrays go by case, day after day."""

    def __init__(self, days: list[RecordedDay], sessions: Sessions, knows_its_hours: bool = True) -> None:
        self.sessions, self.knows_its_hours = sessions, knows_its_hours
        self.days = days
        self.has_clock = days[0].stamps is not None
        self.cases = [case for day in days for case in day.cases]
        sizes = [len(day.cases) for day in days]
        self.minutes: Floats = np.array([case.durations for case in self.cases])
        self.day_numbers = np.repeat(np.arange(len(days)), sizes)
        self.weekdays = np.repeat([weekday_code(day.date) for day in days], sizes)
        self._room_codes = Codes()
        self.rooms = self._room_codes.learn(_room_name(case.room) for case in self.cases)
        self.intervals_by_day = [intervals_of(day) for day in days]
        self.intervals = Intervals(*map(np.concatenate, zip(*self.intervals_by_day, strict=True)))
        self.lists_by_day = list(map(morning_lists, days, self.intervals_by_day))
        self.is_first = np.concatenate([_firsts(day) for day in days])
        self.experience = Experience(self.cases, self.day_numbers, self.minutes, room=1)
        stamps = [day.stamps for day in days if day.stamps is not None]
        self.peaks = {  # by day, the most in use at once
            "beds": [peak(times[EXIT], times[HOME]) for times in stamps],
            "bays": [peak(times[CALL], times[ENTRY]) for times in stamps],
        }

    @cached_property
    def starts(self) -> ListedStarts:
        """Each case's position in its list, the bookings ahead of it and its entry, with each room's overtime."""
        by_day = map(listed_starts, self.days, self.lists_by_day)
        return ListedStarts(*map(np.concatenate, zip(*by_day, strict=True)))

    def rooms_of(self, cases: Iterable[Case]) -> Ints:
        """Return the numbers of these cases' rooms, as in `rooms`."""
        return self.codes_of(case.room for case in cases)

    def codes_of(self, rooms: Iterable[str]) -> Ints:
        """Return the numbers of the rooms with these names, as in `rooms`."""
        return self._room_codes.find(map(_room_name, rooms))

    def before(self, day: int) -> "Outlook":
        """Return what was known on the morning of a day."""
        return Outlook(self, day)

    def whole(self) -> "Outlook":
        """Return what is known after the last day."""
        return Outlook(self, len(self.days))


class Outlook:
    """What a history says on the morning of one day. Nothing in it depends on that day or a later one.

    `count` is the number of earlier cases, and `recent` the slice of the latest of them.
    """

    def __init__(self, history: History, day: int) -> None:
        self.history, self.day = history, day
        self.count = history.experience.count_before(day)
        self.recent = history.experience.recent(day)

    @cached_property
    def estimator(self) -> Estimator:
        """The estimator of durations that has learned from the earlier days."""
        return Estimator(self.history.experience, self.day)

    @cached_property
    def habits(self) -> Habits:
        """The earlier days' turnover, preparation and overlaps of surgeons."""
        history, earlier = self.history, slice(self.count)
        holding = history.minutes[earlier, 0] if history.has_clock else np.full(self.count, np.nan)
        surgeons = history.experience.cases.surgeon[earlier]
        return Habits(history.intervals.part(earlier), surgeons, holding, history.is_first[earlier])

    @cached_property
    def lateness(self) -> Lateness:
        """The recent days' late first starts and gaps between cases."""
        return Lateness(self.history, self.day)

    @cached_property
    def overtime_rate(self) -> float:
        """The share of recent room-days that ran over. It begins at a half, as a few days prove little."""
        overtime = self.history.starts.overtime[self.recent]
        return float(((overtime >= OVERTIME).sum() + _HALVES / 2) / (np.isfinite(overtime).sum() + _HALVES))

    @property
    def rooms(self) -> int:
        """The number of rooms that the earlier days have."""
        return int(self.history.rooms[: self.count].max(initial=0))

    def most_in_use(self, pool: str) -> int | None:
        """Return the most "beds" or "bays" in use at once on an earlier day, or None if the log shows none."""
        return max(self.history.peaks[pool][: self.day], default=0) or None

    def who_overlaps(self, surgeons: set[str]) -> frozenset[str]:
        """Return those of these surgeons who have often worked in two rooms at once."""
        names = sorted(surgeons)
        _, surgeon_codes, _ = self.history.experience.codes
        codes = surgeon_codes.find(map(surgeon_key, names))
        overlaps = np.isin(codes, self.habits.overlapping_surgeons)
        return frozenset(name for name, does in zip(names, overlaps, strict=True) if does)


def _room_name(room: str) -> str:
    """Return a room's name in one spelling. It is never empty, since an empty name would get the number 0."""
    return room_key(room) or "the only room"


def _firsts(day: RecordedDay) -> Ints:
    """Return by case 1 if it is the first of its room's list, and else 0."""
    found = np.zeros(len(day.cases), np.int64)
    found[[members[0] for members in day.lists.values()]] = 1
    return found
