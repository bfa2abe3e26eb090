"""Shortest paths over all arcs, rounded to 16 bits and with one label a node: ten times as fast as exact ones.

They find good multipliers, and bound nothing.
"""

import numpy as np

from nwfs_lab.shops.line.relaxation.costs import Costs
from nwfs_lab.support import Floats, Ints, Narrow, kernel

_LONGEST = 10_000  # an arc or a label, in steps; a job is twice as far from itself
_ROWS = 4  # at a time
_LANES = 64


class Rough:
    def __init__(self, costs: Costs) -> None:
        n, d = costs.n, costs.d[:-1, :-1]
        step = max(int(d.max()), 1) / _LONGEST
        self.matrix = np.full((-(-n // _ROWS) * _ROWS, -(-n // _LANES) * _LANES), 2 * _LONGEST, np.int16)
        self.matrix[:n, :n] = np.rint(d / step)
        np.fill_diagonal(self.matrix, 2 * _LONGEST)
        self.entering = np.ascontiguousarray(self.matrix[:n, :n].T)
        self.weights, self.first = np.maximum(costs.weights, 1) * step, costs.weights[0] * costs.d[-1, :-1]
        self.labels, self.path = np.empty((n, len(self.matrix)), np.int16), np.zeros(n, np.int64)

    def shortest(self, multipliers: Ints) -> int:
        shortest_cost = _shortest(
            self.matrix, self.entering, self.weights, self.first, multipliers, self.labels, self.path
        )
        return round(shortest_cost) + int(multipliers.sum())


@kernel
def _shortest(
    matrix: Narrow, entering: Narrow, weights: Floats, first: Ints, multipliers: Ints, labels: Narrow, path: Ints
) -> float:
    """`labels[k]` has the ways into position k - 1, beyond the best one, in steps of position k."""
    n, short = len(path), np.int16
    earned, reached = multipliers.astype(np.float64), np.empty(matrix.shape[1], short)
    costs = first - earned
    leaders, sources = np.empty(n, np.int64), np.empty(n, np.int64)
    for k in range(1, n):
        leader, into_leader = costs.argmin(), np.inf
        leaders[k], shortest_cost, label_row, per_step = leader, costs[leader], labels[k], 1 / weights[k]
        for i in range(n):
            label_row[i] = short(min((costs[i] - shortest_cost) * per_step + 0.5, _LONGEST + 1))
        # A label that was cut short loses to the leader's, except on the way to the leader itself.
        for i in range(n):
            cost = costs[i] + weights[k] * entering[leader, i]
            if cost < into_leader and i != leader:
                into_leader, sources[k] = cost, i
        label_row[n:], reached[:] = _LONGEST, 3 * _LONGEST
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
        best, row = 3 * _LONGEST << 16, entering[path[k]]
        for i in range(n):
            best = min(best, (labels[k, i] + row[i] << 16) + i)
        path[k - 1] = sources[k] if path[k] == leaders[k] else best & 0xFFFF
    return costs.min()
