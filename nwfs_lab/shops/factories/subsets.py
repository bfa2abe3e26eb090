"""Whether the jobs fit on the lines within a makespan, by dynamic programming over (set of jobs, last job).

The lines are filled one after another. A label is the number of full lines times (the limit + 1), plus the time on the
line being filled. The least label is the best: a fresh line completes any job at least as soon as one that is in use.
"""

from collections.abc import Callable

import numpy as np

from nwfs_lab.problem import Plan
from nwfs_lab.shops.factories.lines import FactoryLines
from nwfs_lab.support import Ints, kernel

_MOST_JOBS = 24
_CHUNK = 1 << 10  # subsets in an iteration
_SECONDS_A_STEP = 1e-9  # for a subset and two jobs


class StoppedError(Exception):
    """The budget ran out before the answer was known."""


def affords_subsets(n: int, memory: float, seconds: float) -> bool:
    """Return whether one pass over the subsets of so many jobs fits in that many bytes and seconds."""
    return n <= _MOST_JOBS and 8 * n * 2**n <= memory and _SECONDS_A_STEP * n * n * 2**n <= seconds


def plan_within(lines: FactoryLines, limit: int, may_go_on: Callable[[], bool]) -> Plan | None:
    """Return a plan whose makespan is at most the limit, or None if there is none.

    Raise StoppedError as soon as `may_go_on()` is false.
    """
    n, span = len(lines.earliest), limit + 1
    alone = np.maximum(lines.distances[n, :n], lines.earliest)
    if alone.max() > limit:
        return None
    labels = np.empty((1 << n, n), np.int64)  # [a bit for each job of the set, last job]
    labels[1 << np.arange(n), np.arange(n)] = alone
    for first in range(0, 1 << n, _CHUNK):
        if not may_go_on():
            raise StoppedError
        _extend(lines.distances, alone, span, labels, max(first, 1), min(first + _CHUNK, 1 << n))
    full_lines = labels[-1].min() // span
    return _trace_back(lines, labels, span) if full_lines < lines.count else None


@kernel
def _extend(d: Ints, alone: Ints, span: int, labels: Ints, first: int, end: int) -> None:
    """Write the labels of the sets that have one job more than a subset from `first` to before `end`.

    The job goes on the line being filled if it completes within the limit there, and else on a fresh one. `d` has the
    distances between completions, `alone` each job's completion on a fresh line, and `span` is the limit + 1.
    """
    n = len(alone)
    soonest = np.empty(n, np.int64)
    for subset in range(first, end):
        least = 2**62
        for job in range(n):
            soonest[job] = 2**62
        for last in range(n):
            if subset >> last & 1:
                label = labels[subset, last]
                least = min(least, label)
                for job in range(n):
                    soonest[job] = min(soonest[job], label + d[last, job])
        start = least // span * span  # the label at which the line being filled begins
        for job in range(n):
            if not subset >> job & 1:
                label = max(soonest[job], start + alone[job])
                labels[subset | 1 << job, job] = label if label < start + span else start + span + alone[job]


def _trace_back(lines: FactoryLines, labels: Ints, span: int) -> Plan:
    """Return the plan behind the least label of all jobs."""
    left = list(range(labels.shape[1]))
    job = int(labels[-1].argmin())
    subset = len(labels) - 1
    by_line: list[list[int]] = [[] for _ in range(lines.count)]
    while True:
        line = labels[subset, job] // span
        by_line[line].insert(0, job)
        left.remove(job)
        subset ^= 1 << job
        if not left:
            return lines.plan_of(by_line)
        before = labels[subset, left]
        if before.min() // span == line:  # The job has a predecessor on its own line.
            before = before + lines.distances[left, job]
        job = left[before.argmin()]
