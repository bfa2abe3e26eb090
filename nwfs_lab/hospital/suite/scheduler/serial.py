"""Turn a solution into a timetable and its score, by the serial schedule generation scheme of project scheduling.

A solution is a list of all waiting cases, with a room and a hold for each. Each case in turn follows the last one of
its room, as early as its surgeon, a holding bay and a recovery bed allow. So the list decides who gets what is shared,
and any case can be held back for another.

A score has a number to minimise for each goal of `goals`. A promised time is a fixed time, or that of a patient who has
been called. A block is a surgeon's cases that should stay together in a room.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.suite.pools import TINY, first_free, take
from nwfs_lab.hospital.suite.scheduler.goals import (
    COST,
    GOALS,
    HOURS,
    INVERSIONS,
    LIKENESS,
    NEW_ORDER,
    NEW_ROOM,
    NEW_TIME,
    ORDER,
    OVERTIME_WEIGHT,
    PROMISES,
    RETURNS,
    SPLITS,
)
from nwfs_lab.hospital.suite.scheduler.problem import NEVER, NONE, DayArrays
from nwfs_lab.support import Floats, Ints, inline_kernel, lean_kernel

# The rows of a solution: the list of cases, and by case its room and a time before which it is held back.
LIST, ROOM, HOLD = range(3)
# Each pool and surgeon has two diaries: what has been placed, and that together with the promised times still to place.
_PLACED, _PROMISED = range(2)
_FOR_EVER = 1e6  # minutes; later than any time of a day


class CaseTimes(NamedTuple):
    """The timetable and the score of one solution, with the space in which `place_all` works them out."""

    entry: Floats  # by case: when it enters its room
    score: Floats  # by goal: the number to minimise
    ahead: Ints  # by case: the one before it in its room, or NONE
    last: Ints  # by room: the last case that has been placed there, or NONE
    entries: Floats  # diaries × cases: the entry that is booked for the case, or -inf
    bay_use: Floats  # by diary: the bays in use over time, as a step function of `pools`
    bed_use: Floats  # by diary: the beds in use
    held: Floats  # by case: the minutes by which it enters later so that it finds a bed
    faults: Floats  # by room: what the order of its cases adds to ORDER and SPLITS
    # For dispatching, in which the rooms' next cases compete to be placed next.
    behind: Ints  # by case: the one after it in its room, or NONE
    head: Ints  # by room: its next case to place, or NONE
    ready: Floats  # by room: when that case could enter, but for bays and beds
    due: Floats  # by room: when that case would need a bed, or else a bay; the least is placed next


def empty_timetable(arrays: DayArrays) -> CaseTimes:
    """Return a timetable of the right size for this day, for `place_all` to fill."""
    n = len(arrays.in_room)
    bay_use, bed_use = (np.array([pool, pool]) for pool in (arrays.bay_use, arrays.bed_use))
    rooms = np.zeros(len(arrays.ends), np.int64)
    cases = np.zeros(n, np.int64)
    return CaseTimes(
        entry=np.zeros(n),
        score=np.zeros(GOALS),
        ahead=cases,
        last=rooms,
        entries=np.zeros((2, n)),
        bay_use=bay_use,
        bed_use=bed_use,
        held=np.zeros(n),
        faults=np.zeros(len(rooms)),
        behind=cases.copy(),
        head=rooms.copy(),
        ready=np.zeros(len(rooms)),
        due=np.zeros(len(rooms)),
    )


def timetable_of(arrays: DayArrays, solution: Ints) -> CaseTimes:
    """Return a new timetable with the times and the score of a solution, whose cases are placed as listed."""
    timetable = empty_timetable(arrays)
    place_all(arrays, solution, timetable, False)
    return timetable


@lean_kernel
def _reset(pool: Floats, begun: Floats) -> None:
    """Overwrite `pool` with the steps of `begun`, which is its use by the cases that have begun."""
    for step in range(int(begun[2, 0])):
        pool[0, step], pool[1, step] = begun[0, step], begun[1, step]
    pool[2, 0] = begun[2, 0]


@inline_kernel
def _book(arrays: DayArrays, timetable: CaseTimes, diary: int, j: int, entry: float, places: int) -> None:
    """Book the entry, the bay and the bed of case j in one diary of `timetable`. With -1 `places`, cancel that."""
    timetable.entries[diary, j] = entry if places > 0 else -np.inf
    take(timetable.bay_use[diary], arrays.bays, entry - arrays.in_bay[j], arrays.in_bay[j], places)
    take(timetable.bed_use[diary], arrays.beds, entry + arrays.in_room[j], arrays.recovery[j], places)


@inline_kernel
def _book_in_all(arrays: DayArrays, timetable: CaseTimes, diaries: int, j: int, entry: float) -> None:
    """Book case j at `entry` in each diary, in place of a promised time. A called patient's bay is free from then."""
    for diary in range(diaries):
        if timetable.entries[diary, j] != entry:
            if timetable.entries[diary, j] > -np.inf:
                _book(arrays, timetable, diary, j, timetable.entries[diary, j], -1)
            _book(arrays, timetable, diary, j, entry, 1)
        if arrays.is_in_bay[j]:
            take(timetable.bay_use[diary], arrays.bays, entry, _FOR_EVER - entry, -1)


@inline_kernel
def _first_entry(arrays: DayArrays, timetable: CaseTimes, diary: int, j: int, room: int, entry: float) -> float:
    """Return the first time from `entry` on at which case j is clear of breaks, and finds its surgeon, a bay and a bed.

    Each of those may push the time on, so all are tried again until none does. The minutes that were for a bed are
    written to `timetable.held[j]`.
    """
    timetable.held[j] = 0.0
    tried = -np.inf
    while entry > tried + TINY:
        tried = entry
        for number in range(arrays.breaks.shape[2]):
            if arrays.breaks[j, room, number, 0] + TINY < entry < arrays.breaks[j, room, number, 1]:
                entry = arrays.breaks[j, room, number, 1]
        for position in range(arrays.surgeons_cases.shape[1]):
            k = arrays.surgeons_cases[j, position]
            if k == NONE:
                break
            other = timetable.entries[diary, k]
            if other - arrays.with_surgeon[j] + TINY < entry < other + arrays.with_surgeon[k]:
                entry = other + arrays.with_surgeon[k]
        if arrays.bays:
            in_bay = arrays.in_bay[j]
            entry = first_free(timetable.bay_use[diary], arrays.bays, entry - in_bay, in_bay) + in_bay
        if arrays.beds:
            leaves = entry + arrays.in_room[j]
            wait = first_free(timetable.bed_use[diary], arrays.beds, leaves, arrays.recovery[j]) - leaves
            timetable.held[j] += wait
            entry += wait
    return tried


@inline_kernel
def _score_order(arrays: DayArrays, timetable: CaseTimes, j: int, room: int) -> None:
    """Add to `timetable.score` and `timetable.faults` what it costs that case j follows those ahead of it in its room.

    It walks back through the room, and counts broken precedences, pairs that are in another order than in the list or
    the previous plan, and the cases that part j from the nearest one of its block.
    """
    score, block = timetable.score, arrays.block[j]
    was_here = arrays.previous_room[j] == room
    faults_before = score[ORDER] + score[SPLITS]
    position = 0
    between = 0  # the cases of other blocks that were passed, for RETURNS
    listed_between = 0  # those of them that are not inserted, for SPLITS
    # Each count is settled at the nearest case of j's block. A case that need not stay with others has none to find.
    has_mate = block == NONE
    has_listed_mate = block == NONE or arrays.is_inserted[j]
    k = timetable.ahead[j]
    while k != NONE:
        position += 1
        score[ORDER] += arrays.precedes[j, k]
        score[INVERSIONS] += k > j
        if was_here and arrays.previous_room[k] == room and arrays.previous_entry[k] > arrays.previous_entry[j]:
            score[COST] += NEW_ORDER
        if arrays.block[k] != block:
            between += not arrays.is_parked[k]
            listed_between += not arrays.is_inserted[k]
        else:
            if not has_mate:
                has_mate = True
                score[RETURNS] += between
            if not has_listed_mate and not arrays.is_inserted[k]:
                has_listed_mate = True
                score[SPLITS] += listed_between
        k = timetable.ahead[k]
    if not has_mate and arrays.at_work[room] == block:
        score[RETURNS] += between
    if arrays.place[j] != NONE and arrays.place[j] != position:
        score[ORDER] += 1
    timetable.faults[room] += score[ORDER] + score[SPLITS] - faults_before


@inline_kernel
def _score_time(arrays: DayArrays, timetable: CaseTimes, j: int, room: int) -> None:
    """Add to `timetable.score` what the time and the room of case j cost.

    That is its waiting, its minutes past its surgeon's session, its time of leaving recovery, its changes to the
    previous plan, and a term that breaks ties in favour of the list.
    """
    score, entry = timetable.score, timetable.entry[j]
    leaves = entry + arrays.in_room[j]
    if entry >= _FOR_EVER:  # it found every bay taken by called patients who come later in the list
        score[ORDER] += len(timetable.entry)
    if arrays.goal[j] != NONE:
        score[arrays.goal[j]] += arrays.weight[j] * (entry - arrays.soonest[j])
    score[HOURS] += max(0.0, leaves - arrays.until[j, room])
    score[COST] += (1 - arrays.alpha) * (leaves + arrays.recovery[j])
    if arrays.previous_entry[j] != NEVER:
        for_the_time = NEW_TIME if entry != arrays.previous_entry[j] else 0
        for_the_room = NEW_ROOM if room != arrays.previous_room[j] else 0
        score[COST] += for_the_time + for_the_room
    score[LIKENESS] += (len(timetable.entry) - j) * (entry + room / len(arrays.ends))


@inline_kernel
def _ready(arrays: DayArrays, solution: Ints, timetable: CaseTimes, j: int) -> float:
    """Return the earliest entry of case j by its opening, its hold, its room's last case and a case that it follows."""
    room = solution[ROOM, j]
    ahead = timetable.last[room]
    entry = max(arrays.opens[j, room], solution[HOLD, j])
    if ahead != NONE:
        entry = max(entry, timetable.entry[ahead] + arrays.in_room[ahead] + arrays.turnover[room])
    k = arrays.follows[j]
    if k != NONE:
        entry = max(entry, timetable.entries[_PLACED, k] + arrays.with_surgeon[k])
    return float(entry)


@inline_kernel
def _make_head(arrays: DayArrays, solution: Ints, timetable: CaseTimes, room: int, j: int) -> None:
    """Make j, which may be NONE, its room's next case: set the room's `head`, `ready` and `due` in `timetable`.

    It is not due while a case that it follows has yet to be placed. An emergency, an urgent case or one that is fixed
    next is due before all others.
    """
    timetable.head[room] = j
    timetable.ready[room] = timetable.due[room] = np.inf
    if j != NONE and (arrays.follows[j] == NONE or timetable.entries[_PLACED, arrays.follows[j]] > -np.inf):
        ready = _ready(arrays, solution, timetable, j)
        for position in range(arrays.surgeons_cases.shape[1]):
            k = arrays.surgeons_cases[j, position]
            if k == NONE:
                break
            ready = max(ready, timetable.entries[_PLACED, k] + arrays.with_surgeon[k])
        timetable.ready[room] = ready
        due = ready + arrays.in_room[j] if arrays.beds else ready - arrays.in_bay[j]
        if arrays.goal[j] != NONE and arrays.goal[j] != PROMISES:
            due -= _FOR_EVER
        timetable.due[room] = due


@lean_kernel
def _queue_rooms(arrays: DayArrays, solution: Ints, timetable: CaseTimes) -> None:
    """Link each room's cases through `timetable.behind` in the order of the list, and make the first its next case."""
    for room in range(len(timetable.head)):
        timetable.head[room] = NONE
    for position in range(solution.shape[1] - 1, -1, -1):
        j = solution[LIST, position]
        timetable.behind[j] = timetable.head[solution[ROOM, j]]
        timetable.head[solution[ROOM, j]] = j
    for room in range(len(timetable.head)):
        _make_head(arrays, solution, timetable, room, timetable.head[room])


@inline_kernel
def _most_due(arrays: DayArrays, solution: Ints, timetable: CaseTimes) -> int:
    """Return the case to place next: of the rooms' next cases, the one that is due first.

    If other rooms wait for its surgeon too, the one that is ready first goes first, unless the case's own waiting
    counts for a goal.
    """
    first, soonest = 0, np.inf
    for room in range(len(timetable.due)):
        if timetable.due[room] < soonest:
            first, soonest = room, timetable.due[room]
    j = timetable.head[first]
    for position in range(arrays.surgeons_cases.shape[1]):
        k = arrays.surgeons_cases[j, position]
        if k == NONE or arrays.goal[j] != NONE:
            break
        room = solution[ROOM, k]
        if timetable.head[room] == k and timetable.ready[room] < timetable.ready[first] - TINY:
            first = room
    return int(timetable.head[first])


@inline_kernel
def _advance(arrays: DayArrays, solution: Ints, timetable: CaseTimes, j: int) -> None:
    """Move the room of the placed case j on to its next case, and update the rooms that wait for j's surgeon."""
    _make_head(arrays, solution, timetable, solution[ROOM, j], timetable.behind[j])
    for position in range(arrays.surgeons_cases.shape[1]):
        k = arrays.surgeons_cases[j, position]
        if k == NONE:
            break
        if solution[ROOM, k] != solution[ROOM, j] and timetable.head[solution[ROOM, k]] == k:
            _make_head(arrays, solution, timetable, solution[ROOM, k], k)


@inline_kernel
def _score_room(arrays: DayArrays, timetable: CaseTimes, room: int) -> None:
    """Add a finished room's overtime to the cost in `timetable.score`, and `alpha` times its last end of recovery."""
    j = timetable.last[room]
    if j == NONE:
        return
    timetable.score[COST] += OVERTIME_WEIGHT * max(0.0, timetable.entry[j] + arrays.in_room[j] - arrays.ends[room])
    if arrays.alpha:
        last_home = -np.inf
        while j != NONE:
            last_home = max(last_home, timetable.entry[j] + arrays.in_room[j] + arrays.recovery[j])
            j = timetable.ahead[j]
        timetable.score[COST] += arrays.alpha * last_home


@inline_kernel
def _clear(arrays: DayArrays, solution: Ints, timetable: CaseTimes, diaries: int) -> None:
    """Reset `timetable` so that no case is placed, and the diaries hold only what is known beforehand.

    That is the bays and beds of begun cases, the bay of each called patient with no end yet, and in the second diary
    each promised case at its earliest time.
    """
    for goal in range(GOALS):
        timetable.score[goal] = 0.0
    for room in range(len(arrays.ends)):
        timetable.last[room] = NONE
        timetable.faults[room] = 0.0
    for diary in range(diaries):
        _reset(timetable.bay_use[diary], arrays.bay_use)
        _reset(timetable.bed_use[diary], arrays.bed_use)
        for j in range(len(arrays.in_room)):
            timetable.entries[diary, j] = -np.inf
            if arrays.is_in_bay[j]:
                take(timetable.bay_use[diary], arrays.bays, arrays.now, _FOR_EVER - arrays.now, 1)
            if diary == _PROMISED and arrays.goal[j] == PROMISES:
                _book(arrays, timetable, diary, j, max(arrays.opens[j, solution[ROOM, j]], solution[HOLD, j]), 1)


@lean_kernel
def place_all(arrays: DayArrays, solution: Ints, timetable: CaseTimes, dispatches: bool) -> None:
    """Place the cases of a solution one by one, each as early as it can enter, and fill `timetable` with the result.

    If it `dispatches`, the list gives only each room's order. The case that is most due is then placed next, and the
    list in `solution` is rewritten in that order.
    """
    n = len(arrays.in_room)
    diaries = 1  # the second is kept only if some time is promised
    for j in range(n):
        if arrays.goal[j] == PROMISES:
            diaries = 2
    _clear(arrays, solution, timetable, diaries)

    if dispatches:
        _queue_rooms(arrays, solution, timetable)
    for position in range(n):
        if dispatches:
            solution[LIST, position] = _most_due(arrays, solution, timetable)
        j = solution[LIST, position]
        room = solution[ROOM, j]
        ready = _ready(arrays, solution, timetable, j)
        heeded_diary = diaries - 1 if arrays.gives_way[j] else _PLACED
        entry = _first_entry(arrays, timetable, heeded_diary, j, room, ready)
        timetable.entry[j] = entry
        timetable.ahead[j] = timetable.last[room]
        timetable.last[room] = j
        _book_in_all(arrays, timetable, diaries, j, entry)
        _score_order(arrays, timetable, j, room)
        _score_time(arrays, timetable, j, room)
        if dispatches:
            _advance(arrays, solution, timetable, j)

    for room in range(len(arrays.ends)):
        _score_room(arrays, timetable, room)
