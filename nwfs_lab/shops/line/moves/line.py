"""The moves on a line as one object, for objectives of makespan and total completion time. Each trial costs O(1).

`d[u, v]` is the time from job u's completion to that of its successor v. A value is a × makespan + b × total completion
time. The kernels work on a tour, which has k jobs at positions 1 to k between a start and an end.
"""

from functools import cached_property

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search import nearest_job
from nwfs_lab.shops.line.moves import insertion
from nwfs_lab.shops.line.moves.numbering import Scan, new_scan
from nwfs_lab.shops.line.moves.scan import apply_best_exchange, apply_best_reinsertion, exchange_pass
from nwfs_lab.shops.line.moves.tour import completions, new_tour, shift_change, value
from nwfs_lab.support import Ints, kernel


class LineMoves:
    """The moves under one objective.

    Each takes a sequence of some or all of the jobs, and leaves it unchanged. Nothing here checks the job numbers.
    """

    def __init__(self, objective: Objective) -> None:
        self.objective, self.d = objective, objective.distances
        self.problem = (self.d, *objective.weights)  # d, a and b: the first arguments of every kernel

    @cached_property
    def _scan(self) -> Scan:
        """The scratch space that all exchange passes share."""
        return new_scan(self.objective)

    def value(self, jobs: Ints) -> int:
        """Return the objective's value of a sequence."""
        return value(*self.problem, jobs)

    def best_position(self, jobs: Ints, block: Ints) -> tuple[int, int]:
        """Return the index at which a block of further jobs adds least to the value, and how much."""
        position, added = insertion.best_position(*self.problem, new_tour(self.d, jobs), len(jobs), block)
        return position - 1, added

    def insert_from(self, jobs: Ints, placed: int) -> Ints:
        """Return the sequence that keeps the first `placed` jobs in order, and inserts each other at its best place."""
        return insertion.insert_from(*self.problem, jobs, placed)

    def insertion_pass(self, jobs: Ints) -> Ints:
        """Return the sequence that is built by inserting each job in turn at its best place."""
        return insertion.insertion_pass(*self.problem, jobs)

    def exchange_pass(self, jobs: Ints) -> Ints:
        """Return the sequence of an insertion pass that makes the best improving exchange after each insertion."""
        return exchange_pass(*self.problem, jobs, self._scan)

    def best_forward_move(self, jobs: Ints) -> Ints:
        """Return the best sequence that moving one job later gives, even if it is worse."""
        return insertion.best_forward_move(*self.problem, jobs)

    def pair_insertion(self, jobs: Ints) -> Ints:
        """Return the sequence that is built by inserting the jobs as pairs, and then reinserting the two of each."""
        return insertion.pair_insertion(*self.problem, jobs)

    def reinsertion_sweep(self, jobs: Ints) -> Ints:
        """Return the sequence after each job in turn has been moved to its best place, if that helps."""
        return insertion.reinsertion_sweep(*self.problem, jobs)

    def adjacent_exchanges(self, jobs: Ints) -> Ints:
        """Return the sequence after one sweep from front to back that exchanges neighbours where that helps."""
        return _adjacent_exchanges(*self.problem, jobs)

    def descend(self, jobs: Ints, reinsert: bool, exchange: bool, repeat: bool) -> Ints:
        """Return the sequence after the best improving reinsertion, or else the best improving exchange.

        `reinsert` and `exchange` say which are tried. With `repeat` it goes on until neither improves.
        """
        tour = new_tour(self.d, jobs)
        state = (*self.problem, tour, jobs.size, new_scan(self.objective))
        while jobs.size > 1:
            improved = (reinsert and apply_best_reinsertion(*state)) or (exchange and apply_best_exchange(*state))
            if not (improved and repeat):
                break
        return tour[1 : jobs.size + 1].copy()

    def grow(self, pair: Ints, delays: Ints) -> Ints:
        """Return a sequence of all jobs that is grown from a pair, by `_grow`. On a line `d` serves as `delays`."""
        return _grow(*self.problem, pair, new_scan(self.objective))


@kernel
def _grow(d: Ints, a: int, b: int, pair: Ints, scan: Scan) -> Ints:
    """Return a sequence of all jobs that is grown from a pair.

    Each step appends the job that is nearest to the last, and then makes the best improving reinsertion and the best
    improving exchange.
    """
    n = d.shape[0] - 1
    tour = new_tour(d, pair)
    placed = np.zeros(n, np.int64)
    placed[pair[0]] = placed[pair[1]] = 1
    for k in range(3, n + 1):
        tour[k] = nearest_job(d, tour[k - 1], placed)
        placed[tour[k]] = 1
        apply_best_reinsertion(d, a, b, tour, k, scan)
        apply_best_exchange(d, a, b, tour, k, scan)
    return tour[1 : n + 1].copy()


@kernel
def _adjacent_exchanges(d: Ints, a: int, b: int, jobs: Ints) -> Ints:
    """Return the sequence after one sweep from front to back that exchanges neighbours where that helps."""
    k = jobs.size
    tour = new_tour(d, jobs)
    done = completions(d, tour, k)
    for i in range(1, k):
        if shift_change(d, a, b, tour, done, k, i, i + 1, i + 2) < 0:
            tour[i], tour[i + 1] = tour[i + 1], tour[i]
            done = completions(d, tour, k)
    return tour[1 : k + 1].copy()
