"""A plan in the words that the terminal and the page share."""

import datetime
import math
import re
from typing import NamedTuple

from nwfs_lab.hospital.plan.result import PLANNED, DayPlan
from nwfs_lab.hospital.plan.times import DAY, on_the_clock
from nwfs_lab.support import counted


class Line(NamedTuple):
    position: int
    case: str
    about: str
    remark: str
    times: list[str]
    begun: bool
    span: tuple[float, float]  # in the room


class RoomList(NamedTuple):
    name: str
    summary: str
    overtime: bool
    lines: list[Line]


class Sheet:
    def __init__(self, result: DayPlan) -> None:
        self.result, self.plan, self.risk = result, result._timed, result._risk
        day = self.plan.day
        self.title = "Operating list" + (f" for {_day_name(result.date)}" if result.date else "")
        self.headings = ["Call", "Room in", *["Likely in"] * bool(self.risk), "Room out", "Recovery out"]
        self.rooms = [self._room(at) for at in range(len(day.rooms))]
        overtime = f"{counted(result.overtime, 'minute')} of overtime" if result.overtime else "no overtime"
        self.summary = (
            f"{result.source}: {counted(len(day.cases), 'case')} in {counted(len(day.rooms), 'room')}, with "
            f"{overtime}. At most {counted(result.peak_bays, 'bay')} and {counted(result.peak_beds, 'bed')} in use."
        ) + (f" Planned again at {on_the_clock(day.now)}." if math.isfinite(day.now) else "")

    def _room(self, at: int) -> RoomList:
        plan, order = self.plan, self.plan.orders[at]
        name, overtime = plan.day.rooms[at].name, round(plan.overtime[at])
        summary = f"ends {on_the_clock(plan.room_out[order].max())}" + f", {overtime} min overtime" * bool(overtime)
        if self.risk:
            summary += f"; chance of overtime {_chance(self.risk.overtime[at])}"
        lines = [self._line(position, j) for position, j in enumerate(order, start=1)]
        return RoomList(
            f"Room {name}".strip() if len(name) < 3 or name.isdecimal() else name, summary, overtime > 0, lines
        )

    def _line(self, position: int, j: int) -> Line:
        plan, case, status = self.plan, self.plan.day.cases[j], self.result._status(j)
        call, *times = (on_the_clock(own[j]) for own in (plan.call, plan.room_in, plan.room_out, plan.recovery_out))
        for at, estimated in enumerate(self.result._estimated[j]):
            times[at] = "~" * estimated + times[at]
        if self.risk:
            ends = dict.fromkeys(on_the_clock(own[j]) for own in (self.risk.earliest, self.risk.latest))
            times.insert(1, "" if case.begun else "–".join(ends))
        if not case.recovery:
            times[-1] = ""
        fixed = case.fixed if case.fixed is None or isinstance(case.fixed, str) else f"in at {on_the_clock(case.fixed)}"
        remark = (
            status
            if status != PLANNED
            else ", ".join(filter(None, (fixed, "timed for a bed" * bool(plan.held[j] > 0))))
        )
        about = ", ".join(filter(None, (self.result._procedures[j], case.surgeon)))
        span = plan.room_in[j], plan.room_out[j]
        return Line(position, case.name, about, remark, ["" if case.begun else call, *times], case.begun, span)

    @property
    def legend(self) -> str:
        plan, risk = self.plan, self.risk
        last = max(plan.recovery_out.max(), risk.latest.max() if risk else 0)
        marks = {
            "Call is when preparation begins.": True,
            "Likely in: the patient enters the room in this range on 8 days of 10.": bool(risk),
            "Timed for a bed: it starts later, so that a bed is free at its end.": any(
                line.remark.endswith("bed") for room in self.rooms for line in room.lines
            ),
            "+1 is the next day.": last >= DAY,
            "-1 is the day before.": plan.call.min() < 0,
            "~ marks an estimate of a time that the list lacks.": any(map(any, self.result._estimated)),
        }
        return " ".join(text for text, needed in marks.items() if needed)


def _chance(share: float) -> str:
    """Draws from a history prove nothing certain."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def _day_name(date: str) -> str:
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", date):
        return f"day {date}" if date.isdecimal() else date
    try:
        day = datetime.date.fromisoformat(date)
    except ValueError:
        return date
    return f"{day:%A} {day.day} {day:%B %Y}"
