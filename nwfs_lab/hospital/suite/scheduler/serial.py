"""From a list of all cases to a timetable and its score: the serial schedule generation scheme of project scheduling.

Each case in turn follows the last one of its room, as early as its surgeon, a bay and a bed allow. So the list decides
who gets what is shared, and any case can be held back for another.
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
_FOR_EVER = 1e6


class CaseTimes(NamedTuple):
    """Filled by `place_all`."""

    entry: Floats  # by case
    score: Floats  # by goal
    ahead: Ints  # by case: the one before it in its room
    last: Ints  # by room
    entries: Floats  # diaries × cases
    bay_use: Floats  # by diary
    bed_use: Floats
    held: Floats  # by case: the minutes by which it enters later so that it finds a bed
    faults: Floats  # by room: its part of ORDER and SPLITS
    # For dispatching.
    behind: Ints  # by case
    head: Ints  # by room: its next case
    ready: Floats  # when that case could enter, but for bays and beds
    due: Floats  # and when it would need one of those


def empty_timetable(arrays: DayArrays) -> CaseTimes:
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
    timetable = empty_timetable(arrays)
    place_all(arrays, solution, timetable, False)
    return timetable


@lean_kernel
def _reset(pool: Floats, begun: Floats) -> None:
    for step in range(int(begun[2, 0])):
        pool[0, step], pool[1, step] = begun[0, step], begun[1, step]
    pool[2, 0] = begun[2, 0]


@inline_kernel
def _book(arrays: DayArrays, timetable: CaseTimes, diary: int, j: int, entry: float, places: int) -> None:
    timetable.entries[diary, j] = entry if places > 0 else -np.inf
    take(timetable.bay_use[diary], arrays.bays, entry - arrays.in_bay[j], arrays.in_bay[j], places)
    take(timetable.bed_use[diary], arrays.beds, entry + arrays.in_room[j], arrays.recovery[j], places)


@inline_kernel
def _first_entry(arrays: DayArrays, timetable: CaseTimes, diary: int, j: int, room: int, entry: float) -> float:
    tried, timetable.held[j] = -np.inf, 0.0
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
    """Against the cases before it in its room."""
    score, block, was_here = timetable.score, arrays.block[j], arrays.previous_room[j] == room
    between, listed_between, position, faults = 0, 0, 0, score[ORDER] + score[SPLITS]
    has_mate, has_listed_mate = block == NONE, block == NONE or arrays.is_inserted[j]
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
    score[ORDER] += arrays.place[j] != NONE and arrays.place[j] != position
    timetable.faults[room] += score[ORDER] + score[SPLITS] - faults


@inline_kernel
def _score_time(arrays: DayArrays, timetable: CaseTimes, j: int, room: int) -> None:
    score, entry = timetable.score, timetable.entry[j]
    leaves = entry + arrays.in_room[j]
    if entry >= _FOR_EVER:  # it found every bay taken by called patients who come later in the list
        score[ORDER] += len(timetable.entry)
    if arrays.goal[j] != NONE:
        score[arrays.goal[j]] += arrays.weight[j] * (entry - arrays.soonest[j])
    score[HOURS] += max(0.0, leaves - arrays.until[j, room])
    score[COST] += (1 - arrays.alpha) * (leaves + arrays.recovery[j])
    if arrays.previous_entry[j] != NEVER:
        score[COST] += NEW_TIME * (entry != arrays.previous_entry[j]) + NEW_ROOM * (room != arrays.previous_room[j])
    score[LIKENESS] += (len(timetable.entry) - j) * (entry + room / len(arrays.ends))


@inline_kernel
def _ready(arrays: DayArrays, solution: Ints, timetable: CaseTimes, j: int) -> float:
    room = solution[ROOM, j]
    ahead, entry = timetable.last[room], max(arrays.opens[j, room], solution[HOLD, j])
    if ahead != NONE:
        entry = max(entry, timetable.entry[ahead] + arrays.in_room[ahead] + arrays.turnover[room])
    k = arrays.follows[j]
    if k != NONE:
        entry = max(entry, timetable.entries[_PLACED, k] + arrays.with_surgeon[k])
    return float(entry)


@inline_kernel
def _make_head(arrays: DayArrays, solution: Ints, timetable: CaseTimes, room: int, j: int) -> None:
    """Make j its room's next case. It is not due while a case that it follows has yet to be placed."""
    timetable.head[room], timetable.ready[room], timetable.due[room] = j, np.inf, np.inf
    if j != NONE and (arrays.follows[j] == NONE or timetable.entries[_PLACED, arrays.follows[j]] > -np.inf):
        ready = _ready(arrays, solution, timetable, j)
        for position in range(arrays.surgeons_cases.shape[1]):
            k = arrays.surgeons_cases[j, position]
            if k == NONE:
                break
            ready = max(ready, timetable.entries[_PLACED, k] + arrays.with_surgeon[k])
        timetable.ready[room] = ready
        due = ready + arrays.in_room[j] if arrays.beds else ready - arrays.in_bay[j]
        timetable.due[room] = due - _FOR_EVER * (arrays.goal[j] != NONE and arrays.goal[j] != PROMISES)


@lean_kernel
def _queue_rooms(arrays: DayArrays, solution: Ints, timetable: CaseTimes) -> None:
    for room in range(len(timetable.head)):
        timetable.head[room] = NONE
    for position in range(solution.shape[1] - 1, -1, -1):
        j = solution[LIST, position]
        timetable.behind[j], timetable.head[solution[ROOM, j]] = timetable.head[solution[ROOM, j]], j
    for room in range(len(timetable.head)):
        _make_head(arrays, solution, timetable, room, timetable.head[room])


@inline_kernel
def _most_due(arrays: DayArrays, solution: Ints, timetable: CaseTimes) -> int:
    """Return the case to place next. Of the rooms that wait for its surgeon, the one that is ready first goes first."""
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
    """After j has been placed, move its room on, and look again at the rooms that wait for its surgeon."""
    _make_head(arrays, solution, timetable, solution[ROOM, j], timetable.behind[j])
    for position in range(arrays.surgeons_cases.shape[1]):
        k = arrays.surgeons_cases[j, position]
        if k == NONE:
            break
        if solution[ROOM, k] != solution[ROOM, j] and timetable.head[solution[ROOM, k]] == k:
            _make_head(arrays, solution, timetable, solution[ROOM, k], k)


@inline_kernel
def _score_room(arrays: DayArrays, timetable: CaseTimes, room: int) -> None:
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


@lean_kernel
def place_all(arrays: DayArrays, solution: Ints, timetable: CaseTimes, dispatches: bool) -> None:
    """If it `dispatches`, the list gives only the rooms' orders, and is rewritten with the most due case next."""
    n, diaries = len(arrays.in_room), 1
    for j in range(n):
        if arrays.goal[j] == PROMISES:
            diaries = 2
    for goal in range(GOALS):
        timetable.score[goal] = 0.0
    for room in range(len(arrays.ends)):
        timetable.last[room], timetable.faults[room] = NONE, 0.0
    for diary in range(diaries):
        _reset(timetable.bay_use[diary], arrays.bay_use)
        _reset(timetable.bed_use[diary], arrays.bed_use)
        for j in range(n):
            timetable.entries[diary, j] = -np.inf
            if arrays.is_in_bay[j]:
                take(timetable.bay_use[diary], arrays.bays, arrays.now, _FOR_EVER - arrays.now, 1)
            if diary == _PROMISED and arrays.goal[j] == PROMISES:
                _book(arrays, timetable, diary, j, max(arrays.opens[j, solution[ROOM, j]], solution[HOLD, j]), 1)

    if dispatches:
        _queue_rooms(arrays, solution, timetable)
    for position in range(n):
        if dispatches:
            solution[LIST, position] = _most_due(arrays, solution, timetable)
        j = solution[LIST, position]
        room = solution[ROOM, j]
        ahead, entry = timetable.last[room], _ready(arrays, solution, timetable, j)
        entry = _first_entry(arrays, timetable, diaries - 1 if arrays.gives_way[j] else _PLACED, j, room, entry)
        timetable.entry[j], timetable.ahead[j], timetable.last[room] = entry, ahead, j
        for diary in range(diaries):
            if timetable.entries[diary, j] != entry:
                if timetable.entries[diary, j] > -np.inf:
                    _book(arrays, timetable, diary, j, timetable.entries[diary, j], -1)
                _book(arrays, timetable, diary, j, entry, 1)
            if arrays.is_in_bay[j]:
                take(timetable.bay_use[diary], arrays.bays, entry, _FOR_EVER - entry, -1)
        _score_order(arrays, timetable, j, room)
        _score_time(arrays, timetable, j, room)
        if dispatches:
            _advance(arrays, solution, timetable, j)

    for room in range(len(arrays.ends)):
        _score_room(arrays, timetable, room)
