"""What an order gains and costs on a day's actual durations."""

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
    plan: SuitePlan  # on the durations that were sequenced
    run: SuitePlan  # the same orders on the actual durations, with calls that follow the day
    called: PlayedDay | None  # the plan's own calls on the actual durations


def tried(plan: SuitePlan, actual: Timekeeper, planned: bool) -> Tried:
    if not planned:
        return Tried(plan, plan, None)
    return Tried(plan, actual.in_order(plan.orders), replay(plan, actual.day.durations))


def history(actual: Timekeeper, planned: Timekeeper | None) -> Tried:
    run = actual.in_order(actual.day.listed)
    called = replay(planned.in_order(planned.day.listed), actual.day.durations) if planned else None
    return Tried(run, run, called)


def times_of(day: StudyDay, plan: SuitePlan) -> Floats:
    """As a log would have them, in which a case enters when it reaches the anaesthetic room."""
    return np.array([plan.call - day.head_start, plan.room_in - day.head_start, plan.room_out, plan.recovery_out])


def score(day: StudyDay, order: Tried) -> dict[str, float]:
    """Flow time, blocking and waiting are minutes a case; the room's day and overtime are minutes a room."""
    run = order.run
    first, last, busy = room_days(day.lists.values(), run.room_in - day.head_start, run.room_out)
    span = (last - np.minimum(first, [day.start[members[0]] for members in day.lists.values()])).sum()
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
    called, known = order.called, day.has_plan & day.recorded.listed & ~day.unmodelled
    if called and known.any():
        row["waiting"], row["called_blocked"] = called.waiting[known].mean(), called.blocked[known].mean()
        row["waited_percent"] = 100 * (called.waiting[known] > NOTICED).mean()
        row["called_apft"] = (called.recovery_out - day.start).mean()
    return row
