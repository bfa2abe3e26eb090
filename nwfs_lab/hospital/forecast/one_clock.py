"""A timetable takes its times from the model that forecasts it, so that the two agree.

The outlook is what earlier days say on the morning of the day. A forecast plays the plan on days that are drawn from
those, and its risk has the range in which each case is likely to enter its room.
"""

from dataclasses import replace

import numpy as np

from nwfs_lab.hospital.forecast.calibration import Risk
from nwfs_lab.hospital.forecast.drawn_days import DRAWN_DAYS, Forecast, slow_days_of
from nwfs_lab.hospital.forecast.history import Outlook
from nwfs_lab.hospital.forecast.slow_days import DURATION
from nwfs_lab.hospital.forecast.spread import Spread
from nwfs_lab.hospital.records import whole_minutes
from nwfs_lab.hospital.suite import Day, SuitePlan
from nwfs_lab.hospital.suite.scheduler import retimed
from nwfs_lab.support import Floats, stream

_WORTH_A_CHANGE = 0.05  # of a case's time in the room


def with_usual_turnovers(day: Day, outlook: Outlook) -> Day:
    """Return the day with each room's own turnover, as far as the history shows one."""
    codes = outlook.history.codes_of(room.name for room in day.rooms)
    usual = outlook.lateness.usual_turnover(codes, outlook.habits.pause)
    if usual is None:
        return day
    deepest = min(1 - min(case.in_room for case in day.cases), 0)  # no patient enters before the one ahead
    rooms = [
        replace(room, turnover=max(round(mean), deepest), least_turnover=max(round(short), deepest))
        for room, mean, short in zip(day.rooms, *usual, strict=True)
    ]
    return replace(day, rooms=rooms)


def at_todays_pace(day: Day, outlook: Outlook) -> Day:
    """Return the day with the durations that the forecast now expects, given the cases that are done or overdue.

    A case under way keeps a planned duration until it has outlasted it, since a planner may have just corrected that.
    """
    if not any(case.begun for case in day.cases):
        return day
    spread = Spread(outlook.estimator, day.cases)
    if not spread.fewest:
        return day
    rooms = np.unique([case.room for case in day.cases], return_inverse=True)[1]
    slow_days = slow_days_of(spread, outlook)
    usual = slow_days.draw(stream("pace of a day"), DRAWN_DAYS, rooms)
    today = slow_days.given(usual, rooms, spread.scores_of_finished())

    def median_minutes(scores: Floats, now: float) -> Floats:
        return np.median(spread.in_room(scores[DURATION], now, stream("durations of a day")), axis=0)

    on_a_usual_day = median_minutes(usual, -np.inf)
    at_this_pace = median_minutes(today, -np.inf)
    given_the_time_so_far = median_minutes(today, day.now)
    cases = []
    for j, case in enumerate(day.cases):
        minutes = case.in_room
        pace = at_this_pace[j] / on_a_usual_day[j]
        is_known = case.left is not None or (case.begun and case.planned[1] > 0)
        if not is_known and abs(pace - 1) >= _WORTH_A_CHANGE:
            shortest = 1 - min(0, int(day.turnovers.min()))  # so that no patient enters before the one ahead
            minutes = max(whole_minutes(minutes * pace), shortest)
        if case.left is None and case.entered is not None and case.entered + minutes < day.now:
            minutes = whole_minutes(given_the_time_so_far[j])
        cases.append(replace(case, in_room=minutes))
    return replace(day, cases=cases)


def within_ranges(forecast: Forecast, risk: Risk) -> SuitePlan:
    """Return the forecast's plan, in which a later case that lay outside its own range has moved to the middle of it.

    Those behind it move along. That allows for a late first start, and for all else that a room's mean gap leaves out.
    """
    plan, day = forecast.plan, forecast.plan.day
    if forecast.given_turnover is not None or forecast.waits_for_calls:
        return plan
    entries = plan.room_in.copy()
    for order in plan.orders:
        shift = 0.0
        for j in order[1:]:
            case = day.cases[j]
            if case.time is not None or case.called is not None or case.urgent:
                shift = 0.0
            elif not risk.earliest[j] <= entries[j] + shift <= risk.latest[j]:
                shift = risk.median[j] - entries[j]
            entries[j] += shift
    return plan if (entries == plan.room_in).all() else retimed(plan, entries)
