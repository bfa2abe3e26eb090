"""The figures that managers use, from a log alone, with no model."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from nwfs_lab.hospital.records import ENTRY, EXIT, CaseLog
from nwfs_lab.hospital.review.study_days import StudyDay
from nwfs_lab.support import Floats, Ints

ON_TIME = 5  # minutes
AS_BOOKED = 15
_FIGURES = (
    *("room_day", "utilisation", "turnover", "first_on_time_percent", "first_delay", "session_utilisation"),
    *("overtime", "overtime_percent", "booking_error", "booking_absolute_error", "as_booked_percent"),
    "cancelled_percent",
)


def room_days(lists: Iterable[Ints], entry: Floats, leaving: Floats) -> Floats:
    """For each list: when its first patient entered, when its last one left, and the minutes between with a patient."""
    entries, exits, rows = entry.tolist(), leaving.tolist(), []
    for members in lists:
        stays = sorted((entries[j], exits[j]) for j in members.tolist())
        busy, last = 0.0, stays[0][0]
        for start, end in stays:
            if end > last:  # a minute with two patients counts once
                busy, last = busy + end - max(start, last), end
        rows.append((stays[0][0], last, busy))
    return np.array(rows).reshape(-1, 3).T


def managers_figures(days: list[StudyDay], turnover: float | None, log: CaseLog) -> dict[str, float | None]:
    figures = _of_rooms(days, turnover) | {"cancelled_percent": log.cancelled_percent}
    errors = np.array([case.in_room - case.booking for day in days for case in day.cases if case.booking > 0])
    if len(errors):
        figures |= {"booking_error": errors.mean(), "booking_absolute_error": abs(errors).mean()}
        figures["as_booked_percent"] = 100 * (abs(errors) <= AS_BOOKED).mean()
    return {name: None if figures.get(name) is None else float(figures[name] or 0) for name in _FIGURES}


def _of_rooms(days: list[StudyDay], turnover: float | None) -> dict[str, float | None]:
    timed = [(day, day.stamps) for day in days if day.stamps is not None and day.lists]
    if not timed:
        return {}
    first, last, busy = np.hstack([room_days(day.lists.values(), times[ENTRY], times[EXIT]) for day, times in timed])
    span = (last - first).sum()
    figures = {"room_day": (last - first).mean(), "turnover": turnover}
    figures["utilisation"] = 100 * busy.sum() / span if span else None
    if not timed[0][0].recorded.hours:
        return figures
    hours, inside, open_minutes = [], 0.0, 0.0
    for day, times in timed:
        for room, members in day.lists.items():
            hours.append(day.recorded.hours[room])
            ends = [hours[-1].start, *chain.from_iterable(day.recorded.breaks[room]), hours[-1].end]
            for start, end in zip(ends[::2], ends[1::2], strict=True):
                in_session = times[ENTRY : EXIT + 1, members].clip(start, end)
                inside += room_days([np.arange(len(members))], *in_session)[2, 0]
                open_minutes += end - start
    closes = np.array([session.end for session in hours])
    if len(delays := np.array([delay for day, times in timed for delay in _first_delays(day, times[ENTRY])])):
        figures |= {"first_on_time_percent": 100 * (delays <= ON_TIME).mean(), "first_delay": delays.clip(0).mean()}
    return figures | {
        "overtime": (last - closes).clip(0).mean(),
        "overtime_percent": 100 * (last > closes).mean(),
        "session_utilisation": 100 * inside / open_minutes,
    }


def _first_delays(day: StudyDay, entry: Floats) -> Iterator[float]:
    """Yield how late each room's first case was. An add-on or an emergency had no time to keep, so it is not one."""
    for room, members in day.lists.items():
        first = next((j for j in members.tolist() if not day.cases[j].urgent), None)
        if first is not None:
            case = day.cases[first]
            begun = [end for start, end in day.recorded.breaks[room] if start <= entry[first]]  # later sessions
            due = max(day.recorded.hours[room].start, case.earliest, *begun) if case.time is None else case.time
            yield entry[first] - due
