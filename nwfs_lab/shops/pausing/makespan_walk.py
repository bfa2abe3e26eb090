"""Annealing for the makespan of a line on which jobs may pause.

Releases and due dates count if the line has rims, which are rows for them before and after the machines.

The chain is the present sequence, with a column for each position from column PAD on. A head is when each machine comes
free after the jobs before a position. A tail is the same for the jobs from it on, on the mirrored line, which is
side 1. Heads and tails tell the makespan after a change from the changed stretch alone. Lanes, the 16 numbers of a
vector instruction, time 16 moves at once. There are two kinds of move:

- A short block moves to another place. Lanes hold blocks at neighbouring positions, which all pass one more job at each
  step, so that every distance is timed exactly.
- Two short blocks are exchanged. Each is timed in the other's place as if nothing else had changed, and only a move
  that seems good is timed whole. That estimate holds where a change is soon forgotten, as with blocking.

Each kind gets a share of the work that follows how often it has lately changed the makespan.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.problem import mean_ticks
from nwfs_lab.search import TOLERANCES, AnytimeSearch
from nwfs_lab.shops.pausing.chain import (
    LONGEST_BLOCK,
    PAD,
    PausingChain,
    draw,
    draw_lane,
    draw_length,
    exchange,
    lanes_between,
    new_chain,
    origin,
)
from nwfs_lab.shops.pausing.recurrence import add_job, copy_column, joined, spread_column
from nwfs_lab.shops.pausing.rounding import RoundedLine
from nwfs_lab.support import LANES, Ints, Narrow, at_most, lean_kernel, minus, plus, read, spread, tiny_kernel, write

_WORK = 150_000  # in an iteration: about one for each machine in each addition of a job or of lanes of them
_LEAST_SHARE = 0.1  # of the work, for each kind of move
_MEMORY = 0.9  # the share of the yields that is kept from one iteration to the next
_FARTHEST = 256  # the most jobs that a moved block passes
_NO_MOVE = (0, 0, 0, 0)  # A move is four cuts (a, b, c, d), and exchanges the blocks [a, b) and [c, d).


class _Tally(NamedTuple):
    """How many moves were tried, and how many of the accepted ones made the makespan worse or better."""

    tried: int
    worse: int
    better: int


class MakespanWalk:
    """An annealer's chain of random moves for the makespan, which offers its best sequences to a search."""

    def __init__(self, search: AnytimeSearch, line: RoundedLine) -> None:
        self.search, self.line = search, line
        mean_time = mean_ticks(search.objective.instance)
        # This turns a temperature, which is in the objective's value, into the line's time.
        self.degree = line.scale * mean_time / search.objective.unit
        self.yields = np.ones(2)  # for insertions and exchanges: their recent changes of the makespan, for their work
        self.restart()

    def restart(self) -> None:
        """Go to the search's best sequence."""
        self.chain = new_chain(self.line, self.search.best, self.search.rng)
        makespan = _retime(self.line, self.chain, 0, self.search.n)
        self.best = np.append(self.search.best, makespan)  # the jobs, and then their makespan

    def advance(self, temperature: float, spent: float) -> tuple[int, int]:
        """Make one iteration. Return how many moves were tried, and how many worse ones accepted."""
        before = self.best[-1]
        heat = temperature * self.degree
        tried = worse = 0
        shares = (self.yields / self.yields.sum()).clip(_LEAST_SHARE, 1 - _LEAST_SHARE)
        for kind, share in enumerate(shares.tolist()):
            tally = _walk(self.line, self.chain, self.best, bool(kind), heat, int(share * _WORK))
            self.yields[kind] = _MEMORY * self.yields[kind] + (tally.worse + tally.better + 0.1) / share
            tried += tally.tried
            worse += tally.worse
        if self.best[-1] < before:
            self.search.offer(self.best[:-1])
        return tried, worse


@lean_kernel
def _walk(line: RoundedLine, chain: PausingChain, best: Ints, exchanges: bool, temperature: float, work: int) -> _Tally:
    """Make exchanges, or else insertions, on the chain until `work` is spent, and return their tally.

    `best` has a sequence and then its makespan, and is overwritten by any better one.
    """
    n, m = len(chain.jobs), line.times.shape[1]
    makespan = _makespan(chain)
    tried = worse = better = 0
    while work > 0:
        if exchanges:
            cuts, n_moves, steps = _find_exchange(line, chain, makespan, temperature)
        else:
            cuts, n_moves, steps = _find_insertion(line, chain, makespan, temperature, best[n])
        tried += n_moves
        work -= (steps + 2) * (m + 2)
        if cuts[3]:  # It is 0 only in _NO_MOVE.
            exchange(line, chain, cuts)
            before = makespan
            makespan = _retime(line, chain, cuts[0], cuts[3])
            worse += makespan > before
            better += makespan < before
            work -= (4 * (cuts[3] - cuts[0]) + n) * m
            if makespan < best[n]:
                best[n] = makespan
                for position in range(n):
                    best[position] = chain.jobs[position]
    return _Tally(tried, worse, better)


@tiny_kernel
def _draw_limit(chain: PausingChain, makespan: int, temperature: float) -> np.int32:
    """Draw the highest makespan with which a move is accepted, at this temperature."""
    return np.int32(min(makespan + temperature * TOLERANCES[draw(chain, len(TOLERANCES))], 2**30))


@lean_kernel
def _find_insertion(
    line: RoundedLine, chain: PausingChain, makespan: int, temperature: float, least: int
) -> tuple[tuple[int, int, int, int], int, int]:
    """Try to move some neighbouring blocks to each later place, or each earlier one, and pick an acceptable move.

    Return its cuts or _NO_MOVE, the moves that were tried, and the steps of work. The pick is random, but a move to
    below the `least` makespan so far is taken at once. The sequence is left as it is.
    """
    n, scratch = len(chain.jobs), chain.scratch
    side = draw(chain, 2)  # On the mirrored side, blocks move towards the front.
    wait = spread(line.longest_wait)
    length = draw_length(chain, min(LONGEST_BLOCK, n - 1))
    way = 1 - 2 * side
    heads, tails, times = chain.states[side], chain.states[1 - side], chain.times[side]
    skipped = max(draw(chain, n - length + LANES - 1) - (LANES - 1), 0)  # jobs, ahead of all blocks on this side
    first = n - skipped - (LANES - 1) if side else skipped  # where lane 0's block begins
    farthest = min(_FARTHEST, n - skipped - length)
    cuts, tried, found = _NO_MOVE, 0, 0
    for distance in range(1, farthest + 1):
        # The first lanes of `scratch` get the head with the jobs that are passed, and the next the block after those.
        reach = way * (length + distance)
        passed = PAD + first + reach - way - side
        if distance == 1:
            add_job(line.kind, wait, heads, PAD + first, times, passed, scratch, 0)
        else:
            add_job(line.kind, wait, scratch, 0, times, passed, scratch, 0)
        for index in range(length):
            block = PAD + first + way * index - side
            add_job(line.kind, wait, scratch, LANES if index else 0, times, block, scratch, LANES)
        makespans = joined(scratch, LANES, tails, PAD + first + reach, wait)
        lanes = at_most(makespans, spread(_draw_limit(chain, makespan, temperature)))
        lanes &= lanes_between(first, max(0, -reach), min(n, n - reach))
        tried += LANES
        if not lanes:
            continue
        found += 1
        records = lanes & at_most(makespans, spread(np.int32(least - 1)))
        if records or draw(chain, found) == 0:  # So each distance that has a move is as likely.
            begin = first + draw_lane(chain, records or lanes)
            middle = begin + way * length
            cuts = min(begin, begin + reach), middle, middle, max(begin, begin + reach)
        if records:
            break
    return cuts, tried, farthest * (2 + length)


@lean_kernel
def _find_exchange(
    line: RoundedLine, chain: PausingChain, makespan: int, temperature: float
) -> tuple[tuple[int, int, int, int], int, int]:
    """Try to exchange one random block with all others of some length, which may be 0, until a move is acceptable.

    Return its cuts or _NO_MOVE, the moves that were tried, and the steps of work. The sequence is left as it is.
    """
    n, scratch = len(chain.jobs), chain.scratch
    wait = spread(line.longest_wait)
    heads, tails, times = chain.states[0], chain.states[1], chain.times[0]
    length = draw_length(chain, min(LONGEST_BLOCK, n - 1))
    other_length = draw_length(chain, min(4, n - 1))
    if draw(chain, 4) == 0:  # A longer block moves, in exchange for nothing.
        length = 1 + draw(chain, min(LONGEST_BLOCK, n - 1))
        other_length = 0
    begin = draw(chain, n - length + 1)
    head, tail, block = LANES, 2 * LANES, 3 * LANES  # the columns of `scratch` for this block's head, tail and times
    spread_column(heads, PAD + begin, scratch, head)
    spread_column(tails, PAD + begin + length, scratch, tail)
    for index in range(length):
        spread_column(times, PAD + begin + index, scratch, block + index * LANES)
    batches = (n - other_length) // LANES + 1
    tried, steps = 0, length
    turn = draw(chain, batches)
    for batch in range(batches):
        first = (batch + turn) % batches * LANES
        add_job(line.kind, wait, heads, PAD + first, scratch, block, scratch, 0)
        for index in range(1, length):
            add_job(line.kind, wait, scratch, 0, scratch, block + index * LANES, scratch, 0)
        there = joined(scratch, 0, tails, PAD + first + other_length, wait)  # with this block in the other's place
        for index in range(other_length):
            add_job(line.kind, wait, scratch, 0 if index else head, times, PAD + first + index, scratch, 0)
        here = joined(scratch, 0 if other_length else head, scratch, tail, wait)  # with the other in this one's place
        limit = _draw_limit(chain, makespan, temperature)
        estimates = plus(minus(here, spread(np.int32(makespan))), there)
        lanes = at_most(estimates, spread(limit))
        earlier = lanes_between(first, 0, begin - other_length - 1)
        later = lanes_between(first, begin + length + 1, n - other_length)
        lanes &= earlier | later
        tried += LANES
        steps += length + other_length + 2
        if lanes:
            other = first + draw_lane(chain, lanes)
            if other < begin:
                cuts = other, other + other_length, begin, begin + length
            else:
                cuts = begin, begin + length, other, other + other_length
            steps += 2 * (cuts[3] - cuts[0])
            if _makespan_after(line, chain, cuts) <= limit:
                return cuts, tried, steps
    return _NO_MOVE, tried, steps


@lean_kernel
def _makespan_after(line: RoundedLine, chain: PausingChain, cuts: tuple[int, int, int, int]) -> int:
    """Return the makespan that the exchange of two blocks would give."""
    scratch = chain.scratch
    copy_column(chain.states[0], PAD + cuts[0], scratch, 0)
    for position in range(cuts[0], cuts[3]):
        add_job(line.kind, line.longest_wait, scratch, 0, chain.times[0], PAD + origin(position, cuts), scratch, 0)
    return joined(scratch, 0, chain.states[1], PAD + cuts[3], 0)


@lean_kernel
def _retime(line: RoundedLine, chain: PausingChain, first: int, end: int) -> int:
    """Mend the heads and the tails after a change from `first` to before `end`, and return the makespan.

    Beyond the change, once a state differs from the old one by the same time on every machine, so do all that follow.
    """
    for side in range(2):
        states, times = chain.states[side], chain.times[side]
        way = 1 - 2 * side
        old = chain.scratch
        column, last = (PAD + end, PAD) if side else (PAD + first, PAD + len(chain.jobs))
        for step in range(1, abs(last - column) + 1):
            is_checked = step >= end - first and step % 2 == 0
            if is_checked:
                copy_column(states, column + way, old, 0)
            add_job(line.kind, line.longest_wait, states, column, times, column - side, states, column + way)
            column += way
            if is_checked and _is_shifted(states, column, old):
                _shift(states, column, last, minus(read(states, 0, column, 0), read(old, 0, 0, 0)))
                break
    return _makespan(chain)


@tiny_kernel
def _is_shifted(states: Narrow, column: int, old: Narrow) -> bool:
    """Return whether the state in a column differs from the first column of `old` by one time on all machines."""
    shift = minus(read(states, 0, column, 0), read(old, 0, 0, 0))
    for machine in range(1, len(states)):
        if minus(read(states, machine, column, 0), read(old, machine, 0, 0)) != shift:
            return False
    return True


@tiny_kernel
def _shift(states: Narrow, column: int, last: int, time: Any) -> None:
    """Add a time to the states beyond a column, up to column `last`, which may lie on either side of it.

    It works on whole lanes, and so may reach a little further.
    """
    if time == 0:
        return
    lanes = spread(time)
    batches = (abs(last - column) + LANES - 1) // LANES
    first = column + 1 if last > column else column - batches * LANES
    for machine in range(len(states)):
        for shifted in range(first, first + batches * LANES, LANES):
            write(states, machine, shifted, plus(read(states, machine, shifted, lanes), lanes))


@tiny_kernel
def _makespan(chain: PausingChain) -> Any:
    """Return the chain's makespan, which is the last row of the head after all jobs."""
    return np.int64(chain.states[0, -1, PAD + len(chain.jobs)])
