"""Rules that order one room's cases with no computer. The last three are from Marcon and Dexter (2006).

A case is short or long by its time in the room, and is known by its number in `day.cases`.
"""

from collections.abc import Callable

from nwfs_lab.hospital.line import SHORTEST
from nwfs_lab.hospital.suite import Day


def _shortest(day: Day, cases: list[int]) -> list[int]:
    """Return the cases with the shortest first."""
    return sorted(cases, key=lambda j: day.cases[j].in_room)


def _longest(day: Day, cases: list[int]) -> list[int]:
    """Return the cases with the longest first."""
    return sorted(cases, key=lambda j: -day.cases[j].in_room)


def _johnson(day: Day, cases: list[int]) -> list[int]:
    """Return the cases in the order of Johnson's rule, with the room and recovery as the two machines."""

    def rank(j: int) -> tuple[int, float]:
        case = day.cases[j]
        return (0, case.in_room) if case.in_room < case.recovery else (1, -case.recovery)

    return sorted(cases, key=rank)


def _rising_then_falling(day: Day, cases: list[int]) -> list[int]:
    """Return the cases with the longest in the middle, and shorter ones towards both ends."""
    rising = _shortest(day, cases)
    return rising[::2] + rising[1::2][::-1]


def _in_turn(day: Day, cases: list[int]) -> list[int]:
    """Return the shortest case, the longest, the second shortest, the second longest, and so on."""
    rising = _shortest(day, cases)
    return [rising[-1 - position // 2] if position % 2 else rising[position // 2] for position in range(len(rising))]


RULES: dict[str, Callable[[Day, list[int]], list[int]]] = {
    SHORTEST: _shortest,
    "longest first": _longest,
    "Johnson's rule": _johnson,
    "rising then falling": _rising_then_falling,
    "short and long in turn": _in_turn,
}


def by_rule(name: str, day: Day) -> list[list[int]]:
    """Return each room's order by the named rule, followed by the cases that keep their place."""
    orders = []
    for listed in day.listed:
        movable = [j for j in listed if not day.cases[j].keeps_place]
        kept = [j for j in listed if day.cases[j].keeps_place]
        orders.append(RULES[name](day, movable) + kept)
    return orders
