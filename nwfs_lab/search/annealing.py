"""Simulated annealing where each value takes a decoding or a call of a user's function, by swaps and moves of blocks.
Where jobs have choices, the moves change those too.

The temperature is steered so that the share of worse moves that are accepted falls as the budget is spent.
"""

import math
from typing import Any

import numpy as np

from nwfs_lab.problem import TARDY, Budget, Objective, Report, mean_ticks
from nwfs_lab.search.cooling import steered
from nwfs_lab.search.entries import choice_of, entries_of, plan_of, with_choice
from nwfs_lab.search.plain_moves import PlainMoves
from nwfs_lab.search.primitives import next_random
from nwfs_lab.search.timing import Prefixes, Timing, is_compiled, new_prefixes, retime, timing_of, value_within
from nwfs_lab.support import Ints, lean_kernel

_U = np.uint64
_FIRST_SHARE, _LAST_SHARE = 0.04, 0.001  # of the worse moves, that are accepted
_CALLED_SHARE = 0.5  # of those, since a user's function allows too few moves to melt a sequence
_WORK = 40_000  # in an iteration: about one for each job that a move spans, at each stage that is decoded
_CALLS = 50  # of a user's function in an iteration
_LONGEST_BLOCK = 12
_TIE_BREAK = 0.2  # what a tick of makespan counts, beside a tick of one job's tardiness
_SMOOTHING = 1.0  # what a tick of the mean completion time counts, beside a tick of makespan
_FEW_JOBS = 12
_MOVE, _CHOOSE, _SWAP_PLACES, _MOVE_AND_CHOOSE = range(4)


def anneal(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any, bound: int | None
) -> Any:
    """Return the best plan that is found. It stops early at the bound."""
    instance = objective.instance
    first, n = entries_of(start, instance), instance.n_jobs
    walker = _TimedWalker(objective, first) if is_compiled(objective) else _CalledWalker(objective, first, budget)
    progress(plan_of(walker.best, instance))
    temperature, began = objective.unit / 100, budget.used
    while n * instance.shop.n_choices > 1 and (bound is None or walker.incumbent > bound) and budget.step():
        # With few jobs, one slow cooling is worth less than many from a melt.
        spent = rng.uniform(-1, 1) if n <= _FEW_JOBS else (budget.used - began) / (1 - began)
        before = walker.incumbent
        worse, accepted = walker.walk(temperature, rng)
        if walker.incumbent < before:
            progress(plan_of(walker.best, instance))
        wanted = worse * walker.boldness * _FIRST_SHARE * (_LAST_SHARE / _FIRST_SHARE) ** spent
        temperature = steered(temperature, wanted, accepted)
    return plan_of(walker.best, instance)


class _TimedWalker:
    boldness = 1.0

    def __init__(self, objective: Objective, start: Ints) -> None:
        self.timing, self.factors = timing_of(objective), objective.factors
        self.prefixes = new_prefixes(self.timing)
        self.best, self.incumbent = start.copy(), objective(plan_of(start, objective.instance))
        self.work = _WORK // (objective.instance.n_machines + 2)
        self.sequences = np.tile(start, (2, 1))  # the present one, and a copy to try moves on
        retime(self.timing, self.prefixes, self.sequences[0], 0)
        # Of two sequences with equal tardiness, the one that ends sooner is better placed.
        costs, (a, b) = self.timing.costs, objective.factors
        per_tick = 1 / mean_ticks(objective.instance) if costs.shape == TARDY else costs.parts
        self.guide = (a + _TIE_BREAK * b * per_tick * float(costs.weight.mean()), float(b))
        if not b and objective.instance.shop.n_choices > 1:
            # Only the last of several lines sets the makespan, so a move on any other would seem to change nothing.
            self.guide = (float(a), _SMOOTHING * a / len(start))

    def walk(self, temperature: float, rng: np.random.Generator) -> tuple[int, int]:
        """One iteration. Returns how many worse moves were tried, and how many of them accepted."""
        heat, seed = (*self.guide, temperature), int(rng.integers(2**62))
        kept = (self.sequences, self.best, self.incumbent)
        found = _walk(self.timing, self.prefixes, self.factors, heat, *kept, seed, self.work)
        self.incumbent, worse, accepted = found
        return worse, accepted


class _CalledWalker:
    boldness = _CALLED_SHARE

    def __init__(self, objective: Objective, start: Ints, budget: Budget) -> None:
        self.moves, self.budget, self.n_choices = PlainMoves(objective), budget, objective.instance.shop.n_choices
        self.best = self.jobs = start.copy()
        self.incumbent = self.value = self.moves.value(start)

    def walk(self, temperature: float, rng: np.random.Generator) -> tuple[int, int]:
        worse = accepted = 0
        for bits in rng.integers(2**56, size=_CALLS).tolist():
            if not self.budget.remaining:
                break
            trial = self.jobs.copy()
            if self.n_choices > 1:
                _perturb_choices(self.jobs, trial, bits, int(rng.integers(2**56)), self.n_choices)
            else:
                perturb(self.jobs, trial, bits)
            value = self.moves.value(trial)
            is_accepted = value <= self.value + temperature * rng.exponential()
            worse += value > self.value
            accepted += value > self.value and is_accepted
            if is_accepted:
                self.jobs, self.value = trial, value
            if value < self.incumbent:
                self.best, self.incumbent = trial, value
        return worse, accepted


@lean_kernel
def perturb(jobs: Ints, trial: Ints, bits: int) -> tuple[int, int]:
    """Make a random move in `trial`, a copy of the jobs. Returns the span that it changed. Near moves are likelier."""
    n = len(jobs)
    share = (bits & 16383) / 16384
    length = 2 + int(share * share * (n - 1))
    first = (bits >> 14 & 65535) * (n - length + 1) >> 16
    same, kind = first + length, bits >> 30 & 3
    if kind == 0:
        trial[first], trial[same - 1] = jobs[same - 1], jobs[first]
    else:
        share = (bits >> 32 & 255) / 256
        block = 1 + int(share**3 * min(_LONGEST_BLOCK, length - 1))
        turn = block if bits >> 40 & 1 else length - block
        _copy(jobs, first + turn, trial, first, length - turn)
        _copy(jobs, first, trial, same - turn, turn)
    return first, same


@lean_kernel
def _perturb_choices(jobs: Ints, trial: Ints, bits: int, more_bits: int, n_choices: int) -> tuple[int, int]:
    """As `perturb`, but most moves also change a choice: of one job, of one that moves, or of two that swap."""
    kind = _CHOOSE if len(jobs) == 1 else more_bits >> 54
    if kind == _CHOOSE:
        first = (more_bits >> 20 & 65535) * len(jobs) >> 16
        same = first + 1
    else:
        first, same = perturb(jobs, trial, bits & ~(3 << 30) if kind == _SWAP_PLACES else bits)
    if kind == _SWAP_PLACES:  # each job takes the other's choice with its place
        trial[first] = with_choice(trial[first], choice_of(jobs[first]))
        trial[same - 1] = with_choice(trial[same - 1], choice_of(jobs[same - 1]))
    elif kind != _MOVE:
        moved = same - 1 if bits >> 40 & 1 else first
        other = choice_of(trial[moved]) + 1 + ((more_bits >> 36 & 65535) * (n_choices - 1) >> 16)
        trial[moved] = with_choice(trial[moved], other % n_choices)
    return first, same


@lean_kernel
def _copy(source: Ints, origin: int, target: Ints, destination: int, count: int) -> None:
    for offset in range(count):
        target[_U(destination + offset)] = source[_U(origin + offset)]


@lean_kernel
def _walk(
    timing: Timing, prefixes: Prefixes, factors: tuple[int, int], heat: tuple[float, float, float], sequences: Ints,
    best: Ints, incumbent: int, seed: int, work: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Moves are judged under the first two of `heat`, and `best` is kept under the true factors."""
    jobs, trial, guide, temperature = sequences[0], sequences[1], (heat[0], heat[1]), heat[2]
    n, random, worse, accepted = len(jobs), _U(seed), 0, 0
    while work > 0:
        random = next_random(random)
        bits = int(np.int64(random >> _U(8)))
        if timing.step.n_choices > 1:
            random = next_random(random)
            first, same = _perturb_choices(jobs, trial, bits, int(np.int64(random >> _U(8))), timing.step.n_choices)
        else:
            first, same = perturb(jobs, trial, bits)
        present = guide[0] * prefixes.makespan[n] + guide[1] * prefixes.cost[n]
        cutoff = present - temperature * math.log(((bits >> 42) + 0.5) / 16384)
        value = value_within(timing, prefixes, n, guide, trial, (first, same), cutoff)  # type: ignore[arg-type]
        work -= 4 + same - first + (n - same) // 4
        worse += value > present
        if value > cutoff:
            _copy(jobs, first, trial, first, same - first)
            continue
        accepted += value > present
        _copy(trial, first, jobs, first, same - first)
        retime(timing, prefixes, jobs, first)
        work -= n
        found = factors[0] * prefixes.makespan[n] + factors[1] * prefixes.cost[n]
        if found < incumbent:
            incumbent = found
            _copy(jobs, 0, best, 0, n)
    return incumbent, worse, accepted
