"""Proofs by Lagrangian relaxation, on any graph: raise the bound, filter arcs, search by beam, and grow ng-sets.

A sequence is a path through a layered graph, and the shortest path, which may repeat jobs, is a lower bound. A `Volume`
raises that by the jobs' multipliers. An arc is filtered out if the best path through it passes a cutoff. ng-sets split
nodes so that the cycles of recent shortest paths are barred. A beam search is dynamic programming on what is left, cut
to its best states, and is a proof if it drops none.

A graph holds every sequence that costs up to its cutoff. So whatever bound holds on the graph, the lesser of it and the
cutoff plus 1 holds for all. The cutoff is just below the incumbent, the best sequence's value, or lower where time or
memory is short. Cutoffs and the graphs' bounds are costs, which are values on a scale of their own.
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
_MAX_SPLIT = 4  # times the arcs: how far an earlier stage's ng-sets may grow a graph
_GROWTH = 3  # in time, from one stage to the next
# Guesses that shape the search; the budget itself is read from the clock. Work counts arcs of a sparse pass.
_WORK_A_MOVE = 3
_WORK_A_STATE = 5  # it costs about 50, but the beam raises the bound faster than ng-sets do
_WORK_AN_ITERATION = 50_000


def work_left(search: SearchState) -> float:
    """Return about how many arcs the rest of the budget could relax, in shortest paths on a stored graph."""
    return search.moves_a_job * search.n * _WORK_A_MOVE


class Prover:
    """One attempt at a proof, which raises a search's bound and offers it the sequences that it finds."""

    def __init__(self, search: SearchState, volume: Volume, memory: int, improve: Callable[[], None]) -> None:
        """Take `memory` in bytes, and an `improve()` that looks for a better sequence within the search's budget."""
        self.search, self.volume, self.memory, self.improve = search, volume, memory, improve
        self.costs = volume.costs
        self.cutoff = self.incumbent_cutoff
        self.step_sizes = LATER  # of the ascents between splits
        self.may_forget = False  # whether to drop the ng-sets of earlier stages, where they split a graph too much
        self.overshoot = 0  # how far beyond the incumbent the steps aim
        self.width = self.first_width = 1 + search.n * _FIRST_WIDTH  # of the next beam

    @property
    def incumbent_cutoff(self) -> int:
        """The most that a sequence can cost if it is better than the best so far."""
        return self.costs.scaled(self.search.incumbent - 1)

    def stop(self) -> bool:
        """Return whether the budget is spent."""
        return self.search.budget.used >= 1

    def _conclude(self, bound: int) -> None:
        """Raise the search's bound, from one that holds for all sequences within the cutoff that beat the best."""
        self.cutoff = min(self.cutoff, self.incumbent_cutoff)
        bound = min(bound, self.cutoff + 1)
        is_proven = bound > self.incumbent_cutoff
        self.search.raise_bound(self.search.incumbent if is_proven else self.costs.min_value(bound))

    def ascend(self, paths: Dense | Sparse, step_sizes: StepSizes, passes: int) -> int:
        """Improve the multipliers for so many passes at most, raise the search's bound, and return the paths' own."""
        self.cutoff = min(self.cutoff, self.incumbent_cutoff)
        target = (self.costs.scaled(self.search.incumbent) + self.cutoff) // 2 + 1 + self.overshoot
        bound = self.volume.ascend(paths, target, self.cutoff, step_sizes, shares(self.search.budget, passes))
        if self.volume.sequence is not None:
            self.search.offer(self.volume.sequence)
        if bound > -NONE:  # or else no pass was made
            self._conclude(bound)
        return bound

    def _max_arcs(self) -> int:
        """Return the most arcs that a graph may have, for the memory and the time that is left."""
        return int(min(self.memory // BYTES_AN_ARC, max(work_left(self.search) / 200, 16 * self.search.n**2)))

    def prove(self, dense: Dense) -> None:
        """Narrow down ever larger graphs of the best arcs, each with as high a cutoff as its size allows.

        It ends when there is a proof, the budget is spent, or a graph that fills the memory has told all that it can.
        """
        search, first_volume = self.search, self.volume
        max_arcs = self._max_arcs()
        arcs = int(min(max_arcs // 2, max(work_left(search) / 4000, 4 * search.n**2)))
        while not search.over:
            self.volume = copy(first_volume)  # later multipliers suit only a graph with ng-sets
            self._narrow_down(self._first_graph(dense, arcs), NgSets(search.n), max_arcs)
            if arcs == max_arcs // 2:
                return
            arcs = min(4 * arcs, max_arcs // 2)

    def _first_graph(self, dense: Dense, arcs: int) -> Sparse | None:
        """Return a graph of up to about so many arcs, and set the cutoff to its own. None if the budget ends first."""
        if (built := dense.graph(self.volume.multipliers, self.incumbent_cutoff, arcs)) is None:
            return None
        graph, self.cutoff = built
        return Sparse(graph)

    def prove_in_stages(self, whole: Sparse) -> None:
        """Narrow down copies of a whole graph under a cutoff that rises by stages, for a gap that is wide.

        A graph with a low cutoff is small, and each stage that ends raises the bound past its cutoff. It ends when
        there is a proof, the budget is spent, or memory is short.
        """
        self.memory = max(self.memory - BYTES_A_STORED_ARC * whole.graph.arcs, 0)
        search, first_volume = self.search, self.volume
        ng_sets = NgSets(search.n)
        max_arcs = self._max_arcs()
        reached = self.costs.scaled(search.bound)
        share = _FIRST_RISE if search.n > _UNSTAGED_JOBS else 1
        rise = share * (self.incumbent_cutoff - reached)
        last_spent = 0.0
        while not search.over:
            cutoff = reached + 1 + int(rise)
            if cutoff + rise / 2 > self.incumbent_cutoff:  # too little would be left for another stage
                cutoff = self.incumbent_cutoff
            self.cutoff = cutoff
            self.volume = copy(first_volume)
            began = search.budget.used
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
        """Raise the bound, filter arcs and split nodes in turn, until the graph is finished or the search is over.

        A graph is finished when its bound passes the cutoff, or a beam search drops no state. One is tried whenever the
        work since the last has come to what it would take, and then the sequence is improved.
        """
        search, volume = self.search, self.volume
        work = 0  # since the last beam search
        may_forget = self.may_forget  # only at the first split
        while paths is not None:
            bound = self.ascend(paths, self.step_sizes, LATER_PASSES)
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
                work = 0
                self.cutoff = min(self.cutoff, self.incumbent_cutoff)
            ng_sets.forbid_cycles(volume.recent)
            split = self._split_as_before(paths, ng_sets, max_arcs) if may_forget and ng_sets.rounds > 1 else None
            paths = split or self._split(paths, ng_sets, bound, max_arcs)
            may_forget = False

    def _split_as_before(self, paths: Sparse, ng_sets: NgSets, max_arcs: int) -> Sparse | None:
        """Return the graph split by an earlier stage's ng-sets, all at once.

        If it would grow too much, return None, and start the ng-sets again from the recent paths.
        """
        room = min(max_arcs, _MAX_SPLIT * paths.graph.arcs)
        split = ng_sets.split(paths, self.volume.multipliers, self.cutoff, room, self.stop)
        if split is None:
            ng_sets.clear()
            ng_sets.forbid_cycles(self.volume.recent)
        return split

    def _split(self, paths: Sparse, ng_sets: NgSets, bound: int, max_arcs: int) -> Sparse | None:
        """Return the graph split by the ng-sets, lowering the cutoff until it fits. None if the search ends first."""
        while True:
            split = ng_sets.split(paths, self.volume.multipliers, self.cutoff, max_arcs, self.stop)
            if split or self.search.over:
                return split
            self.cutoff = bound + (self.cutoff - bound) * 3 // 4 - 1
            paths = paths.filtered(self.volume.multipliers, self.cutoff)

    def _search_by_beam(self, paths: Sparse, bound: int) -> bool:
        """Run a beam search, and return whether it ends the work on this graph: it dropped no state, or was stopped.

        The search gets the beam's sequence and bound, and the next beam will be wider.
        """
        search = self.search
        room = max(self.memory - BYTES_AN_ARC * paths.graph.arcs, self.memory // 4)
        self.width = max(1, min(self.width, room // bytes_a_state(search.n)))
        beam = beam_search(self.costs, paths, self.volume.multipliers, bound, self.cutoff, self.width, self.stop)
        if beam is None:
            return True
        if beam.sequence is not None:
            search.offer(beam.sequence)
        self._conclude(beam.dropped_bound)
        self.width = 1 + int(2.5 * self.width)
        return beam.dropped_bound > self.cutoff
