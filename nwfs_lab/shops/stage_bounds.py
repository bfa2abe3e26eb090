"""Bounds from each stage alone. They hold for any timetable with the given times, whatever the shop's rule."""

from collections.abc import Sequence

import numpy as np

from nwfs_lab.problem import Instance, LowerBounds
from nwfs_lab.support import Ints


def stage_bounds(instance: Instance, capacities: Sequence[int] | None = None, starts: Ints | int = 0) -> LowerBounds:
    """Return the bounds if no job begins before its `starts`. `capacities` takes the place of the instance's own."""
    ticks = instance.ticks
    heads, totals = ticks.cumsum(axis=1) - ticks, ticks.sum(axis=1)
    tails = totals[:, None] - heads - ticks
    makespan, tct = int((starts + totals).max()), int((starts + totals).sum())
    for stage, count in enumerate(capacities or instance.capacities):
        if (used := ticks[:, stage] > 0).any():
            times, count = np.sort(ticks[used, stage]), min(count, int(used.sum()))
            before, after = np.sort((starts + heads[:, stage])[used]), np.sort(tails[used, stage])
            makespan = max(makespan, -(-int(before[:count].sum() + times.sum() + after[:count].sum()) // count))
            shortest_first = int(times @ (np.arange(len(times))[::-1] // count + 1))
            tct = max(
                tct, len(times) * int(before[0]) + shortest_first + int(after.sum() + (starts + totals)[~used].sum())
            )
    releases = 0 if instance.releases is None else instance.in_ticks(instance.releases)
    return LowerBounds(makespan, tct, releases + totals)
