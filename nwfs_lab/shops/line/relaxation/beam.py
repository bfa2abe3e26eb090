"""Beam search: dynamic programming over (set of jobs, last job) on the arcs that are left, pruned by backward labels.

A layer that is wider than the beam keeps only its best states. The result is then a good sequence, and the least bound
among the states that were dropped. If none was, it is a proof. Where time matters, a set and a last job keep
every state that no other beats on both time and cost.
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
from nwfs_lab.shops.line.relaxation.graph import Graph, Sparse
from nwfs_lab.support import Ints, Narrow, inline_kernel, kernel

_BUCKETS = 2048
# A state's columns; the set takes the rest. Its value is true. Its relaxed cost is the graph's, with the multipliers of
# the jobs that are still to come.
_NODE, _VALUE, _TIME, _RELAXED, _HASH, _SET = range(6)
_WORK = 50_000  # states between two looks at the clock


class BeamResult(NamedTuple):
    sequence: Ints | None  # the best that was found
    dropped_bound: int  # no sequence within the cutoff costs less than both; NONE if no state was dropped


class _Guide(NamedTuple):
    """The graph as a state sees it. A node's arcs are in order of the cost of the best way to the end through them."""

    job: Narrow
    first: Ints  # by tail
    head: Narrow
    onward: Ints  # that cost
    backward: Ints
    previous_identical: Ints


class _Step(NamedTuple):
    """What it adds to a state to put a job in one position."""

    rules: Rules
    position: int
    multipliers: Ints
    keys: Ints  # for the hash of a set


class _Layer(NamedTuple):
    states: Ints
    parents: Narrow
    table: Narrow  # a hash table of the states


def bytes_a_state(n: int) -> int:
    return 6 * n + 16 * (_SET + n // 64 + 1) + 32


def beam_search(
    costs: Scale, paths: Sparse, multipliers: Ints, bound: int, cutoff: int, width: int, stop: Callable[[], bool]
) -> BeamResult | None:
    """Look for the best sequence that costs up to the cutoff. None if `stop()` came true."""
    n, graph, backward = costs.n, paths.graph, paths.backward(multipliers)
    outgoing = np.zeros(len(graph.job) + 2, np.int64), np.empty(graph.arcs, np.int32), np.empty(graph.arcs, np.int64)
    _list_outgoing(graph, backward, *outgoing)
    guide = _Guide(graph.job, *outgoing, backward, identical_jobs(costs.rules))
    keys = np.random.default_rng(0).integers(2**62, size=n)
    states = np.zeros((1, _SET + n // 64 + 1), np.int64)
    states[0, _RELAXED] = multipliers.sum()
    dropped_bound = NONE
    history: list[tuple[Narrow, Narrow]] = []
    for k in range(n):
        if (beam := _fit_beam(guide, states, bound, cutoff, width, stop)) is None:
            return None
        beam_cutoff, room = beam
        table = np.full(1 << (2 * room).bit_length(), -1, np.int32)
        layer = _Layer(np.empty((room, states.shape[1]), np.int64), np.empty(room, np.int32), table)
        step, count = _Step(costs.rules, k, multipliers, keys), 0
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
    state, sequence = int(values.argmin()), np.empty(n, np.int64)
    for k, (parents, jobs) in reversed(list(enumerate(history))):
        sequence[k], state = jobs[state], parents[state]
    return BeamResult(sequence, dropped_bound)


def _fit_beam(
    guide: _Guide, states: Ints, bound: int, cutoff: int, width: int, stop: Callable[[], bool]
) -> tuple[int, int] | None:
    """The cutoff that about `width` successors of these states stay within, and how many to make room for."""
    bucket, step = max(cutoff - bound, 0) // _BUCKETS + 1, min(_WORK, 100 + width // 16)
    counts, beam_cutoff = np.zeros(_BUCKETS, np.int64), cutoff
    for start in range(0, len(states), step):
        if stop():
            return None
        _count(guide, states[start : start + step], beam_cutoff, bound, bucket, counts)
        # Some of the candidates are one state, reached in several ways.
        taken = int(np.searchsorted(counts.cumsum(), 1.3 * width))
        beam_cutoff = cutoff if taken == _BUCKETS else min(cutoff, bound + (taken + 1) * bucket - 1)
    return beam_cutoff, min(int(counts[: taken + 1].sum()), 3 * width // 2 + 1)


def identical_jobs(rules: Rules) -> Ints:
    """For each job, the last one before it that is the same in all ways, or -1. Those may as well keep their order."""
    last: dict[bytes, int] = {}
    previous_identical = np.empty(len(rules.weights), np.int64)
    for job in range(len(previous_identical)):
        facts = rules.distances[job].tobytes() + rules.distances[:, job].tobytes() + rules.timing[:, job].tobytes()
        previous_identical[job], last[facts] = last.get(facts, -1), job
    return previous_identical


@kernel
def _list_outgoing(graph: Graph, backward: Ints, first: Ints, head: Narrow, onward: Ints) -> None:
    _, job, _, entering, tail, cost, _ = graph
    for u in tail:
        first[u + 2] += 1
    for u in range(2, len(first)):
        first[u] += first[u - 1]
    begins = first[1:].copy()
    for v in range(1, len(job)):
        for arc in range(entering[v], entering[v + 1]):
            u = tail[arc]
            total, place = backward[v, 1 if backward[v, 2] == job[u] else 0] + cost[arc], first[u + 1]
            first[u + 1] += 1
            while place > begins[u] and onward[place - 1] > total:
                head[place], onward[place] = head[place - 1], onward[place - 1]
                place -= 1
            head[place], onward[place] = v, total


@inline_kernel
def _has(states: Ints, state: int, job: int) -> bool:
    return states[state, _SET + (job >> 6)] >> (job & 63) & 1 != 0


@inline_kernel
def _through(
    states: Ints, state: int, job: Narrow, v: int, total: int, backward: Ints, previous_identical: Ints
) -> int:
    """The bound after a step to node v. If the best way on from there repeats a job, the second best counts."""
    head_job, following = job[v], backward[v, 2]
    if _has(states, state, head_job) or (
        previous_identical[head_job] >= 0 and not _has(states, state, previous_identical[head_job])
    ):
        return NONE
    if following >= 0 and following != job[states[state, _NODE]] and _has(states, state, following):
        return NONE if backward[v, 1] > REACH else total + backward[v, 1] - backward[v, 0]
    return total


@inline_kernel
def _is_same(states: Ints, state: int, other: int, job: Narrow, last: int, key: int) -> bool:
    same = states[state, _HASH] == key and job[states[state, _NODE]] == last
    if same:
        for column in range(_SET, states.shape[1]):
            same &= states[state, column] == states[other, column]
    return same


@kernel
def _count(guide: _Guide, states: Ints, cutoff: int, bound: int, bucket: int, counts: Ints) -> None:
    job, first, head, onward, backward, previous_identical = guide
    for state in range(len(states)):
        so_far, u = states[state, _RELAXED], states[state, _NODE]
        for arc in range(first[u], first[u + 1]):
            if onward[arc] > REACH or so_far + onward[arc] > cutoff:
                break
            total = _through(states, state, job, head[arc], so_far + onward[arc], backward, previous_identical)
            if total <= cutoff:
                counts[max(total - bound, 0) // bucket] += 1


@kernel
def _extend(
    guide: _Guide, step: _Step, states: Ints, span: tuple[int, int], cutoffs: tuple[int, int], layer: _Layer, count: int
) -> tuple[int, int]:
    """Add the successors that are within the beam's cutoff. Returns their new count, and the least bound left out."""
    job, first, head, onward, backward, previous_identical = guide
    ((d, weights, timing, _), position, multipliers, keys), (following, parents, table) = step, layer
    (start, end), (cutoff, beam_cutoff) = span, cutoffs
    dropped_bound, columns = NONE, states.shape[1]
    for state in range(start, end):
        so_far, u = states[state, _RELAXED], states[state, _NODE]
        for arc in range(first[u], first[u + 1]):
            if onward[arc] > REACH or so_far + onward[arc] > min(cutoff, max(beam_cutoff, dropped_bound)):
                break
            v, head_job = head[arc], job[head[arc]]
            total = _through(states, state, job, v, so_far + onward[arc], backward, previous_identical)
            if total > beam_cutoff or count == len(following):
                dropped_bound = min(dropped_bound, total) if total <= cutoff else dropped_bound
                continue
            value, time = states[state, _VALUE] + weights[position] * d[job[u], head_job], 0
            if len(timing):
                time = max(states[state, _TIME] + d[job[u], head_job], timing[EARLIEST, head_job])
                lateness = time * timing[PARTS, head_job] - timing[DUE, head_job]
                value += timing[WEIGHT, head_job] * min(max(lateness, timing[FLOOR, head_job]), timing[CAP, head_job])
                if time > timing[DEADLINE, head_job]:
                    continue
            for column in range(_SET, columns):
                following[count, column] = states[state, column]
            following[count, _SET + (head_job >> 6)] |= 1 << (head_job & 63)
            key = states[state, _HASH] ^ keys[head_job]
            slot, is_beaten = (key + (keys[head_job] >> 20)) & (len(table) - 1), False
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
                table[slot], count = count, count + 1
            kept, arc_cost = int(table[slot]), onward[arc] - backward[v, 1 if backward[v, 2] == job[u] else 0]
            following[kept, _NODE], following[kept, _VALUE], following[kept, _TIME], parents[kept] = (
                v,
                value,
                time,
                state,
            )
            following[kept, _RELAXED], following[kept, _HASH] = so_far + arc_cost - multipliers[head_job], key
    return count, dropped_bound
