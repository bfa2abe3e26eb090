"""A suite's timetable, and what its report keeps of each day."""

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.hospital.records import clock_time
from nwfs_lab.hospital.review.scoring import Tried, times_of
from nwfs_lab.hospital.review.study_days import StudyDay
from nwfs_lab.support import Floats

TIMES = ("call", "room_in", "room_out", "recovery_out")


def rows_of(day: StudyDay, tried: Tried) -> dict[str, Any]:
    """A day's part of the timetable, by column, on the durations that were sequenced."""
    order = tried.plan.sequence
    rooms = day.recorded.rooms.values()
    firsts = np.repeat([room.start for room in rooms], list(map(len, rooms)))
    times = times_of(day, tried.plan)
    cases, unknown = [day.cases[j] for j in order], np.full(len(order), np.nan)
    # A list with no plan stands in the planned day with its actual durations, so it has no calls to miss.
    known = np.where(day.has_plan[order], 1.0, np.nan)
    return {
        "day": [day.name] * len(order),
        "room": [case.room for case in cases],
        "position": np.arange(len(order)) - firsts + 1,
        "case": [case.name for case in cases],
        "recorded_position": order - firsts + 1,
        **{f"{name}_minute": minutes[order] for name, minutes in zip(TIMES, times, strict=True)},
        "flow_time": (tried.run.recovery_out - day.start)[order],
        "waiting": tried.called.waiting[order] * known if tried.called else unknown,
        "called_blocked": tried.called.blocked[order] * known if tried.called else unknown,
        "list": np.where(day.movable[order], "day", "kept"),
    }


def timetable(parts: dict[tuple[str, str], list[dict[str, Any]]], has_clock: bool) -> pd.DataFrame:
    frames = []
    for (heuristic, basis), days in parts.items():
        columns: dict[str, Any] = {}
        for name, first in days[0].items():
            cells = [day[name] for day in days]
            columns[name] = list(chain.from_iterable(cells)) if isinstance(first, list) else np.concatenate(cells)
        frames.append(pd.DataFrame({"heuristic": heuristic, "basis": basis, **columns}))
    table = pd.concat(frames, ignore_index=True).round(3)
    for name in TIMES if has_clock else ():
        minutes = table[f"{name}_minute"]
        texts = {minute: clock_time(minute) for minute in minutes.unique()}
        table.insert(table.columns.get_loc("call_minute"), name, minutes.map(texts))
    return table


def view(day: StudyDay, recorded: Floats, proposed: Floats) -> dict[str, Any]:
    """No case is named: a bar shows its recorded position."""
    return {
        "rooms": {name: len(cases) for name, cases in day.recorded.rooms.items()},
        "sessions": day.recorded.hours,
        "recorded": recorded.round(2).tolist(),
        "proposed": proposed.round(2).tolist(),
        "apft": [float((times[-1] - day.start).mean()) for times in (recorded, proposed)],
    }
