"""Simulated annealing for any shop and objective, by swaps of two jobs and moves of blocks.

It serves where a plan's value takes a pass over its jobs, or a call of a user's function. A plan is held as entries:
job numbers in order, each with the job's choice, such as its factory, if the shop gives jobs one. The moves change
those choices too. The temperature is steered so that the share of worse moves that are accepted falls as the budget is
spent.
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

_U = np.uint64  # an unsigned index spares numba's test for negative ones
_FIRST_SHARE, _LAST_SHARE = 0.04, 0.001  # the share of the worse moves to accept, at the start and at the end
_CALLED_BOLDNESS = 0.5  # a factor on those shares, since a user's function allows too few moves to melt a sequence
_WORK = 40_000  # in an iteration: about one for each job that a move spans, at each stage that is decoded
_CALLS = 50  # of a user's function in an iteration
_LONGEST_BLOCK = 12
_TIE_BREAK = 0.2  # what a tick of makespan counts, beside a tick of one job's tardiness
_SMOOTHING = 1.0  # what a tick of the mean completion time counts, beside a tick of makespan
_FEW_JOBS = 12
_MOVE, _CHOOSE, _SWAP_PLACES, _MOVE_AND_CHOOSE = range(4)  # the kinds of move where jobs have choices


def anneal(
    objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any, bound: int | None
) -> Any:
    """Anneal from the plan `start` until the budget is spent or the lower bound is met, and return the best plan."""
    instance = objective.instance
    n = instance.n_jobs
    first = entries_of(start, instance)
    walker = _TimedWalker(objective, first) if is_compiled(objective) else _CalledWalker(objective, first, budget)
    progress(plan_of(walker.best, instance))
    temperature = objective.unit / 100
    began = budget.used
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
    """A chain of random moves in compiled code, for a built-in objective. `incumbent` is the value of `best`.

    It judges moves by a guide: factors of the makespan and of the criterion that break the objective's many ties.
    """

    boldness = 1.0

    def __init__(self, objective: Objective, start: Ints) -> None:
        self.timing, self.factors = timing_of(objective), objective.factors
        self.prefixes = new_prefixes(self.timing)
        self.best = start.copy()
        self.incumbent = objective(plan_of(start, objective.instance))
        self.work = _WORK // (objective.instance.n_machines + 2)
        self.sequences = np.tile(start, (2, 1))  # the present one, and a copy to try moves on
        retime(self.timing, self.prefixes, self.sequences[0], 0)
        a, b = objective.factors
        if not b and objective.instance.shop.n_choices > 1:
            # Only the last of several lines sets the makespan, so a move on any other would seem to change nothing.
            self.guide = (float(a), _SMOOTHING * a / len(start))
        else:
            # Of two sequences with equal tardiness, the one that ends sooner is better placed.
            costs = self.timing.costs
            per_tick = 1 / mean_ticks(objective.instance) if costs.shape == TARDY else costs.parts
            self.guide = (a + _TIE_BREAK * b * per_tick * float(costs.weight.mean()), float(b))

    def walk(self, temperature: float, rng: np.random.Generator) -> tuple[int, int]:
        """Make one iteration of moves. Return how many worse ones were tried, and how many of those were accepted."""
        heat = (*self.guide, temperature)
        seed = int(rng.integers(2**62))
        self.incumbent, worse, accepted = _walk(
            self.timing, self.prefixes, self.factors, heat, self.sequences, self.best, self.incumbent, seed, self.work
        )
        return worse, accepted


class _CalledWalker:
    """A chain of random moves in Python, with a call of the objective for each. `incumbent` is `best`'s value."""

    boldness = _CALLED_BOLDNESS

    def __init__(self, objective: Objective, start: Ints, budget: Budget) -> None:
        self.moves = PlainMoves(objective)
        self.budget = budget
        self.n_choices = objective.instance.shop.n_choices
        self.best = self.jobs = start.copy()
        self.incumbent = self.value = self.moves.value(start)

    def walk(self, temperature: float, rng: np.random.Generator) -> tuple[int, int]:
        """Make one iteration of moves. Return how many worse ones were tried, and how many of those were accepted."""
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
            is_worse = value > self.value
            worse += is_worse
            accepted += is_worse and is_accepted
            if is_accepted:
                self.jobs, self.value = trial, value
            if value < self.incumbent:
                self.best, self.incumbent = trial, value
        return worse, accepted


@lean_kernel
def perturb(jobs: Ints, trial: Ints, bits: int) -> tuple[int, int]:
    """Make a random move in `trial`, a copy of the jobs, and return the span [first, end) that it changed.

    The lowest 41 of the random `bits` choose the move. One in four swaps the jobs at the span's two ends. The others
    take a short block from one end to the other. Short spans are likelier.
    """
    n = len(jobs)
    length_share = (bits & 16383) / 16384
    length = 2 + int(length_share * length_share * (n - 1))
    first = (bits >> 14 & 65535) * (n - length + 1) >> 16
    end = first + length
    kind = bits >> 30 & 3
    if kind == 0:
        trial[first], trial[end - 1] = jobs[end - 1], jobs[first]
    else:
        block_share = (bits >> 32 & 255) / 256
        block = 1 + int(block_share**3 * min(_LONGEST_BLOCK, length - 1))
        turn = block if bits >> 40 & 1 else length - block  # so many jobs go from the span's front to its back
        _copy(jobs, first + turn, trial, first, length - turn)
        _copy(jobs, first, trial, end - turn, turn)
    return first, end


@lean_kernel
def _perturb_choices(jobs: Ints, trial: Ints, bits: int, more_bits: int, n_choices: int) -> tuple[int, int]:
    """Make a random move in `trial` that may also change choices, and return the span [first, end) that it changed.

    Four kinds are as likely: a move of `perturb`, a new choice for one job, a swap in which the two jobs also swap
    their choices, and a move of `perturb` with a new choice for a job that moved.
    """
    kind = _CHOOSE if len(jobs) == 1 else more_bits >> 54
    if kind == _CHOOSE:
        first = (more_bits >> 20 & 65535) * len(jobs) >> 16
        end = first + 1
    else:
        # With bits 30 and 31 cleared, `perturb` makes a swap.
        first, end = perturb(jobs, trial, bits & ~(3 << 30) if kind == _SWAP_PLACES else bits)
    if kind == _SWAP_PLACES:  # each job takes the other's choice with its place
        trial[first] = with_choice(trial[first], choice_of(jobs[first]))
        trial[end - 1] = with_choice(trial[end - 1], choice_of(jobs[end - 1]))
    elif kind != _MOVE:
        moved = end - 1 if bits >> 40 & 1 else first
        other = choice_of(trial[moved]) + 1 + ((more_bits >> 36 & 65535) * (n_choices - 1) >> 16)
        trial[moved] = with_choice(trial[moved], other % n_choices)
    return first, end


@lean_kernel
def _copy(source: Ints, origin: int, target: Ints, destination: int, count: int) -> None:
    """Copy `count` entries of `source`, from index `origin` on, into `target` from index `destination` on."""
    for offset in range(count):
        target[_U(destination + offset)] = source[_U(origin + offset)]


@lean_kernel
def _walk(
    timing: Timing, prefixes: Prefixes, factors: tuple[int, int], heat: tuple[float, float, float], sequences: Ints,
    best: Ints, incumbent: int, seed: int, work: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Try random moves until `work` is spent. Return the best value, the worse moves tried, and those accepted.

    `sequences` has the present entries and a copy of them, and `prefixes` their times. Both follow the accepted moves.
    `heat` has the guide's two factors, by which moves are judged, and then the temperature. `best`, whose value is
    `incumbent`, is overwritten by any plan that is better under the true `factors`.
    """
    jobs, trial = sequences[0], sequences[1]
    guide = (heat[0], heat[1])
    temperature = heat[2]
    n = len(jobs)
    random = _U(seed)
    worse = accepted = 0
    while work > 0:
        random = next_random(random)
        bits = int(np.int64(random >> _U(8)))
        if timing.step.n_choices > 1:
            random = next_random(random)
            more_bits = int(np.int64(random >> _U(8)))
            first, end = _perturb_choices(jobs, trial, bits, more_bits, timing.step.n_choices)
        else:
            first, end = perturb(jobs, trial, bits)
        present = guide[0] * prefixes.makespan[n] + guide[1] * prefixes.cost[n]
        cutoff = present - temperature * math.log(((bits >> 42) + 0.5) / 16384)  # the highest value to accept
        value = value_within(timing, prefixes, n, guide, trial, (first, end), cutoff)  # type: ignore[arg-type]
        work -= 4 + end - first + (n - end) // 4
        worse += value > present
        if value > cutoff:
            _copy(jobs, first, trial, first, end - first)
            continue
        accepted += value > present
        _copy(trial, first, jobs, first, end - first)
        retime(timing, prefixes, jobs, first)
        work -= n
        found = factors[0] * prefixes.makespan[n] + factors[1] * prefixes.cost[n]
        if found < incumbent:
            incumbent = found
            _copy(jobs, 0, best, 0, n)
    return incumbent, worse, accepted
