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
    """Label the axes' present span with clock times, and return True, if the user said when the schedule begins."""
    reading, (left, right) = reading_of(instance), axes.get_xlim()
    start = reading.start
    if start is None and reading.time_of_day is not None:
        start = datetime.datetime(2001, 1, 1) + datetime.timedelta(milliseconds=reading.time_of_day)
    if start is None or reading.unit not in UNITS:
        return False
    per_unit, origin = UNITS[reading.unit] / 1000, seconds_at(start)
    if right * per_unit > _MOST_SECONDS:
        return False
    least = (right - left) * per_unit / 60 * _INCHES_A_TICK / inches
    step = datetime.timedelta(minutes=next((step for step in _STEPS if step >= least), 1440 * (1 + least // 1440)))

    ticks: dict[float, str] = {}
    moment, day = moment_at(origin + left * per_unit, start.tzinfo).replace(hour=0, minute=0, second=0), None
    while (time := (seconds_at(moment) - origin) / per_unit) <= right:
        if time >= left:
            shown = moment_at(seconds_at(moment), start.tzinfo)  # the hour that summer time skips reads as the next
            is_new_day = reading.start is not None and shown.date() != day
            ticks.setdefault(time, f"{shown:%H:%M}" + f"\n{shown:%a} {shown.day} {shown:%b}" * is_new_day)
            day = shown.date()
        moment += step
    if len(ticks) < 2:
        return False
    axes.set_xticks(list(ticks), list(ticks.values()))
    return True
