"""What every search on a line keeps: its budget, its best sequence with that one's value, and a lower bound."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from nwfs_lab.problem import Bounded, Budget, Objective
from nwfs_lab.shops.line.bounds import Duals, best_successors, column_duals, whole_duals
from nwfs_lab.support import Ints

CANDIDATES = 12  # successors of each job that moves aim at
MOVES_AN_ITERATION = 16_384  # a quarter of a millisecond
SECONDS_A_MOVE = 1.5e-8  # a guess that shapes the search; the budget itself is read from the clock


class SearchState:
    best: Ints
    bound: int

    def __init__(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Callable[[Ints], None]
    ) -> None:
        self.objective, self.rng, self.budget, self.progress = objective, rng, budget, progress
        self.d, self.n = objective.instance.distances, objective.instance.n_jobs
        self.tell_bound: Callable[[Bounded], None] = lambda result: None
        self.incumbent: int = 2**63  # the value of `best`

    def value(self, jobs: Ints) -> int:
        return self.objective(jobs)

    @property
    def over(self) -> bool:
        return self.incumbent <= self.bound or self.budget.used >= 1

    @property
    def moves_a_job(self) -> float:
        """About how many moves the rest of the budget has room for."""
        by_count = (self.budget.iterations or np.inf) * MOVES_AN_ITERATION
        return min(by_count * max(1 - self.budget.used, 1e-9), self.budget.remaining / SECONDS_A_MOVE) / self.n

    @property
    def result(self) -> Bounded:
        return self.objective.bounded(self.best, self.bound)

    @contextmanager
    def within(self, share: float, iterations: int | None = None) -> Iterator[None]:
        """Let a part of the search see this share of what is left as the whole budget, or so many iterations."""
        whole, self.budget = self.budget, self.budget.part(share, iterations)
        try:
            yield
        finally:
            whole.charge(self.budget)
            self.budget = whole

    def offer(self, jobs: Ints) -> None:
        if (found := self.value(jobs)) < self.incumbent:
            self.best, self.incumbent = jobs.copy(), found
            self.progress(self.best)

    def raise_bound(self, bound: int) -> None:
        if (bound := min(bound, self.incumbent)) > self.bound:
            self.bound = bound
            self.tell_bound(self.result)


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
