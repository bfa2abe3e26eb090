"""Annealing of a * makespan + b * total completion time with parallel machines, by swaps and reinsertions.

To decode a sequence is to place its jobs in turn. A state is when each machine comes free, and the trail keeps the
state before each position of the present sequence. A changed sequence lags by how much later its machines come free.

Most moves are bad, and that shows within a few jobs of each place that they change. Only the rest are decoded until
their value is known, so a move costs about the same at any size.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from nwfs_lab.problem import Budget, Objective, isa_of
from nwfs_lab.search import by_total_time, load, move, next_random
from nwfs_lab.shops.parallel.decoding import StageDecoder, place_job
from nwfs_lab.shops.parallel.trail import Trail, is_shifted, new_trail, retrace
from nwfs_lab.support import Floats, Ints, inline_kernel, lean_kernel

if TYPE_CHECKING:
    from nwfs_lab.shops.parallel.shop import Stages

_U = np.uint64  # an unsigned index spares numba's test for negative ones
_WORK = 100_000  # stages of jobs in an iteration
# From trials on 50 to 200 jobs. The makespan shows later and more roughly, so it needs more heat and more margin.
_HOT, _COLD, _MAKESPAN_HEAT, _HEAT_EXPONENT = 0.18, 0.04, 1.8, 0.4
_MAKESPAN_MARGIN, _TCT_MARGIN = 0.4, 0.1
_FEW_JOBS = 12
_LOOK = 3  # jobs after a change, for a first guess
_NEARNESS = 2.5  # the power that makes short moves more frequent than long ones


class _Acceptance(NamedTuple):
    """What decides whether a move is accepted in one iteration."""

    a: int  # the weight of the makespan
    b: int  # that of the total completion time
    heat: Floats  # the temperature, by position
    margin: float  # how much of a lag a move may yet make up


def anneal_decoded(
    objective: Objective,
    rng: np.random.Generator,
    budget: Budget,
    progress: Callable[[Ints], None],
    start: Ints | None,
    bound: int,
) -> Ints:
    """Anneal until the budget is spent or the lower bound is met, and return the best sequence.

    It begins from the best of `start`, if that is given, and one or two quick rules.
    """
    instance = objective.instance
    a, b = objective.weights
    n = instance.n_jobs
    decoder = cast("Stages", instance.shop).decoder
    firsts = [] if start is None else [start]
    firsts.append(by_total_time(instance))
    if budget.remaining > 1e-8 * n * n * instance.n_machines:
        firsts.append(isa_of(instance))
    best = min(firsts, key=objective).copy()
    progress(best)
    incumbent = objective(best)
    jobs = best.copy()
    trail = new_trail(decoder)
    retrace(decoder, trail, jobs, 0)
    # The scale, whatever the unit: the slowest stage's cycle time, and more where more stages can be in the way.
    cycle = float((instance.ticks.mean(axis=0) / np.minimum(instance.capacities, n)).max())
    scale = cycle * (instance.n_machines / 5) ** 0.5
    middle = b * n / 2  # what a delay halfway along the sequence adds through the total completion time
    heat = scale * (_MAKESPAN_HEAT * a + middle * (np.arange(n, 0, -1) / (n / 2)) ** _HEAT_EXPONENT)
    margin = scale * (_MAKESPAN_MARGIN * a + _TCT_MARGIN * middle) / (a + middle)
    began = budget.used
    while n > 1 and incumbent > bound and budget.step():
        # With few jobs, a guess saves nothing, and one slow cooling is worth less than many from a melt.
        share = rng.uniform(-1.5, 1) if n <= _FEW_JOBS else (budget.used - began) / (1 - began)
        level = _HOT * (_COLD / _HOT) ** share
        seed = int(rng.integers(2**62))
        acceptance = _Acceptance(a, b, heat * level, np.inf if n <= _FEW_JOBS else margin)
        found = _walk(decoder, trail, acceptance, jobs, best, incumbent, seed)
        if found < incumbent:
            incumbent = found
            progress(best)
    return best


@inline_kernel
def _lag(state: Ints, states: Ints, position: int) -> float:
    """Return how much later the machines come free in a state than in the trail's at that position, on average.

    No job starts before a state's first entry, so no machine counts as free before then.
    """
    row, lag = _U(position), 0
    ours, theirs = state[0], states[row, 0]
    for entry in range(len(state)):
        lag += max(state[entry], ours) - max(states[row, entry], theirs)
    return lag / len(state)


@inline_kernel
def _guess(decoder: StageDecoder, trail: Trail, jobs: Ints, first: int, taken: int, job: int) -> tuple[float, float]:
    """Estimate what happens if `taken` jobs, from position `first` on, give way to `job`, or to none if that is -1.

    Return the lag a few jobs later, and the change in total completion time if all the rest lag as much.
    """
    states, total, _, _, state = trail
    load(states, first, state)
    after = first + taken
    begin = after - (job >= 0)  # one more round of the loop places `job`
    end = min(after + _LOOK, len(jobs))
    completion_sum = 0
    for position in range(begin, end):
        placed = jobs[_U(position)] if position >= after else job
        completion_sum += place_job(decoder.heads, decoder.first, state, placed, 0)
    lag = _lag(state, states, end)
    return lag, completion_sum - total[end] + total[first] + lag * (len(jobs) - end)


@inline_kernel
def _change(
    decoder: StageDecoder, trail: Trail, acceptance: _Acceptance, jobs: Ints, first: int, same: int, tolerance: float
) -> tuple[float, int]:
    """Return how much worse the jobs are than the trail's sequence, and how many jobs were placed to tell.

    The two differ only from position `first` to before `same`. The change is infinite if it looks set to exceed
    `tolerance`.
    """
    states, total, latest, ahead, state = trail
    a, b, _, margin = acceptance
    n = len(jobs)
    completion_sum, last = total[first], latest[first]
    position = first
    change = np.inf
    load(states, first, state)
    while True:
        if position == n or (position >= same and is_shifted(state, states, position)):
            shift = state[0] - states[position, 0]
            makespan_change = max(last, ahead[position] + shift) - latest[n]
            tct_change = completion_sum - total[position] + shift * (n - position)
            change = a * makespan_change + b * tct_change
            break
        if position > same:
            lasting_lag = _lag(state, states, position) - margin
            if (a + b * (n - position)) * lasting_lag + b * (completion_sum - total[position]) > tolerance:
                break
        done = place_job(decoder.heads, decoder.first, state, jobs[_U(position)], 0)
        completion_sum += done
        last = max(last, done)
        position += 1
    return change, position - first


@lean_kernel
def _walk(
    decoder: StageDecoder, trail: Trail, acceptance: _Acceptance, jobs: Ints, best: Ints, incumbent: int, seed: int
) -> int:
    """Make one iteration of random swaps and reinsertions on the jobs and their trail, in place.

    `best`, whose value is `incumbent`, is overwritten by any better sequence. Return its value.
    """
    a, b, heat, margin = acceptance
    n, random = len(jobs), _U(seed)
    work = _WORK // len(decoder.first)
    while work > 0:
        random = next_random(random)
        bits = int(np.int64(random >> _U(8)))
        i = (bits >> 40) * n >> 16
        share = (bits >> 26 & 16383) / 16384
        distance = 1 + int(share**_NEARNESS * (n - 1))
        j = i + distance * (1 if bits >> 25 & 1 else -1)
        work -= 1
        if not 0 <= j < n:
            continue
        is_swap = (bits >> 17 & 1) == 1  # Otherwise the job at i moves to j.
        first, second = min(i, j), max(i, j)
        tolerance = -heat[(i + j) // 2] * np.log(((bits >> 3 & 16383) + 0.5) / 16384)
        if second - first > _LOOK + 1:  # The two places are so far apart that each can be guessed alone.
            lag_at_i, tct_at_i = _guess(decoder, trail, jobs, i, 1, jobs[j] if is_swap else -1)
            place = j + (j > i and not is_swap)  # A job that moves later goes in behind j. This spares a branch.
            lag_at_j, tct_at_j = _guess(decoder, trail, jobs, place, int(is_swap), jobs[i])
            if is_swap:
                own_lag = 0.0
            elif i < j:  # The moved job shares the lag of its removal.
                own_lag = lag_at_i
            else:  # It escapes the lag of its insertion.
                own_lag = -lag_at_j
            tct_change = tct_at_i + (tct_at_j + own_lag)
            work -= 2 * _LOOK + 2
            if a * (lag_at_i + lag_at_j) + b * tct_change - margin * (a + b * (n - first)) > tolerance:
                continue
        if is_swap:
            jobs[i], jobs[j] = jobs[j], jobs[i]
        else:
            move(jobs, i, j)
        change, spent = _change(decoder, trail, acceptance, jobs, first, second + 1, tolerance)
        work -= spent
        if change <= tolerance:
            retrace(decoder, trail, jobs, first)
            work -= n - first
            if a * trail.latest[n] + b * trail.total[n] < incumbent:
                incumbent = a * trail.latest[n] + b * trail.total[n]
                for position in range(n):
                    best[position] = jobs[position]
        elif is_swap:
            jobs[i], jobs[j] = jobs[j], jobs[i]
        else:
            move(jobs, j, i)
    return incumbent
