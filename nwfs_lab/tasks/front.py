"""The trade-off between the makespan and total completion time, or another objective."""

from pathlib import Path
from typing import Any

import numpy as np

from nwfs_lab.plugins import checked_criterion, solve
from nwfs_lab.problem import (
    DEFAULT_CRITERION,
    Budget,
    Criterion,
    Instance,
    Objective,
    Schedule,
    as_instance,
    orders_suffice,
)
from nwfs_lab.shops.line.anytime import EXACT_JOBS, MOVES_AN_ITERATION, Archive, Search, exact_front, improve
from nwfs_lab.shops.parallel import anneal_decoded, front_by_cumulative
from nwfs_lab.support import Ints, stream, whole_number
from nwfs_lab.tasks.any_front import front_of_all_orders, searched_front

DEFAULT_TIME_PER_JOB = 0.04
EXACT_OTHER_JOBS, EXACT_OTHER_SECONDS = 8, 60.0
# Each α with its share of the budget. Pareto local search gets the rest.
_ANCHORS = ((1.0, 0.1), (0.0, 0.15), (0.5, 0.1), (0.75, 0.07), (0.25, 0.07), (0.9, 0.06))


class ParetoFront(list[Schedule]):
    """What `pareto_front` returns: a list of schedules of which none beats another on both objectives.

    They are in the order of rising makespan.

    Attributes:
        exact: Whether it is proved to be the whole front.
        criterion: The framework's own form of `objective`.
    """

    exact: bool = False
    criterion: Criterion = DEFAULT_CRITERION

    @property
    def objective(self) -> str:
        """The name of the second objective."""
        return self.criterion.name

    @property
    def values(self) -> list[float]:
        """Each schedule's value of the second objective."""
        return list(map(Objective(self[0].instance, 0, self.criterion).criterion_of, self))

    def plot(self, path: str | Path) -> None:
        """Draw the front, with the schedules of AIT and CFI marked.

        Args:
            path: A file that ends in .png, .pdf or .svg.

        Raises:
            InputError: It has another ending.
        """
        from nwfs_lab.report.figures import front_figure

        second = Objective(self[0].instance, 0, self.criterion)
        marked = {"AIT": solve(second.instance, "ait")}
        if not second.is_called:  # by plain calls, CFI could take far longer than the front did
            marked["CFI"] = solve(second.instance, "cfi", objective=None if second.has_weights else second)
        front_figure(self, self.exact, marked, second).save(Path(path))


def pareto_front(
    instance: Any,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    objective: Any = None,
) -> ParetoFront:
    """Find the trade-off between the makespan and total completion time, including points that no α reaches.

    The front is exact up to 16 jobs. With releases, another objective or parallel machines it is exact up to 8, the
    last only if a minute is enough. An objective of your own needs a line for that, and `traits(regular=True)`. Any
    other front is an approximation.

    Args:
        instance: An `Instance`, or a table of times.
        time_limit: CPU seconds. For an approximation the default is 40 ms a job.
        iterations: A limit on the search's steps instead, with which a seed repeats exactly.
        seed: For the search's random numbers.
        objective: What takes the place of total completion time, as in `solve`.

    Returns:
        A `ParetoFront`.

    Raises:
        InputError: The times or a limit are not allowed, or the jobs lack what the objective needs.
    """
    instance = as_instance(instance)
    criterion = DEFAULT_CRITERION if objective is None else checked_criterion(objective, instance)
    second = Objective(instance, 0, DEFAULT_CRITERION if criterion.is_makespan else criterion)
    rng = stream(whole_number("seed", seed), instance.digest)
    budget = Budget(instance.n_jobs, time_limit=time_limit, iterations=iterations)
    if not second.is_sum_of_arcs:
        front = _in_any_shop(second, rng, budget)
        front.criterion = second.criterion
        return front
    fresh_copy = instance.copy()
    sequences = None
    if instance.n_jobs <= EXACT_JOBS:
        sequences = exact_front(fresh_copy.distances, lambda: time_limit is not None and budget.used > 0.7)
    if budget.is_default:
        budget.seconds = DEFAULT_TIME_PER_JOB * instance.n_jobs
    front = ParetoFront(Schedule(instance, jobs) for jobs in sequences or _approximate(fresh_copy, rng, budget))
    front.exact = sequences is not None
    return front


def _in_any_shop(second: Objective, rng: np.random.Generator, budget: Budget) -> ParetoFront:
    instance = second.instance
    if instance.n_jobs <= EXACT_OTHER_JOBS and (instance.shop.has_distances or not second.is_called):
        part = Budget(1, time_limit=EXACT_OTHER_SECONDS) if budget.is_default else budget.part(0.7)
        if instance.shop.has_distances:
            front = ParetoFront(front_of_all_orders(second, part) or ())
            front.exact = all(orders_suffice(second, schedule) for schedule in front)
        else:
            front = ParetoFront(front_by_cumulative(second, part) or ())
            front.exact = True
        if front:
            return front
    if budget.is_default:
        budget.seconds = budget.elapsed + DEFAULT_TIME_PER_JOB * instance.n_jobs
    if second.is_classic:
        return _with_parallel_machines(instance, rng, budget)
    return ParetoFront(searched_front(second, rng, budget))


def _with_parallel_machines(instance: Instance, rng: np.random.Generator, budget: Budget) -> ParetoFront:
    both, seen = [Objective(instance, alpha) for alpha in (1, 0)], {}

    def see(jobs: Ints) -> None:
        seen[both[0](jobs), both[1](jobs)] = jobs.copy()

    for left, (alpha, _) in enumerate(reversed(_ANCHORS), start=-len(_ANCHORS)):
        anneal_decoded(Objective(instance, alpha), rng, part := budget.part(-1 / left), see, None, 0)
        budget.charge(part)
    front = ParetoFront()
    for (_, tct), jobs in sorted(seen.items(), key=lambda item: item[0]):
        if not front or tct < front[-1].tct_ticks:
            front.append(Schedule(instance, jobs))
    return front


def _approximate(instance: Instance, rng: np.random.Generator, budget: Budget) -> list[Any]:
    """Weighted searches find the corners of the front; local search fills in what lies between and behind them."""
    archive = Archive(instance.distances)
    searches: list[Search] = []
    seconds, iterations = budget.remaining, budget.iterations
    for alpha, share in _ANCHORS:
        if searches and budget.used >= 1:
            break
        part = Budget(
            instance.n_jobs,
            time_limit=max(share * seconds, 1e-6) if seconds < np.inf else None,
            iterations=iterations and max(1, round(share * iterations)),
        )
        search = Search(Objective(instance, alpha), rng, part, archive.add)
        improve(search)
        budget.charge(part)
        searches.append(search)
    searches = sorted((search for search in searches if search.duals), key=lambda search: search.objective.alpha)
    while searches and budget.step():
        if not archive.explore(searches[0].near, rng):
            # Nothing is left to explore, so shake a member, under weights that suit its part of the front.
            member = int(rng.integers(archive.count))
            search = searches[
                int(np.clip((1 - member / archive.count) * len(searches) + rng.normal(), 0, len(searches) - 1))
            ]
            jobs = archive.slots[archive.points[member, 2]].copy()
            for level in np.geomspace(rng.uniform(0.2, 0.8), 0.12, 6):
                if budget.step():
                    # Points that no α reaches lie beside good sequences that are themselves dominated.
                    for _ in range(max(1, 150 // instance.n_jobs)):
                        search.shake(jobs, level, min(100 * instance.n_jobs, MOVES_AN_ITERATION))
                        archive.add(jobs)
                        archive.add_neighbours(jobs, search.near)
    return archive.sequences()
