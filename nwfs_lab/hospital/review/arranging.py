"""Any order of a room's cases, made to keep each surgeon's cases together and fixed cases in their places."""

from collections.abc import Sequence

from nwfs_lab.hospital.records import FIRST, LAST
from nwfs_lab.hospital.suite import Day, Orders


def arranged(day: Day, orders: Orders) -> list[list[int]]:
    """Return the same orders, with each surgeon's cases where the first of them is, and fixed cases in their places."""
    return [_arranged(day, order, listed) for order, listed in zip(orders, day.listed, strict=True)]


def _arranged(day: Day, order: Sequence[int], listed: list[int]) -> list[int]:
    by_surgeon: dict[object, list[int]] = {}
    for j in order:
        if not day.cases[j].keeps_place:
            by_surgeon.setdefault(day.cases[j].surgeon or j, []).append(j)
    blocks = list(by_surgeon.values())
    if any(day.cases[j].fixed is not None or day.cases[j].ends_block for j in order):
        closing = {day.cases[j].surgeon for j in order if day.cases[j].ends_block} - {""}
        blocks = [[j for (j,) in _in_place(day, [[j] for j in block], set())] for block in blocks]
        blocks = _in_place(day, blocks, closing)
    result = [j for block in blocks for j in block]
    for position, j in enumerate(listed):
        if day.cases[j].keeps_place:
            result.insert(position, j)
    return result


def _in_place(day: Day, blocks: list[list[int]], closing: set[str]) -> list[list[int]]:
    """Sort blocks of cases by their fixed places. The `closing` surgeons have a case that ran past the session."""

    def rank(block: list[int]) -> int:
        places = [day.cases[j].fixed for j in block]
        if FIRST in places:
            return -1
        if LAST in places:
            return 2
        return int(day.cases[block[0]].surgeon in closing)

    # The blocks that have fixed times change places with each other, until they are in the order of those.
    times = [[day.times[j] for j in block if j in day.times] for block in blocks]
    timed = iter(sorted((min(own), block) for own, block in zip(times, blocks, strict=True) if own))
    return sorted((next(timed)[1] if own else block for own, block in zip(times, blocks, strict=True)), key=rank)
