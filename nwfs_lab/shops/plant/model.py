"""A plant and its orders as plain data, and their conversion to JSON's types and back.

All times are whole ticks, the smallest unit of time, from the beginning of the plan. An order's number is called its
job, and its steps are its tasks. A changeover depends on the families of two orders that follow each other on a
machine. A window is a stretch of time in which a machine works.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.support import Ints

NEVER = 2**60  # as a changeover it bars the pair, as a limit it is none, and as a start there is no such time


class Option(NamedTuple):
    """One way to do a step."""

    machine: int
    time: int
    max_wait: int  # after it, before the order's next step


class Placement(NamedTuple):
    """Where and when a step is done."""

    machine: int
    start: int


class OrderStep(NamedTuple):
    """One step of one order."""

    column: int  # of the instance's times. A route that returns to a stage has a column for each visit
    options: tuple[Option, ...]
    previous: Placement | None = None  # in the plan that this one replaces
    is_fixed: bool = False  # it stays where `previous` says, and has that option alone
    has_begun: bool = False  # it is fixed as a fact, so no calendar or changeover is held against it

    def option_on(self, machine: int) -> Option | None:
        """Return the way to do this step on a machine, or None if that machine cannot do it."""
        return next((option for option in self.options if option.machine == machine), None)


class Order(NamedTuple):
    """One order with its steps. Those that have begun come first, then the other fixed ones, and then the rest."""

    name: str
    family: int
    tasks: tuple[OrderStep, ...]
    release: int = 0  # it is 0 once the order has begun
    deadline: int = NEVER


@dataclass(frozen=True, eq=False)
class Machine:
    """One machine. What has begun on it matters only through `first_changeovers` and `free_from`."""

    name: str
    stage: int
    windows: Ints  # a row for each time that it opens, with the time that it closes again. No two touch
    first_changeovers: Ints  # by family: the changeover to it from what the machine ran last
    free_from: Ints  # by family: when that changeover may begin

    def earliest(self, time: int, length: int) -> int:
        """Return the first start from that time on at which work of this length lies within one window, or NEVER."""
        if not length:
            return time
        for opens, closes in self.windows[self.windows[:, 1].searchsorted(time, "right") :]:
            if max(time, opens) + length <= closes:
                return int(max(time, opens))
        return NEVER

    def latest(self, time: int, length: int) -> int:
        """Return the last start at which work of this length lies within one window and ends by then, or -NEVER."""
        for opens, closes in self.windows[: self.windows[:, 0].searchsorted(time)][::-1]:
            if min(time, closes) - length >= opens:
                return int(min(time, closes)) - length
        return -NEVER


@dataclass(frozen=True, eq=False)
class Plant:
    """One plant: the orders that are to be planned, and the machines that make them."""

    orders: tuple[Order, ...]
    machines: tuple[Machine, ...]
    stages: tuple[str, ...]  # their names
    columns: tuple[int, ...]  # the stage of each column of the instance's times
    changeovers: Ints  # [stage, the family before, the family after]
    horizon: int  # every machine has closed for good by then
    now: int = 0  # nothing starts sooner, unless it has begun

    def machines_of(self, stage: int) -> list[int]:
        """Return the numbers of a stage's machines."""
        return [number for number, machine in enumerate(self.machines) if machine.stage == stage]

    def changeover(self, machine: int, before: int | None, after: int) -> int:
        """Return the time of the changeover between two jobs on a machine, or NEVER if the pair is barred.

        `before` is None if `after` is the machine's first job that has not begun.
        """
        family = self.orders[after].family
        if before is None:
            return int(self.machines[machine].first_changeovers[family])
        return int(self.changeovers[self.machines[machine].stage, self.orders[before].family, family])

    def with_orders(self, orders: Iterable[Order]) -> "Plant":
        """Return the same plant with these orders in place of its own."""
        return replace(self, orders=tuple(orders))

    def shortest_times(self) -> Ints:
        """Return the instance's times: each step on its quickest machine, and 0 where an order skips a column."""
        times = np.zeros((len(self.orders), len(self.columns)), np.int64)
        for job, order in enumerate(self.orders):
            for task in order.tasks:
                times[job, task.column] = min(option.time for option in task.options)
        return times


Slots = Sequence[Sequence[Placement]]  # a whole plan: for each order, the machine and start of each of its tasks


def data_of(plant: Plant) -> dict[str, Any]:
    """Return a plant's fields in JSON's types, so that it can be passed on without any code.

    Its orders stay tuples, which JSON writes as lists.
    """
    data = {name: _plain(value) for name, value in vars(plant).items()}
    data["machines"] = [[_plain(value) for value in vars(machine).values()] for machine in plant.machines]
    return data


def _plain(value: Any) -> Any:
    """Return a numpy array as a list, a numpy integer as an int, and anything else as it is."""
    return value.tolist() if isinstance(value, np.ndarray | np.integer) else value


def plant_from(data: dict[str, Any]) -> Plant:
    """Return the plant that `data_of` described."""
    machines = (
        Machine(name, stage, np.array(windows, np.int64).reshape(-1, 2), np.array(first), np.array(free_from))
        for name, stage, windows, first, free_from in data["machines"]
    )
    orders = (Order(name, family, tuple(map(_step, tasks)), *limits) for name, family, tasks, *limits in data["orders"])
    return Plant(
        tuple(orders),
        tuple(machines),
        tuple(data["stages"]),
        tuple(data["columns"]),
        np.array(data["changeovers"], np.int64),
        data["horizon"],
        data["now"],
    )


def _step(fields: list[Any]) -> OrderStep:
    """Return an order's step from the list that JSON made of it."""
    column, options, previous, *flags = fields
    placement = Placement(*previous) if previous else None
    return OrderStep(column, tuple(map(Option._make, options)), placement, *flags)
