"""Beam search: dynamic programming over (set of jobs, last job) on the arcs that the Lagrangian relaxation has left.

A state is the start of a sequence. Its bound is its relaxed cost so far plus the graph's backward label, the cheapest
way on to the end. That way may repeat jobs, so no sequence from the state costs less, and a state whose bound passes
the cutoff is pruned. NONE, or any cost beyond REACH, stands for no way.

A layer that is wider than the beam keeps only its best states. The result is then a good sequence, and the least bound
among the states that were dropped. If none was, it is a proof. Where time matters, a set and a last job keep every
state that no other beats on both time and cost. Those times are exact, even if the graph's are rounded.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nwfs_lab.shops.line.relaxation.costs import (
    CAP,
    DEADLINE,
    DUE,
    EARLIEST,
    FLOOR,
    NONE,
    PARTS,
    REACH,
    WEIGHT,
    Rules,
    Scale,
)
from nwfs_lab.shops.line.relaxation.graph import BEST, NEIGHBOUR, SECOND, Graph, Sparse
from nwfs_lab.support import Ints, Narrow, inline_kernel, kernel

_BUCKETS = 2048  # of the histogram from which a layer's own cutoff is read
# A state's columns: its node in the graph, its true value so far, its last completion, its relaxed cost and its set's
# hash. The set takes the rest, as bits. The relaxed cost is the graph's, with the multipliers of the jobs to come.
_NODE, _VALUE, _TIME, _RELAXED, _HASH, _SET = range(6)
_WORK = 50_000  # states between two looks at the clock


class BeamResult(NamedTuple):
    """What one beam search has found and shown.

    No sequence within the cutoff costs less than both `sequence` and `dropped_bound`.
    """

    sequence: Ints | None  # the best that was found
    dropped_bound: int  # the least bound of a state that did not fit in the beam; NONE if all did


class _Guide(NamedTuple):
    """The graph as a state sees it. A node's arcs are in order of the cost of the best way to the end through them."""

    job: Narrow  # by node
    first: Ints  # the arcs out of node u are first[u] to first[u + 1]
    head: Narrow  # by arc
    onward: Ints  # by arc: that cost
    backward: Ints  # by node: its label to the end
    previous_identical: Ints  # by job: a twin that must go before it, or -1


class _Step(NamedTuple):
    """The data that tell what it adds to a state to put a job in one position."""

    rules: Rules
    position: int
    multipliers: Ints
    keys: Ints  # a random number for each job, from which a set's hash is made


class _Layer(NamedTuple):
    """The states that have one job more than the present ones, while they are being collected."""

    states: Ints  # [state, column]
    parents: Narrow  # by state: the one in the layer before that it extends
    table: Narrow  # a hash table of the states


def bytes_a_state(n: int) -> int:
    """Return about how much memory each unit of the beam's width takes, with n jobs."""
    return 6 * n + 16 * (_SET + n // 64 + 1) + 32


def beam_search(
    costs: Scale, paths: Sparse, multipliers: Ints, bound: int, cutoff: int, width: int, stop: Callable[[], bool]
) -> BeamResult | None:
    """Look for the best sequence that costs up to the cutoff, with about `width` states in each layer.

    `bound` is the graph's bound at these multipliers. Return None if `stop()` came true.
    """
    n, graph = costs.n, paths.graph
    guide = _guide_to(graph, paths.backward(multipliers), costs.rules)
    keys = np.random.default_rng(0).integers(2**62, size=n)
    states = np.zeros((1, _SET + n // 64 + 1), np.int64)
    states[0, _RELAXED] = multipliers.sum()
    dropped_bound = NONE
    history: list[tuple[Narrow, Narrow]] = []  # for each layer, its states' parents and last jobs
    for k in range(n):
        if (beam := _fit_beam(guide, states, bound, cutoff, width, stop)) is None:
            return None
        beam_cutoff, room = beam
        table = np.full(1 << (2 * room).bit_length(), -1, np.int32)
        layer = _Layer(np.empty((room, states.shape[1]), np.int64), np.empty(room, np.int32), table)
        step = _Step(costs.rules, k, multipliers, keys)
        count = 0
        for start in range(0, len(states), _WORK):
            if start and stop():
                return None
            span = start, min(start + _WORK, len(states))
            count, dropped = _extend(guide, step, states, span, (cutoff, beam_cutoff), layer, count)
            dropped_bound = min(dropped_bound, dropped)
        states = layer.states[:count]
        if not count:
            return BeamResult(None, dropped_bound)
        history.append((layer.parents[:count].copy(), graph.job[states[:, _NODE]].astype(np.int16)))
    values = states[:, _VALUE] + costs.rules.makespan_factor * states[:, _TIME]
    return BeamResult(_sequence_to(int(values.argmin()), history), dropped_bound)


def _guide_to(graph: Graph, backward: Ints, rules: Rules) -> _Guide:
    """Return the graph with its arcs listed by tail, each node's in the order of their cost to the end."""
    first = np.zeros(len(graph.job) + 2, np.int64)
    head = np.empty(graph.arcs, np.int32)
    onward = np.empty(graph.arcs, np.int64)
    _list_outgoing(graph, backward, first, head, onward)
    return _Guide(graph.job, first, head, onward, backward, identical_jobs(rules))


def _sequence_to(state: int, history: list[tuple[Narrow, Narrow]]) -> Ints:
    """Return the sequence of a state in the last layer, from the parents and last jobs of each layer's states."""
    sequence = np.empty(len(history), np.int64)
    for k, (parents, jobs) in reversed(list(enumerate(history))):
        sequence[k] = jobs[state]
        state = parents[state]
    return sequence


def _fit_beam(
    guide: _Guide, states: Ints, bound: int, cutoff: int, width: int, stop: Callable[[], bool]
) -> tuple[int, int] | None:
    """Return the cutoff that about `width` successors of these states stay within, and how many to make room for.

    Return None if `stop()` came true.
    """
    bucket = max(cutoff - bound, 0) // _BUCKETS + 1
    step = min(_WORK, 100 + width // 16)
    counts = np.zeros(_BUCKETS, np.int64)
    beam_cutoff = cutoff
    for start in range(0, len(states), step):
        if stop():
            return None
        _count_successors(guide, states[start : start + step], beam_cutoff, bound, bucket, counts)
        # Some of the candidates are one state, reached in several ways.
        taken = int(np.searchsorted(counts.cumsum(), 1.3 * width))
        beam_cutoff = cutoff if taken == _BUCKETS else min(cutoff, bound + (taken + 1) * bucket - 1)
    return beam_cutoff, min(int(counts[: taken + 1].sum()), 3 * width // 2 + 1)


def identical_jobs(rules: Rules) -> Ints:
    """Return for each job the last one before it that is the same in all ways, or -1.

    Such twins may as well keep their order.
    """
    last: dict[bytes, int] = {}
    previous_identical = np.empty(len(rules.weights), np.int64)
    for job in range(len(previous_identical)):
        facts = rules.distances[job].tobytes() + rules.distances[:, job].tobytes() + rules.timing[:, job].tobytes()
        previous_identical[job] = last.get(facts, -1)
        last[facts] = job
    return previous_identical


@kernel
def _list_outgoing(graph: Graph, backward: Ints, first: Ints, head: Narrow, onward: Ints) -> None:
    """Fill `first`, `head` and `onward` of a `_Guide`: the arcs by tail, sorted by their best cost to the end."""
    _, job, _, entering, tail, cost, _ = graph
    for u in tail:
        first[u + 2] += 1
    for u in range(2, len(first)):
        first[u] += first[u - 1]
    begins = first[1:].copy()
    for v in range(1, len(job)):
        for arc in range(entering[v], entering[v + 1]):
            u = tail[arc]
            total = backward[v, SECOND if backward[v, NEIGHBOUR] == job[u] else BEST] + cost[arc]
            place = first[u + 1]
            first[u + 1] += 1
            while place > begins[u] and onward[place - 1] > total:
                head[place], onward[place] = head[place - 1], onward[place - 1]
                place -= 1
            head[place], onward[place] = v, total


@inline_kernel
def _has(states: Ints, state: int, job: int) -> bool:
    """Return whether a job is in a state's set."""
    return states[state, _SET + (job >> 6)] >> (job & 63) & 1 != 0


@inline_kernel
def _bound_after_step(
    states: Ints, state: int, job: Narrow, v: int, total: int, backward: Ints, previous_identical: Ints
) -> int:
    """Return the state's bound after a step to node v, or NONE if that step is not allowed.

    It is not if v's job is in the set already, or if a twin that must go first is not. `total` is the bound by the best
    way on from v. If that way at once repeats a job, the second best counts.
    """
    head_job, following = job[v], backward[v, NEIGHBOUR]
    if _has(states, state, head_job) or (
        previous_identical[head_job] >= 0 and not _has(states, state, previous_identical[head_job])
    ):
        return NONE
    if following >= 0 and following != job[states[state, _NODE]] and _has(states, state, following):
        return NONE if backward[v, SECOND] > REACH else total + backward[v, SECOND] - backward[v, BEST]
    return total


@inline_kernel
def _is_same(states: Ints, state: int, other: int, job: Narrow, last: int, key: int) -> bool:
    """Return whether a state ends in the job `last`, and has the same set as the row `other`, whose hash is `key`."""
    same = states[state, _HASH] == key and job[states[state, _NODE]] == last
    if same:
        for column in range(_SET, states.shape[1]):
            same &= states[state, column] == states[other, column]
    return same


@kernel
def _count_successors(guide: _Guide, states: Ints, cutoff: int, bound: int, bucket: int, counts: Ints) -> None:
    """Add the states' successors within the cutoff to the histogram `counts`, by how far each is above the bound."""
    job, first, head, onward, backward, previous_identical = guide
    for state in range(len(states)):
        so_far, u = states[state, _RELAXED], states[state, _NODE]
        for arc in range(first[u], first[u + 1]):
            if onward[arc] > REACH or so_far + onward[arc] > cutoff:
                break
            total = _bound_after_step(states, state, job, head[arc], so_far + onward[arc], backward, previous_identical)
            if total <= cutoff:
                counts[max(total - bound, 0) // bucket] += 1


# It is one piece, since a call for each successor would count references to the arrays that it is passed.
@kernel
def _extend(  # noqa: C901
    guide: _Guide, step: _Step, states: Ints, span: tuple[int, int], cutoffs: tuple[int, int], layer: _Layer, count: int
) -> tuple[int, int]:
    """Add to the layer, which has `count` states, the successors of a span of states that are within the beam's cutoff.

    `cutoffs` has the proof's cutoff and then the beam's. A successor is left out if a state with the same set and last
    job is as good in value and time, and takes the place of one that it beats. Return the layer's new count, and the
    least bound of a successor that is within the proof's cutoff but did not fit in the beam.
    """
    job, first, head, onward, backward, previous_identical = guide
    (d, weights, timing, _), position, multipliers, keys = step
    following, parents, table = layer
    start, end = span
    cutoff, beam_cutoff = cutoffs
    dropped_bound, columns = NONE, states.shape[1]
    for state in range(start, end):
        so_far, u = states[state, _RELAXED], states[state, _NODE]
        for arc in range(first[u], first[u + 1]):
            if onward[arc] > REACH or so_far + onward[arc] > min(cutoff, max(beam_cutoff, dropped_bound)):
                break
            v, head_job = head[arc], job[head[arc]]
            total = _bound_after_step(states, state, job, v, so_far + onward[arc], backward, previous_identical)
            if total > beam_cutoff or count == len(following):
                dropped_bound = min(dropped_bound, total) if total <= cutoff else dropped_bound
                continue
            value = states[state, _VALUE] + weights[position] * d[job[u], head_job]
            time = 0
            if len(timing):
                time = max(states[state, _TIME] + d[job[u], head_job], timing[EARLIEST, head_job])
                lateness = time * timing[PARTS, head_job] - timing[DUE, head_job]
                value += timing[WEIGHT, head_job] * min(max(lateness, timing[FLOOR, head_job]), timing[CAP, head_job])
                if time > timing[DEADLINE, head_job]:
                    continue
            # The new set goes into the first free row, so that it can be compared with those in the hash table.
            for column in range(_SET, columns):
                following[count, column] = states[state, column]
            following[count, _SET + (head_job >> 6)] |= 1 << (head_job & 63)
            key = states[state, _HASH] ^ keys[head_job]
            slot = (key + (keys[head_job] >> 20)) & (len(table) - 1)
            is_beaten = False
            while table[slot] >= 0:
                other = int(table[slot])
                if _is_same(following, other, count, job, head_job, key):
                    is_beaten = following[other, _VALUE] <= value and following[other, _TIME] <= time
                    if is_beaten or (value <= following[other, _VALUE] and time <= following[other, _TIME]):
                        break
                slot = (slot + 1) & (len(table) - 1)
            if is_beaten:
                continue
            if table[slot] < 0:
                table[slot] = count
                count += 1
            kept = int(table[slot])
            arc_cost = onward[arc] - backward[v, SECOND if backward[v, NEIGHBOUR] == job[u] else BEST]
            following[kept, _NODE], following[kept, _VALUE], following[kept, _TIME] = v, value, time
            parents[kept] = state
            following[kept, _RELAXED] = so_far + arc_cost - multipliers[head_job]
            following[kept, _HASH] = key
    return count, dropped_bound
