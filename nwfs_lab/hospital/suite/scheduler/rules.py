"""What a day's urgency, fixed places and hours mean for the cases that have not begun."""

import math
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records import FIRST, LAST, NEXT, Case, Hours, Mask
from nwfs_lab.hospital.suite.day import Day, Room


class RuleKind(IntEnum):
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

    free: float  # were it not for its own hours and its earliest time
    opens: float
    until: float  # the end of its surgeon's last session
    breaks: list[Hours]  # it may enter at the ends of these, but not between them


def kind_of(case: Case) -> RuleKind:
    """A fixed last outranks urgency, as it may be there to keep an infection from other patients."""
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
    """Such a case goes where it has to, whoever its surgeon."""
    return case.urgent or case.fixed == NEXT or case.called is not None or is_parked(case)


def is_parked(case: Case) -> bool:
    """Whether it keeps its position in a study, so that it is no fault if it parts a surgeon's cases."""
    return case.keeps_place and not case.ends_block


def _is_open(room: Room, time: float) -> bool:
    return room.start <= time < room.end and not any(hours.start <= time < hours.end for hours in room.breaks)


def _rooms_at_work(day: Day, emergency: Case) -> set[str]:
    """Those of its rooms that are open when it comes, or still have a patient. They stay open for it."""
    time = max(day.now, emergency.earliest)
    in_use = {case.room for case in day.cases if case.begun and case.left is None and time == day.now}
    return {room.name for room in day.rooms if _is_open(room, time) or room.name in in_use} & set(emergency.rooms)


def breaks_for(day: Day, case: Case, room: Room) -> list[Hours]:
    """The times at which it may not enter, because it would not be out before a break, or the room is closed."""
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
    """`room_free` is when the room's begun cases let another in."""
    free = max(room.start, room_free, case.ready(day.now))
    sessions = day.surgeons_hours.get((case.surgeon, room.name), ())
    until = sessions[-1].end if sessions else math.inf
    if case.time is not None:
        # The call for a time still to come may have been made, though the list does not say so.
        is_ready = case.time >= day.now and case.called is None
        return Opening(
            free, max(case.time, room_free, case.earliest, -math.inf if is_ready else case.ready(day.now)), until, []
        )
    opens, breaks = max(free, case.earliest, sessions[0].start if sessions else free), breaks_for(day, case, room)
    for hours in breaks:
        if hours.start < opens < hours.end:
            opens = hours.end
    return Opening(free, opens, until, breaks)


def usable(day: Day, case: Case, openings: dict[Room, Opening]) -> dict[Room, Opening]:
    """A case is given a room that is closed to it only if all its rooms are."""
    still_open = {room: times for room, times in openings.items() if _is_open(room, times.opens)}
    if case.emergency:
        at_work = _rooms_at_work(day, case) or case.rooms
        still_open |= {room: times for room, times in openings.items() if room.name in at_work}
    if still_open and case.previous:
        still_open |= {room: times for room, times in openings.items() if room.name == case.previous.room}
    return still_open or openings


def precedences(day: Day, cases: list[Case], openings: list[dict[Room, Opening]]) -> Mask:
    """Cases × cases: the first goes before the second, if they share a room. True both ways, they cannot share one.

    An urgent case that has to wait for its own hours lets others go first, as long as they do not delay it.
    """
    kinds = np.array([kind_of(case) for case in cases])
    opens = np.array([min(times.opens for times in by_room.values()) for by_room in openings])
    is_held = opens > np.array([min(times.free for times in by_room.values()) for by_room in openings])
    emergency, is_next, first, urgent, routine, last, called, timed = (kinds == kind for kind in RuleKind)
    has_room = np.array([not case.allowed_rooms for case in cases])
    rows = np.arange(len(cases))
    listed_earlier = rows[:, None] < rows

    precedes = np.outer(np.ones(len(cases), bool), last)
    precedes |= np.outer(urgent & ~is_held, routine)
    precedes |= np.outer(first, first | urgent | routine | timed)
    precedes |= np.outer(is_next, ~emergency & ~is_next)
    precedes |= np.outer(is_next, is_next) & (np.outer(has_room, has_room) | listed_earlier)
    if not math.isfinite(day.now):
        precedes |= np.outer(first & has_room, is_next & has_room)  # before the day, both ask for one place

    turn = np.argsort(sorted(rows, key=_due_times(cases, day.now).__getitem__))
    promised = (called | timed) & ~_keep_their_turns(day, cases)
    precedes |= np.outer(promised, promised) & (turn[:, None] < turn)

    leads = emergency & ~is_held
    is_out_before = timed & (opens + _lengths(day, cases) <= opens[:, None])
    precedes |= np.outer(leads, ~emergency) & ~is_out_before
    turn = np.argsort(np.argsort([_turn_among_emergencies(case) for case in cases], kind="stable"))
    precedes |= np.outer(leads, leads) & (turn[:, None] < turn)
    if any(case.turn is not None for case in cases):
        precedes |= _kept_order(day, cases, with_place=first | timed, urgent=urgent & ~is_held)
        precedes |= _fitted_in(day, cases, routine & ~has_room)
    placed = np.array([case.keeps_place for case in cases])
    precedes[placed] = precedes[:, placed] = False
    np.fill_diagonal(precedes, False)
    return precedes


def _lengths(day: Day, cases: list[Case]) -> list[float]:
    """Return how long each case keeps its room from the next, or the longest of that in the rooms that it may get."""
    turnovers = dict(zip((room.name for room in day.rooms), day.turnovers.tolist(), strict=True))
    return [case.in_room + max(turnovers[room] for room in case.rooms) for case in cases]


def _keep_their_turns(day: Day, cases: list[Case]) -> Mask:
    """Return which cases stay in their room's kept order. Only urgency or a fixed place takes one out of it."""
    kinds = {RuleKind.ROUTINE, RuleKind.CALLED}
    if day.is_order_strict:
        kinds |= {RuleKind.FIRST, RuleKind.LAST, RuleKind.TIMED}
    return np.array([case.turn is not None and not case.urgent and kind_of(case) in kinds for case in cases])


def _kept_order(day: Day, cases: list[Case], with_place: Mask, urgent: Mask) -> Mask:
    """Return the precedences of the kept orders.

    A case in `with_place` has a fixed place, for which it may overtake others, but none overtakes it. Those in
    `urgent` keep their order among themselves.
    """
    turns = np.array([np.nan if case.turn is None else case.turn for case in cases])
    rooms, kept = np.array([case.room for case in cases]), _keep_their_turns(day, cases)
    is_earlier = (rooms[:, None] == rooms) & (turns[:, None] < turns)
    return np.asarray(is_earlier & (np.outer(kept | with_place, kept) | np.outer(urgent, urgent)))


def _fitted_in(day: Day, cases: list[Case], fitted: Mask) -> Mask:
    """Return the precedences of routine cases that get a room which keeps its list's order.

    Such a case follows the listed ones. A last case with a note may be last for a reason, so that stays last.
    """
    precedes, kept = np.zeros((len(cases), len(cases)), bool), _keep_their_turns(day, cases)
    listed = [case for case in day.cases if not case.urgent]
    turns = {room: [case.turn for case in listed if case.room == room] for room in day.kept_rooms}
    for j, case in enumerate(cases):
        if not kept[j] or case.room not in turns or case.fixed == LAST:
            continue
        if case.notes and case.turn == turns[case.room][-1] != turns[case.room][0]:
            precedes[fitted, j] = True
        elif case.time is None:
            precedes[j, fitted] = True
    return precedes


def _due_times(cases: list[Case], now: float) -> list[tuple[float, float]]:
    """An overdue patient who has yet to be called holds up the room's other fixed times, but no called patient."""
    held_until: dict[str, float] = {}
    for case in cases:
        if case.time is not None and case.time < now and case.called is None:
            held_until[case.room] = max(held_until.get(case.room, now), case.ready(now))
    found = []
    for case in cases:
        due = max(case.previous.entry if case.previous else case.ready(-math.inf), case.earliest)
        due = due if case.time is None else case.time
        found.append((max(due, held_until.get(case.room, due)) if case.called is None else due, due))
    return found


def _turn_among_emergencies(case: Case) -> int:
    return 0 if case.fixed in (NEXT, FIRST) else 1 if case.called is not None else 2


def blocks(day: Day) -> list[int]:
    """By case: a number for those that stay together in a room, or -1.

    They are a surgeon's cases. Where the previous plan had others between them, each part is a block of its own.
    A room that keeps its list's order has no blocks.
    """
    cases = day.cases
    parts, counts, at_work = [0] * len(cases), dict[tuple[str, str], int](), ("", "")
    slots = [(case.previous.room, case.previous.entry, j) for j, case in enumerate(cases) if case.previous]
    for room, _, j in sorted(slots):
        if (room, cases[j].surgeon) != at_work:
            at_work = room, cases[j].surgeon
            counts[at_work] = counts.get(at_work, -1) + 1
        parts[j] = counts[at_work]
    numbers: dict[tuple[str, int], int] = {}
    return [
        numbers.setdefault((case.surgeon, part), len(numbers)) if _is_in_a_block(day, case) else -1
        for case, part in zip(cases, parts, strict=True)
    ]


def _is_in_a_block(day: Day, case: Case) -> bool:
    return bool(case.surgeon) and case.room not in day.kept_rooms and not is_parked(case)
