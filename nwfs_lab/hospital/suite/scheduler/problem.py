"""The cases that have not begun, as arrays for the compiled search and for CP-SAT. The others only take resources."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records import Case, Mask
from nwfs_lab.hospital.suite.day import Day, Room
from nwfs_lab.hospital.suite.packing import Packed, surgeon_time
from nwfs_lab.hospital.suite.pools import empty_pool
from nwfs_lab.hospital.suite.scheduler import goals, rules
from nwfs_lab.hospital.suite.scheduler.rules import Opening, RuleKind
from nwfs_lab.support import Floats, Ints

NONE = -1
NEVER = -(10**7)  # a minute before any other
_GOAL_OF_WAITING = {
    RuleKind.EMERGENCY: goals.EMERGENCIES,
    RuleKind.TIMED: goals.PROMISES,
    RuleKind.CALLED: goals.PROMISES,
    RuleKind.NEXT: goals.URGENT,
    RuleKind.URGENT: goals.URGENT,
}


class DayArrays(NamedTuple):
    # By case.
    in_bay: Floats  # its preparation, if that is still to begin
    in_room: Floats
    recovery: Floats
    with_surgeon: Floats  # from its entry until the surgeon's next patient may enter another room
    is_in_bay: Mask  # it has been called, and keeps its bay until it enters
    surgeons_cases: Ints  # cases × the others of its surgeon, then NONE
    block: Ints
    is_inserted: Mask
    is_parked: Mask
    place: Ints  # the position in its room that it must have, or NONE
    follows: Ints  # a case of its surgeon that must go first, or NONE
    gives_way: Mask  # it leaves free what the cases with a promised time will need
    goal: Ints  # that which its waiting counts for, or NONE
    weight: Floats  # of a minute of that waiting
    soonest: Floats  # from when it waits
    previous_room: Ints
    previous_entry: Ints
    precedes: Mask  # cases × cases
    choices: Ints  # cases × its rooms, then NONE
    choice_counts: Ints
    # Cases × rooms.
    opens: Floats
    until: Floats
    breaks: Floats  # and × breaks × their two ends
    # By room.
    ends: Floats  # after which a case adds to the overtime
    at_work: Ints  # the block of the last case that has begun
    turnover: Floats
    # The suite.
    bay_use: Floats
    bed_use: Floats
    bays: int  # 0 is unlimited
    beds: int
    now: float
    alpha: float = 0.0  # the share of the cost that is each room's last time of leaving recovery, not the sum of all


@dataclass(frozen=True, eq=False)
class Problem:
    day: Day
    waiting: list[int]  # the day's numbers for the cases of `arrays`
    arrays: DayArrays
    begun: dict[int, tuple[float, float]]  # the others' entry and exit

    @property
    def cases(self) -> list[Case]:
        return [self.day.cases[j] for j in self.waiting]

    @cached_property
    def is_unsettled(self) -> bool:
        """Whether a plan decides more than times and orders: a case's room, or the session that it waits for."""
        day = self.day
        has_hours = bool(day.surgeons_hours) or any(room.breaks for room in day.rooms)
        return has_hours or any(case.allowed_rooms for case in day.cases)

    def rooms_of(self, j: int) -> list[int]:
        return [room for room in self.arrays.choices[j].tolist() if room != NONE]

    def part(self, cases: Ints) -> "Problem":
        """These cases alone, with bays and beds for all. A surgeon's cases must be all in it, or all outside."""
        arrays, numbers = self.arrays, np.full(len(self.waiting) + 1, NONE)
        numbers[cases] = np.arange(len(cases))
        by_case = {name: getattr(arrays, name)[cases] for name in DayArrays._fields[: DayArrays._fields.index("ends")]}
        by_case["surgeons_cases"] = numbers[by_case["surgeons_cases"]]
        by_case["precedes"] = np.ascontiguousarray(by_case["precedes"][:, cases])
        waiting = [self.waiting[j] for j in cases]
        return replace(self, waiting=waiting, arrays=arrays._replace(**by_case, bays=0, beds=0))


def problem_of(day: Day) -> Problem:
    numbers = [j for j, case in enumerate(day.cases) if case.begun]
    past = replace(day, cases=[day.cases[j] for j in numbers]).packed
    begun = {j: (float(entry), float(leaves)) for j, entry, leaves in zip(numbers, past.entry, past.exit, strict=True)}
    waiting = [j for j in range(len(day.cases)) if j not in begun]
    return Problem(day, waiting, _arrays(day, waiting, begun, past), begun)


def _arrays(day: Day, waiting: list[int], begun: dict[int, tuple[float, float]], past: Packed) -> DayArrays:
    cases, numbers = [day.cases[j] for j in waiting], {room.name: r for r, room in enumerate(day.rooms)}
    blocks = np.array(rules.blocks(day), np.int64)
    last_exit, at_work = np.full(len(numbers), -np.inf), np.full(len(numbers), NONE, np.int64)
    surgeon_free: dict[str, float] = {}
    overlaps = _overlaps(day)
    for j in sorted(begun, key=begun.__getitem__):
        case, (entry, leaves) = day.cases[j], begun[j]
        room = numbers[case.room]
        last_exit[room], at_work[room] = max(last_exit[room], leaves), blocks[j]
        if case.surgeon:
            released = entry + _with_surgeon(leaves - entry, overlaps[j])
            surgeon_free[case.surgeon] = max(surgeon_free.get(case.surgeon, released), released)
    free_from = (last_exit + day.turnovers).tolist()
    room_free = {room.name: (room, free) for room, free in zip(day.rooms, free_from, strict=True)}
    openings = [_openings(day, case, room_free, surgeon_free) for case in cases]
    opens, until, breaks = _by_room(openings, numbers)
    kinds = [rules.kind_of(case) for case in cases]
    is_under_way = math.isfinite(day.now) or RuleKind.EMERGENCY in kinds
    leading = {
        RuleKind.EMERGENCY,
        RuleKind.TIMED,
        RuleKind.CALLED,
        *([RuleKind.NEXT, RuleKind.FIRST] if is_under_way else []),
    }
    is_in_bay = np.array([case.called is not None and case.preparation > 0 for case in cases], bool)
    precedes = rules.precedences(day, cases, openings) if cases else np.zeros((0, 0), bool)
    return DayArrays(
        in_bay=day.durations[waiting, 0] * _need_bays(day, cases, is_in_bay, precedes, np.isfinite(opens)),
        in_room=day.durations[waiting, 1],
        recovery=day.durations[waiting, 2],
        with_surgeon=np.array([_with_surgeon(day.cases[j].in_room, overlaps[j]) for j in waiting], float),
        is_in_bay=is_in_bay,
        surgeons_cases=_padded(_surgeons_cases(cases)),
        block=blocks[waiting],
        is_inserted=np.array([rules.is_inserted(case) for case in cases], bool),
        is_parked=np.array([rules.is_parked(case) for case in cases], bool),
        place=_places(day)[waiting],
        follows=np.full(len(cases), NONE, np.int64),
        gives_way=np.array([kind not in leading for kind in kinds], bool),
        goal=np.array([_GOAL_OF_WAITING.get(kind, NONE) for kind in kinds], np.int64),
        weight=_weights(kinds),
        soonest=opens.min(axis=1, initial=np.inf),
        previous_room=np.array(
            [numbers.get(case.previous.room, NONE) if case.previous else NONE for case in cases], np.int64
        ),
        previous_entry=np.array([case.previous.entry if case.previous else NEVER for case in cases], np.int64),
        precedes=precedes,
        choices=_padded([sorted(numbers[room.name] for room in by_room) for by_room in openings]),
        choice_counts=np.array(list(map(len, openings)), np.int64),
        opens=opens,
        until=until,
        breaks=breaks,
        ends=np.maximum([room.end for room in day.rooms], last_exit),
        at_work=at_work,
        turnover=day.turnovers,
        bay_use=_with_space(past.bay_use, len(day.cases)),
        bed_use=_with_space(past.bed_use, len(day.cases)),
        bays=int(day.bays or 0),
        beds=int(day.beds or 0),
        now=float(max(day.now, NEVER)),
    )


def _overlaps(day: Day) -> list[float]:
    """Return how long before each patient leaves the surgeon's next may enter.

    A room's own overlap allows that too, for a surgeon who works in no other.
    """
    of_room = {room.name: -turnover for room, turnover in zip(day.rooms, day.turnovers.tolist(), strict=True)}
    rooms: dict[str, set[str]] = {}
    for case in day.cases:
        rooms.setdefault(case.surgeon, set()).update(case.rooms)
    return [
        max(overlap, of_room[case.rooms[0]]) if len(rooms[case.surgeon]) == 1 else overlap
        for case, overlap in zip(day.cases, day.overlaps.tolist(), strict=True)
    ]


def _places(day: Day) -> Ints:
    places, listed = np.full(len(day.cases), NONE, np.int64), Counter[str]()
    for j, case in enumerate(day.cases):
        if case.keeps_place:
            places[j] = listed[case.room]
        listed[case.room] += 1
    return places


def _with_surgeon(in_room: float, overlap: float) -> float:
    return float(surgeon_time(float(in_room), float(overlap)))


def _openings(
    day: Day, case: Case, room_free: dict[str, tuple[Room, float]], surgeon_free: dict[str, float]
) -> dict[Room, Opening]:
    """A case that waits for its surgeon to finish elsewhere is not thereby held by hours of its own."""
    found = {}
    for room, free in map(room_free.__getitem__, case.rooms):
        found[room] = rules.opening(day, case, room, max(free, surgeon_free.get(case.surgeon, free)))
    return rules.usable(day, case, found) if case.allowed_rooms else found


def _by_room(openings: list[dict[Room, Opening]], numbers: dict[str, int]) -> tuple[Floats, Floats, Floats]:
    shape = len(openings), len(numbers)
    most_breaks = max((len(times.breaks) for by_room in openings for times in by_room.values()), default=0)
    opens, until, breaks = np.full(shape, np.inf), np.full(shape, np.inf), np.zeros((*shape, most_breaks, 2))
    for j, by_room in enumerate(openings):
        for room, times in by_room.items():
            opens[j, numbers[room.name]], until[j, numbers[room.name]] = times.opens, times.until
            if times.breaks:
                breaks[j, numbers[room.name], : len(times.breaks)] = times.breaks
    return opens, until, breaks


def _need_bays(day: Day, cases: list[Case], is_in_bay: Mask, precedes: Mask, may_use: Mask) -> Mask:
    """Neither an emergency nor a case that they are waiting for can wait for the bays of called patients."""
    needs = np.array([case.called is None for case in cases], bool)
    if day.bays and is_in_bay.sum() >= day.bays:
        needs &= [not case.emergency for case in cases]
        keeps_waiting = precedes & (may_use @ may_use.T) & np.outer(needs, is_in_bay)
        if keeps_waiting.any(axis=0).sum() >= day.bays:
            needs &= ~keeps_waiting.any(axis=1)
    return needs


def _weights(kinds: list[RuleKind]) -> Floats:
    """The emergency that is listed first gets the first room, and a case that is fixed next outweighs urgent ones."""
    weights = np.ones(len(kinds))
    emergencies = [j for j, kind in enumerate(kinds) if kind == RuleKind.EMERGENCY]
    weights[emergencies] = np.arange(len(emergencies), 0, -1)
    weights[[kind == RuleKind.NEXT for kind in kinds]] += kinds.count(RuleKind.URGENT)
    return weights


def _surgeons_cases(cases: list[Case]) -> list[list[int]]:
    by_surgeon: dict[str, list[int]] = {}
    for j, case in enumerate(cases):
        by_surgeon.setdefault(case.surgeon, []).append(j)
    return [[k for k in by_surgeon[case.surgeon] if k != j] if case.surgeon else [] for j, case in enumerate(cases)]


def _padded(lists: list[list[int]]) -> Ints:
    table = np.full((len(lists), 1 + max(map(len, lists), default=0)), NONE, np.int64)
    for row, numbers in zip(table, lists, strict=True):
        row[: len(numbers)] = numbers
    return table


def _with_space(pool: Floats, cases: int) -> Floats:
    """A case may take a place twice: ahead of its turn, and then in it."""
    larger = empty_pool(2 * cases + 1)
    larger[:, : pool.shape[1]] = pool
    return larger
