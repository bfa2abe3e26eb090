"""A list of cases becomes a day of the operating suite: what is not given comes from earlier days.

The outlook is what those days say, or None if there is no history.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from nwfs_lab.hospital.forecast.history import Outlook
from nwfs_lab.hospital.forecast.options import Given, limit_of
from nwfs_lab.hospital.records import Case, Hours, in_natural_order, whole_minutes
from nwfs_lab.hospital.suite import Day, Room

USUAL_TURNOVER = 30  # minutes


def with_durations(cases: Sequence[Case], outlook: Outlook | None) -> list[Case]:
    """Return the cases with their three durations in whole minutes: as planned, else as estimated.

    With no history, a booking is the time in the room, and the other stages take none.
    """
    if outlook is None:
        estimates = np.array([(0.0, case.booked, 0.0) for case in cases])
    else:
        estimates = outlook.estimator.minutes(outlook.history.experience.coded(cases))
        estimates[:, 0] = estimates[:, 0].clip(max=outlook.habits.longest_preparation or math.inf)
    planned = np.array([case.planned for case in cases])
    timed = []
    for case, minutes in zip(cases, np.where(np.isnan(planned), estimates, planned).tolist(), strict=True):
        preparation, in_room, recovery = map(whole_minutes, minutes)
        timed.append(replace(case, preparation=preparation, in_room=in_room, recovery=recovery))
    return timed


def suite_day(cases: Sequence[Case], hours: Mapping[str, Hours], given: Given, outlook: Outlook | None) -> Day:
    """Return the day of these cases, which have their durations, in rooms with these `hours`.

    Its turnover, beds, bays and surgeons' overlap are as `given`, else as the history shows them.
    """
    rooms = [
        Room(name, round(hours[name].start), round(hours[name].end)) for name in sorted(hours, key=in_natural_order)
    ]
    seen = outlook.habits.turnover if outlook else None
    if given.turnover is not None:
        turnover = math.ceil(given.turnover)
    elif seen is not None:
        turnover = round(seen)
    else:
        turnover = USUAL_TURNOVER
    beds = limit_of(given.beds or shown_by_history("beds", len(rooms), outlook))
    bays = limit_of(given.bays or shown_by_history("bays", len(rooms), outlook))
    day = Day(rooms, cases, turnover, bays, beds)
    if given.surgeon_overlap is not None:
        return replace(day, surgeon_overlap=math.floor(given.surgeon_overlap))
    if outlook and (surgeons := outlook.who_overlaps({case.surgeon for case in cases})):
        return replace(day, surgeon_overlap=outlook.habits.surgeon_overlap, overlapping_surgeons=surgeons)
    return day


def shown_by_history(pool: str, rooms: int, outlook: Outlook | None) -> int | None:
    """Return the most "beds" or "bays" that the history had in use at once, or None if it cannot say.

    A history of fewer rooms than the list's says too little.
    """
    return outlook.most_in_use(pool) if outlook and outlook.rooms >= rooms else None
