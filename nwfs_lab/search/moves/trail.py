"""Values in a shop with parallel machines, where a move has no O(1) formula.

A trail keeps the state before each position of a sequence. A changed sequence is decoded from its first change, and
only until its state is the trail's again, but for a shift in time. All that follows is then shifted alike.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Decoder, place_job
from nwfs_lab.support import Ints, inline_kernel, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones
_LONG_AGO = -(2**61)


class Trail(NamedTuple):
    states: Ints
    total: Ints  # of the completion times before each position
    latest: Ints  # of those
    ahead: Ints  # the latest from each position on
    state: Ints  # scratch


def new_trail(decoder: Decoder) -> Trail:
    size = len(decoder.heads) + 1
    total, latest, ahead = np.zeros((3, size), np.int64)
    return Trail(np.tile(decoder.empty, (size, 1)), total, latest, ahead, decoder.empty.copy())


@inline_kernel
def load(states: Ints, position: int, state: Ints) -> None:
    for at in range(len(state)):
        state[at] = states[_U(position), at]


@lean_kernel
def retrace(decoder: Decoder, trail: Trail, jobs: Ints, first: int) -> None:
    """Make it the trail of these jobs. Before `first` it is that already."""
    states, total, latest, ahead, state = trail
    load(states, first, state)
    for p in range(first, len(jobs)):
        done = place_job(decoder.heads, decoder.first, state, jobs[p], 0)
        total[p + 1], latest[p + 1] = total[p] + done, max(latest[p], done)
        for at in range(len(state)):
            states[p + 1, at] = state[at]
    ahead[len(jobs)] = _LONG_AGO
    for p in range(len(jobs) - 1, -1, -1):
        ahead[p] = max(ahead[p + 1], total[p + 1] - total[p])


@inline_kernel
def is_shifted(state: Ints, states: Ints, position: int) -> bool:
    """No job starts before a state's first entry, so machines that are free by then are all alike."""
    row = _U(position)
    ours, theirs, at = state[0], states[row, 0], len(state) - 1
    while at and max(state[_U(at)] - ours, 0) == max(states[row, _U(at)] - theirs, 0):
        at -= 1
    return at == 0


@lean_kernel
def value_beside(decoder: Decoder, trail: Trail, k: int, a: int, b: int, jobs: Ints, first: int, same: int) -> int:
    """Of jobs that begin as the trail's k do before `first`, and end as they do from `same` on."""
    states, total, latest, ahead, state = trail
    load(states, first, state)
    own, last = total[first], latest[first]
    for p in range(first, len(jobs)):
        q = p + k - len(jobs)
        if p >= same and is_shifted(state, states, q):
            shift = state[0] - states[q, 0]
            return a * max(last, ahead[q] + shift) + b * (own + total[k] - total[q] + shift * (k - q))
        done = place_job(decoder.heads, decoder.first, state, jobs[p], 0)
        own, last = own + done, max(last, done)
    return a * last + b * own
