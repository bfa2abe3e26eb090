"""Lower bounds for a line on which jobs may pause, and on which all machines take the jobs in one order.

They come from each machine alone, from two machines by Johnson's rule, and from the assignment relaxation on the least
gaps between successive jobs. They are close for the ordinary flow shop with many jobs, and far off with blocking.
"""

import numpy as np

from nwfs_lab.problem import Budget, Instance, LowerBounds
from nwfs_lab.search import duals_within
from nwfs_lab.shops.pausing.rounding import Pause
from nwfs_lab.shops.plain_line import PlainLine, plain_line
from nwfs_lab.shops.stage_bounds import stage_bounds
from nwfs_lab.support import Ints, kernel

_MOST_JOBS, _MOST_GAPS = 1000, 25_000_000  # for the bound by gaps. There is a gap for each two jobs on each machine
_SECONDS_A_GAP = 4e-9


def pausing_bounds(instance: Instance, pause: Pause, budget: Budget | None) -> LowerBounds:
    """Return the best of the bounds from one machine, from two, and from the gaps between successive jobs."""
    line = plain_line(instance, pause.shop)
    m = instance.n_machines
    ends = _earliest_ends(line)
    summed = line.times.cumsum(axis=1)
    found = [stage_bounds(instance)]
    with_first = {(0, machine) for machine in range(1, m)}
    with_last = {(machine, m - 1) for machine in range(m - 1)}
    for pair in with_first | with_last:
        if budget is None or budget.remaining:
            found.append(LowerBounds(makespan=_two_machine_bound(line.times, summed, ends, *pair)))
    if (pause.blocks or pause.longest_wait < line.times.max()) and _affords_gaps(ends, budget):
        found.append(_bounds_by_gaps(line, pause, ends, budget))
    makespan = max(bounds.makespan for bounds in found)
    tct = max(bounds.total_completion_time for bounds in found)
    return LowerBounds(makespan, tct, ends[:, -1])


def _affords_gaps(ends: Ints, budget: Budget | None) -> bool:
    """Return whether the bound by gaps is quick, and its sums fit in 64 bits."""
    n_gaps = len(ends) * ends.size
    if len(ends) > _MOST_JOBS or n_gaps > _MOST_GAPS or n_gaps * int(ends.max()) >= 2**56:
        return False
    return budget is None or budget.remaining > _SECONDS_A_GAP * n_gaps


def _earliest_ends(line: PlainLine) -> Ints:
    """Return, by job and machine, when each operation would end if its job came first and could wait."""
    summed = line.times.cumsum(axis=1)
    starts = np.maximum(line.ready - (summed - line.times), line.releases[:, None])
    return np.maximum.accumulate(starts, axis=1) + summed


def _two_machine_bound(times: Ints, summed: Ints, ends: Ints, first: int, second: int) -> int:
    """Return a bound on the makespan from two machines, as if those between could hold any number of jobs.

    Johnson's rule, with the times in between as lags, solves that (Lageweg, Lenstra and Rinnooy Kan 1978). `summed` has
    each job's times added up along the line, and `ends` the earliest end of each operation.
    """
    here, there = times[:, first], times[:, second]
    lags = summed[:, second - 1] - summed[:, first]
    order = np.lexsort((np.where(here < there, here + lags, -there - lags), here >= there))
    length = (here[order].cumsum() + lags[order] + there[order][::-1].cumsum()[::-1]).max()
    least_before = (ends[:, first] - here).min()
    least_after = (summed[:, -1] - summed[:, second]).min()
    return int(least_before + length + least_after)


def _bounds_by_gaps(line: PlainLine, pause: Pause, ends: Ints, budget: Budget | None) -> LowerBounds:
    """Return the bounds of the assignment relaxation on the least gaps between successive jobs.

    On any machine, a job completes no sooner than the first job leaves, plus the gaps up to it, plus the rest of its
    own work. That is averaged over all machines but the last, so that one successor has to suit them all. Without time
    for the relaxation, the bounds are 0.
    """
    n = len(ends)
    count = max(len(line.ready) - 1, 1)  # the machines that are added up
    work_after = line.times.sum(axis=1, keepdims=True) - line.times.cumsum(axis=1)
    rests = work_after[:, :count].sum(axis=1)
    gaps = np.zeros((n + 1, n + 1), np.int64)  # Node n is the start and the end.
    gaps[n, :n] = ends[:, :count].sum(axis=1)
    gaps[:n, n] = rests
    wait = 0 if pause.blocks else int(np.ceil(pause.longest_wait))
    _add_gaps(np.array(line.times.T, order="C"), pause.blocks, wait, count, gaps)
    if (duals := duals_within(gaps, budget)) is None:
        return LowerBounds()
    summed_tct = duals.tct_bound + sum(rests.tolist())
    return LowerBounds(-(-duals.makespan_bound // count), -(-summed_tct // count))


@kernel
def _add_gaps(times: Ints, blocks: bool, wait: int, count: int, sums: Ints) -> None:
    """Add to `sums[a, b]` how long after job a its successor b leaves each of the first `count` machines, at least.

    `times` is by machine and job. A gap on one machine forces one on the next, less what a job may wait between them.
    """
    m, n = times.shape
    gaps = np.empty((m, n), np.int64)
    for first in range(n):
        for machine in range(m):
            for second in range(n):
                gaps[machine, second] = times[machine, second]
                if machine and not blocks:
                    gaps[machine, second] += max(gaps[machine - 1, second] - times[machine, first] - wait, 0)
        for later in range(m - 1, 0, -1):
            for second in range(n):
                idle = 0 if blocks else gaps[later, second] - times[later, second]
                gaps[later - 1, second] = max(gaps[later - 1, second], times[later, first] + idle - wait)
        for machine in range(count):
            for second in range(n):
                sums[first, second] += gaps[machine, second]
