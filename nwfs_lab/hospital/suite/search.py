"""Simulated annealing over the orders of all rooms at once."""

import math
import time
from collections.abc import Sequence

import numpy as np

from nwfs_lab.hospital.suite.day import Day, Orders
from nwfs_lab.hospital.suite.orders import arranged, relaxed
from nwfs_lab.hospital.suite.packing import Packed, packed, sequence_of
from nwfs_lab.hospital.suite.plans import Plan, timed
from nwfs_lab.hospital.suite.timing import penalty, value_of
from nwfs_lab.problem import claim_from
from nwfs_lab.support import Floats, Ints, kernel, stream

_ROUND = 250  # moves between two looks at the clock
_USUAL = 20_000
_EQUAL = 1e-5
_HEAT = 0.1  # of the mean time in the room


@kernel
def _move(arrays: Packed, sequence: Ints, draws: Floats) -> int:
    """Swap two cases of a room, or move a run of cases. Gives the room, or -1 if there was nothing to move."""
    first = int(draws[0] * len(sequence))
    room = arrays.room[sequence[first]]
    start, stop = arrays.offsets[room], arrays.offsets[room + 1]
    if stop - start < 2 or arrays.begun[sequence[first]]:
        return -1
    last = start + int(draws[1] * (stop - start - 1))
    last += last >= first
    if draws[2] < 0.3 and abs(last - first) > 1:
        last = first + (1 if last > first else -1)
    first, last = min(first, last), max(first, last)
    if draws[2] < 0.5:
        sequence[first], sequence[last] = sequence[last], sequence[first]
        return room
    for _ in range(1 + int(2 * (draws[2] - 0.5) * (last - first))):
        moved = sequence[first]
        for position in range(first, last):
            sequence[position] = sequence[position + 1]
        sequence[last] = moved
    return room


@kernel
def _anneal(
    arrays: Packed, state: Ints, values: Floats, draws: Floats, heat: float, alpha: float, weight: float
) -> None:
    """`state` and `values` hold the present sequence, then the best."""
    n = state.shape[1]
    twice = min(0.3, 3 / n)  # in a small day, rooms that share a bed or a surgeon often have to change together
    times, trial = np.empty((3, n)), np.empty(n, np.int64)
    for step in range(len(draws)):
        for position in range(n):
            trial[position] = state[0, position]
        room = _move(arrays, trial, draws[step])
        if room < 0 or penalty(arrays, trial, room) > penalty(arrays, state[0], room):
            continue
        if draws[step, 4] < twice:
            other = _move(arrays, trial, draws[step, 5:])
            if other >= 0 and penalty(arrays, trial, other) > penalty(arrays, state[0], other):
                continue
        asked = trial.copy()
        value = value_of(arrays, trial, times, alpha, weight)
        if value <= values[0] - heat * math.log(1 - draws[step, 3]):
            for kept in range(2 if value < values[1] - _EQUAL else 1):
                values[kept] = value
                for position in range(n):
                    state[kept, position] = asked[position]


def best_plan(
    day: Day,
    *,
    seed: int = 0,
    iterations: int = _USUAL,
    time_limit: float | None = None,
    alpha: float = 0.0,
    overtime_weight: float = 0.0,
    starts: Sequence[Orders] = (),
) -> Plan:
    """The plan with the least (1 - alpha) × flow time + alpha × the rooms' spans + overtime_weight × overtime found.

    The same seed and iterations give the same plan, unless `time_limit`, in CPU seconds, ends the search first. Of
    equal plans, the listed order wins. If constraints cannot all hold, the plan's `late` or `disordered` says so.
    """
    arrays, alpha, weight = packed(day), float(alpha), float(overtime_weight)
    best_alone, bound = relaxed(day, arrays, alpha, weight)
    times = np.empty((3, len(day.cases)))
    tried = [sequence_of(day, arranged(day, orders)) for orders in (day.listed, *starts, best_alone)]
    scores = np.array([value_of(arrays, sequence.copy(), times, alpha, weight) for sequence in tried])
    first = int(np.argmax(scores <= scores.min() + _EQUAL))
    state, values = np.array([tried[first]] * 2), np.full(2, scores[first])
    rng, began = stream("suite", seed), None
    # A small day has moves to spare for leaving a local optimum, and a large one needs them all for reaching one.
    heat = (
        _HEAT * arrays.durations[:, 1].mean() * min(3.0, min(iterations, _USUAL) / (200 * len(day.cases)))
        if day.cases
        else 0.0
    )
    for done in range(0, iterations, _ROUND):
        spent = (time.thread_time() - began) / max(time_limit, 1e-9) if began and time_limit is not None else 0.0
        if values[1] <= bound + _EQUAL or spent >= 1:
            break
        draws = rng.random((min(_ROUND, iterations - done), 8))
        _anneal(arrays, state, values, draws, heat * (1 - max(spent, done / iterations)) ** 2, alpha, weight)
        began = began or time.thread_time()  # after the first round, which may have had to compile
    # A fixed case that is late might have been late in another way, which the bound does not cover.
    on_time = all(abs(arrays.entry[j] - arrays.release[j]) < _EQUAL for j in arrays.pinned)
    return timed(day, arrays, state[1], claim_from(values[1], bound if on_time else None, _EQUAL).optimal)
