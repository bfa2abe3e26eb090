"""What a day's urgency, fixed places and hours mean for the cases that have not begun.

The rules say when each case may enter a room, which cases must go before which, and which stay together. A fixed place
is first, next, last or a time of entering the room. A patient is called once preparation has begun. A case's `turn` is
its rank in an order that its room keeps, and a case with `allowed_rooms` has no room yet. A study reorders the days of
a log, in which some cases keep their recorded positions.
"""

import math
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records import FIRST, LAST, NEXT, Case, Hours, Mask
from nwfs_lab.hospital.suite.day import Day, Room


class RuleKind(IntEnum):
    """The one rule that decides a case's place in its room. TIMED is for a case with a fixed time."""

    EMERGENCY = 0
    NEXT = 1
    FIRST = 2
    URGENT = 3
    ROUTINE = 4
    LAST = 5
    CALLED = 6
    TIMED = 7


class Opening(NamedTuple):
    """When a case may enter one room."""

    free: float  # when room and patient are ready, whatever the sessions, breaks and times that hold for this case
    opens: float  # its earliest entry, with all of those
    until: float  # the end of its surgeon's last session, or inf
    breaks: list[Hours]  # it may enter at the ends of these, but not between them


def kind_of(case: Case) -> RuleKind:
    """Return the strongest of the rules that apply to a case.

    A fixed last outranks urgency, as it may be there to keep an infection from other patients.
    """
    if case.fixed == LAST:
        return RuleKind.LAST
    if case.emergency:
        return RuleKind.EMERGENCY
    if case.fixed == NEXT:
        return RuleKind.NEXT
    if case.time is not None:
        return RuleKind.TIMED
    if case.called is not None:
        return RuleKind.CALLED
    if case.fixed == FIRST:
        return RuleKind.FIRST
    return RuleKind.URGENT if case.urgent else RuleKind.ROUTINE


def is_inserted(case: Case) -> bool:
    """Return whether a case goes where it has to, and need not stay with its surgeon's other cases."""
    return case.urgent or case.fixed == NEXT or case.called is not None or is_parked(case)


def is_parked(case: Case) -> bool:
    """Return whether a case keeps its position in a study, so that it is no fault if it parts a surgeon's cases.

    One that `ends_block` keeps its position too, but is not parked: its surgeon's other cases must come just before it.
    """
    return case.keeps_place and not case.ends_block


def _is_open(room: Room, time: float) -> bool:
    """Return whether a time is within a room's hours, and in none of its breaks."""
    return room.start <= time < room.end and not any(hours.start <= time < hours.end for hours in room.breaks)


def _rooms_at_work(day: Day, emergency: Case) -> set[str]:
    """Return the names of an emergency's rooms that are open when it comes, or still have a patient.

    They stay open for it, through a break and past the session's end.
    """
    time = max(day.now, emergency.earliest)
    in_use = {case.room for case in day.cases if case.begun and case.left is None and time == day.now}
    return {room.name for room in day.rooms if _is_open(room, time) or room.name in in_use} & set(emergency.rooms)


def breaks_for(day: Day, case: Case, room: Room) -> list[Hours]:
    """Return the spans of time in which a case may not enter a room.

    An ordinary case enters only if it will be out before a break between two sessions, its room's or its surgeon's.
    Fixed times and called patients may run into any break. So may an emergency, except that a room that is closed when
    it comes keeps its breaks if another of its rooms is at work.
    """
    if case.time is not None or case.called is not None:
        return []
    if case.emergency:
        at_work = _rooms_at_work(day, case)
        if not at_work or room.name in at_work:
            return []
        return [Hours(hours.start - 1, hours.end) for hours in room.breaks]
    sessions = day.surgeons_hours.get((case.surgeon, room.name), ())
    breaks = [*room.breaks, *(Hours(before.end, after.start) for before, after in pairwise(sessions))]
    if sessions:
        # A surgeon who overruns their last session goes on, as a room does.
        breaks = [hours for hours in breaks if hours.start < sessions[-1].end]
    closed = sorted(Hours(hours.start - case.in_room, hours.end) for hours in breaks)
    # An emergency of a recorded day has its actual entry as `earliest`, and that may have been in a break.
    return [hours for hours in closed if not (is_parked(case) and hours.start < case.earliest < hours.end)]


def opening(day: Day, case: Case, room: Room, room_free: float) -> Opening:
    """Return when a case may enter a room. `room_free` is when the cases that have begun let another in.

    A case enters no sooner than its room and its surgeon begin. A fixed time holds outside those hours too.
    """
    free = max(room.start, room_free, case.ready(day.now))
    sessions = day.surgeons_hours.get((case.surgeon, room.name), ())
    until = sessions[-1].end if sessions else math.inf
    if case.time is not None:
        opens = max(case.time, room_free, case.earliest)
        # The call for a time still to come may have been made, though the list does not say so.
        if case.time < day.now or case.called is not None:
            opens = max(opens, case.ready(day.now))
        return Opening(free, opens, until, [])
    opens = max(free, case.earliest)
    if sessions:
        opens = max(opens, sessions[0].start)
    breaks = breaks_for(day, case, room)
    for hours in breaks:
        if hours.start < opens < hours.end:
            opens = hours.end
    return Opening(free, opens, until, breaks)


def usable(day: Day, case: Case, openings: dict[Room, Opening]) -> dict[Room, Opening]:
    """Return the openings that a case without a room may choose from: those of rooms that are open when it could enter.

    An emergency may also use the rooms that are at work when it comes, or any if none is. A case may also keep its room
    of the previous plan. If all its rooms have closed, it may use any of them.
    """
    still_open = {room: times for room, times in openings.items() if _is_open(room, times.opens)}
    if case.emergency:
        at_work = _rooms_at_work(day, case) or case.rooms
        still_open |= {room: times for room, times in openings.items() if room.name in at_work}
    if still_open and case.previous:
        still_open |= {room: times for room, times in openings.items() if room.name == case.previous.room}
    return still_open or openings


def precedences(day: Day, cases: list[Case], openings: list[dict[Room, Opening]]) -> Mask:
    """Return cases × cases, true where the first must go before the second if they share a room.

    Two cases for which it is true both ways cannot share a room. An urgent case or an emergency that has to wait for
    its own hours has no precedence, since others may fit in before it. The score charges for any delay to it.
    """
    kinds = np.array([kind_of(case) for case in cases])
    opens = np.array([min(times.opens for times in by_room.values()) for by_room in openings])
    free = np.array([min(times.free for times in by_room.values()) for by_room in openings])
    is_held = opens > free  # by its own hours
    emergency, is_next, first, urgent, routine, last, called, timed = (kinds == kind for kind in RuleKind)
    has_room = np.array([not case.allowed_rooms for case in cases])
    rows = np.arange(len(cases))
    listed_earlier = rows[:, None] < rows

    # Next goes before first, first before urgent, urgent before routine, and all before last.
    precedes = np.outer(np.ones(len(cases), bool), last)
    precedes |= np.outer(urgent & ~is_held, routine)
    precedes |= np.outer(first, first | urgent | routine | timed)
    precedes |= np.outer(is_next, ~emergency & ~is_next)
    # Two cases that are listed next in one room conflict. If one has no room yet, they go as listed.
    precedes |= np.outer(is_next, is_next) & (np.outer(has_room, has_room) | listed_earlier)
    if not math.isfinite(day.now):
        precedes |= np.outer(first & has_room, is_next & has_room)  # before the day, both ask for one place

    # Called patients and fixed times go in the order in which they are due, unless a kept order places them.
    due_rank = np.argsort(sorted(rows, key=_due_times(cases, day.now).__getitem__))
    promised = (called | timed) & ~_keep_their_turns(day, cases)
    precedes |= np.outer(promised, promised) & (due_rank[:, None] < due_rank)

    # An emergency goes before all others, but for a fixed time that frees the room before the emergency can enter.
    leads = emergency & ~is_held
    is_out_before = timed & (opens + _lengths(day, cases) <= opens[:, None])
    precedes |= np.outer(leads, ~emergency) & ~is_out_before
    emergency_rank = np.argsort(np.argsort([_turn_among_emergencies(case) for case in cases], kind="stable"))
    precedes |= np.outer(leads, leads) & (emergency_rank[:, None] < emergency_rank)

    if any(case.turn is not None for case in cases):
        precedes |= _kept_order(day, cases, with_place=first | timed, urgent=urgent & ~is_held)
        precedes |= _fitted_in(day, cases, routine & ~has_room)

    # None of this holds for a case that keeps its position in a study.
    placed = np.array([case.keeps_place for case in cases])
    precedes[placed] = precedes[:, placed] = False
    np.fill_diagonal(precedes, False)
    return precedes


def _lengths(day: Day, cases: list[Case]) -> list[float]:
    """Return how long each case keeps its room from the next, or the longest of that in the rooms that it may get."""
    turnovers = dict(zip((room.name for room in day.rooms), day.turnovers.tolist(), strict=True))
    return [case.in_room + max(turnovers[room] for room in case.rooms) for case in cases]


def _keep_their_turns(day: Day, cases: list[Case]) -> Mask:
    """Return which cases stay in their room's kept order.

    Only urgency or a fixed place takes a case out of it. A strict order outranks a fixed first, last or time too.
    """
    kinds = {RuleKind.ROUTINE, RuleKind.CALLED}
    if day.is_order_strict:
        kinds |= {RuleKind.FIRST, RuleKind.LAST, RuleKind.TIMED}
    return np.array([case.turn is not None and not case.urgent and kind_of(case) in kinds for case in cases])


def _kept_order(day: Day, cases: list[Case], with_place: Mask, urgent: Mask) -> Mask:
    """Return cases × cases, true where the first goes before the second because their room keeps its order.

    A case in `with_place` has a fixed place, for which it may overtake others, but none overtakes it. Those in `urgent`
    keep their order among themselves.
    """
    turns = np.array([np.nan if case.turn is None else case.turn for case in cases])
    rooms = np.array([case.room for case in cases])
    kept = _keep_their_turns(day, cases)
    is_earlier = (rooms[:, None] == rooms) & (turns[:, None] < turns)
    return np.asarray(is_earlier & (np.outer(kept | with_place, kept) | np.outer(urgent, urgent)))


def _fitted_in(day: Day, cases: list[Case], fitted: Mask) -> Mask:
    """Return the precedences between the listed cases of rooms that keep their order, and routine cases without a room.

    The latter are marked in `fitted`. They follow a room's listed cases, but for those that are fixed last or at a
    time. A last case with a note may be last for a reason, so that stays last, unless it is the room's only case.
    """
    precedes = np.zeros((len(cases), len(cases)), bool)
    kept = _keep_their_turns(day, cases)
    listed = [case for case in day.cases if not case.urgent]
    turns = {room: [case.turn for case in listed if case.room == room] for room in day.kept_rooms}
    for j, case in enumerate(cases):
        if not kept[j] or case.room not in turns or case.fixed == LAST:
            continue
        in_room = turns[case.room]
        if case.notes and case.turn == in_room[-1] and case.turn != in_room[0]:
            precedes[fitted, j] = True
        elif case.time is None:
            precedes[j, fitted] = True
    return precedes


def _due_times(cases: list[Case], now: float) -> list[tuple[float, float]]:
    """Return for each case the key by which called patients and fixed times take their turns in a room.

    The key is when the case can be expected to enter, and then when it is due. The two differ behind a patient who is
    overdue for a fixed time and has yet to be called, who holds up the room's other fixed times, but no called patient.
    """
    held_until: dict[str, float] = {}  # by room
    for case in cases:
        if case.time is not None and case.time < now and case.called is None:
            held_until[case.room] = max(held_until.get(case.room, now), case.ready(now))
    keys = []
    for case in cases:
        if case.time is not None:
            due = case.time
        elif case.previous:
            due = max(case.previous.entry, case.earliest)
        else:
            due = max(case.ready(-math.inf), case.earliest)  # for a called patient, when the preparation ends
        expected = max(due, held_until.get(case.room, due)) if case.called is None else due
        keys.append((expected, due))
    return keys


def _turn_among_emergencies(case: Case) -> int:
    """Return a key that sorts emergencies: those fixed next or first, then those that are called, then the rest."""
    if case.fixed in (NEXT, FIRST):
        return 0
    return 1 if case.called is not None else 2


def blocks(day: Day) -> list[int]:
    """Return for each case the number of its block, or -1. The cases of a block should stay together in a room.

    A block is a surgeon's cases. Where the previous plan had others between them, each part is a block of its own. A
    room that keeps its list's order has no blocks.
    """
    cases = day.cases
    parts = [0] * len(cases)  # by case: how often its surgeon had come back to its room in the previous plan
    returns: dict[tuple[str, str], int] = {}  # that count so far, by room and surgeon
    at_work = ("", "")
    slots = [(case.previous.room, case.previous.entry, j) for j, case in enumerate(cases) if case.previous]
    for room, _, j in sorted(slots):
        if (room, cases[j].surgeon) != at_work:
            at_work = room, cases[j].surgeon
            returns[at_work] = returns.get(at_work, -1) + 1
        parts[j] = returns[at_work]
    numbers: dict[tuple[str, int], int] = {}
    return [
        numbers.setdefault((case.surgeon, part), len(numbers)) if _is_in_a_block(day, case) else -1
        for case, part in zip(cases, parts, strict=True)
    ]


def _is_in_a_block(day: Day, case: Case) -> bool:
    """Return whether a case should stay with its surgeon's others: it has a surgeon, and its order is not given."""
    return bool(case.surgeon) and case.room not in day.kept_rooms and not is_parked(case)
