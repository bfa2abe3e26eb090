"""Beam search for the makespan of a line on which jobs may pause.

It builds many sequences at once, a job at a time, and keeps those of the lowest guide: a weighted sum of the times at
which the machines come free, less the prices of the jobs placed. Of those with the same jobs and the same last job it
keeps one. A node's children are timed in lanes, each lane with another job.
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
_GUIDE, _SUM, _HASH, _PLACED = range(4)  # the columns of a node. From _PLACED on, it has a bit for each job
_DEPTH, _NODES, _OPEN = range(3)


class Guide(NamedTuple):
    """What a beam's nodes are ranked by, in whole numbers."""

    weights: Narrow  # by machine, in the order of the beam's side
    prices: Narrow  # by job


class _Beam(NamedTuple):
    weights: Narrow  # [machine, lane]
    states: Narrow  # [parity of the depth, machine, node]
    nodes: Ints  # [parity of the depth, node, column]
    steps: Narrow  # [depth, node]: its parent and its job
    widths: Ints  # by depth
    jobs: Ints  # at first those that some node has yet to place, which are open
    times: Narrow  # [machine, index in `jobs`]
    prices: Narrow  # [0, index in `jobs`]
    keys: Ints  # [of a placed job or of the last job, job]: random numbers for hashing
    seen: Ints  # a table of the hashes of nodes
    children: Ints
    scratch: Narrow
    cursor: Ints


def most_width(n_jobs: int, n_machines: int, memory: int) -> int:
    """Return how wide a beam may get within so many bytes."""
    return min(max(memory // (5 * n_jobs + 12 * n_machines + 160), 1), _MOST_WIDTH)


def run_beam(
    search: AnytimeSearch, line: RoundedLine, side: int, jobs: Ints, guide: Guide, tail: Narrow, widths: Ints
) -> Ints | None:
    """Order these jobs on one side of the line, ahead of those of a tail. Return None if the search is over first.

    `widths` has for each position how many nodes are kept.
    """
    n, (m, n_all), most = len(jobs), line.times[side].shape, int(widths.max())
    beam = _Beam(
        aligned_table(m, 1),
        np.zeros((2, m, most), np.int32),
        np.zeros((2, most, _PLACED + n_all // 64 + 1), np.int64),
        np.empty((n, most), np.int32),
        widths,
        jobs.copy(),
        aligned_table(m, n // LANES + 1 | 1),  # An odd width keeps the rows out of each other's way in the cache.
        np.pad(guide.prices[jobs], (0, LANES))[None],
        np.random.default_rng(0).integers(1, _WORST, size=(2, n_all)),
        np.zeros(4 << most.bit_length(), np.int64),
        np.empty(2 * most + 4, np.int64),
        aligned_table(m, 2),
        np.array([0, 1, n]),
    )
    beam.weights[:], beam.times[:, :n] = guide.weights[:, None], line.times[side][:, jobs]
    beam.states[0, :, 0], beam.nodes[0, 0, _SUM] = line.ends[side], line.ends[side] @ guide.weights
    while beam.cursor[_DEPTH] < n:
        if search.over:
            return None
        search.spend(max(_deepen(line, line.times[side], beam) // _WORK, 1))
    node = int((beam.states[n % 2, :, : beam.cursor[_NODES]] + tail[::-1, None]).max(axis=0).argmin())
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
    """Put the best children in `beam.children`, the best first, and return their number. A few are spare, for twins."""
    depth, n_open, heap, scratch = beam.cursor[_DEPTH], beam.cursor[_OPEN], beam.children, beam.scratch
    states, nodes, wait = beam.states[depth & 1], beam.nodes[depth & 1], spread(line.longest_wait)
    size = beam.widths[depth] * 4 // 3 + 2
    for index in range(size):
        heap[index] = _WORST
    for node in range(beam.cursor[_NODES]):
        spread_column(states, node, scratch, 0)
        offset = spread(np.int32(nodes[node, _SUM] - (nodes[node, _GUIDE] - nodes[0, _GUIDE])))
        for first in range(0, n_open, LANES):
            add_job(line.kind, wait, scratch, 0, beam.times, first, scratch, LANES)
            sums = _weighted_sum(beam.weights, scratch, LANES, wait)
            guides = minus(minus(sums, offset), read(beam.prices, 0, first, wait))
            passed = at_most(guides, spread(np.int32(heap[0] >> 32))) & (1 << min(LANES, n_open - first)) - 1
            write(scratch, 0, LANES, guides)
            while passed:
                lane, passed = lowest_bit(passed), passed & passed - 1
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
    """Put a value in place of the largest of a binary heap."""
    hole, below = np.uint64(0), np.uint64(1)
    while below < np.uint64(size):
        below += np.uint64(heap[min(below + np.uint64(1), np.uint64(size - 1))] > heap[below])
        if heap[below] <= value:
            break
        heap[hole], hole, below = heap[below], below, below + below + np.uint64(1)
    heap[hole] = value


@tiny_kernel
def _make_nodes(line: RoundedLine, times: Narrow, beam: _Beam, count: int) -> int:
    """Make the next layer of the chosen children, without twins, and return its size."""
    depth, made = beam.cursor[_DEPTH], 0
    parents, nodes = beam.nodes[depth & 1], beam.nodes[1 - (depth & 1)]
    before, after = beam.states[depth & 1], beam.states[1 - (depth & 1)]
    for index in range(count):
        child = beam.children[index]
        parent, job = (child & _STEP_MASK) >> _JOB_BITS, child & _JOB_MASK
        key = parents[parent, _HASH] ^ beam.keys[0, job] ^ beam.keys[1, job]
        slot = key & len(beam.seen) - 1
        if made == beam.widths[depth] or (made and beam.seen[slot] == key):
            continue
        beam.seen[slot], beam.steps[depth, made] = key, child & _STEP_MASK
        for column in range(_PLACED, nodes.shape[1]):
            nodes[made, column] = parents[parent, column]
        nodes[made, _PLACED + (job >> 6)] |= 1 << (job & 63)
        nodes[made, _GUIDE], nodes[made, _HASH] = child >> 32, key ^ beam.keys[1, job]
        add_job(line.kind, line.longest_wait, before, parent, times, job, after, made)
        nodes[made, _SUM] = _weighted_sum(beam.weights, after, made, 0)
        made += 1
    return made


@tiny_kernel
def _close_jobs(beam: _Beam) -> None:
    """Stop timing the jobs that every node has placed. That is most of the placed ones, as the nodes are close kin."""
    nodes = beam.nodes[beam.cursor[_DEPTH] & 1]
    for index in range(beam.cursor[_OPEN] - 1, -1, -1):
        job, node = beam.jobs[index], beam.cursor[_NODES] - 1
        while node >= 0 and nodes[node, _PLACED + (job >> 6)] >> (job & 63) & 1:
            node -= 1
        if node < 0:
            beam.cursor[_OPEN] = last = beam.cursor[_OPEN] - 1
            beam.jobs[index], beam.prices[0, index] = beam.jobs[last], beam.prices[0, last]
            for machine in range(len(beam.times)):
                beam.times[machine, index] = beam.times[machine, last]
