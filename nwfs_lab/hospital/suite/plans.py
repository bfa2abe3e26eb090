"""The plan of an operating day: each room's order of cases, with their times in minutes from midnight."""

from dataclasses import dataclass

import numpy as np

from nwfs_lab.hospital.suite.day import Day
from nwfs_lab.support import Floats, Ints


@dataclass(frozen=True, eq=False)
class SuitePlan:
    """A timetable for one day. Its arrays are indexed by the cases' places in `day.cases`.

    Among the cases that have not begun, it always respects rooms, turnover, bays, beds and surgeons.
    """

    day: Day
    orders: list[list[int]]  # by room: its cases in order
    call: Floats  # when the patient's preparation begins
    room_in: Floats
    room_out: Floats
    recovery_out: Floats
    held: Floats  # minutes by which the case starts later so that a bed is free at its end
    late: list[int]  # cases that miss their fixed time
    disordered: list[int]  # rooms with a case out of its fixed place, or a surgeon's cases apart
    optimal: bool = False  # it meets a lower bound on all timetables

    @property
    def sequence(self) -> Ints:
        """The numbers of all cases in their planned order, room after room."""
        return np.array([j for order in self.orders for j in order], np.int64)

    @property
    def overtime(self) -> Floats:
        """The minutes of overtime in each room, from the end of its session until the last patient leaves it."""
        rooms = zip(self.day.rooms, self.orders, strict=True)
        return np.array([max(0.0, self.room_out[order].max() - room.end) if order else 0.0 for room, order in rooms])


Plan = SuitePlan  # A `DayPlan` that 0.3.0 pickled has this name for it.
