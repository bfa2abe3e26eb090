"""The Pareto front of the makespan and any other objective, from their values alone. `second` is that one, at α=0."""

import math
from bisect import bisect_left
from itertools import permutations
from typing import Any

import numpy as np

from nwfs_lab.plugins import Call, attempt, built_in_heuristics
from nwfs_lab.problem import Budget, Objective, Schedule
from nwfs_lab.support import Ints

_ALPHAS = (0.0, 1.0, 0.5, 0.25, 0.75, 0.1)
_SEARCHED_SHARE = 0.7  # of the budget, for those α. Pareto local search gets the rest
_NEIGHBOURS = 10  # in an iteration


class _Archive:
    """Sequences of which none beats another, by rising makespan."""

    def __init__(self, second: Objective) -> None:
        self.first, self.second = Objective(second.instance, 1), second
        self.points: list[tuple[int, Any]] = []
        self.sequences: list[Ints] = []

    def add(self, jobs: Ints) -> None:
        point = self.first(jobs), self.second(jobs)
        place = bisect_left(self.points, point)
        if (place and self.points[place - 1][1] <= point[1]) or self.points[place : place + 1] == [point]:
            return
        end = place
        while end < len(self.points) and self.points[end][1] >= point[1]:
            end += 1
        self.points[place:end], self.sequences[place:end] = [point], [jobs]

    def schedules(self) -> list[Schedule]:
        return [Schedule(self.second.instance, jobs) for jobs in self.sequences]


def front_of_all_orders(second: Objective, budget: Budget) -> list[Schedule] | None:
    """None if the time ends first."""
    archive = _Archive(second)
    for order in permutations(range(second.instance.n_jobs)):
        if not budget.remaining:
            return None
        archive.add(np.array(order))
    return archive.schedules()


def searched_front(second: Objective, rng: np.random.Generator, budget: Budget) -> list[Schedule]:
    """Weighted searches find the corners. Moves of single jobs then fill in what lies between them."""
    archive, instance, share = _Archive(second), second.instance, _SEARCHED_SHARE / len(_ALPHAS)
    limits = {
        "time_limit": max(share * budget.remaining, 1e-6) if budget.seconds < math.inf else None,
        "iterations": budget.iterations and max(1, round(share * budget.iterations)),
    }
    for alpha in _ALPHAS:
        call = Call(alpha, seed=int(rng.integers(2**31)), options=limits, objective=second.criterion)
        archive.add(np.array(attempt(built_in_heuristics()["ils"], instance, call).sequence))
    rest = budget.part(1, budget.iterations and max(1, round((1 - _SEARCHED_SHARE) * budget.iterations)))
    while rest.step():
        for origin, target in rng.integers(instance.n_jobs, size=(_NEIGHBOURS, 2)):
            jobs = archive.sequences[rng.integers(len(archive.sequences))]
            archive.add(np.insert(np.delete(jobs, origin), target, jobs[origin]))
    return archive.schedules()
