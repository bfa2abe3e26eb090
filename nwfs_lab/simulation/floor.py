"""The shop floor as it runs: a job that finds its next stage busy stays where it is, and blocks it.

Jobs are numbered in the order of their calls. Times are floating-point numbers of ticks.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Schedule
from nwfs_lab.support import Floats, Ints, inline_kernel, lean_kernel

NOW, EARLIEST, LATEST = range(3)  # of `clock`: the last two are the extremes of the moves' lags behind the timetable
OLDEST, CALLED = range(2)  # of `counts`: jobs before the first are done, and those from the second on are not called


class FloorLayout(NamedTuple):
    first: Ints  # stage i has the machines first[i] to first[i + 1]
    ready: Floats  # by machine
    setups: Ints  # empty if there are none
    passes: bool  # whether a job passes a stage that it does not need, as it does with parallel machines
    planned: Floats  # by job and stage
    timetable: Floats  # by job: when it is to enter each stage, and to be complete
    first_setups: Ints  # by stage and job
    releases: Floats


class Floor(NamedTuple):
    job: Ints
    call: Floats
    enters: Floats  # each stage; the last entry is its completion
    stage: Ints  # -1 until it enters the first
    due: Floats  # the end of its present operation
    machine: Ints
    free: Floats  # by machine: since or from when; infinite while it holds a job
    clock: Floats
    counts: Ints


def layout_of(plan: Schedule) -> FloorLayout:
    instance = plan.instance
    shop, n = instance.shop, instance.n_jobs
    counts = [min(count, n) for count in shop.capacities]
    ready = [(list(stage_ready) * count)[:count] for stage_ready, count in zip(shop.ready_times, counts, strict=True)]
    setups = np.zeros((0, 0, 0), np.int64) if shop.setups is None else shop.setups.copy()
    free = np.concatenate(ready).astype(float)
    timetable = np.column_stack((plan.start_ticks, instance.ticks)).cumsum(axis=1).astype(float)
    first_setups = np.zeros(instance.ticks.T.shape, np.int64) if shop.first_setups is None else shop.first_setups.copy()
    releases = np.zeros(n) if shop.releases is None else shop.releases.astype(float)
    first, planned = np.cumsum([0, *counts]), instance.ticks.astype(float)
    return FloorLayout(first, free, setups, shop.skips_empty_stages, planned, timetable, first_setups, releases)


def new_floor(layout: FloorLayout, order: Ints) -> Floor:
    n, m = layout.planned.shape
    stage, machine = np.full((2, n), -1)
    clock, counts = np.zeros(3), np.zeros(2, np.int64)
    return Floor(
        order.copy(), np.zeros(n), np.zeros((n, m + 1)), stage, np.zeros(n), machine, layout.ready.copy(), clock, counts
    )


@inline_kernel
def setup_for(layout: FloorLayout, order: Ints, k: int, stage: int) -> int:
    if k == 0:
        return layout.first_setups[stage, order[0]]
    return layout.setups[stage, order[k - 1], order[k]] if len(layout.setups) else 0


@inline_kernel
def _next_stage(layout: FloorLayout, times: Floats, job: int, stage: int) -> int:
    stage += 1
    while layout.passes and stage < times.shape[1] and times[job, stage] == 0:
        stage += 1
    return stage


@lean_kernel
def next_move(layout: FloorLayout, floor: Floor, times: Floats) -> tuple[float, int]:
    """When a job next moves on, and which. Of those that wait for one stage, the first to have finished goes first."""
    first, job, stage, due, free = layout.first, floor.job, floor.stage, floor.due, floor.free
    m, soonest, mover = times.shape[1], np.inf, -1
    for k in range(floor.counts[OLDEST], floor.counts[CALLED]):
        if stage[k] == m:
            continue
        target = _next_stage(layout, times, job[k], stage[k])
        opens = np.inf if target < m else 0.0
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
    m, job, free, clock, counts = times.shape[1], floor.job[k], floor.free, floor.clock, floor.counts
    target = _next_stage(layout, times, job, floor.stage[k])
    if floor.stage[k] >= 0:
        free[floor.machine[k]] = when
    for stage in range(floor.stage[k] + 1, target + 1):
        floor.enters[k, stage] = when
    lag = when - layout.timetable[job, target]
    clock[EARLIEST], clock[LATEST] = min(clock[EARLIEST], lag), max(clock[LATEST], lag)
    floor.stage[k], clock[NOW] = target, when
    if target < m:
        chosen = -1
        for machine in range(layout.first[target], layout.first[target + 1]):
            if free[machine] <= when and (chosen < 0 or free[machine] > free[chosen]):
                chosen = machine
        floor.machine[k], floor.due[k], free[chosen] = chosen, when + times[job, target], np.inf
    while counts[OLDEST] < counts[CALLED] and floor.stage[counts[OLDEST]] == m:
        counts[OLDEST] += 1


@lean_kernel
def run_until(layout: FloorLayout, floor: Floor, times: Floats, until: float) -> None:
    while True:
        when, k = next_move(layout, floor, times)
        if k < 0 or when > until:
            break
        move(layout, floor, times, when, k)
    if until < np.inf:
        floor.clock[NOW] = until


@lean_kernel
def call(floor: Floor, when: float) -> None:
    k = floor.counts[CALLED]
    floor.call[k], floor.due[k], floor.stage[k], floor.counts[CALLED] = when, when, -1, k + 1


@lean_kernel
def reset(layout: FloorLayout, floor: Floor) -> None:
    floor.clock[NOW], floor.clock[EARLIEST], floor.clock[LATEST] = 0, 0, 0
    floor.counts[OLDEST], floor.counts[CALLED] = 0, 0
    for machine in range(len(floor.free)):
        floor.free[machine] = layout.ready[machine]
