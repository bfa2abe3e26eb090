"""From times and what comes with them to a shop, on one scale and in one form, so that equal shops are equal."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem.defaults import from_above
from nwfs_lab.problem.extras import (
    checked_capacities,
    checked_first_setups,
    checked_ready,
    checked_releases,
    checked_setups,
)
from nwfs_lab.problem.shop import frozen
from nwfs_lab.problem.ticks import fits
from nwfs_lab.support import InputError


class Extras(NamedTuple):
    """What a shop has besides its times, as the user gave it."""

    setups: Any = None
    ready: Any = None
    capacities: Any = None
    releases: Any = None
    first_setups: Any = None


def build_shop(name: str, ticks: NDArray[Any], scale: int, extras: Extras) -> tuple[Any, int]:
    """The shop, and its ticks to the unit. Extras that are all 0, and one machine a stage, are as none."""
    n, m = ticks.shape
    counts = (1,) * m if extras.capacities is None else checked_capacities(extras.capacities, m)
    given = _checked_tables(extras, n, m, scale)
    free, per_free = ([], 1) if extras.ready is None else checked_ready(extras.ready, counts)
    whole = math.lcm(scale, per_free, *(per_unit for _, per_unit in given.values()))
    waits = {key: values.max() * float(whole // per_unit) for key, (values, per_unit) in given.items()}
    last_ready = max(map(max, free), default=0) * (whole // per_free)
    if not fits(ticks, whole // scale, max([last_ready + waits.get("first_setups", 0), *waits.values()])):
        raise InputError(
            f'The times of "{name}" have too many digits to be added exactly. Use a larger unit, or round them.'
        )
    tables = {
        key: part_ticks.astype(np.int64) * (whole // per_unit)
        for key, (part_ticks, per_unit) in given.items()
        if waits[key]
    }
    if max(counts) > 1 and tables.keys() & {"setups", "first_setups"}:
        raise InputError(f'"{name}" has both setups and parallel machines, which cannot be solved. Leave out one.')
    ticks = ticks.astype(np.int64) * (whole // scale)
    free = [[time * (whole // per_free) for time in stage] for stage in free]
    common = 1
    if whole > 1:
        divisors = (int(np.gcd.reduce(table, axis=None, initial=0)) for table in (ticks, *tables.values()))
        common = math.gcd(whole, *divisors, *(time for stage in free for time in stage))
    ticks, free = frozen(ticks // common), [[time // common for time in stage] for stage in free]
    tables = {key: frozen(table // common) for key, table in tables.items()}
    return from_above("no_wait_shop")(ticks, counts, free, tables), whole // common


def _checked_tables(extras: Extras, n: int, m: int, scale: int) -> dict[str, tuple[NDArray[Any], int]]:
    """Each in ticks of its own, with their number to the unit."""
    tables = {}
    if extras.setups is not None:
        tables["setups"] = checked_setups(extras.setups, n, m)
    if extras.first_setups is not None:
        tables["first_setups"] = checked_first_setups(extras.first_setups, n, m, scale)
    if extras.releases is not None:
        tables["releases"] = checked_releases(extras.releases, n, scale)
    return tables
