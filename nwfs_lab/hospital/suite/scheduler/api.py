"""The scheduler's entry points: make the plan of an operating day, or give a plan other times.

The waiting cases are those that have not begun. A solution lists them, with a room for each and a hold, which is a time
before which it may not enter. A fixed place is first, next, last or a time of entering the room.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records import NEXT
from nwfs_lab.hospital.suite.day import Day
from nwfs_lab.hospital.suite.plans import SuitePlan
from nwfs_lab.hospital.suite.scheduler.outcome import plan_at
from nwfs_lab.hospital.suite.scheduler.problem import NEVER, NONE, Problem, problem_of
from nwfs_lab.hospital.suite.scheduler.refusals import Conflict
from nwfs_lab.hospital.suite.scheduler.serial import HOLD, LIST, ROOM, timetable_of
from nwfs_lab.hospital.suite.scheduler.solving import DaySolver, FoundOrder, misses_fixed_places, without_needless_holds
from nwfs_lab.hospital.suite.scheduler.starts import solution_of, with_bays_freed
from nwfs_lab.support import Floats


class Scheduled(NamedTuple):
    """A day's plan, with what the scheduler found out while making it."""

    plan: SuitePlan  # in its day every case has a room, and every room a case
    delays: Floats  # by case: the minutes that it loses to emergencies, urgent cases and those fixed next
    conflicts: list[Conflict]  # fixed places that cannot all hold; if there are any, the plan breaks some
    is_kept: bool = False  # it is the previous plan, which is on time


def schedule(day: Day, on_time: Collection[str] = ()) -> Scheduled:
    """Return the best plan that is found for a day, whose times must be whole minutes.

    `on_time` names the rooms in which all has gone as the previous plan said. They keep that plan if they can.
    """
    problem = problem_of(day)
    if not problem.waiting:
        return Scheduled(plan_at(problem, np.zeros(0), np.zeros(0, np.int64)), np.zeros(len(day.cases)), [])
    solver = DaySolver(problem, [number for number, room in enumerate(day.rooms) if room.name in on_time])
    found = solver.best()
    entry = timetable_of(problem.arrays, found.solution).entry
    plan = plan_at(problem, entry, found.solution[ROOM])
    plan = replace(plan, held=_held_for_a_bed(plan), optimal=found.is_proved)
    conflicts = solver.conflicts if plan.late or misses_fixed_places(problem, found.solution) else []
    return Scheduled(plan, _delays(problem, found, entry), conflicts, found.is_kept)


def rough_plan(day: Day) -> SuitePlan:
    """Return a plan from a short search, to compare another with."""
    problem = problem_of(day)
    solution = DaySolver(problem).rough().solution
    return plan_at(problem, timetable_of(problem.arrays, solution).entry, solution[ROOM])


def retimed(plan: SuitePlan, entries: Floats) -> SuitePlan:
    """Return the plan with the same orders, and each case as near to its time in `entries` as the rules allow.

    A gap may shrink to the room's least turnover. A room keeps its times if the new ones would delay a fixed time, an
    urgent case or a called patient.
    """
    day = plan.day
    rooms = [room if room.least_turnover is None else replace(room, turnover=room.least_turnover) for room in day.rooms]
    problem = problem_of(replace(day, rooms=rooms))
    arrays = problem.arrays
    planned = plan.room_in[problem.waiting]
    wanted = entries[problem.waiting].copy()
    room_of = arrays.choices[:, 0]
    in_turn = np.argsort(planned, kind="stable")
    while (wanted != planned).any():
        solution = with_bays_freed(arrays, solution_of(in_turn, room_of, holds=wanted))
        entry = timetable_of(arrays, solution).entry
        is_delayed = (arrays.goal != NONE) & (entry > planned)
        if not is_delayed.any():
            moved = replace(plan_at(problem, entry, room_of, plan.orders), day=day)
            return replace(moved, held=_held_for_a_bed(moved))
        # Undo the changes in the rooms of the delayed cases. If those have none, a case has lost a bed or its surgeon
        # to another room, so undo all.
        to_undo = np.isin(room_of, room_of[is_delayed]) & (wanted != planned)
        wanted = np.where(to_undo, planned, wanted) if to_undo.any() else planned
    return plan


def _held_for_a_bed(plan: SuitePlan) -> Floats:
    """Return for each case the minutes by which it enters later than it could, so that a bed is free at its end.

    That is how long its room stood ready for it, if a minute sooner it would have found no bed, and otherwise 0. It is
    read off the finished plan, since a timetable's own `held` misses a wait that the search has imposed as a hold.
    """
    day = plan.day
    held = np.zeros(len(day.cases))
    for room, order, turnover in zip(day.rooms, plan.orders, day.turnovers, strict=True):
        free = room.start
        for j in order:
            case = day.cases[j]
            sooner = plan.room_out[j] - 1
            in_beds = ((plan.room_out <= sooner) & (sooner < plan.recovery_out)).sum()
            if day.beds and case.recovery and not case.begun and in_beds >= day.beds:
                could_enter = max(free, case.ready(day.now), case.earliest, case.time or free)
                held[j] = max(0, plan.room_in[j] - could_enter)
            free = plan.room_out[j] + turnover
    return held


def _delays(problem: Problem, found: FoundOrder, entry: Floats) -> Floats:
    """Return for each case of the day the minutes that it loses to urgent cases and to those that are fixed next.

    The waiting cases' times in `entry` are compared with those of the same rooms and orders without such cases, in
    which nobody would enter before their time in the previous plan.
    """
    day = problem.day
    delays = np.zeros(len(day.cases))
    others = [j for j, case in enumerate(problem.cases) if not case.urgent and case.fixed != NEXT]
    if len(others) in (0, len(problem.waiting)):
        return delays
    solution = without_needless_holds(problem, found.solution)
    numbers = [problem.waiting[j] for j in others]  # in the day
    rest = [
        replace(day.cases[j], room=day.rooms[room].name, allowed_rooms=())
        for j, room in zip(numbers, solution[ROOM, others], strict=True)
    ]
    arrays = problem_of(replace(day, cases=[*rest, *(day.cases[j] for j in problem.begun)])).arrays
    holds = np.where(arrays.previous_entry == NEVER, solution[HOLD, others], arrays.previous_entry)
    positions = np.argsort(solution[LIST])[others]
    undisturbed = with_bays_freed(arrays, solution_of(np.argsort(positions), solution[ROOM, others], holds))
    delays[numbers] = (entry[others] - timetable_of(arrays, undisturbed).entry).clip(0)
    return delays
