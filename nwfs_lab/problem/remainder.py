"""What is left of an instance, once some of its jobs are under way."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nwfs_lab.problem.instance import Instance, of_shop
from nwfs_lab.problem.shop import frozen
from nwfs_lab.shops.line import Line
from nwfs_lab.shops.parallel import Stages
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
    ticks, free = (
        frozen(instance.ticks[jobs] * finer),
        [np.rint(stage_ready * finer).astype(np.int64) for stage_ready in ready],
    )
    rest: Line | Stages
    if not shop.has_distances:
        rest = Stages(
            ticks,
            shop.capacities,
            tuple(tuple(sorted(stage_ready.clip(0).tolist())[: len(jobs)]) for stage_ready in free),
        )
    else:
        first = np.array(free)
        if last is None and shop.first_setups is not None:
            first = first + finer * shop.first_setups[:, jobs]
        elif last is not None and shop.setups is not None:
            first = first + finer * shop.setups[:, last, jobs]
        setups = None if shop.setups is None else frozen(finer * shop.setups[:, jobs[:, None], jobs])
        rest = Line(ticks, setups, frozen(first.clip(0)) if (first > 0).any() else None)
    if shop.releases is not None and (shop.releases[jobs] > now).any():
        rest = replace(rest, releases=frozen(np.rint((shop.releases[jobs] - now).clip(0) * finer).astype(np.int64)))
    names, scale = instance.job_names, instance.scale * finer
    data = {name: frozen(values[jobs]) for name, values in instance.job_data.items()}
    if shifts_due and now and "due" in data and data["due"].dtype.kind in "iuf":
        data["due"] = frozen(np.rint(data["due"] * float(scale) - now * finer) / scale)
    return of_shop(rest, scale, (instance.name, tuple(names[job] for job in jobs), instance.machine_names), data)
