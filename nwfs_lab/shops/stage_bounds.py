"""Lower bounds from each stage alone. They hold for any timetable with the given times, whatever the shop's rule.

A job's head is its time before a stage, and its tail its time after it. Each machine of a stage waits for one job's
head, does its work, and is followed by one job's tail. So the mean of that over the machines bounds the makespan. For
the total completion time, all jobs are taken to arrive with the first, and then shortest first is optimal.
"""

from collections.abc import Sequence

import numpy as np

from nwfs_lab.problem import Instance, LowerBounds
from nwfs_lab.support import Ints


def stage_bounds(instance: Instance, capacities: Sequence[int] | None = None, starts: Ints | int = 0) -> LowerBounds:
    """Return the best bounds over all stages, in ticks, given that no job begins before its entry of `starts`.

    `capacities`, the machines of each stage, takes the place of the instance's own.
    """
    ticks = instance.ticks
    totals = ticks.sum(axis=1)
    heads = ticks.cumsum(axis=1) - ticks
    tails = totals[:, None] - heads - ticks
    soonest = starts + totals
    makespan, tct = int(soonest.max()), int(soonest.sum())
    for stage, capacity in enumerate(capacities or instance.capacities):
        used = ticks[:, stage] > 0  # by job. One with no time here needs no machine
        if not used.any():
            continue
        count = min(capacity, int(used.sum()))
        times = np.sort(ticks[used, stage])
        before = np.sort((starts + heads[:, stage])[used])
        after = np.sort(tails[used, stage])
        of_all_machines = int(before[:count].sum() + times.sum() + after[:count].sum())
        makespan = max(makespan, -(-of_all_machines // count))
        shortest_first = int(times @ (np.arange(len(times))[::-1] // count + 1))
        elsewhere = int(after.sum() + soonest[~used].sum())
        tct = max(tct, len(times) * int(before[0]) + shortest_first + elsewhere)
    releases = 0 if instance.releases is None else instance.in_ticks(instance.releases)
    return LowerBounds(makespan, tct, releases + totals)
