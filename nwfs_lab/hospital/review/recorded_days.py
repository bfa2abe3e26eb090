"""One recorded day, and the same as a day of the suite."""

import math
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.hospital.records import DAY, MINUTE, Line
from nwfs_lab.hospital.records import Case as LoggedCase
from nwfs_lab.hospital.suite import Case, Day, Room, fixed_place
from nwfs_lab.support import Floats, InputError

Mask = NDArray[np.bool_]
CALL, ENTRY, EXIT, HOME = range(4)


class Supply(NamedTuple):
    beds: int | None
    bays: int | None
    turnover: float


@dataclass
class RecordedDay:
    """Its cases go room by room, in the recorded order. Times are minutes from midnight."""

    name: str
    cases: list[LoggedCase]
    rooms: dict[str, range]
    actual: Floats  # cases × 3
    planned: Floats  # the actual ones, where there is no plan
    has_plan: Mask
    stamps: Floats | None  # CALL, ENTRY, EXIT and HOME by case
    fixed: list[str | float | None]
    listed: Mask  # in the room's list, and not a case of the night or one called in outside the session
    movable: Mask
    start: Floats  # from which each one's flow time runs
    earliest: Floats
    lists: list[Any] = field(default_factory=list)  # of each room that has one, its cases

    def day(self, basis: str, supply: Supply) -> Day:
        planned = basis == "planned"
        kept = (~self.movable | (planned & ~self.has_plan)).tolist()
        times, earliest = (self.planned if planned else self.actual).tolist(), self.earliest.tolist()
        # The first case that a list carries past the session is still one of its surgeon's.
        closing = {j for own in self.lists for before, j in pairwise(own.tolist()) if kept[j] and not kept[before]}
        cases = [
            Case(
                case.name,
                case.room,
                times[j][0],
                times[j][1],
                times[j][2],
                surgeon=case.surgeon,
                fixed=self.fixed[j],
                earliest=earliest[j],
                keeps_place=kept[j],
                ends_block=j in closing,
            )
            for j, case in enumerate(self.cases)
        ]
        rooms = [Room(name, min(earliest[own.start : own.stop])) for name, own in self.rooms.items()]
        return Day(rooms, cases, supply.turnover, supply.bays, supply.beds)


def recorded_day(
    lines: list[Line], plans: list[Any], session: tuple[float, float] | None, usual_gap: float
) -> RecordedDay:
    cases = [case for line in lines for case in line.cases]
    n, actual = len(cases), np.array([case.durations for case in cases]) / MINUTE
    planned = [
        own for line, plan in zip(lines, plans, strict=True) for own in plan or [c.durations for c in line.cases]
    ]
    day = RecordedDay(
        str(lines[0].day),
        cases,
        {},
        actual,
        np.array(planned) / MINUTE,
        np.repeat([plan is not None for plan in plans], [len(line.cases) for line in lines]),
        _stamps(lines),
        [case.fixed and fixed_place(*case.fixed) for case in cases],
        np.ones(n, bool),
        np.ones(n, bool),
        np.full(n, session[0] if session else 0.0),
        np.full(n, session[0] if session else 0.0),
    )
    at = 0
    for room, found in groupby(lines, key=lambda line: line.room):
        own, first = list(found), at
        main = max((line for line in own if not line.night), key=lambda line: len(line.cases), default=None)
        for line in own:
            _place(day, range(at, at := at + len(line.cases)), line is main, session, usual_gap)
        day.rooms[room] = range(first, at)
        if len(members := first + np.flatnonzero(day.listed[first:at])):
            day.lists.append(members)
            _fix(day, day.rooms[room], members, has_clock=bool(session) or day.stamps is not None)
    day.fixed = [fixed if movable else None for fixed, movable in zip(day.fixed, day.movable, strict=True)]
    return day


def _stamps(lines: list[Line]) -> Floats | None:
    stays = [case.stay for line in lines for case in line.cases if case.stay]
    if not stays:
        return None
    by_day = [line.cases[0].stay for line in lines if not line.night and line.cases[0].stay]
    first = min(by_day or stays, key=lambda stay: stay.enters[1])
    midnight = (first.enters[1] + first.offset) // DAY * DAY - first.offset
    return np.asarray((np.array([(*stay.enters, stay.leaves[2]) for stay in stays]).T - midnight) / MINUTE)


def _place(day: RecordedDay, line: range, is_list: bool, session: tuple[float, float] | None, usual_gap: float) -> None:
    """Cases outside the session keep their position, and their time too unless the list merely ran late."""
    if day.stamps is None:
        return
    opens, closes = session or (-math.inf, math.inf)
    entry, leaving = day.stamps[ENTRY], day.stamps[EXIT]
    start, begun, called_in = entry[line.start], False, not is_list
    for j in line:
        early, late = leaving[j] <= opens and not begun, entry[j] >= closes
        if is_list and not early and not begun:
            start, begun, called_in = entry[j], True, late
        elif late and j > line.start and entry[j] - leaving[j - 1] > 2 * usual_gap:
            called_in = True
        day.listed[j] = not (early or called_in)
        day.movable[j] = day.listed[j] and not late
        day.start[j], day.earliest[j] = start, start if day.listed[j] else entry[j]


def _fix(day: RecordedDay, room: range, members: Any, has_clock: bool) -> None:
    for j in members[day.movable[members]]:
        if isinstance(time := day.fixed[j], float):
            if not has_clock:
                cell, where = day.cases[j].fixed or ("", "")
                raise InputError(f'{where}: "{cell}" is a time of day, but the log has no clock. Give --session.')
            start = day.start[j]
            day.fixed[j] = time = time + DAY / MINUTE * (time < start - DAY / MINUTE / 2)
            if day.stamps is not None and time < start:
                day.start[members] = day.earliest[members] = time
