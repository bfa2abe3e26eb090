"""The bounds and proofs over positions, against dynamic programming over subsets. A false proof is the worst fault."""

import itertools

import numpy as np
import pytest

from nwfs_lab import Instance, Objective
from nwfs_lab.shops.line.anytime import guidance
from nwfs_lab.shops.line.bounds import nested_clusters
from nwfs_lab.shops.line.proofs import by_position, lagrangian
from nwfs_lab.shops.line.relaxation.cluster_cuts import VolumeWithCuts
from nwfs_lab.shops.line.relaxation.costs import REACH, Costs
from nwfs_lab.shops.line.relaxation.dense import BYTES_A_NODE, Dense
from nwfs_lab.shops.line.relaxation.graph import Sparse
from nwfs_lab.shops.line.relaxation.ng_sets import NgSets
from nwfs_lab.shops.line.relaxation.rough import Rough
from proving import ROUNDS, optimum, poor_search, random_objective, stop_at_random


@pytest.fixture
def _without_help(monkeypatch):
    monkeypatch.setattr(by_position, "improve", lambda search: None)


def with_knobs_turned(rng, monkeypatch, with_cuts):
    """With few passes the multipliers are poor, so that the ng-sets and the beam have the work to do."""
    monkeypatch.setattr(by_position, "_FIRST_PASSES", int(rng.choice([1, 4, 250])))
    monkeypatch.setattr(lagrangian, "LATER_PASSES", int(rng.choice([1, 3, 50])))
    monkeypatch.setattr(by_position, "_WIDE_GAP", -1 if with_cuts else np.inf)
    monkeypatch.setattr(by_position, "_CUT_PASSES", int(rng.choice([2, 30])))
    monkeypatch.setattr(by_position, "_FEWEST_CUT_PASSES", 0)
    monkeypatch.setattr(lagrangian, "_UNSTAGED_JOBS", int(rng.choice([0, 0, 20])))
    monkeypatch.setattr(lagrangian, "_MAX_SPLIT", int(rng.choice([0, 4])))
    monkeypatch.setattr(lagrangian, "_FIRST_WIDTH", int(rng.choice([0, 4])))
    for module in ("dense", "ng_sets", "beam"):
        monkeypatch.setattr(f"nwfs_lab.shops.line.relaxation.{module}._WORK", int(rng.choice([1, 10**6])))


@pytest.mark.usefixtures("_without_help")
@pytest.mark.parametrize("with_cuts", [False, True])
def test_a_proof_equals_dynamic_programming(with_cuts, monkeypatch):
    for seed in range(ROUNDS):
        rng = np.random.default_rng([seed, with_cuts])
        with_knobs_turned(rng, monkeypatch, with_cuts)
        search = poor_search(objective := random_objective(rng), rng, 10**7)
        by_position.prove_by_position(search, 10**8)
        assert objective(search.best) == search.incumbent == search.bound == optimum(objective), seed


@pytest.mark.usefixtures("_without_help")
def test_a_bound_holds_wherever_time_or_memory_ends(monkeypatch):
    stopped = 0
    for seed in range(3 * ROUNDS):
        rng = np.random.default_rng(seed)
        search = poor_search(objective := random_objective(rng), rng, 2000)
        with monkeypatch.context() as patch:
            with_knobs_turned(rng, patch, with_cuts=seed % 2)
            stop_at_random(rng, patch)
            by_position.prove_by_position(search, BYTES_A_NODE * search.n**2 + int(10 ** rng.uniform(2, 6.5)))
        best = optimum(objective)
        assert all(told.lower_bound <= best <= objective(told.sequence) for told in search.told), seed
        assert search.bound <= best <= search.incumbent == objective(search.best), seed
        stopped += search.bound < search.incumbent
    assert stopped > ROUNDS // 4


def test_tolls_charge_each_path_for_its_cuts_and_no_sequence_more_than_it_costs():
    with_clusters = 0
    for seed in range(ROUNDS // 4):
        rng = np.random.default_rng(seed)
        search = poor_search(random_objective(rng, max_jobs=5), rng, 1)
        costs, members, n = Costs(search.objective), nested_clusters(search.d, search.duals), search.n
        graph, _ = Dense(costs, lambda: False).graph(np.zeros(n, np.int64), REACH, 10**5)
        plain, volume = dict(walks(graph, n)), VolumeWithCuts(costs, np.zeros(n), members, np.array([n // 2, n - 1]))
        multipliers = rng.integers(0, 1000, volume.cut_centre.shape)
        volume.charge(Sparse(graph), multipliers.astype(float))
        for jobs, cost in walks(graph, n):
            toll = 0
            for (row, pair), multiplier in np.ndenumerate(multipliers):
                prefix = list(jobs[: volume.last_layers[row] + 1])
                inside = [False, *members[volume.cluster_of[pair], prefix]]
                entries = sum(now and not before for before, now in itertools.pairwise(inside))
                toll += multiplier * (prefix.count(volume.job_of[pair]) - entries)
            assert cost == plain[jobs] + toll, seed
            assert toll <= 0 or len(set(jobs)) < n, seed
        with_clusters += len(members) > 0
    assert with_clusters > ROUNDS // 40


def walks(graph, n):
    """Every path's jobs and cost."""
    ending = {0: [((), 0)]}
    for node in range(1, len(graph.job)):
        arcs = range(graph.first[node], graph.first[node + 1])
        ending[node] = [
            ((*jobs, int(graph.job[node])), cost + int(graph.cost[arc]))
            for arc in arcs
            for jobs, cost in ending[graph.tail[arc]]
        ]
    return [walk for walks in ending.values() for walk in walks if len(walk[0]) == n]


def test_the_passes_equal_enumeration_and_no_step_loses_a_sequence():
    for seed in range(ROUNDS // 4):
        rng = np.random.default_rng(seed)
        costs = Costs(random_objective(rng, max_jobs=5))
        n, multipliers = costs.n, costs.rounded(rng.normal(size=costs.n) * costs.max_arc_cost / 3)

        def cost(jobs, costs=costs):
            return sum(int(w) * int(costs.d[i, j]) for w, i, j in zip(costs.weights, (-1, *jobs), jobs, strict=False))

        def priced(jobs, multipliers=multipliers):
            return cost(jobs) + int(multipliers.sum()) - int(multipliers[list(jobs)].sum())

        def is_allowed(jobs):
            return all(job not in jobs[position + 1 : position + 3] for position, job in enumerate(jobs))

        dense = Dense(costs, lambda: False)
        least = min(map(priced, filter(is_allowed, itertools.product(range(n), repeat=n))))
        assert dense.shortest(multipliers) == priced(dense.path) == least, seed
        sequences = {jobs: cost(jobs) for jobs in itertools.permutations(range(n))}
        graph, limit = dense.graph(multipliers, int(rng.choice(list(sequences.values()))), 10**4)
        paths, ng_sets = Sparse(graph), NgSets(n)
        for _ in range(3):
            found = walks(paths.graph, n)
            assert len(dict(found)) == len(found), seed
            assert {walk for walk in sequences.items() if walk[1] <= limit} <= set(found), seed
            assert paths.shortest(multipliers) == min(priced(jobs) for jobs, _ in found if is_allowed(jobs)), seed
            assert paths.shortest(multipliers) == priced(paths.path), seed
            ng_sets.forbid_cycles([(path := paths.path.copy())])
            paths = ng_sets.split(paths, multipliers, limit, 10**4, lambda: False).filtered(multipliers, limit)
            assert (tuple(path) in dict(walks(paths.graph, n))) == (len(set(path)) == n), seed


def test_a_rough_path_is_the_shortest_but_for_rounding():
    for seed in range(ROUNDS // 4):
        rng = np.random.default_rng(seed)
        costs = Costs(Objective(Instance(rng.integers(0, 100, (rng.integers(2, 70), 4))), rng.choice([0, 0.5])))
        n, multipliers = costs.n, costs.rounded(rng.normal(size=costs.n) * costs.max_arc_cost / 10)
        arcs = costs.d[:n, :n] + np.diag(np.full(n, np.inf))
        labels = costs.weights[0] * costs.d[n, :n] - multipliers
        for weight in costs.weights[1:]:
            labels = (labels[:, None] + weight * arcs).min(axis=0) - multipliers
        rough, error = Rough(costs), n * costs.max_arc_cost / 5000
        assert rough.shortest(multipliers) == pytest.approx(labels.min() + multipliers.sum(), abs=error), seed
        walked = costs.weights @ costs.d[[n, *rough.path[:-1]], rough.path] - multipliers[rough.path].sum()
        assert walked == pytest.approx(labels.min(), abs=error), seed


def test_the_bound_that_guides_a_search_holds(monkeypatch):
    monkeypatch.setattr(guidance, "improve", lambda search: None)
    monkeypatch.setattr(guidance, "needs_kicks", lambda search: False)
    monkeypatch.setattr(guidance, "_MOST_PASSES", 40)
    raised = 0
    for seed in range(ROUNDS):
        rng = np.random.default_rng(seed)
        objective = random_objective(rng)
        search = poor_search(objective, rng, 10_000)
        guidance.guide(search)
        assert search.bound <= optimum(objective), seed
        raised += search.bound > 0
    assert raised > ROUNDS // 2
