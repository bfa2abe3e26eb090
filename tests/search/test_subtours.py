"""Branching on subtours, against dynamic programming over subsets."""

import numpy as np
import pytest

from nwfs_lab.shops.line.proofs import subtours
from nwfs_lab.shops.line.proofs.cuts import arcs_after_cuts
from nwfs_lab.shops.line.proofs.subsets import optimal_sequence
from proving import ROUNDS, optimum, poor_search, random_objective


def test_a_proof_equals_dynamic_programming():
    for seed in range(3 * ROUNDS):
        rng = np.random.default_rng(seed)
        objective = random_objective(rng, alpha=1)
        search = poor_search(objective, rng, 10**7)
        subtours.prove_by_subtours(search, 10**8)
        assert objective(search.best) == search.incumbent == search.bound == optimum(objective), seed


@pytest.mark.parametrize("depth", [2, 3, 200])
def test_a_bound_holds_wherever_branches_or_depth_end(depth, monkeypatch):
    monkeypatch.setattr(subtours, "_MAX_DEPTH", depth)
    stopped = 0
    for seed in range(ROUNDS):
        rng = np.random.default_rng([seed, depth])
        objective = random_objective(rng, alpha=1)
        search = poor_search(objective, rng, 10**7)
        subtours.prove_by_subtours(search, int(rng.integers(1, 20)))
        assert search.bound <= optimum(objective) <= search.incumbent == objective(search.best), seed
        stopped += search.bound < search.incumbent
    assert stopped > ROUNDS // 10


def test_cuts_give_a_valid_bound_and_keep_every_arc_of_a_shorter_tour():
    raised = 0
    for seed in range(ROUNDS // 2):
        rng = np.random.default_rng(seed)
        objective = random_objective(rng, alpha=1)
        search = poor_search(objective, rng, 10**7)
        best = optimal_sequence(objective.distances, 1, 0)
        search.offer(min((np.roll(best, 1), search.best), key=objective))
        useful = arcs_after_cuts(search)
        assert search.bound <= objective(best), seed
        if useful is not None and objective(best) < search.incumbent:
            assert useful[[search.n, *best], [*best, search.n]].all(), seed
        raised += search.bound > search.duals.makespan_bound
    assert raised > ROUNDS // 20
