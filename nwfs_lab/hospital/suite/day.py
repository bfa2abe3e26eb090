"""One day of an operating suite before it is planned: its rooms, its cases and what the rooms share.

A patient is called to a holding bay for preparation, enters a room, and then takes a recovery bed. Turnover is the time
from one patient's leaving a room to the next one's entering. Times are minutes from midnight, and cases are numbered by
their place in `Day.cases`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from nwfs_lab.hospital.records import FIRST, LAST, NEXT, Case, Hours
from nwfs_lab.hospital.suite.packing import Packed, packed
from nwfs_lab.support import Floats, InputError, whole_number

Orders = Sequence[Sequence[int]]  # for each room, the numbers of its cases in order


@dataclass(frozen=True, slots=True)
class Room:
    """An operating room, with its hours and its turnover on one day."""

    name: str
    start: float  # no case enters earlier, unless it is fixed so; calls may come before
    end: float = math.inf  # time in the room after this is overtime
    breaks: tuple[Hours, ...] = ()  # between its sessions
    turnover: float | None = None  # None for the day's. Below 0, a patient enters before the one ahead has left
    least_turnover: float | None = None  # a short turnover of this room, down to which a forecast may shorten a gap


@dataclass(frozen=True)
class Day:
    """The rooms, cases, bays and beds of one day, as they are known at the time `now`.

    Nobody is called before `now`, except for a fixed time. A case under way lasts at least until then.
    """

    rooms: Sequence[Room]
    cases: Sequence[Case]
    turnover: float = 0.0
    bays: int | None = None  # None is as many as are needed
    beds: int | None = None
    now: float = -math.inf
    surgeon_overlap: float = 0.0  # a surgeon's next patient may enter another room so long before this one leaves
    overlapping_surgeons: frozenset[str] | None = None  # the surgeons who may overlap so; None is all
    # By surgeon and room: the sessions, in order, of the surgeons who have hours of their own.
    surgeons_hours: Mapping[tuple[str, str], Sequence[Hours]] = field(default_factory=dict)
    kept_rooms: frozenset[str] = frozenset()  # these keep the order of the list, whoever the surgeons are
    is_order_strict: bool = False  # a case with a fixed time keeps its turn too, even if that makes it late

    def __post_init__(self) -> None:
        """Raise InputError if a setting, a room or a case is impossible."""
        for name, count in (("bays", self.bays), ("beds", self.beds)):
            if count is not None:
                whole_number(name, count, minimum=1)
        if not 0 <= self.turnover < math.inf:
            raise InputError(f"A turnover of {self.turnover} is not allowed. Give 0 or more minutes.")
        rooms = {room.name for room in self.rooms if math.isfinite(room.start)}
        if len(rooms) < len(self.rooms):
            raise InputError("Two rooms have one name, or a room has no start. Give each its own name and a start.")
        for case in self.cases:
            if not rooms.issuperset(case.rooms):
                raise InputError(f'Case {case.name} is in room "{case.room}", which the day lacks. Add the room.')
            if not all(0 <= time < math.inf for time in case.durations):
                raise InputError(f"Case {case.name} has a duration that is no time. Give 0 or more minutes.")
            is_unknown = isinstance(case.fixed, str) and case.fixed not in (FIRST, NEXT, LAST)
            if is_unknown or not math.isfinite(case.time or 0):
                raise InputError(f'Case {case.name} is fixed as "{case.fixed}". Give first, next, last or a time.')
            if case.entered is not None and case.left is not None and not case.entered <= case.left < math.inf:
                raise InputError(f"Case {case.name} left its room before it entered. Correct one of the two times.")

    @cached_property
    def listed(self) -> list[list[int]]:
        """The numbers of each room's cases, in the order of `cases`."""
        orders: dict[str, list[int]] = {room.name: [] for room in self.rooms}
        for number, case in enumerate(self.cases):
            orders[case.room].append(number)
        return list(orders.values())

    @cached_property
    def times(self) -> dict[int, float]:
        """The time of entry of each case that has begun or has a fixed time, by the case's number."""
        return {j: time for j, case in enumerate(self.cases) if (time := case.time) is not None}

    @cached_property
    def calls(self) -> dict[int, float]:
        """The time of the call of each patient who has been called and waits for a room, by the case's number."""
        return {j: case.called for j, case in enumerate(self.cases) if case.called is not None}

    @property
    def keeps_every_order(self) -> bool:
        """Whether each case has begun, or is in a room that keeps the order of the list."""
        return all(case.begun or case.room in self.kept_rooms for case in self.cases)

    @cached_property
    def overlaps(self) -> Floats:
        """The overlap of each case: `surgeon_overlap` if its surgeon may overlap, and otherwise 0."""
        overlap = float(self.surgeon_overlap)
        if self.overlapping_surgeons is None or not overlap:
            return np.full(len(self.cases), overlap)
        return np.array([overlap if case.surgeon in self.overlapping_surgeons else 0.0 for case in self.cases])

    @cached_property
    def turnovers(self) -> Floats:
        """The minutes of turnover in each room: the room's own, or else the day's."""
        return np.array([self.turnover if room.turnover is None else room.turnover for room in self.rooms], float)

    @cached_property
    def packed(self) -> Packed:
        """The day as the compiled code reads it."""
        return packed(self)

    @cached_property
    def durations(self) -> Floats:
        """The minutes of all cases, as cases × (preparation, in the room, recovery)."""
        return np.array([case.durations for case in self.cases], dtype=float).reshape(-1, 3)
