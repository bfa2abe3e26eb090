"""A log's days in the suite. Each is made from its own rows alone, so a later day cannot change an earlier one."""

import math
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.hospital.records.case import NEXT, UNKNOWN, Case
from nwfs_lab.hospital.records.hours import DAY_MINUTES, Hours, fixed_place
from nwfs_lab.hospital.records.log import Day, RoomList, Visit
from nwfs_lab.hospital.records.parsing.sessions import Sessions
from nwfs_lab.support import Floats, Ints, refusal
from nwfs_lab.tables.dates import DAY, MINUTE

Mask = NDArray[np.bool_]
CALL, ENTRY, EXIT, HOME = range(4)


@dataclass
class RecordedDay:
    """Its cases go room by room, in the recorded order, and the arrays by case. Times are minutes from midnight."""

    date: Day
    rows: list[int]  # in the log
    stamps: Floats | None  # CALL, ENTRY, EXIT and HOME
    listed: Mask  # in the room's list, and not a case of the night or one called in outside the session
    in_session: Mask  # listed, and not carried past the session's end
    start: Floats  # of its list, from which its flow time runs
    cases: list[Case] = field(default_factory=list)  # with their actual durations
    rooms: dict[str, range] = field(default_factory=dict)
    lists: dict[str, Ints] = field(default_factory=dict)  # of each room that has one, its cases
    hours: dict[str, Hours] = field(default_factory=dict)  # of those rooms, if sessions were given
    breaks: dict[str, tuple[Hours, ...]] = field(default_factory=dict)  # between their sessions
    incomplete: set[str] = field(default_factory=set)  # rooms in whose list a case could not be read

    @property
    def name(self) -> str:
        return str(self.date)


def recorded_days(lines: list[RoomList], sessions: Sessions, call_in: float | None) -> list[RecordedDay]:
    """`lines` are in three stages.

    A case that enters after its session was called in, if the room stood empty for over `call_in` minutes before it.
    With None, the sessions take no case off a list.
    """
    days = []
    for _, same_day in groupby(lines, key=lambda line: line.day):
        by_room = sorted(same_day, key=lambda line: (len(line.room), line.room))
        days.append(_recorded_day(by_room, sessions, call_in))
    return days


def _recorded_day(lines: list[RoomList], sessions: Sessions, call_in: float | None) -> RecordedDay:
    rows = [visit.line for line in lines for visit in line.cases]
    count = len(rows)
    day = RecordedDay(lines[0].day, rows, _stamps(lines), np.ones(count, bool), np.ones(count, bool), np.zeros(count))
    for room, of_room in groupby(lines, key=lambda line: line.room):
        room_lines, first = list(of_room), len(day.cases)
        main = max((line for line in room_lines if not line.night), key=lambda line: len(line.cases), default=None)
        hours = sessions.of(room, day.date) if main else None
        for line in room_lines:
            numbers = range(len(day.cases), len(day.cases) + len(line.cases))
            if day.stamps is None:
                day.start[numbers] = hours.start if hours else 0.0
            else:
                _place(day, day.stamps, numbers, line is main, None if call_in is None else hours, call_in or 0.0)
            visits = dict(zip(numbers, line.cases, strict=True))
            booked = {j for j, visit in visits.items() if day.listed[j] and not visit.urgent}
            day.cases += [_case(day, j, visit, sessions, len(booked) * (j in booked)) for j, visit in visits.items()]
        if main and main.lost_rows:
            day.incomplete.add(room)
        day.rooms[room] = range(first, len(day.cases))
        if len(members := first + np.flatnonzero(day.listed[first : len(day.cases)])):
            day.lists[room] = members
            if hours:
                day.hours[room], day.breaks[room] = hours, sessions.breaks(room, day.date)
    return day


def _stamps(lines: list[RoomList]) -> Floats | None:
    stays = [visit.stay for line in lines for visit in line.cases if visit.stay]
    if not stays:
        return None
    by_day = [line.cases[0].stay for line in lines if not line.night and line.cases[0].stay]
    first = min(by_day or stays, key=lambda stay: stay.enters[1])
    midnight = (first.enters[1] + first.offset) // DAY * DAY - first.offset
    return np.asarray((np.array([(*stay.enters, stay.leaves[2]) for stay in stays]).T - midnight) / MINUTE)


def _place(day: RecordedDay, stamps: Floats, line: range, is_list: bool, hours: Hours | None, call_in: float) -> None:
    """Cases outside the session are off the list, unless the list merely ran late into them."""
    opens, closes = hours or (-math.inf, math.inf)
    entry, leaving = stamps[ENTRY], stamps[EXIT]
    start, begun, called_in = entry[line.start], False, not is_list
    for j in line:
        early, late = leaving[j] <= opens and not begun, entry[j] >= closes
        if is_list and not early and not begun:
            start, begun, called_in = entry[j], True, late
        elif late and j > line.start and entry[j] - leaving[j - 1] > call_in:
            called_in = True
        day.listed[j] = not (early or called_in)
        day.in_session[j] = day.listed[j] and not late
        day.start[j] = start


def _case(day: RecordedDay, number: int, visit: Visit, sessions: Sessions, list_length: int) -> Case:
    preparation, in_room, recovery = visit.durations
    planned = UNKNOWN
    if visit.planned:
        planned = visit.planned[0] / MINUTE, visit.planned[1] / MINUTE, visit.planned[2] / MINUTE
    hours = sessions.of_surgeon(visit.room, day.date, visit.surgeon)
    return Case(
        visit.name,
        visit.room,
        preparation / MINUTE,
        in_room / MINUTE,
        recovery / MINUTE,
        surgeon=visit.surgeon,
        fixed=_fixed(day, number, *visit.fixed, has_clock=bool(sessions)) if visit.fixed else None,
        earliest=hours.start if hours else -math.inf,
        procedure=visit.procedure,
        planned=planned,
        booked=visit.booked,
        urgent=visit.urgent,
        list_length=list_length,
    )


def _fixed(day: RecordedDay, number: int, cell: str, where: str, has_clock: bool) -> str | float | None:
    place = fixed_place(cell, where)
    if place == NEXT:
        # It was next when it arose, which a log does not say. So it stays where it was.
        return None if day.stamps is None else float(day.stamps[ENTRY][number])
    if not isinstance(place, float):
        return place
    if not has_clock and day.stamps is None:
        raise refusal("sessions", f'{where}: "{cell}" is a time of day, but the log has no clock. Give --session.')
    return place + DAY_MINUTES * bool(place < day.start[number] - DAY_MINUTES / 2)
