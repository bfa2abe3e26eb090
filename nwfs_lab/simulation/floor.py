"""Simulate the shop floor as it runs: a job that finds its next stage busy stays where it is, and blocks it.

A job is called when it is sent to the first stage, and a move takes it into its next stage or out of the shop. `k`
counts the jobs in the order of their calls. With one machine a stage and no setups, a replay is this recurrence:

    enter[k] = max(call[k], leave[k-1, first stage])
    leave[k, i] = max(entering stage i + actual[k, i], leave[k-1, i+1])

Times are floating-point numbers of ticks, the unit in which an instance holds its times. `times[job, stage]` has the
durations that are played, actual or planned. The kernels change a `Floor` in place.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Schedule
from nwfs_lab.support import Floats, Ints, inline_kernel, lean_kernel

# The entries of `Floor.clock`: the present time, and the least and the most that any move has lagged the timetable.
NOW, EARLIEST, LATEST = range(3)
# The entries of `Floor.counts`: the first k that is not yet complete, and the number of jobs that have been called.
OLDEST, CALLED = range(2)


class FloorLayout(NamedTuple):
    """The fixed data of a replay: the machines, the planned times and the timetable to follow."""

    first: Ints  # stage i has the machines from first[i] up to, and without, first[i + 1]
    ready: Floats  # by machine: when it first becomes free
    setups: Ints  # by stage, job before and job after; empty if there are none
    passes: bool  # whether a job passes a stage that it does not need, as it does with parallel machines
    planned: Floats  # the processing times, by job and stage
    timetable: Floats  # by job: when it is to enter each stage, and to be complete
    first_setups: Ints  # by stage and job
    releases: Floats  # by job


class Floor(NamedTuple):
    """The state of a replay. Its first six arrays are by k, the position in the order of the calls."""

    job: Ints  # the job's number in the instance
    call: Floats  # when it was called
    enters: Floats  # when it entered each stage; the last entry is its completion
    stage: Ints  # where it is: -1 until it enters the first stage, and the number of stages once it is complete
    due: Floats  # the end of its present operation, or its call if it has not begun
    machine: Ints  # the machine that it holds
    free: Floats  # by machine: since or from when it is free; infinite while it holds a job
    clock: Floats
    counts: Ints


def layout_of(plan: Schedule) -> FloorLayout:
    """Return a plan's machines and timetable in the form that the kernels read."""
    instance = plan.instance
    shop, n = instance.shop, instance.n_jobs
    counts = [min(count, n) for count in shop.capacities]  # no stage can use more machines than there are jobs
    # A stage has one ready time for all its machines, or one for each.
    ready = [(list(stage_ready) * count)[:count] for stage_ready, count in zip(shop.ready_times, counts, strict=True)]
    first_setups = np.zeros(instance.ticks.T.shape, np.int64) if shop.first_setups is None else shop.first_setups.copy()
    return FloorLayout(
        first=np.cumsum([0, *counts]),
        ready=np.concatenate(ready).astype(float),
        setups=np.zeros((0, 0, 0), np.int64) if shop.setups is None else shop.setups.copy(),
        passes=shop.skips_empty_stages,
        planned=instance.ticks.astype(float),
        timetable=np.column_stack((plan.start_ticks, instance.ticks)).cumsum(axis=1).astype(float),
        first_setups=first_setups,
        releases=np.zeros(n) if shop.releases is None else shop.releases.astype(float),
    )


def new_floor(layout: FloorLayout, order: Ints) -> Floor:
    """Return an empty floor at time 0, whose jobs are to be called in this order."""
    n, m = layout.planned.shape
    stage, machine = np.full((2, n), -1)
    return Floor(
        job=order.copy(),
        call=np.zeros(n),
        enters=np.zeros((n, m + 1)),
        stage=stage,
        due=np.zeros(n),
        machine=machine,
        free=layout.ready.copy(),
        clock=np.zeros(3),
        counts=np.zeros(2, np.int64),
    )


@inline_kernel
def setup_for(layout: FloorLayout, order: Ints, k: int, stage: int) -> int:
    """Return the setup time that the job at position k of the order needs at a stage, after the job before it."""
    if k == 0:
        return layout.first_setups[stage, order[0]]
    return layout.setups[stage, order[k - 1], order[k]] if len(layout.setups) else 0


@inline_kernel
def _next_stage(layout: FloorLayout, times: Floats, job: int, stage: int) -> int:
    """Return the stage that a job enters after this one, or the number of stages if it then leaves the shop."""
    stage += 1
    while layout.passes and stage < times.shape[1] and times[job, stage] == 0:
        stage += 1
    return stage


@lean_kernel
def next_move(layout: FloorLayout, floor: Floor, times: Floats) -> tuple[float, int]:
    """Return when the next move takes place and the k of its job, or infinity and -1 if no called job can move.

    Of those that wait for one stage, the first to have finished goes first.
    """
    first, job, stage, due, free = layout.first, floor.job, floor.stage, floor.due, floor.free
    m = times.shape[1]
    soonest, mover = np.inf, -1
    for k in range(floor.counts[OLDEST], floor.counts[CALLED]):
        if stage[k] == m:
            continue
        target = _next_stage(layout, times, job[k], stage[k])
        opens = np.inf if target < m else 0.0  # when the target can take the job; the exit always can
        for machine in range(first[target], first[min(target + 1, m)]):
            opens = min(opens, free[machine])
        if target < m:
            opens += setup_for(layout, job, k, target)
        when = max(due[k], opens, floor.clock[NOW])
        if when < soonest or (when == soonest and mover >= 0 and due[k] < due[mover]):
            soonest, mover = when, k
        if stage[k] < 0:
            break  # the rest queue behind it
    return soonest, mover


@lean_kernel
def move(layout: FloorLayout, floor: Floor, times: Floats, when: float, k: int) -> None:
    """Move job k into its next stage, or out of the shop, at the time `when`, and set the clock to that.

    It frees its machine, and takes the free machine of the new stage that became free last.
    """
    m = times.shape[1]
    job = floor.job[k]
    free, clock, counts = floor.free, floor.clock, floor.counts
    target = _next_stage(layout, times, job, floor.stage[k])
    if floor.stage[k] >= 0:
        free[floor.machine[k]] = when
    for stage in range(floor.stage[k] + 1, target + 1):
        floor.enters[k, stage] = when
    lag = when - layout.timetable[job, target]
    clock[EARLIEST] = min(clock[EARLIEST], lag)
    clock[LATEST] = max(clock[LATEST], lag)
    clock[NOW] = when
    floor.stage[k] = target
    if target < m:
        chosen = -1
        for machine in range(layout.first[target], layout.first[target + 1]):
            if free[machine] <= when and (chosen < 0 or free[machine] > free[chosen]):
                chosen = machine
        floor.machine[k] = chosen
        floor.due[k] = when + times[job, target]
        free[chosen] = np.inf
    while counts[OLDEST] < counts[CALLED] and floor.stage[counts[OLDEST]] == m:
        counts[OLDEST] += 1


@lean_kernel
def run_until(layout: FloorLayout, floor: Floor, times: Floats, until: float) -> None:
    """Make all moves of the called jobs up to the time `until`, and set the clock to that if it is finite."""
    while True:
        when, k = next_move(layout, floor, times)
        if k < 0 or when > until:
            break
        move(layout, floor, times, when, k)
    if until < np.inf:
        floor.clock[NOW] = until


@lean_kernel
def call(floor: Floor, when: float) -> None:
    """Call the next job of the order at the time `when`, so that it queues for the first stage."""
    k = floor.counts[CALLED]
    floor.call[k] = when
    floor.due[k] = when
    floor.stage[k] = -1
    floor.counts[CALLED] = k + 1


@lean_kernel
def reset(layout: FloorLayout, floor: Floor) -> None:
    """Put the floor back to time 0 with no job called, for another scenario."""
    floor.clock[NOW], floor.clock[EARLIEST], floor.clock[LATEST] = 0, 0, 0
    floor.counts[OLDEST], floor.counts[CALLED] = 0, 0
    for machine in range(len(floor.free)):
        floor.free[machine] = layout.ready[machine]
