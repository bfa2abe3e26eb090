"""Orders for single rooms: any order made to keep the constraints, and the best if nothing were shared."""

from collections.abc import Sequence

import numpy as np

from nwfs_lab.hospital.records import FIRST, LAST
from nwfs_lab.hospital.suite.day import Day, Orders
from nwfs_lab.hospital.suite.packing import Packed
from nwfs_lab.support import Floats, Ints, kernel

_MOST_FOR_SUBSETS = 14


def arranged(day: Day, orders: Orders) -> list[list[int]]:
    """The same orders, with each surgeon's cases where the first of them is, and fixed cases in their places."""
    known, found = day.arrangements, []
    for order, listed in zip(map(tuple, orders), day.listed, strict=True):
        if order not in known:
            known[order] = _arranged(day, order, listed)
        found.append(list(known[order]))
    return found


def _arranged(day: Day, order: Sequence[int], listed: list[int]) -> list[int]:
    cases = day.cases
    timed = {j: day.times[j] for j in order if j in day.times} if day.times else {}
    begun = sorted((j for j in timed if cases[j].begun), key=timed.__getitem__)
    at_work = cases[begun[-1]].surgeon if begun else ""
    closing = {cases[j].surgeon for j in order if cases[j].ends_block} - {""}
    is_ranked = bool(closing) or any(cases[j].fixed for j in order)
    by_surgeon: dict[object, list[int]] = {}
    for j in order:
        if j not in begun and not cases[j].keeps_place:
            by_surgeon.setdefault(cases[j].surgeon or j, []).append(j)

    def rank(block: list[int]) -> float:
        places = [cases[j].fixed for j in block]
        if cases[block[0]].surgeon in closing and FIRST not in places and LAST not in places:
            return 0.5
        if FIRST in places:
            return -2
        if LAST in places:
            return 1
        return -bool(at_work and cases[block[0]].surgeon == at_work)

    def by_time(blocks: list[list[int]]) -> list[list[int]]:
        if not timed:
            return sorted(blocks, key=rank) if is_ranked else blocks
        times = [[timed[j] for j in block if j in timed] for block in blocks]
        due = iter(
            sorted((min(block_times), block) for block_times, block in zip(times, blocks, strict=True) if block_times)
        )
        return sorted(
            (next(due)[1] if block_times else block for block_times, block in zip(times, blocks, strict=True)), key=rank
        )

    blocks = []
    for block in by_surgeon.values():
        singles = [[j] for j in block]
        blocks.append([j for (j,) in by_time(singles)] if len(block) > 1 else block)
    result = begun + [j for block in by_time(blocks) for j in block]
    for position, j in enumerate(listed):
        if cases[j].keeps_place and not cases[j].begun:
            result.insert(position, j)
    return result


@kernel
def _by_subsets(lengths: Floats, block: Ints, place: Ints, order: Ints) -> bool:
    """The order with the least sum of ends that keeps places and blocks, if there is one.

    Dynamic programming over subsets, after Held and Karp.
    """
    n = len(lengths)
    least_sum, last, mates = np.full(1 << n, np.inf), np.zeros(1 << n, np.int64), np.zeros(n, np.int64)
    for j in range(n):
        for k in range(n):
            if block[j] >= 0 and block[j] == block[k]:
                mates[j] |= 1 << k
    least_sum[0] = 0.0
    for done in range((1 << n) - 1):
        if least_sum[done] == np.inf:
            continue
        position, unfinished = 0, 0
        for j in range(n):
            if done >> j & 1:
                position += 1
                unfinished |= mates[j] & ~done
        for j in range(n):
            if done >> j & 1 or 0 <= place[j] != position or (unfinished and block[j] != -2 and ~unfinished >> j & 1):
                continue
            value = least_sum[done] + (n - position) * lengths[j]
            if value <= least_sum[done | 1 << j]:
                least_sum[done | 1 << j], last[done | 1 << j] = value, j
    done = (1 << n) - 1
    if least_sum[done] == np.inf:
        return False
    for position in range(n - 1, -1, -1):
        order[position] = last[done]
        done ^= 1 << last[done]
    return True


def relaxed(day: Day, arrays: Packed, alpha: float, overtime_weight: float) -> tuple[list[list[int]], float]:
    """Each room's best order with no pools and no other room, and from those a lower bound on the day's value."""
    orders, bound = [], 0.0
    for room, listed in zip(day.rooms, day.listed, strict=True):
        cases = np.array(listed, np.int64)
        is_free = np.isnan(arrays.entry[cases])
        free, pinned = cases[is_free], cases[~is_free]
        best = np.argsort(arrays.durations[free, 1], kind="stable")
        if 1 < len(free) <= _MOST_FOR_SUBSETS and (arrays.block[free].max() >= 0 or arrays.place[free].max() >= 0):
            place = np.full(len(free), -1, np.int64) if len(pinned) else arrays.place[free]
            _by_subsets(arrays.durations[free, 1] + arrays.turnover, arrays.block[free], place, best)
        free = free[best]
        orders.append([*free.tolist(), *pinned.tolist()])
        exits, ends = arrays.exit[pinned].tolist(), (arrays.exit[pinned] + arrays.durations[pinned, 2]).tolist()
        last = max(ends, default=-np.inf)
        if len(free):
            leave = (
                arrays.release[free].min() + np.cumsum(arrays.durations[free, 1] + arrays.turnover) - arrays.turnover
            )
            exits.append(leave[-1])
            ends += (leave + arrays.durations[free, 2]).tolist()
            last = max(last, leave[-1] + arrays.durations[free, 2].min())
        if listed:
            bound += (1 - alpha) * sum(ends) + alpha * last + overtime_weight * max(0.0, max(exits) - room.end)
    return orders, bound
