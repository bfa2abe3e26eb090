"""The sequence that an annealer works on, with its state at each position, and the random draws of its moves.

A state is when each machine comes free. A head is the state after the jobs before a position. A tail is the state after
the jobs from it on, on the mirrored line, which has the machines and the jobs in reverse. A move is four cuts
(a, b, c, d), and exchanges the blocks of positions [a, b) and [c, d).

Lanes are the LANES numbers of one vector instruction. The tables have a column for each position, so that lanes can
make one move at LANES positions at once. They have spare columns at both ends, for the lanes that reach beyond the
sequence.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.search import next_random
from nwfs_lab.shops.pausing.rounding import RoundedLine
from nwfs_lab.support import LANES, Ints, Narrow, aligned_table, lean_kernel, lowest_bit, read, tiny_kernel, write

PAD = 2 * LANES  # the column of position 0
LONGEST_BLOCK = 8


class PausingChain(NamedTuple):
    """A sequence with its jobs' times and its states, on the line (side 0) and on its mirror image (side 1)."""

    jobs: Ints
    spare: Ints  # room to rearrange the jobs in
    times: Narrow  # [side, machine, column]
    states: Narrow  # [side, machine, column]: side 0 is the head before a position, and side 1 the tail from it on
    scratch: Narrow  # [machine, column]: room to time moves in
    random: Narrow  # the state of the generator, as the only entry


def new_chain(line: RoundedLine, jobs: Ints, rng: np.random.Generator) -> PausingChain:
    """Return a chain of these jobs, whose states have yet to be timed."""
    _, m, n = line.times.shape
    times, states = np.zeros((2, 2, m, n + 2 * PAD), np.int32)
    times[:, :, PAD : PAD + n] = line.times[:, :, jobs]
    states[0, :, PAD], states[1, :, PAD + n] = line.ends
    scratch = aligned_table(m, 3 + LONGEST_BLOCK)
    random = rng.integers(2**62, size=1, dtype=np.uint64)
    return PausingChain(jobs.copy(), jobs.copy(), times, states, scratch, random)


@tiny_kernel
def draw(chain: PausingChain, count: int) -> int:
    """Return a random whole number below `count`."""
    chain.random[0] = next_random(chain.random[0])
    return int(np.int64(chain.random[0] >> np.uint64(33))) * count >> 31


@tiny_kernel
def draw_length(chain: PausingChain, longest: int) -> int:
    """Return a random length of a block, from 1 to `longest`. Short ones are likelier."""
    return 1 + draw(chain, 1 + draw(chain, 1 + draw(chain, longest)))


@tiny_kernel
def draw_lane(chain: PausingChain, lanes: int) -> int:
    """Return the number of a random one of the lanes whose bit is set in `lanes`."""
    turn = draw(chain, LANES)
    return (lowest_bit((lanes | lanes << LANES) >> turn) + turn) % LANES


@tiny_kernel
def lanes_between(first: int, low: int, high: int) -> int:
    """Return a bit for each lane whose position is from `low` to `high`, both included. Lane 0 is at `first`."""
    begin = min(max(low - first, 0), LANES)
    end = min(max(high + 1 - first, 0), LANES)
    return max((1 << end) - (1 << begin), 0)


@tiny_kernel
def origin(position: int, cuts: tuple[int, int, int, int]) -> int:
    """Return the old position of the job that is at this one once the blocks [a, b) and [c, d) are exchanged."""
    a, b, c, d = cuts
    if position < a or position >= d:
        return position
    if position < a + d - c:  # from the second block
        return position + c - a
    if position < a + d - b:  # from between the blocks
        return position + b - a - (d - c)
    return position + b - d


@lean_kernel
def exchange(line: RoundedLine, chain: PausingChain, cuts: tuple[int, int, int, int]) -> None:
    """Exchange the blocks [a, b) and [c, d) of the chain's jobs and times. Its states are left as they were."""
    last = line.times.shape[1] - 1
    for position in range(cuts[0], cuts[3]):
        chain.spare[position] = chain.jobs[origin(position, cuts)]
    for position in range(cuts[0], cuts[3]):
        job = chain.spare[position]
        if job != chain.jobs[position]:
            chain.jobs[position] = job
            for machine in range(last + 1):
                time = read(line.times[0], machine, job, 0)
                write(chain.times[0], machine, PAD + position, time)
                write(chain.times[1], last - machine, PAD + position, time)
