"""The judge of a plant's plans, in plain Python: what each machine does in turn, and which rules that breaks.

A plan comes as slots: for each order (job), the machine and start of each of its tasks (steps).
"""

from collections.abc import Iterator
from typing import NamedTuple

from nwfs_lab.shops.plant.model import NEVER, Plant, Slots


class PlannedOperation(NamedTuple):
    """An operation of a plan, with the changeover before it."""

    job: int
    step: int  # its place among the order's tasks
    machine: int
    start: int
    end: int
    after: int | None = None  # the job before it on the machine, unless that has begun
    changeover: int = 0  # how long it takes
    changeover_from: int = 0  # when the machine is free for that


def runs_in(plant: Plant, slots: Slots) -> list[PlannedOperation]:
    """Return the plan's operations with their changeovers, by machine and in the order in which it does them.

    An order may have slots for only its first tasks.
    """
    timed = []
    for job, order in enumerate(plant.orders):
        for step, (task, slot) in enumerate(zip(order.tasks, slots[job], strict=False)):
            option = task.option_on(slot.machine)
            assert option is not None
            timed.append((slot.machine, not task.has_begun, slot.start, job, step, slot.start + option.time))
    runs: list[PlannedOperation] = []
    latest: dict[int, PlannedOperation] = {}  # by machine: the last so far of its operations that have not begun
    for machine, is_ahead, start, job, step, end in sorted(timed):
        if not is_ahead:
            runs.append(PlannedOperation(job, step, machine, start, end))
            continue
        if machine in latest:
            after, free = latest[machine].job, latest[machine].end
        else:
            after = None
            free = int(plant.machines[machine].free_from[plant.orders[job].family])
        changeover = plant.changeover(machine, after, job)
        latest[machine] = PlannedOperation(job, step, machine, start, end, after, changeover, free)
        runs.append(latest[machine])
    return runs


def faults_in(plant: Plant, slots: Slots) -> Iterator[str]:
    """Yield a sentence for each rule that the plan breaks."""
    for job in range(len(plant.orders)):
        yield from _faults_of_order(plant, slots, job)
    for run in runs_in(plant, slots):
        if not plant.orders[run.job].tasks[run.step].has_begun and (fault := _fault_on_machine(plant, run)):
            yield fault


def _faults_of_order(plant: Plant, slots: Slots, job: int) -> Iterator[str]:
    """Yield a sentence for each step of an order that has moved or starts out of time, and for a missed deadline."""
    order = plant.orders[job]
    arrival, latest_start = 0, NEVER
    for task, slot in zip(order.tasks, slots[job], strict=False):
        who = f'Order "{order.name}" on {plant.machines[slot.machine].name}'
        if task.is_fixed and slot != task.previous:
            yield f"{who} has begun or is frozen, and may not move."
        if not task.has_begun:
            if slot.start < max(order.release, plant.now):
                yield f"{who} starts before its release, or in the past."
            if slot.start < arrival:
                yield f"{who} starts before its step before has ended."
            if slot.start > latest_start:
                yield f"{who} has waited for longer than its step before allows."
        option = task.option_on(slot.machine)
        assert option is not None
        arrival = slot.start + option.time
        latest_start = arrival + option.max_wait
    if arrival > order.deadline:
        yield f'Order "{order.name}" misses its deadline.'


def _fault_on_machine(plant: Plant, run: PlannedOperation) -> str:
    """Describe how an operation clashes with its machine's calendar or the work before it, or return "" if not."""
    machine = plant.machines[run.machine]
    who = f'Order "{plant.orders[run.job].name}" on {machine.name}'
    before = "the work before it" if run.after is None else f'order "{plant.orders[run.after].name}"'
    if machine.earliest(run.start, run.end - run.start) != run.start:
        return f"{who} runs outside the shifts, or in a stop."
    if run.start < run.changeover_from:
        return f"{who} starts while {before} is still there."
    if run.changeover == NEVER:
        return f"{who} follows {before}, which is barred."
    if machine.earliest(run.changeover_from, run.changeover) + run.changeover > run.start:
        return f"{who} leaves no room for its changeover after {before}."
    return ""
