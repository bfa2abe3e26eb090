"""Merge the jobs' routes into one row of stages, within which every route lies in its own order.

A route may skip a stage or return to one. A-B-C and A-C-B, for example, both lie within A-C-B-C.
"""

from collections.abc import Sequence
from typing import TypeVar

Stage = TypeVar("Stage")


def common_route(routes: Sequence[Sequence[Stage]]) -> tuple[list[Stage], list[list[int]]]:
    """Return the row, which has a stage once for each visit, and the place in it of each step of each route.

    The row is built greedily, from the longest route to the shortest.
    """
    row: list[Stage] = []
    for route in sorted(dict.fromkeys(map(tuple, routes)), key=len, reverse=True):
        _fit_into_row(route, row)
    return row, [_fit_into_row(route, row) for route in routes]


def _fit_into_row(route: Sequence[Stage], row: list[Stage]) -> list[int]:
    """Return the earliest places in the row that the route can take in turn.

    A stage that the row lacks from there on is inserted, so `row` is changed in place.
    """
    places: list[int] = []
    for stage in route:
        first = places[-1] + 1 if places else 0
        if stage not in row[first:]:
            row.insert(first, stage)
        places.append(row.index(stage, first))
    return places
