"""The Pareto front of the makespan and another objective, in any shop.

`second` is always that other objective. α is the weight of the makespan in a blend of the two, so `second` has α=0.
"""

import math
from typing import Any

import numpy as np

from nwfs_lab.problem import Bounded, Budget, Objective, Schedule, Timetable, orders_suffice
from nwfs_lab.search.dominance import Archive
from nwfs_lab.search.entries import entries_of, plan_of, with_choice
from nwfs_lab.search.enumeration import all_plans, count_plans
from nwfs_lab.search.solving import best_search
from nwfs_lab.support import InputError, ShopError, stream

PROOF_SHARE = 0.7  # of the budget, for the attempt at an exact front
_MOST_PLANS = 50_000  # that are gone through: the orders of 8 jobs
_ALPHAS = (0.0, 1.0, 0.5, 0.25, 0.75, 0.1)  # the blends that are searched, in this order
_SEARCHED_SHARE = 0.7  # of the budget, for those α. Pareto local search gets the rest
_NEIGHBOURS = 10  # in an iteration


class FoundFront(list[Any]):
    """Plans of which none beats another, by rising makespan. `exact` says that they are proved to be all."""

    exact = False


def can_be_proved(second: Objective) -> bool:
    """Return whether the exact front is in reach, given about a minute."""
    shop = second.instance.shop
    is_regular = not second.is_called or second.criterion.is_declared_regular
    return shop.has_exact_front(second) or (_can_be_enumerated(second) and shop.is_trusted and is_regular)


def _can_be_enumerated(second: Objective) -> bool:
    """Return whether the plans are few enough to go through, and the shop has no better schedules than theirs."""
    return second.instance.shop.plans_suffice and count_plans(second.instance) <= _MOST_PLANS


def whole_front(second: Objective, budget: Budget) -> FoundFront:
    """Return the shop's exact front, or that of all plans if they are few. It is empty if neither fits the budget."""
    instance = second.instance
    if instance.shop.has_exact_front(second) and (own := instance.shop.exact_front(second, budget)):
        front = FoundFront(own)
        front.exact = True
        return front
    if not _can_be_enumerated(second):
        return FoundFront()
    front = FoundFront(_front_of_all_plans(second, budget))
    if front and instance.shop.is_trusted:
        front.exact = all(orders_suffice(second, Schedule(instance, plan)) for plan in front)
    return front


def searched_front(second: Objective, rng: np.random.Generator, budget: Budget) -> FoundFront:
    """Return an approximation of the front, by the shop's own search if it has one."""
    return FoundFront(second.instance.shop.searched_front(second, rng, budget) or _search(second, rng, budget))


class _ScoringArchive(Archive):
    """An archive that takes any plan, and scores it by calling the two objectives."""

    def __init__(self, second: Objective) -> None:
        super().__init__()
        self.makespan = Objective(second.instance, 1)
        self.second = second

    def add(self, plan: Any) -> None:
        """Keep the plan if it is feasible and no member is as good in both objectives, and drop those that it beats."""
        point = self.makespan(plan), self.second(plan)
        if self.would_keep(point) and self._keeps_the_limits(plan):
            self.offer(point, lambda _: plan)

    def _keeps_the_limits(self, plan: Any) -> bool:
        """Return whether a plan has a schedule. In a shop with deadlines, not every sequence has."""
        try:
            Schedule(self.second.instance, plan)
        except ShopError:
            raise
        except InputError:
            return False
        return True


def _front_of_all_plans(second: Objective, budget: Budget) -> list[Any]:
    """Return the front among all plans, or nothing as soon as it is clear that the time will not suffice."""
    archive = _ScoringArchive(second)
    total = count_plans(second.instance)
    for done, plan in enumerate(all_plans(second.instance)):
        # Twice the pace so far is allowed for, since the first plans are the slowest.
        is_hopeless = budget.elapsed > budget.seconds * (0.1 + 2 * done / total)
        if is_hopeless or not budget.remaining:
            return []
        archive.add(plan)
    return archive.plans


def _search(second: Objective, rng: np.random.Generator, budget: Budget) -> list[Any]:
    """Return an approximate front. Searches of blends find its corners, and random moves of one job fill it in."""
    instance = second.instance
    archive = _ScoringArchive(second)
    share = _SEARCHED_SHARE / len(_ALPHAS)
    seconds = max(share * budget.remaining, 1e-6) if budget.seconds < math.inf else None
    iterations = max(1, round(share * budget.iterations)) if budget.iterations else None
    for alpha in _ALPHAS:
        if archive.plans and not budget.remaining:
            break
        part = Budget(1, time_limit=seconds, iterations=iterations)
        own_rng = stream(int(rng.integers(2**31)), instance.digest)
        archive.add(_best_plan(Objective(instance, alpha, second.criterion), own_rng, part))
        budget.charge(part)
    rest = budget.part(1)
    while rest.step():
        for origin, target in rng.integers(instance.n_jobs, size=(_NEIGHBOURS, 2)):
            plan = archive.plans[rng.integers(len(archive.plans))]
            if isinstance(plan, Timetable):
                plan = Schedule(instance, plan).sequence
            entries = entries_of(plan, instance)
            moved = entries[origin]
            if instance.shop.has_choices:
                moved = with_choice(moved, int(rng.integers(instance.shop.n_choices)))
            neighbour = np.insert(np.delete(entries, origin), target, moved)
            archive.add(plan_of(neighbour, instance))
    budget.charge(rest)
    return archive.plans


def _best_plan(objective: Objective, rng: np.random.Generator, budget: Budget) -> Any:
    """Return the plan that the shop's best search finds, which is that of the heuristic `ils`, without its bound."""
    found = best_search(objective, rng, budget, lambda _: None, None)
    return Schedule(objective.instance, found.sequence if isinstance(found, Bounded) else found).plan
