"""Simulated annealing on a line, for any built-in objective and with releases.

It runs in floating point, and on a guide that is smoother than the objective. The search checks each sequence that it
keeps in whole numbers. A move exchanges two segments, so as to create an arc to a promising successor. Where jobs come
in clusters, some moves cut at seams instead: the arcs between batches of like jobs.

The jobs are at positions 1 to n, with node n for the start and the end on either side. timed_exchange.py explains the
rows of `terms`, `jobs` and `times`.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.search import TOLERANCES, next_random
from nwfs_lab.shops.line.anytime.proposals import BATCH, exchange_segments, propose, propose_at_seams
from nwfs_lab.shops.line.anytime.timed_exchange import (
    ARC,
    DONE,
    DUE,
    EARLIEST,
    EARLY_SLOPE,
    IDLE_SUM,
    LATE_SLOPE,
    LATENESS,
    NEXT_WAIT,
    POSITION,
    SCRATCH,
    SLOPE_SUM,
    TERMS,
    TIMES,
    TOUR,
    TRUE_COST,
    WEIGHT,
    Batch,
    cost_at,
    next_accepted,
    next_accepted_with_releases,
)
from nwfs_lab.support import Floats, Ints, Narrow, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones


class Truth(NamedTuple):
    """The objective itself, in which a job counts its weight times its lateness, once that is stretched and clipped."""

    makespan_factor: float
    offset: float  # from the lateness that guides to the true one
    stretch: float
    floor: float
    cap: float
    is_max: bool  # whether the largest of the jobs' costs counts, and not their sum


class TimedLandscape(NamedTuple):
    """What annealing needs to know of an instance, its objective and the guide."""

    distances: Narrow
    terms: Floats  # [row, job]: the shape of each job's cost
    makespan_slope: float  # what a tick of makespan counts in the guide
    has_releases: bool
    truth: Truth
    draws: Narrow  # [job, draw]: a successor. The odd columns learn the arcs of accepted moves
    heat: Floats  # the temperature at level 1, by position
    duals: Floats  # of the assignment, for tails and for heads
    seam_share: int  # how many of 256 batches of moves cut at seams


class TimedChain(NamedTuple):
    """The room in which one sequence at a time is annealed, with all that is known of it."""

    jobs: Ints  # [row, position], but for the row POSITION, which is by job
    times: Floats  # [row, position]
    batch: Batch
    best: Ints  # the last sequence that beat the incumbent
    seams: Ints  # 64 positions to draw cuts from


def new_chain(n: int) -> TimedChain:
    """Return a chain with room for n jobs, and no sequence yet."""
    jobs = np.full((4, n + 2), n)
    jobs[POSITION, n] = n + 1
    batch = Batch(np.empty((BATCH + 1, 4), np.int64), np.empty(BATCH), np.zeros(4))
    return TimedChain(jobs, np.zeros((TIMES, n + 2)), batch, np.zeros(n, np.int64), np.ones(64, np.int64))


@lean_kernel
def _retime(d: Narrow, terms: Floats, truth: Truth, jobs: Ints, times: Floats, first: int, end: int) -> float:
    """Update `jobs` and `times` after a change to the positions [first, end), and return the sequence's true value."""
    n, kept = len(d) - 1, first - 1
    for position in range(_U(first), _U(min(end, n) + 1)):
        job = _U(jobs[TOUR, position])
        jobs[POSITION, job] = position
        times[ARC, position] = d[_U(jobs[TOUR, position - _U(1)]), job]
        for row in range(TERMS):
            times[row, position] = terms[row, job]
    done, idle, slopes, cost = times[DONE, kept], times[IDLE_SUM, kept], times[SLOPE_SUM, kept], times[TRUE_COST, kept]
    busy = done - idle  # a completion is the sum of the arcs so far, plus all waits for releases
    for position in range(_U(first), _U(n + 1)):
        busy += times[ARC, position]
        idle = max(idle, times[EARLIEST, position] - busy)
        done = busy + idle
        lateness = done - times[DUE, position]
        early, late = times[EARLY_SLOPE, position], times[LATE_SLOPE, position]
        slopes += late if lateness > 0 else early
        amount = times[WEIGHT, position] * min(max((lateness + truth.offset) * truth.stretch, truth.floor), truth.cap)
        cost = max(cost, amount) if truth.is_max else cost + amount
        times[LATENESS, position], times[DONE, position], times[IDLE_SUM, position] = lateness, done, idle
        times[SLOPE_SUM, position], times[TRUE_COST, position] = slopes, cost
    if idle:
        waiting = n + 1
        for place in range(n, 0, -1):
            jobs[NEXT_WAIT, place] = waiting
            waiting = place if times[IDLE_SUM, place] > times[IDLE_SUM, place - 1] else waiting
    return truth.makespan_factor * done + cost


@lean_kernel
def _find_seams(duals: Floats, jobs: Ints, times: Floats, phase: float, seams: Ints) -> None:
    """Fill `seams` with positions, each in proportion to the reduced cost of the arc into it.

    The two ends have a share of their own. `phase` is a random number from 0 to 1, by which the sample is shifted.
    """
    n = jobs.shape[1] - 2
    total = 1e-9
    for position in range(1, n + 1):
        total += times[ARC, position] - duals[0, jobs[TOUR, position - 1]] - duals[1, jobs[TOUR, position]]
    seams[0], seams[1], seams[2], seams[3] = 1, 1, n + 1, n + 1
    count = 4
    for position in range(1, n + 1):
        reduced = times[ARC, position] - duals[0, jobs[TOUR, position - 1]] - duals[1, jobs[TOUR, position]]
        phase += reduced * (len(seams) - 4) / total
        while phase >= 1 and count < len(seams):
            seams[count] = position
            count += 1
            phase -= 1


# It is one piece, since a further call in its loops would pass the tuples of arrays for every batch or move.
@lean_kernel
def walk(  # noqa: C901
    landscape: TimedLandscape, chain: TimedChain, sequence: Ints, level: float, work: int, incumbent: float, seed: int
) -> tuple[float, float]:
    """Anneal the sequence in place for about `work` moves, at `level` times the landscape's heat.

    Return the guide's value at the end, and the least true value that a move reached, or `incumbent` if none was below
    that. `chain.best` gets the sequence of that least value. The rest of the chain is left with the sequence as it
    ends, and the landscape's `draws` learn the arcs of accepted moves.
    """
    d, terms, slope, has_releases, truth, draws, heat, duals, seam_share = landscape
    jobs, times, batch, best, seams = chain
    n, cuts = len(sequence), batch.cuts
    random = _U(seed)
    for place in range(n):
        jobs[TOUR, place + 1] = sequence[place]
    times[TRUE_COST, 0] = -np.inf if truth.is_max else 0.0
    value = _retime(d, terms, truth, jobs, times, 1 + 0 * n, n)  # a plain 1 would have it compiled once more
    while work > 0:
        work -= BATCH
        random = next_random(random ^ (random >> _U(29)))
        kind = np.int64(random >> _U(56))
        offset = np.int64(random >> _U(40))  # into TOLERANCES, a table of exponential draws
        if random >> _U(32) & _U(255) < seam_share:
            _find_seams(duals, jobs, times, (offset & 1023) / 1024, seams)
            count = propose_at_seams(seams, n + 1, random * _U(0x9E3779B97F4A7C15), cuts)
            work -= n // 8
        else:
            count = propose(jobs[TOUR], jobs[POSITION, : n + 1], draws, kind, random * _U(0x9E3779B97F4A7C15), cuts)
        for index in range(count):
            middle = _U(cuts[index, 0] + cuts[index, 1] + cuts[index, 2] + cuts[index, 3] >> 2)
            batch.tolerances[index] = level * heat[middle] * TOLERANCES[_U(offset + 397 * index & 1023)]
        index = -1
        while work > -BATCH:
            if has_releases:
                index, spent = next_accepted_with_releases(d, jobs, times, slope, batch, index + 1, count)
            else:
                index, spent = next_accepted(d, jobs, times, slope, batch, index + 1, count)
            work -= spent
            if index == count:
                break
            # After an accepted move the later cuts of the batch are less well aimed, but still valid.
            i, i_end, j, j_end = cuts[index, 0], cuts[index, 1], cuts[index, 2], cuts[index, 3]
            exchange_segments(jobs[TOUR], jobs[SCRATCH], i, i_end, j, j_end)
            before = (value, times[DONE, n])
            value = _retime(d, terms, truth, jobs, times, i, j_end)
            if before != (value, times[DONE, n]):  # an exchange of like jobs teaches nothing
                for start in (i, i + j_end - j, i + j_end - i_end, j_end):  # the heads of the new arcs
                    random = next_random(random)
                    draws[jobs[TOUR, start - 1], np.int64(random >> _U(58)) | 1] = jobs[TOUR, start]
            work -= 4 + (n - i) // 6 + (j_end - i) // 3
            if value < incumbent:
                incumbent = value
                for place in range(n):
                    best[place] = jobs[TOUR, place + 1]
    guide = slope * times[DONE, n]
    for place in range(n):
        sequence[place] = jobs[TOUR, place + 1]
        guide += cost_at(times, place + 1, times[LATENESS, place + 1])
    return guide, incumbent
