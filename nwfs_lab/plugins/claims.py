"""A plugin's lower bound is its own word. This looks for a sequence that refutes it."""

from collections.abc import Iterable, Iterator
from typing import Any

from nwfs_lab import moves
from nwfs_lab.instances import OBJECTIVES, catalogued
from nwfs_lab.problem import BUILT_IN_OBJECTIVES, Criterion, Instance, Objective, Plan, Schedule
from nwfs_lab.search import instant_optimum, is_compiled

MAX_SEARCHED_JOBS, MAX_DECODED_JOBS, MAX_CALLED_JOBS = 500, 60, 15
_ROUNDING = 1e-9  # a blend is reported as a floating-point number


def best_rival(
    instance: Instance, alpha: float, known: Iterable[tuple[str, Any]], criterion: Criterion | None = None
) -> tuple[float, str]:
    """The best value, and whose it is, among the `known` sequences, the catalogue's and those of a quick search."""
    objective = Objective(instance.copy(), alpha, criterion)  # the copy takes its distance matrix away with it

    def valued(rivals: Iterable[tuple[str, Any]]) -> list[tuple[float, str, Any]]:
        return [(objective.value_of(Schedule(instance, jobs)), who, jobs) for who, jobs in rivals]

    found = valued([*known, *_catalogued(instance)])
    found += valued(_searched(objective, min(found, key=lambda rival: rival[0])[2]))
    return min(found, key=lambda rival: rival[0])[:2]


def refutation(bound: float, alpha: float, rival: tuple[float, str]) -> str:
    """Why the bound is false, or nothing if the rival leaves it standing."""
    value, who = rival
    if value >= bound - abs(bound) * (_ROUNDING if 0 < alpha < 1 else 0):
        return ""
    return f"It claims a lower bound of {bound:.12g} at alpha={alpha:g}, but {who} has a sequence of {value:.12g}."


def _catalogued(instance: Instance) -> Iterator[tuple[str, Any]]:
    for objective in (*OBJECTIVES, *BUILT_IN_OBJECTIVES):
        if (known := catalogued(instance.digest, objective)) and known.sequence:
            yield "the catalogue", list(map(int, known.sequence.split()))


def _searched(objective: Objective, start: Any) -> Iterator[tuple[str, Any]]:
    instance = objective.instance
    schedule = Schedule(instance, start)
    start = Plan(schedule.sequence, schedule.choices)
    max_jobs = MAX_DECODED_JOBS if is_compiled(objective) else MAX_CALLED_JOBS
    if (optimum := instant_optimum(objective)) is not None:
        yield "the exact solver", optimum
    elif instance.n_jobs <= (MAX_SEARCHED_JOBS if objective.is_sum_of_arcs else max_jobs):
        rebuilt = moves.insertion_pass(objective, start)
        yield "a local search", moves.local_search(objective, min(start, rebuilt, key=objective))
