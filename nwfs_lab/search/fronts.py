"""The Pareto front of the makespan and any other objective, from their values alone. `second` is that one, at α=0."""

import math
from bisect import bisect_left
from typing import Any

import numpy as np

from nwfs_lab.plugins import Call, attempt, built_in_heuristics
from nwfs_lab.problem import Budget, Objective, Schedule, Timetable
from nwfs_lab.search import all_plans, entries_of, plan_of, with_choice
from nwfs_lab.support import InputError, ShopError

_ALPHAS = (0.0, 1.0, 0.5, 0.25, 0.75, 0.1)
_SEARCHED_SHARE = 0.7  # of the budget, for those α. Pareto local search gets the rest
_NEIGHBOURS = 10  # in an iteration


class _Archive:
    """Plans of which none beats another, by rising makespan."""

    def __init__(self, second: Objective) -> None:
        self.first, self.second = Objective(second.instance, 1), second
        self.points: list[tuple[int, Any]] = []
        self.plans: list[Any] = []

    def add(self, plan: Any) -> None:
        point = self.first(plan), self.second(plan)
        place = bisect_left(self.points, point)
        if (place and self.points[place - 1][1] <= point[1]) or self.points[place : place + 1] == [point]:
            return
        if not _keeps_the_limits(self.second, plan):
            return
        end = place
        while end < len(self.points) and self.points[end][1] >= point[1]:
            end += 1
        self.points[place:end], self.plans[place:end] = [point], [plan]

    def schedules(self) -> list[Schedule]:
        return [Schedule(self.second.instance, plan) for plan in self.plans]


def _keeps_the_limits(objective: Objective, plan: Any) -> bool:
    """Return whether a plan has a schedule. In a shop with deadlines, not every sequence has."""
    try:
        Schedule(objective.instance, plan)
    except ShopError:
        raise
    except InputError:
        return False
    return True


def front_of_all_plans(second: Objective, budget: Budget) -> list[Schedule] | None:
    """Return the front among all plans, or None if the time ends first."""
    archive = _Archive(second)
    for plan in all_plans(second.instance):
        if not budget.remaining:
            return None
        archive.add(plan)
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
        archive.add(attempt(built_in_heuristics()["ils"], instance, call).plan)
    rest = budget.part(1, budget.iterations and max(1, round((1 - _SEARCHED_SHARE) * budget.iterations)))
    while rest.step():
        for origin, target in rng.integers(instance.n_jobs, size=(_NEIGHBOURS, 2)):
            plan = archive.plans[rng.integers(len(archive.plans))]
            entries = entries_of(Schedule(instance, plan).sequence if isinstance(plan, Timetable) else plan, instance)
            moved = entries[origin]
            if instance.shop.has_choices:
                moved = with_choice(moved, int(rng.integers(instance.shop.n_choices)))
            archive.add(plan_of(np.insert(np.delete(entries, origin), target, moved), instance))
    return archive.schedules()
