"""A day's scheduling problem: the cases that have not begun, as arrays for the compiled search and for CP-SAT.

Cases that have begun only take up rooms, surgeons, holding bays and recovery beds. The others are "waiting", and are
numbered anew from 0. A called patient is one whose preparation in a bay has begun. A block is a surgeon's cases that
should stay together in a room. Times are minutes from midnight.
"""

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

NONE = -1  # in place of a case, a room, a block, a position or a goal
NEVER = -(10**7)  # a minute before any other
_GOAL_OF_WAITING = {
    RuleKind.EMERGENCY: goals.EMERGENCIES,
    RuleKind.TIMED: goals.PROMISES,
    RuleKind.CALLED: goals.PROMISES,
    RuleKind.NEXT: goals.URGENT,
    RuleKind.URGENT: goals.URGENT,
}


class DayArrays(NamedTuple):
    """The waiting cases of one day, with the rooms and pools that they need.

    Every field before `ends` has the case as its first index, which `Problem.part` relies on.
    """

    # By case.
    in_bay: Floats  # the minutes of preparation for which it has yet to get a bay
    in_room: Floats  # the minutes in its room
    recovery: Floats  # the minutes in a bed
    with_surgeon: Floats  # the minutes from its entry until the surgeon's next patient may enter another room
    is_in_bay: Mask  # it has been called, and keeps its bay until it enters
    surgeons_cases: Ints  # a row of the other cases of its surgeon, in rising order, with at least one NONE at the end
    block: Ints  # the number of its block, or NONE
    is_inserted: Mask  # it need not stay with its block: it is urgent, fixed next, called or parked
    is_parked: Mask  # it keeps its position in a study, and may stand within any block
    place: Ints  # the position in its room that it must have, or NONE
    follows: Ints  # a case of its surgeon that must go first, or NONE
    gives_way: Mask  # it leaves free the surgeons, bays and beds that fixed times and called patients will need
    goal: Ints  # the goal for which its waiting counts, or NONE
    weight: Floats  # what a minute of that waiting adds to the goal
    soonest: Floats  # its earliest entry into any room, from which its waiting counts
    previous_room: Ints  # its room in the previous plan, or NONE
    previous_entry: Ints  # its entry in the previous plan, or NEVER
    precedes: Mask  # cases × cases: the first must go before the second, if they share a room
    choices: Ints  # a row of the rooms that it may get, with NONE at the end
    choice_counts: Ints  # the number of those rooms
    # By case and room.
    opens: Floats  # its earliest entry, or inf if it may not use that room
    until: Floats  # the end of its surgeon's last session, or inf
    breaks: Floats  # and × breaks × (start, end): it may enter at those times, but not between them
    # By room.
    ends: Floats  # the time after which a case adds to the overtime
    at_work: Ints  # the block of its last case that has begun, or NONE
    turnover: Floats  # the minutes from one patient's leaving to the next one's entering
    # The suite.
    bay_use: Floats  # the bays that the begun cases use over time, as a step function of `pools`
    bed_use: Floats  # the beds that they use
    bays: int  # the number of bays; 0 is unlimited
    beds: int  # the number of beds; 0 is unlimited
    now: float  # the time of planning, or NEVER before the day
    alpha: float = 0.0  # the share of the cost that is each room's last time of leaving recovery, not the sum of all


@dataclass(frozen=True, eq=False)
class Problem:
    """A day, divided into the cases that are still to be scheduled and those that have begun."""

    day: Day
    waiting: list[int]  # the day's numbers for the cases of `arrays`
    arrays: DayArrays
    begun: dict[int, tuple[float, float]]  # the entry and exit of each begun case, by the day's number for it

    @property
    def cases(self) -> list[Case]:
        """The waiting cases, in the order of `arrays`."""
        return [self.day.cases[j] for j in self.waiting]

    @cached_property
    def is_unsettled(self) -> bool:
        """Whether a plan decides more than times and orders: a case's room, or the session that it waits for."""
        day = self.day
        has_hours = bool(day.surgeons_hours) or any(room.breaks for room in day.rooms)
        return has_hours or any(case.allowed_rooms for case in day.cases)

    def rooms_of(self, j: int) -> list[int]:
        """Return the numbers of the rooms that the waiting case j may get."""
        return [room for room in self.arrays.choices[j].tolist() if room != NONE]

    def part(self, cases: Ints) -> "Problem":
        """Return the problem of these waiting cases alone, with unlimited bays and beds.

        A surgeon's cases must be all among them, or all outside.
        """
        new_numbers = np.full(len(self.waiting) + 1, NONE)  # the extra one at the end maps NONE to NONE
        new_numbers[cases] = np.arange(len(cases))
        fields_by_case = DayArrays._fields[: DayArrays._fields.index("ends")]
        by_case = {name: getattr(self.arrays, name)[cases] for name in fields_by_case}
        by_case["surgeons_cases"] = new_numbers[by_case["surgeons_cases"]]
        by_case["precedes"] = np.ascontiguousarray(by_case["precedes"][:, cases])
        waiting = [self.waiting[j] for j in cases]
        return replace(self, waiting=waiting, arrays=self.arrays._replace(**by_case, bays=0, beds=0))


def problem_of(day: Day) -> Problem:
    """Return the problem of scheduling a day's waiting cases around those that have begun."""
    numbers = [j for j, case in enumerate(day.cases) if case.begun]
    past = replace(day, cases=[day.cases[j] for j in numbers]).packed
    begun = {j: (float(entry), float(leaves)) for j, entry, leaves in zip(numbers, past.entry, past.exit, strict=True)}
    waiting = [j for j in range(len(day.cases)) if j not in begun]
    return Problem(day, waiting, _arrays(day, waiting, begun, past), begun)


def _arrays(day: Day, waiting: list[int], begun: dict[int, tuple[float, float]], past: Packed) -> DayArrays:
    """Return the arrays of the waiting cases. `past` is the packed day of the begun cases alone."""
    cases = [day.cases[j] for j in waiting]
    numbers = {room.name: number for number, room in enumerate(day.rooms)}
    blocks = np.array(rules.blocks(day), np.int64)
    overlaps = _overlaps(day)

    # Find when the begun cases free each room and each surgeon.
    last_exit = np.full(len(numbers), -np.inf)
    at_work = np.full(len(numbers), NONE, np.int64)
    surgeon_free: dict[str, float] = {}
    for j in sorted(begun, key=begun.__getitem__):
        case = day.cases[j]
        entry, leaves = begun[j]
        room = numbers[case.room]
        last_exit[room] = max(last_exit[room], leaves)
        at_work[room] = blocks[j]
        if case.surgeon:
            released = entry + _with_surgeon(leaves - entry, overlaps[j])
            surgeon_free[case.surgeon] = max(surgeon_free.get(case.surgeon, released), released)
    free_from = (last_exit + day.turnovers).tolist()
    room_free = {room.name: (room, free) for room, free in zip(day.rooms, free_from, strict=True)}

    openings = [_openings(day, case, room_free, surgeon_free) for case in cases]
    opens, until, breaks = _opening_arrays(openings, numbers)
    kinds = [rules.kind_of(case) for case in cases]
    leading = {RuleKind.EMERGENCY, RuleKind.TIMED, RuleKind.CALLED}  # these do not give way to promised times
    if math.isfinite(day.now) or RuleKind.EMERGENCY in kinds:
        leading |= {RuleKind.NEXT, RuleKind.FIRST}
    is_in_bay = np.array([case.called is not None and case.preparation > 0 for case in cases], bool)
    precedes = rules.precedences(day, cases, openings) if cases else np.zeros((0, 0), bool)
    needs_bay = _need_bays(day, cases, is_in_bay, precedes, may_use=np.isfinite(opens))
    return DayArrays(
        in_bay=np.where(needs_bay, day.durations[waiting, 0], 0.0),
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
    """Return for each case how long before its patient leaves the surgeon's next may enter.

    A room's turnover below 0 allows such an overlap too, for a surgeon who works in no other room.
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
    """Return for each case its listed position in its room if it has to keep that, and otherwise NONE."""
    places = np.full(len(day.cases), NONE, np.int64)
    listed = Counter[str]()
    for j, case in enumerate(day.cases):
        if case.keeps_place:
            places[j] = listed[case.room]
        listed[case.room] += 1
    return places


def _with_surgeon(in_room: float, overlap: float) -> float:
    """Return the minutes from a patient's entry until the surgeon's next patient may enter another room."""
    return float(surgeon_time(float(in_room), float(overlap)))


def _openings(
    day: Day, case: Case, room_free: dict[str, tuple[Room, float]], surgeon_free: dict[str, float]
) -> dict[Room, Opening]:
    """Return when a case may enter each of the rooms that it can get.

    `room_free` has by name each room and when the begun cases free it, and `surgeon_free` when they free each surgeon.
    The wait for a surgeon who is at work elsewhere counts as a wait for the room, and not for the case's own hours.
    """
    found = {}
    for name in case.rooms:
        room, free = room_free[name]
        found[room] = rules.opening(day, case, room, max(free, surgeon_free.get(case.surgeon, free)))
    return rules.usable(day, case, found) if case.allowed_rooms else found


def _opening_arrays(openings: list[dict[Room, Opening]], numbers: dict[str, int]) -> tuple[Floats, Floats, Floats]:
    """Return the cases' openings as `opens`, `until` and `breaks` of `DayArrays`. `numbers` numbers the rooms."""
    shape = len(openings), len(numbers)
    most_breaks = max((len(times.breaks) for by_room in openings for times in by_room.values()), default=0)
    opens = np.full(shape, np.inf)
    until = np.full(shape, np.inf)
    breaks = np.zeros((*shape, most_breaks, 2))
    for j, by_room in enumerate(openings):
        for room, times in by_room.items():
            number = numbers[room.name]
            opens[j, number] = times.opens
            until[j, number] = times.until
            if times.breaks:
                breaks[j, number, : len(times.breaks)] = times.breaks
    return opens, until, breaks


def _need_bays(day: Day, cases: list[Case], is_in_bay: Mask, precedes: Mask, may_use: Mask) -> Mask:
    """Return which cases have to wait for a free bay: as a rule, all that have not been called.

    If called patients fill all bays, an emergency is prepared all the same. So is a case that must go before a called
    patient, if the patients who are kept waiting like that fill all bays. `may_use` is cases × rooms.
    """
    needs = np.array([case.called is None for case in cases], bool)
    if day.bays and is_in_bay.sum() >= day.bays:
        needs &= [not case.emergency for case in cases]
        may_share_a_room = may_use @ may_use.T
        keeps_waiting = precedes & may_share_a_room & np.outer(needs, is_in_bay)
        if keeps_waiting.any(axis=0).sum() >= day.bays:
            needs &= ~keeps_waiting.any(axis=1)
    return needs


def _weights(kinds: list[RuleKind]) -> Floats:
    """Return for each case the weight of a minute of its waiting.

    An emergency outweighs those listed after it, so that it gets the first room. A case that is fixed next outweighs
    all urgent ones together.
    """
    weights = np.ones(len(kinds))
    emergencies = [j for j, kind in enumerate(kinds) if kind == RuleKind.EMERGENCY]
    weights[emergencies] = np.arange(len(emergencies), 0, -1)
    weights[[kind == RuleKind.NEXT for kind in kinds]] += kinds.count(RuleKind.URGENT)
    return weights


def _surgeons_cases(cases: list[Case]) -> list[list[int]]:
    """Return for each case the other cases of its surgeon. A case without a surgeon has none."""
    by_surgeon: dict[str, list[int]] = {}
    for j, case in enumerate(cases):
        by_surgeon.setdefault(case.surgeon, []).append(j)
    return [[k for k in by_surgeon[case.surgeon] if k != j] if case.surgeon else [] for j, case in enumerate(cases)]


def _padded(lists: list[list[int]]) -> Ints:
    """Return the lists as the rows of a table, filled up with NONE so that each row ends in at least one."""
    table = np.full((len(lists), 1 + max(map(len, lists), default=0)), NONE, np.int64)
    for row, numbers in zip(table, lists, strict=True):
        row[: len(numbers)] = numbers
    return table


def _with_space(pool: Floats, cases: int) -> Floats:
    """Return a copy of a pool's use with space for two stays of each case.

    A case may take a place twice: ahead of its turn, and then in it.
    """
    larger = empty_pool(2 * cases + 1)
    larger[:, : pool.shape[1]] = pool
    return larger
