"""Annealing for shops with parallel machines, by swaps and reinsertions.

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
    a: int
    b: int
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
    """The best sequence found. It stops early at the bound."""
    instance, (a, b) = objective.instance, objective.weights
    n, decoder = instance.n_jobs, cast("Stages", instance.shop).decoder
    firsts = [by_total_time(instance)]
    if budget.remaining > 1e-8 * n * n * instance.n_machines:
        firsts.append(isa_of(instance))
    best = min(firsts if start is None else [start, *firsts], key=objective).copy()
    progress(best)
    jobs, trail, incumbent = best.copy(), new_trail(decoder), objective(best)
    retrace(decoder, trail, jobs, 0)
    # The scale, whatever the unit: the slowest stage's cycle time, and more where more stages can be in the way.
    cycle = float((instance.ticks.mean(axis=0) / np.minimum(instance.capacities, n)).max())
    scale, middle = cycle * (instance.n_machines / 5) ** 0.5, b * n / 2
    heat = scale * (_MAKESPAN_HEAT * a + middle * (np.arange(n, 0, -1) / (n / 2)) ** _HEAT_EXPONENT)
    margin, began = scale * (_MAKESPAN_MARGIN * a + _TCT_MARGIN * middle) / (a + middle), budget.used
    while n > 1 and incumbent > bound and budget.step():
        # With few jobs, a guess saves nothing, and one slow cooling is worth less than many from a melt.
        share = rng.uniform(-1.5, 1) if n <= _FEW_JOBS else (budget.used - began) / (1 - began)
        level, seed = _HOT * (_COLD / _HOT) ** share, int(rng.integers(2**62))
        acceptance = _Acceptance(a, b, heat * level, np.inf if n <= _FEW_JOBS else margin)
        found = _walk(decoder, trail, acceptance, jobs, best, incumbent, seed)
        if found < incumbent:
            incumbent = found
            progress(best)
    return best


@inline_kernel
def _lag(state: Ints, states: Ints, position: int) -> float:
    """How far a state is behind the trail's, on average."""
    row, lag = _U(position), 0
    ours, theirs = state[0], states[row, 0]
    for entry in range(len(state)):
        lag += max(state[entry], ours) - max(states[row, entry], theirs)
    return lag / len(state)


@inline_kernel
def _guess(decoder: StageDecoder, trail: Trail, jobs: Ints, first: int, taken: int, job: int) -> tuple[float, float]:
    """With `job`, unless it is -1, in the place of so many jobs: the lag, and the change in total completion time."""
    states, total, _, _, state = trail
    load(states, first, state)
    end, completion_sum = min(first + taken + _LOOK, len(jobs)), 0
    for position in range(first + taken - (job >= 0), end):
        completion_sum += place_job(
            decoder.heads, decoder.first, state, jobs[_U(position)] if position >= first + taken else job, 0
        )
    lag = _lag(state, states, end)
    return lag, completion_sum - total[end] + total[first] + lag * (len(jobs) - end)


@inline_kernel
def _change(
    decoder: StageDecoder, trail: Trail, acceptance: _Acceptance, jobs: Ints, first: int, same: int, tolerance: float
) -> tuple[float, int]:
    """Of the value, or infinity if it looks set to exceed `tolerance`; and how many jobs it took to tell."""
    (states, total, latest, ahead, state), (a, b, _, margin) = trail, acceptance
    n, completion_sum, last, position, change = len(jobs), total[first], latest[first], first, np.inf
    load(states, first, state)
    while True:
        if position == n or (position >= same and is_shifted(state, states, position)):
            shift = state[0] - states[position, 0]
            change = a * (max(last, ahead[position] + shift) - latest[n]) + b * (
                completion_sum - total[position] + shift * (n - position)
            )
            break
        if (
            position > same
            and (a + b * (n - position)) * (_lag(state, states, position) - margin)
            + b * (completion_sum - total[position])
            > tolerance
        ):
            break
        done = place_job(decoder.heads, decoder.first, state, jobs[_U(position)], 0)
        completion_sum, last, position = completion_sum + done, max(last, done), position + 1
    return change, position - first


@lean_kernel
def _walk(
    decoder: StageDecoder, trail: Trail, acceptance: _Acceptance, jobs: Ints, best: Ints, incumbent: int, seed: int
) -> int:
    """One iteration, in place. Returns the value of `best`."""
    a, b, heat, margin = acceptance
    n, random, work = len(jobs), _U(seed), _WORK // len(decoder.first)
    while work > 0:
        random = next_random(random)
        bits = int(np.int64(random >> _U(8)))
        i, share = (bits >> 40) * n >> 16, (bits >> 26 & 16383) / 16384
        j = i + (1 + int(share**_NEARNESS * (n - 1))) * (1 if bits >> 25 & 1 else -1)
        work -= 1
        if not 0 <= j < n:
            continue
        is_swap, first, second = bits >> 17 & 1 == 1, min(i, j), max(i, j)
        tolerance = -heat[(i + j) // 2] * np.log(((bits >> 3 & 16383) + 0.5) / 16384)
        if second - first > _LOOK + 1:
            lag, later = _guess(decoder, trail, jobs, i, 1, jobs[j] if is_swap else -1)
            other, more = _guess(decoder, trail, jobs, j + (j > i and not is_swap), int(is_swap), jobs[i])
            later += more + (0 if is_swap else lag if i < j else -other)
            work -= 2 * _LOOK + 2
            if a * (lag + other) + b * later - margin * (a + b * (n - first)) > tolerance:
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
