"""From a sequence to its times in a no-wait shop with parallel machines, in compiled code.

A state has the times at which the machines come free: stage by stage, each in rising order. A job starts as soon as
every stage has a machine for it on its arrival, and takes the one there that came free last.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Step
from nwfs_lab.support import Ints, inline_kernel, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones


class StageDecoder(NamedTuple):
    """What compiled code needs to place the jobs of one instance."""

    heads: Ints  # [job, stage]: from its start to its arrival there; the last is its total time
    first: Ints  # stage i has the entries first[i] to first[i + 1] of a state
    empty: Ints  # the state before any job


def decoder_of(ticks: Ints, ready: Sequence[Sequence[int]]) -> StageDecoder:
    """Return the decoder for times by job and stage. `ready` has when each stage's machines come free, rising."""
    heads = np.concatenate((np.zeros((len(ticks), 1), np.int64), ticks.cumsum(axis=1)), axis=1)
    first = np.cumsum([0, *map(len, ready)])
    return StageDecoder(heads, first, np.concatenate(ready).astype(np.int64))


def step_of(decoder: StageDecoder, releases: Ints) -> Step:
    """Return the decoder as a step, the form in which the common searches add a job to a state.

    Its table has a row for each job with its heads and its release, and then a row with `first`.
    """
    rows = np.column_stack((decoder.heads, releases))
    return Step(_add_job, np.vstack((rows, np.append(decoder.first, 0))), decoder.empty)


@inline_kernel
def place_job(heads: Ints, first: Ints, state: Ints, job: int, release: int) -> int:
    """Add a job to a state, in place, and return its completion time. No branch here depends on the times."""
    stages = len(first) - 1
    row = _U(job)
    start = release
    for stage in range(stages):
        start = max(start, state[_U(first[stage])] - heads[row, stage])
    for stage in range(stages):
        arrival, end = start + heads[row, stage], start + heads[row, stage + 1]
        last = _U(first[stage + 1] - 1)
        # One pass drops the stage's latest time that is not after the arrival, and sorts the job's end in.
        current, below = state[_U(first[stage])], 0
        for slot in range(_U(first[stage]), last):
            above = state[slot + _U(1)]
            kept = current if above <= arrival else above  # this slot's time, once that one is dropped
            state[slot] = max(below, min(kept, end))
            current, below = above, kept
        state[last] = max(below, end)
    return start + heads[row, stages]


@lean_kernel
def _add_job(table: Ints, state: Ints, job: int, choice: int) -> int:
    """Add a job to a state, in place, from the table of `step_of`, and return its completion time."""
    return place_job(table, table[-1, :-1], state, job, table[_U(job), -1])
