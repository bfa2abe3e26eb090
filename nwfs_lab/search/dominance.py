"""The one filter of dominated points, and an archive of plans that is built on it. Both objectives are minimised."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nwfs_lab.support import Ints

# Floats that differ by this share count as equal: a user's objective may reach one value by sums that round apart.
NOISE = 1e-12


def non_dominated(points: ArrayLike) -> Ints:
    """Return the indices of the pairs that no other beats, by rising first value. Of equal pairs, the first stays.

    Whole numbers are compared as such, since a float has too few digits for the longest schedules.
    """
    first, second = np.asarray(points).reshape(-1, 2).T
    order = np.lexsort((second, first))
    lowest = np.minimum.accumulate(second[order])
    is_lower = np.ones(len(order), bool)
    noise = NOISE * np.abs(lowest[:-1]) if lowest.dtype.kind == "f" else 0
    is_lower[1:] = lowest[1:] < lowest[:-1] - noise
    return order[is_lower]


class Archive:
    """Plans of which none beats another, by rising makespan. `points` has a row for each, with its two values."""

    def __init__(self) -> None:
        self.points: NDArray[Any] = np.empty((0, 2), np.int64)
        self.plans: list[Any] = []

    def would_keep(self, point: tuple[Any, Any]) -> bool:
        """Return whether no member is as good as this point in both objectives."""
        return len(self.plans) in non_dominated(np.concatenate((self.points, [point])))

    def offer(self, points: ArrayLike, plan_at: Callable[[int], Any]) -> None:
        """Add the points that no member beats, and drop the members that they beat.

        `plan_at` is given the index of each point that enters, so that no plan is built for the many that do not.
        """
        count = len(self.plans)
        pooled = np.concatenate((self.points, np.asarray(points).reshape(-1, 2)))
        kept = non_dominated(pooled)
        if kept.max(initial=-1) >= count:
            self.points = pooled[kept]
            self.plans = [self.plans[index] if index < count else plan_at(index - count) for index in kept.tolist()]
