"""The timetable of a study in the suite, and what its report keeps of each day.

An order that was tried has a `plan`, on the durations that were sequenced, and a `run`, on the actual ones. `called` is
how the plan's own calls of the patients turn out. Times are minutes from midnight.
"""

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.hospital.line import DayView
from nwfs_lab.hospital.records import clock_time
from nwfs_lab.hospital.review.scoring import Tried, times_of
from nwfs_lab.hospital.review.study_days import StudyDay
from nwfs_lab.support import Floats

TIMES = ("call", "room_in", "room_out", "recovery_out")


def rows_of(day: StudyDay, tried: Tried) -> dict[str, Any]:
    """Return one day's part of the timetable, by column, with its cases room by room in the planned order.

    The four times are on the durations that were sequenced, and the flow time and the waiting on the actual ones.
    """
    order = tried.plan.sequence
    rooms = day.recorded.rooms.values()
    firsts = np.repeat([room.start for room in rooms], list(map(len, rooms)))  # the number of each room's first case
    times = times_of(day, tried.plan)
    cases = [day.cases[j] for j in order]
    waiting = blocked = np.full(len(order), np.nan)
    if tried.called:
        # A list with no plan stands in the planned day with its actual durations, so it has no calls to miss.
        known = np.where(day.has_plan[order], 1.0, np.nan)
        waiting = tried.called.waiting[order] * known
        blocked = tried.called.blocked[order] * known
    return {
        "day": [day.name] * len(order),
        "room": [case.room for case in cases],
        "position": np.arange(len(order)) - firsts + 1,
        "case": [case.name for case in cases],
        "recorded_position": order - firsts + 1,
        **{f"{name}_minute": minutes[order] for name, minutes in zip(TIMES, times, strict=True)},
        "flow_time": (tried.run.recovery_out - day.start)[order],
        "waiting": waiting,
        "called_blocked": blocked,
        "list": np.where(day.movable[order], "day", "kept"),
    }


def timetable(parts: dict[tuple[str, str], list[dict[str, Any]]], has_clock: bool) -> pd.DataFrame:
    """Join the days' parts, by heuristic and basis, into one table. With a clock, add each time as HH:MM too."""
    frames = []
    for (heuristic, basis), days in parts.items():
        columns: dict[str, Any] = {}
        for name, first in days[0].items():
            cells = [day[name] for day in days]
            columns[name] = list(chain.from_iterable(cells)) if isinstance(first, list) else np.concatenate(cells)
        frames.append(pd.DataFrame({"heuristic": heuristic, "basis": basis, **columns}))
    table = pd.concat(frames, ignore_index=True).round(3)
    if has_clock:
        for name in TIMES:
            minutes = table[f"{name}_minute"]
            texts = {minute: clock_time(minute) for minute in minutes.unique()}
            table.insert(table.columns.get_loc("call_minute"), name, minutes.map(texts))
    return table


def view(day: StudyDay, recorded: Floats, proposed: Floats) -> DayView:
    """Return what a day's picture is drawn from: its rooms, and its times and mean flow time in both orders.

    No case is named: a bar shows its recorded position.
    """
    return {
        "rooms": {name: len(cases) for name, cases in day.recorded.rooms.items()},
        "sessions": day.recorded.hours,
        "recorded": recorded.round(2).tolist(),
        "proposed": proposed.round(2).tolist(),
        "apft": [float((times[-1] - day.start).mean()) for times in (recorded, proposed)],
    }
