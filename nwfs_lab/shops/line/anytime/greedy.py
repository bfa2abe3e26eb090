"""Iterated greedy (Ruiz and Stützle 2007), with O(1) work for each place that a job may go."""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search import next_random
from nwfs_lab.support import Ints, Narrow, inline_kernel, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones
# Rows of `tours`, each between two nodes for the start and the end. The last is the order in which jobs are tried.
_TRIAL, _CURRENT, _BEST, _ORDER = range(4)
# Entries of `state`, after the values of the first three tours.
_TRIED, _IDLE, _RANDOM = range(3, 6)


class Tour(NamedTuple):
    jobs: Ints
    arc: Ints  # into each position
    done: Ints  # each position's completion


class _Problem(NamedTuple):
    leaving: Narrow  # [from, to]
    entering: Narrow  # [to, from]
    a: int
    b: int


class Greedy:
    """It can stop and go on between any two moves."""

    def __init__(self, objective: Objective, start: Ints, removed: int, temperature: float, seed: int) -> None:
        n, value = len(start), objective(start)
        leaving = objective.distances.astype(np.int32 if objective.distances.max() < 2**31 else np.int64)
        self.tours = np.tile(np.concatenate(([n], start, [n])), (4, 1))
        self.state = np.array([value, value, value, n, 0, seed])
        tour = Tour(self.tours[_TRIAL], *np.zeros((2, n + 2), np.int64))
        self.shared = _Problem(leaving, leaving.T.copy(), *objective.weights), tour, self.tours, self.state
        self.settings = min(removed, n), temperature

    @property
    def best(self) -> Ints:
        return self.tours[_BEST, 1:-1]

    @property
    def incumbent(self) -> int:
        return int(self.state[_BEST])

    def run(self, tries: int, iterations: int) -> int:
        """Until so many jobs have been tried, or so many iterations are complete. Returns how many of those were."""
        return _run(*self.shared, self.settings, tries, iterations)


@inline_kernel
def _draw(state: Ints, count: int) -> int:
    state[_RANDOM] = np.int64(next_random(_U(state[_RANDOM])))
    return (state[_RANDOM] >> 33 & 0x7FFFFFFF) * count >> 31


@lean_kernel
def _measure(leaving: Narrow, tour: Tour, k: int, first: int) -> None:
    jobs, arc, done = tour
    for place in range(first, k + 2):
        arc[place] = leaving[_U(jobs[place - 1]), _U(jobs[place])]
        done[place] = done[place - 1] + arc[place]


@lean_kernel
def _cheapest(to_job: Narrow, from_job: Narrow, base: int, b: int, tour: Tour, first: int, end: int) -> tuple[int, int]:
    """The least that a job adds before one of these positions, and the first such. A weight is base - b × position."""
    jobs, arc, done = tour
    cheapest, place = 2**62, 0
    for position in range(_U(first), _U(end)):
        before = position - _U(1)
        into = to_job[_U(jobs[before])]
        added = (base - b * np.int64(position)) * (into + from_job[_U(jobs[position])] - arc[position]) + b * (
            done[before] + into
        )
        if added < cheapest:
            cheapest, place = added, int(np.int64(position))
    return cheapest, place


@lean_kernel
def _remove(leaving: Narrow, tour: Tour, k: int, position: int) -> None:
    jobs, arc, done = tour
    bridge = leaving[jobs[position - 1], jobs[position + 1]]
    saved, arc[position + 1] = arc[position] + arc[position + 1] - bridge, bridge
    for place in range(position, k + 1):
        jobs[place], arc[place], done[place] = jobs[place + 1], arc[place + 1], done[place + 1] - saved


@lean_kernel
def _insert(leaving: Narrow, tour: Tour, k: int, position: int, job: int) -> None:
    jobs, arc, done = tour
    into, out = leaving[jobs[position - 1], job], leaving[job, jobs[position]]
    delay, arc[position] = into + out - arc[position], out
    for place in range(k + 1, position - 1, -1):
        jobs[place + 1], arc[place + 1], done[place + 1] = jobs[place], arc[place], done[place] + delay
    jobs[position], arc[position], done[position] = job, into, done[position - 1] + into


@lean_kernel
def _reinsert(leaving: Narrow, entering: Narrow, a: int, b: int, tour: Tour, job: int) -> int:
    """Move a job to its best place if that is strictly better. Returns the change."""
    jobs, arc, done = tour
    n, origin = len(jobs) - 2, 1
    while jobs[origin] != job:
        origin += 1
    saved = arc[origin] + arc[origin + 1] - leaving[jobs[origin - 1], jobs[origin + 1]]
    present = (a + b * (n - origin)) * saved + b * done[origin]
    earlier, place = _cheapest(entering[job], leaving[job], a + b * n, b, tour, 1, origin)
    later, behind = _cheapest(entering[job], leaving[job], a + b * (n + 1), b, tour, origin + 2, n + 2)
    if behind and later - b * saved < earlier:
        earlier, place = later - b * saved, behind - 1
    if earlier >= present:
        return 0
    _remove(leaving, tour, n, origin)
    _insert(leaving, tour, n - 1, place, job)
    return earlier - present


@lean_kernel
def _reconstruct(
    leaving: Narrow, entering: Narrow, a: int, b: int, tour: Tour, out: Ints, state: Ints, count: int
) -> int:
    """Take jobs out at random, and put each back at its best place. Returns the value."""
    n = len(tour.jobs) - 2
    for index in range(count):
        position = 1 + _draw(state, n - index)
        out[index + 1] = tour.jobs[position]
        _remove(leaving, tour, n - index, position)
    for k in range(n - count, n):
        job = out[k - n + count + 1]
        _insert(leaving, tour, k, _cheapest(entering[job], leaving[job], a + b * (k + 1), b, tour, 1, k + 2)[1], job)
    total = 0
    for place in range(1, n + 1):
        total += tour.done[place]
    return a * tour.done[n] + b * total


@inline_kernel
def _copy(tours: Ints, state: Ints, source: int, target: int) -> None:
    state[target] = state[source]
    for place in range(tours.shape[1]):
        tours[target, place] = tours[source, place]


@lean_kernel
def _run(
    problem: _Problem, tour: Tour, tours: Ints, state: Ints, settings: tuple[int, float], tries: int, iterations: int
) -> int:
    (leaving, entering, a, b), (removed, temperature) = problem, settings
    n, order, complete = tours.shape[1] - 2, tours[_ORDER], 0
    _measure(leaving, tour, n, 1)
    for _ in range(tries):
        if state[_TRIED] == n:  # a new pass of the local search, in a new order
            state[_TRIED] = state[_IDLE] = 0
            for place in range(1, n + 1):
                other = 1 + _draw(state, place)
                order[place] = order[other]
                order[other] = tour.jobs[place]
        state[_TRIED] += 1
        change = _reinsert(leaving, entering, a, b, tour, order[state[_TRIED]])
        state[_TRIAL] += change
        state[_IDLE] += change == 0
        if state[_IDLE] < n:
            continue
        worse = state[_TRIAL] - state[_CURRENT]
        if worse <= 0 or worse < -temperature * np.log((_draw(state, 2**30) + 0.5) / 2**30):
            _copy(tours, state, _TRIAL, _CURRENT)
            if state[_TRIAL] < state[_BEST]:
                _copy(tours, state, _TRIAL, _BEST)
        else:
            _copy(tours, state, _CURRENT, _TRIAL)
            _measure(leaving, tour, n, 1)
        state[_TRIAL], state[_IDLE] = _reconstruct(leaving, entering, a, b, tour, order, state, removed), 0
        complete += 1
        if complete == iterations:
            break
    if state[_TRIAL] < state[_BEST]:
        _copy(tours, state, _TRIAL, _BEST)
    return complete
