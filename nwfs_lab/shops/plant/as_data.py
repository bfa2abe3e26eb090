"""A plant in JSON's types and back, so that it can be passed on without any code."""

from typing import Any

import numpy as np

from nwfs_lab.shops.plant.model import Machine, Option, Order, OrderStep, Placement, Plant


def data_of(plant: Plant) -> dict[str, Any]:
    """Return a plant's fields. Its orders are tuples, which JSON writes as lists."""
    machines = [[_listed(value) for value in vars(machine).values()] for machine in plant.machines]
    return {name: _listed(value) for name, value in vars(plant).items()} | {"machines": machines}


def _listed(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.integer) else value


def plant_from(data: dict[str, Any]) -> Plant:
    machines = (
        Machine(name, stage, np.array(windows, np.int64).reshape(-1, 2), np.array(first), np.array(free_from))
        for name, stage, windows, first, free_from in data["machines"]
    )
    orders = (Order(name, family, tuple(map(_task, tasks)), *limits) for name, family, tasks, *limits in data["orders"])
    return Plant(
        tuple(orders),
        tuple(machines),
        tuple(data["stages"]),
        tuple(data["columns"]),
        np.array(data["changeovers"], np.int64),
        data["horizon"],
        data["now"],
    )


def _task(fields: list[Any]) -> OrderStep:
    column, options, previous, *flags = fields
    return OrderStep(column, tuple(map(Option._make, options)), previous and Placement(*previous), *flags)
