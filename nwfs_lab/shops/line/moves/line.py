"""The moves in a shop with one machine a stage, where each costs O(1)."""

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
    """Each takes some or all of the jobs, and gives a new array. Nothing here checks the job numbers."""

    def __init__(self, objective: Objective) -> None:
        self.objective, self.d = objective, objective.distances
        self.shared = self.d, *objective.weights

    @cached_property
    def _scan(self) -> Scan:
        return new_scan(self.objective)

    def value(self, jobs: Ints) -> int:
        return value(*self.shared, jobs)

    def best_position(self, jobs: Ints, block: Ints) -> tuple[int, int]:
        """The index at which a block adds least, and how much."""
        position, added = insertion.best_position(*self.shared, new_tour(self.d, jobs), len(jobs), block)
        return position - 1, added

    def insert_from(self, jobs: Ints, placed: int) -> Ints:
        return insertion.insert_from(*self.shared, jobs, placed)

    def insertion_pass(self, jobs: Ints) -> Ints:
        return insertion.insertion_pass(*self.shared, jobs)

    def exchange_pass(self, jobs: Ints) -> Ints:
        return exchange_pass(*self.shared, jobs, self._scan)

    def best_forward_move(self, jobs: Ints) -> Ints:
        return insertion.best_forward_move(*self.shared, jobs)

    def pair_insertion(self, jobs: Ints) -> Ints:
        return insertion.pair_insertion(*self.shared, jobs)

    def reinsertion_sweep(self, jobs: Ints) -> Ints:
        return insertion.reinsertion_sweep(*self.shared, jobs)

    def adjacent_exchanges(self, jobs: Ints) -> Ints:
        return _adjacent_exchanges(*self.shared, jobs)

    def descend(self, jobs: Ints, reinsert: bool, exchange: bool, repeat: bool) -> Ints:
        """The best reinsertion, or else the best exchange: once, or until neither improves."""
        tour = new_tour(self.d, jobs)
        state = (*self.shared, tour, jobs.size, new_scan(self.objective))
        while jobs.size > 1:
            improved = (reinsert and apply_best_reinsertion(*state)) or (exchange and apply_best_exchange(*state))
            if not (improved and repeat):
                break
        return tour[1 : jobs.size + 1].copy()

    def grow(self, pair: Ints, delays: Ints) -> Ints:
        """Append the nearest job, then make the best reinsertion and the best exchange, until none is left."""
        return _grow(*self.shared, pair, new_scan(self.objective))


@kernel
def _grow(d: Ints, a: int, b: int, pair: Ints, scan: Scan) -> Ints:
    n = d.shape[0] - 1
    tour, placed = new_tour(d, pair), np.zeros(n, np.int64)
    placed[pair[0]] = placed[pair[1]] = 1
    for k in range(3, n + 1):
        tour[k] = nearest_job(d, tour[k - 1], placed)
        placed[tour[k]] = 1
        apply_best_reinsertion(d, a, b, tour, k, scan)
        apply_best_exchange(d, a, b, tour, k, scan)
    return tour[1 : n + 1].copy()


@kernel
def _adjacent_exchanges(d: Ints, a: int, b: int, jobs: Ints) -> Ints:
    """One sweep from front to back, keeping each exchange that helps."""
    k = jobs.size
    tour = new_tour(d, jobs)
    done = completions(d, tour, k)
    for i in range(1, k):
        if shift_change(d, a, b, tour, done, k, i, i + 1, i + 2) < 0:
            tour[i], tour[i + 1] = tour[i + 1], tour[i]
            done = completions(d, tour, k)
    return tour[1 : k + 1].copy()
