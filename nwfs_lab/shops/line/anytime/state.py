"""What every search on a line keeps: the distances, and the duals that its moves are aimed by.

A distance is the time from a job's completion to its successor's. The duals are those of the assignment relaxation, in
which each job only needs one successor and one predecessor. A distance less its two duals is a reduced cost, which says
how well the two jobs fit.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from nwfs_lab.problem import Budget, Objective
from nwfs_lab.search import AnytimeSearch, Duals, best_successors, column_duals, whole_duals
from nwfs_lab.support import Ints

CANDIDATES = 12  # successors of each job that moves aim at
MOVES_AN_ITERATION = 16_384  # a quarter of a millisecond
SECONDS_A_MOVE = 1.5e-8  # a guess that shapes the search; the budget itself is read from the clock


class SearchState(AnytimeSearch):
    """A search on a line: its budget, its best sequence, a lower bound and the distances `d`."""

    best: Ints

    def __init__(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Callable[[Ints], Any]
    ) -> None:
        super().__init__(objective, rng, budget, progress)
        self.d = objective.instance.distances

    @property
    def moves_a_job(self) -> float:
        """The number of annealing moves that the rest of the budget has room for, roughly, over the number of jobs."""
        by_count = (self.budget.iterations or np.inf) * MOVES_AN_ITERATION
        by_count *= max(1 - self.budget.used, 1e-9)
        by_time = self.budget.remaining / SECONDS_A_MOVE
        return min(by_count, by_time) / self.n


class GuidedSearch(SearchState):
    """A search whose moves aim at the successors that the assignment relaxation favours."""

    duals: Duals | None = None  # None if the budget has no room for them, and so none for a search

    @property
    def over(self) -> bool:
        """Whether the search has met its bound, has spent its budget, or has no duals to aim by."""
        return self.duals is None or super().over

    def solve_assignment(self, share: float) -> tuple[Ints, Ints]:
        """Set `duals`, in at most this share of the time left, and return the best successors and their reduced costs.

        Both tables have a row for each job and for the start, with the best successor first.
        """
        until = self.budget.remaining * (1 - share)
        scaled_duals = column_duals(self.d, lambda: self.budget.remaining < until)
        self.duals = whole_duals(self.d, scaled_duals)
        return best_successors(self.d, scaled_duals, min(CANDIDATES, self.n))
