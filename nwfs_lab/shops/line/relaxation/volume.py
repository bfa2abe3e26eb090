"""Raising the bound by the volume algorithm (Barahona and Anbil 2000): steps along a running mean of subgradients.

A path may repeat jobs or leave them out, but earns a job's multiplier at each visit and pays it only once. A sequence
costs the same at any multipliers, so the shortest path is a lower bound. A pass finds that path. Its subgradient is 1
less its visits to each job.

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

RECENT = 40  # the shortest paths that are kept, so that their cycles can be barred


class Paths(Protocol):
    """A set of paths, among which the shortest can be found."""

    path: Ints

    def shortest(self, multipliers: Ints) -> int | None:
        """Return the shortest path's cost at these multipliers, and put its jobs in `path`. None if it was stopped."""


class StepSizes(NamedTuple):
    """How the steps shrink in a run of passes. Each pair has the size at the first pass and at the last."""

    steps: tuple[float, float]  # the step, as a share of the gap
    mixes: tuple[float, float]  # the largest share of a new subgradient in the direction

    def at(self, share: float) -> tuple[float, float]:
        """Return the step and the mix at this share of the run. Both fall geometrically."""
        step, mix = (first * (last / first) ** share for first, last in self)
        return step, mix


FIRST = StepSizes((0.25, 0.002), (0.8, 0.08))
LATER = StepSizes((0.06, 0.006), (0.25, 0.07))


def shares(budget: Budget, passes: int) -> Iterator[float]:
    """Yield before each pass how far the run has come, from 0 to 1: by count, or by the budget if that ends first.

    Each pass counts as an iteration of the budget.
    """
    began = budget.used
    for done in range(passes):
        if not budget.step():
            return
        yield max(done / passes, (budget.used - began) / max(1 - began, 1e-9))


class Volume:
    """One search for multipliers: the best so far, and the direction in which the next step goes from them."""

    def __init__(self, costs: Scale, first: Floats) -> None:
        self.costs = costs
        self.centre = first  # the best multipliers, before rounding
        self.multipliers = costs.rounded(self.centre)  # the best so far
        self.direction = np.zeros(costs.n)
        self.recent: deque[Ints] = deque(maxlen=RECENT)
        self.sequence: Ints | None = None  # a shortest path of the last ascent that visited each job once

    def ascend(self, paths: Paths, target: int, cutoff: int, step_sizes: StepSizes, progress: Iterable[float]) -> int:
        """Step towards a bound of `target`, with a pass for each share in `progress`, and return the best bound.

        That bound holds on `paths`, and is -NONE if no pass was made. It ends early with a bound beyond the cutoff,
        with a path that is a sequence, or when a pass is stopped.
        """
        best = -NONE
        self.sequence = None
        for share in progress:
            step, mix = step_sizes.at(share)
            norm = float(self.direction @ self.direction)
            # The first pass takes no step, and so finds the bound at the centre.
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
    """Mix the path's subgradient into `direction`, in place, and return whether the path visits each job once.

    Its share is the one that shortens the direction most, from a tenth of `max_share` to all of that. If `max_share` is
    1, it replaces the direction.
    """
    gradient = np.ones(len(direction))
    for job in path:
        gradient[job] -= 1
    product = length = norm = 0.0
    for job in range(len(direction)):
        product += gradient[job] * direction[job]
        length += gradient[job] ** 2
        norm += direction[job] ** 2
    share = 1.0
    if max_share < 1:
        best_share = (norm - product) / max(norm - 2 * product + length, 1e-9)
        share = min(max_share, max(max_share / 10, best_share))
    for job in range(len(direction)):
        direction[job] += share * (gradient[job] - direction[job])
    return length == 0


def assignment_multipliers(costs: Costs, duals: Duals) -> Floats:
    """Return the multipliers that give the bound of the assignment relaxation, as a start for the search.

    If each arc is as long as its two duals, the order with the shortest job first is optimal.
    """
    n, weights = costs.n, costs.weights.astype(float)
    delays = (duals.row[:-1] + duals.column[:-1]).astype(float)
    order = delays.argsort(kind="stable")
    slope = (weights[0] - weights[-1]) / max(n - 1, 1)  # by how much the weight falls from one position to the next
    multipliers = np.empty(n)
    multipliers[order] = weights * delays[order] + slope * delays[order].cumsum()
    return multipliers - slope * duals.row[:-1]
