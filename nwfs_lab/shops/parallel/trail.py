"""The values of changed sequences in a shop with parallel machines, where a move has no O(1) formula.

A state is when each machine comes free. A trail keeps the state before each position of a sequence. A changed sequence
is timed from its first change, and only until its state is the trail's again, but for a shift in time. All that follows
is then shifted alike.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.search import load
from nwfs_lab.shops.parallel.decoding import StageDecoder, place_job
from nwfs_lab.support import Ints, inline_kernel, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones
_LONG_AGO = -(2**61)


class Trail(NamedTuple):
    """What is known of one sequence at each position, from 0 to its length."""

    states: Ints  # a row for the state before each position
    total: Ints  # the sum of the completion times before each position
    latest: Ints  # the latest of those
    ahead: Ints  # the latest completion from each position on
    state: Ints  # room to work in


def new_trail(decoder: StageDecoder) -> Trail:
    """Return a trail with room for all jobs, of which only position 0 is filled in."""
    size = len(decoder.heads) + 1
    total, latest, ahead = np.zeros((3, size), np.int64)
    return Trail(np.tile(decoder.empty, (size, 1)), total, latest, ahead, decoder.empty.copy())


@lean_kernel
def retrace(decoder: StageDecoder, trail: Trail, jobs: Ints, first: int) -> None:
    """Update the trail in place to that of these jobs. Up to position `first` it must be right already."""
    states, total, latest, ahead, state = trail
    load(states, first, state)
    for position in range(first, len(jobs)):
        done = place_job(decoder.heads, decoder.first, state, jobs[position], 0)
        total[position + 1] = total[position] + done
        latest[position + 1] = max(latest[position], done)
        for entry in range(len(state)):
            states[position + 1, entry] = state[entry]
    ahead[len(jobs)] = _LONG_AGO
    for position in range(len(jobs) - 1, -1, -1):
        ahead[position] = max(ahead[position + 1], total[position + 1] - total[position])


@inline_kernel
def is_shifted(state: Ints, states: Ints, position: int) -> bool:
    """Return whether a state is the trail's at that position, but for one shift in time.

    No job starts before a state's first entry, so machines that are free by then are all alike.
    """
    row = _U(position)
    ours, theirs = state[0], states[row, 0]
    entry = len(state) - 1
    while entry and max(state[_U(entry)] - ours, 0) == max(states[row, _U(entry)] - theirs, 0):
        entry -= 1
    return entry == 0


@lean_kernel
def value_beside(decoder: StageDecoder, trail: Trail, k: int, a: int, b: int, jobs: Ints, first: int, same: int) -> int:
    """Return a * makespan + b * total completion time of a changed sequence, and leave the trail as it is.

    The trail is that of a sequence of k jobs. `jobs` may be longer. It begins as that one does before position `first`,
    and ends as that one does from position `same` on.
    """
    states, total, latest, ahead, state = trail
    load(states, first, state)
    completion_sum, last = total[first], latest[first]
    for position in range(first, len(jobs)):
        old_position = position + k - len(jobs)
        if position >= same and is_shifted(state, states, old_position):
            shift = state[0] - states[old_position, 0]
            makespan = max(last, ahead[old_position] + shift)
            tct = completion_sum + total[k] - total[old_position] + shift * (k - old_position)
            return a * makespan + b * tct
        done = place_job(decoder.heads, decoder.first, state, jobs[position], 0)
        completion_sum += done
        last = max(last, done)
    return a * last + b * completion_sum
