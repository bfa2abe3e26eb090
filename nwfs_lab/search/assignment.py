"""The assignment relaxation, by auction: a lower bound on the makespan, and reduced costs that rank arcs.

`d[a, b]` is the distance from job a's completion to that of its successor b. The last node is the start and the end, so
a sequence is a tour, whose length is its makespan. The relaxation only gives each node a successor of its own, and so
allows subtours. Raw distances mostly say how long the next job is. Reduced costs, which are the distances less the
duals of their row and column, say how well it fits. Scaled duals and costs are `len(d)` times the true ones, which lets
an auction in whole numbers be exact.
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
    """A dual value for each row and each column of the distances, from which lower bounds follow.

    `d[a, b] - row[a] - column[b]` is never negative for a != b, however early the auction was stopped.
    """

    row: Ints
    column: Ints

    @property
    def makespan_bound(self) -> int:
        """The sum of all duals. A tour leaves and enters each node once, so none is shorter."""
        return int((self.row + self.column).sum())

    @property
    def tct_bound(self) -> int:
        """A lower bound on the total completion time.

        No arc is shorter than its two duals, and with those lengths the shortest-first order is optimal.
        """
        n = len(self.row) - 1
        delays = np.sort(self.row[:-1] + self.column[:-1]).tolist()
        constant = n * int(self.row[-1]) + sum(self.column[:-1].tolist())
        return constant + sum((n - 1 - place) * delay for place, delay in enumerate(delays))


def column_duals(d: Ints, stop: Callable[[], bool], finest: float = 0.0) -> Ints:
    """Return the scaled duals of the columns, from auctions with ever finer bids.

    It ends once the bids are exact, or as fine as the share `finest` of the longest arc, or when `stop()` is true.
    """
    size = len(d)
    column = d[-1] * (size // 2)  # the start node's row: half of each job's total time is a fair first guess
    longest = int(d.max()) * size
    step = max(1, longest // 64)
    while True:
        owner = np.full(size, -1, np.int64)
        waiting = np.arange(size)
        count = size
        while count:
            if stop():
                return column
            count = _bid(d, column, owner, waiting, count, step, max(1, _WORK // size))
        if step <= max(1, finest * longest):
            return column
        step = max(1, step // 5)


def whole_duals(d: Ints, scaled_duals: Ints) -> Duals:
    """Return valid duals in the unit of `d`: the columns' scaled duals are rounded, and the rows fitted to them."""
    # Rounding loses about one unit, and none at a lucky offset.
    n_offsets = 3 if len(d) <= 1000 else 1
    columns = [(scaled_duals + offset * len(d) // 3) // len(d) for offset in range(n_offsets)]
    candidates = (Duals(_row_minima(d, column), column) for column in columns)
    return max(candidates, key=lambda duals: duals.makespan_bound)


def duals_within(d: Ints, budget: Budget | None) -> Duals | None:
    """Return the best duals of the assignment that the budget allows, or None if it has no room for any."""
    if budget and budget.remaining < _SECONDS_AN_ENTRY * d.size:
        return None
    return whole_duals(d, column_duals(d, lambda: bool(budget and not budget.remaining)))


def draws_of(near: Ints) -> Narrow:
    """Return a table to draw each node's successor from at random, in which the better ones fill more columns.

    `near` has a row of successors for each node, the best first.
    """
    ranks = near.shape[1] * ((np.arange(_DRAWS) + 0.5) / _DRAWS) ** 2.2
    return np.ascontiguousarray(near[:, ranks.astype(int)], dtype=np.uint16)


def mediocre_cost(costs: Ints) -> float:
    """Return the mean reduced cost of a node's sixth best successor, unscaled and at least 0.5.

    `costs` comes from `best_successors`. The result fits a temperature to any unit or distribution of the times.
    """
    return max(float(costs[:, min(5, costs.shape[1] - 1)].mean()) / len(costs), 0.5)


@kernel
def _bid(d: Ints, column: Ints, owner: Ints, waiting: Ints, count: int, step: int, bids: int) -> int:
    """Let rows that have no column make up to `bids` bids, and return how many rows still have none.

    Those rows are the first `count` of `waiting`. Each takes its cheapest column from that column's `owner`, who then
    waits, and lowers the column's dual until it is dearer by `step` than the second cheapest. `column`, `owner` and
    `waiting` change in place.
    """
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
    """Return the highest valid dual of each row: its least distance to another node, less that node's column dual."""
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
    """Return each node's `count` successors of least reduced cost, the best first, and their costs above the best's.

    Both tables are by node and rank. The costs are scaled, as the duals in `column` must be.
    """
    size = len(d)
    successors = np.zeros((size, count), np.int64)
    costs = np.full((size, count), _FAR, np.int64)
    for first in range(size):
        for offset in range(1, size):
            # Starting beside `first` spreads ties over all jobs.
            second = first + offset if first + offset < size else first + offset - size
            cost = size * d[first, second] - column[second]
            rank = count - 1
            if cost < costs[first, rank]:
                while rank and cost < costs[first, rank - 1]:
                    costs[first, rank] = costs[first, rank - 1]
                    successors[first, rank] = successors[first, rank - 1]
                    rank -= 1
                costs[first, rank], successors[first, rank] = cost, second
        for rank in range(count - 1, -1, -1):
            costs[first, rank] -= costs[first, 0]
    return successors, costs


@kernel
def greedy_tour(d: Ints, column: Ints, near: Ints, chances: Floats) -> Ints:
    """Return a sequence in which each job is followed by its best unplaced successor, or by chance the next best.

    `near` has each node's successors, the best first. If all of those are placed, the job of least reduced cost under
    the unscaled duals `column` follows. `chances` has a random number from 0 to 1 for each position.
    """
    n = len(d) - 1
    jobs = np.empty(n, np.int64)
    free = np.ones(n + 1, np.bool_)
    free[n] = False
    last = n
    for k in range(n):
        chosen = -1
        skip = chances[k] < 0.25
        for job in near[last]:
            if free[job]:
                chosen = job
                if not skip:
                    break
                skip = False
        if chosen < 0:
            for job in range(n):
                if free[job] and (chosen < 0 or d[last, job] - column[job] < d[last, chosen] - column[chosen]):
                    chosen = job
        jobs[k] = last = chosen
        free[chosen] = False
    return jobs
