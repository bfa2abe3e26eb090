"""The compiled moves for a * makespan + b * total completion time, with parallel machines and no releases.

The trail keeps the machines' state before each position of a sequence, so a trial is timed only from its first change.
Every kernel here overwrites it.
"""

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search import PlainMoves, move
from nwfs_lab.shops.parallel.decoding import StageDecoder
from nwfs_lab.shops.parallel.trail import Trail, new_trail, retrace, value_beside
from nwfs_lab.support import Ints, kernel


class DecodedMoves(PlainMoves):
    """The moves of `PlainMoves`, with the value and the three searches that they rest on in compiled code."""

    def __init__(self, objective: Objective, decoder: StageDecoder) -> None:
        super().__init__(objective)
        self.shared = decoder, new_trail(decoder), *objective.weights

    def value(self, jobs: Ints) -> int:
        """Return the objective's value of these jobs in this order."""
        decoder, trail, a, b = self.shared
        return int(value_beside(decoder, trail, 0, a, b, jobs, 0, len(jobs)))

    def place_block(self, jobs: Ints, block: Ints) -> tuple[int, int]:
        """Return the best index at which to insert a block, the last on a tie, and the value with the block there."""
        return _best_position(*self.shared, jobs, block)

    def exchange_best(self, jobs: Ints) -> bool:
        """Make the best exchange of two jobs in place, if it improves. Return whether it did."""
        return _best_exchange(*self.shared, jobs)

    def move_best(self, jobs: Ints, forward: bool) -> bool:
        """Move one job in place, as `_best_move` does, and return whether one moved."""
        return _best_move(*self.shared, jobs, forward)


@kernel
def _best_position(decoder: StageDecoder, trail: Trail, a: int, b: int, jobs: Ints, block: Ints) -> tuple[int, int]:
    """Return the best index at which to insert a block, the last on a tie, and the value with the block there."""
    retrace(decoder, trail, jobs, 0)
    size = len(block)
    trial = np.empty(len(jobs) + size, np.int64)
    best, best_value = 0, 0
    for position in range(len(jobs)):
        trial[position + size] = jobs[position]
    for position in range(len(jobs) + 1):
        for index in range(size):  # Only the trial from `position` on is read. The trail stands for the rest.
            trial[position + index] = block[index]
        value = value_beside(decoder, trail, len(jobs), a, b, trial, position, position + size)
        if position == 0 or value <= best_value:
            best, best_value = position, value
    return best, best_value


@kernel
def _best_exchange(decoder: StageDecoder, trail: Trail, a: int, b: int, jobs: Ints) -> bool:
    """Make the best exchange of two jobs in place, the first on a tie, if it improves. Return whether it did."""
    retrace(decoder, trail, jobs, 0)
    k = len(jobs)
    first, second = 0, 0
    best_value = a * trail.latest[k] + b * trail.total[k]
    for i in range(k):
        for j in range(i + 1, k):
            jobs[i], jobs[j] = jobs[j], jobs[i]
            value = value_beside(decoder, trail, k, a, b, jobs, i, j + 1)
            jobs[i], jobs[j] = jobs[j], jobs[i]
            if value < best_value:
                best_value, first, second = value, i, j
    if second:
        jobs[first], jobs[second] = jobs[second], jobs[first]
    return second > 0


@kernel
def _best_move(decoder: StageDecoder, trail: Trail, a: int, b: int, jobs: Ints, forward: bool) -> bool:
    """Make the best move of one job to another place, in place, if it improves. Return whether a job moved.

    With `forward`, only later places count, and the best such move is made even if it is worse.
    """
    retrace(decoder, trail, jobs, 0)
    k = len(jobs)
    origin, target = 0, 0
    best_value = 2**62 if forward else a * trail.latest[k] + b * trail.total[k]
    for i in range(k):
        for j in range(i + 1 if forward else 0, k):
            move(jobs, i, j)
            value = value_beside(decoder, trail, k, a, b, jobs, min(i, j), max(i, j) + 1)
            move(jobs, j, i)
            if value < best_value:
                best_value, origin, target = value, i, j
    if origin != target:
        move(jobs, origin, target)
    return origin != target
