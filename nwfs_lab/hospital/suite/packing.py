"""A day as arrays for the compiled code, with the cases that have a time already placed."""

from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records import FIRST, LAST
from nwfs_lab.hospital.suite.day import Day, Orders
from nwfs_lab.hospital.suite.pools import TINY, empty_pool, first_free, take
from nwfs_lab.support import Floats, InputError, Ints, inline_kernel


class Packed(NamedTuple):
    durations: Floats
    release: Floats  # the earliest entry into the room
    room: Ints
    surgeon: Ints  # -1 for none
    block: Ints  # the surgeon whose cases it must stay with; -1 for none, -2 if it parts nobody's
    place: Ints  # the position that it must have, or -1
    begun: Ints  # 1 under way, 2 done
    pinned: Ints  # the cases whose times no order changes
    entry: Floats  # theirs, and NaN for the others
    exit: Floats
    offsets: Ints  # where each room begins in a sequence of all cases
    ends: Floats  # of the rooms' sessions
    bay_use: Floats
    bed_use: Floats
    bays: int  # 0 is unlimited
    beds: int
    turnover: float
    surgeon_overlap: Floats
    after: Ints  # where in the sequence a case of its surgeon stands that has to go first, or -1


@inline_kernel
def surgeon_time(in_room: float, overlap: float) -> float:
    """From a patient's entry until the surgeon's next may enter another room. No two enter in the same minute."""
    return max(in_room - overlap, min(in_room, 1.0))


@inline_kernel
def held_for(arrays: Packed, j: int, k: int, in_room: float) -> float:
    """Cases j and k share a room or a surgeon. How long one that takes `in_room` keeps the other from entering."""
    if arrays.room[j] == arrays.room[k]:
        return in_room + arrays.turnover
    return surgeon_time(in_room, arrays.surgeon_overlap[j])


def packed(day: Day, pin_fixed: bool = True) -> Packed:
    """Without `pin_fixed`, a fixed time is only the earliest."""
    if pin_fixed not in day.packings:
        day.packings[pin_fixed] = _packed(day, pin_fixed)
    found: Packed = day.packings[pin_fixed]
    return found


def _packed(day: Day, pin_fixed: bool) -> Packed:
    n = len(day.cases)
    room, place, release = np.zeros(n, np.int64), np.full(n, -1, np.int64), np.zeros(n)
    for room_number, listed in enumerate(day.listed):
        # First and last are meant among the cases that may move, but nothing comes before one that has begun.
        movable = [position for position, j in enumerate(listed) if day.cases[j].begun or not day.cases[j].keeps_place]
        for position, number in enumerate(listed):
            case = day.cases[number]
            room[number], time = room_number, case.time
            opens = max(day.rooms[room_number].start, case.ready(day.now), case.earliest)
            if time is None:
                release[number] = opens
            elif case.begun:
                release[number] = time
            else:
                release[number] = max(time, day.now)
            if case.keeps_place and not case.begun:
                place[number] = position
            elif case.fixed in (FIRST, LAST) and not case.begun:
                place[number] = movable[0 if case.fixed == FIRST else -1]
    surgeons: dict[str, int] = {}
    surgeon = np.array(
        [surgeons.setdefault(case.surgeon, len(surgeons)) if case.surgeon else -1 for case in day.cases], np.int64
    )
    begun = np.array([2 if case.left is not None else int(case.begun) for case in day.cases], np.int64)
    pinned = [j for j, case in enumerate(day.cases) if case.begun or (pin_fixed and case.time is not None)]
    pinned.sort(key=lambda j: (-begun[j], release[j] + day.cases[j].in_room * bool(begun[j])))
    found = Packed(
        day.durations,
        release,
        room,
        surgeon,
        np.where([case.keeps_place and not case.ends_block for case in day.cases], -2, surgeon).astype(np.int64),
        place,
        begun,
        np.array(pinned, np.int64),
        np.full(n, np.nan),
        np.full(n, np.nan),
        np.cumsum([0, *map(len, day.listed)], dtype=np.int64),
        np.array([theatre.end for theatre in day.rooms], dtype=float),
        empty_pool(n),
        empty_pool(n),
        min(int(day.bays or 0), n),
        min(int(day.beds or 0), n),
        float(day.turnover),
        day.overlaps,
        np.full(n, -1, np.int64),
    )
    for position, number in enumerate(pinned):
        _pin(day, found, number, pinned[:position])
    return found


def _pin(day: Day, arrays: Packed, j: int, placed: list[int]) -> None:
    (preparation, in_room, recovery), entry, left = arrays.durations[j], float(arrays.release[j]), day.cases[j].left
    if arrays.begun[j]:
        leaves = (
            first_free(arrays.bed_use, arrays.beds, max(entry + in_room, day.now), recovery) if left is None else left
        )
    else:
        tried = -np.inf
        while entry > tried + TINY:
            tried = entry
            for k in placed:
                if arrays.room[k] == arrays.room[j] or arrays.surgeon[k] == arrays.surgeon[j] >= 0:
                    needed = held_for(arrays, j, k, in_room)
                    taken = held_for(arrays, j, k, arrays.exit[k] - arrays.entry[k])
                    if arrays.entry[k] - needed + TINY < entry < arrays.entry[k] + taken:
                        entry = arrays.entry[k] + taken
            entry = first_free(arrays.bay_use, arrays.bays, entry - preparation, preparation) + preparation
            entry = first_free(arrays.bed_use, arrays.beds, entry + in_room, recovery) - in_room
        leaves = entry + in_room
    arrays.entry[j], arrays.exit[j] = entry, leaves
    take(arrays.bay_use, arrays.bays, entry - preparation, preparation)
    take(arrays.bed_use, arrays.beds, float(leaves), recovery)


def sequence_of(day: Day, orders: Orders) -> Ints:
    if [sorted(order) for order in orders] != day.listed:
        raise InputError("The orders do not fit the day. Give each room its own cases, each once.")
    return np.array([number for order in orders for number in order], np.int64)
