"""The shop that every instance begins in: the no-wait line, or parallel machines."""

import numpy as np

from nwfs_lab.problem import Instance, Operations, Schedule, frozen
from nwfs_lab.shops.line import Line
from nwfs_lab.shops.parallel import Stages
from nwfs_lab.support import Ints


def no_wait(instance: Instance, sequence: list[int]) -> Operations:
    """No job waits between two stages. The default, with setups or parallel machines too."""
    schedule = Schedule(instance, sequence)
    return Operations(schedule.starts, machines=schedule.machines)


def no_wait_shop(ticks: Ints, counts: tuple[int, ...], free: list[list[int]], tables: dict[str, Ints]) -> Line | Stages:
    """Return a no-wait line if every stage has one machine, and else a shop with parallel machines.

    `counts` has the machines of each stage. `free` is empty, or has for each stage when its machines come free: one
    time for all, or one for each. `tables` has the setups and releases, if any. All times are in ticks.
    """
    n, m = ticks.shape
    if max(counts) == 1:
        has_ready_times = any(map(any, free))
        return Line(ticks, ready=frozen(np.array(free)) if has_ready_times else None, **tables)
    by_stage = []
    for stage_ready, count in zip(free or [[0]] * m, counts, strict=True):
        machines = stage_ready * min(count, n) if len(stage_ready) == 1 else stage_ready
        by_stage.append(tuple(sorted(machines)[:n]))  # n jobs need no more than the n that come free first
    return Stages(ticks, counts, tuple(by_stage), **tables)
