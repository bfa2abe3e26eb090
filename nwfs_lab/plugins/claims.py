"""Test a lower bound that a plugin claims, by looking for a sequence whose value is below it.

A rival is such a sequence, with the words for whoever found it. The catalogue holds the best-known sequences that come
with the lab.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from nwfs_lab import moves
from nwfs_lab.instances import OBJECTIVES, catalogued
from nwfs_lab.problem import BUILT_IN_OBJECTIVES, Criterion, Instance, Objective, Plan, Schedule
from nwfs_lab.search import instant_optimum, is_compiled

# The largest instance that is searched, by what the value of one sequence costs.
MAX_SEARCHED_JOBS = 500  # a sum of distances
MAX_DECODED_JOBS = 60  # a schedule, built by compiled code
MAX_CALLED_JOBS = 15  # a call of Python code
_ROUNDING = 1e-9  # a blend of two objectives is reported as a floating-point number


def best_rival(
    instance: Instance, alpha: float, known: Iterable[tuple[str, Any]], criterion: Criterion | None = None
) -> tuple[float, str]:
    """Return the best value, and whose it is, among the `known` plans, the catalogue's and that of a quick search.

    `known` has pairs of a finder's name and a plan.
    """
    objective = Objective(instance.copy(), alpha, criterion)  # the copy takes its distance matrix away with it

    def valued(rivals: Iterable[tuple[str, Any]]) -> list[tuple[float, str, Any]]:
        return [(objective.value_of(Schedule(instance, jobs)), who, jobs) for who, jobs in rivals]

    found = valued([*known, *_catalogued_rivals(instance)])
    _, _, best_known = min(found, key=lambda rival: rival[0])
    found += valued(_searched_rivals(objective, best_known))
    value, who, _ = min(found, key=lambda rival: rival[0])
    return value, who


def refutation(bound: float, alpha: float, rival: tuple[float, str]) -> str:
    """Return a sentence that says why the bound is false, or "" if the rival's value is not below it."""
    value, who = rival
    tolerance = _ROUNDING if 0 < alpha < 1 else 0
    if value >= bound - abs(bound) * tolerance:
        return ""
    return f"It claims a lower bound of {bound:.12g} at alpha={alpha:g}, but {who} has a sequence of {value:.12g}."


def _catalogued_rivals(instance: Instance) -> Iterator[tuple[str, Any]]:
    """Yield each sequence that the catalogue has for the instance, under any objective, with whose it is."""
    for objective in (*OBJECTIVES, *BUILT_IN_OBJECTIVES):
        if (known := catalogued(instance.digest, objective)) and known.sequence:
            yield "the catalogue", list(map(int, known.sequence.split()))


def _searched_rivals(objective: Objective, start: Any) -> Iterator[tuple[str, Any]]:
    """Yield one good plan, with whose it is: an optimum if that takes no time, or else `start` after a local search.

    Yield nothing if the instance is too large for a quick search.
    """
    instance = objective.instance
    schedule = Schedule(instance, start)
    start = Plan(schedule.sequence, schedule.choices)
    max_jobs = MAX_DECODED_JOBS if is_compiled(objective) else MAX_CALLED_JOBS
    if (optimum := instant_optimum(objective)) is not None:
        yield "the exact solver", optimum
    elif instance.n_jobs <= (MAX_SEARCHED_JOBS if objective.is_sum_of_arcs else max_jobs):
        rebuilt = moves.insertion_pass(objective, start)
        yield "a local search", moves.local_search(objective, min(start, rebuilt, key=objective))
