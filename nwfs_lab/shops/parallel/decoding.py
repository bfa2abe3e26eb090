"""From a sequence to its times with parallel machines, in compiled code."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Step
from nwfs_lab.support import Ints, inline_kernel, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones


class StageDecoder(NamedTuple):
    """A state has the times at which machines come free: stage by stage, each in rising order."""

    heads: Ints  # [job, stage]: from its start to its arrival there; the last is its total time
    first: Ints  # stage i has the entries first[i] to first[i + 1] of a state
    empty: Ints  # the state before any job


def decoder_of(ticks: Ints, ready: Sequence[Sequence[int]]) -> StageDecoder:
    heads = np.concatenate((np.zeros((len(ticks), 1), np.int64), ticks.cumsum(axis=1)), axis=1)
    return StageDecoder(heads, np.cumsum([0, *map(len, ready)]), np.concatenate(ready).astype(np.int64))


def step_of(decoder: StageDecoder, releases: Ints) -> Step:
    """Return the decoder as a step. Its table has each job's heads and release, and then a row with `first`."""
    rows = np.column_stack((decoder.heads, releases))
    return Step(_add_job, np.vstack((rows, np.append(decoder.first, 0))), decoder.empty)


@inline_kernel
def place_job(heads: Ints, first: Ints, state: Ints, job: int, release: int) -> int:
    """Add a job to a state, in place, and return its completion time. No branch here depends on the times."""
    stages, start, row = len(first) - 1, release, _U(job)
    for stage in range(stages):
        start = max(start, state[_U(first[stage])] - heads[row, stage])
    for stage in range(stages):
        arrival, end, last = start + heads[row, stage], start + heads[row, stage + 1], _U(first[stage + 1] - 1)
        current, below = state[_U(first[stage])], 0
        for slot in range(_U(first[stage]), last):
            above = state[slot + _U(1)]
            kept = current if above <= arrival else above
            state[slot], current, below = max(below, min(kept, end)), above, kept
        state[last] = max(below, end)
    return start + heads[row, stages]


@lean_kernel
def _add_job(table: Ints, state: Ints, job: int, choice: int) -> int:
    return place_job(table, table[-1, :-1], state, job, table[_U(job), -1])
