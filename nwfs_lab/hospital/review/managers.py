"""The figures that managers of operating rooms use, from a log alone, with no model.

A list is the cases of one room on one day, as an array of their numbers, and a session is the room's working hours.
`stamps` are a day's recorded times, in minutes from midnight.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from nwfs_lab.hospital.records import ENTRY, EXIT, CaseLog
from nwfs_lab.hospital.review.study_days import StudyDay
from nwfs_lab.support import Floats, Ints

ON_TIME = 5  # minutes by which a first case may be late
AS_BOOKED = 15  # minutes by which a case may differ from its booking
_FIGURES = (
    "room_day",
    "utilisation",
    "turnover",
    "first_on_time_percent",
    "first_delay",
    "session_utilisation",
    "overtime",
    "overtime_percent",
    "booking_error",
    "booking_absolute_error",
    "as_booked_percent",
    "cancelled_percent",
)


def room_days(lists: Iterable[Ints], entry: Floats, leaving: Floats) -> Floats:
    """Return three rows by list: its first entry, its last exit, and the minutes with a patient in the room."""
    entries, exits = entry.tolist(), leaving.tolist()
    rows = []
    for members in lists:
        stays = sorted((entries[j], exits[j]) for j in members.tolist())
        busy, last = 0.0, stays[0][0]
        for start, end in stays:
            if end > last:  # a minute with two patients counts once
                busy = busy + end - max(start, last)
                last = end
        rows.append((stays[0][0], last, busy))
    return np.array(rows).reshape(-1, 3).T


def managers_figures(days: list[StudyDay], turnover: float | None, log: CaseLog) -> dict[str, float | None]:
    """Return by name the figures on rooms, bookings and cancellations, with None where the log cannot tell."""
    figures = _room_figures(days, turnover) | {"cancelled_percent": log.cancelled_percent}
    errors = np.array([case.in_room - case.booking for day in days for case in day.cases if case.booking > 0])
    if len(errors):
        figures |= {"booking_error": errors.mean(), "booking_absolute_error": abs(errors).mean()}
        figures["as_booked_percent"] = 100 * (abs(errors) <= AS_BOOKED).mean()
    return {name: None if figures.get(name) is None else float(figures[name] or 0) for name in _FIGURES}


def _room_figures(days: list[StudyDay], turnover: float | None) -> dict[str, float | None]:
    """Return the figures that need timestamps: a room's day and its use, and with sessions also delays and overtime."""
    timed = [(day, day.stamps) for day in days if day.stamps is not None and day.lists]
    if not timed:
        return {}
    first, last, busy = np.hstack([room_days(day.lists.values(), times[ENTRY], times[EXIT]) for day, times in timed])
    span = (last - first).sum()
    figures = {"room_day": (last - first).mean(), "turnover": turnover}
    figures["utilisation"] = 100 * busy.sum() / span if span else None
    first_day, _ = timed[0]
    if not first_day.recorded.hours:
        return figures
    delays = np.array([delay for day, times in timed for delay in _first_delays(day, times[ENTRY])])
    if len(delays):
        figures |= {"first_on_time_percent": 100 * (delays <= ON_TIME).mean(), "first_delay": delays.clip(0).mean()}
    closes = np.array([day.recorded.hours[room].end for day, _ in timed for room in day.lists])
    return figures | {
        "overtime": (last - closes).clip(0).mean(),
        "overtime_percent": 100 * (last > closes).mean(),
        "session_utilisation": _session_utilisation(timed),
    }


def _session_utilisation(timed: list[tuple[StudyDay, Floats]]) -> float:
    """Return the percentage of the sessions' minutes, without their breaks, with a patient of the list in the room."""
    busy_minutes = open_minutes = 0.0
    for day, times in timed:
        for room, members in day.lists.items():
            hours = day.recorded.hours[room]
            ends = [hours.start, *chain.from_iterable(day.recorded.breaks[room]), hours.end]
            for start, end in zip(ends[::2], ends[1::2], strict=True):
                entry, leaving = times[ENTRY : EXIT + 1, members].clip(start, end)
                _, _, busy = room_days([np.arange(len(members))], entry, leaving)
                busy_minutes += busy[0]
                open_minutes += end - start
    return 100 * busy_minutes / open_minutes


def _first_delays(day: StudyDay, entry: Floats) -> Iterator[float]:
    """Yield how late each room's first case was. An add-on or an emergency had no time to keep, so it is not one."""
    for room, members in day.lists.items():
        first = next((j for j in members.tolist() if not day.cases[j].urgent), None)
        if first is not None:
            case = day.cases[first]
            begun = [end for start, end in day.recorded.breaks[room] if start <= entry[first]]  # later sessions
            due = max(day.recorded.hours[room].start, case.earliest, *begun) if case.time is None else case.time
            yield entry[first] - due
