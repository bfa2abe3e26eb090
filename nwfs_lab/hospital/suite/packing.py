"""A day as arrays for the compiled code, with the cases that have begun already placed.

Times are minutes from midnight. The holding bays and the recovery beds are pools that all rooms share, and a pool's use
over time is a step function, as in `pools`.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nwfs_lab.hospital.suite.pools import empty_pool, first_free, take
from nwfs_lab.support import Floats, Ints, inline_kernel

if TYPE_CHECKING:
    from nwfs_lab.hospital.suite.day import Day

WAITING, UNDER_WAY, DONE = range(3)


class Packed(NamedTuple):
    """The arrays of one day in which every case has a room."""

    # By case.
    durations: Floats  # cases × (preparation, in the room, recovery)
    release: Floats  # its earliest entry into the room, or the actual one if it has begun
    room: Ints  # the number of its room
    surgeon: Ints  # a number for its surgeon, or -1 for none
    begun: Ints  # WAITING, UNDER_WAY or DONE
    entry: Floats  # when it entered its room, or NaN if it has not begun
    exit: Floats  # when it left its room or will leave it, or NaN if it has not begun
    # By room.
    offsets: Ints  # where its cases begin in a sequence of all cases, room after room; last comes their count
    ends: Floats  # the end of its session
    # The suite.
    bay_use: Floats  # the bays that the begun cases use over time
    bed_use: Floats  # the beds that they use
    bays: int  # the number of bays; 0 is unlimited
    beds: int  # the number of beds; 0 is unlimited


@inline_kernel
def surgeon_time(in_room: float, overlap: float) -> float:
    """Return the minutes from a patient's entry until the surgeon's next patient may enter another room.

    That is the time in the room less the overlap, but no two enter in the same minute.
    """
    return max(in_room - overlap, min(in_room, 1.0))


def packed(day: "Day") -> Packed:
    """Return the arrays of a day in which every case has a room."""
    n = len(day.cases)
    room = np.zeros(n, np.int64)
    release = np.zeros(n)
    begun = np.full(n, WAITING, np.int64)
    for room_number, listed in enumerate(day.listed):
        for j in listed:
            case = day.cases[j]
            room[j] = room_number
            if (time := case.time) is None:
                release[j] = max(day.rooms[room_number].start, case.ready(day.now), case.earliest)
            elif case.begun:
                release[j] = time
                begun[j] = UNDER_WAY if case.left is None else DONE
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
    # Cases that are done have their beds. Of those under way, the one that ends first gets the next bed.
    for j in sorted(np.flatnonzero(begun).tolist(), key=lambda j: (-begun[j], release[j] + day.cases[j].in_room)):
        _place_begun(day, arrays, j)
    return arrays


def _place_begun(day: "Day", arrays: Packed, j: int) -> None:
    """Write the entry and exit of the begun case j into `arrays`, and book its bay and its bed there.

    A case under way leaves as planned, but not before now, nor before a bed is free.
    """
    preparation, in_room, recovery = arrays.durations[j]
    entry = float(arrays.release[j])
    leaves = day.cases[j].left
    if leaves is None:
        leaves = first_free(arrays.bed_use, arrays.beds, max(entry + in_room, day.now), recovery)
    arrays.entry[j], arrays.exit[j] = entry, leaves
    take(arrays.bay_use, arrays.bays, entry - preparation, preparation)
    take(arrays.bed_use, arrays.beds, float(leaves), recovery)
