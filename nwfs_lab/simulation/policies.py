"""When to call the next job. A policy decides by `forecast`, which knows no duration that has not ended."""

import numpy as np

from nwfs_lab.simulation.floor import (
    CALLED,
    EARLIEST,
    LATEST,
    NOW,
    OLDEST,
    Floor,
    FloorLayout,
    call,
    next_move,
    reset,
    run_until,
    setup_for,
)
from nwfs_lab.support import Floats, Ints, lean_kernel

_NOISE = 1e-12  # of a time


@lean_kernel
def _suppose(layout: FloorLayout, floor: Floor, expected: Floor, now: float) -> None:
    """Copy what is known of the floor. An operation that has overrun is expected to end now."""
    m, oldest, called = layout.planned.shape[1], floor.counts[OLDEST], floor.counts[CALLED]
    expected.counts[OLDEST], expected.counts[CALLED], expected.clock[NOW] = oldest, called, now
    expected.clock[EARLIEST], expected.clock[LATEST] = floor.clock[EARLIEST], floor.clock[LATEST]
    for machine in range(len(floor.free)):
        expected.free[machine] = floor.free[machine]
    for k in range(max(oldest - 1, 0), called):
        job, stage, due = floor.job[k], floor.stage[k], floor.due[k]
        if 0 <= stage < m and due > floor.clock[NOW]:
            due = max(floor.enters[k, stage] + layout.planned[job, stage], now)
        expected.job[k], expected.stage[k], expected.machine[k], expected.due[k] = job, stage, floor.machine[k], due
        for passed in range(stage + 1):
            expected.enters[k, passed] = floor.enters[k, passed]


@lean_kernel
def forecast(layout: FloorLayout, floor: Floor, expected: Floor, now: float) -> None:
    """Play the called jobs to their end on planned times."""
    _suppose(layout, floor, expected, now)
    run_until(layout, expected, layout.planned, np.inf)


@lean_kernel
def _crowded_until(layout: FloorLayout, expected: Floor, oldest: int, stage: int, moment: float) -> float:
    """When a stage next has a machine to spare, if it has none at this moment."""
    spare, until = 0, np.inf
    for machine in range(layout.first[stage], layout.first[stage + 1]):
        spare += layout.ready[machine] <= moment
        until = min(until, layout.ready[machine]) if layout.ready[machine] > moment else until
    for k in range(oldest, expected.counts[CALLED]):
        if expected.enters[k, stage] <= moment < expected.enters[k, stage + 1]:
            spare, until = spare - 1, min(until, expected.enters[k, stage + 1])
    return until if spare <= 0 else -np.inf


@lean_kernel
def _earliest(layout: FloorLayout, floor: Floor, expected: Floor, start: float) -> float:
    """The first call from `start` on with which the next job never waits in the forecast."""
    oldest, k = floor.counts[OLDEST], floor.counts[CALLED]
    times, before = layout.planned[floor.job[k]], -np.inf
    while start > before:
        before, head = start, 0.0
        for stage in range(len(times)):
            if not layout.passes:
                start = max(start, expected.free[stage] + setup_for(layout, floor.job, k, stage) - head)
            elif times[stage]:
                # A stage is fullest as the job comes, or as another one does while it is there.
                for other in range(oldest - 1, k):
                    arrival = (start + head) * (1 + _NOISE)
                    moment = arrival if other < oldest else expected.enters[other, stage]
                    if arrival <= moment < (start + head + times[stage]) * (1 - _NOISE):
                        start = max(start, _crowded_until(layout, expected, oldest, stage, moment) - head)
            head += times[stage]
    return start


@lean_kernel
def _next_call(layout: FloorLayout, floor: Floor, expected: Floor, now: float) -> float:
    """The earliest call, but no further from the planned one than the jobs before it have strayed from the plan.

    With parallel machines, a job that went ahead could take the gap that a later one needs, and one that missed its gap
    by a hair would go after all that it was to pass. Either can cost far more than the variation did.
    """
    forecast(layout, floor, expected, now)
    now = max(now, layout.releases[floor.job[floor.counts[CALLED]]])
    least_lag, most_lag = expected.clock[EARLIEST], expected.clock[LATEST]
    if not layout.passes and least_lag < most_lag:
        return _earliest(layout, floor, expected, now)
    planned = layout.timetable[floor.job[floor.counts[CALLED]], 0]
    earliest, latest = _earliest(layout, floor, expected, max(now, planned + least_lag)), max(now, planned + most_lag)
    return earliest if earliest <= latest * (1 + _NOISE) else latest


@lean_kernel
def _next_news(layout: FloorLayout, floor: Floor, actual: Floats) -> float:
    """When something next happens that can be seen."""
    now, soonest = floor.clock[NOW], next_move(layout, floor, actual)[0]
    for k in range(floor.counts[OLDEST], floor.counts[CALLED]):
        soonest = min(soonest, floor.due[k]) if floor.due[k] > now else soonest
    for machine in range(layout.first[1]):
        soonest = min(soonest, floor.free[machine]) if floor.free[machine] > now else soonest
    return soonest


@lean_kernel
def await_room(layout: FloorLayout, floor: Floor, actual: Floats) -> None:
    """Until the first stage has a machine that holds no job and nobody queues for it, if the next job needs one."""
    run_until(layout, floor, actual, floor.clock[NOW])
    while not layout.passes or layout.planned[floor.job[floor.counts[CALLED]], 0]:
        last, has_room = floor.counts[CALLED] - 1, False
        for machine in range(layout.first[1]):
            has_room |= floor.free[machine] < np.inf
        if has_room and (last < 0 or floor.stage[last] >= 0):
            break
        run_until(layout, floor, actual, next_move(layout, floor, actual)[0])


@lean_kernel
def call_in_time(layout: FloorLayout, floor: Floor, expected: Floor, actual: Floats) -> None:
    await_room(layout, floor, actual)
    while True:
        when, news = _next_call(layout, floor, expected, floor.clock[NOW]), _next_news(layout, floor, actual)
        # By then an operation may have overrun, and so have put the call off. That lasts until there is news.
        is_due = when == floor.clock[NOW] or (
            when < news and (news == np.inf or _next_call(layout, floor, expected, when) <= when * (1 + _NOISE))
        )
        run_until(layout, floor, actual, when if is_due or news == np.inf else news)
        if is_due or news == np.inf:
            call(floor, when)
            return


@lean_kernel
def rehearse(layout: FloorLayout, floor: Floor, rehearsal: Floor, expected: Floor) -> None:
    """Play a copy of the floor to its end on planned times, with the calls that are still to come."""
    _suppose(layout, floor, rehearsal, floor.clock[NOW])
    for _ in range(floor.counts[CALLED], len(floor.job)):
        call_in_time(layout, rehearsal, expected, layout.planned)
    run_until(layout, rehearsal, layout.planned, np.inf)


@lean_kernel
def play(
    layout: FloorLayout, floor: Floor, expected: Floor, shift: bool, actual: Floats, calls: Floats, enters: Floats
) -> None:
    """Each scenario of `actual`, in the floor's order. The results are by job."""
    for scenario in range(len(actual)):
        reset(layout, floor)
        for job in floor.job:
            if shift:
                call_in_time(layout, floor, expected, actual[scenario])
            else:
                call(floor, layout.timetable[job, 0])
        run_until(layout, floor, actual[scenario], np.inf)
        for k in range(len(floor.job)):
            calls[scenario, floor.job[k]] = floor.call[k]
            for stage in range(enters.shape[2]):
                enters[scenario, floor.job[k], stage] = floor.enters[k, stage]


@lean_kernel
def play_static_line(layout: FloorLayout, order: Ints, actual: Floats, calls: Floats, enters: Floats) -> None:
    """The same with planned calls and one machine a stage, where no job passes another and a recursion is enough."""
    m = actual.shape[2]
    for scenario in range(len(actual)):
        for k, job in enumerate(order):
            job_enters, ahead, due = enters[scenario, job], enters[scenario, order[k - 1]], layout.timetable[job, 0]
            calls[scenario, job] = due
            for stage in range(m):
                free = ahead[stage + 1] if k else layout.ready[stage]
                job_enters[stage] = max(due, free + setup_for(layout, order, k, stage))
                due = job_enters[stage] + actual[scenario, job, stage]
            job_enters[m] = due
