"""From a day to its plan."""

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
    plan: SuitePlan  # in its day every case has a room, and every room a case
    delays: Floats  # by case: the minutes that it loses to emergencies, urgent cases and those fixed next
    conflicts: list[Conflict]  # if there are any, the plan breaks what was asked for
    is_kept: bool = False  # it is the previous plan, which is on time


def schedule(day: Day, on_time: Collection[str] = ()) -> Scheduled:
    """`on_time` names the rooms in which all has gone as the cases' previous slots said."""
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

    A room keeps its times if the new ones would delay a fixed time, an urgent case or a called patient.
    """
    day = plan.day
    rooms = [room if room.least_turnover is None else replace(room, turnover=room.least_turnover) for room in day.rooms]
    problem = problem_of(replace(day, rooms=rooms))
    arrays, planned, wanted = problem.arrays, plan.room_in[problem.waiting], entries[problem.waiting].copy()
    room_of, in_turn = arrays.choices[:, 0], np.argsort(planned, kind="stable")
    while (wanted != planned).any():
        entry = timetable_of(arrays, with_bays_freed(arrays, solution_of(in_turn, room_of, wanted))).entry
        is_delayed = (arrays.goal != NONE) & (entry > planned)
        if not is_delayed.any():
            moved = replace(plan_at(problem, entry, room_of, plan.orders), day=day)
            return replace(moved, held=_held_for_a_bed(moved))
        # If its own room has not changed, it has lost a bed or its surgeon to another.
        to_undo = np.isin(room_of, room_of[is_delayed]) & (wanted != planned)
        wanted = np.where(to_undo, planned, wanted) if to_undo.any() else planned
    return plan


def _held_for_a_bed(plan: SuitePlan) -> Floats:
    """How long each case's room stood ready, if a minute sooner it would have found no bed."""
    day, held = plan.day, np.zeros(len(plan.day.cases))
    for room, order, turnover in zip(day.rooms, plan.orders, day.turnovers, strict=True):
        free = room.start
        for j in order:
            case, sooner = day.cases[j], plan.room_out[j] - 1
            in_beds = ((plan.room_out <= sooner) & (sooner < plan.recovery_out)).sum()
            if day.beds and case.recovery and not case.begun and in_beds >= day.beds:
                held[j] = max(0, plan.room_in[j] - max(free, case.ready(day.now), case.earliest, case.time or free))
            free = plan.room_out[j] + turnover
    return held


def _delays(problem: Problem, found: FoundOrder, entry: Floats) -> Floats:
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
