"""Build an instance's no-wait shop from its processing times, setups, ready times, releases and machines.

Times are held as whole numbers, called ticks, and a scale says how many ticks make one of the user's units. All parts
are put on one scale, the coarsest that keeps them whole, so that equal shops have equal data.
"""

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
    """Check the extras, and return the no-wait shop that has them, with the scale of its ticks.

    Extras that are all 0, and capacities of one machine a stage, count as not given. `name` is for messages.
    """
    n, m = ticks.shape
    capacities = (1,) * m if extras.capacities is None else checked_capacities(extras.capacities, m)
    given = _checked_tables(extras, n, m, scale)
    ready, ready_scale = ([], 1) if extras.ready is None else checked_ready(extras.ready, capacities)

    # Put all parts on a scale on which each is whole, if their sums then fit 64 bits.
    fine_scale = math.lcm(scale, ready_scale, *(own_scale for _, own_scale in given.values()))
    largest = {key: table.max() * float(fine_scale // own_scale) for key, (table, own_scale) in given.items()}
    last_ready = max(map(max, ready), default=0) * (fine_scale // ready_scale)
    longest_wait = max([last_ready + largest.get("first_setups", 0), *largest.values()])
    if not fits(ticks, fine_scale // scale, longest_wait):
        raise InputError(
            f'The times of "{name}" have too many digits to be added exactly. Use a larger unit, or round them.'
        )
    tables = {
        key: table.astype(np.int64) * (fine_scale // own_scale)
        for key, (table, own_scale) in given.items()
        if largest[key]
    }
    if max(capacities) > 1 and tables.keys() & {"setups", "first_setups"}:
        raise InputError(f'"{name}" has both setups and parallel machines, which cannot be solved. Leave out one.')
    ticks = ticks.astype(np.int64) * (fine_scale // scale)
    ready = [[time * (fine_scale // ready_scale) for time in stage] for stage in ready]

    # Divide by what the scale and all times have in common.
    divisor = 1
    if fine_scale > 1:
        table_divisors = (int(np.gcd.reduce(table, axis=None, initial=0)) for table in (ticks, *tables.values()))
        divisor = math.gcd(fine_scale, *table_divisors, *(time for stage in ready for time in stage))
    ticks = frozen(ticks // divisor)
    ready = [[time // divisor for time in stage] for stage in ready]
    tables = {key: frozen(table // divisor) for key, table in tables.items()}
    return from_above("no_wait_shop")(ticks, capacities, ready, tables), fine_scale // divisor


def _checked_tables(extras: Extras, n: int, m: int, scale: int) -> dict[str, tuple[NDArray[Any], int]]:
    """Check the setups, first setups and releases that were given, and return the ticks and the scale of each."""
    tables = {}
    if extras.setups is not None:
        tables["setups"] = checked_setups(extras.setups, n, m)
    if extras.first_setups is not None:
        tables["first_setups"] = checked_first_setups(extras.first_setups, n, m, scale)
    if extras.releases is not None:
        tables["releases"] = checked_releases(extras.releases, n, scale)
    return tables
