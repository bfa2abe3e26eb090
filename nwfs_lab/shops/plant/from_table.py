"""The shop plugin `plant`, which makes a plant of an ordinary table of times, and keeps one that a workbook declared.

A plant is a shop of orders with routes, in which a stage may have several machines, with changeovers between families.
"""

import numpy as np

from nwfs_lab.problem import Instance, Operations, Rule, Schedule, Shop
from nwfs_lab.shops.plant.model import Machine, Option, Order, OrderStep, Plant
from nwfs_lab.shops.plant.shop import PLANT, PlantShop
from nwfs_lab.support import InputError, Ints, whole_shop


def _shop_of(instance: Instance, present: Shop | None) -> PlantShop:
    """Return the plant shop of an instance that has so far been in the shop `present`.

    A plant from a workbook is kept, and InputError is raised if the instance has been given other machines, setups,
    ready times or releases. For any other instance, a plant is made from its table.
    """
    if not (isinstance(present, PlantShop) and present.is_declared):
        return PlantShop(_plant_of(instance), is_declared=False)
    shop = instance.shop
    is_plain = shop.setups is None and shop.first_setups is None and not any(map(any, shop.ready_times))
    same_releases = np.array_equal(shop.releases, present.releases)  # type: ignore[arg-type]
    if not (is_plain and same_releases and instance.scale == 1 and shop.capacities == present.capacities):
        raise InputError(
            f'"{instance.name}" is a plant, whose machines, changeovers and releases are those of its workbook. '
            "Change them there."
        )
    return present


def _plant_of(instance: Instance) -> Plant:
    """Return the plant that an instance's table of times stands for.

    A time of 0 skips a stage, columns of the same name are one stage, and no job waits.
    """
    shop = instance.shop
    names = instance.machine_names
    n = instance.n_jobs
    stages = tuple(dict.fromkeys(names))
    columns = tuple(map(stages.index, names))
    has_setups = shop.setups is not None or shop.first_setups is not None
    families = n if has_setups else 1  # with setups, each job is a family
    changeovers = np.zeros((len(names), families, families), np.int64) if shop.setups is None else shop.setups.copy()
    changeovers[:, range(families), range(families)] = 0
    firsts = np.zeros((len(names), families), np.int64) if shop.first_setups is None else shop.first_setups
    releases = [0] * n if shop.releases is None else shop.releases.tolist()
    # That is long enough to do one thing at a time, with the longest changeovers, after the last release.
    horizon = int(instance.ticks.sum()) + n * int(changeovers.max(axis=(1, 2)).sum()) + int(firsts.max())
    horizon += max(releases) + max(map(max, shop.ready_times)) + 1

    machines: list[Machine] = []
    by_stage: list[list[int]] = [[] for _ in stages]  # the numbers of its machines
    first_columns = [names.index(name) for name in stages]
    for stage, column in enumerate(first_columns):
        _check_visits_agree(instance, column, changeovers, firsts)
        ready, count = shop.ready_times[column], shop.capacities[column]
        for number in range(min(count, n)):
            name = f"{stages[stage]} #{number + 1}" if count > 1 else stages[stage]
            free_from = np.full(families, ready[number % len(ready)])
            by_stage[stage].append(len(machines))
            machines.append(Machine(name, stage, np.array([[0, horizon]]), firsts[column], free_from))
    orders = []
    for job, times in enumerate(instance.ticks.tolist()):
        tasks = tuple(
            OrderStep(column, tuple(Option(machine, time, 0) for machine in by_stage[columns[column]]))
            for column, time in enumerate(times)
            if time
        )
        family = job if has_setups else 0
        orders.append(Order(instance.job_names[job], family, tasks, releases[job]))
    return Plant(tuple(orders), tuple(machines), stages, columns, changeovers[first_columns], horizon)


def _check_visits_agree(instance: Instance, column: int, changeovers: Ints, firsts: Ints) -> None:
    """Raise InputError if a later column of the same name has other machines, setups or ready times than this one."""
    shop, names = instance.shop, instance.machine_names
    for other in range(column + 1, len(names)):
        parts = (shop.capacities, shop.ready_times, changeovers, firsts)
        if names[other] == names[column] and not all(np.array_equal(part[column], part[other]) for part in parts):
            raise InputError(
                f'Columns {column + 1} and {other + 1} of "{instance.name}" are both "{names[column]}", so in a plant '
                "they are one stage. Give them the same machines, setups and ready times, or else different names."
            )


@whole_shop(_shop_of)
def plant(instance: Instance, sequence: list[int]) -> Operations:
    """Routes that skip or return to a stage, and from a workbook also unequal machines, changeovers and shifts."""
    schedule = Schedule(instance.changed(shop=PLANT), sequence)
    return Operations(schedule.starts, schedule.ends, machines=schedule.machines)


def declared_rule(declared: Plant) -> Rule:
    """Return the rule that puts an instance in the shop of this plant, which a workbook has declared."""
    return Rule(PLANT, plant, {}, {}, is_built_in=True, is_registered=True, shop=PlantShop(declared, is_declared=True))
