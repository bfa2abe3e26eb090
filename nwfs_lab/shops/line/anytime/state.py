"""What every search on a line keeps: the distances, and the duals that its moves are aimed by."""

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
    best: Ints

    def __init__(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Callable[[Ints], Any]
    ) -> None:
        super().__init__(objective, rng, budget, progress)
        self.d = objective.instance.distances

    @property
    def moves_a_job(self) -> float:
        """About how many moves the rest of the budget has room for."""
        by_count = (self.budget.iterations or np.inf) * MOVES_AN_ITERATION
        return min(by_count * max(1 - self.budget.used, 1e-9), self.budget.remaining / SECONDS_A_MOVE) / self.n


class GuidedSearch(SearchState):
    """One whose moves aim at the successors that the assignment relaxation favours."""

    duals: Duals | None = None  # None if the budget has no room for them, and so none for a search

    @property
    def over(self) -> bool:
        return self.duals is None or super().over

    def solve_assignment(self, share: float) -> tuple[Ints, Ints]:
        """Set `duals`, in at most this share of the time. Returns each job's best successors and reduced costs."""
        until = self.budget.remaining * (1 - share)
        scaled_duals = column_duals(self.d, lambda: self.budget.remaining < until)
        self.duals = whole_duals(self.d, scaled_duals)
        return best_successors(self.d, scaled_duals, min(CANDIDATES, self.n))
