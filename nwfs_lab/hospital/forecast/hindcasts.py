"""A log's own days, each forecast from those before it by the code that plans a list.

Such hindcasts say how the next day's forecast has to be corrected, and they are what a backtest scores. A lesson is how
one day's forecast fared. `Given` holds what the user has said of beds, bays, turnover and surgeons.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.forecast.calibration import Lesson, Risk, calibrated, lesson_of
from nwfs_lab.hospital.forecast.drawn_days import Forecast
from nwfs_lab.hospital.forecast.history import History
from nwfs_lab.hospital.forecast.list_to_day import suite_day, with_durations
from nwfs_lab.hospital.forecast.one_clock import with_usual_turnovers
from nwfs_lab.hospital.forecast.options import Given
from nwfs_lab.hospital.records import ENTRY, Case, in_natural_order
from nwfs_lab.hospital.suite import with_sessions
from nwfs_lab.hospital.suite.scheduler import Timekeeper
from nwfs_lab.support import Floats

WARM_UP = 5  # days, before which a forecast says little of later ones
_CALIBRATION_CASES, _CALIBRATION_DAYS = 1000, (10, 60)


class Hindcast(NamedTuple):
    """The forecast of one past day.

    A list is what was known that morning, in its recorded order: that of each room and of each surgeon.
    """

    lists: dict[str, list[int]]  # by room, its cases' numbers in the recorded day
    numbers: list[int]  # the same, list after list
    cases: list[Case]  # those cases, with the durations that a plan would give them
    forecast: Forecast | None  # None if the log has no clock


class Hindcasts:
    """The forecasts of a history's own days, with the lessons of those that have been made. Days count from 0."""

    def __init__(self, history: History) -> None:
        self.history = history
        self._lessons: dict[int, Lesson | None] = {}  # by day

    def of(self, number: int, given: Given) -> Hindcast | None:
        """Return the hindcast of a day, or None if it has no list, or too little came before it.

        If nothing is `given`, also keep its lesson.
        """
        day = self.history.days[number]
        outlook = self.history.before(number)
        lists = self.history.lists_by_day[number]
        if not lists or not self.history.experience.usable[: outlook.count].any():
            return None
        numbers = [j for members in lists.values() for j in members]
        cases = with_durations([day.cases[j] for j in numbers], outlook)
        if day.stamps is None:
            return Hindcast(lists, numbers, cases, None)
        by_entry = np.argsort(day.stamps[ENTRY, numbers], kind="stable").tolist()
        model = suite_day(cases, {room: day.hours[room] for room in lists}, given, outlook)
        if given.turnover is None:
            model = with_usual_turnovers(model, outlook)
        model = with_sessions(model, self.history.sessions, day.date)
        plan = Timekeeper(model).in_order(model.listed, [by_entry])
        forecast = Forecast(plan, outlook, day.date, given.turnover)
        if not forecast.is_possible:
            return None
        hindcast = Hindcast(lists, numbers, cases, forecast)
        if given == Given():
            self._lessons[number] = lesson_of(forecast, *self.outcome(number, hindcast))
        return hindcast

    def outcome(self, number: int, hindcast: Hindcast) -> tuple[Floats, Floats]:
        """Return what happened on a day that was forecast: the entries by case, and the overtime by room."""
        first = self.history.experience.count_before(number)
        starts, day = self.history.starts, self.history.days[number]
        rooms = sorted(hindcast.lists, key=in_natural_order)
        opens = np.array([day.hours[case.room].start for case in hindcast.cases])
        entries = opens + starts.entry[first + np.array(hindcast.numbers)]
        return entries, starts.overtime[[first + hindcast.lists[room][0] for room in rooms]]

    def risk(self, forecast: Forecast) -> Risk:
        """Return the chances and ranges of a forecast, as the days before it say that they should be corrected."""
        number = forecast.outlook.day
        days = self.last_days(number, _CALIBRATION_CASES, _CALIBRATION_DAYS) if self.history.has_clock else range(0)
        for earlier in days:
            if earlier not in self._lessons:
                self._lessons[earlier] = None  # unless the next line learns one
                self.of(earlier, Given())
        return calibrated(forecast, [lesson for earlier in days if (lesson := self._lessons[earlier])])

    def last_days(self, number: int, cases: int, limits: tuple[int, int]) -> range:
        """Return the last days before day `number`: as many as hold so many `cases`, within the two `limits`.

        The days of the warm-up are never among them.
        """
        fewest, most = limits
        latest_first = self.history.days[:number][::-1]
        sizes = np.cumsum([len(day.cases) for day in latest_first[:most]])
        count = int(np.clip(np.searchsorted(sizes, cases) + 1, fewest, most))
        return range(max(number - count, WARM_UP), number)
