"""The compiled moves for any built-in objective, in a shop with distances or a compiled step.

`prefixes` keeps the shop's state before each position of a sequence, so a trial is timed only from its first change,
in up to O(n). Every kernel here overwrites them. `factors` weighs the makespan and the criterion.
"""

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search.plain_moves import PlainMoves
from nwfs_lab.search.primitives import move
from nwfs_lab.search.timing import Prefixes, Timing, new_prefixes, retime, timing_of, value_within
from nwfs_lab.support import Ints, kernel

_NO_CUTOFF = 2**63 - 1


class TimedMoves(PlainMoves):
    """The moves of `PlainMoves`, with the value and the three searches that they rest on in compiled code."""

    def __init__(self, objective: Objective) -> None:
        super().__init__(objective)
        timing = timing_of(objective)
        self.shared = timing, new_prefixes(timing), objective.factors

    def value(self, jobs: Ints) -> int:
        """Return the objective's value of these jobs in this order."""
        return int(_timed_value(*self.shared, jobs)) if len(jobs) else 0

    def place_block(self, jobs: Ints, block: Ints) -> tuple[int, int]:
        """Return the best index at which to insert a block, the last on a tie, and the value with the block there."""
        return _best_position(*self.shared, jobs, block)

    def exchange_best(self, jobs: Ints) -> bool:
        """Make the best exchange of two jobs in place, if it improves. Return whether it did."""
        return len(jobs) > 1 and _best_exchange(*self.shared, jobs)

    def move_best(self, jobs: Ints, forward: bool) -> bool:
        """Move one job in place, as `_best_move` does, and return whether one moved."""
        return len(jobs) > 1 and _best_move(*self.shared, jobs, forward)


@kernel
def _timed_value(timing: Timing, prefixes: Prefixes, factors: tuple[int, int], jobs: Ints) -> int:
    """Return the value of these jobs, and leave the prefixes as theirs."""
    retime(timing, prefixes, jobs, 0 * len(jobs))  # a plain 0 would have it compiled once more
    return factors[0] * prefixes.makespan[len(jobs)] + factors[1] * prefixes.cost[len(jobs)]


@kernel
def _best_position(
    timing: Timing, prefixes: Prefixes, factors: tuple[int, int], jobs: Ints, block: Ints
) -> tuple[int, int]:
    """Return the best index at which to insert a block, the last on a tie, and the value with the block there."""
    _timed_value(timing, prefixes, factors, jobs)  # for its prefixes
    k, size = len(jobs), len(block)
    best, best_value = 0, _NO_CUTOFF
    trial = np.empty(k + size, np.int64)
    for position in range(k):
        trial[position + size] = jobs[position]
    for position in range(k + 1):
        for index in range(size):  # Only the trial from `position` on is read. The prefixes stand for the rest.
            trial[position + index] = block[index]
        value = value_within(timing, prefixes, k, factors, trial, (position, position + size), best_value)
        if value <= best_value:
            best, best_value = position, value
    return best, best_value


@kernel
def _best_exchange(timing: Timing, prefixes: Prefixes, factors: tuple[int, int], jobs: Ints) -> bool:
    """Make the best exchange of two jobs in place, the first on a tie, if it improves. Return whether it did."""
    k = len(jobs)
    first, second = 0, 0
    best_value = _timed_value(timing, prefixes, factors, jobs)
    for i in range(k):
        for j in range(i + 1, k):
            jobs[i], jobs[j] = jobs[j], jobs[i]
            value = value_within(timing, prefixes, k, factors, jobs, (i, j + 1), best_value - 1)
            jobs[i], jobs[j] = jobs[j], jobs[i]
            if value < best_value:
                best_value, first, second = value, i, j
    jobs[first], jobs[second] = jobs[second], jobs[first]
    return second > 0


@kernel
def _best_move(timing: Timing, prefixes: Prefixes, factors: tuple[int, int], jobs: Ints, forward: bool) -> bool:
    """Make the best move of one job to another place, in place, if it improves. Return whether a job moved.

    With `forward`, only later places count, and the best such move is made even if it is worse.
    """
    k = len(jobs)
    origin, target = 0, 0
    present = _timed_value(timing, prefixes, factors, jobs)
    best_value = _NO_CUTOFF if forward else present
    for i in range(k):
        for j in range(i + 1 if forward else 0, k):
            move(jobs, i, j)
            value = value_within(timing, prefixes, k, factors, jobs, (min(i, j), max(i, j) + 1), best_value - 1)
            move(jobs, j, i)
            if value < best_value:
                best_value, origin, target = value, i, j
    move(jobs, origin, target)
    return origin != target
