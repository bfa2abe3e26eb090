"""Constraints that cannot all hold."""

from collections.abc import Iterator

from nwfs_lab.hospital.records import FIRST, LAST, clock_time
from nwfs_lab.hospital.suite.day import Day
from nwfs_lab.hospital.suite.packing import surgeon_time
from nwfs_lab.hospital.suite.plans import Plan
from nwfs_lab.hospital.suite.search import best_plan
from nwfs_lab.support import counted, listed


def conflicts(day: Day, plan: Plan | None = None) -> list[str]:
    """A sentence for each conflict, with its cases and a remedy. None means that `plan`, or else `best_plan`, holds."""
    plan = plan or best_plan(day)
    return [*(_late(plan, j) for j in plan.late), *(text for room in plan.disordered for text in _in_room(day, room))]


def _late(plan: Plan, j: int) -> str:
    day, case = plan.day, plan.day.cases[j]
    time = case.time or 0.0
    fixed, end = f"Case {case.name} is fixed at {clock_time(time)}", time + case.in_room
    if time < day.now:
        return f"{fixed}, but has not started by {clock_time(day.now)}. Give its start, a later time, or none."
    others = [(k, other) for k, other in enumerate(day.cases) if k != j and other.time is not None]

    def meeting(first: float, last: float, starts: list[float], ends: list[float]) -> list[int]:
        return [k for k, _ in others if starts[k] < last and first < ends[k] and starts[k] < ends[k] and first < last]

    call, entry, leave, home = (times.tolist() for times in (plan.call, plan.room_in, plan.room_out, plan.recovery_out))
    in_room = meeting(time - day.turnover, end + day.turnover, entry, leave)
    released = [start + surgeon_time(stop - start, day.overlaps[j]) for start, stop in zip(entry, leave, strict=True)]
    needed_until = time + surgeon_time(float(case.in_room), day.overlaps[j])
    at_work = meeting(time, needed_until, entry, released) if case.surgeon else []
    in_beds = meeting(end, end + case.recovery, leave, home) if day.beds else []
    in_bays = meeting(time - case.preparation, time, call, entry) if day.bays else []
    for rivals, what in (
        ([k for k in in_room if day.cases[k].room == case.room], "its room, with turnover,"),
        ([k for k in at_work if day.cases[k].surgeon == case.surgeon], f"its surgeon {case.surgeon}"),
        (in_beds if len(in_beds) >= (day.beds or 0) else [], f"recovery, with {counted(day.beds or 0, 'bed')},"),
        (in_bays, f"holding, with {counted(day.bays or 0, 'bay')},"),
    ):
        if rivals:
            names = listed(day.cases[k].name for k in rivals)
            return f"{fixed}, but {what} is taken by {names}. Change or remove one of their fixed times."
    return f"{fixed}, but cannot enter before {clock_time(entry[j])}. Change or remove its fixed time."


def _in_room(day: Day, room: int) -> Iterator[str]:
    cases, where = [day.cases[j] for j in day.listed[room]], f"room {day.rooms[room].name}".strip()
    waiting = [case for case in cases if not case.begun]
    first, last = ([case.name for case in waiting if case.fixed == place] for place in (FIRST, LAST))
    twice = [(names, place) for names, place in ((first, FIRST), (last, LAST)) if len(names) > 1]
    for names, place in twice:
        yield f"Cases {listed(names)} are each fixed {place} in {where}. Keep one of them {place}."
    if twice:
        return
    begun = [case.name for case in cases if case.begun]
    if first and begun:
        yield f"Case {first[0]} is fixed first in {where}, where {listed(begun)} began before it. Remove its first."
        return
    fixed = [case for case in waiting if case.fixed is not None or case.keeps_place]
    surgeons = {case.surgeon for case in fixed if case.surgeon}
    parts = [
        f"{case.name} {case.fixed or 'in its place' if case.time is None else 'at ' + clock_time(case.time)}"
        for case in fixed
    ]
    for surgeon in sorted(surgeons):
        surgeons_cases = [case.name for case in waiting if case.surgeon == surgeon]
        if len(surgeons_cases) > 1:
            parts.append(f"{surgeon}'s cases {listed(surgeons_cases)} together")
    yield f"No order of {where} was found that has {'; '.join(parts)}. Change or remove one of the fixed places."
