"""Raising the bound by the volume algorithm (Barahona and Anbil 2000): steps along a running mean of subgradients.

Only the search for multipliers is in floating point. Each bound comes from whole multipliers.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from nwfs_lab.problem import Budget
from nwfs_lab.search import Duals
from nwfs_lab.shops.line.relaxation.costs import NONE, Costs, Scale
from nwfs_lab.support import Floats, Ints, kernel

RECENT = 40  # paths


class Paths(Protocol):
    path: Ints

    def shortest(self, multipliers: Ints) -> int | None: ...


class StepSizes(NamedTuple):
    """From the first pass to the last: the step, as a share of the gap, and the new subgradient's share at most."""

    steps: tuple[float, float]
    mixes: tuple[float, float]

    def at(self, share: float) -> tuple[float, float]:
        step, mix = (first * (last / first) ** share for first, last in self)
        return step, mix


FIRST = StepSizes((0.25, 0.002), (0.8, 0.08))
LATER = StepSizes((0.06, 0.006), (0.25, 0.07))


def shares(budget: Budget, passes: int) -> Iterator[float]:
    """How far a run of passes has come: by their count, or by the budget if that ends first. A pass is an iteration."""
    began = budget.used
    for done in range(passes):
        if not budget.step():
            return
        yield max(done / passes, (budget.used - began) / max(1 - began, 1e-9))


class Volume:
    def __init__(self, costs: Scale, first: Floats) -> None:
        self.costs, self.centre = costs, first
        self.multipliers = costs.rounded(self.centre)  # the best so far
        self.direction = np.zeros(costs.n)
        self.recent: deque[Ints] = deque(maxlen=RECENT)
        self.sequence: Ints | None = None  # a shortest path that was one

    def ascend(self, paths: Paths, target: int, cutoff: int, cooling: StepSizes, progress: Iterable[float]) -> int:
        """Step towards a bound of `target`, with a pass for each share of the way. Returns the best bound on `paths`.

        It ends early with a bound beyond the cutoff, with a sequence, or when a pass is stopped.
        """
        best, self.sequence = -NONE, None
        for share in progress:
            step, mix = cooling.at(share)
            norm = float(self.direction @ self.direction)
            length = step * max(target - best, 1) / max(norm, 0.1) if best > -NONE else 0.0
            trial = self.centre + length * self.direction
            multipliers = self.costs.rounded(trial)
            if (bound := paths.shortest(multipliers)) is None:
                break
            if bound > best:
                self.centre, self.multipliers, best = trial, multipliers, bound
            if bound > cutoff:
                break
            self.recent.append(paths.path.copy())
            if _mix(self.direction, paths.path, mix if norm else 1.0):
                self.sequence = self.recent[-1]
                break
        return best


@kernel
def _mix(direction: Floats, path: Ints, max_share: float) -> bool:
    """Mix in the path's subgradient, by the share that shortens the direction most. True if the path is a sequence."""
    gradient = np.ones(len(direction))
    for job in path:
        gradient[job] -= 1
    product = length = norm = 0.0
    for job in range(len(direction)):
        product += gradient[job] * direction[job]
        length += gradient[job] ** 2
        norm += direction[job] ** 2
    share = (
        min(max_share, max(max_share / 10, (norm - product) / max(norm - 2 * product + length, 1e-9)))
        if max_share < 1
        else 1.0
    )
    for job in range(len(direction)):
        direction[job] += share * (gradient[job] - direction[job])
    return length == 0


def assignment_multipliers(costs: Costs, duals: Duals) -> Floats:
    """Those that give the assignment bound: with arcs as long as their two duals, shortest first is optimal."""
    n, weights = costs.n, costs.weights.astype(float)
    delays = (duals.row[:-1] + duals.column[:-1]).astype(float)
    order, slope = delays.argsort(kind="stable"), (weights[0] - weights[-1]) / max(n - 1, 1)
    multipliers = np.empty(n)
    multipliers[order] = weights * delays[order] + slope * delays[order].cumsum()
    return multipliers - slope * duals.row[:-1]
