"""The arcs' costs on a scale that leaves room for fractions of a tick in multipliers, and for every sum in 64 bits."""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.support import Floats, Ints

# No path's cost, with its multipliers, passes REACH in either direction. So NONE plus any cost is still beyond reach.
REACH = 2**60
NONE = 3 * 2**60
_FINEST = 6  # bits
# Rows of `Rules.timing`, by job. A job costs WEIGHT times its lateness, once that is clipped to FLOOR and CAP.
EARLIEST, DEADLINE, PARTS, DUE, FLOOR, CAP, WEIGHT = range(7)


class Rules(NamedTuple):
    """What a sequence truly costs."""

    distances: Ints
    weights: Ints  # of the arc into each position
    timing: Ints  # empty if arcs are all that counts
    makespan_factor: int


class Scale:
    rules: Rules

    def __init__(self, n: int, longest_path: int, max_arc: int, finest: int = _FINEST) -> None:
        self.n, self.shift = n, min(finest, 58 - (longest_path * max_arc).bit_length())
        self.max_arc_cost = float(self.scaled(max_arc))

    def scaled(self, value: int) -> int:
        """No sequence of this value or less costs more."""
        return value << self.shift if self.shift >= 0 else value >> -self.shift

    def min_value(self, cost: int) -> int:
        """Of a sequence that costs at least this."""
        return -(-cost >> self.shift) if self.shift >= 0 else cost << -self.shift

    def rounded(self, multipliers: Floats) -> Ints:
        return np.rint(np.nan_to_num(multipliers).clip(-self.max_arc_cost, self.max_arc_cost)).astype(np.int64)


class Costs(Scale):
    """With a layer for each position (Picard and Queyranne 1978), for makespan and total completion time."""

    def __init__(self, objective: Objective) -> None:
        self.d, (a, b) = objective.distances, objective.weights
        n = len(self.d) - 1
        super().__init__(n, n, (a + b * n) * max(1, int(self.d.max())))
        exact = a + b * np.arange(n, 0, -1)
        self.rules = Rules(self.d, exact, np.zeros((0, n), np.int64), 0)
        # Rounding down keeps every bound valid.
        self.weights = exact << self.shift if self.shift >= 0 else exact >> -self.shift
        self.backward_weights = np.concatenate((self.weights[:1], self.weights[:0:-1]))

    def rounded(self, multipliers: Floats) -> Ints:
        """All paths have n jobs, so a constant on all multipliers changes nothing, and they can be kept near 0."""
        return super().rounded(multipliers - multipliers.mean())
