"""Each room's order, with its timetable."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from nwfs_lab.hospital.records import Case
from nwfs_lab.hospital.suite.day import Day, Orders
from nwfs_lab.hospital.suite.packing import Packed, packed, sequence_of
from nwfs_lab.hospital.suite.pools import TINY
from nwfs_lab.hospital.suite.timing import BROKEN, ENTRY, EXIT, HELD, penalty, value_of
from nwfs_lab.support import Floats, Ints


@dataclass(frozen=True, eq=False)
class Plan:
    """The arrays go by case. Rooms, turnover, bays, beds and surgeons always hold among the cases not yet begun."""

    day: Day
    orders: list[list[int]]  # by room
    call: Floats
    room_in: Floats
    room_out: Floats
    recovery_out: Floats
    held: Floats  # minutes by which it starts later so that a bed is free at its end
    late: list[int]  # cases that miss their fixed time
    disordered: list[int]  # rooms with a case out of its fixed place, or a surgeon's cases apart
    optimal: bool = False  # it meets a lower bound on all timetables

    @property
    def overtime(self) -> Floats:
        """By room: from the end of the session until the last patient leaves it."""
        rooms = zip(self.day.rooms, self.orders, strict=True)
        return np.array([max(0.0, self.room_out[order].max() - room.end) if order else 0.0 for room, order in rooms])


def plan_of(day: Day, orders: Orders, *, keep_order: bool = False) -> Plan:
    """Every case as early as it can go through without waiting.

    A case that does not fit before a fixed time goes after it. With `keep_order` the fixed case is late instead.
    """
    return timed(day, packed(day, pin_fixed=not keep_order), sequence_of(day, orders))


def as_listed(day: Day, chains: Iterable[Sequence[int]] = ()) -> Plan:
    """Each room's cases in the order of the list, after those that have begun. A fixed case may be late.

    A surgeon takes their cases in one chain in its order, and otherwise goes to the room that is ready first. No chain
    may contradict a room's order.
    """
    orders = day.listed
    if day.times:
        orders = [sorted(listed, key=lambda j: _entry_if_begun(day.cases[j])) for listed in orders]
    sequence, after = sequence_of(day, orders), np.full(len(day.cases), -1, np.int64)
    positions = np.argsort(sequence)
    for chain in chains:
        latest: dict[str, int] = {}
        for j in chain:
            if day.cases[j].surgeon and not day.cases[j].begun:
                after[j], latest[day.cases[j].surgeon] = latest.get(day.cases[j].surgeon, -1), positions[j]
    return timed(day, packed(day, pin_fixed=False)._replace(after=after), sequence)


def as_given(day: Day) -> Plan:
    """Rows that change between rooms are in the order of time, which the surgeons then keep too.

    Rows that go room by room say only where a surgeon begins, of rooms that open together.
    """
    if len(list(groupby(case.room for case in day.cases))) > len(day.rooms):
        return as_listed(day, [range(len(day.cases))])
    firsts: dict[float, list[int]] = {}
    for room, listed in zip(day.rooms, day.listed, strict=True):
        if listed and day.cases[listed[0]].time is None and not any(day.cases[j].begun for j in listed):
            firsts.setdefault(max(room.start, day.cases[listed[0]].earliest), []).append(listed[0])
    return as_listed(day, map(sorted, firsts.values()))


def _entry_if_begun(case: Case) -> float:
    return (case.time or 0.0) if case.begun else math.inf


def timed(day: Day, arrays: Packed, sequence: Ints, optimal: bool = False) -> Plan:
    times, sequence = np.empty((3, len(sequence))), sequence.copy()
    value_of(arrays, sequence, times, 0.0, 0.0)
    return Plan(
        day,
        [sequence[first:stop].tolist() for first, stop in pairwise(arrays.offsets)],
        times[ENTRY] - arrays.durations[:, 0],
        times[ENTRY],
        times[EXIT],
        times[EXIT] + arrays.durations[:, 2],
        times[HELD],
        [j for j, time in day.times.items() if times[ENTRY, j] > time + TINY],
        [room for room in range(len(day.rooms)) if penalty(arrays, sequence, room) >= BROKEN],
        optimal,
    )
