"""A log's own days, each forecast from those before it by the code that plans a list.

They say how wide the next day's ranges have to be, and they are what a backtest scores.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.forecast.drawn_days import Forecast
from nwfs_lab.hospital.forecast.history import History
from nwfs_lab.hospital.forecast.list_to_day import suite_day, with_durations
from nwfs_lab.hospital.forecast.options import Given
from nwfs_lab.hospital.forecast.ranges import Levels, calibrated_level
from nwfs_lab.hospital.records import ENTRY, Case
from nwfs_lab.hospital.suite import with_sessions
from nwfs_lab.hospital.suite.scheduler import Timekeeper
from nwfs_lab.support import Floats

WARM_UP = 5  # days, before which a forecast says little of later ones
_CALIBRATION_CASES, _CALIBRATION_DAYS = 1000, (10, 60)


class Hindcast(NamedTuple):
    """A list is what was known that morning, in its recorded order: that of each room and of each surgeon."""

    lists: dict[str, list[int]]  # by room, its cases' numbers in the recorded day
    numbers: list[int]  # the same, list after list
    cases: list[Case]  # those cases, with the durations that a plan would give them
    forecast: Forecast | None  # None if the log has no clock


class Hindcasts:
    """Days count from 0."""

    def __init__(self, history: History) -> None:
        self.history = history
        self._needed: dict[int, tuple[Floats, Floats]] = {}  # by day: the levels that its first and later starts needed

    def of(self, number: int, given: Given) -> Hindcast | None:
        """None if the day has no list, or too little came before it."""
        day, outlook, lists = self.history.days[number], self.history.before(number), self._lists(number)
        if not lists or not self.history.experience.usable[: outlook.count].any():
            return None
        numbers = [j for members in lists.values() for j in members]
        cases = with_durations([day.cases[j] for j in numbers], outlook)
        if day.stamps is None:
            return Hindcast(lists, numbers, cases, None)
        by_entry = np.argsort(day.stamps[ENTRY, numbers], kind="stable").tolist()
        model = suite_day(cases, {room: day.hours[room] for room in lists}, given, outlook)
        model = with_sessions(model, self.history.sessions, day.date)
        plan = Timekeeper(model).in_order(model.listed, [by_entry])
        forecast = Forecast(plan, outlook, day.date)
        if not forecast.is_possible:
            return None
        if given == Given():
            needed = forecast.starts.level_needed(day.stamps[ENTRY, numbers].round())
            # A room that had other hours than its session is missed by any range.
            counts = ~np.isin(self.history.rooms_of(cases), list(forecast.lateness.moved))
            self._needed[number] = needed[counts & forecast.is_first], needed[counts & ~forecast.is_first]
        return Hindcast(lists, numbers, cases, forecast)

    def levels(self, number: int) -> Levels:
        """For the ranges of this day, or of the day after the last."""
        days = self.last_days(number, _CALIBRATION_CASES, _CALIBRATION_DAYS) if self.history.has_clock else range(0)
        for earlier in days:
            if earlier not in self._needed:
                self._needed[earlier] = np.empty(0), np.empty(0)
                self.of(earlier, Given())
        return Levels(*(calibrated_level([self._needed[earlier][kind] for earlier in days]) for kind in (0, 1)))

    def last_days(self, number: int, cases: int, limits: tuple[int, int]) -> range:
        """So many of those before a day as hold `cases`, within the least and the most in `limits`."""
        sizes = np.cumsum([len(day.cases) for day in self.history.days[:number][::-1][: limits[1]]])
        return range(max(number - int(np.clip(np.searchsorted(sizes, cases) + 1, *limits)), WARM_UP), number)

    def _lists(self, number: int) -> dict[str, list[int]]:
        """A room-day that has lost a row, or has two patients in the room at once, is left out."""
        day, intervals = self.history.days[number], self.history.intervals_by_day[number]
        lists = {}
        for room, members in day.lists.items():
            known = [j for j in members.tolist() if not day.cases[j].urgent]
            if known and (day.stamps is None or intervals.sound[members].all()):
                lists[room] = known
        return lists
