"""A day as arrays for the compiled code, with the cases that have begun already placed."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nwfs_lab.hospital.suite.pools import empty_pool, first_free, take
from nwfs_lab.support import Floats, Ints, inline_kernel

if TYPE_CHECKING:
    from nwfs_lab.hospital.suite.day import Day

WAITING, UNDER_WAY, DONE = range(3)


class Packed(NamedTuple):
    # By case.
    durations: Floats
    release: Floats  # the earliest entry into the room
    room: Ints
    surgeon: Ints  # -1 for none
    begun: Ints  # WAITING, UNDER_WAY or DONE
    entry: Floats  # of a case that has begun, and NaN for the others
    exit: Floats
    # By room.
    offsets: Ints  # where it begins in a sequence of all cases
    ends: Floats  # of its session
    # The suite.
    bay_use: Floats  # by the cases that have begun
    bed_use: Floats
    bays: int  # 0 is unlimited
    beds: int


@inline_kernel
def surgeon_time(in_room: float, overlap: float) -> float:
    """From a patient's entry until the surgeon's next may enter another room. No two enter in the same minute."""
    return max(in_room - overlap, min(in_room, 1.0))


def packed(day: "Day") -> Packed:
    """Return the arrays of a day in which every case has a room."""
    n = len(day.cases)
    room, release, begun = np.zeros(n, np.int64), np.zeros(n), np.full(n, WAITING, np.int64)
    for room_number, listed in enumerate(day.listed):
        for j in listed:
            case, room[j] = day.cases[j], room_number
            if (time := case.time) is None:
                release[j] = max(day.rooms[room_number].start, case.ready(day.now), case.earliest)
            elif case.begun:
                release[j], begun[j] = time, UNDER_WAY if case.left is None else DONE
            else:
                release[j] = max(time, day.now)
    numbers: dict[str, int] = {}
    surgeons = [numbers.setdefault(case.surgeon, len(numbers)) if case.surgeon else -1 for case in day.cases]
    arrays = Packed(
        durations=day.durations,
        release=release,
        room=room,
        surgeon=np.array(surgeons, np.int64),
        begun=begun,
        entry=np.full(n, np.nan),
        exit=np.full(n, np.nan),
        offsets=np.cumsum([0, *map(len, day.listed)], dtype=np.int64),
        ends=np.array([theatre.end for theatre in day.rooms], dtype=float),
        bay_use=empty_pool(n),
        bed_use=empty_pool(n),
        bays=min(int(day.bays or 0), n),
        beds=min(int(day.beds or 0), n),
    )
    # Those that are done have their beds. Of the others, the one that ends first gets the next.
    for j in sorted(np.flatnonzero(begun).tolist(), key=lambda j: (-begun[j], release[j] + day.cases[j].in_room)):
        _place_begun(day, arrays, j)
    return arrays


def _place_begun(day: "Day", arrays: Packed, j: int) -> None:
    (preparation, in_room, recovery), entry, leaves = arrays.durations[j], float(arrays.release[j]), day.cases[j].left
    if leaves is None:
        leaves = first_free(arrays.bed_use, arrays.beds, max(entry + in_room, day.now), recovery)
    arrays.entry[j], arrays.exit[j] = entry, leaves
    take(arrays.bay_use, arrays.bays, entry - preparation, preparation)
    take(arrays.bed_use, arrays.beds, float(leaves), recovery)
