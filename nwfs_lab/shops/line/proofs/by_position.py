"""Proving makespan and total completion time optimal in any blend, on paths with a layer for each position.

This is a Lagrangian relaxation: a path may repeat jobs, each job has a multiplier, and a pass finds the shortest path,
which is a lower bound. If a gap of 3% is left after the first passes, paths are cycling within clusters of jobs.
Subtour cuts then make them enter each cluster in time. That takes all n³ arcs, and so suits up to about 200 jobs. A
`Prover` does the rest.
"""

from functools import partial

import numpy as np

from nwfs_lab.shops.line.anytime import LineSearch, aim, ascend_roughly, improve, needs_kicks
from nwfs_lab.shops.line.bounds import nested_clusters
from nwfs_lab.shops.line.proofs.lagrangian import BYTES_AN_ARC, LATER_PASSES, Prover, work_left
from nwfs_lab.shops.line.relaxation import (
    BYTES_A_NODE,
    FIRST,
    LATER,
    LATER_WITH_CUTS,
    WITH_CUTS,
    Costs,
    Dense,
    Sparse,
    Volume,
    VolumeWithCuts,
    assignment_multipliers,
)

_FIRST_PASSES, _FEWEST_PASSES = 250, 20
_CUT_PASSES, _FEWEST_CUT_PASSES = 600, 150
_CUT_SHARE = 0.45
_CUT_EVERY = 2  # positions, between two cuts on one cluster and job
_ROUGH_JOBS = 250  # from here on, rough passes go first
_WIDE_GAP = 0.03  # from here on, cuts are worth their time
_SECONDS_A_DENSE_ARC = 4e-10  # a guess that shapes the search; the budget itself is read from the clock


def affords_relaxation(search: LineSearch, memory: int) -> bool:
    """Return whether the search has the time and `memory`, in bytes, for the fewest passes that are of use."""
    n = search.n
    seconds = _FEWEST_PASSES * _SECONDS_A_DENSE_ARC * n**3
    return n > 1 and not search.over and BYTES_A_NODE * n * n < memory / 2 and seconds < 0.35 * search.budget.remaining


def prove_by_position(search: LineSearch, memory: int) -> None:
    """Improve the search's sequence and bound as far as its budget and `memory`, in bytes, allow."""
    assert search.duals
    n = search.n
    iterations_a_job = 1 + n // 3 if needs_kicks(search) else 1
    with search.within(0.05, iterations=n * iterations_a_job):
        improve(search)  # the steps in the multipliers are a share of the gap
    if search.over:
        return
    costs = Costs(search.objective)
    volume = Volume(costs, assignment_multipliers(costs, search.duals))
    prover = Prover(search, volume, memory - BYTES_A_NODE * n * n, partial(improve, search))
    dense = Dense(costs, prover.stop)
    with search.within(0.35):
        if n >= _ROUGH_JOBS:
            with search.within(0.4):
                ascend_roughly(search, costs, volume, _FIRST_PASSES)
        prover.ascend(dense, LATER if n >= _ROUGH_JOBS else FIRST, _FIRST_PASSES)
    if search.incumbent > (1 + _WIDE_GAP) * search.bound and (paths := _with_cuts(prover, search, dense)):
        prover.prove_in_stages(paths)
        return
    if not needs_kicks(search):
        aim(search, dense, volume)
    # Where a proof is out of reach, the rest of the time does most for the sequence.
    roomy = work_left(search) > 400 * n**2 * LATER_PASSES
    with search.within(0.45 if roomy else 1.0, iterations=1 + n**4 // 50_000):
        improve(search)
    prover.prove(dense)


def _with_cuts(prover: Prover, search: LineSearch, dense: Dense) -> Sparse | None:
    """Return the graph of all arcs that may beat the best sequence, after raising its bound by cuts on clusters.

    The prover goes on with the cuts' multipliers from then on. Return None if there are no clusters, or too little time
    or memory.
    """
    assert search.duals
    arcs = search.n**3
    passes = int(min(_CUT_PASSES, 30 * search.n, _CUT_SHARE * work_left(search) / (arcs + 50_000)))
    if search.over or passes < _FEWEST_CUT_PASSES or BYTES_AN_ARC * arcs > prover.memory:
        return None
    members = nested_clusters(search.d, search.duals)
    built = dense.graph(prover.volume.multipliers, prover.incumbent_cutoff, 2 * arcs) if len(members) else None
    if built is None:
        return None
    graph, cutoff = built
    if cutoff < prover.incumbent_cutoff:
        return None
    positions = np.flip(np.arange(search.n - 1, -1, -_CUT_EVERY)).copy()
    prover.volume = VolumeWithCuts(dense.costs, prover.volume.centre, members, positions)
    prover.step_sizes = LATER_WITH_CUTS
    paths = Sparse(graph)
    with search.within(_CUT_SHARE):
        prover.ascend(paths, WITH_CUTS, passes)
    return paths
