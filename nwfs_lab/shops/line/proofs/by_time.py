"""Proving any built-in objective optimal on a line, with or without releases, on paths with a layer for each time."""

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
    if search.over or work_left(search) < _FEWEST_WORK * search.n**3:
        return False
    return _max_arcs(search, memory) >= (_FEWEST_STEPS + 1) * search.n**3


def _max_arcs(search: SearchState, memory: int) -> int:
    return int(min(memory / (2 * BYTES_A_STORED_ARC), work_left(search) / _WORK_AN_ARC, 2**30))


def prove_by_time(search: TimedSearch, memory: int) -> None:
    """Improves the search's sequence and bound as far as its budget and `memory`, in bytes, allow."""
    assert search.duals and search.objective.costs
    if search.objective.costs.is_max:
        prove = _prove_blend if search.objective.factors[0] else _prove_maximum
        prove(search, memory)
    else:
        costs = TimedCosts(search.objective, _horizon(search))
        _prove(search, costs, search.duals, memory, partial(anneal_populations, search))


def _completions(search: SearchState) -> Ints:
    return search.objective.instance.shop.completions(search.best, None, lambda: search.d)


def _horizon(search: SearchState) -> int:
    return int(_HORIZON * int(_completions(search)[-1])) + 1


def _prove(
    search: SearchState, costs: TimedCosts, duals: Duals, memory: int, improve: Callable[[], None], overshoot: int = 0
) -> None:
    lengths, max_arcs = (duals.row + duals.column)[:-1], _max_arcs(search, memory)
    multipliers = costs.first_multipliers(search.best, _completions(search), lengths)
    volume, ascent = Volume(costs, multipliers), _PLAIN
    if (members := _dear_clusters(search, duals)) is not None:
        last_layers = np.zeros(_CUT_ROWS * search.n, np.int64)  # each grid sets its own
        volume, ascent = VolumeWithCuts(costs, multipliers, members, last_layers, _CUT_STEP), _WITH_CUTS
    prover = Prover(search, volume, memory, improve)
    prover.cooling, prover.may_forget, prover.overshoot = ascent.later, True, costs.scaled(overshoot)
    steps_a_job = min(_FINEST_STEPS, search.n**2 // 5 + 2)  # with few jobs, the beam does the work more cheaply
    fine = costs.grid_for(min(max_arcs, steps_a_job * search.n**3))
    coarse = max(fine, min(_COARSER * fine, costs.horizon // (_COARSE_STEPS * search.n)))
    _ascend_on_grid(prover, costs, coarse, duals, ascent.coarse, ascent.coarse_passes)
    if paths := _ascend_on_grid(prover, costs, fine, duals, ascent.fine, ascent.fine_passes):
        paths = paths.filtered(prover.volume.multipliers, prover.incumbent_cutoff).copy()
        prover.prove_in_stages(paths)


def _dear_clusters(search: SearchState, duals: Duals) -> Narrow | None:
    """The clusters, if a path would save much by staying within one."""
    if search.n < _FEWEST_CUT_JOBS:
        return None
    members = nested_clusters(search.d, duals)
    return members if changeover_share(search.d, duals, members) > _MIN_CHANGEOVER_SHARE else None


def _ascend_on_grid(
    prover: Prover, costs: TimedCosts, ticks: int, duals: Duals, cooling: StepSizes, passes: int
) -> Sparse | None:
    """None if the search is over first."""
    graph = None if prover.search.over else costs.graph(ticks, duals.makespan_bound, prover.stop)
    if graph is None:
        return None
    paths = Sparse(graph)
    if isinstance(prover.volume, VolumeWithCuts):
        prover.volume.last_layers = _cut_times(len(graph.layer) - 1, costs.n)
    with prover.search.within(0.4):
        prover.ascend(paths, cooling, passes)
    return None if prover.search.over else paths


def _cut_times(layers: int, n: int) -> Ints:
    """The last layer of each row of cuts: evenly up to the horizon, and then the end, which is n layers later."""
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
        completions = self.objective.instance.shop.completions(jobs, None, lambda: self.d)
        return self.unreached if (completions > self.deadlines[jobs]).any() else int(completions[-1])

    @property
    def over(self) -> bool:
        """Where the makespan does not count, any such sequence will do."""
        return super().over or (self.incumbent < self.unreached and not self.objective.factors[0])

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, min(bound, self.incumbent))

    def solve(self, duals: Duals, memory: int) -> None:
        costs = TimedCosts(self.objective, min(_horizon(self), self.unreached), self.deadlines)
        _prove(self, costs, duals, memory, lambda: None, overshoot=self.unreached // 20)


def _prove_maximum(search: TimedSearch, memory: int) -> None:
    """A maximum is no sum along a path. But to keep it below some value is to keep a deadline for each job."""
    # The first try is for the proof. If that takes too long, lower values at least raise the bound.
    allowed, hardest = search.incumbent - 1, search.incumbent
    while not search.over:
        with search.within(0.6 if allowed == search.incumbent - 1 else 0.4):
            part = _solved(search, allowed, 2**62, memory)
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
    """A better sequence has a makespan of at least `shortest`. That limits its maximum, which raises `shortest`."""
    assert search.duals and search.objective.costs
    (a, b), shortest = search.objective.factors, search.duals.makespan_bound
    lowest = int(search.objective.costs.total(slice(None), earliest_completions(search.objective.instance)))
    while not search.over:
        allowed, cutoff = (search.incumbent - 1 - a * shortest) // b, (search.incumbent - 1 - b * lowest) // a
        part = _solved(search, allowed, cutoff, memory) if allowed >= lowest else None
        if part is None or part.bound == part.unreached:
            search.raise_bound(search.incumbent)
            return
        shortest = max(shortest, part.bound)
        search.raise_bound(a * shortest + b * lowest)
        if part.bound < part.incumbent:
            return


def _solved(search: TimedSearch, allowed: int, cutoff: int, memory: int) -> _WithinDeadlines:
    assert search.duals
    part = _WithinDeadlines(search, allowed, cutoff)
    if not part.over:
        part.solve(search.duals, memory)
    return part
