"""From each room's order to a timetable in which nobody waits, and what that timetable is worth."""

import numpy as np

from nwfs_lab.hospital.suite.packing import Packed, held_for, surgeon_time
from nwfs_lab.hospital.suite.pools import TINY, first_free, take
from nwfs_lab.support import Floats, Ints, inline_kernel, kernel

BROKEN = 1e9  # the cost of a broken constraint
_RESUMED = 1e6  # and of not going on with the surgeon who is at work
ENTRY, EXIT, HELD = range(3)


@inline_kernel
def _clear_of_pinned(p: Packed, j: int, entry: float) -> float:
    moved = len(p.pinned) > 0
    while moved:
        moved = False
        for k in p.pinned:
            if p.room[k] == p.room[j] or (p.surgeon[j] >= 0 and p.surgeon[k] == p.surgeon[j]):
                needed, taken = held_for(p, j, k, p.durations[j, 1]), held_for(p, j, k, p.exit[k] - p.entry[k])
                begins = -np.inf if p.begun[k] and p.place[j] < 0 and p.room[k] == p.room[j] else p.entry[k]
                if begins - needed + TINY < entry < p.entry[k] + taken - TINY:
                    entry, moved = p.entry[k] + taken, True
    return entry


@kernel
def timetable(p: Packed, sequence: Ints, times: Floats) -> None:
    """Fill `times`: ENTRY, EXIT and HELD by case. A case that does not fit before a pinned one goes after it.

    Beds go to the cases in the order in which they would end, and a surgeon to the room that is ready first.
    """
    rooms, n = len(p.ends), len(sequence)
    bay_use, bed_use, head = p.bay_use.copy(), p.bed_use.copy(), p.offsets[:-1].copy()
    room_free, surgeon_free = np.full(rooms, -np.inf), np.full(n + 1, -np.inf)
    ready, due, wants = np.empty(rooms), np.empty(rooms), np.full(rooms, -1)
    room, surgeon = -1, -1
    for step in range(n - len(p.pinned) + 1):
        for r in range(rooms):
            if step and r != room and (surgeon < 0 or wants[r] != surgeon):
                continue
            while head[r] < p.offsets[r + 1] and not np.isnan(p.entry[sequence[head[r]]]):
                j = sequence[head[r]]
                times[ENTRY, j], times[EXIT, j], times[HELD, j] = p.entry[j], p.exit[j], 0.0
                room_free[r] = max(room_free[r], p.exit[j] + p.turnover)
                head[r] += 1
            ready[r], due[r], wants[r] = np.inf, np.inf, -1
            if head[r] < p.offsets[r + 1]:
                j = sequence[head[r]]
                wants[r] = p.surgeon[j]
                ready[r] = _clear_of_pinned(p, j, max(room_free[r], p.release[j], surgeon_free[wants[r] + 1]))
                due[r] = ready[r] + p.durations[j, 1]
                for k in p.pinned:
                    if p.place[j] == 0 and p.room[k] == r and not p.begun[k]:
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
        preparation, in_room, recovery = p.durations[j, 0], p.durations[j, 1], p.durations[j, 2]
        entry, tried, held = ready[room], -np.inf, 0.0
        while entry > tried + TINY:
            tried = entry
            prepared = first_free(bay_use, p.bays, entry - preparation, preparation) + preparation
            entry = first_free(bed_use, p.beds, prepared + in_room, recovery) - in_room
            held += entry - prepared if entry > prepared + TINY else 0.0
            entry = _clear_of_pinned(p, j, entry)
        entry = tried
        take(bay_use, p.bays, entry - preparation, preparation)
        take(bed_use, p.beds, entry + in_room, recovery)
        times[ENTRY, j], times[EXIT, j], times[HELD, j] = entry, entry + in_room, held
        room_free[room] = entry + in_room + p.turnover
        if surgeon >= 0:
            surgeon_free[surgeon + 1] = entry + surgeon_time(in_room, p.surgeon_overlap[j])
        head[room] += 1


@kernel
def sort_by_entry(sequence: Ints, offsets: Ints, times: Floats) -> None:
    for r in range(len(offsets) - 1):
        for at in range(offsets[r] + 1, offsets[r + 1]):
            while at > offsets[r] and times[ENTRY, sequence[at]] < times[ENTRY, sequence[at - 1]] - TINY:
                sequence[at], sequence[at - 1] = sequence[at - 1], sequence[at]
                at -= 1


@kernel
def penalty(p: Packed, sequence: Ints, room: int) -> float:
    """For the cases of one room that are out of their place, or apart from their surgeon's others."""
    first, total, previous, at_work = p.offsets[room], 0.0, -1, -1
    for at in range(first, p.offsets[room + 1]):
        j = sequence[at]
        if p.begun[j]:
            at_work = p.block[j]
            continue
        if p.place[j] >= 0 and p.place[j] != at - first:
            total += BROKEN
        if p.block[j] >= 0 and p.block[j] != previous:
            for earlier in range(first, at):
                if not p.begun[sequence[earlier]]:
                    if p.block[sequence[earlier]] == p.block[j]:
                        total += BROKEN
                        break
                    if p.block[j] == at_work:
                        total += _RESUMED
        if p.block[j] != -2:
            previous = p.block[j]
    return total


@kernel
def value_of(p: Packed, sequence: Ints, times: Floats, alpha: float, overtime_weight: float) -> float:
    """Time `sequence`, put it in the order of that timetable, and score it."""
    timetable(p, sequence, times)
    if len(p.pinned):
        sort_by_entry(sequence, p.offsets, times)
    total = 0.0
    for r in range(len(p.ends)):
        last, closes = -np.inf, -np.inf
        for at in range(p.offsets[r], p.offsets[r + 1]):
            j = sequence[at]
            total += (1 - alpha) * (times[EXIT, j] + p.durations[j, 2])
            last, closes = max(last, times[EXIT, j] + p.durations[j, 2]), max(closes, times[EXIT, j])
        if last > -np.inf:
            total += alpha * last + overtime_weight * max(0.0, closes - p.ends[r]) + penalty(p, sequence, r)
    return total
