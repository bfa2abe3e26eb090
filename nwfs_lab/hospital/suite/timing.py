"""From each room's order to a timetable in which nobody waits, and what that timetable is worth."""

import numpy as np

from nwfs_lab.hospital.suite.packing import Packed, held_for, surgeon_time
from nwfs_lab.hospital.suite.pools import TINY, first_free, take
from nwfs_lab.support import Floats, Ints, inline_kernel, kernel

BROKEN = 1e9  # the cost of a broken constraint
_RESUMED = 1e6  # and of not going on with the surgeon who is at work
ENTRY, EXIT, HELD = range(3)


@inline_kernel
def _clear_of_pinned(arrays: Packed, j: int, entry: float) -> float:
    moved = len(arrays.pinned) > 0
    while moved:
        moved = False
        for k in arrays.pinned:
            if arrays.room[k] == arrays.room[j] or (arrays.surgeon[j] >= 0 and arrays.surgeon[k] == arrays.surgeon[j]):
                needed = held_for(arrays, j, k, arrays.durations[j, 1])
                taken = held_for(arrays, j, k, arrays.exit[k] - arrays.entry[k])
                goes_first = arrays.begun[k] and arrays.place[j] < 0 and arrays.room[k] == arrays.room[j]
                begins = -np.inf if goes_first else arrays.entry[k]
                if begins - needed + TINY < entry < arrays.entry[k] + taken - TINY:
                    entry, moved = arrays.entry[k] + taken, True
    return entry


@kernel
def timetable(arrays: Packed, sequence: Ints, times: Floats) -> None:
    """Fill `times`: ENTRY, EXIT and HELD by case. A case that does not fit before a pinned one goes after it.

    Beds go to the cases in the order in which they would end, and a surgeon to the room that is ready first.
    """
    rooms, n = len(arrays.ends), len(sequence)
    bay_use, bed_use, head = arrays.bay_use.copy(), arrays.bed_use.copy(), arrays.offsets[:-1].copy()
    room_free, surgeon_free = np.full(rooms, -np.inf), np.full(n + 1, -np.inf)
    ready, due, wants = np.empty(rooms), np.empty(rooms), np.full(rooms, -1)
    room, surgeon = -1, -1
    for step in range(n - len(arrays.pinned) + 1):
        for r in range(rooms):
            if step and r != room and (surgeon < 0 or wants[r] != surgeon):
                continue
            while head[r] < arrays.offsets[r + 1] and not np.isnan(arrays.entry[sequence[head[r]]]):
                j = sequence[head[r]]
                times[ENTRY, j], times[EXIT, j], times[HELD, j] = arrays.entry[j], arrays.exit[j], 0.0
                room_free[r] = max(room_free[r], arrays.exit[j] + arrays.turnover)
                head[r] += 1
            ready[r], due[r], wants[r] = np.inf, np.inf, -1
            if head[r] < arrays.offsets[r + 1]:
                j = sequence[head[r]]
                wants[r], ahead = arrays.surgeon[j], arrays.after[j]
                if ahead >= 0 and head[arrays.room[sequence[ahead]]] <= ahead:
                    continue
                ready[r] = _clear_of_pinned(arrays, j, max(room_free[r], arrays.release[j], surgeon_free[wants[r] + 1]))
                due[r] = ready[r] + arrays.durations[j, 1]
                for k in arrays.pinned:
                    if arrays.place[j] == 0 and arrays.room[k] == r and not arrays.begun[k]:
                        due[r] = ready[r] - BROKEN  # it has to be out before that one
        room = 0
        for r in range(rooms):
            if due[r] < due[room]:
                room = r
        if rooms == 0 or due[room] == np.inf:
            return
        surgeon = wants[room]
        if surgeon >= 0:
            for r in range(rooms):
                if wants[r] == surgeon and ready[r] < ready[room] - TINY:
                    room = r
        j = sequence[head[room]]
        preparation, in_room, recovery = arrays.durations[j, 0], arrays.durations[j, 1], arrays.durations[j, 2]
        entry, tried, held = ready[room], -np.inf, 0.0
        while entry > tried + TINY:
            tried = entry
            prepared = first_free(bay_use, arrays.bays, entry - preparation, preparation) + preparation
            entry = first_free(bed_use, arrays.beds, prepared + in_room, recovery) - in_room
            held += entry - prepared if entry > prepared + TINY else 0.0
            entry = _clear_of_pinned(arrays, j, entry)
        entry = tried
        take(bay_use, arrays.bays, entry - preparation, preparation)
        take(bed_use, arrays.beds, entry + in_room, recovery)
        times[ENTRY, j], times[EXIT, j], times[HELD, j] = entry, entry + in_room, held
        room_free[room] = entry + in_room + arrays.turnover
        if surgeon >= 0:
            surgeon_free[surgeon + 1] = entry + surgeon_time(in_room, arrays.surgeon_overlap[j])
        head[room] += 1


@kernel
def sort_by_entry(sequence: Ints, offsets: Ints, times: Floats) -> None:
    """An insertion sort of each room's cases."""
    for r in range(len(offsets) - 1):
        for position in range(offsets[r] + 1, offsets[r + 1]):
            while (
                position > offsets[r] and times[ENTRY, sequence[position]] < times[ENTRY, sequence[position - 1]] - TINY
            ):
                sequence[position], sequence[position - 1] = sequence[position - 1], sequence[position]
                position -= 1


@kernel
def penalty(arrays: Packed, sequence: Ints, room: int) -> float:
    """For the cases of one room that are out of their place, or apart from their surgeon's others."""
    first, total, previous, at_work = arrays.offsets[room], 0.0, -1, -1
    for position in range(first, arrays.offsets[room + 1]):
        j = sequence[position]
        if arrays.begun[j]:
            at_work = arrays.block[j]
            continue
        if arrays.place[j] >= 0 and arrays.place[j] != position - first:
            total += BROKEN
        if arrays.block[j] >= 0 and arrays.block[j] != previous:
            for earlier in range(first, position):
                if not arrays.begun[sequence[earlier]]:
                    if arrays.block[sequence[earlier]] == arrays.block[j]:
                        total += BROKEN
                        break
                    if arrays.block[j] == at_work:
                        total += _RESUMED
        if arrays.block[j] != -2:
            previous = arrays.block[j]
    return total


@kernel
def value_of(arrays: Packed, sequence: Ints, times: Floats, alpha: float, overtime_weight: float) -> float:
    """Time `sequence`, put it in the order of that timetable, and score it."""
    timetable(arrays, sequence, times)
    if len(arrays.pinned):
        sort_by_entry(sequence, arrays.offsets, times)
    total = 0.0
    for r in range(len(arrays.ends)):
        last, closes = -np.inf, -np.inf
        for position in range(arrays.offsets[r], arrays.offsets[r + 1]):
            j = sequence[position]
            total += (1 - alpha) * (times[EXIT, j] + arrays.durations[j, 2])
            last, closes = max(last, times[EXIT, j] + arrays.durations[j, 2]), max(closes, times[EXIT, j])
        if last > -np.inf:
            total += alpha * last + overtime_weight * max(0.0, closes - arrays.ends[r]) + penalty(arrays, sequence, r)
    return total
