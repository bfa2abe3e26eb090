"""One row of stages within which every route lies, though it may skip a stage or return to one."""

from collections.abc import Sequence
from typing import TypeVar

Stage = TypeVar("Stage")


def common_route(routes: Sequence[Sequence[Stage]]) -> tuple[list[Stage], list[list[int]]]:
    """Return the row, which has a stage once for each visit, and the place in it of each step of each route."""
    row: list[Stage] = []
    for route in sorted(dict.fromkeys(map(tuple, routes)), key=len, reverse=True):
        _places(route, row)
    return row, [_places(route, row) for route in routes]


def _places(route: Sequence[Stage], row: list[Stage]) -> list[int]:
    """Return the first places in the row that the route can take in turn. A stage that it lacks there is inserted."""
    places: list[int] = []
    for stage in route:
        first = places[-1] + 1 if places else 0
        if stage not in row[first:]:
            row.insert(first, stage)
        places.append(row.index(stage, first))
    return places
