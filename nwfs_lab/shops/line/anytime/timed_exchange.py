"""What an exchange of two segments costs on a line, where a job's cost depends on when it completes.

The exchange shifts up to four stretches of the sequence in time: the two segments, what lies between them, and all that
follows. The slope of a stretch's cost tells in O(1) about what its shift costs, and for a convex cost at least what.
Only the few moves that pass that test are timed job by job.

`d[u, v]` is the time from job u's completion to that of its successor v. The tables `jobs` and `times` describe the
sequence that is being annealed, its chain, by [row, position]. Its jobs are at positions 1 to n.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.support import Floats, Ints, Narrow, float_kernel, inline_kernel

# Rows of the jobs' terms. A job's cost rises at one slope up to its due date, then by a jump, and then at the other.
# A job completes no sooner than EARLIEST. WEIGHT is for the true objective, of which the cost is only a guide.
DUE, EARLY_SLOPE, LATE_SLOPE, JUMP, EARLIEST, WEIGHT = range(6)
TERMS = 6
# A chain's times have the terms of the job in each position, and then these rows: the distance into the position, its
# lateness and its completion; and up to there, the sum of the slopes, the sum of the waits for releases, and the true
# objective's cost.
ARC, LATENESS, DONE, SLOPE_SUM, IDLE_SUM, TRUE_COST = range(6, 12)
TIMES = 12
# Rows of a chain's jobs. POSITION is by job. NEXT_WAIT is the next position whose job waits for its release.
TOUR, POSITION, NEXT_WAIT, SCRATCH = range(4)
_U = np.uint64  # an unsigned index spares numba's test for negative ones


class Batch(NamedTuple):
    """A batch of proposed moves, each with the most that it may add to the cost and still be accepted."""

    cuts: Ints  # a row a move: it exchanges [i, i_end) and [j, j_end)
    tolerances: Floats  # how much each may add
    estimates: Floats  # scratch, for four stretches


@inline_kernel
def cost_at(terms: Floats, column: int, lateness: float) -> float:
    """Return a job's cost at this lateness. `column` is the job in a table of terms, or its position in `times`."""
    return (
        terms[EARLY_SLOPE, column] * min(lateness, 0.0)
        + terms[LATE_SLOPE, column] * max(lateness, 0.0)
        + terms[JUMP, column] * (1.0 if lateness > 0 else 0.0)
    )


@float_kernel
def _job_change(times: Floats, position: Any, shift: float) -> float:
    """Return how the cost of the job at a position changes if it completes `shift` later.

    That is the difference of two `cost_at`, but with each term multiplied once, since this is the search's inner loop.
    """
    before = times[LATENESS, position]
    after = before + shift
    return (
        times[EARLY_SLOPE, position] * (min(after, 0.0) - min(before, 0.0))
        + times[LATE_SLOPE, position] * (max(after, 0.0) - max(before, 0.0))
        + times[JUMP, position] * ((1.0 if after > 0 else 0.0) - (1.0 if before > 0 else 0.0))
    )


@float_kernel
def next_accepted(
    d: Narrow, jobs: Ints, times: Floats, makespan_slope: float, batch: Batch, begin: int, count: int
) -> tuple[int, int]:
    """Return the batch's first move from `begin` on whose change in cost is within its tolerance, and the work done.

    The move is given as its index, or as `count` if there is none, and is not made. The work is what the exact timings
    took, beyond one unit a move. The line must have no releases.
    """
    cuts, tour, done, slopes = batch.cuts, jobs[TOUR], times[DONE], times[SLOPE_SUM]
    n = len(d) - 1
    work = 0
    for index in range(begin, count):
        i, i_end, j, j_end = cuts[_U(index), 0], cuts[_U(index), 1], cuts[_U(index), 2], cuts[_U(index), 3]
        # The shifts of the second segment, of what lies between the two, of the first, and of all that follows.
        second = done[_U(i - 1)] + d[_U(tour[_U(i - 1)]), _U(tour[_U(j)])] - done[_U(j)]
        middle = done[_U(j_end - 1)] + second + d[_U(tour[_U(j_end - 1)]), _U(tour[_U(i_end)])] - done[_U(i_end)]
        before = _U(j - 1 if i_end < j else j_end - 1)
        first = done[before] + (middle if i_end < j else second) + d[_U(tour[before]), _U(tour[_U(i)])] - done[_U(i)]
        last = done[_U(i_end - 1)] + first + d[_U(tour[_U(i_end - 1)]), _U(tour[_U(j_end)])] - done[_U(min(j_end, n))]
        # The job at the front of each segment is costed exactly: most segments are no more than that.
        of_first = first * (slopes[_U(i_end - 1)] - slopes[_U(i)])
        of_second = second * (slopes[_U(j_end - 1)] - slopes[_U(j)])
        of_middle = middle * (slopes[_U(j - 1)] - slopes[_U(i_end - 1)])
        of_last = last * (slopes[n] - slopes[_U(j_end - 1)])
        change = of_first + of_second + of_middle + of_last + makespan_slope * last
        change += _job_change(times, _U(i), first) + _job_change(times, _U(j), second)
        tolerance = batch.tolerances[_U(index)]
        if change > tolerance:
            continue
        # Put each stretch's exact change in the place of its estimate, until the move proves too dear.
        for part in range(4):  # the shorter segment goes first, since it is shifted furthest
            if part < 2 and (part == 0) == (i_end - i < j_end - j):
                start, end, shift, estimate = i + 1, i_end, first, of_first
            elif part < 2:
                start, end, shift, estimate = j + 1, j_end, second, of_second
            elif part == 2:
                start, end, shift, estimate = i_end, j, middle, of_middle
            else:
                start, end, shift, estimate = j_end, n + 1, last, of_last
            for position in range(_U(start), _U(end)):
                change += _job_change(times, position, shift)
            change -= estimate
            work += 1 + (end - start) // 16
            if change > tolerance:
                break
        else:
            return index, work
    return count, work


@inline_kernel
def _stretch(cuts: Ints, index: int, part: int, n: int) -> tuple[int, int]:
    """Return the present start and end of one of a move's four stretches. `part` is its rank after the move."""
    row = _U(index)
    if part == 3:
        return cuts[row, 3], n + 1
    return cuts[row, 2 - part], cuts[row, 3 - part]


@float_kernel
def next_accepted_with_releases(
    d: Narrow, jobs: Ints, times: Floats, makespan_slope: float, batch: Batch, begin: int, count: int
) -> tuple[int, int]:
    """Return what `next_accepted` does, on a line with releases: the first move within its tolerance, and the work.

    A shift goes only as far as the next job that waits for its release, and no release is undercut.
    """
    cuts, tolerances, estimates = batch
    n = len(d) - 1
    work = 0
    for index in range(begin, count):
        kept, tolerance = _U(cuts[_U(index), 0] - 1), tolerances[_U(index)]
        # Estimate each stretch's change, in their new order. `job` is the last before the stretch, and ends at `time`.
        time, job = times[DONE, kept], jobs[TOUR, kept]
        change = 0.0
        for part in range(4):
            start, end = _stretch(cuts, index, part, n)
            if start < end:
                first, last = _U(start), _U(end - 1)
                shift = max(time + d[_U(job), _U(jobs[TOUR, first])], times[EARLIEST, first]) - times[DONE, first]
                idle = times[IDLE_SUM, last] - times[IDLE_SUM, first]
                moving = _U(min(jobs[NEXT_WAIT, first], end) - 1) if idle > 0 else last
                estimate = _job_change(times, first, shift) + shift * (
                    times[SLOPE_SUM, moving] - times[SLOPE_SUM, first]
                )
                change += estimate
                estimates[part] = estimate
                shift = max(shift - idle, 0.0) if idle > 0 else shift
                time = max(times[DONE, last] + shift, times[EARLIEST, last])
                job = jobs[TOUR, last]
        change += makespan_slope * (time - times[DONE, n])
        makespan = time
        work += 1
        if change > tolerance:
            continue
        # Put each stretch's exact change in the place of its estimate, until the move proves too dear.
        time, job = times[DONE, kept], jobs[TOUR, kept]
        for part in range(4):
            start, end = _stretch(cuts, index, part, n)
            if start < end and change <= tolerance:
                busy = time + d[_U(job), _U(jobs[TOUR, _U(start)])] - times[ARC, _U(start)]
                idle = 0.0
                for position in range(_U(start), _U(end)):
                    busy += times[ARC, position]
                    idle = max(idle, times[EARLIEST, position] - busy)
                    shift = busy + idle - times[DONE, position]
                    if shift == 0:
                        break
                    change += _job_change(times, position, shift)
                change -= estimates[part]
                work += 1 + int(np.int64(position) - start) // 4
                time = times[DONE, _U(end - 1)] + shift
                job = jobs[TOUR, _U(end - 1)]
        if change + makespan_slope * (time - makespan) <= tolerance and change <= tolerance:
            return index, work
    return count, work
