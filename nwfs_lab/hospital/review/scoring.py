"""What an order of a day's cases gains and costs, on their actual durations.

A `Timekeeper` turns each room's order into a plan: a timetable in which each patient is called just in time. A case's
head start is the time that it spends in an anaesthetic room, which the model takes off its time in the room.
"""

import math
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.line import NOTICED
from nwfs_lab.hospital.review.managers import room_days
from nwfs_lab.hospital.review.study_days import StudyDay
from nwfs_lab.hospital.suite import PlayedDay, SuitePlan, peak, replay
from nwfs_lab.hospital.suite.scheduler import Timekeeper
from nwfs_lab.support import Floats


class Tried(NamedTuple):
    """One order of a day, as it was planned and as it turns out."""

    plan: SuitePlan  # on the durations that were sequenced
    run: SuitePlan  # the same orders on the actual durations, with calls that follow the day
    called: PlayedDay | None  # the plan's own calls on the actual durations; None with no planned durations


def tried(plan: SuitePlan, actual: Timekeeper, planned: bool) -> Tried:
    """Return how a plan turns out on the actual durations. Unless it was `planned`, it was made on those already."""
    if not planned:
        return Tried(plan, plan, None)
    return Tried(plan, actual.in_order(plan.orders), replay(plan, actual.day.durations))


def history(actual: Timekeeper, planned: Timekeeper | None) -> Tried:
    """Return how the recorded order turns out, and with planned durations also how it does under their calls."""
    run = actual.in_order(actual.day.listed)
    called = replay(planned.in_order(planned.day.listed), actual.day.durations) if planned else None
    return Tried(run, run, called)


def times_of(day: StudyDay, plan: SuitePlan) -> Floats:
    """Return four rows by case: the call, entering the room, leaving it, and leaving recovery.

    They are as a log would have them, in which a case enters when it reaches the anaesthetic room.
    """
    return np.array([plan.call - day.head_start, plan.room_in - day.head_start, plan.room_out, plan.recovery_out])


def score(day: StudyDay, order: Tried) -> dict[str, float]:
    """Return an order's figures for one day, by their columns in the study's `daily` table.

    Flow time ("apft"), blocking and waiting are minutes a case. The room's day ("makespan") and overtime are minutes a
    room. The figures under planned calls are there only if some case had a plan.
    """
    run = order.run
    first, last, busy = room_days(day.lists.values(), run.room_in - day.head_start, run.room_out)
    opens = [day.start[members[0]] for members in day.lists.values()]
    span = (last - np.minimum(first, opens)).sum()
    closes = [day.recorded.hours[room].end for room in day.lists if day.recorded.hours]
    row = {
        "cases": len(day.cases),
        "rooms": len(day.recorded.rooms),
        "apft": (run.recovery_out - day.start).mean(),
        "makespan": span / len(last) if len(last) else math.nan,
        "utilisation": 100 * busy.sum() / span if span else math.nan,
        "blocked": run.held.mean(),
        "overtime": (last - closes).clip(0).mean() if closes else math.nan,
        "peak_recovery": peak(run.room_out, run.recovery_out),
    }
    called = order.called
    known = day.has_plan & day.recorded.listed & ~day.unmodelled
    if called and known.any():
        row["waiting"] = called.waiting[known].mean()
        row["called_blocked"] = called.blocked[known].mean()
        row["waited_percent"] = 100 * (called.waiting[known] > NOTICED).mean()
        row["called_apft"] = (called.recovery_out - day.start).mean()
    return row
