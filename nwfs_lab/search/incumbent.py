"""What every search keeps: its budget, its best plan with that one's value, and a lower bound."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from nwfs_lab.problem import Bounded, Budget, Objective, Report


class AnytimeSearch:
    """The state of one search. Plans are offered to it, it scores each by the objective, and it reports the best."""

    best: Any
    bound: int

    def __init__(self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report) -> None:
        self.objective, self.rng, self.budget, self.progress = objective, rng, budget, progress
        self.n = objective.instance.n_jobs
        self.tell_bound: Callable[[Bounded], None] = lambda result: None
        self.incumbent: int = 2**63  # the value of `best`

    def value(self, plan: Any) -> int:
        """Return the objective's value of a plan."""
        return self.objective(plan)

    @property
    def over(self) -> bool:
        """Whether the best plan meets the bound, or the budget is spent."""
        return self.incumbent <= self.bound or self.budget.used >= 1

    @property
    def result(self) -> Bounded:
        """The best plan with its lower bound, as a heuristic returns them."""
        return self.objective.bounded(self.best, self.bound)

    @contextmanager
    def within(self, share: float, iterations: int | None = None) -> Iterator[None]:
        """Cut `self.budget`, within this context, to a share of what is left and to at most so many iterations."""
        whole = self.budget
        self.budget = whole.part(share, iterations)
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
        bound = min(bound, self.incumbent)
        if bound > self.bound:
            self.bound = bound
            self.tell_bound(self.result)
