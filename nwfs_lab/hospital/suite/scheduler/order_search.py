"""A short search of the rooms' orders alone, for a study, which has a year of operating days to go through.

It is the scheduler's annealing, with no case held back. In place of CP-SAT, a bound proves what it can: that of each
room's best order if it shared no surgeon, bay or bed. A block is a surgeon's cases that must stay together in a room. A
parked case keeps its recorded position, and may stand within a block.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from nwfs_lab.hospital.suite.day import Orders
from nwfs_lab.hospital.suite.plans import SuitePlan
from nwfs_lab.hospital.suite.scheduler.annealing import annealed, score_of
from nwfs_lab.hospital.suite.scheduler.goals import COST, PROMISES
from nwfs_lab.hospital.suite.scheduler.problem import NONE, DayArrays
from nwfs_lab.hospital.suite.scheduler.timekeeper import Timekeeper
from nwfs_lab.problem import claim_from
from nwfs_lab.support import Floats, Ints, kernel

_MOST_FOR_SUBSETS = 14  # cases in a room that is ordered by dynamic programming
_PARKED = -2  # in place of the block of a parked case
_EQUAL = 1e-5
_FIRST_RUN, _MOVES_A_RUN = 250, 20_000  # moves in the first run under a time limit, and at most in any run
_HEAT_A_MOVE, _MOST_HEAT = 0.0005, 0.3  # a run's heat grows with the moves for each case, up to a limit


def best_orders(
    keeper: Timekeeper,
    starts: Sequence[SuitePlan],
    *,
    alpha: float,
    seed: int,
    moves: int,
    time_limit: float | None = None,
) -> SuitePlan:
    """Return the best plan found for (1 - alpha) × flow time + alpha × the rooms' spans.

    Of equal starts the first wins. The same seed and moves give the same plan, unless `time_limit`, in CPU seconds,
    ends the search first.
    """
    arrays = keeper.arrays._replace(alpha=float(alpha))
    alone, bound = _relaxed(keeper.day.listed, arrays)
    solutions = [keeper.solution(plan.orders) for plan in (*starts, keeper.around_fixed_times(alone))]
    best = min(solutions, key=lambda solution: score_of(arrays, solution)[: COST + 1])

    def is_proved() -> bool:
        """Return whether the best solution breaks no rule, and its cost meets the lower bound."""
        score = score_of(arrays, best)
        return not any(score[:COST]) and claim_from(score[COST], bound, _EQUAL).optimal

    # Under a time limit the runs begin short and double, for as long as the next one is likely to fit.
    length = _MOVES_A_RUN if time_limit is None else _FIRST_RUN
    seconds_left = np.inf if time_limit is None else time_limit
    for run in count(1000 * seed):
        if moves <= 0 or is_proved():
            break
        length = min(length, moves, _MOVES_A_RUN)
        began = time.thread_time()
        heat = min(_MOST_HEAT, _HEAT_A_MOVE * length / len(arrays.in_room))
        best = annealed(arrays, best, length, heat, run, dispatches=True)
        seconds = time.thread_time() - began if length > _FIRST_RUN else 0.0  # the first may have had to compile
        moves -= length
        seconds_left -= seconds
        length *= 2
        if seconds_left < 2 * seconds:
            break
    return replace(keeper.plan_of(best), optimal=is_proved())


def _relaxed(listed: Orders, arrays: DayArrays) -> tuple[list[list[int]], float]:
    """Return each room's best order if it shared nothing, and from those a lower bound on the day's cost.

    Cases with a fixed time go last in the orders. For the bound they enter on time, and are in nobody's way.
    """
    orders, bound = [], 0.0
    blocks = np.where(arrays.is_parked, _PARKED, arrays.block)
    for numbers, turnover in zip(listed, arrays.turnover.tolist(), strict=True):
        cases = np.array(numbers, np.int64)
        is_timed = arrays.goal[cases] == PROMISES
        free, timed = cases[~is_timed], cases[is_timed]
        places = np.full(len(free), NONE, np.int64) if len(timed) else _places(arrays, free)
        best = np.argsort(arrays.in_room[free], kind="stable")  # shortest first, unless blocks or places bind
        if 1 < len(free) <= _MOST_FOR_SUBSETS and max(blocks[free].max(), places.max()) >= 0:
            _by_subsets(arrays.in_room[free] + turnover, blocks[free], places, best)
        free = free[best]
        timed_in_order = timed[np.argsort(arrays.soonest[timed], kind="stable")]
        orders.append([*free.tolist(), *timed_in_order.tolist()])

        # The soonest that each of the room's patients can leave recovery, and that the last of them can.
        ends = (arrays.soonest + arrays.in_room + arrays.recovery)[timed].tolist()
        last = max(ends, default=-np.inf)
        if len(free):
            leave = arrays.soonest[free].min() + np.cumsum(arrays.in_room[free] + turnover) - turnover
            ends += (leave + arrays.recovery[free]).tolist()
            last = max(last, leave[-1] + arrays.recovery[free].min())
        if ends:
            bound += (1 - arrays.alpha) * sum(ends) + arrays.alpha * last
    return orders, bound


def _places(arrays: DayArrays, cases: Ints) -> Ints:
    """Return the position that each of a room's cases must have, or NONE.

    A case that must go before all others that may move gets the first of their positions, and one that must go after
    them the last.
    """
    places = arrays.place[cases]
    movable = np.flatnonzero(places == NONE)
    if len(movable) > 1:
        precedes = arrays.precedes[np.ix_(cases[movable], cases[movable])]
        places[movable[precedes.sum(axis=1) == len(movable) - 1]] = movable[0]
        places[movable[precedes.sum(axis=0) == len(movable) - 1]] = movable[-1]
    return places


@kernel
def _block_mates(block: Ints) -> Ints:
    """Return for each case the set of all cases of its block, as bits. It is empty for a case with no block."""
    n = len(block)
    mates = np.zeros(n, np.int64)
    for j in range(n):
        for k in range(n):
            if block[j] >= 0 and block[j] == block[k]:
                mates[j] |= 1 << k
    return mates


@kernel
def _by_subsets(lengths: Floats, block: Ints, place: Ints, order: Ints) -> bool:
    """Write into `order` one room's order with the least sum of ends that keeps places and blocks.

    Return False, and leave `order` as it is, if there is none. By case, `lengths` has the time in the room with
    turnover, and `place` the position that it must have, or NONE. The method is dynamic programming over subsets, after
    Held and Karp.
    """
    n = len(lengths)
    mates = _block_mates(block)
    # By the set of cases that go first, as bits: the least that they add to the sum of all ends, and the last of them.
    least_sum = np.full(1 << n, np.inf)
    last = np.zeros(1 << n, np.int64)
    least_sum[0] = 0.0
    for done in range((1 << n) - 1):
        if least_sum[done] == np.inf:
            continue
        position = 0
        unfinished = 0  # the cases that are left of a block that has begun
        for j in range(n):
            if done >> j & 1:
                position += 1
                unfinished |= mates[j] & ~done
        for j in range(n):
            if done >> j & 1 or (place[j] >= 0 and place[j] != position):
                continue
            if unfinished and block[j] != _PARKED and not unfinished >> j & 1:
                continue  # it would part that block
            value = least_sum[done] + (n - position) * lengths[j]
            if value <= least_sum[done | 1 << j]:
                least_sum[done | 1 << j] = value
                last[done | 1 << j] = j
    done = (1 << n) - 1
    if least_sum[done] == np.inf:
        return False
    for position in range(n - 1, -1, -1):
        order[position] = last[done]
        done ^= 1 << last[done]
    return True
