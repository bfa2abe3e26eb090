"""Build the plan of a whole day from the times and rooms that the scheduler gave to the cases that have not begun."""

from dataclasses import replace

import numpy as np

from nwfs_lab.hospital.suite.day import Day
from nwfs_lab.hospital.suite.plans import SuitePlan
from nwfs_lab.hospital.suite.pools import TINY
from nwfs_lab.hospital.suite.scheduler.problem import Problem
from nwfs_lab.hospital.suite.scheduler.rules import breaks_for
from nwfs_lab.support import Floats, Ints


def plan_at(problem: Problem, entry: Floats, rooms: Ints, orders: list[list[int]] | None = None) -> SuitePlan:
    """Return the plan in which the waiting cases enter these rooms at these times.

    `entry` and `rooms` are indexed as `problem.waiting` is. Without `orders`, the times give each room's order, and a
    room that got no case is left out.
    """
    day, count = problem.day, len(problem.day.cases)
    room_in, room_out = np.zeros((2, count))
    room_in[problem.waiting] = entry
    room_out[problem.waiting] = entry + problem.arrays.in_room
    for j, times in problem.begun.items():
        room_in[j], room_out[j] = times
    if problem.is_unsettled:
        day = _settled(problem, room_in, rooms)
    if orders is None:
        day = replace(day, rooms=[room for room, listed in zip(day.rooms, day.listed, strict=True) if listed])
        orders = [sorted(listed, key=lambda j: (j not in problem.begun, room_in[j])) for listed in day.listed]
    call = room_in - day.durations[:, 0]
    for j, time in day.calls.items():
        call[j] = time
    late = [j for j, time in day.times.items() if room_in[j] > time + TINY]
    recovery_out = room_out + day.durations[:, 2]
    return SuitePlan(day, orders, call, room_in, room_out, recovery_out, held=np.zeros(count), late=late, disordered=[])


def _settled(problem: Problem, room_in: Floats, rooms: Ints) -> Day:
    """Return the day in which every waiting case has the room that was chosen for it.

    A case that comes after a break, or after the start of its surgeon's first session, gets that time as its
    `earliest`, since a forecast lets a room run ahead of its plan.
    """
    day, cases = problem.day, list(problem.day.cases)
    for j, number in zip(problem.waiting, rooms.tolist(), strict=True):
        room, case = day.rooms[number], cases[j]
        sessions = day.surgeons_hours.get((case.surgeon, room.name), ())
        waited_for = [hours.end for hours in breaks_for(day, case, room)]
        if sessions:
            waited_for.append(sessions[0].start)
        earliest = max([case.earliest, *(time for time in waited_for if time <= room_in[j] + TINY)])
        if case.allowed_rooms or earliest != case.earliest:
            cases[j] = replace(case, room=room.name, allowed_rooms=(), earliest=earliest)
    return replace(day, cases=cases)
