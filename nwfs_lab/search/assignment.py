"""The assignment relaxation, by auction: a lower bound on the makespan, and reduced costs that rank arcs.

Raw distances mostly say how long the next job is. Reduced costs say how well it fits.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nwfs_lab.problem import Budget
from nwfs_lab.support import Floats, Ints, Narrow, kernel

_SECONDS_AN_ENTRY = 3e-9  # of the distance matrix, for the passes over it that cannot be interrupted
_DRAWS = 64  # columns of the table that successors are drawn from
_FAR = 2**62
_WORK = 200_000  # matrix entries between two looks at the clock


@dataclass(frozen=True)
class Duals:
    """`d[a, b] - row[a] - column[b]` is never negative for a != b, however early the auction was stopped."""

    row: Ints
    column: Ints

    @property
    def makespan_bound(self) -> int:
        return int((self.row + self.column).sum())

    @property
    def tct_bound(self) -> int:
        """No arc is shorter than its two duals, and with those lengths the shortest-first order is optimal."""
        jobs = len(self.row) - 1
        delays = np.sort(self.row[:-1] + self.column[:-1]).tolist()
        constant = jobs * int(self.row[-1]) + sum(self.column[:-1].tolist())
        return constant + sum((jobs - 1 - place) * delay for place, delay in enumerate(delays))


def column_duals(d: Ints, stop: Callable[[], bool], finest: float = 0.0) -> Ints:
    """Column duals on the scale `len(d)`. Bids get finer until they are exact, or `finest` of the longest arc."""
    size = len(d)
    column = d[-1] * (size // 2)  # the start node's row: half of each job's total time is a fair first guess
    longest = int(d.max()) * size
    step = max(1, longest // 64)
    while True:
        owner, waiting = np.full(size, -1, np.int64), np.arange(size)
        count = size
        while count:
            if stop():
                return column
            count = _bid(d, column, owner, waiting, count, step, max(1, _WORK // size))
        if step <= max(1, finest * longest):
            return column
        step = max(1, step // 5)


def whole_duals(d: Ints, scaled_duals: Ints) -> Duals:
    # Rounding loses about one unit, and none at a lucky offset.
    columns = [(scaled_duals + offset * len(d) // 3) // len(d) for offset in range(3 if len(d) <= 1000 else 1)]
    return max((Duals(_row_minima(d, column), column) for column in columns), key=lambda duals: duals.makespan_bound)


def duals_within(d: Ints, budget: Budget | None) -> Duals | None:
    """Return the best duals of the assignment that the budget allows, or None if it has no room for any."""
    if budget and budget.remaining < _SECONDS_AN_ENTRY * d.size:
        return None
    return whole_duals(d, column_duals(d, lambda: bool(budget and not budget.remaining)))


def draws_of(near: Ints) -> Narrow:
    """From each job's successors, the best first: a table in which the better ones fill more columns."""
    ranks = near.shape[1] * ((np.arange(_DRAWS) + 0.5) / _DRAWS) ** 2.2
    return np.ascontiguousarray(near[:, ranks.astype(int)], dtype=np.uint16)


def mediocre_cost(costs: Ints) -> float:
    """From the costs of `best_successors`: that of a sixth best. It fits a temperature to any unit or distribution."""
    return max(float(costs[:, min(5, costs.shape[1] - 1)].mean()) / len(costs), 0.5)


@kernel
def _bid(d: Ints, column: Ints, owner: Ints, waiting: Ints, count: int, step: int, bids: int) -> int:
    size = len(d)
    costs = np.empty(size, np.int64)
    while count and bids:
        bids -= 1
        count -= 1
        bidder = waiting[count]
        row = d[bidder]
        for job in range(size):
            costs[job] = size * row[job] - column[job]
        costs[bidder] = cheapest = second = _FAR
        for job in range(size):
            cheapest = min(cheapest, costs[job])
        best = 0
        while costs[best] != cheapest:
            best += 1
        costs[best] = _FAR
        for job in range(size):
            second = min(second, costs[job])
        column[best] -= step + (second - cheapest if size > 2 else 0)
        if owner[best] >= 0:
            waiting[count] = owner[best]
            count += 1
        owner[best] = bidder
    return count


@kernel
def _row_minima(d: Ints, column: Ints) -> Ints:
    size = len(d)
    row = np.empty(size, np.int64)
    for first in range(size):
        cheapest, distances = _FAR, d[first]
        for second in range(size):
            cheapest = min(cheapest, distances[second] - column[second] if first != second else _FAR)
        row[first] = cheapest
    return row


@kernel
def best_successors(d: Ints, column: Ints, count: int) -> tuple[Ints, Ints]:
    """Each node's `count` successors of least reduced cost, best first, and those costs on the scale `len(d)`."""
    size = len(d)
    successors, costs = np.zeros((size, count), np.int64), np.full((size, count), _FAR, np.int64)
    for first in range(size):
        for offset in range(1, size):
            # Starting beside `first` spreads ties over all jobs.
            second = first + offset if first + offset < size else first + offset - size
            cost = size * d[first, second] - column[second]
            rank = count - 1
            if cost < costs[first, rank]:
                while rank and cost < costs[first, rank - 1]:
                    costs[first, rank], successors[first, rank] = costs[first, rank - 1], successors[first, rank - 1]
                    rank -= 1
                costs[first, rank], successors[first, rank] = cost, second
        for rank in range(count - 1, -1, -1):
            costs[first, rank] -= costs[first, 0]
    return successors, costs


@kernel
def greedy_tour(d: Ints, column: Ints, near: Ints, chances: Floats) -> Ints:
    """Follow the best free successor, or by chance the next best."""
    n = len(d) - 1
    jobs, free = np.empty(n, np.int64), np.ones(n + 1, np.bool_)
    free[n], last = False, n
    for k in range(n):
        chosen, skip = -1, chances[k] < 0.25
        for job in near[last]:
            if free[job]:
                chosen = job
                if not skip:
                    break
                skip = False
        for job in range(n if chosen < 0 else 0):
            if free[job] and (chosen < 0 or d[last, job] - column[job] < d[last, chosen] - column[chosen]):
                chosen = job
        jobs[k], free[chosen], last = chosen, False, chosen
    return jobs
