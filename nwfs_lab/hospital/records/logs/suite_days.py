"""Turn a log into recorded days of the suite, which is the model of all operating rooms together.

A room's list is the cases of its working day, without those of the night and those called in outside its session, or
working hours. Each day is made from its own rows alone, so a later day cannot change an earlier one.
"""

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
# A case's four timestamps: its preparation begins, it enters the room, it leaves the room, and its recovery ends.
CALL, ENTRY, EXIT, HOME = range(4)


@dataclass
class RecordedDay:
    """One day of a log, in all rooms. Times are minutes from its midnight.

    Its cases go room by room, in the recorded order, and the arrays go by case.
    """

    date: Day
    rows: list[int]  # each case's line in the log
    stamps: Floats | None  # a row each for CALL, ENTRY, EXIT and HOME; None in a log of durations
    listed: Mask  # in the room's list, and not a case of the night or one called in outside the session
    in_session: Mask  # listed, and not carried past the session's end
    start: Floats  # of its list, from which its flow time runs
    cases: list[Case] = field(default_factory=list)  # with their actual durations
    rooms: dict[str, range] = field(default_factory=dict)  # of each room, all its cases
    lists: dict[str, Ints] = field(default_factory=dict)  # of each room that has one, its cases
    hours: dict[str, Hours] = field(default_factory=dict)  # of those rooms, if sessions were given
    breaks: dict[str, tuple[Hours, ...]] = field(default_factory=dict)  # between their sessions
    incomplete: set[str] = field(default_factory=set)  # rooms in whose list a case could not be read

    @property
    def name(self) -> str:
        """The day's date or number, as text."""
        return str(self.date)


def recorded_days(lines: list[RoomList], sessions: Sessions, call_in: float | None) -> list[RecordedDay]:
    """Return a log's days. `lines` are its rooms' lists, sorted by day, with their visits in three stages.

    A case that enters after its session was called in, if the room stood empty for over `call_in` minutes before it.
    With None, the sessions take no case off a list.
    """
    days = []
    for _, same_day in groupby(lines, key=lambda room_list: room_list.day):
        by_room = sorted(same_day, key=lambda room_list: (len(room_list.room), room_list.room))
        days.append(_recorded_day(by_room, sessions, call_in))
    return days


def _recorded_day(room_lists: list[RoomList], sessions: Sessions, call_in: float | None) -> RecordedDay:
    """Return the day of these lists, which are sorted by room.

    A room may have several. Its main list is the longest that is not of the night, and only its cases are listed.
    """
    rows = [visit.line for room_list in room_lists for visit in room_list.cases]
    count = len(rows)
    day = RecordedDay(
        room_lists[0].day,
        rows,
        _stamps(room_lists),
        listed=np.ones(count, bool),
        in_session=np.ones(count, bool),
        start=np.zeros(count),
    )
    for room, group in groupby(room_lists, key=lambda room_list: room_list.room):
        of_room = list(group)
        first = len(day.cases)
        by_day = [room_list for room_list in of_room if not room_list.night]
        main = max(by_day, key=lambda room_list: len(room_list.cases), default=None)
        hours = sessions.of(room, day.date) if main else None
        for room_list in of_room:
            numbers = range(len(day.cases), len(day.cases) + len(room_list.cases))
            if day.stamps is None:
                day.start[numbers] = hours.start if hours else 0.0
            else:
                binding_hours = None if call_in is None else hours
                _mark_listed(day, day.stamps, numbers, room_list is main, binding_hours, call_in or 0.0)
            visits = dict(zip(numbers, room_list.cases, strict=True))
            booked = {j for j, visit in visits.items() if day.listed[j] and not visit.urgent}
            for j, visit in visits.items():
                day.cases.append(_case(day, j, visit, sessions, len(booked) if j in booked else 0))
        if main and main.lost_rows:
            day.incomplete.add(room)
        day.rooms[room] = range(first, len(day.cases))
        members = first + np.flatnonzero(day.listed[first : len(day.cases)])
        if len(members):
            day.lists[room] = members
            if hours:
                day.hours[room] = hours
                day.breaks[room] = sessions.breaks(room, day.date)
    return day


def _stamps(room_lists: list[RoomList]) -> Floats | None:
    """Return the four timestamps of a day's cases, a column a case, or None if the log has none.

    They are minutes from the local midnight before the first entry into a room, the night's cases apart.
    """
    stays = [visit.stay for room_list in room_lists for visit in room_list.cases if visit.stay]
    if not stays:
        return None
    openers = [room_list.cases[0].stay for room_list in room_lists if not room_list.night and room_list.cases[0].stay]
    first = min(openers or stays, key=lambda stay: stay.enters[ENTRY])
    midnight = (first.enters[ENTRY] + first.offset) // DAY * DAY - first.offset
    return np.asarray((np.array([(*stay.enters, stay.leaves[2]) for stay in stays]).T - midnight) / MINUTE)


def _mark_listed(
    day: RecordedDay, stamps: Floats, numbers: range, is_main: bool, hours: Hours | None, call_in: float
) -> None:
    """Set the day's `listed`, `in_session` and `start` for these cases, which followed each other in one room.

    Only the room's main list has listed cases. Those outside the session are off it, unless it merely ran late into
    them, with no gap of over `call_in` minutes.
    """
    opens, closes = hours or (-math.inf, math.inf)
    entry, leaving = stamps[ENTRY], stamps[EXIT]
    start = entry[numbers.start]
    has_begun = False  # whether the list's first case has been met
    is_called_in = not is_main
    for j in numbers:
        is_early = leaving[j] <= opens and not has_begun
        is_late = entry[j] >= closes
        if is_main and not is_early and not has_begun:
            start = entry[j]
            has_begun = True
            is_called_in = is_late
        elif is_late and j > numbers.start and entry[j] - leaving[j - 1] > call_in:
            is_called_in = True
        day.listed[j] = not (is_early or is_called_in)
        day.in_session[j] = day.listed[j] and not is_late
        day.start[j] = start


def _case(day: RecordedDay, number: int, visit: Visit, sessions: Sessions, list_length: int) -> Case:
    """Return a visit as the day's case of this number, in minutes. It may not enter before its surgeon's session."""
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
    """Return what a cell fixes for the day's case of this number: "first", "last", a time of entering, or None.

    `where` names the cell in an error. A time of day needs timestamps, or sessions, which `has_clock` tells of.
    """
    place = fixed_place(cell, where)
    if place == NEXT:
        # It was next when it arose, which a log does not say. So it stays where it was.
        return None if day.stamps is None else float(day.stamps[ENTRY][number])
    if not isinstance(place, float):
        return place
    if not has_clock and day.stamps is None:
        raise refusal("sessions", f'{where}: "{cell}" is a time of day, but the log has no clock. Give --session.')
    if place < day.start[number] - DAY_MINUTES / 2:
        return place + DAY_MINUTES  # so long before its list began, it is meant for the night after
    return place
