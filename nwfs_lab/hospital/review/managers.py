"""What a log says by itself, with no model: its turnover, its peaks, and the figures that managers use."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records import MINUTE
from nwfs_lab.hospital.review.recorded_days import CALL, ENTRY, EXIT, HOME, RecordedDay
from nwfs_lab.support import Floats

ON_TIME = 5  # minutes
AS_BOOKED = 15
_PAUSE = 90  # minutes, or three times the usual gap if that is more
_OVERLAP = 2


class Gaps(NamedTuple):
    """Between one patient's leaving a room and the next one's entering, in the lists."""

    turnover: float | None
    pauses: int
    pause: float  # a longer gap is one
    overlapping: float  # as a share


def peak(starts: Floats, ends: Floats) -> int:
    """The most that are in use at once."""
    used = ends - starts > 1e-6
    begun, ended = np.sort(starts[used]), np.sort(ends[used])
    return int((np.arange(1, len(begun) + 1) - np.searchsorted(ended, begun + 1e-6)).max(initial=0))


def most_in_use(days: list[RecordedDay]) -> dict[str, int]:
    stamps = [day.stamps for day in days if day.stamps is not None]
    spans = {"beds": (EXIT, HOME), "bays": (CALL, ENTRY)}
    return {name: max((peak(own[a], own[b]) for own in stamps), default=0) for name, (a, b) in spans.items()}


def gaps_of(days: list[RecordedDay], usual: float) -> Gaps:
    """A wait for a fixed time or for the surgeon is no turnover: the model has those waits already."""
    gaps, plain = [], []
    for day in days:
        if day.stamps is None:
            continue
        entry, leaving = day.stamps[ENTRY].tolist(), day.stamps[EXIT].tolist()
        cases_of: dict[str, list[int]] = {}
        for j, case in enumerate(day.cases):
            cases_of.setdefault(case.surgeon, []).append(j)
        for before, j in (pair for own in day.lists for pair in pairwise(own.tolist())):
            surgeon = day.cases[j].surgeon
            away = bool(surgeon) and any(leaving[before] < leaving[k] <= entry[j] for k in cases_of[surgeon] if k != j)
            gaps.append(entry[j] - leaving[before])
            plain.append(not away and not isinstance(day.fixed[j], float))
    every, pause = np.array(gaps), max(_PAUSE, 3 * usual)
    short = every <= pause
    # If every gap has another cause, the shortest says most about turnover.
    turnovers = every[short & plain] if gaps and (short & plain).any() else np.sort(every[short])[:1]
    turnover = max(0.0, float(turnovers.mean())) if len(turnovers) else None
    return Gaps(turnover, int((~short).sum()), pause, float((every < -_OVERLAP).mean()) if gaps else 0.0)


def room_days(day: RecordedDay, entry: Floats, leaving: Floats) -> Floats:
    """For each list: when its first patient entered, when its last one left, and the minutes between with a patient."""
    rows = [(entry[own].min(), leaving[own].max(), (leaving[own] - entry[own]).sum()) for own in day.lists]
    return np.array(rows).reshape(-1, 3).T


def managers_figures(
    days: list[RecordedDay], gaps: Gaps, session: tuple[float, float] | None, booked: bool
) -> dict[str, float | None]:
    figures: dict[str, float | None] = dict.fromkeys(
        ("room_day", "utilisation", "turnover", "first_on_time_percent", "first_delay", "session_utilisation")
    ) | dict.fromkeys(("overtime", "overtime_percent", "booking_error", "booking_absolute_error", "as_booked_percent"))
    timed = [(day, day.stamps) for day in days if day.stamps is not None and day.lists]
    if timed:
        first, last, busy = np.hstack([room_days(day, own[ENTRY], own[EXIT]) for day, own in timed])
        figures |= {"room_day": (last - first).mean(), "turnover": gaps.turnover}
        figures["utilisation"] = 100 * busy.sum() / span if (span := (last - first).sum()) else None
        if session:
            firsts = [day.fixed[own[0]] for day, _ in timed for own in day.lists]
            delay = first - [time if isinstance(time, float) else session[0] for time in firsts]
            inside = sum(np.diff(own[ENTRY : EXIT + 1, day.listed].clip(*session), axis=0).sum() for day, own in timed)
            figures |= {"first_on_time_percent": 100 * (delay <= ON_TIME).mean(), "first_delay": delay.clip(0).mean()}
            figures |= {
                "overtime": (last - session[1]).clip(0).mean(),
                "overtime_percent": 100 * (last > session[1]).mean(),
            }
            figures["session_utilisation"] = 100 * inside / (len(first) * (session[1] - session[0]))
    cases = [case for day in days for case in day.cases]
    errors = np.array([c.durations[1] - c.planned[0 if booked else 1] for c in cases if c.planned]) / MINUTE
    if len(errors):
        figures |= {"booking_error": errors.mean(), "booking_absolute_error": abs(errors).mean()}
        figures["as_booked_percent"] = 100 * (abs(errors) <= AS_BOOKED).mean()
    return {name: None if value is None else float(value) for name, value in figures.items()}
