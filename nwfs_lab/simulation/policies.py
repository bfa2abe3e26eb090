"""Decide when to call each job to the first stage in a replay, and play whole scenarios of actual times.

The policy "static" calls a job at its planned start, and "shift" once it is expected never to wait. It decides by
`forecast`, which knows no duration that has not ended. `floor` is the real state, and `expected` is a second floor that
each forecast overwrites. A floor numbers its jobs by k, their position in the order of the calls.
"""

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

_NOISE = 1e-12  # the share of a time that may be the noise of floats


@lean_kernel
def _suppose(layout: FloorLayout, floor: Floor, expected: Floor, now: float) -> None:
    """Copy into `expected` what is known of the floor, with its clock at `now`.

    An operation that still runs is expected to take its planned time, or to end at `now` if it has overrun that.
    """
    m = layout.planned.shape[1]
    oldest, called = floor.counts[OLDEST], floor.counts[CALLED]
    expected.counts[OLDEST], expected.counts[CALLED] = oldest, called
    expected.clock[NOW] = now
    expected.clock[EARLIEST], expected.clock[LATEST] = floor.clock[EARLIEST], floor.clock[LATEST]
    for machine in range(len(floor.free)):
        expected.free[machine] = floor.free[machine]
    for k in range(max(oldest - 1, 0), called):
        job, stage, due = floor.job[k], floor.stage[k], floor.due[k]
        if 0 <= stage < m and due > floor.clock[NOW]:
            due = max(floor.enters[k, stage] + layout.planned[job, stage], now)
        expected.job[k] = job
        expected.stage[k] = stage
        expected.machine[k] = floor.machine[k]
        expected.due[k] = due
        for passed in range(stage + 1):
            expected.enters[k, passed] = floor.enters[k, passed]


@lean_kernel
def forecast(layout: FloorLayout, floor: Floor, expected: Floor, now: float) -> None:
    """Play the called jobs to their end on planned times, in `expected`, as they are seen at the time `now`."""
    _suppose(layout, floor, expected, now)
    run_until(layout, expected, layout.planned, np.inf)


@lean_kernel
def _crowded_until(layout: FloorLayout, expected: Floor, oldest: int, stage: int, moment: float) -> float:
    """Return when a stage that is full at this moment of the forecast next frees a machine, or -inf if it has room."""
    spare, until = 0, np.inf
    for machine in range(layout.first[stage], layout.first[stage + 1]):
        if layout.ready[machine] <= moment:
            spare += 1
        else:
            until = min(until, layout.ready[machine])
    for k in range(oldest, expected.counts[CALLED]):
        if expected.enters[k, stage] <= moment < expected.enters[k, stage + 1]:
            spare -= 1
            until = min(until, expected.enters[k, stage + 1])
    return until if spare <= 0 else -np.inf


@lean_kernel
def _earliest_call(layout: FloorLayout, floor: Floor, expected: Floor, start: float) -> float:
    """Return the first time from `start` on at which the next job can be called and never wait in the forecast."""
    oldest, k = floor.counts[OLDEST], floor.counts[CALLED]
    times = layout.planned[floor.job[k]]
    before = -np.inf
    while start > before:  # until no stage puts the call off any further
        before = start
        head = 0.0  # the job's time on the stages before this one
        for stage in range(len(times)):
            if not layout.passes:
                start = max(start, expected.free[stage] + setup_for(layout, floor.job, k, stage) - head)
            elif times[stage]:
                # A stage is fullest as the job comes, or as another one does while it is there.
                # The first value of `other` stands for the job's own arrival.
                for other in range(oldest - 1, k):
                    arrival = (start + head) * (1 + _NOISE)
                    moment = arrival if other < oldest else expected.enters[other, stage]
                    if arrival <= moment < (start + head + times[stage]) * (1 - _NOISE):
                        start = max(start, _crowded_until(layout, expected, oldest, stage, moment) - head)
            head += times[stage]
    return start


@lean_kernel
def _next_call(layout: FloorLayout, floor: Floor, expected: Floor, now: float) -> float:
    """Return when to call the next job, by a forecast at `now`: as early as it can then pass without waiting.

    With parallel machines the call is no further from the planned one than the jobs before it have strayed from the
    plan. A job that went ahead could take the gap that a later one needs, and one that missed its gap by a hair would
    go after all that it was to pass. Either can cost far more than the variation did. A line keeps its planned calls
    only while no job has strayed.
    """
    forecast(layout, floor, expected, now)
    job = floor.job[floor.counts[CALLED]]
    released = max(now, layout.releases[job])
    least_lag, most_lag = expected.clock[EARLIEST], expected.clock[LATEST]
    if not layout.passes and least_lag < most_lag:
        return _earliest_call(layout, floor, expected, released)
    planned = layout.timetable[job, 0]
    earliest = _earliest_call(layout, floor, expected, max(released, planned + least_lag))
    latest = max(released, planned + most_lag)
    return earliest if earliest <= latest * (1 + _NOISE) else latest


@lean_kernel
def _next_news(layout: FloorLayout, floor: Floor, actual: Floats) -> float:
    """Return when something next happens: a job moves, an operation ends or a machine of the first stage is ready."""
    now = floor.clock[NOW]
    soonest = next_move(layout, floor, actual)[0]
    for k in range(floor.counts[OLDEST], floor.counts[CALLED]):
        if floor.due[k] > now:
            soonest = min(soonest, floor.due[k])
    for machine in range(layout.first[1]):
        if floor.free[machine] > now:
            soonest = min(soonest, floor.free[machine])
    return soonest


@lean_kernel
def await_room(layout: FloorLayout, floor: Floor, actual: Floats) -> None:
    """Run the floor until the first stage has a machine that holds no job, and no job queues for it.

    There is no such wait if the next job skips that stage.
    """
    run_until(layout, floor, actual, floor.clock[NOW])
    while not layout.passes or layout.planned[floor.job[floor.counts[CALLED]], 0]:
        last = floor.counts[CALLED] - 1
        has_room = False
        for machine in range(layout.first[1]):
            has_room |= floor.free[machine] < np.inf
        if has_room and (last < 0 or floor.stage[last] >= 0):
            break
        run_until(layout, floor, actual, next_move(layout, floor, actual)[0])


@lean_kernel
def call_in_time(layout: FloorLayout, floor: Floor, expected: Floor, actual: Floats) -> None:
    """Run the floor until the policy "shift" finds the next job's call due, and call it.

    The time of the call is worked out anew whenever something happens on the floor before it.
    """
    await_room(layout, floor, actual)
    while True:
        when = _next_call(layout, floor, expected, floor.clock[NOW])
        news = _next_news(layout, floor, actual)
        is_due = when == floor.clock[NOW] or news == np.inf
        if not is_due and when < news:
            # By then an operation may have overrun, and so have put the call off. That lasts until there is news.
            is_due = _next_call(layout, floor, expected, when) <= when * (1 + _NOISE)
        run_until(layout, floor, actual, when if is_due else news)
        if is_due:
            call(floor, when)
            return


@lean_kernel
def rehearse(layout: FloorLayout, floor: Floor, rehearsal: Floor, expected: Floor) -> None:
    """Play `rehearsal`, a copy of the floor, to its end on planned times, with the calls that are still to come."""
    _suppose(layout, floor, rehearsal, floor.clock[NOW])
    for _ in range(floor.counts[CALLED], len(floor.job)):
        call_in_time(layout, rehearsal, expected, layout.planned)
    run_until(layout, rehearsal, layout.planned, np.inf)


@lean_kernel
def play(
    layout: FloorLayout, floor: Floor, expected: Floor, shift: bool, actual: Floats, calls: Floats, enters: Floats
) -> None:
    """Play each scenario of `actual` in the floor's order of jobs, under the policy "shift" or else "static".

    The results are written to `calls[scenario, job]` and `enters[scenario, job, stage]`.
    """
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
    """Fill `calls` and `enters` as `play` does, for planned calls and one machine a stage.

    No job can then pass another, so each job's times follow from those of the job ahead of it.
    """
    m = actual.shape[2]
    for scenario in range(len(actual)):
        for k, job in enumerate(order):
            job_enters = enters[scenario, job]
            ahead = enters[scenario, order[k - 1]]  # not read for the first job
            due = layout.timetable[job, 0]  # when the job is ready to move on
            calls[scenario, job] = due
            for stage in range(m):
                free = ahead[stage + 1] if k else layout.ready[stage]
                job_enters[stage] = max(due, free + setup_for(layout, order, k, stage))
                due = job_enters[stage] + actual[scenario, job, stage]
            job_enters[m] = due
