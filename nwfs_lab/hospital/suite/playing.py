"""A plan meets other durations: its orders stand, and patients wait or block their room."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nwfs_lab.hospital.records import Hours
from nwfs_lab.hospital.suite.packing import DONE, WAITING, Packed, surgeon_time
from nwfs_lab.hospital.suite.plans import SuitePlan
from nwfs_lab.hospital.suite.pools import TINY
from nwfs_lab.support import Floats, InputError, Ints, kernel

_ENTERED, _ENDED, _LEFT = range(3)


class Scenarios(NamedTuple):
    """Days as they may turn out, in minutes: scenarios × cases."""

    durations: Floats  # and × (preparation, in the room, recovery)
    earliest: Floats  # entry into the room
    turnover: Floats  # before the case
    handover: Floats  # from its surgeon's patient leaving another room until it may enter; below 0 they overlap


class Calls(NamedTuple):
    times: Floats  # by case; -inf if the patient is always ready
    follow_the_room: bool  # a patient is called sooner if the one ahead enters the room before that time


class _Queues(NamedTuple):
    sequence: Ints  # all cases, room after room
    follows: Ints  # by case, its surgeon's case before it, or -1
    for_bays: Ints  # the cases that need a bay, in the order of their calls
    closed: Floats  # cases × breaks × two ends: it may enter at those, but not between them


@dataclass(frozen=True, eq=False)
class PlayedDay:
    """Scenarios × cases, or by case alone for one table of durations."""

    room_in: Floats
    room_out: Floats
    recovery_out: Floats
    waiting: Floats  # from the planned call to the room, beyond the preparation
    blocked: Floats  # in the room, for want of a bed
    overtime: Floats  # by room


def replay(plan: SuitePlan, durations: ArrayLike) -> PlayedDay:
    """Under the planned calls. `durations` is cases × (preparation, in the room, recovery), or scenarios of such.

    No case enters before its room's start or its fixed time.
    """
    day, given = plan.day, np.asarray(durations, dtype=float)
    n = len(day.cases)
    if given.ndim not in (2, 3) or given.shape[-2:] != (n, 3) or not (np.isfinite(given) & (given >= 0)).all():
        raise InputError(f"Durations of shape {given.shape} do not fit. Give {n} × 3 times of 0 or more minutes.")
    actual = given if given.ndim == 3 else given[None]
    as_planned = (day.packed.release, day.turnovers[day.packed.room], -day.overlaps)
    scenarios = Scenarios(actual, *(np.full((len(actual), n), minutes, float) for minutes in as_planned))
    played = play(plan, scenarios, Calls(plan.call, follow_the_room=False))
    return played if given.ndim == 3 else PlayedDay(*(part[0] for part in vars(played).values()))


def play(plan: SuitePlan, scenarios: Scenarios, calls: Calls, closed: Sequence[Sequence[Hours]] = ()) -> PlayedDay:
    """Bays go to patients in the order of their calls, and beds in the order in which their cases end.

    Each surgeon keeps the planned order, and cases that have begun keep their given times. `closed` has by case
    the times at which it may not enter.
    """
    day, arrays = plan.day, plan.day.packed
    scenarios = Scenarios(*(np.ascontiguousarray(part, float) for part in scenarios))
    for_bays = np.lexsort((plan.room_in.round(6), plan.call.round(6)))
    for_bays = for_bays[
        (arrays.durations[for_bays, 0] > TINY) & (arrays.begun[for_bays] == WAITING) & (arrays.bays > 0)
    ]
    windows = np.zeros((len(day.cases), max(map(len, closed), default=0), 2))
    for j, hours in enumerate(closed):
        windows[j, : len(hours)] = np.reshape(hours, (-1, 2))
    queues = _Queues(plan.sequence, surgeons_case_before(plan), for_bays, windows)
    times = np.full((len(scenarios.durations), 3, len(day.cases)), np.nan)
    _play_all(arrays, queues, calls, scenarios, float(day.now), times)
    room_in, ended, room_out = times.transpose(1, 0, 2)
    if np.isnan(room_out).any():
        raise InputError("The plan's calls cannot be kept in its bays. Plan the day again.")
    overtime = np.zeros((len(times), len(day.rooms)))
    for number, (room, order) in enumerate(zip(day.rooms, plan.orders, strict=True)):
        overtime[:, number] = (room_out[:, order].max(axis=1, initial=-np.inf) - room.end).clip(0)
    waiting = np.where(arrays.begun > 0, 0.0, room_in - plan.call - scenarios.durations[:, :, 0])
    waiting, blocked = (np.where(minutes > 10 * TINY, minutes, 0.0) for minutes in (waiting, room_out - ended))
    return PlayedDay(room_in, room_out, room_out + scenarios.durations[:, :, 2], waiting, blocked, overtime)


def surgeons_case_before(plan: SuitePlan) -> Ints:
    """By case, or -1."""
    sequence = plan.sequence
    surgeon, before = plan.day.packed.surgeon, np.full(len(sequence), -1, np.int64)
    order = sequence[np.lexsort((plan.room_out[sequence].round(6), plan.room_in[sequence].round(6), surgeon[sequence]))]
    same = (surgeon[order[1:]] == surgeon[order[:-1]]) & (surgeon[order[1:]] >= 0)
    before[order[1:][same]] = order[:-1][same]
    return before


@kernel
def _least(values: Floats) -> int:
    best = 0
    for position in range(len(values)):
        if values[position] < values[best]:
            best = position
    return best


@kernel
def _play_all(arrays: Packed, queues: _Queues, calls: Calls, scenarios: Scenarios, now: float, times: Floats) -> None:
    for scenario in range(len(times)):
        drawn_day = Scenarios(
            scenarios.durations[scenario],
            scenarios.earliest[scenario],
            scenarios.turnover[scenario],
            scenarios.handover[scenario],
        )
        _play(arrays, queues, calls, drawn_day, now, times[scenario])


@kernel
def _play(arrays: Packed, queues: _Queues, calls: Calls, drawn: Scenarios, now: float, times: Floats) -> None:
    """Take one scenario's events in the order of time. `times` gets _ENTERED, _ENDED and _LEFT by case."""
    sequence, follows, for_bays, closed = queues
    actual, earliest, turnover, handover = drawn
    offsets, room_of, begun = arrays.offsets, arrays.room, arrays.begun
    n, rooms = len(sequence), len(arrays.ends)
    head, last_in, last_out = offsets[:-1].copy(), np.full(rooms, -np.inf), np.full(rooms, -np.inf)
    bay_free, bed_free = np.full(max(arrays.bays, 1), -np.inf), np.full(max(arrays.beds, 1), -np.inf)
    prepared, bay_of, admitted = calls.times + actual[:, 0], np.full(n, -1), 0
    for j in for_bays:
        prepared[j] = np.inf
    # With no pool to compete for, any room whose next event is known may go on, which spares looking at all.
    is_any_order, room = arrays.beds == 0 and len(for_bays) == 0, 0
    for _ in range(2 * n + len(for_bays)):
        first, room, soonest = max(room, 0) * is_any_order, -1, np.inf
        for step in range(rooms):
            r = first + step if first + step < rooms else first + step - rooms
            if head[r] == offsets[r + 1]:
                continue
            j = sequence[head[r]]
            if not np.isnan(times[_ENTERED, j]):
                time = times[_ENDED, j]
            elif begun[j]:
                time = arrays.entry[j]
            else:
                time = max(prepared[j], last_in[r], last_out[r] + turnover[j], earliest[j])
                k = follows[j]
                if k >= 0 and room_of[k] != r:
                    # A patient who enters before the other leaves cannot know of a wait for a bed.
                    leaves = times[_ENDED if handover[j] < 0 else _LEFT, k]
                    if np.isnan(leaves):
                        continue
                    time = max(time, times[_ENTERED, k] + surgeon_time(leaves - times[_ENTERED, k], -handover[j]))
                for number in range(closed.shape[1]):
                    if closed[j, number, 0] < time < closed[j, number, 1]:
                        time = closed[j, number, 1]
            if time < soonest:
                room, soonest = r, time
                if is_any_order:
                    break
        if admitted < len(for_bays):
            j, bay = for_bays[admitted], _least(bay_free)
            time = max(calls.times[j], bay_free[bay])
            if time < soonest:
                prepared[j], bay_of[j], bay_free[bay] = time + actual[j, 0], bay, np.inf
                admitted += 1
                continue
        if room < 0:
            return
        j = sequence[head[room]]
        if np.isnan(times[_ENTERED, j]):
            times[_ENTERED, j] = last_in[room] = soonest
            times[_ENDED, j] = arrays.exit[j] if begun[j] == DONE else max(soonest + actual[j, 1], now)
            if bay_of[j] >= 0:
                bay_free[bay_of[j]] = soonest
            if calls.follow_the_room and head[room] + 1 < offsets[room + 1]:
                behind = sequence[head[room] + 1]
                prepared[behind] = min(prepared[behind], max(soonest, now) + actual[behind, 0])
            continue
        if arrays.beds and actual[j, 2] > TINY:
            bed = _least(bed_free)
            if begun[j] != DONE:
                soonest = max(soonest, bed_free[bed])
            bed_free[bed] = max(bed_free[bed], soonest + actual[j, 2])
        times[_LEFT, j], last_out[room] = soonest, max(last_out[room], soonest)
        head[room] += 1
