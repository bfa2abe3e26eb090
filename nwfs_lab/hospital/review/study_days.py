"""A recorded day as the study may change it: which cases move, from when, and on what durations.

A room's list is its cases of the working day, without those of the night. `stamps` are the recorded times, if the log
has any. The model is a `Day` of the suite, in which operating rooms share holding bays and recovery beds.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records import ENTRY, Case, Hours, Mask, RecordedDay, Sessions
from nwfs_lab.hospital.suite import Day, Room, with_sessions
from nwfs_lab.support import Floats, Ints


class Supply(NamedTuple):
    """The recovery beds and holding bays that all rooms share, with None for no limit, and the turnover in minutes."""

    beds: int | None
    bays: int | None
    turnover: float


class SurgeonOverlap(NamedTuple):
    """How long before a patient leaves the surgeon's next may enter another room, and for which surgeons."""

    minutes: float
    surgeons: frozenset[str] | None  # None is all


@dataclass
class StudyDay:
    """One day of the log, with what limits a new order of its cases.

    The arrays go by case, as in `recorded`. Times are minutes from midnight.
    """

    recorded: RecordedDay
    actual: Floats  # cases × 3
    planned: Floats  # the actual ones, where there is no plan
    has_plan: Mask
    head_start: Floats  # spent in an anaesthetic room: in the model the case enters so much later, and is shorter
    overlap: SurgeonOverlap
    sessions: Sessions

    def __post_init__(self) -> None:
        day = self.recorded
        self.name, self.cases, self.stamps = day.name, day.cases, day.stamps
        self.lists: dict[str, Ints] = dict(day.lists)
        self.lanes = list(day.rooms.values())  # the cases of each room of the model
        self.unmodelled = np.zeros(len(day.cases), bool)  # those that keep their times, since they overlap in a room
        urgent = np.array([case.urgent for case in day.cases])
        self.movable = day.in_session & ~urgent
        self.fixed = [case.fixed if movable else None for case, movable in zip(day.cases, self.movable, strict=True)]
        self.start = day.start.copy()  # from which each one's flow time runs
        self.earliest = np.maximum(self.start, [case.earliest for case in day.cases])  # entry into the room
        if day.stamps is not None:
            entry = day.stamps[ENTRY]
            self.earliest = np.where(day.listed & ~urgent, np.minimum(self.earliest, entry), entry)
            self._open_for_fixed_times()

    def _open_for_fixed_times(self) -> None:
        """Move a list's start back to its earliest fixed time, if it began later: it could have begun then."""
        for members in self.lists.values():
            start = self.start[members[0]]
            places = (self.fixed[j] for j in members.tolist())
            times = [place for place in places if isinstance(place, float) and place < start]
            if times:
                self.start[members] = min(times)
                waits_for_nothing = self.movable[members] & (self.earliest[members] <= start)
                self.earliest[members[waits_for_nothing]] = min(times)

    def keep_times(self, room: str) -> None:
        """Make a room's cases keep their recorded times.

        They overlap, and the model holds one patient in a room, so each gets a room of its own there.
        """
        cases = self.recorded.rooms[room]
        position = self.lanes.index(cases)
        self.lanes[position : position + 1] = [range(j, j + 1) for j in cases]
        self.unmodelled[cases] = True
        self.movable[cases] = False
        self.fixed[cases.start : cases.stop] = [None] * len(cases)
        if self.stamps is not None:
            self.earliest[cases] = self.stamps[ENTRY, cases]

    def day(self, basis: str, supply: Supply) -> Day:
        """Return the model of this day, with the planned durations on the basis "planned", and else the actual ones.

        Each case's earliest and fixed times are later by its head start. A case that cannot move keeps its place.
        """
        is_planned = basis == "planned"
        kept = (~self.movable | (is_planned & ~self.has_plan)).tolist()
        times = (self.planned if is_planned else self.actual).tolist()
        earliest = (self.earliest + self.head_start).tolist()
        places = zip(self.fixed, self.head_start.tolist(), strict=True)
        fixed = [place + minutes if isinstance(place, float) else place for place, minutes in places]
        # The first case that a list carries past the session is still one of its surgeon's.
        pairs = (pair for members in self.lists.values() for pair in pairwise(members.tolist()))
        closing = {j for before, j in pairs if kept[j] and not kept[before] and not self.cases[j].urgent}
        rooms, cases = [], []
        for lane in self.lanes:
            name = self.cases[lane.start].room
            is_modelled = not self.unmodelled[lane.start]
            if not is_modelled:
                name = f"{name}\n{lane.start}"  # a room of its own, which no real one is called
            rooms.append(Room(name, min(earliest[lane.start : lane.stop])))
            cases += [
                Case(
                    self.cases[j].name,
                    name,
                    times[j][0],
                    times[j][1],
                    times[j][2],
                    surgeon=self.cases[j].surgeon if is_modelled else "",
                    fixed=fixed[j],
                    earliest=earliest[j],
                    keeps_place=kept[j],
                    ends_block=j in closing,
                )
                for j in lane
            ]
        minutes, surgeons = self.overlap
        day = Day(rooms, cases, supply.turnover, supply.bays, supply.beds, -math.inf, minutes, surgeons)
        if not self.sessions.has_file:
            return day
        return self._with_its_hours(with_sessions(day, self.sessions, self.recorded.date))

    def _with_its_hours(self, day: Day) -> Day:
        """Return the day with its hours on the model's clock, on which a case enters later by its head start.

        The start of a surgeon's day is left to their cases' `earliest`, which allows for one who began early.
        """
        later = {room.name: self.head_start[listed].max() for room, listed in zip(day.rooms, day.listed, strict=True)}
        rooms = [
            replace(room, breaks=tuple(Hours(start, end + later[room.name]) for start, end in room.breaks))
            for room in day.rooms
        ]
        hours = {}
        for (surgeon, room_name), (first, *rest) in day.surgeons_hours.items():
            shifted = [Hours(start + later[room_name], end) for start, end in rest]
            hours[surgeon, room_name] = [Hours(-math.inf, first.end), *shifted]
        return replace(day, rooms=rooms, surgeons_hours=hours)
