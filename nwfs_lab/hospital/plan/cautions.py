"""What a planner should check in a plan that has been made."""

from collections.abc import Iterator

from nwfs_lab.hospital.records import DAY_MINUTES, FIRST, LAST, Sessions, on_the_clock, surgeon_key
from nwfs_lab.hospital.suite import Plan
from nwfs_lab.support import listed


def cautions(plan: Plan, sessions: Sessions, date: object) -> Iterator[str]:
    yield from _fixed_cases(plan)
    rooms = plan.day.rooms
    overtime = zip(rooms, plan.overtime, strict=True)
    late = [f"{room.name or 'the room'} ({minutes:.0f} min)" for room, minutes in overtime if minutes > 0]
    if late:
        end = on_the_clock(rooms[0].end) if len({room.end for room in rooms}) == 1 else "its sessions"
        yield f"The list runs past {end}. Overtime by room: {listed(late)}."
    yield from _surgeons_hours(plan, sessions, date)
    if plan.recovery_out.max() >= DAY_MINUTES:
        yield "Some times are after midnight. A timetable's hours run on: 25:30 is 01:30 on the next day."


def _fixed_cases(plan: Plan) -> Iterator[str]:
    day, outside, overdue, misplaced = plan.day, [], [], []
    for room, order in zip(day.rooms, plan.orders, strict=True):
        for j in order:
            case = day.cases[j]
            if case.begun:
                continue
            if case.time is not None and not room.start <= case.time < room.end:
                outside.append(f"{case.name} ({on_the_clock(case.time)})")
            if plan.call[j] < day.now:
                overdue.append(f"{case.name} ({on_the_clock(plan.call[j])})")
            if (case.fixed == FIRST and j != order[0]) or (case.fixed == LAST and j != order[-1]):
                misplaced.append(f"{case.name} is fixed {case.fixed}")
            elif j in plan.late:
                times = on_the_clock(case.time or 0), on_the_clock(plan.room_in[j])
                misplaced.append(f"{case.name} is fixed at {times[0]} but enters at {times[1]}")
    if outside:
        yield f"Fixed outside the session: {listed(outside)}. Check those times."
    if overdue:
        yield f"The fixed time of {listed(overdue)} needs a call that is already past. Check that it was made."
    if misplaced:
        yield f"The listed order misses a fixed place: {listed(misplaced)}. Change the list, or leave out --keep-order."


def _surgeons_hours(plan: Plan, sessions: Sessions, date: object) -> Iterator[str]:
    """A plan keeps the start of a surgeon's session, but does not seek to keep its end."""
    late = []
    for case, leaves in zip(plan.day.cases, plan.room_out, strict=True):
        hours = sessions.of_surgeon(case.room, date, case.surgeon)
        if hours and leaves > hours.end and case.left is None:
            late.append(f"{case.name} ({case.surgeon}, until {on_the_clock(hours.end)})")
    if late:
        yield f"Past the end of their surgeon's session: {listed(late)}."
    keys = {surgeon_key(case.surgeon) for case in plan.day.cases}
    rooms = {room.name for room in plan.day.rooms}
    expected = {name for room in rooms for name in sessions.surgeons(room, date)}
    if absent := sorted(name for name in expected if surgeon_key(name) not in keys):
        yield f"{sessions.source} gives hours to {listed(absent)}, whom no case names. Check --surgeon."
