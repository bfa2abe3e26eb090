"""What is left of an instance, once some of its jobs are under way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nwfs_lab.problem.instance import Instance, of_shop
from nwfs_lab.problem.shop import frozen
from nwfs_lab.support import Floats, InputError, Ints

_FINE = 20  # ticks in the mean operation, so that rounding a ready time to one matters little


def remaining(
    instance: Instance, jobs: Ints, ready: Sequence[Floats], last: int | None, now: float = 0, shifts_due: bool = False
) -> Instance:
    """These jobs, from `now`. `ready` has, for each stage's machines, the ticks until each is free, negative if it is.

    Releases count from now too, and with `shifts_due` so do due dates.
    """
    shop, mean = instance.shop, instance.ticks.mean()
    finer = 10 if 0 < mean < _FINE and any((stage_ready % 1).any() for stage_ready in ready) else 1
    if max(stage_ready.max() for stage_ready in ready) * finer * len(jobs) * max(len(jobs), 16) > 2.0**58:
        raise InputError("The actual times are too large beside the planned ones. Give both in the same unit.")
    free = [np.rint(stage_ready * finer).astype(np.int64) for stage_ready in ready]
    rest: Any = shop.remainder(jobs, free, last, finer)
    if shop.releases is not None and (shop.releases[jobs] > now).any():
        rest = replace(rest, releases=frozen(np.rint((shop.releases[jobs] - now).clip(0) * finer).astype(np.int64)))
    names, scale = instance.job_names, instance.scale * finer
    data = {name: frozen(values[jobs]) for name, values in instance.job_data.items()}
    if shifts_due and now and "due" in data and data["due"].dtype.kind in "iuf":
        data["due"] = frozen(np.rint(data["due"] * float(scale) - now * finer) / scale)
    return of_shop(rest, scale, (instance.name, tuple(names[job] for job in jobs), instance.machine_names), data)
