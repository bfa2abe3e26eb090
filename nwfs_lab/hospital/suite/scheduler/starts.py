"""Build the solutions from which a day's search starts: the previous plan, the list as it is, and short cases first.

A solution has three rows. LIST holds all waiting cases in the order in which they get surgeons, bays and beds, and
gives each room's order. By case, ROOM holds its room, and HOLD a time before which it may not enter, or NEVER. A block
is a surgeon's cases that should stay together in a room. A called patient is already in a holding bay.
"""

from collections.abc import Iterator

import numpy as np

from nwfs_lab.hospital.suite.scheduler.problem import NEVER, NONE, DayArrays, Problem
from nwfs_lab.hospital.suite.scheduler.rules import RuleKind, kind_of
from nwfs_lab.hospital.suite.scheduler.serial import HOLD, LIST, ROOM, timetable_of
from nwfs_lab.support import Floats, Ints

# The order in which the kinds of case take their turns in a room. A fixed time goes wherever it falls.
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
    """Return the solution with this list of cases, and with these rooms and holds by case."""
    solution = np.empty((3, len(rooms)), np.int64)
    solution[LIST], solution[ROOM], solution[HOLD] = order, rooms, holds
    return solution


def at_times(rooms: Ints, entry: Ints | Floats) -> Ints:
    """Return the solution that holds each case to its time of entry. It gives these times if they keep the rules."""
    return solution_of(np.argsort(entry, kind="stable"), rooms, entry)


def starts(problem: Problem) -> Iterator[Ints]:
    """Yield the solutions to search from, each listed so that called patients free their bays for others."""
    return (with_bays_freed(problem.arrays, solution) for solution in _starts(problem))


def with_bays_freed(arrays: DayArrays, solution: Ints) -> Ints:
    """Return the solution listed so that no case looks for a bay before called patients have freed theirs.

    That is needed only if called patients fill all bays. They then lead the list, with the cases ahead of them in their
    rooms. Each room keeps its order.
    """
    if not 0 < arrays.bays <= arrays.is_in_bay.sum():
        return solution
    order = solution[LIST]
    waits_for_bay, is_awaited = np.zeros((2, len(order)), bool)
    for room in np.unique(solution[ROOM]):
        cases = order[solution[ROOM, order] == room]
        # A case waits for a bay if it or one ahead needs one, and is awaited if it or one behind is in a bay.
        waits_for_bay[cases] = np.logical_or.accumulate(arrays.in_bay[cases] > 0)
        is_awaited[cases[::-1]] = np.logical_or.accumulate(arrays.is_in_bay[cases[::-1]])
    turns = np.select([~waits_for_bay, is_awaited], [0, 1], 2)
    return solution_of(order[np.argsort(turns[order], kind="stable")], solution[ROOM], solution[HOLD])


def _starts(problem: Problem) -> Iterator[Ints]:
    """Yield a few plain solutions, which all give the cases the same rooms.

    If there is a previous plan, the first two are that plan as it was, and with urgency and fixed places put right.
    Then come the list as it is, the list with those put right and blocks together, and the same with short cases first.
    """
    arrays = problem.arrays
    rows = np.arange(len(problem.waiting))
    rooms = _rooms(problem)
    has_previous = arrays.previous_entry != NEVER
    if has_previous.any():
        holds = arrays.previous_entry
        keys = np.where(has_previous, holds, -NEVER)  # new cases go last
        yield solution_of(np.argsort(keys, kind="stable"), rooms, holds)
        yield _in_order_of_time(problem, solution_of(_ordered(problem, rooms, keys, is_grouped=False), rooms, holds))
    yield _in_order_of_time(problem, solution_of(rows, rooms))
    for keys in (rows, arrays.in_room):
        yield _in_order_of_time(problem, solution_of(_ordered(problem, rooms, keys, is_grouped=True), rooms))


def _rooms(problem: Problem) -> Ints:
    """Return a room for each case: its previous one if it may keep that, or its only one.

    The others go, longest first, to the room with most time left. A case whose waiting counts for a goal, such as an
    urgent one, goes to the room that it can enter first.
    """
    arrays = problem.arrays
    rooms = np.full(len(problem.waiting), NONE)
    for j, previous in enumerate(arrays.previous_room):
        choices = problem.rooms_of(j)
        if previous in choices:
            rooms[j] = previous
        elif len(choices) == 1:
            rooms[j] = choices[0]
    lengths = arrays.in_room + arrays.turnover.mean()
    work = np.bincount(rooms[rooms != NONE], lengths[rooms != NONE], len(arrays.ends)).astype(float)
    ends = arrays.ends.clip(max=-NEVER)  # finite, so that rooms with no end can be compared
    for j in np.argsort(-lengths, kind="stable"):
        if rooms[j] == NONE:
            if arrays.goal[j] == NONE:
                rooms[j] = np.argmin(arrays.opens[j] + (work - ends))
            else:
                rooms[j] = np.argmin(arrays.opens[j])
            work[rooms[j]] += lengths[j]
    return rooms


def _ordered(problem: Problem, rooms: Ints, keys: Ints | Floats, is_grouped: bool) -> Ints:
    """Return a list of all cases, sorted by urgency and fixed place, and then by `keys`.

    If `is_grouped`, a block stays together in its room, and is sorted by the mean of its keys. A case with a fixed time
    goes where that time falls.
    """
    arrays = problem.arrays
    kinds = [kind_of(case) for case in problem.cases]
    blocks: dict[tuple[int, int], list[int]] = {}
    for j in sorted(range(len(rooms)), key=keys.__getitem__):
        if kinds[j] != RuleKind.TIMED:
            is_alone = not is_grouped or arrays.block[j] == NONE or arrays.is_inserted[j]
            number = -1 - j if is_alone else arrays.block[j]
            blocks.setdefault((rooms[j], number), []).append(j)

    def turn(block: list[int]) -> tuple[int, bool, float]:
        """Return a block's key for sorting: its urgency, then whether it has yet to begin, then its mean key."""
        turns = [_TURNS.index(kinds[j]) for j in block]
        is_resumed = is_grouped and arrays.block[block[0]] == arrays.at_work[rooms[block[0]]] != NONE
        is_last = any(kinds[j] == RuleKind.LAST for j in block)
        mean_key = sum(keys[j] for j in block) / len(block)
        return max(turns) if is_last else min(turns), not is_resumed, mean_key

    order = []
    for block in sorted(blocks.values(), key=turn):
        order += sorted(block, key=lambda j: _TURNS.index(kinds[j]))
    timed = [j for j, kind in enumerate(kinds) if kind == RuleKind.TIMED]
    return _with_fixed_times(arrays, rooms, order, timed)


def _with_fixed_times(arrays: DayArrays, rooms: Ints, others: list[int], timed: list[int]) -> Ints:
    """Return the list `others` with the cases that have a fixed time put into it.

    Each goes before the first case of its room that would make it late or has to follow it, unless that case has to go
    first. Bays, beds and surgeons are ignored.
    """
    timed = sorted(timed, key=arrays.soonest.__getitem__)
    order = []
    free = np.full(len(arrays.ends), -np.inf)  # by room: when its next case can enter

    def free_after(j: int) -> float:
        """Return when j's room would be free again if j went next."""
        room = rooms[j]
        return float(max(free[room], arrays.opens[j, room]) + arrays.in_room[j] + arrays.turnover[room])

    def add(j: int) -> None:
        order.append(j)
        free[rooms[j]] = free_after(j)

    for j in others:
        may_go_first = [k for k in timed if rooms[k] == rooms[j] and not arrays.precedes[j, k]]
        for k in may_go_first:
            if free_after(j) > arrays.soonest[k] or arrays.precedes[k, j]:
                timed.remove(k)
                add(k)
        add(j)
    return np.array([*order, *timed], np.int64)


def _in_order_of_time(problem: Problem, solution: Ints) -> Ints:
    """Return the solution listed by the times at which its cases would enter if the rooms shared nothing.

    Each room keeps its order, except that on a day with a kept order it is first made to follow the precedences. An
    emergency that is first in its room leads the list.
    """
    arrays = problem.arrays
    if any(case.turn is not None for case in problem.cases):
        solution = _in_precedence(arrays, solution)
    alone = arrays._replace(bays=0, beds=0, surgeons_cases=np.full_like(arrays.surgeons_cases, NONE))
    timetable = timetable_of(alone, solution)
    is_emergency = np.array([case.emergency for case in problem.cases])
    leads = is_emergency & (timetable.ahead == NONE)
    order = np.lexsort((timetable.entry, ~leads))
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
