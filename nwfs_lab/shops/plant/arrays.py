"""A plant as arrays of records, which compiled code can read, and a plan in the same form.

An operation is a task that has not begun. The operations of a job, and the options of an operation, are consecutive.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.shops.plant.model import NEVER, Option, Order, Placement, Plant, Slots
from nwfs_lab.support import Ints, tiny_kernel

NONE = -1  # in place of an option or an operation
_INDEX_BITS = 12


def records(fields: str, shape: Any) -> Any:
    """Return an array of records of whole numbers, which are all 0."""
    return np.zeros(shape, np.dtype([(name, np.int64) for name in fields.split()], align=True)).view(np.recarray)


def _filled(fields: str, rows: Any) -> Any:
    table = records(fields, len(rows))
    table.view(np.int64)[:] = np.ravel(rows)
    return table


class PlantArrays(NamedTuple):
    jobs: Any  # its operations go from `first` to `stop`, and are fixed up to `free`. The last fixed one ends at `done`
    ops: Any  # it starts from `earliest` to `latest`. Its options go from `first` to `stop`
    options: Any
    windows: Any  # those of each machine end with one that never opens
    window_at: Ints  # [machine, time >> shift]: no earlier window is open then or later
    shift: int
    firsts: Any  # [machine, family]: the changeover for its first operation, and when that can start
    stages: Ints  # by machine
    changeovers: Ints


class Placed(NamedTuple):
    """A plan, by operation."""

    option: Ints
    start: Ints

    def copy(self) -> "Placed":
        return Placed(self.option.copy(), self.start.copy())


def arrays_of(plant: Plant) -> PlantArrays:
    jobs: list[tuple[int, ...]] = []
    ops: list[tuple[int, ...]] = []
    options: list[Option] = []
    for order in plant.orders:
        _add_order(plant, order, jobs, ops, options)

    shift = max(0, plant.horizon.bit_length() - _INDEX_BITS)
    marks = np.arange((plant.horizon >> shift) + 1) << shift
    windows: list[list[int]] = []
    window_at, firsts = [], []
    for machine in plant.machines:
        window_at.append(len(windows) + machine.windows[:, 1].searchsorted(marks, "right"))
        windows += [*machine.windows.tolist(), [NEVER, 4 * NEVER]]
        for changeover, free in zip(machine.first_changeovers.tolist(), machine.free_from.tolist(), strict=True):
            firsts.append((changeover, min(machine.earliest(free, changeover) + changeover, NEVER)))
    return PlantArrays(
        _filled("first free stop done family deadline was_planned", jobs),
        _filled("job column earliest latest first stop previous_option previous_start", ops),
        _filled("machine time max_wait", options),
        _filled("opens closes", windows),
        np.array(window_at),
        shift,
        _filled("changeover ready", firsts).reshape(len(plant.machines), -1),
        np.array([machine.stage for machine in plant.machines]),
        np.array(plant.changeovers),
    )


def _add_order(
    plant: Plant, order: Order, jobs: list[tuple[int, ...]], ops: list[tuple[int, ...]], options: list[Option]
) -> None:
    """Append the order's rows to the three lists."""
    first = free = len(ops)
    done, latest = 0 if order.tasks else order.release, NEVER
    for task in order.tasks:
        earliest = max(order.release, plant.now, done)
        previous = task.previous or Placement(NONE, NONE)
        if task.is_fixed:
            earliest = latest = previous.start
        if not task.has_begun:
            machines = [option.machine for option in task.options]
            kept = len(options) + machines.index(previous.machine) if previous.machine in machines else NONE
            span = len(options), len(options) + len(machines)
            ops.append((len(jobs), task.column, earliest, latest, *span, kept, previous.start))
            options += task.options
        latest = NEVER
        if task.is_fixed:
            free, done = len(ops), previous.start + task.options[0].time
            latest = min(done + task.options[0].max_wait, NEVER)
    was_planned = any(task.previous for task in order.tasks)
    jobs.append((first, free, len(ops), done, order.family, order.deadline, was_planned))


def no_plan(plant: PlantArrays) -> Placed:
    """Return room for a plan."""
    return Placed(plant.ops.first.copy(), plant.ops.earliest.copy())


def slots_of(plant: Plant, arrays: PlantArrays, placed: Placed) -> list[list[Placement]]:
    """Return a plan with the tasks that have begun too."""
    ahead = map(Placement, arrays.options.machine[placed.option].tolist(), placed.start.tolist())
    return [
        [task.previous if task.has_begun and task.previous else next(ahead) for task in order.tasks]
        for order in plant.orders
    ]


def placed_of(plant: Plant, arrays: PlantArrays, slots: Slots) -> Placed:
    """Do the reverse of `slots_of`."""
    rows = [
        ([option.machine for option in task.options].index(slot.machine), slot.start)
        for order, its_slots in zip(plant.orders, slots, strict=True)
        for task, slot in zip(order.tasks, its_slots, strict=True)
        if not task.has_begun
    ]
    choices, starts = np.array(rows, np.int64).reshape(-1, 2).T
    return Placed(arrays.ops.first + choices, starts.copy())


@tiny_kernel
def earliest_start(plant: PlantArrays, machine: int, time: int, length: int) -> int:
    """Return the first start from that time on at which work of this length lies within one window, or NEVER."""
    mark = time >> plant.shift
    if mark >= plant.window_at.shape[1] or length >= NEVER:
        return NEVER
    window = plant.window_at[machine, mark]
    while max(time, plant.windows[window].opens) + length > plant.windows[window].closes:
        window += 1
    return max(time, plant.windows[window].opens)


@tiny_kernel
def changed_over(plant: PlantArrays, machine: int, time: int, changeover: int) -> int:
    """Return when a machine that is free at that time has done a changeover, or NEVER."""
    if changeover == 0:
        return time
    return min(earliest_start(plant, machine, time, changeover) + changeover, NEVER)
