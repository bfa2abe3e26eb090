"""Adding one job to a plan, as early as it fits: in gaps too, with its waits, and on the machines that suit it best.

A lane lists the runs (operations) on one machine. `place` finds a slot, which is a machine and a start, for each free
operation of a job, and `enter` then writes them in the lanes. Fixed operations stay where the previous plan has them.
An option is one machine that can do an operation. `PlantArrays` describes the records of jobs, operations and options.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.shops.plant.arrays import NONE, Placed, PlantArrays, changed_over, earliest_start, records
from nwfs_lab.shops.plant.model import NEVER
from nwfs_lab.support import Ints, lean_kernel, tiny_kernel


class Lanes(NamedTuple):
    """What each machine does, in order of time."""

    runs: Any  # [machine, position]: the `start`, `end`, `family` and `job` of a run
    counts: Ints  # by machine: how many runs it has


class Wishes(NamedTuple):
    """What a search may ask of a job, besides its place in the sequence."""

    option: Ints  # by operation: the option that it must take, or NONE
    stays: Ints  # by job: whether it keeps the machines of the previous plan, and starts no sooner than there


class Scratch(NamedTuple):
    """The working arrays for the job that is being placed."""

    next_start: Ints  # by operation: a time before which the job's next operation cannot start
    found: Ints  # by option: the start that was last found for it, or NONE
    added: Ints  # by option: the changeover that it adds there
    delay: Ints  # by operation: how far its machine has put it off in all


def new_lanes(plant: PlantArrays) -> Lanes:
    """Return empty lanes, with room for every operation that a machine could get."""
    loads = np.bincount(plant.options.machine, minlength=len(plant.stages))
    return Lanes(records("start end family job", (len(loads), loads.max())), np.zeros(len(loads), np.int64))


def no_wishes(plant: PlantArrays) -> Wishes:
    """Return wishes that leave every machine and start open."""
    return Wishes(np.full(len(plant.ops), NONE), np.zeros(len(plant.jobs), np.int64))


def new_scratch(plant: PlantArrays) -> Scratch:
    """Return working arrays of the sizes that this plant needs."""
    return Scratch(
        next_start=np.zeros(len(plant.ops), np.int64),
        found=np.zeros(len(plant.options), np.int64),
        added=np.zeros(len(plant.options), np.int64),
        delay=np.zeros(len(plant.ops), np.int64),
    )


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
    """Return the first start from that time on at which a new run fits on a machine, and its position in the lane.

    It must leave room for the changeovers before and after it. The start is NEVER if there is none.
    """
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
    """Enter the operations from `first` to `stop` in the lanes, and return the time of changeover that they add."""
    added = 0
    for op in range(first, stop):
        option = plant.options[placed.option[op]]
        machine = option.machine
        job = plant.ops[op].job
        family = plant.jobs[job].family
        position = _first_from(lanes, machine, placed.start[op])
        added += _added_changeover(plant, lanes, machine, position, family)
        for later in range(lanes.counts[machine], position, -1):
            lanes.runs[machine, later] = lanes.runs[machine, later - 1]
        run = lanes.runs[machine, position]
        run.start = placed.start[op]
        run.end = placed.start[op] + option.time
        run.family = family
        run.job = job
        lanes.counts[machine] += 1
    return added


@tiny_kernel
def _after_own_runs(plant: PlantArrays, placed: Placed, op: int, machine: int) -> int:
    """Return when a machine has changed over from the job's own last visit before this operation.

    The lanes do not show that visit yet. Return 0 if there is none, or if its own family needs no changeover there.
    """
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
def _clear_scratch(plant: PlantArrays, scratch: Scratch, first: int, stop: int) -> None:
    """Forget what was found for the operations from `first` to `stop`, and for their options."""
    for op in range(first, stop):
        scratch.next_start[op] = scratch.delay[op] = 0
    for number in range(plant.ops[first].first, plant.ops[stop - 1].stop):
        scratch.found[number] = NONE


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
    first, stop = plant.jobs[job].free, plant.jobs[job].stop
    family = plant.jobs[job].family
    _clear_scratch(plant, scratch, first, stop)
    op = first
    for _ in range(_MOST_TRIES):
        step = plant.ops[op]
        arrival, latest = step.earliest, step.latest
        wanted = wishes.option[op]
        if op > first:
            before = plant.options[placed.option[op - 1]]
            arrival = placed.start[op - 1] + before.time
            latest = arrival + before.max_wait
        if wishes.stays[job] and step.previous_option != NONE:
            arrival = max(arrival, step.previous_start)
            wanted = step.previous_option

        best = NONE  # the option with the lowest price
        lowest_price = 4 * NEVER
        soonest = NEVER  # the first start of any option
        delay = 0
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
            soonest = min(soonest, start)
            price = start + option.time + scratch.added[number]
            is_in_time = start <= latest or (is_patient and op > first)
            if start < NEVER and is_in_time and price < lowest_price:
                best, lowest_price = number, price
                delay = start - asked

        scratch.delay[op] += delay
        if best != NONE and scratch.found[best] <= latest:
            placed.option[op], placed.start[op] = best, scratch.found[best]
            op += 1
            if op == stop:
                return True
        elif op == first or soonest >= NEVER:
            return False
        else:  # the job would wait too long, so the step before is placed again, later
            op -= 1
            scratch.next_start[op] = soonest if best == NONE else scratch.found[best]
    return False


@lean_kernel
def place(plant: PlantArrays, lanes: Lanes, wishes: Wishes, scratch: Scratch, placed: Placed, job: int) -> int:
    """Give the job's free operations their slots, without entering them. Return its completion time, or NEVER."""
    if plant.jobs[job].free == plant.jobs[job].stop:
        return plant.jobs[job].done
    for attempt in range(2):
        is_patient = attempt == 0
        if _find_slots(plant, lanes, wishes, scratch, placed, job, is_patient):
            last = plant.jobs[job].stop - 1
            return placed.start[last] + plant.options[placed.option[last]].time
    return NEVER


@lean_kernel
def enter_fixed(plant: PlantArrays, lanes: Lanes, placed: Placed) -> int:
    """Empty the lanes, enter the fixed operations in them and in `placed`, and return their time of changeover."""
    for machine in range(len(lanes.counts)):
        lanes.counts[machine] = 0
    changeover = 0
    for job in plant.jobs:
        for op in range(job.first, job.free):
            placed.option[op], placed.start[op] = plant.ops[op].first, plant.ops[op].earliest
        changeover += enter(plant, lanes, placed, job.first, job.free)
    return changeover
