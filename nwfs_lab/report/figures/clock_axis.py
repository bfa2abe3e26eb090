"""Clock times on the axis of a Gantt chart."""

import datetime
from typing import Any

from nwfs_lab.instances import reading_of
from nwfs_lab.problem import Instance
from nwfs_lab.tables import UNITS
from nwfs_lab.tables.dates import moment_at, seconds_at

_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)  # minutes between two ticks
_INCHES_A_TICK = 0.75
_MOST_SECONDS = 10**9


def put_on_the_clock(axes: Any, instance: Instance, inches: float) -> bool:
    """Label the present span of the x axis, which is `inches` long, with round clock times, and return True.

    Change nothing and return False if the user did not say when the schedule begins, if the unit is unknown, or if the
    span is too long or too short for such labels.
    """
    reading = reading_of(instance)
    left, right = axes.get_xlim()
    start = reading.start
    if start is None and reading.time_of_day is not None:  # any day will do, since none is shown
        start = datetime.datetime(2001, 1, 1) + datetime.timedelta(milliseconds=reading.time_of_day)
    if start is None or reading.unit not in UNITS:
        return False
    unit_seconds = UNITS[reading.unit] / 1000
    origin = seconds_at(start)
    if right * unit_seconds > _MOST_SECONDS:
        return False
    least_minutes = (right - left) * unit_seconds / 60 * _INCHES_A_TICK / inches
    in_whole_days = 1440 * (1 + least_minutes // 1440)
    step_minutes = next((minutes for minutes in _STEPS if minutes >= least_minutes), in_whole_days)
    step = datetime.timedelta(minutes=step_minutes)

    ticks: dict[float, str] = {}
    moment = moment_at(origin + left * unit_seconds, start.tzinfo).replace(hour=0, minute=0, second=0)
    day = None
    while (time := (seconds_at(moment) - origin) / unit_seconds) <= right:
        if time >= left:
            shown = moment_at(seconds_at(moment), start.tzinfo)  # the hour that summer time skips reads as the next
            label = f"{shown:%H:%M}"
            if reading.start is not None and shown.date() != day:
                label += f"\n{shown:%a} {shown.day} {shown:%b}"
            ticks.setdefault(time, label)
            day = shown.date()
        moment += step
    if len(ticks) < 2:
        return False
    axes.set_xticks(list(ticks), list(ticks.values()))
    return True
