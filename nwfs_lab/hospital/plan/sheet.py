"""A plan in the words that the terminal and the page share."""

import datetime
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from rich.cells import cell_len

from nwfs_lab.hospital.plan.result import DayPlan
from nwfs_lab.hospital.records import DAY_MINUTES, on_the_clock, room_title
from nwfs_lab.support import counted, listed

_TERMINAL_WIDTH = 80
_GAP = "  "  # between the terminal's columns


class SheetLine(NamedTuple):
    position: int
    case: str
    procedure: str
    surgeon: str
    notes: str  # the list's
    shown: dict[str, str]  # the cells of --show, by heading
    remark: str  # the plan's
    times: list[str]
    begun: bool
    is_marked: bool  # it is an emergency, or new, or has moved
    span: tuple[float, float]  # in the room


class PrintedRoom(NamedTuple):
    name: str
    summary: str
    overtime: bool
    lines: list[SheetLine]
    session: tuple[float, float]


class DaySheet:
    def __init__(self, result: DayPlan) -> None:
        self.result, self.plan, self.risk = result, result._timed, result._risk
        day = self.plan.day
        self.title = "Operating list" + (f" for {day_name(result.date)}" if result.date else "")
        self.headings = ["Call", "Room in", *["Likely in"] * bool(self.risk), "Room out", "Recovery out"]
        self.session = ""  # in words, if all rooms have the same
        if len({(room.start, room.end) for room in day.rooms}) == 1:
            self.session = f"Session {on_the_clock(day.rooms[0].start)} to {on_the_clock(day.rooms[0].end)}."
        self.rooms = [self._room(room_number) for room_number in range(len(day.rooms))]
        overtime = f"{counted(result.overtime, 'minute')} of overtime" if result.overtime else "no overtime"
        self.summary = (
            f"{result.source}: {counted(len(day.cases), 'case')} in {counted(len(day.rooms), 'room')}, with "
            f"{overtime}. At most {counted(result.peak_bays, 'bay')} and {counted(result.peak_beds, 'bed')} in use."
        ) + (f" Planned again at {on_the_clock(day.now)}." if math.isfinite(day.now) else "")

    def _room(self, room_number: int) -> PrintedRoom:
        plan = self.plan
        room, order, overtime = plan.day.rooms[room_number], plan.orders[room_number], round(plan.overtime[room_number])
        summary = f"ends {on_the_clock(plan.room_out[order].max())}" + f", {overtime} min overtime" * bool(overtime)
        if not self.session:
            summary = f"session {on_the_clock(room.start)} to {on_the_clock(room.end)}; {summary}"
        if self.risk:
            summary += f"; chance of overtime {_chance(self.risk.overtime[room_number])}"
        lines = [self._line(position, case_number) for position, case_number in enumerate(order, start=1)]
        return PrintedRoom(room_title(room.name), summary, overtime > 0, lines, (room.start, room.end))

    def _line(self, position: int, case_number: int) -> SheetLine:
        plan, case = self.plan, self.plan.day.cases[case_number]
        return SheetLine(
            position=position,
            case=case.name,
            procedure=self.result._procedures[case_number],
            surgeon=case.surgeon,
            notes=case.notes,
            shown=self.result._shown[case_number],
            remark=self._remark(case_number),
            times=self._times(case_number),
            begun=case.begun,
            is_marked=(case.emergency and not case.begun) or case_number in (self.result._changes or {}),
            span=(plan.room_in[case_number], plan.room_out[case_number]),
        )

    def _times(self, case_number: int) -> list[str]:
        """One for each of `headings`."""
        plan, case = self.plan, self.plan.day.cases[case_number]
        entry_estimated, exit_estimated = self.result._estimated[case_number]
        times = [
            "" if case.begun else on_the_clock(plan.call[case_number]),
            "~" * entry_estimated + on_the_clock(plan.room_in[case_number]),
            "~" * exit_estimated + on_the_clock(plan.room_out[case_number]),
            on_the_clock(plan.recovery_out[case_number]) if case.recovery else "",
        ]
        if self.risk:
            ends = dict.fromkeys(on_the_clock(end[case_number]) for end in (self.risk.earliest, self.risk.latest))
            times.insert(2, "" if case.begun else "–".join(ends))
        return times

    def _remark(self, case_number: int) -> str:
        result, case = self.result, self.plan.day.cases[case_number]
        if case.begun:
            return result._status(case_number)
        remarks = ["EMERGENCY" if case.emergency else "urgent"] * case.urgent + ["called"] * (case.called is not None)
        if case.fixed is not None:
            missed = "was fixed" if case_number in self.plan.late else "in"
            remarks.append(case.fixed if isinstance(case.fixed, str) else f"{missed} at {on_the_clock(case.fixed)}")
        if case.name in result.assigned:
            remarks.append("room assigned")
        if change := (result._changes or {}).get(case_number):
            remarks.append(str(change))
        elif minutes := result.delayed.get(case.name):
            remarks.append(f"delayed {minutes} min")
        if self.plan.held[case_number] > 0:
            remarks.append("timed for a bed")
        return ", ".join(remarks)

    @property
    def cautions(self) -> list[str]:
        """What those in the rooms should know of the day, without the advice that is meant for the planner."""
        facts, rooms = [caution.fact for caution in self.result._cautions], self.plan.day.rooms
        if doubted := [room_title(room.name) for room in rooms if room.name in self.result._doubted]:
            where = "" if len(doubted) == len(rooms) else f" in {listed(doubted, len(doubted))}"
            facts.append(f"The likely times{where} are only a rough guide.")
        return facts

    def news(self, with_reasons: bool = False) -> list[str]:
        """Return what differs from the list and the previous plan. A reason for a cancellation may be confidential."""
        result, found = self.result, []
        if left_out := result.left_out:
            reasons = listed((f"{name} ({status})" for name, status in left_out.items()), len(left_out))
            names = listed(left_out, len(left_out))
            found.append(f"Left out: {reasons}." if with_reasons else f"Left out as cancelled or postponed: {names}.")
        if assigned := [f"{name} to {room_title(room)}" for name, room in result.assigned.items()]:
            found.append(f"Assigned: {listed(assigned, len(assigned))}.")
        if result._changes is not None:
            new = sum(change.previous is None for change in result._changes.values())
            moved = len(result._changes) - new
            found.append(
                f"Since the previous plan: {counted(moved, 'case') if moved else 'no case'} moved"
                + f", {new} new" * bool(new)
                + "."
            )
        return found

    def as_text(self, room: PrintedRoom) -> Iterator[str]:
        """A room's list for the terminal. What a case is goes under its times, as 80 columns cannot hold both."""
        columns = zip(self.headings, *(line.times for line in room.lines), strict=True)
        time_widths = [max(map(len, column)) for column in columns]
        indent = " " * len(f"{len(room.lines)}{_GAP}")
        space_for_name = _TERMINAL_WIDTH - len(indent) - sum(len(_GAP) + width for width in time_widths)
        name_widths = [cell_len(name) for name in ("Case", *(line.case for line in room.lines))]
        name_width = max((width for width in name_widths if width <= space_for_name), default=len("Case"))

        def row(position: str, name: str, times: list[str]) -> str:
            cells = [time.rjust(width) for time, width in zip(times, time_widths, strict=True)]
            start = position.ljust(len(indent)) + name + " " * (name_width - cell_len(name))
            return _GAP.join([start, *cells]).rstrip()

        heading = row("#", "Case", self.headings)
        yield heading
        yield "─" * len(heading)
        for line in room.lines:
            if cell_len(line.case) <= name_width:
                yield row(str(line.position), line.case, line.times)
            else:
                first, *rest = _wrapped(line.case, indent)
                yield str(line.position).ljust(len(indent)) + first.lstrip()
                yield from rest
                yield row("", "", line.times)
            yield from _details(line, indent)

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
            "+1 is the next day.": last >= DAY_MINUTES,
            "-1 is the day before.": plan.call.min() < 0,
            "~ marks an estimate of a time that the list lacks.": any(map(any, self.result._estimated)),
        }
        return " ".join(text for text, needed in marks.items() if needed)


def _details(line: SheetLine, indent: str) -> list[str]:
    """On one line if they fit it. Else each begins a line."""
    labelled = [("Surgeon", line.surgeon), *line.shown.items(), ("Notes", line.notes), ("Plan", line.remark)]
    details = [line.procedure] if line.procedure else []
    details += [f"{label}: {text}" for label, text in labelled if text]
    together = _wrapped(" | ".join(details), indent)
    if len(together) <= 1:
        return together
    return [text for detail in details for text in _wrapped(detail, indent)]


def _wrapped(text: str, indent: str) -> list[str]:
    """Broken only at spaces. `textwrap` would count a Chinese character, which fills two columns, as one."""
    lines: list[str] = []
    for word in text.split():
        if lines and cell_len(f"{lines[-1]} {word}") <= _TERMINAL_WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(indent + word)
    return lines


def _chance(share: float) -> str:
    """Draws from a history prove nothing certain."""
    if share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def day_name(date: str) -> str:
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", date):
        return f"day {date}" if date.isdecimal() else date
    try:
        day = datetime.date.fromisoformat(date)
    except ValueError:
        return date
    return f"{day:%A} {day.day} {day:%B %Y}"
