"""Proofs by Lagrangian relaxation, on any graph: raise the bound, filter arcs, grow ng-sets, and search by beam.

A graph holds every sequence that costs up to its cutoff. So whatever bound holds on the graph, the lesser of it and the
cutoff plus 1 holds for all. The cutoff is just below the incumbent, or lower where time or memory is short.
"""

import math
from collections.abc import Callable
from copy import copy

from nwfs_lab.shops.line.anytime import SearchState
from nwfs_lab.shops.line.relaxation import (
    LATER,
    NONE,
    Dense,
    NgSets,
    Sparse,
    StepSizes,
    Volume,
    beam_search,
    bytes_a_state,
    shares,
)

BYTES_AN_ARC = 128  # with its share of the nodes, while a graph is split or searched
BYTES_A_STORED_ARC = 32  # of a graph that is kept whole, and its copy
LATER_PASSES = 50
_FIRST_WIDTH = 4  # of the beam, for each job
_FIRST_RISE = 0.25  # of the gap, for the first stage's cutoff
_UNSTAGED_JOBS = 20  # up to here a beam can hold all sets, however poor the bound
_MAX_SPLIT = 4  # times the arcs
_GROWTH = 3  # in time, from one stage to the next
# Guesses that shape the search; the budget itself is read from the clock. Work counts arcs of a sparse pass.
_WORK_A_MOVE = 3
_WORK_A_STATE = 5  # it costs about 50, but the beam raises the bound faster than ng-sets do
_WORK_AN_ITERATION = 50_000


def work_left(search: SearchState) -> float:
    return search.moves_a_job * search.n * _WORK_A_MOVE


class Prover:
    def __init__(self, search: SearchState, volume: Volume, memory: int, improve: Callable[[], None]) -> None:
        """`memory` is in bytes. `improve()` looks for a better sequence, within the search's budget."""
        self.search, self.volume, self.costs, self.memory, self.improve = search, volume, volume.costs, memory, improve
        self.cutoff = self.incumbent_cutoff
        self.cooling = LATER
        self.may_forget = False  # the ng-sets of earlier stages, where they split a graph too much
        self.overshoot = 0  # how far beyond the incumbent the steps aim
        self.width = self.first_width = 1 + search.n * _FIRST_WIDTH  # of the next beam

    @property
    def incumbent_cutoff(self) -> int:
        """No better sequence costs more."""
        return self.costs.scaled(self.search.incumbent - 1)

    def stop(self) -> bool:
        return self.search.budget.used >= 1

    def _conclude(self, bound: int) -> None:
        """`bound` holds for all sequences that cost up to the cutoff and are better than the best."""
        self.cutoff = min(self.cutoff, self.incumbent_cutoff)
        bound = min(bound, self.cutoff + 1)
        self.search.raise_bound(self.search.incumbent if bound > self.incumbent_cutoff else self.costs.min_value(bound))

    def ascend(self, paths: Dense | Sparse, cooling: StepSizes, passes: int) -> int:
        self.cutoff = min(self.cutoff, self.incumbent_cutoff)
        target = (self.costs.scaled(self.search.incumbent) + self.cutoff) // 2 + 1 + self.overshoot
        bound = self.volume.ascend(paths, target, self.cutoff, cooling, shares(self.search.budget, passes))
        if self.volume.sequence is not None:
            self.search.offer(self.volume.sequence)
        if bound > -NONE:  # or else no pass was made
            self._conclude(bound)
        return bound

    def _max_arcs(self) -> int:
        return int(min(self.memory // BYTES_AN_ARC, max(work_left(self.search) / 200, 16 * self.search.n**2)))

    def prove(self, dense: Dense) -> None:
        """Until there is a proof, the budget is spent, or a graph that fills the memory has told all that it can."""
        search, first_volume, max_arcs = self.search, self.volume, self._max_arcs()
        arcs = int(min(max_arcs // 2, max(work_left(search) / 4000, 4 * search.n**2)))
        while not search.over:
            self.volume = copy(first_volume)  # later multipliers suit only a graph with ng-sets
            self._narrow_down(self._first_graph(dense, arcs), NgSets(search.n), max_arcs)
            if arcs == max_arcs // 2:
                return
            arcs = min(4 * arcs, max_arcs // 2)

    def _first_graph(self, dense: Dense, arcs: int) -> Sparse | None:
        if (built := dense.graph(self.volume.multipliers, self.incumbent_cutoff, arcs)) is None:
            return None
        graph, self.cutoff = built
        return Sparse(graph)

    def prove_in_stages(self, whole: Sparse) -> None:
        """Likewise, where the gap is wide. A graph with a low cutoff is small, so the cutoff rises by stages."""
        self.memory = max(self.memory - BYTES_A_STORED_ARC * whole.graph.arcs, 0)
        search, first_volume, ng_sets, max_arcs = self.search, self.volume, NgSets(self.search.n), self._max_arcs()
        reached = self.costs.scaled(search.bound)
        share = _FIRST_RISE if search.n > _UNSTAGED_JOBS else 1
        rise, last_spent = share * (self.incumbent_cutoff - reached), 0.0
        while not search.over:
            cutoff = reached + 1 + int(rise)
            self.cutoff = cutoff = self.incumbent_cutoff if cutoff + rise / 2 > self.incumbent_cutoff else cutoff
            self.volume, began = copy(first_volume), search.budget.used
            self.width = max(self.first_width, self.width // 40)
            self._narrow_down(whole.copy().filtered(self.volume.multipliers, cutoff).copy(), ng_sets, max_arcs)
            if self.cutoff < min(cutoff, self.incumbent_cutoff):
                return  # memory is short
            spent = max(search.budget.used - began, 1e-9)
            growth = max(spent / last_spent, 1.5) if last_spent else 2 * _GROWTH
            # A stage that does not end gains little. So the last one is to take most of what is left, but no more.
            room = (1 - search.budget.used) / spent
            aimed = _GROWTH if room > _GROWTH + _GROWTH**2 else max(0.7 * room, 1.2)
            rise *= min(math.log(aimed) / math.log(growth), 1.5)
            reached, last_spent = cutoff, spent

    def _narrow_down(self, paths: Sparse | None, ng_sets: NgSets, max_arcs: int) -> None:
        search, volume, work, may_forget = self.search, self.volume, 0, self.may_forget
        while paths is not None:
            bound = self.ascend(paths, self.cooling, LATER_PASSES)
            if bound > self.cutoff or search.over:
                return
            work += (paths.graph.arcs + 5000) * LATER_PASSES
            paths = paths.filtered(volume.multipliers, self.cutoff)
            if work >= _WORK_A_STATE * self.width * search.n:
                if self._search_by_beam(paths, bound):
                    return
                # The better the sequence, the fewer arcs survive.
                with search.within(0.2, iterations=1 + work // _WORK_AN_ITERATION):
                    self.improve()
                work, self.cutoff = 0, min(self.cutoff, self.incumbent_cutoff)
            ng_sets.forbid_cycles(volume.recent)
            split = self._split_as_before(paths, ng_sets, max_arcs) if may_forget and ng_sets.rounds > 1 else None
            paths, may_forget = split or self._split(paths, ng_sets, bound, max_arcs), False

    def _split_as_before(self, paths: Sparse, ng_sets: NgSets, max_arcs: int) -> Sparse | None:
        """By an earlier stage's ng-sets, all at once. If the graph would grow too much, they start again."""
        room = min(max_arcs, _MAX_SPLIT * paths.graph.arcs)
        split = ng_sets.split(paths, self.volume.multipliers, self.cutoff, room, self.stop)
        if split is None:
            ng_sets.clear()
            ng_sets.forbid_cycles(self.volume.recent)
        return split

    def _split(self, paths: Sparse, ng_sets: NgSets, bound: int, max_arcs: int) -> Sparse | None:
        """The cutoff falls until the new graph fits. None if the search is over first."""
        while True:
            split = ng_sets.split(paths, self.volume.multipliers, self.cutoff, max_arcs, self.stop)
            if split or self.search.over:
                return split
            self.cutoff = bound + (self.cutoff - bound) * 3 // 4 - 1
            paths = paths.filtered(self.volume.multipliers, self.cutoff)

    def _search_by_beam(self, paths: Sparse, bound: int) -> bool:
        """Whether the graph has told all that it can."""
        search, room = self.search, max(self.memory - BYTES_AN_ARC * paths.graph.arcs, self.memory // 4)
        self.width = max(1, min(self.width, room // bytes_a_state(search.n)))
        beam = beam_search(self.costs, paths, self.volume.multipliers, bound, self.cutoff, self.width, self.stop)
        if beam is None:
            return True
        if beam.sequence is not None:
            search.offer(beam.sequence)
        self._conclude(beam.dropped_bound)
        self.width = 1 + int(2.5 * self.width)
        return beam.dropped_bound > self.cutoff
