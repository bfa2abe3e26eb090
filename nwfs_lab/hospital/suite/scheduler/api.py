"""From a day to its plan."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records import NEXT
from nwfs_lab.hospital.suite.day import Day
from nwfs_lab.hospital.suite.plans import Plan
from nwfs_lab.hospital.suite.scheduler.problem import NEVER, Problem, problem_of
from nwfs_lab.hospital.suite.scheduler.refusals import Conflict
from nwfs_lab.hospital.suite.scheduler.rules import breaks_for
from nwfs_lab.hospital.suite.scheduler.serial import HOLD, LIST, ROOM, timetable_of
from nwfs_lab.hospital.suite.scheduler.solving import Found, Solver, misses_fixed_places, without_needless_holds
from nwfs_lab.hospital.suite.scheduler.starts import solution_of, with_bays_freed
from nwfs_lab.support import Floats, Ints


class Scheduled(NamedTuple):
    plan: Plan  # in its day every case has a room, and every room a case
    delays: Floats  # by case: the minutes that it loses to emergencies, urgent cases and those fixed next
    conflicts: list[Conflict]  # if there are any, the plan breaks what was asked for
    is_kept: bool = False  # it is the previous plan, which is on time


def schedule(day: Day, on_time: Collection[str] = ()) -> Scheduled:
    """`on_time` names the rooms in which all has gone as the cases' previous slots said."""
    problem = problem_of(day)
    if not problem.waiting:
        return Scheduled(_plan(problem, np.zeros(0), np.zeros(0, np.int64), False), np.zeros(len(day.cases)), [])
    solver = Solver(problem, [number for number, room in enumerate(day.rooms) if room.name in on_time])
    found = solver.best()
    entry = timetable_of(problem.arrays, found.solution).entry
    plan = _plan(problem, entry, found.solution[ROOM], found.is_proved)
    conflicts = solver.conflicts if plan.late or misses_fixed_places(problem, found.solution) else []
    return Scheduled(plan, _delays(problem, found, entry), conflicts, found.is_kept)


def in_listed_order(day: Day, expected: Floats, on_time: Collection[str] = ()) -> Plan:
    """Each room keeps the order of its rows. What the rooms share goes first to the case `expected` to enter first."""
    problem = problem_of(day, keeps_order=True)
    arrays, turns = problem.arrays, expected[problem.waiting]
    rooms, holds = arrays.choices[:, 0], np.full(len(turns), NEVER)
    for number, room in enumerate(day.rooms):
        planned = np.flatnonzero((rooms == number) & (arrays.previous_room == number))
        if room.name in on_time and (np.diff(arrays.previous_entry[planned]) > 0).all():
            turns[planned] = holds[planned] = arrays.previous_entry[planned]
        turns[rooms == number] = np.maximum.accumulate(turns[rooms == number])
    solution = with_bays_freed(arrays, solution_of(np.argsort(turns, kind="stable"), rooms, holds))
    return _plan(problem, timetable_of(arrays, solution).entry, rooms, False)


def _plan(problem: Problem, entry: Floats, rooms: Ints, is_proved: bool) -> Plan:
    day, cases = problem.day, list(problem.day.cases)
    room_in, room_out = np.zeros((2, len(cases)))
    room_in[problem.waiting], room_out[problem.waiting] = entry, entry + problem.arrays.in_room
    for j, times in problem.begun.items():
        room_in[j], room_out[j] = times
    for j, number in zip(problem.waiting, rooms.tolist(), strict=True):
        # A forecast lets a room run ahead, but not of `earliest`.
        room, case = day.rooms[number], cases[j]
        sessions = day.surgeons_hours.get((case.surgeon, room.name), ())
        waited_for = [*(hours.end for hours in breaks_for(day, case, room)), *(hours.start for hours in sessions[:1])]
        earliest = max([case.earliest, *(time for time in waited_for if time <= room_in[j])])
        cases[j] = replace(case, room=room.name, allowed_rooms=(), earliest=earliest)
    used = {case.room for case in cases}
    day = replace(day, rooms=[room for room in day.rooms if room.name in used], cases=cases)
    orders = [sorted(listed, key=lambda j: (j not in problem.begun, room_in[j])) for listed in day.listed]
    call = np.array(
        [room_in[j] - case.preparation if case.called is None else case.called for j, case in enumerate(cases)]
    )
    late = [j for j, time in day.times.items() if room_in[j] > time]
    recovery_out = room_out + day.durations[:, 2]
    plan = Plan(day, orders, call, room_in, room_out, recovery_out, np.zeros(len(cases)), late, [], is_proved)
    return replace(plan, held=_held_for_a_bed(plan))


def _held_for_a_bed(plan: Plan) -> Floats:
    """How long each case's room stood ready, if a minute sooner it would have found no bed."""
    day, held = plan.day, np.zeros(len(plan.day.cases))
    for room, order in zip(day.rooms, plan.orders, strict=True):
        free = room.start
        for j in order:
            case, sooner = day.cases[j], plan.room_out[j] - 1
            in_beds = ((plan.room_out <= sooner) & (sooner < plan.recovery_out)).sum()
            if day.beds and case.recovery and not case.begun and in_beds >= day.beds:
                held[j] = max(0, plan.room_in[j] - max(free, case.ready(day.now), case.earliest, case.time or free))
            free = plan.room_out[j] + day.turnover
    return held


def _delays(problem: Problem, found: Found, entry: Floats) -> Floats:
    """Against the same orders without those cases, in which nobody would come before a time that they were given."""
    day, delays = problem.day, np.zeros(len(problem.day.cases))
    others = [j for j, case in enumerate(problem.cases) if not case.urgent and case.fixed != NEXT]
    if len(others) in (0, len(problem.waiting)):
        return delays
    solution, numbers = without_needless_holds(problem, found.solution), [problem.waiting[j] for j in others]
    rest = [
        replace(day.cases[j], room=day.rooms[room].name, allowed_rooms=())
        for j, room in zip(numbers, solution[ROOM, others], strict=True)
    ]
    arrays = problem_of(replace(day, cases=[*rest, *(day.cases[j] for j in problem.begun)])).arrays
    holds = np.where(arrays.previous_entry == NEVER, solution[HOLD, others], arrays.previous_entry)
    order = np.argsort(np.argsort(solution[LIST])[others])
    without = timetable_of(arrays, with_bays_freed(arrays, solution_of(order, solution[ROOM, others], holds))).entry
    delays[numbers] = (entry[others] - without).clip(0)
    return delays
