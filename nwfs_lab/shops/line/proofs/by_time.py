"""Proving any built-in objective optimal on a line, with or without releases, on paths with a layer for each time.

This is a Lagrangian relaxation (after Tanaka and Araki 2013): a path may repeat jobs, each job has a multiplier, and
the shortest path is a lower bound. The layers are a grid of time, which is rounded down so that the bound holds. The
multipliers are raised on a coarse grid and then on a fine one, and a `Prover` does the rest. Where changing between
clusters of jobs would add over 4% to the makespan, cuts make paths enter each cluster in time.

A maximum, such as the largest lateness, is no sum along a path. There the proof is that no sequence keeps the deadlines
that a lower value would set. The incumbent is the best sequence's value, and `memory` is in bytes.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import earliest_completions
from nwfs_lab.search import Duals
from nwfs_lab.shops.line.anytime import SearchState, TimedSearch, anneal_populations
from nwfs_lab.shops.line.bounds import changeover_share, nested_clusters
from nwfs_lab.shops.line.proofs.lagrangian import BYTES_A_STORED_ARC, Prover, work_left
from nwfs_lab.shops.line.relaxation import Sparse, StepSizes, TimedCosts, Volume, VolumeWithCuts
from nwfs_lab.support import Ints, Narrow


class _Ascent(NamedTuple):
    """How the multipliers are raised: on the coarse grid, on the fine one, and then on each graph with ng-sets."""

    coarse: StepSizes
    fine: StepSizes
    later: StepSizes
    coarse_passes: int
    fine_passes: int


_FINE = StepSizes((0.5, 0.03), (0.4, 0.06))
_PLAIN = _Ascent(StepSizes((0.6, 0.02), (0.8, 0.08)), _FINE, _FINE, 300, 160)
_FINE_WITH_CUTS = StepSizes((0.025, 0.005), (0.025, 0.01))
_WITH_CUTS = _Ascent(StepSizes((0.05, 0.01), (0.05, 0.01)), _FINE_WITH_CUTS, _FINE_WITH_CUTS, 600, 160)
_FEWEST_CUT_JOBS, _MIN_CHANGEOVER_SHARE = 18, 0.04  # from here on, cuts are worth their time
_CUT_ROWS = 3  # for each job
_CUT_STEP = 0.1  # beside a job's multiplier's. The cuts of neighbouring rows are nearly the same, and move together
_HORIZON = 1.15  # times the incumbent's makespan
_FEWEST_STEPS, _COARSE_STEPS, _FINEST_STEPS = 4, 12, 200  # of the grid, for each job
_COARSER = 10  # times at most, for the first multipliers
_WORK_AN_ARC = 250  # of the fine grid: a guess that shapes the search
_FEWEST_WORK = 3500  # times n³. With less, the time does more for the sequence


def affords_times(search: TimedSearch, memory: int) -> bool:
    """Return whether the search has the time and memory for a grid that is fine enough to be of use."""
    if search.over or work_left(search) < _FEWEST_WORK * search.n**3:
        return False
    return _max_arcs(search, memory) >= (_FEWEST_STEPS + 1) * search.n**3


def _max_arcs(search: SearchState, memory: int) -> int:
    """Return the most arcs that the fine grid's graph may have, for the memory and the time that is left."""
    return int(min(memory / (2 * BYTES_A_STORED_ARC), work_left(search) / _WORK_AN_ARC, 2**30))


def prove_by_time(search: TimedSearch, memory: int) -> None:
    """Improve the search's sequence and bound as far as its budget and `memory`, in bytes, allow."""
    assert search.duals and search.objective.costs
    if search.objective.costs.is_max:
        prove = _prove_blend if search.objective.factors[0] else _prove_maximum
        prove(search, memory)
    else:
        costs = TimedCosts(search.objective, _horizon(search))
        _prove(search, costs, search.duals, memory, partial(anneal_populations, search))


def _completions(search: SearchState) -> Ints:
    """Return the completion times of the search's best sequence, by position."""
    return search.objective.instance.shop.completions(search.best, None, lambda: search.d)


def _horizon(search: SearchState) -> int:
    """Return the time at which the grid ends, which is somewhat after the best sequence does."""
    return int(_HORIZON * int(_completions(search)[-1])) + 1


def _prove(
    search: SearchState, costs: TimedCosts, duals: Duals, memory: int, improve: Callable[[], None], overshoot: int = 0
) -> None:
    """Raise the search's bound under these costs: on a coarse grid, on a fine one, and then by stages to a proof.

    `improve()` looks for a better sequence on the way. The multipliers' steps aim `overshoot` beyond the incumbent.
    """
    max_arcs = _max_arcs(search, memory)
    volume, ascent = _first_volume(search, costs, duals)
    prover = Prover(search, volume, memory, improve)
    prover.step_sizes = ascent.later
    prover.may_forget = True
    prover.overshoot = costs.scaled(overshoot)
    steps_a_job = min(_FINEST_STEPS, search.n**2 // 5 + 2)  # with few jobs, the beam does the work more cheaply
    fine = costs.grid_for(min(max_arcs, steps_a_job * search.n**3))
    coarse = max(fine, min(_COARSER * fine, costs.horizon // (_COARSE_STEPS * search.n)))
    _ascend_on_grid(prover, costs, coarse, duals, ascent.coarse, ascent.coarse_passes)
    if paths := _ascend_on_grid(prover, costs, fine, duals, ascent.fine, ascent.fine_passes):
        paths = paths.filtered(prover.volume.multipliers, prover.incumbent_cutoff).copy()
        prover.prove_in_stages(paths)


def _first_volume(search: SearchState, costs: TimedCosts, duals: Duals) -> tuple[Volume, _Ascent]:
    """Return the search for multipliers at its start, with cuts if clusters are dear, and the steps that suit it."""
    lengths = (duals.row + duals.column)[:-1]
    multipliers = costs.first_multipliers(search.best, _completions(search), lengths)
    members = _dear_clusters(search, duals)
    if members is None:
        return Volume(costs, multipliers), _PLAIN
    # The cuts' multipliers pass from one grid to the next, so only the number of rows is fixed here. Which layers each
    # row covers depends on the grid, and is set in `_ascend_on_grid`.
    last_layers = np.zeros(_CUT_ROWS * search.n, np.int64)
    return VolumeWithCuts(costs, multipliers, members, last_layers, _CUT_STEP), _WITH_CUTS


def _dear_clusters(search: SearchState, duals: Duals) -> Narrow | None:
    """Return the clusters by [cluster, job], if a path would save much by staying within one, or else None."""
    if search.n < _FEWEST_CUT_JOBS:
        return None
    members = nested_clusters(search.d, duals)
    return members if changeover_share(search.d, duals, members) > _MIN_CHANGEOVER_SHARE else None


def _ascend_on_grid(
    prover: Prover, costs: TimedCosts, ticks: int, duals: Duals, step_sizes: StepSizes, passes: int
) -> Sparse | None:
    """Build the graph with steps of so many ticks, raise the bound on it, and return it. None if the search ends."""
    if prover.search.over:
        return None
    graph = costs.graph(ticks, duals.makespan_bound, prover.stop)
    if graph is None:
        return None
    paths = Sparse(graph)
    if isinstance(prover.volume, VolumeWithCuts):
        prover.volume.last_layers = _cut_times(len(graph.layer) - 1, costs.n)
    with prover.search.within(0.4):
        prover.ascend(paths, step_sizes, passes)
    return None if prover.search.over else paths


def _cut_times(layers: int, n: int) -> Ints:
    """Return the last layer of each row of cuts: evenly up to the horizon, and then the end, n layers later."""
    rows = _CUT_ROWS * n
    return np.append(np.arange(1, rows) * (layers - n) // rows, layers - 1)


class _WithinDeadlines(SearchState):
    """A search for the least makespan up to a cutoff, among the sequences whose maximum is at most `allowed`.

    `unreached` is the value of all others. If the bound comes to that, there is no such sequence.
    """

    def __init__(self, whole: TimedSearch, allowed: int, cutoff: int) -> None:
        super().__init__(whole.objective, whole.rng, whole.budget, whole.offer)
        costs = whole.objective.costs
        assert costs and whole.duals
        self.deadlines = (allowed + costs.due) // costs.parts
        # No sequence need be longer than n times the longest job.
        self.unreached = min(cutoff, int(self.deadlines.max()), self.n * whole.objective.longest_job) + 1
        self.best, self.incumbent = whole.best, self.unreached
        self.bound = min(whole.duals.makespan_bound, self.unreached)
        self.offer(whole.best)

    def value(self, jobs: Ints) -> int:
        """Return the sequence's makespan, or `unreached` if it misses a deadline."""
        completions = self.objective.instance.shop.completions(jobs, None, lambda: self.d)
        return self.unreached if (completions > self.deadlines[jobs]).any() else int(completions[-1])

    @property
    def over(self) -> bool:
        """Whether the search has ended. If the makespan does not count, any sequence within the deadlines ends it."""
        return super().over or (self.incumbent < self.unreached and not self.objective.factors[0])

    def raise_bound(self, bound: int) -> None:
        """Keep a bound on this makespan if it is the highest so far. It is not reported."""
        self.bound = max(self.bound, min(bound, self.incumbent))

    def solve(self, duals: Duals, memory: int) -> None:
        """Run the relaxation, which finds sequences within the deadlines and raises the bound on their makespan."""
        costs = TimedCosts(self.objective, min(_horizon(self), self.unreached), self.deadlines)
        _prove(self, costs, duals, memory, lambda: None, overshoot=self.unreached // 20)


def _prove_maximum(search: TimedSearch, memory: int) -> None:
    """Raise the search's bound on a maximum, by showing that no sequence keeps the deadlines of a lower value.

    A sequence that does keep them is a better incumbent, from which it starts again.
    """
    # The first try is for the proof. If that takes too long, lower values at least raise the bound: they bisect between
    # the bound and `hardest`, the lowest value that could not be decided.
    allowed, hardest = search.incumbent - 1, search.incumbent
    while not search.over:
        with search.within(0.6 if allowed == search.incumbent - 1 else 0.4):
            part = _search_within_deadlines(search, allowed, 2**62, memory)
        if part.incumbent < part.unreached:
            with search.within(0.1, iterations=search.n**2):
                anneal_populations(search)
            allowed, hardest = search.incumbent - 1, search.incumbent
            continue
        if part.bound == part.unreached:
            search.raise_bound(allowed + 1)
        else:
            hardest = allowed
        if hardest <= search.bound:
            return
        allowed = (search.bound + hardest - 1) // 2


def _prove_blend(search: TimedSearch, memory: int) -> None:
    """Raise the search's bound on a blend of a × makespan and b × a maximum.

    A better sequence has a makespan of at least `shortest`. That limits its maximum, and so sets deadlines. The least
    makespan within those raises `shortest`, and so on, until no sequence is left or a round cannot be decided.
    """
    assert search.duals and search.objective.costs
    a, b = search.objective.factors
    shortest = search.duals.makespan_bound
    # The maximum is no lower than if each job were alone on the line.
    lowest = int(search.objective.costs.total(slice(None), earliest_completions(search.objective.instance)))
    while not search.over:
        allowed = (search.incumbent - 1 - a * shortest) // b  # the largest maximum of a better sequence
        cutoff = (search.incumbent - 1 - b * lowest) // a  # and its largest makespan
        part = _search_within_deadlines(search, allowed, cutoff, memory) if allowed >= lowest else None
        if part is None or part.bound == part.unreached:
            search.raise_bound(search.incumbent)
            return
        shortest = max(shortest, part.bound)
        search.raise_bound(a * shortest + b * lowest)
        if part.bound < part.incumbent:
            return


def _search_within_deadlines(search: TimedSearch, allowed: int, cutoff: int, memory: int) -> _WithinDeadlines:
    """Run and return a search for the least makespan up to the cutoff, with a maximum of at most `allowed`."""
    assert search.duals
    part = _WithinDeadlines(search, allowed, cutoff)
    if not part.over:
        part.solve(search.duals, memory)
    return part
