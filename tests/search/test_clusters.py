"""Shops whose jobs come in clusters: telling them, searching them and bounding them."""

import numpy as np
import pytest

from nwfs_lab import Budget, Instance, Objective, solve, taillard_instance
from nwfs_lab.shops.line.anytime import LineSearch
from nwfs_lab.shops.line.anytime.kicks import _kick
from nwfs_lab.shops.line.anytime.reversals import anneal_by_reversals
from nwfs_lab.shops.line.bounds import nested_clusters
from proving import random_objective


def families(jobs, count):
    rng = np.random.default_rng(0)
    family, changeovers = np.arange(jobs) % count, rng.integers(100, 900, (4, count, count))
    changeovers[:, range(count), range(count)] = 0
    return Instance(rng.integers(1, 100, (jobs, 4)), setups=changeovers[:, family][:, :, family])


def travel(jobs):
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 3000, (4, 2))[rng.integers(0, 4, jobs)] + rng.normal(0, 200, (jobs, 2))
    setups = np.rint(np.linalg.norm(points[:, None] - points, axis=2)).astype(int)[None]
    return Instance(rng.integers(1, 20, (jobs, 1)), setups=setups)


def search_of(objective, seed=0):
    return LineSearch(objective, np.random.default_rng(seed), Budget(1, iterations=10), lambda jobs: None)


def test_the_distances_tell_the_kind_of_shop():
    by_family, by_travel, plain = (
        search_of(Objective(instance, 0)) for instance in (families(60, 5), travel(60), taillard_instance("ta061"))
    )
    assert (by_family.is_clustered, by_family.is_symmetric, by_travel.is_symmetric) == (True, False, True)
    assert not (plain.is_clustered or plain.is_symmetric)
    found = {tuple(np.flatnonzero(members)) for members in nested_clusters(by_family.d, by_family.duals)}
    assert {tuple(range(first, 60, 5)) for first in range(5)} <= found


def test_kicks_keep_a_sequence_and_cold_reversals_never_worsen_it():
    improved = 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        search = search_of(objective := random_objective(rng), seed)
        search.is_symmetric = True
        jobs = _kick(search, rng.permutation(search.n), 2)
        for step in range(10):
            assert sorted(jobs) == list(range(search.n)), seed
            before = objective(jobs)
            anneal_by_reversals(search.landscape, jobs, 0.0, 3, 10 * seed + step)
            assert objective(jobs) <= before, seed
            improved += objective(jobs) < before
    assert improved > 50


@pytest.mark.parametrize("instance", [families(36, 6), travel(36)], ids=["families", "travel"])
def test_ils_reaches_what_exact_proves(instance):
    best = solve(instance, "exact", alpha=0, iterations=200_000)
    assert best.optimal
    assert solve(instance, "ils", alpha=0, iterations=1000).value == best.value


@pytest.mark.filterwarnings("error")
def test_one_job_has_no_symmetry_to_measure():
    assert not search_of(Objective(Instance([[3, 4]]), 0)).is_symmetric
