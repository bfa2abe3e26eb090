"""Put a day's plan into words, which the terminal and the printed page share, and lay them out for the terminal.

A patient is called when preparation begins. `risk` is the forecast, if the plan has one: the range in which each case
is likely to enter its room, and each room's chance of overtime.
"""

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
    """One case as the sheet shows it."""

    position: int  # in its room, from 1
    case: str  # its name
    procedure: str
    surgeon: str
    notes: str  # what the list says of it
    shown: dict[str, str]  # the cells of --show, by heading
    remark: str  # what the plan says of it
    times: list[str]  # one for each of the sheet's headings
    begun: bool
    is_marked: bool  # it is an emergency, or new, or has moved
    span: tuple[float, float]  # when it enters and leaves its room, in minutes from midnight


class PrintedRoom(NamedTuple):
    """One room as the sheet shows it, with its cases in order."""

    name: str
    summary: str
    overtime: bool
    lines: list[SheetLine]
    session: tuple[float, float]  # its start and end, in minutes from midnight


class DaySheet:
    """The texts of one plan: its title and summary, its rooms with their cases, and what to say around them."""

    def __init__(self, result: DayPlan) -> None:
        self.result, self.plan, self.risk = result, result._timed, result._risk
        day = self.plan.day
        self.title = f"Operating list for {day_name(result.date)}" if result.date else "Operating list"
        self.headings = ["Call", "Room in", "Room out", "Recovery out"]
        if self.risk:
            self.headings.insert(2, "Likely in")
        self.session = ""  # in words, if all rooms have the same
        if len({(room.start, room.end) for room in day.rooms}) == 1:
            self.session = f"Session {on_the_clock(day.rooms[0].start)} to {on_the_clock(day.rooms[0].end)}."
        self.rooms = [self._room(room_number) for room_number in range(len(day.rooms))]
        overtime = f"{counted(result.overtime, 'minute')} of overtime" if result.overtime else "no overtime"
        self.summary = (
            f"{result.source}: {counted(len(day.cases), 'case')} in {counted(len(day.rooms), 'room')}, with "
            f"{overtime}. At most {counted(result.peak_bays, 'bay')} and {counted(result.peak_beds, 'bed')} in use."
        )
        if math.isfinite(day.now):
            self.summary += f" Planned again at {on_the_clock(day.now)}."

    def _room(self, room_number: int) -> PrintedRoom:
        """Return a room's lines, with a summary of its end, its overtime and, if the rooms differ, its session."""
        plan = self.plan
        room, order = plan.day.rooms[room_number], plan.orders[room_number]
        overtime = round(plan.overtime[room_number])
        summary = f"ends {on_the_clock(plan.room_out[order].max())}"
        if overtime:
            summary += f", {overtime} min overtime"
        if not self.session:
            summary = f"session {on_the_clock(room.start)} to {on_the_clock(room.end)}; {summary}"
        if self.risk:
            summary += f"; chance of overtime {_chance(self.risk.overtime[room_number])}"
        lines = [self._line(position, case_number) for position, case_number in enumerate(order, start=1)]
        return PrintedRoom(room_title(room.name), summary, overtime > 0, lines, (room.start, room.end))

    def _line(self, position: int, case_number: int) -> SheetLine:
        """Return all that the sheet shows of one case, which has this position in its room."""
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
        """Return a case's times as texts, one for each of `headings`.

        An estimate of a time that the list lacks begins with ~. A time that does not apply is empty.
        """
        plan, case = self.plan, self.plan.day.cases[case_number]
        entry_estimated, exit_estimated = self.result._estimated[case_number]
        room_in, room_out = on_the_clock(plan.room_in[case_number]), on_the_clock(plan.room_out[case_number])
        times = [
            "" if case.begun else on_the_clock(plan.call[case_number]),
            f"~{room_in}" if entry_estimated else room_in,
            f"~{room_out}" if exit_estimated else room_out,
            on_the_clock(plan.recovery_out[case_number]) if case.recovery else "",
        ]
        if self.risk:
            ends = dict.fromkeys(on_the_clock(end[case_number]) for end in (self.risk.earliest, self.risk.latest))
            times.insert(2, "" if case.begun else "–".join(ends))
        return times

    def _remark(self, case_number: int) -> str:
        """Return what the plan says of a case: its status if it has begun, or else why it has its place and time."""
        result, case = self.result, self.plan.day.cases[case_number]
        if case.begun:
            return result._status(case_number)
        remarks = []
        if case.urgent:
            remarks.append("EMERGENCY" if case.emergency else "urgent")
        if case.called is not None:
            remarks.append("called")
        if isinstance(case.fixed, str):
            remarks.append(case.fixed)
        elif case.fixed is not None:
            time = on_the_clock(case.fixed)
            remarks.append(f"was fixed at {time}" if case_number in self.plan.late else f"in at {time}")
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
        facts = [caution.fact for caution in self.result._cautions]
        rooms = self.plan.day.rooms
        if doubted := [room_title(room.name) for room in rooms if room.name in self.result._doubted]:
            where = "" if len(doubted) == len(rooms) else f" in {listed(doubted, len(doubted))}"
            facts.append(f"The likely times{where} are only a rough guide.")
        return facts

    def news(self, with_reasons: bool = False) -> list[str]:
        """Return sentences on the cases that were left out, were given a room, or differ from the previous plan.

        The status of a case that was left out is given only `with_reasons`, as it may be confidential.
        """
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
            how_many = counted(moved, "case") if moved else "no case"
            and_new = f", {new} new" if new else ""
            found.append(f"Since the previous plan: {how_many} moved{and_new}.")
        return found

    def as_text(self, room: PrintedRoom) -> Iterator[str]:
        """Yield the lines of a room's list for the terminal.

        What a case is goes under its times, as 80 columns cannot hold both. A name too long for its column gets lines
        of its own.
        """
        columns = zip(self.headings, *(line.times for line in room.lines), strict=True)
        time_widths = [max(map(len, column)) for column in columns]
        indent = " " * len(f"{len(room.lines)}{_GAP}")
        space_for_name = _TERMINAL_WIDTH - len(indent) - sum(len(_GAP) + width for width in time_widths)
        name_widths = [cell_len(name) for name in ("Case", *(line.case for line in room.lines))]
        name_width = max((width for width in name_widths if width <= space_for_name), default=len("Case"))

        def row(position: str, name: str, times: list[str]) -> str:
            """Return one line of the table, with each cell padded to its column."""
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
        """The sentences that explain the headings and marks which this sheet uses."""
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
    """Return the terminal's lines for a case's procedure, surgeon, shown cells, notes and remark.

    They share one line if they fit it. Otherwise each begins a line.
    """
    labelled = [("Surgeon", line.surgeon), *line.shown.items(), ("Notes", line.notes), ("Plan", line.remark)]
    details = [line.procedure] if line.procedure else []
    details += [f"{label}: {text}" for label, text in labelled if text]
    together = _wrapped(" | ".join(details), indent)
    if len(together) <= 1:
        return together
    return [text for detail in details for text in _wrapped(detail, indent)]


def _wrapped(text: str, indent: str) -> list[str]:
    """Return a text as indented lines of the terminal's width, broken only at spaces.

    `textwrap` would count a Chinese character, which fills two columns, as one.
    """
    lines: list[str] = []
    for word in text.split():
        if lines and cell_len(f"{lines[-1]} {word}") <= _TERMINAL_WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(indent + word)
    return lines


def _chance(share: float) -> str:
    """Return a chance as a percentage, but never 0% or 100%, since draws from a history prove nothing certain."""
    if share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def day_name(date: str) -> str:
    """Return an ISO date in words, as "Monday 2 March 2026", a number as "day 3", and any other text as it is."""
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", date):
        return f"day {date}" if date.isdecimal() else date
    try:
        day = datetime.date.fromisoformat(date)
    except ValueError:
        return date
    return f"{day:%A} {day.day} {day:%B %Y}"
