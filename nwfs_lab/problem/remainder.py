"""Make an instance of the jobs that are left once the others are under way, so that they can be solved again.

Times are in ticks, the whole-number unit in which an instance holds them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nwfs_lab.problem.instance import Instance, assembled_instance
from nwfs_lab.problem.shop import frozen
from nwfs_lab.support import Floats, InputError, Ints

_FINE = 20  # with so many ticks in the mean operation, rounding a ready time to a tick matters little


def remaining(
    instance: Instance, jobs: Ints, ready: Sequence[Floats], last: int | None, now: float = 0, shifts_due: bool = False
) -> Instance:
    """Return the instance of these jobs alone, which follow the job `last`, with time counted from the tick `now`.

    `ready` has, for each stage's machines, the ticks until each is free, negative if it is. Releases count from now
    too, and with `shifts_due` so do due dates. Coarse ticks are split in ten if a ready time falls between them.
    """
    shop = instance.shop
    is_coarse = 0 < instance.ticks.mean() < _FINE
    finer = 10 if is_coarse and any((stage_ready % 1).any() for stage_ready in ready) else 1
    last_ready = max(stage_ready.max() for stage_ready in ready)
    if last_ready * finer * len(jobs) * max(len(jobs), 16) > 2.0**58:
        raise InputError("The actual times are too large beside the planned ones. Give both in the same unit.")
    free = [np.rint(stage_ready * finer).astype(np.int64) for stage_ready in ready]
    rest: Any = shop.remainder(jobs, free, last, finer)
    if shop.releases is not None and (shop.releases[jobs] > now).any():
        releases = np.rint((shop.releases[jobs] - now).clip(0) * finer).astype(np.int64)
        rest = replace(rest, releases=frozen(releases))
    scale = instance.scale * finer
    data = {name: frozen(values[jobs]) for name, values in instance.job_data.items()}
    if shifts_due and now and "due" in data and data["due"].dtype.kind in "iuf":
        data["due"] = frozen(np.rint(data["due"] * float(scale) - now * finer) / scale)
    job_names = instance.job_names
    names = (instance.name, tuple(job_names[job] for job in jobs), instance.machine_names)
    return assembled_instance(rest, scale, names, data)
