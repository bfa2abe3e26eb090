"""What every search keeps: its budget, its best plan with that one's value, and a lower bound."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from nwfs_lab.problem import Bounded, Budget, Objective, Report


class AnytimeSearch:
    """A search offers its plans here, where each is scored by the objective itself, and the best is reported."""

    best: Any
    bound: int

    def __init__(self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report) -> None:
        self.objective, self.rng, self.budget, self.progress = objective, rng, budget, progress
        self.n = objective.instance.n_jobs
        self.tell_bound: Callable[[Bounded], None] = lambda result: None
        self.incumbent: int = 2**63  # the value of `best`

    def value(self, plan: Any) -> int:
        return self.objective(plan)

    @property
    def over(self) -> bool:
        """Whether the best plan meets the bound, or the budget is spent."""
        return self.incumbent <= self.bound or self.budget.used >= 1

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

    def spend(self, iterations: int) -> None:
        """Count a piece of work that was worth so many iterations, up to the budget's limit."""
        used = self.budget.iterations_used + iterations
        self.budget.iterations_used = min(used, self.budget.iterations or used)

    def offer(self, plan: Any) -> int:
        """Keep a copy of the plan and report it, if it is the best so far. Return its value."""
        if (found := self.value(plan)) < self.incumbent:
            self.best, self.incumbent = plan.copy(), found
            self.progress(self.best)
        return found

    def raise_bound(self, bound: int) -> None:
        """Keep a lower bound and report it, if it is the highest so far."""
        if (bound := min(bound, self.incumbent)) > self.bound:
            self.bound = bound
            self.tell_bound(self.result)
