"""Iterated greedy (Ruiz and Stützle 2007) on a line, with O(1) work for each place that a job may go.

An iteration reinserts jobs in random order until none improves, accepts or refuses the result, and then removes a few
jobs and puts them back. A value is a × makespan + b × total completion time. `leaving[u, v]` is the time from job u's
completion to that of its successor v, and `entering` is its transpose. A tour has k jobs at positions 1 to k, with node
n for the start and the end on either side. The kernels change it in place.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search import next_random
from nwfs_lab.support import Ints, Narrow, inline_kernel, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones
# Rows of `tours`, each between two nodes for the start and the end. The last is the order in which jobs are tried.
_TRIAL, _CURRENT, _BEST, _ORDER = range(4)
# Entries of `state`, after the values of the first three tours: the jobs that this pass of the local search has tried,
# how many of those stayed where they were, and the random number.
_TRIED, _IDLE, _RANDOM = range(3, 6)


class Tour(NamedTuple):
    """The sequence that is being changed, with its times. All three arrays are by position."""

    jobs: Ints
    arc: Ints  # the distance into each position
    done: Ints  # each position's completion


class _Problem(NamedTuple):
    """The distances both ways, and the weights of the makespan and the total completion time."""

    leaving: Narrow  # [from, to]
    entering: Narrow  # [to, from]
    a: int
    b: int


class Greedy:
    """One run of iterated greedy, which can stop and go on between any two moves.

    Each iteration takes out `removed` jobs, and accepts a result that is worse by Δ with the chance exp(-Δ /
    `temperature`).
    """

    def __init__(self, objective: Objective, start: Ints, removed: int, temperature: float, seed: int) -> None:
        n, value = len(start), objective(start)
        leaving = objective.distances.astype(np.int32 if objective.distances.max() < 2**31 else np.int64)
        self.tours = np.tile(np.concatenate(([n], start, [n])), (4, 1))
        self.state = np.array([value, value, value, n, 0, seed])
        self.tour = Tour(self.tours[_TRIAL], *np.zeros((2, n + 2), np.int64))
        self.problem = _Problem(leaving, leaving.T.copy(), *objective.weights)
        self.settings = (min(removed, n), temperature)

    @property
    def best(self) -> Ints:
        """The best sequence so far, as a view that later runs change."""
        return self.tours[_BEST, 1:-1]

    @property
    def incumbent(self) -> int:
        """The value of the best sequence so far."""
        return int(self.state[_BEST])

    def run(self, tries: int, iterations: int) -> int:
        """Go on until so many jobs have been tried or so many iterations have ended, and return how many have ended."""
        return _run(self.problem, self.tour, self.tours, self.state, self.settings, tries, iterations)


@inline_kernel
def _draw(state: Ints, count: int) -> int:
    """Return a random whole number below `count`, and advance the generator in `state`."""
    state[_RANDOM] = np.int64(next_random(_U(state[_RANDOM])))
    return (state[_RANDOM] >> 33 & 0x7FFFFFFF) * count >> 31


@lean_kernel
def _measure(leaving: Narrow, tour: Tour, k: int, first: int) -> None:
    """Work out the arcs and completions of a tour of k jobs, from position `first` on."""
    jobs, arc, done = tour
    for place in range(first, k + 2):
        arc[place] = leaving[_U(jobs[place - 1]), _U(jobs[place])]
        done[place] = done[place - 1] + arc[place]


@lean_kernel
def _cheapest(to_job: Narrow, from_job: Narrow, base: int, b: int, tour: Tour, first: int, end: int) -> tuple[int, int]:
    """Return the least that a job adds just before a position in [first, end), and the first position that gives it.

    `to_job` and `from_job` are its distances from and to each node. A delay to the jobs from position p on has the
    weight base - b p. With no positions to try, it returns a huge cost and position 0.
    """
    jobs, arc, done = tour
    cheapest, place = 2**62, 0
    for position in range(_U(first), _U(end)):
        before = position - _U(1)
        into = to_job[_U(jobs[before])]
        weight = base - b * np.int64(position)
        delay = into + from_job[_U(jobs[position])] - arc[position]
        added = weight * delay + b * (done[before] + into)
        if added < cheapest:
            cheapest, place = added, int(np.int64(position))
    return cheapest, place


@lean_kernel
def _remove(leaving: Narrow, tour: Tour, k: int, position: int) -> None:
    """Take the job at a position out of a tour of k jobs, and update the arcs and completions."""
    jobs, arc, done = tour
    bridge = leaving[jobs[position - 1], jobs[position + 1]]
    saved = arc[position] + arc[position + 1] - bridge
    arc[position + 1] = bridge
    for place in range(position, k + 1):
        jobs[place], arc[place], done[place] = jobs[place + 1], arc[place + 1], done[place + 1] - saved


@lean_kernel
def _insert(leaving: Narrow, tour: Tour, k: int, position: int, job: int) -> None:
    """Put a job into a tour of k jobs at a position, and update the arcs and completions."""
    jobs, arc, done = tour
    into, out = leaving[jobs[position - 1], job], leaving[job, jobs[position]]
    delay = into + out - arc[position]
    arc[position] = out
    for place in range(k + 1, position - 1, -1):
        jobs[place + 1], arc[place + 1], done[place + 1] = jobs[place], arc[place], done[place] + delay
    jobs[position], arc[position], done[position] = job, into, done[position - 1] + into


@lean_kernel
def _reinsert(leaving: Narrow, entering: Narrow, a: int, b: int, tour: Tour, job: int) -> int:
    """Move a job to its best place in a tour of all jobs if that is strictly better, and return the change in value."""
    jobs, arc, done = tour
    n, origin = len(jobs) - 2, 1
    while jobs[origin] != job:
        origin += 1
    saved = arc[origin] + arc[origin + 1] - leaving[jobs[origin - 1], jobs[origin + 1]]
    present = (a + b * (n - origin)) * saved + b * done[origin]  # what the job adds where it is
    # The earlier places are tried, and then the later ones, whose completions will fall by what its removal saves.
    cheapest, place = _cheapest(entering[job], leaving[job], a + b * n, b, tour, 1, origin)
    later, behind = _cheapest(entering[job], leaving[job], a + b * (n + 1), b, tour, origin + 2, n + 2)
    if behind and later - b * saved < cheapest:
        cheapest, place = later - b * saved, behind - 1
    if cheapest >= present:
        return 0
    _remove(leaving, tour, n, origin)
    _insert(leaving, tour, n - 1, place, job)
    return cheapest - present


@lean_kernel
def _reconstruct(
    leaving: Narrow, entering: Narrow, a: int, b: int, tour: Tour, out: Ints, state: Ints, count: int
) -> int:
    """Take `count` jobs out at random, put each back at its best place, and return the tour's new value.

    The jobs are noted in `out` meanwhile, from its entry 1 on.
    """
    n = len(tour.jobs) - 2
    for index in range(count):
        position = 1 + _draw(state, n - index)
        out[index + 1] = tour.jobs[position]
        _remove(leaving, tour, n - index, position)
    for k in range(n - count, n):
        job = out[k - n + count + 1]
        _, best_place = _cheapest(entering[job], leaving[job], a + b * (k + 1), b, tour, 1, k + 2)
        _insert(leaving, tour, k, best_place, job)
    total = 0
    for place in range(1, n + 1):
        total += tour.done[place]
    return a * tour.done[n] + b * total


@inline_kernel
def _copy(tours: Ints, state: Ints, source: int, target: int) -> None:
    """Copy one row of `tours` over another, and likewise its value in `state`."""
    state[target] = state[source]
    for place in range(tours.shape[1]):
        tours[target, place] = tours[source, place]


@lean_kernel
def _run(
    problem: _Problem, tour: Tour, tours: Ints, state: Ints, settings: tuple[int, float], tries: int, iterations: int
) -> int:
    """Go on until `tries` jobs have been tried or `iterations` have ended, and return how many have ended.

    `tour` is the row _TRIAL of `tours`. Those and `state` hold all that the next call needs to go on.
    """
    leaving, entering, a, b = problem
    removed, temperature = settings
    n = tours.shape[1] - 2
    order = tours[_ORDER]
    complete = 0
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
        # A whole pass has moved no job, so the trial is a local optimum.
        worse = state[_TRIAL] - state[_CURRENT]
        if worse <= 0 or worse < -temperature * np.log((_draw(state, 2**30) + 0.5) / 2**30):
            _copy(tours, state, _TRIAL, _CURRENT)
            if state[_TRIAL] < state[_BEST]:
                _copy(tours, state, _TRIAL, _BEST)
        else:
            _copy(tours, state, _CURRENT, _TRIAL)
            _measure(leaving, tour, n, 1)
        state[_TRIAL] = _reconstruct(leaving, entering, a, b, tour, order, state, removed)
        state[_IDLE] = 0
        complete += 1
        if complete == iterations:
            break
    if state[_TRIAL] < state[_BEST]:
        _copy(tours, state, _TRIAL, _BEST)
    return complete
