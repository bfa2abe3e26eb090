"""Beam search for the makespan of a line on which jobs may pause.

It builds many sequences at once, a job at a time. Each is a node, whose state is when each machine comes free. It keeps
the nodes of the lowest guide: a weighted sum of the state, less the prices of the jobs placed. Of twins, which have the
same jobs and the same last job, it keeps one.

A node's children are timed in lanes, the 16 numbers of a vector instruction, each lane with another job. Side 0 of the
line is the line itself. Side 1 is its mirror image, on which a sequence is built from its end.
"""

from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.search import AnytimeSearch
from nwfs_lab.shops.pausing.recurrence import add_job, spread_column
from nwfs_lab.shops.pausing.rounding import RoundedLine
from nwfs_lab.support import (
    LANES,
    Ints,
    Narrow,
    aligned_table,
    at_most,
    lean_kernel,
    lowest_bit,
    minus,
    plus,
    product,
    read,
    spread,
    tiny_kernel,
    write,
)

_MOST_WIDTH = 2**15
_JOB_BITS = 14  # A child is one number: its guide times 2**32, plus its parent times 2**14, plus its job.
_JOB_MASK, _STEP_MASK = 2**_JOB_BITS - 1, 2**32 - 1
_WORST = 2**62
_WORK = 60_000  # in an iteration: about one for each machine in each addition of a job or of lanes of them
# The columns of a node: its guide, less a constant of its layer; the weighted sum of its state; the hash of its set of
# jobs; and from _PLACED on a bit for each job.
_GUIDE, _SUM, _HASH, _PLACED = range(4)
_DEPTH, _NODES, _OPEN = range(3)  # A cursor has the numbers of jobs placed, of nodes in the layer, and of open jobs.


class Guide(NamedTuple):
    """What a beam's nodes are ranked by, in whole numbers."""

    weights: Narrow  # by machine, in the order of the beam's side
    prices: Narrow  # by job


class _Beam(NamedTuple):
    """The tables of one beam search. It keeps the present layer of nodes and the next, and the steps to all."""

    weights: Narrow  # [machine, lane]
    states: Narrow  # [parity of the depth, machine, node]
    nodes: Ints  # [parity of the depth, node, column]
    steps: Narrow  # [depth, node]: its parent and its job
    widths: Ints  # by depth
    jobs: Ints  # It begins with the open jobs, which are those that some node has yet to place.
    times: Narrow  # [machine, index in `jobs`]
    prices: Narrow  # [0, index in `jobs`]
    keys: Ints  # [of a placed job or of the last job, job]: random numbers for hashing
    seen: Ints  # a table of the hashes of nodes
    children: Ints  # the best of the present layer's: a heap while they are chosen, and then sorted
    scratch: Narrow
    cursor: Ints


def most_width(n_jobs: int, n_machines: int, memory: int) -> int:
    """Return how wide a beam may get within so many bytes."""
    return min(max(memory // (5 * n_jobs + 12 * n_machines + 160), 1), _MOST_WIDTH)


def run_beam(
    search: AnytimeSearch, line: RoundedLine, side: int, jobs: Ints, guide: Guide, tail: Narrow, widths: Ints
) -> Ints | None:
    """Return the best order that a beam finds for these jobs on one side of the line, or None if the search ends first.

    Other jobs may follow them, and `tail` is the state after those on the other side. `widths` has for each position
    how many nodes are kept. The work is charged to the search's budget.
    """
    n = len(jobs)
    m, n_all = line.times[side].shape
    most = int(widths.max())
    beam = _Beam(
        weights=aligned_table(m, 1),
        states=np.zeros((2, m, most), np.int32),
        nodes=np.zeros((2, most, _PLACED + n_all // 64 + 1), np.int64),
        steps=np.empty((n, most), np.int32),
        widths=widths,
        jobs=jobs.copy(),
        # An odd width keeps the rows out of each other's way in the cache.
        times=aligned_table(m, (n // LANES + 1) | 1),
        prices=np.pad(guide.prices[jobs], (0, LANES))[None],
        keys=np.random.default_rng(0).integers(1, _WORST, size=(2, n_all)),
        seen=np.zeros(4 << most.bit_length(), np.int64),
        children=np.empty(2 * most + 4, np.int64),
        scratch=aligned_table(m, 2),
        cursor=np.array([0, 1, n]),
    )
    beam.weights[:] = guide.weights[:, None]
    beam.times[:, :n] = line.times[side][:, jobs]
    beam.states[0, :, 0] = line.ends[side]
    beam.nodes[0, 0, _SUM] = line.ends[side] @ guide.weights
    while beam.cursor[_DEPTH] < n:
        if search.over:
            return None
        work = _deepen(line, line.times[side], beam)
        search.spend(max(work // _WORK, 1))
    last_states = beam.states[n % 2, :, : beam.cursor[_NODES]]
    makespans = (last_states + tail[::-1, None]).max(axis=0)
    node = int(makespans.argmin())
    order = np.empty(n, np.int64)
    for depth in reversed(range(n)):
        node, order[depth] = divmod(beam.steps.item(depth, node), 2**_JOB_BITS)
    return order


@lean_kernel
def _deepen(line: RoundedLine, times: Narrow, beam: _Beam) -> int:
    """Add layers to the beam for at least one iteration, or to its end, and return the work done."""
    cursor, work = beam.cursor, 0
    while work < _WORK and cursor[_DEPTH] < len(beam.widths):
        work += cursor[_NODES] * (len(times) * (2 + cursor[_OPEN] // LANES) + 60) + cursor[_OPEN]
        count = _choose_children(line, beam)
        cursor[_NODES] = _make_nodes(line, times, beam, count)
        cursor[_DEPTH] += 1
        _close_jobs(beam)
    return work


@tiny_kernel
def _choose_children(line: RoundedLine, beam: _Beam) -> int:
    """Put the best children of the present nodes in `beam.children`, the best first, and return their number.

    It takes a third more than the beam's width, since some will turn out to be twins.
    """
    depth, n_open = beam.cursor[_DEPTH], beam.cursor[_OPEN]
    heap, scratch = beam.children, beam.scratch
    states, nodes = beam.states[depth & 1], beam.nodes[depth & 1]
    wait = spread(line.longest_wait)
    size = beam.widths[depth] * 4 // 3 + 2
    for index in range(size):
        heap[index] = _WORST
    for node in range(beam.cursor[_NODES]):
        spread_column(states, node, scratch, 0)
        # Guides are counted from that of the best node, so that they fit in 32 bits.
        offset = spread(np.int32(nodes[node, _SUM] - (nodes[node, _GUIDE] - nodes[0, _GUIDE])))
        for first in range(0, n_open, LANES):
            add_job(line.kind, wait, scratch, 0, beam.times, first, scratch, LANES)
            sums = _weighted_sum(beam.weights, scratch, LANES, wait)
            guides = minus(minus(sums, offset), read(beam.prices, 0, first, wait))
            open_lanes = (1 << min(LANES, n_open - first)) - 1
            passed = at_most(guides, spread(np.int32(heap[0] >> 32))) & open_lanes  # no worse than the worst kept
            write(scratch, 0, LANES, guides)
            while passed:
                lane = lowest_bit(passed)
                passed &= passed - 1
                job = beam.jobs[first + lane]
                child = np.int64(scratch[0, LANES + lane]) << 32 | node << _JOB_BITS | job
                if child < heap[0] and not nodes[node, _PLACED + (job >> 6)] >> (job & 63) & 1:
                    _replace_largest(heap, size, child)
    count = size
    for end in range(size - 1, -1, -1):  # This sorts the heap.
        largest = heap[0]
        _replace_largest(heap, end, heap[end])
        heap[end] = largest
        count -= largest == _WORST
    return count


@tiny_kernel
def _weighted_sum(weights: Narrow, states: Narrow, column: int, like: Any) -> Any:
    """Return the weighted sum of a state, or of lanes of them. It may wrap round, since only differences are used."""
    total = product(read(weights, 0, 0, like), read(states, 0, column, like))
    for machine in range(1, len(states)):
        total = plus(total, product(read(weights, machine, 0, like), read(states, machine, column, like)))
    return total


@tiny_kernel
def _replace_largest(heap: Ints, size: int, value: int) -> None:
    """Put a value in place of the largest of a binary heap, which is the first `size` entries, and sift it down."""
    hole, below = np.uint64(0), np.uint64(1)
    while below < np.uint64(size):
        sibling = min(below + np.uint64(1), np.uint64(size - 1))
        below += np.uint64(heap[sibling] > heap[below])  # the larger of the two, with no branch
        if heap[below] <= value:
            break
        heap[hole] = heap[below]
        hole = below
        below = below + below + np.uint64(1)
    heap[hole] = value


@tiny_kernel
def _make_nodes(line: RoundedLine, times: Narrow, beam: _Beam, count: int) -> int:
    """Make the next layer of nodes from the first `count` chosen children, without twins, and return its size."""
    depth, made = beam.cursor[_DEPTH], 0
    parents, nodes = beam.nodes[depth & 1], beam.nodes[1 - (depth & 1)]
    before, after = beam.states[depth & 1], beam.states[1 - (depth & 1)]
    for index in range(count):
        child = beam.children[index]
        parent, job = (child & _STEP_MASK) >> _JOB_BITS, child & _JOB_MASK
        key = parents[parent, _HASH] ^ beam.keys[0, job] ^ beam.keys[1, job]
        slot = key & (len(beam.seen) - 1)
        if made == beam.widths[depth] or (made and beam.seen[slot] == key):
            continue
        beam.seen[slot] = key
        beam.steps[depth, made] = child & _STEP_MASK
        for column in range(_PLACED, nodes.shape[1]):
            nodes[made, column] = parents[parent, column]
        nodes[made, _PLACED + (job >> 6)] |= 1 << (job & 63)
        nodes[made, _GUIDE] = child >> 32
        nodes[made, _HASH] = key ^ beam.keys[1, job]
        add_job(line.kind, line.longest_wait, before, parent, times, job, after, made)
        nodes[made, _SUM] = _weighted_sum(beam.weights, after, made, 0)
        made += 1
    return made


@tiny_kernel
def _close_jobs(beam: _Beam) -> None:
    """Drop from the open jobs those that every node has placed, so that they are no longer timed.

    That is most of the placed ones, as the nodes are close kin.
    """
    nodes = beam.nodes[beam.cursor[_DEPTH] & 1]
    for index in range(beam.cursor[_OPEN] - 1, -1, -1):
        job, node = beam.jobs[index], beam.cursor[_NODES] - 1
        while node >= 0 and nodes[node, _PLACED + (job >> 6)] >> (job & 63) & 1:
            node -= 1
        if node < 0:
            last = beam.cursor[_OPEN] - 1  # The last open job takes its place.
            beam.cursor[_OPEN] = last
            beam.jobs[index], beam.prices[0, index] = beam.jobs[last], beam.prices[0, last]
            for machine in range(len(beam.times)):
                beam.times[machine, index] = beam.times[machine, last]
