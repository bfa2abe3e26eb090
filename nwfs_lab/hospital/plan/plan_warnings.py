"""Warnings on what a planner should check in the finished plan of an operating day.

A fixed place is first, next, last or a time of entering the room. A patient is called when preparation in a holding bay
begins. A session is the working hours of a room or of a surgeon. Times are minutes from midnight.
"""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records import DAY_MINUTES, FIRST, LAST, NEXT, Case, Sessions, on_the_clock, surgeon_key
from nwfs_lab.hospital.suite import SuitePlan, peak
from nwfs_lab.hospital.suite.scheduler import Scheduled
from nwfs_lab.support import counted, listed


class Caution(NamedTuple):
    """A warning on a plan, in two parts so that a printed sheet can leave out the advice."""

    fact: str  # what is so on the day, which those in the rooms should know too
    advice: str = ""  # what to do about it, for the planner alone

    def __str__(self) -> str:
        return f"{self.fact} {self.advice}".strip()


def cautions(found: Scheduled) -> Iterator[Caution]:
    """Yield all warnings on a plan: on delays, fixed places, called patients, overtime, hours and midnight."""
    plan, rooms = found.plan, found.plan.day.rooms
    yield from _delays(found)
    yield from _emergencies_kept_waiting(plan)
    yield from _fixed_times(plan)
    if plan.day.is_order_strict:
        yield from _in_a_kept_order(plan)
    else:
        yield from _missed_places(plan)
        yield from _parted_surgeons(plan)
    yield from _called_patients(plan)
    overtime = zip(rooms, plan.overtime, strict=True)
    late = [f"{room.name or 'the room'} ({minutes:.0f} min)" for room, minutes in overtime if minutes > 0]
    if late:
        end = on_the_clock(rooms[0].end) if len({room.end for room in rooms}) == 1 else "its sessions"
        yield Caution(f"The list runs past {end}. Overtime by room: {listed(late)}.")
    yield from _hours(plan)
    if plan.recovery_out.max() >= DAY_MINUTES:
        yield Caution("Some times are after midnight.", "A timetable's hours run on: 25:30 is 01:30 on the next day.")


def _all(names: list[str]) -> str:
    """Return the names as a phrase, with none left out: a patient whom a warning leaves unnamed may not be told."""
    return listed(names, len(names))


def _waiting(plan: SuitePlan) -> list[tuple[int, Case]]:
    """Return each case that has not begun with its number, room after room in the planned order."""
    return [(j, plan.day.cases[j]) for order in plan.orders for j in order if not plan.day.cases[j].begun]


def _delays(found: Scheduled) -> Iterator[Caution]:
    """Yield warnings on the delays that urgent cases and those fixed next cause, and on urgent ones kept last."""
    waiting = _waiting(found.plan)
    if delayed := [f"{case.name} by {found.delays[j]:.0f} min" for j, case in waiting if found.delays[j]]:
        ahead = [case.name for _, case in waiting if case.urgent or case.fixed == NEXT]
        yield Caution(f"Putting {listed(ahead)} ahead delays {_all(delayed)}.")
    if last := [case.name for _, case in waiting if case.urgent and case.fixed == LAST]:
        yield Caution(
            f"Urgent, but fixed last and so kept last: {_all(last)}.", "To put one ahead, empty its fixed cell."
        )


def _emergencies_kept_waiting(plan: SuitePlan) -> Iterator[Caution]:
    """Yield a warning for each emergency that waits for a session to begin, its room's or its surgeon's."""
    day, rooms = plan.day, {room.name: room for room in plan.day.rooms}
    for j, case in _waiting(plan):
        if not case.emergency or case.time is not None:
            continue
        ready = case.ready(day.now) if math.isfinite(day.now) else min(room.start for room in day.rooms)
        room = rooms[case.room]
        sessions = day.surgeons_hours.get((case.surgeon, case.room), ())
        # By time: the session that begins then.
        begins = {sessions[0].start: f"the session of {case.surgeon}"} if sessions else {}
        begins |= dict.fromkeys([room.start, *(hours.end for hours in room.breaks)], "its room's session")
        if ready < plan.room_in[j] and plan.room_in[j] in begins:
            yield Caution(
                f"The emergency {case.name} waits until {on_the_clock(plan.room_in[j])} for {begins[plan.room_in[j]]}.",
                "To start it sooner, give it a time in a --fixed column.",
            )


def _fixed_times(plan: SuitePlan) -> Iterator[Caution]:
    """Yield warnings on fixed times that lie outside the session, and on those that need a call before now."""
    rooms = {room.name: room for room in plan.day.rooms}
    outside, overdue = [], []
    for j, case in _waiting(plan):
        sessions = plan.day.surgeons_hours.get((case.surgeon, case.room), ())
        room = rooms[case.room]
        opens = max(room.start, sessions[0].start) if sessions else room.start
        if case.time is not None and not opens <= case.time < room.end:
            outside.append(f"{case.name} ({on_the_clock(case.time)})")
        if plan.call[j] < plan.day.now and case.called is None:
            overdue.append(f"{case.name} (call at {on_the_clock(plan.call[j])})")
    if outside:
        yield Caution(f"Fixed outside the session: {listed(outside)}.", "Check those times.")
    if overdue:
        yield Caution(f"A fixed time needs a call that is already past: {_all(overdue)}. Check that it was made.")


def _out_of_place(plan: SuitePlan) -> list[str]:
    """Return a phrase for each waiting case that is not first, next or last as fixed, or is late for its fixed time."""
    found = []
    for order in plan.orders:
        waiting = [j for j in order if not plan.day.cases[j].begun]
        for j in waiting:
            case = plan.day.cases[j]
            case_in_place = {FIRST: order[0], NEXT: waiting[0], LAST: order[-1]}
            if case.fixed in case_in_place and case_in_place[case.fixed] != j:
                found.append(f"{case.name} is fixed {case.fixed}")
            elif j in plan.late:
                fixed_at, enters_at = on_the_clock(case.time or 0), on_the_clock(plan.room_in[j])
                found.append(f"{case.name} is fixed at {fixed_at} but enters at {enters_at}")
    return found


def _in_a_kept_order(plan: SuitePlan) -> Iterator[Caution]:
    """Yield a warning if the list's own order, kept by --keep-order, misses any fixed places."""
    if missed := _out_of_place(plan):
        yield Caution(
            f"The listed order misses a fixed place: {_all(missed)}.", "Change the list, or leave out --keep-order."
        )


def _missed_places(plan: SuitePlan) -> Iterator[Caution]:
    """Yield a warning if the course of the day has made the plan miss any fixed places."""
    if missed := _out_of_place(plan):
        yield Caution(f"The day has overtaken a fixed place: {_all(missed)}. Each gets the nearest that is left.")


def _parted_surgeons(plan: SuitePlan) -> Iterator[Caution]:
    """Yield a warning on the surgeons who have another's case between two of theirs in a room.

    Rooms that keep the list's order do not count, nor cases that have begun, or are urgent, fixed next or called.
    """
    parted = []
    for room, order in zip(plan.day.rooms, plan.orders, strict=True):
        if room.name in plan.day.kept_rooms:
            continue
        cases = [plan.day.cases[j] for j in order]
        free = [case for case in cases if not (case.begun or case.urgent or case.fixed == NEXT) and case.called is None]
        runs = [surgeon for surgeon, _ in groupby(case.surgeon for case in free) if surgeon]
        where = f" in room {room.name}" if room.name else ""
        parted += [surgeon + where for surgeon in dict.fromkeys(runs) if runs.count(surgeon) > 1]
    if parted:
        yield Caution(
            f"To keep a fixed time or the previous order, another case comes between those of {listed(parted)}."
        )


def _called_patients(plan: SuitePlan) -> Iterator[Caution]:
    """Yield warnings on called patients who will wait for their rooms, and on more patients in holding than bays."""
    waits = [
        f"{case.name} ({minutes:.0f} min)"
        for j, case in _waiting(plan)
        if case.called is not None and (minutes := plan.room_in[j] - case.called - case.preparation) > 0
    ]
    if waits:
        yield Caution(f"Already called, and will wait beyond their preparation: {_all(waits)}.")
    in_use = peak(np.maximum(plan.call, plan.day.now), plan.room_in)
    if plan.day.bays and in_use > plan.day.bays:
        bays = counted(plan.day.bays, "bay")
        yield Caution(f"With the patients already called, {in_use} are in holding at once, which has {bays}.")


def _hours(plan: SuitePlan) -> Iterator[Caution]:
    """Yield warnings on the cases, not yet done, that run past their surgeon's session or into their room's break."""
    rooms = {room.name: room for room in plan.day.rooms}
    late, in_breaks = [], []
    for j, case in enumerate(plan.day.cases):
        entry, leaves = plan.room_in[j], plan.room_out[j]
        hours = plan.day.surgeons_hours.get((case.surgeon, case.room), ())
        ends = [session.end for session in hours if session.start <= entry]
        if ends and leaves > ends[-1] and case.left is None:
            late.append(f"{case.name} ({case.surgeon}, until {on_the_clock(ends[-1])})")
        elif case.left is None and any(entry < end and start < leaves for start, end in rooms[case.room].breaks):
            in_breaks.append(case.name)
    if late:
        yield Caution(f"Past the end of their surgeon's session: {_all(late)}.")
    if in_breaks:
        yield Caution(f"In the room during a break between its sessions: {_all(in_breaks)}.")


def absent_surgeons(plan: SuitePlan, sessions: Sessions, date: object) -> Iterator[str]:
    """Yield a warning if the file of sessions gives hours in the plan's rooms to surgeons who have no case."""
    keys = {surgeon_key(case.surgeon) for case in plan.day.cases}
    expected = {name for room in plan.day.rooms for name in sessions.surgeons(room.name, date)}
    if absent := sorted(name for name in expected if surgeon_key(name) not in keys):
        yield f"{sessions.source} gives hours to {listed(absent)}, whom no case names. Check --surgeon."
