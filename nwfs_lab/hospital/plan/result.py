"""`DayPlan`, the public result of planning an operating day, which gives its plan as tables and plain data."""

from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.hospital.plan.chances import Chances
from nwfs_lab.hospital.plan.plan_warnings import Caution
from nwfs_lab.hospital.plan.reordering import Reordering
from nwfs_lab.hospital.plan.replanning import Change
from nwfs_lab.hospital.records import CaseList, running
from nwfs_lab.hospital.suite import peak
from nwfs_lab.hospital.suite.scheduler import Scheduled
from nwfs_lab.support import counted
from nwfs_lab.tables import key

PLANNED, CALLED, UNDER_WAY, DONE = "planned", "called", "under way", "done"


class DayPlan:
    """What `plan_day` returns. Its times are HH:MM, and run on past 24:00. The constructor is the framework's own.

    Attributes:
        warnings: Sentences on what to check before the plan is used.
        assumptions: Sentences on the settings, the durations and where each came from.
        proved: Whether it is proved that no better plan exists, of those that keep the orders which were to be kept.
        moved: The names of the cases that changed places for a better plan, and not for urgency or a fixed place.
        gain: The minutes that those moves gain, added over the times at which all patients leave recovery.
        left_out: The status of each case that gets no slot, by its name.
        assigned: The room of each case whose room the plan chose.
        delayed: The minutes that each case lost to those that were put ahead of it.
        record: A sentence on how the forecasts fared on the history's own days, or None.
        date: The day that was planned, or None if the list names none.
        source: What the list is called.
    """

    def __init__(
        self,
        listed: CaseList,
        found: Scheduled,
        chances: Chances | None,
        changes: dict[int, Change] | None,
        reordering: Reordering,
        cautions: list[Caution],
        warnings: list[str],
        assumptions: list[str],
    ) -> None:
        timed = found.plan
        self._changes = changes  # by case, against the previous plan; None if there is none
        self.proved = timed.optimal
        self.moved, self.gain = reordering.moved, reordering.gain
        self.left_out = dict(listed.left_out)
        self.assigned = {
            case.name: case.room
            for case, given in zip(timed.day.cases, listed.cases, strict=True)
            if given.allowed_rooms
        }
        self.delayed = {
            case.name: round(minutes) for case, minutes in zip(timed.day.cases, found.delays, strict=True) if minutes
        }
        self.source = listed.source
        self.date = None if listed.date is None else str(listed.date)
        self.warnings, self.assumptions = warnings, assumptions
        self._timed = timed
        self._risk = chances.risk if chances else None  # the forecast's ranges of starts and chances of overtime
        self._procedures = [case.procedure for case in listed.cases]
        self._shown = listed.shown  # by case: its cells of --show, by heading
        self._cautions = cautions
        self._about_names = listed.about_printed_names()  # warnings that hold only if a page is written
        self._doubted = chances.doubted if chances else set()  # the rooms whose ranges are only a rough guide
        self.record = chances.record if chances else None
        # By case: whether it entered, and left, at a time that the list lacks.
        pairs = zip(listed.cases, timed.day.cases, strict=True)
        self._estimated = [
            (given.entered != completed.entered, given.left != completed.left) for given, completed in pairs
        ]

    def __repr__(self) -> str:
        day = self._timed.day
        return f"<DayPlan: {counted(len(day.cases), 'case')} in {counted(len(day.rooms), 'room')}>"

    def _status(self, number: int) -> str:
        """Return whether the case with this number is done, under way, called or only planned, in those words."""
        case = self._timed.day.cases[number]
        if case.left is not None:
            return DONE
        if case.begun:
            return UNDER_WAY
        return PLANNED if case.called is None else CALLED

    def _case_rows(self) -> list[dict[str, Any]]:
        """Return the rows of `timetable` as dicts: one for each case, room after room in the planned order."""
        plan, risk = self._timed, self._risk
        times = {name: getattr(plan, name) for name in ("call", "room_in", "room_out", "recovery_out")}
        if risk:
            times |= {"room_in_from": risk.earliest, "room_in_to": risk.latest}
        has_begun = any(case.begun or case.called is not None for case in plan.day.cases)
        has_notes = any(case.notes for case in plan.day.cases)
        rows = []
        for room, order in zip(plan.day.rooms, plan.orders, strict=True):
            for position, j in enumerate(order, start=1):
                row = {"case": plan.day.cases[j].name, "room": room.name, "position": position}
                row |= {name: running(minutes[j]) for name, minutes in times.items()}
                if has_begun:
                    row["status"] = self._status(j)
                if self.assigned:
                    row["assigned"] = row["case"] in self.assigned
                if self._changes is not None:
                    row["change"] = str(self._changes.get(j, ""))
                if has_notes:
                    row["notes"] = plan.day.cases[j].notes
                for heading, text in self._shown[j].items():
                    is_taken = key(heading) in map(key, row)
                    row[f"{heading} in the list" if is_taken else heading] = text
                rows.append(row)
        return rows

    def _room_rows(self) -> list[dict[str, Any]]:
        """Return the rows of `rooms` as dicts, one for each room."""
        plan = self._timed
        return [
            {
                "room": room.name,
                "cases": len(order),
                "first_in": running(plan.room_in[order].min()),
                "last_out": running(plan.room_out[order].max()),
                "overtime": round(overtime),
                "overtime_chance": float(self._risk.overtime[room_number]) if self._risk else None,
                "turnover": round(plan.day.turnovers[room_number]),
                "session_start": running(room.start),
                "session_end": running(room.end),
            }
            for room_number, (room, order, overtime) in enumerate(
                zip(plan.day.rooms, plan.orders, plan.overtime, strict=True)
            )
        ]

    @property
    def timetable(self) -> pd.DataFrame:
        """A row a case: `case`, `room`, `position`, `call`, `room_in`, `room_out` and `recovery_out`.

        A history adds `room_in_from` and `room_in_to`, begun or called cases `status`, open rooms `assigned`, and a
        previous plan `change`. Last come the list's `notes`, and the columns of `show`.
        """
        return pd.DataFrame(self._case_rows())

    @property
    def rooms(self) -> pd.DataFrame:
        """A row a room: its cases, first entry, last exit, session, `turnover`, `overtime` and `overtime_chance`."""
        return pd.DataFrame(self._room_rows())

    @property
    def overtime(self) -> int:
        """The minutes beyond the sessions, over all rooms."""
        return round(self._timed.overtime.sum())

    @property
    def peak_beds(self) -> int:
        """The most patients in recovery at once."""
        return peak(self._timed.room_out, self._timed.recovery_out)

    @property
    def peak_bays(self) -> int:
        """The most patients in holding at once."""
        return peak(self._timed.call, self._timed.room_in)

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as plain data, as `nwfs-lab plan --json` prints it."""
        day = self._timed.day
        first_start = min(room.start for room in day.rooms)
        last_end = max(room.end for room in day.rooms)
        return {
            "warnings": self.warnings,
            "assumptions": self.assumptions,
            "record": self.record,
            "date": self.date,
            "session": [running(first_start), running(last_end)],
            "now": running(day.now) if np.isfinite(day.now) else None,
            "turnover": round(day.turnovers.mean()),
            "surgeon_overlap": day.surgeon_overlap,
            "bays": day.bays,
            "beds": day.beds,
            "peak_bays": self.peak_bays,
            "peak_beds": self.peak_beds,
            "overtime": self.overtime,
            "proved": self.proved,
            "moved": self.moved,
            "gain": self.gain,
            "left_out": self.left_out,
            "assigned": self.assigned,
            "delayed": self.delayed,
            "rooms": self._room_rows(),
            "timetable": self._case_rows(),
        }
