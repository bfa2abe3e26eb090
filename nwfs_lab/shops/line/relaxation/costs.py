"""The costs of arcs in the Lagrangian relaxation, where a sequence is a path and each job has a multiplier.

A value is what the objective gives, a whole number. A cost is a value times a power of 2, which leaves room for
fractions of a tick in the multipliers, and for every sum in 64 bits. Where the power is below 1, costs are rounded
down, so that bounds stay valid.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.support import Floats, Ints

# No path's cost, with its multipliers, passes REACH in either direction. So NONE plus any cost is still beyond reach.
REACH = 2**60
NONE = 3 * 2**60
_FINEST = 6  # the most bits by which a cost is finer than a value
# Rows of `Rules.timing`, by job. A job completes from EARLIEST to DEADLINE. Its lateness is its completion times PARTS,
# less DUE. It costs WEIGHT times that, once it is clipped to FLOOR and CAP.
EARLIEST, DEADLINE, PARTS, DUE, FLOOR, CAP, WEIGHT = range(7)


class Rules(NamedTuple):
    """The data that give a sequence's true value, with no scaling or rounding."""

    distances: Ints  # [job, successor]: from one completion to the next. Row n is the start
    weights: Ints  # of the arc into each position
    timing: Ints  # empty if arcs are all that counts
    makespan_factor: int


class Scale:
    """The conversion between values and costs for one instance: a cost is a value times 2 to the power `shift`.

    The shift is as large as 64 bits allow for a path of `longest_path` arcs, each with a value of up to `max_arc`.
    """

    rules: Rules

    def __init__(self, n: int, longest_path: int, max_arc: int, finest: int = _FINEST) -> None:
        self.n = n
        self.shift = min(finest, 58 - (longest_path * max_arc).bit_length())
        self.max_arc_cost = float(self.scaled(max_arc))

    def scaled(self, value: int) -> int:
        """Return a value as a cost. No sequence of this value or less costs more."""
        return value << self.shift if self.shift >= 0 else value >> -self.shift

    def min_value(self, cost: int) -> int:
        """Return the least value that a sequence can have if it costs at least this."""
        return -(-cost >> self.shift) if self.shift >= 0 else cost << -self.shift

    def rounded(self, multipliers: Floats) -> Ints:
        """Return the multipliers as whole numbers, clipped to the largest cost of an arc so that no sum overflows."""
        return np.rint(np.nan_to_num(multipliers).clip(-self.max_arc_cost, self.max_arc_cost)).astype(np.int64)


class Costs(Scale):
    """The costs of paths with a layer for each position (Picard and Queyranne 1978).

    They serve a × makespan + b × total completion time. The arc from job u to job v at position k costs `weights[k] *
    d[u, v]`.
    """

    def __init__(self, objective: Objective) -> None:
        self.d = objective.distances
        a, b = objective.weights
        n = len(self.d) - 1
        super().__init__(n, n, (a + b * n) * max(1, int(self.d.max())))
        exact = a + b * np.arange(n, 0, -1)
        self.rules = Rules(self.d, exact, np.zeros((0, n), np.int64), 0)
        # Rounding down keeps every bound valid.
        self.weights = exact << self.shift if self.shift >= 0 else exact >> -self.shift
        # By step of a sweep from the end, whose step 0 has no arc.
        self.backward_weights = np.concatenate((self.weights[:1], self.weights[:0:-1]))

    def rounded(self, multipliers: Floats) -> Ints:
        """Return the multipliers as whole numbers with a mean near 0.

        All paths have n jobs, so a constant on all multipliers changes nothing.
        """
        return super().rounded(multipliers - multipliers.mean())
