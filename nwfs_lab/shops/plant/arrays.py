"""A plant as arrays of records, which compiled code can read, and a plan in the same form.

A job is an order, and an operation is one of its tasks (steps) that has not begun. An option is one machine that can do
an operation. A fixed operation stays where the previous plan has it, and a free one is left to the search. A window is
a stretch of time in which a machine works. The operations of a job, and the options of an operation, are consecutive.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.shops.plant.model import NEVER, Option, Order, OrderStep, Placement, Plant, Slots
from nwfs_lab.support import Ints, tiny_kernel

NONE = -1  # in place of an option or an operation
_INDEX_BITS = 12  # the index of a machine's windows has at most 2**12 entries


def records(fields: str, shape: Any) -> Any:
    """Return an array of records of whole numbers, which are all 0. `fields` has their names, parted by spaces."""
    return np.zeros(shape, np.dtype([(name, np.int64) for name in fields.split()], align=True)).view(np.recarray)


def _filled(fields: str, rows: Any) -> Any:
    """Return an array of records with these fields, which holds these rows."""
    table = records(fields, len(rows))
    table.view(np.int64)[:] = np.ravel(rows)
    return table


class PlantArrays(NamedTuple):
    """A plant in the form that kernels read. A range of numbers includes its `first`, but not its `stop`."""

    # By job: its operations, from `first` to `stop`, of which those before `free` are fixed; `done`, when its last
    # fixed step ends; its `family` and `deadline`; and `was_planned`, whether the previous plan has it.
    jobs: Any
    # By operation: its `job`; its `column` of the instance's times; its `earliest` and `latest` start; its options,
    # from `first` to `stop`; and its `previous_option` and `previous_start` in the previous plan, or NONE.
    ops: Any
    # By option: its `machine`, the `time` that it takes, and the `max_wait` after it.
    options: Any
    # By window, one machine after another: when it `opens` and `closes`. A machine's last one never opens.
    windows: Any
    # [machine, time >> shift]: the window at which to begin a look-up. No earlier one is open then or later.
    window_at: Ints
    shift: int
    # [machine, family]: the `changeover` before the machine's first operation, and when it is `ready` for that one.
    firsts: Any
    # By machine: its stage.
    stages: Ints
    # [stage, the family before, the family after]: the time of the changeover, or NEVER if the pair is barred.
    changeovers: Ints


class Placed(NamedTuple):
    """A plan: where and when each operation is done."""

    option: Ints  # by operation: the number of the option that it takes, among those of the whole plant
    start: Ints  # by operation: when it starts

    def copy(self) -> "Placed":
        """Return a plan with arrays of its own."""
        return Placed(self.option.copy(), self.start.copy())


def arrays_of(plant: Plant) -> PlantArrays:
    """Return the plant as arrays, with an index from times to each machine's windows."""
    jobs: list[tuple[int, ...]] = []
    ops: list[tuple[int, ...]] = []
    options: list[Option] = []
    for order in plant.orders:
        _add_order(plant, order, jobs, ops, options)

    shift = max(0, plant.horizon.bit_length() - _INDEX_BITS)
    indexed_times = np.arange((plant.horizon >> shift) + 1) << shift
    windows: list[list[int]] = []
    window_at, firsts = [], []
    for machine in plant.machines:
        window_at.append(len(windows) + machine.windows[:, 1].searchsorted(indexed_times, "right"))
        windows += [*machine.windows.tolist(), [NEVER, 4 * NEVER]]
        for changeover, free in zip(machine.first_changeovers.tolist(), machine.free_from.tolist(), strict=True):
            ready = min(machine.earliest(free, changeover) + changeover, NEVER)
            firsts.append((changeover, ready))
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
    """Append the order's rows to the lists from which `PlantArrays.jobs`, `ops` and `options` are made."""
    first = free = len(ops)
    done = 0 if order.tasks else order.release
    latest = NEVER
    for task in order.tasks:
        earliest = max(order.release, plant.now, done)
        previous = task.previous or Placement(NONE, NONE)
        if task.is_fixed:
            earliest = latest = previous.start
        if not task.has_begun:
            machines = [option.machine for option in task.options]
            previous_option = len(options) + machines.index(previous.machine) if previous.machine in machines else NONE
            option_range = len(options), len(options) + len(machines)
            ops.append((len(jobs), task.column, earliest, latest, *option_range, previous_option, previous.start))
            options += task.options
        latest = NEVER
        if task.is_fixed:
            free = len(ops)
            done = previous.start + task.options[0].time
            latest = min(done + task.options[0].max_wait, NEVER)
    was_planned = any(task.previous for task in order.tasks)
    jobs.append((first, free, len(ops), done, order.family, order.deadline, was_planned))


def no_plan(plant: PlantArrays) -> Placed:
    """Return arrays in which to write a plan. They give each operation its first option and earliest start."""
    return Placed(plant.ops.first.copy(), plant.ops.earliest.copy())


def slots_of(plant: Plant, arrays: PlantArrays, placed: Placed) -> list[list[Placement]]:
    """Return a plan as the machine and start of each task of each order, with the tasks that have begun too."""
    planned = map(Placement, arrays.options.machine[placed.option].tolist(), placed.start.tolist())

    def slot_of(task: OrderStep) -> Placement:
        return task.previous if task.has_begun and task.previous else next(planned)

    return [[slot_of(task) for task in order.tasks] for order in plant.orders]


def placed_of(plant: Plant, arrays: PlantArrays, slots: Slots) -> Placed:
    """Return a plan by operation, given the machine and start of each task. It is the reverse of `slots_of`."""
    rows = []
    for order, its_slots in zip(plant.orders, slots, strict=True):
        for task, slot in zip(order.tasks, its_slots, strict=True):
            if not task.has_begun:
                machines = [option.machine for option in task.options]
                rows.append((machines.index(slot.machine), slot.start))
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
