"""Simulate a day's plan on other durations than those it was made for.

Each room keeps its order. A patient is called to a holding bay for preparation, enters the room, and leaves it for a
recovery bed. So a patient may wait in the bay for the room, or block the room for want of a bed. Times are minutes from
midnight.
"""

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

# The rows of a scenario's times: when a case enters its room, when it is over, and when the patient leaves for a bed.
_ENTERED, _ENDED, _LEFT = range(3)


class Scenarios(NamedTuple):
    """Several ways in which one day may turn out. Each array is scenarios × cases, in minutes."""

    durations: Floats  # with a third axis: preparation, in the room, recovery
    earliest: Floats  # the earliest entry into the room
    turnover: Floats  # from the patient ahead leaving the room until this one may enter
    handover: Floats  # from its surgeon's patient leaving another room until it may enter; below 0 they overlap


class Calls(NamedTuple):
    """When the patients are called to begin their preparation."""

    times: Floats  # by case: the time of its call, or -inf if the patient is always ready
    follow_the_room: bool  # a patient is called sooner if the one ahead enters the room before that time


class _Queues(NamedTuple):
    """The orders and the closed times that all scenarios share."""

    sequence: Ints  # all cases in their planned order, room after room
    follows: Ints  # by case: its surgeon's case before it, or -1
    for_bays: Ints  # the cases that need a bay, in the order of their calls
    closed: Floats  # cases × breaks × (start, end): the case may enter at those times, but not between them


@dataclass(frozen=True, eq=False)
class PlayedDay:
    """What came of a plan. The arrays are scenarios × cases, or by case alone for one table of durations."""

    room_in: Floats
    room_out: Floats
    recovery_out: Floats
    waiting: Floats  # minutes from the planned call to the entry, beyond the preparation
    blocked: Floats  # minutes in the room after the case is over, for want of a bed
    overtime: Floats  # minutes, by room in place of by case


def replay(plan: SuitePlan, durations: ArrayLike) -> PlayedDay:
    """Return how the day goes if patients are called as planned, but take these durations.

    `durations` is cases × (preparation, in the room, recovery), or scenarios of such. No case enters before its room's
    start or its fixed time.
    """
    day, given = plan.day, np.asarray(durations, dtype=float)
    n = len(day.cases)
    if given.ndim not in (2, 3) or given.shape[-2:] != (n, 3) or not (np.isfinite(given) & (given >= 0)).all():
        raise InputError(f"Durations of shape {given.shape} do not fit. Give {n} × 3 times of 0 or more minutes.")
    actual = given if given.ndim == 3 else given[None]
    shape = len(actual), n
    scenarios = Scenarios(
        durations=actual,
        earliest=np.full(shape, day.packed.release, float),
        turnover=np.full(shape, day.turnovers[day.packed.room], float),
        handover=np.full(shape, -day.overlaps, float),
    )
    played = play(plan, scenarios, Calls(plan.call, follow_the_room=False))
    if given.ndim == 3:
        return played
    return PlayedDay(*(part[0] for part in vars(played).values()))


def play(plan: SuitePlan, scenarios: Scenarios, calls: Calls, closed: Sequence[Sequence[Hours]] = ()) -> PlayedDay:
    """Simulate the plan in each scenario, and return the times, waits and overtime that result.

    Bays go to patients in the order of their calls, and beds in the order in which their cases end. Each surgeon keeps
    the planned order, and cases that have begun keep their given times. `closed` holds for each case the spans of time
    in which it may not enter.
    """
    day, arrays = plan.day, plan.day.packed
    scenarios = Scenarios(*(np.ascontiguousarray(part, float) for part in scenarios))
    by_call = np.lexsort((plan.room_in.round(6), plan.call.round(6)))
    needs_bay = (arrays.durations[:, 0] > TINY) & (arrays.begun == WAITING) & (arrays.bays > 0)
    for_bays = by_call[needs_bay[by_call]]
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
    blocked = room_out - ended
    # What is left of rounding errors is no wait.
    waiting, blocked = (np.where(minutes > 10 * TINY, minutes, 0.0) for minutes in (waiting, blocked))
    return PlayedDay(room_in, room_out, room_out + scenarios.durations[:, :, 2], waiting, blocked, overtime)


def surgeons_case_before(plan: SuitePlan) -> Ints:
    """Return for each case the one that its surgeon has just before it in the plan, in any room, or -1."""
    sequence, surgeon = plan.sequence, plan.day.packed.surgeon
    # By surgeon, and each surgeon's cases in the order of time.
    order = sequence[np.lexsort((plan.room_out[sequence].round(6), plan.room_in[sequence].round(6), surgeon[sequence]))]
    earlier, later = order[:-1], order[1:]
    same_surgeon = (surgeon[later] == surgeon[earlier]) & (surgeon[later] >= 0)
    before = np.full(len(sequence), -1, np.int64)
    before[later[same_surgeon]] = earlier[same_surgeon]
    return before


@kernel
def _index_of_least(values: Floats) -> int:
    """Return the index of the least value, or of the first such if several tie."""
    best = 0
    for position in range(len(values)):
        if values[position] < values[best]:
            best = position
    return best


@kernel
def _play_all(arrays: Packed, queues: _Queues, calls: Calls, scenarios: Scenarios, now: float, times: Floats) -> None:
    """Simulate each scenario, and fill `times`, which is scenarios × (_ENTERED, _ENDED, _LEFT) × cases."""
    for scenario in range(len(times)):
        drawn_day = Scenarios(
            scenarios.durations[scenario],
            scenarios.earliest[scenario],
            scenarios.turnover[scenario],
            scenarios.handover[scenario],
        )
        _play(arrays, queues, calls, drawn_day, now, times[scenario])


# One function, since its loop runs for every event of every scenario, and its steps share a dozen arrays.
@kernel
def _play(  # noqa: C901, PLR0912, PLR0915
    arrays: Packed, queues: _Queues, calls: Calls, drawn: Scenarios, now: float, times: Floats
) -> None:
    """Simulate one scenario event by event, and fill `times`, which is (_ENTERED, _ENDED, _LEFT) × cases.

    An event is a patient's taking a bay, entering a room or leaving it. `drawn` holds the arrays of this scenario
    alone. `times` comes filled with NaN, and keeps that for the cases that can never go on.
    """
    sequence, follows, for_bays, closed = queues
    actual, earliest, turnover, handover = drawn
    offsets, room_of, begun = arrays.offsets, arrays.room, arrays.begun
    n, rooms = len(sequence), len(arrays.ends)
    head = offsets[:-1].copy()  # by room: where in `sequence` its present or next case is
    last_in = np.full(rooms, -np.inf)  # by room: its latest entry
    last_out = np.full(rooms, -np.inf)  # by room: its latest exit
    bay_free = np.full(max(arrays.bays, 1), -np.inf)  # by bay: from when it is free
    bed_free = np.full(max(arrays.beds, 1), -np.inf)
    bay_of = np.full(n, -1)
    admitted = 0  # how many of `for_bays` have got a bay
    prepared = calls.times + actual[:, 0]  # by case: when the patient is ready for the room
    for j in for_bays:
        prepared[j] = np.inf  # not before it has a bay
    # With no pool to compete for, any room whose next event is known may go on, which spares looking at all.
    is_any_order = arrays.beds == 0 and len(for_bays) == 0
    room = 0
    for _ in range(2 * n + len(for_bays)):
        # Find the room whose next event comes soonest.
        first = max(room, 0) if is_any_order else 0
        room, soonest = -1, np.inf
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
        # The next patient takes a bay, if that comes sooner still.
        if admitted < len(for_bays):
            j = for_bays[admitted]
            bay = _index_of_least(bay_free)
            time = max(calls.times[j], bay_free[bay])
            if time < soonest:
                prepared[j] = time + actual[j, 0]
                bay_of[j] = bay
                bay_free[bay] = np.inf
                admitted += 1
                continue
        if room < 0:
            return
        j = sequence[head[room]]
        if np.isnan(times[_ENTERED, j]):
            # The patient enters the room, and frees the bay.
            times[_ENTERED, j] = last_in[room] = soonest
            times[_ENDED, j] = arrays.exit[j] if begun[j] == DONE else max(soonest + actual[j, 1], now)
            if bay_of[j] >= 0:
                bay_free[bay_of[j]] = soonest
            if calls.follow_the_room and head[room] + 1 < offsets[room + 1]:
                behind = sequence[head[room] + 1]
                prepared[behind] = min(prepared[behind], max(soonest, now) + actual[behind, 0])
            continue
        # The patient leaves the room, once a bed is free.
        if arrays.beds and actual[j, 2] > TINY:
            bed = _index_of_least(bed_free)
            if begun[j] != DONE:
                soonest = max(soonest, bed_free[bed])
            bed_free[bed] = max(bed_free[bed], soonest + actual[j, 2])
        times[_LEFT, j] = soonest
        last_out[room] = max(last_out[room], soonest)
        head[room] += 1
