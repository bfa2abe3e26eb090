"""Adding one job to a plan, as early as it fits: in gaps too, with its waits, and on the machines that suit it best."""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.shops.plant.arrays import NONE, Placed, PlantArrays, changed_over, earliest_start, records
from nwfs_lab.shops.plant.model import NEVER
from nwfs_lab.support import Ints, lean_kernel, tiny_kernel


class Lanes(NamedTuple):
    """What each machine does, in order of time."""

    runs: Any  # [machine, position]
    counts: Ints


class Wishes(NamedTuple):
    """What a search may ask of a job, besides its place in the sequence."""

    option: Ints  # by operation: the one that it must take, or NONE
    stays: Ints  # by job: whether it keeps the machines of the previous plan, and starts no sooner than there


class Scratch(NamedTuple):
    next_start: Ints  # by operation: the next one cannot start sooner
    found: Ints  # by option: the start that was last found for it
    added: Ints  # by option: the changeover that it adds there
    delay: Ints  # by operation: how far its machine has put it off in all


def new_lanes(plant: PlantArrays) -> Lanes:
    loads = np.bincount(plant.options.machine, minlength=len(plant.stages))
    return Lanes(records("start end family job", (len(loads), loads.max())), np.zeros(len(loads), np.int64))


def no_wishes(plant: PlantArrays) -> Wishes:
    return Wishes(np.full(len(plant.ops), NONE), np.zeros(len(plant.jobs), np.int64))


def new_scratch(plant: PlantArrays) -> Scratch:
    return Scratch(*(np.zeros(len(table), np.int64) for table in (plant.ops, plant.options, plant.options, plant.ops)))


@tiny_kernel
def _first_from(lanes: Lanes, machine: int, time: int) -> int:
    """Return the position of the machine's first run that starts at that time or later."""
    low, high = 0, lanes.counts[machine]
    while low < high:
        middle = (low + high) >> 1
        if lanes.runs[machine, middle].start < time:
            low = middle + 1
        else:
            high = middle
    return low


@tiny_kernel
def _changeover_after(plant: PlantArrays, lanes: Lanes, machine: int, position: int, family: int) -> int:
    """Return the changeover to a family from whatever stands before this position."""
    if position == 0:
        return plant.firsts[machine, family].changeover
    return plant.changeovers[plant.stages[machine], lanes.runs[machine, position - 1].family, family]


@tiny_kernel
def _added_changeover(plant: PlantArrays, lanes: Lanes, machine: int, position: int, family: int) -> int:
    """Return by how much a run at this position makes the machine's changeovers longer."""
    added = _changeover_after(plant, lanes, machine, position, family)
    if position < lanes.counts[machine]:
        following = lanes.runs[machine, position].family
        added += plant.changeovers[plant.stages[machine], family, following]
        added -= _changeover_after(plant, lanes, machine, position, following)
    return added


@tiny_kernel
def _first_gap(plant: PlantArrays, lanes: Lanes, machine: int, family: int, time: int, length: int) -> tuple[int, int]:
    """Return the first start from that time on which leaves room for both changeovers, or NEVER, and its position."""
    count = lanes.counts[machine]
    for position in range(_first_from(lanes, machine, time + length), count + 1):
        if position == 0:
            ready = plant.firsts[machine, family].ready
        else:
            ready = lanes.runs[machine, position - 1].end
            if position < count and ready + length > lanes.runs[machine, position].start:
                continue
            ready = changed_over(plant, machine, ready, _changeover_after(plant, lanes, machine, position, family))
        start = earliest_start(plant, machine, max(time, ready), length)
        if position == count:
            return start, position
        following = lanes.runs[machine, position]
        changeover = plant.changeovers[plant.stages[machine], family, following.family]
        if changed_over(plant, machine, start + length, changeover) <= following.start:
            return start, position
    return NEVER, count


@lean_kernel
def enter(plant: PlantArrays, lanes: Lanes, placed: Placed, first: int, stop: int) -> int:
    """Enter these operations in the lanes, and return the changeover that they add."""
    added = 0
    for op in range(first, stop):
        option, job = plant.options[placed.option[op]], plant.ops[op].job
        machine, family = option.machine, plant.jobs[job].family
        position = _first_from(lanes, machine, placed.start[op])
        added += _added_changeover(plant, lanes, machine, position, family)
        for later in range(lanes.counts[machine], position, -1):
            lanes.runs[machine, later] = lanes.runs[machine, later - 1]
        run = lanes.runs[machine, position]
        run.start, run.end, run.family, run.job = placed.start[op], placed.start[op] + option.time, family, job
        lanes.counts[machine] += 1
    return added


@tiny_kernel
def _after_own_runs(plant: PlantArrays, placed: Placed, op: int, machine: int) -> int:
    """Return when a job can return to a machine, if even its own family needs a changeover there."""
    job = plant.jobs[plant.ops[op].job]
    changeover = plant.changeovers[plant.stages[machine], job.family, job.family]
    if changeover:
        for earlier in range(op - 1, job.free - 1, -1):
            option = plant.options[placed.option[earlier]]
            if option.machine == machine:
                return changed_over(plant, machine, placed.start[earlier] + option.time, changeover)
    return 0


_MOST_TRIES = 5000  # of one job's steps


@tiny_kernel
def _find_slots(
    plant: PlantArrays,
    lanes: Lanes,
    wishes: Wishes,
    scratch: Scratch,
    placed: Placed,
    job: int,
    is_patient: bool,
) -> bool:
    """Give the job's free operations their slots in `placed`, and return whether that could be done.

    A step takes the machine on which it ends first, with the changeover that it adds counted as time. If it would wait
    too long for that, the step before is put off. Unless `is_patient`, a machine that is free in time goes first.
    """
    first, stop, family = plant.jobs[job].free, plant.jobs[job].stop, plant.jobs[job].family
    for op in range(first, stop):
        scratch.next_start[op] = scratch.delay[op] = 0
    for number in range(plant.ops[first].first, plant.ops[stop - 1].stop):
        scratch.found[number] = NONE
    op = first
    for _ in range(_MOST_TRIES):
        step = plant.ops[op]
        arrival, latest, wanted = step.earliest, step.latest, wishes.option[op]
        if op > first:
            before = plant.options[placed.option[op - 1]]
            arrival = placed.start[op - 1] + before.time
            latest = arrival + before.max_wait
        if wishes.stays[job] and step.previous_option != NONE:
            arrival, wanted = max(arrival, step.previous_start), step.previous_option

        best, lowest, soonest, delay = NONE, 4 * NEVER, NEVER, 0
        for number in range(step.first, step.stop):
            if wanted != NONE and number != wanted:
                continue
            option = plant.options[number]
            asked = max(arrival, scratch.next_start[op] - option.max_wait - option.time)
            time = max(asked, _after_own_runs(plant, placed, op, option.machine))
            if time > scratch.found[number]:
                scratch.found[number], position = _first_gap(plant, lanes, option.machine, family, time, option.time)
                scratch.added[number] = _added_changeover(plant, lanes, option.machine, position, family)
            start = scratch.found[number]
            soonest, price = min(soonest, start), start + option.time + scratch.added[number]
            is_in_time = start <= latest or (is_patient and op > first)
            if start < NEVER and is_in_time and price < lowest:
                best, lowest, delay = number, price, start - asked

        scratch.delay[op] += delay
        if best != NONE and scratch.found[best] <= latest:
            placed.option[op], placed.start[op] = best, scratch.found[best]
            op += 1
            if op == stop:
                return True
        elif op == first or soonest >= NEVER:
            return False
        else:
            op -= 1
            scratch.next_start[op] = soonest if best == NONE else scratch.found[best]
    return False


@lean_kernel
def place(plant: PlantArrays, lanes: Lanes, wishes: Wishes, scratch: Scratch, placed: Placed, job: int) -> int:
    """Give the job's free operations their slots, without entering them. Return its completion time, or NEVER."""
    if plant.jobs[job].free == plant.jobs[job].stop:
        return plant.jobs[job].done
    for attempt in range(2):
        if _find_slots(plant, lanes, wishes, scratch, placed, job, attempt == 0):
            last = plant.jobs[job].stop - 1
            return placed.start[last] + plant.options[placed.option[last]].time
    return NEVER


@lean_kernel
def enter_fixed(plant: PlantArrays, lanes: Lanes, placed: Placed) -> int:
    """Empty the lanes of all but the fixed operations, and return the changeover of those."""
    for machine in range(len(lanes.counts)):
        lanes.counts[machine] = 0
    changeover = 0
    for job in plant.jobs:
        for op in range(job.first, job.free):
            placed.option[op], placed.start[op] = plant.ops[op].first, plant.ops[op].earliest
        changeover += enter(plant, lanes, placed, job.first, job.free)
    return changeover
