"""Solutions to search from: the list as it is, short cases first, and the previous plan."""

from collections.abc import Iterator

import numpy as np

from nwfs_lab.hospital.suite.scheduler.problem import NEVER, NONE, DayArrays, Problem
from nwfs_lab.hospital.suite.scheduler.rules import RuleKind, kind_of
from nwfs_lab.hospital.suite.scheduler.serial import HOLD, LIST, ROOM, timetable_of
from nwfs_lab.support import Floats, Ints

_TURNS = [
    RuleKind.EMERGENCY,
    RuleKind.NEXT,
    RuleKind.CALLED,
    RuleKind.FIRST,
    RuleKind.URGENT,
    RuleKind.ROUTINE,
    RuleKind.LAST,
]


def solution_of(order: Ints, rooms: Ints, holds: Ints | Floats | int = NEVER) -> Ints:
    solution = np.empty((3, len(rooms)), np.int64)
    solution[LIST], solution[ROOM], solution[HOLD] = order, rooms, holds
    return solution


def at_times(rooms: Ints, entry: Ints | Floats) -> Ints:
    """The solution that gives this very timetable, if that keeps the rules."""
    return solution_of(np.argsort(entry, kind="stable"), rooms, entry)


def starts(problem: Problem) -> Iterator[Ints]:
    return (with_bays_freed(problem.arrays, solution) for solution in _starts(problem))


def with_bays_freed(arrays: DayArrays, solution: Ints) -> Ints:
    """The same orders in the rooms. Called patients who fill the bays lead the list, with those ahead of them."""
    if not 0 < arrays.bays <= arrays.is_in_bay.sum():
        return solution
    order = solution[LIST]
    waits_for_bay, is_awaited = np.zeros((2, len(order)), bool)
    for room in np.unique(solution[ROOM]):
        cases = order[solution[ROOM, order] == room]
        waits_for_bay[cases] = np.logical_or.accumulate(arrays.in_bay[cases] > 0)
        is_awaited[cases[::-1]] = np.logical_or.accumulate(arrays.is_in_bay[cases[::-1]])
    turns = np.select([~waits_for_bay, is_awaited], [0, 1], 2)
    return solution_of(order[np.argsort(turns[order], kind="stable")], solution[ROOM], solution[HOLD])


def _starts(problem: Problem) -> Iterator[Ints]:
    arrays, rows = problem.arrays, np.arange(len(problem.waiting))
    rooms = _rooms(problem)
    if (has_previous := arrays.previous_entry != NEVER).any():
        keys = np.where(has_previous, arrays.previous_entry, -NEVER)
        yield solution_of(np.argsort(keys, kind="stable"), rooms, arrays.previous_entry)
        holds = arrays.previous_entry
        yield _in_order_of_time(problem, solution_of(_ordered(problem, rooms, keys, is_grouped=False), rooms, holds))
    yield _in_order_of_time(problem, solution_of(rows, rooms))
    for keys in (rows, arrays.in_room):
        yield _in_order_of_time(problem, solution_of(_ordered(problem, rooms, keys, is_grouped=True), rooms))


def _rooms(problem: Problem) -> Ints:
    """A case keeps its previous room. The others go, longest first, to the room with most time left."""
    arrays = problem.arrays
    rooms, lengths = np.full(len(problem.waiting), NONE), arrays.in_room + arrays.turnover.mean()
    for j, previous in enumerate(arrays.previous_room):
        if len(choices := problem.rooms_of(j)) == 1 or previous in choices:
            rooms[j] = previous if previous in choices else choices[0]
    work = np.bincount(rooms[rooms != NONE], lengths[rooms != NONE], len(arrays.ends)).astype(float)
    for j in np.argsort(-lengths, kind="stable"):
        if rooms[j] == NONE:
            has_to_wait = arrays.goal[j] == NONE
            rooms[j] = np.argmin(arrays.opens[j] + has_to_wait * (work - arrays.ends.clip(max=-NEVER)))
            work[rooms[j]] += lengths[j]
    return rooms


def _ordered(problem: Problem, rooms: Ints, keys: Ints | Floats, is_grouped: bool) -> Ints:
    """By urgency and fixed place, then by `keys`: a block's mean, if `is_grouped`. Fixed times go where they fall."""
    arrays, kinds = problem.arrays, [kind_of(case) for case in problem.cases]
    blocks: dict[tuple[int, int], list[int]] = {}
    for j in sorted(range(len(rooms)), key=keys.__getitem__):
        is_alone = not is_grouped or arrays.block[j] == NONE or arrays.is_inserted[j]
        if kinds[j] != RuleKind.TIMED:
            blocks.setdefault((rooms[j], -1 - j if is_alone else arrays.block[j]), []).append(j)

    def turn(block: list[int]) -> tuple[int, bool, float]:
        turns = [_TURNS.index(kinds[j]) for j in block]
        is_resumed = is_grouped and arrays.block[block[0]] == arrays.at_work[rooms[block[0]]] != NONE
        is_last = any(kinds[j] == RuleKind.LAST for j in block)
        return max(turns) if is_last else min(turns), not is_resumed, sum(keys[j] for j in block) / len(block)

    timed = sorted((j for j, kind in enumerate(kinds) if kind == RuleKind.TIMED), key=arrays.soonest.__getitem__)
    order, free = [], np.full(len(arrays.ends), -np.inf)

    def add(j: int) -> None:
        order.append(j)
        free[rooms[j]] = max(free[rooms[j]], arrays.opens[j, rooms[j]]) + arrays.in_room[j] + arrays.turnover[rooms[j]]

    for block in sorted(blocks.values(), key=turn):
        for j in sorted(block, key=lambda j: _TURNS.index(kinds[j])):
            for k in [k for k in timed if rooms[k] == rooms[j] and not arrays.precedes[j, k]]:
                leaves = max(free[rooms[j]], arrays.opens[j, rooms[j]]) + arrays.in_room[j]
                if leaves + arrays.turnover[rooms[j]] > arrays.soonest[k] or arrays.precedes[k, j]:
                    timed.remove(k)
                    add(k)
            add(j)
    return np.array([*order, *timed], np.int64)


def _in_order_of_time(problem: Problem, solution: Ints) -> Ints:
    """The same orders in the rooms, interleaved as if the rooms shared nothing. Emergencies lead the list."""
    arrays = problem.arrays
    if any(case.turn is not None for case in problem.cases):
        solution = _in_precedence(arrays, solution)
    alone = arrays._replace(bays=0, beds=0, surgeons_cases=np.full_like(arrays.surgeons_cases, NONE))
    timetable = timetable_of(alone, solution)
    is_emergency = np.array([case.emergency for case in problem.cases])
    order = np.lexsort((timetable.entry, ~(is_emergency & (timetable.ahead == NONE))))
    return solution_of(order, solution[ROOM], solution[HOLD])


def _in_precedence(arrays: DayArrays, solution: Ints) -> Ints:
    """Return the solution with each room's cases moved back just so far that they follow those that must go first."""
    order = solution[LIST].copy()
    for room in np.unique(solution[ROOM]):
        positions = np.flatnonzero(solution[ROOM, order] == room)
        cases = order[positions]
        precedes = arrays.precedes[np.ix_(cases, cases)]
        waits_for = precedes.sum(axis=0).astype(float)
        for position in positions:
            first = waits_for.argmin()
            order[position] = cases[first]
            waits_for -= precedes[first]
            waits_for[first] = np.inf
    return solution_of(order, solution[ROOM], solution[HOLD])
