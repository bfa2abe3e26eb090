"""Get a Pareto front from one heuristic on one instance: its plans, scored, without those that another one beats.

A front trades the makespan against a second objective. α is the makespan's weight in a blend of the two.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from nwfs_lab.plugins.attempts import Call, attempt, criterion_in_worker, judged_front, timed_call
from nwfs_lab.plugins.counters import Counters, added_up
from nwfs_lab.plugins.plugin import NAMED_OBJECTIVE, Plugin
from nwfs_lab.problem import Instance, Objective, Schedule, StoredPlan
from nwfs_lab.search import FoundFront, non_dominated
from nwfs_lab.support import HeuristicError

ALPHAS = (0.0, 0.25, 0.5, 0.75, 1.0)  # at which a heuristic that returns one plan is run


class Point(NamedTuple):
    """One plan of a front, as it is stored. Its makespan and its second value are in the instance's unit of time."""

    makespan: float
    value: float
    sequence: str
    starts: str | None = None
    choices: str | None = None

    @classmethod
    def of(cls, schedule: Schedule, second: Objective) -> "Point":
        """Return the point of a schedule, with its value under the second objective."""
        return cls(schedule.makespan, second.criterion_of(schedule), *StoredPlan.of(schedule))

    @property
    def stored_plan(self) -> StoredPlan:
        """The point's plan, as the texts that are stored."""
        return StoredPlan(self.sequence, self.starts, self.choices)


class FrontSolution(NamedTuple):
    """The front that one heuristic found on one instance, and what finding it took."""

    points: tuple[Point, ...]  # by rising makespan
    cpu_seconds: float
    is_exact: bool
    iterations: int | None
    counters: Counters


def attempt_front(plugin: Plugin, instance: Instance, call: Call) -> FrontSolution:
    """Return the front of any heuristic. One that returns a single plan is run at each of ALPHAS, if it heeds α."""
    second = Objective(instance, 0, criterion_in_worker(call.objective))
    if plugin.returns_front(call.options):
        if "objective" in plugin.needs:
            raise HeuristicError(f"{plugin.name} asks for objective, but a front has two. Ask for objectives alone.")
        returned = timed_call(plugin, instance, instance.copy(), call)
        points = _best_points(judged_front(plugin, instance, returned.result), second)
        is_exact = plugin.built_in and isinstance(returned.result, FoundFront) and returned.result.exact
        return FrontSolution(points, returned.seconds, is_exact, returned.iterations, returned.counters)

    heeds_alpha = "objective" in plugin.needs or (NAMED_OBJECTIVE in plugin.needs and not second.criterion.is_classic)
    alphas = ALPHAS if heeds_alpha else (1.0,)
    solutions = [
        attempt(plugin, instance, replace(call, alpha=alpha, options=call.options | limits))
        for alpha, limits in zip(alphas, _shares_of_limits(plugin, call.options, len(alphas)), strict=True)
    ]
    iterations = sum(solution.iterations or 0 for solution in solutions) if "budget" in plugin.needs else None
    return FrontSolution(
        points=_best_points(solutions, second),
        cpu_seconds=sum(solution.cpu_seconds for solution in solutions),
        is_exact=False,
        iterations=iterations,
        counters=added_up(solution.counters for solution in solutions),
    )


def _shares_of_limits(plugin: Plugin, options: Mapping[str, Any], parts: int) -> Iterator[dict[str, Any]]:
    """Yield the limits of each of `parts` solves that share one budget evenly. Each has at least one iteration."""
    limits = plugin.added(options) | plugin.default_limits(options)
    for part in range(parts):
        yield {
            name: max(1, (limit + part) // parts) if name == "iterations" else limit / parts
            for name, limit in limits.items()
            if limit is not None
        }


def _best_points(schedules: Iterable[Schedule], second: Objective) -> tuple[Point, ...]:
    """Return the points of those schedules that no other beats on both the makespan and the second objective."""
    points = [Point.of(schedule, second) for schedule in schedules]
    return tuple(points[index] for index in non_dominated([point[:2] for point in points]))
