"""Shortest paths over all arcs, rounded to 16 bits and with one label a node: ten times as fast as exact ones.

They find good multipliers for the Lagrangian relaxation, and bound nothing. A path has a job at each of n positions,
and earns a job's multiplier at each visit. An arc costs its position's weight times its distance, which is rounded to
whole steps.
"""

import numpy as np

from nwfs_lab.shops.line.relaxation.costs import Costs
from nwfs_lab.support import Floats, Ints, Narrow, kernel

_LONGEST = 10_000  # an arc or a label, in steps; a job is twice as far from itself
_ROWS = 4  # of the matrix, that are relaxed at a time
_LANES = 64  # rows are padded to a multiple of this, so that they are whole vectors


class Rough:
    """All paths of one instance on rounded distances, with the shortest one that was last found."""

    def __init__(self, costs: Costs) -> None:
        n, d = costs.n, costs.d[:-1, :-1]
        step = max(int(d.max()), 1) / _LONGEST
        padded_shape = (-(-n // _ROWS) * _ROWS, -(-n // _LANES) * _LANES)
        self.matrix = np.full(padded_shape, 2 * _LONGEST, np.int16)
        self.matrix[:n, :n] = np.rint(d / step)
        np.fill_diagonal(self.matrix, 2 * _LONGEST)
        self.entering = np.ascontiguousarray(self.matrix[:n, :n].T)
        self.weights = np.maximum(costs.weights, 1) * step  # what a step costs, by position
        self.first = costs.weights[0] * costs.d[-1, :-1]  # what each job costs if it goes first
        self.labels = np.empty((n, len(self.matrix)), np.int16)
        self.path = np.zeros(n, np.int64)

    def shortest(self, multipliers: Ints) -> int:
        """Return about what the shortest path costs at these multipliers, and put its jobs in `path`."""
        shortest_cost = _shortest(
            self.matrix, self.entering, self.weights, self.first, multipliers, self.labels, self.path
        )
        return round(shortest_cost) + int(multipliers.sum())


@kernel
def _shortest(
    matrix: Narrow, entering: Narrow, weights: Floats, first: Ints, multipliers: Ints, labels: Narrow, path: Ints
) -> float:
    """Fill `path` with the shortest path's jobs, and return its cost less the multipliers that it earns.

    A position's leader is the job that is cheapest to reach there. `labels[k]` gets by how much each job at position k
    - 1 is dearer than the leader, in steps of position k, and cut short so that it fits 16 bits.
    """
    n, short = len(path), np.int16
    earned = multipliers.astype(np.float64)
    reached = np.empty(matrix.shape[1], short)  # by job: the least label plus arc into it
    costs = first - earned  # by job: the cheapest way to it at the present position
    leaders = np.empty(n, np.int64)  # by k: the leader at position k - 1
    sources = np.empty(n, np.int64)  # by k: that job's best predecessor, if it is at position k
    for k in range(1, n):
        leader = costs.argmin()
        leaders[k] = leader
        shortest_cost = costs[leader]
        label_row = labels[k]
        per_step = 1 / weights[k]
        for i in range(n):
            label_row[i] = short(min((costs[i] - shortest_cost) * per_step + 0.5, _LONGEST + 1))
        # A label that was cut short loses to the leader's, except on the way to the leader itself.
        into_leader = np.inf
        for i in range(n):
            cost = costs[i] + weights[k] * entering[leader, i]
            if cost < into_leader and i != leader:
                into_leader, sources[k] = cost, i
        label_row[n:] = _LONGEST
        reached[:] = 3 * _LONGEST
        for i in range(0, len(label_row), _ROWS):
            a, b, c, d = label_row[i], label_row[i + 1], label_row[i + 2], label_row[i + 3]
            for j in range(len(reached)):
                # numba widens every operation to 64 bits; each cast keeps the vector lanes narrow.
                upper = min(short(a + matrix[i, j]), short(b + matrix[i + 1, j]))
                lower = min(short(c + matrix[i + 2, j]), short(d + matrix[i + 3, j]))
                reached[j] = min(reached[j], upper, lower)
        for j in range(n):
            costs[j] = shortest_cost + weights[k] * reached[j] - earned[j]
        costs[leader] = into_leader - earned[leader]
    path[n - 1] = costs.argmin()
    for k in range(n - 1, 0, -1):
        best = 3 * _LONGEST << 16  # a cost in the high bits and its job in the low ones, so one minimum finds both
        row = entering[path[k]]
        for i in range(n):
            best = min(best, (labels[k, i] + row[i] << 16) + i)
        path[k - 1] = sources[k] if path[k] == leaders[k] else best & 0xFFFF
    return costs.min()
