"""How good an arc is: the cost of the best path through it, at any position."""

from collections.abc import Callable

import numpy as np

from nwfs_lab.shops.line.relaxation.costs import NONE, REACH, Costs
from nwfs_lab.support import Ints, kernel

_WORK = 8_000_000  # arcs between two looks at the clock


def slack_of_arcs(costs: Costs, best: Ints, after: Ints, stop: Callable[[], bool]) -> Ints | None:
    """From labels by [step, job], from the start and from the end. Job n is both ends. None if `stop()` came true."""
    n, step = costs.n, max(1, _WORK // costs.n**2)
    slack = np.full((n + 1, n + 1), NONE)
    for start in range(1, n, step):
        if stop():
            return None
        _slack(costs.d, costs.weights, best, after, slack, start, min(start + step, n))
    slack[n, :n], slack[:n, n] = costs.weights[0] * costs.d[n, :n] + after[-1], best[-1]
    np.fill_diagonal(slack, 2 * NONE)
    return slack


@kernel
def _slack(leaving: Ints, weights: Ints, best: Ints, after: Ints, slack: Ints, start: int, end: int) -> None:
    n = len(weights)
    for k in range(start, end):
        weight, behind = weights[k], after[n - 1 - k]
        for i in range(n):
            label, row, slack_row = best[k - 1, i], leaving[i], slack[i]
            for j in range(n if label <= REACH else 0):
                slack_row[j] = min(slack_row[j], label + weight * row[j] + behind[j])
