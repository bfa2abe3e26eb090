"""The bounds and proofs over times, against enumeration. A false proof is the worst fault."""

import random
from itertools import pairwise, permutations

import numpy as np
import pytest

from due_dates import PLAIN, due_shop
from nwfs_lab import Budget, InputError, Instance, Objective, solve
from nwfs_lab.instances import with_due_dates
from nwfs_lab.search.bounds import quick_bound
from nwfs_lab.search.enumeration import instant_optimum
from nwfs_lab.shops.line.anytime import TimedSearch
from nwfs_lab.shops.line.bounds import nested_clusters
from nwfs_lab.shops.line.proofs import branching, by_time, lagrangian
from nwfs_lab.shops.line.relaxation import Sparse, TimedCosts, VolumeWithCuts
from proving import ROUNDS, made_poor, stop_at_random


def changeovers(rng, n, m, families=2):
    family, between = rng.integers(families, size=n), rng.integers(100, 900, (m, families, families))
    return (between * ~np.eye(families, dtype=bool))[:, family][:, :, family]


def random_objective(seed, max_jobs):
    """With ties, zeros, negative due dates, releases, decimals, huge times, identical jobs and families."""
    rng = random.Random(seed)
    shop = due_shop(rng, "line", max_jobs, (1, 3, 3, 99, 99, 10**7, 10**11))
    if rng.random() < 0.2 and "setups" not in shop and "first_setups" not in shop:
        shop["times"] = [rng.choice(shop["times"][:2]) for _ in shop["times"]]
        shop["job_data"] = {key: [rng.choice(row[:2]) for _ in row] for key, row in shop["job_data"].items()}
    if rng.random() < 0.2 and np.max(shop["times"]) < 100:
        shop["times"] = (np.array(shop["times"]) * 1013 / 1000).tolist()
    if rng.random() < 0.3 and np.max(shop["times"]) < 100:
        shop["setups"] = changeovers(np.random.default_rng(seed), *np.shape(shop["times"]))
    instance, name = Instance(**shop), list(PLAIN)[seed % len(PLAIN)]
    try:
        return Objective(instance, rng.choice((0, 0, 0, 0.4, 0.9)), name)
    except InputError:  # too many digits
        return random_objective(seed + 10**6 * len(PLAIN), max_jobs)


def poor_searches(count, max_jobs, monkeypatch):
    """Each knows a random sequence and the weakest bound, gets no help, and has its own grid and horizon."""
    monkeypatch.setattr(by_time, "anneal_populations", lambda search: None)
    monkeypatch.setattr(by_time, "_MIN_CHANGEOVER_SHARE", 0)
    for seed in range(count):
        rng, objective = np.random.default_rng(seed), random_objective(seed, max_jobs)
        if (n := objective.instance.n_jobs) == 1:
            continue
        search = TimedSearch(objective, rng, Budget(1, iterations=10**6), lambda jobs: None, np.arange(n), -(2**62))
        is_maximum = objective.costs.is_max
        made_poor(search, rng, quick_bound(objective) - (0 if is_maximum else 5))
        monkeypatch.setattr(by_time, "_HORIZON", rng.choice([0.01, 0.5, 1.15, 3]))
        monkeypatch.setattr(by_time, "_FINEST_STEPS", int(rng.choice([1, 2, 5, 30])))
        coarse, fine = rng.choice([1, 3, 30], 2).tolist()
        for name in ("_PLAIN", "_WITH_CUTS"):
            monkeypatch.setattr(by_time, name, getattr(by_time, name)._replace(coarse_passes=coarse, fine_passes=fine))
        monkeypatch.setattr(by_time, "_FEWEST_CUT_JOBS", int(rng.choice([0, 0, 99])))
        monkeypatch.setattr(by_time, "_CUT_STEP", rng.choice([0.1, 10]))
        monkeypatch.setattr(lagrangian, "LATER_PASSES", int(rng.choice([1, 3, 20])))
        monkeypatch.setattr(lagrangian, "_UNSTAGED_JOBS", int(rng.choice([0, 0, 20])))
        monkeypatch.setattr(lagrangian, "_MAX_SPLIT", int(rng.choice([0, 4])))
        monkeypatch.setattr(lagrangian, "_FIRST_WIDTH", int(rng.choice([0, 4])))
        yield seed, rng, search, objective(instant_optimum(objective))


def test_a_proof_equals_enumeration(monkeypatch):
    for seed, _, search, optimum in poor_searches(ROUNDS, 9, monkeypatch):
        by_time.prove_by_time(search, 10**8)
        assert search.objective(search.best) == search.incumbent == search.bound == optimum, seed


def test_a_bound_holds_wherever_time_or_memory_ends(monkeypatch):
    stopped = 0
    for seed, rng, search, optimum in poor_searches(2 * ROUNDS, 9, monkeypatch):
        search.budget.iterations = 3000
        with monkeypatch.context() as patch:
            stop_at_random(rng, patch)
            for module in ("time_indexed", "ng_sets", "beam"):
                patch.setattr(f"nwfs_lab.shops.line.relaxation.{module}._WORK", int(rng.choice([1, 10**6])))
            by_time.prove_by_time(search, int(10 ** rng.uniform(2, 7)))
        assert all(told.lower_bound <= optimum for told in search.told), seed
        assert search.bound <= optimum <= search.incumbent == search.objective(search.best), seed
        stopped += search.bound < search.incumbent
    assert stopped > ROUNDS // 4


def path_cost(graph, jobs):
    return path_through(graph, jobs)[1]


def path_through(graph, jobs):
    """The nodes and the cost of the one path with these jobs, which must be allowed to end."""
    heads = np.repeat(np.arange(len(graph.job)), np.diff(graph.first))
    nodes, node, cost = [], 0, 0
    for job in jobs:
        (arc,) = np.flatnonzero((graph.tail == node) & (graph.job[heads] == job))
        node, cost = heads[arc], cost + int(graph.cost[arc])
        nodes.append(node)
    assert node >= graph.layer[graph.first_end]
    return nodes, cost


def test_every_sequence_is_a_path_that_costs_no_more_and_on_a_full_grid_the_same():
    exact = 0
    for seed in range(ROUNDS // 2):
        rng, objective = np.random.default_rng(seed), random_objective(seed, 4)
        instance, n = objective.instance, objective.instance.n_jobs
        if objective.costs.is_max or n == 1:
            continue
        makespans = list(map(Objective(instance, 1), permutations(range(n))))
        costs = TimedCosts(objective, int(rng.choice([0.3, 0.9, 1, 1]) * max(makespans)))
        ticks = costs.grid_for(int(rng.choice([3, 10, 2000, 2000])) * n * n)
        graph = costs.graph(ticks, min(makespans), lambda: False)
        is_full = ticks == 1 and costs.horizon >= max(makespans) and instance.ticks[:, -1].all()
        for jobs in permutations(range(n)):
            cost, true = path_cost(graph, jobs), costs.scaled(objective(jobs))
            assert cost == true if is_full else cost <= true, seed
        paths, multipliers = Sparse(graph), costs.rounded(rng.normal(size=n) * costs.max_arc_cost / n)
        bound = paths.shortest(multipliers)
        assert bound == path_cost(graph, paths.path) + multipliers.sum() - multipliers[paths.path].sum(), seed
        assert costs.min_value(bound) <= min(map(objective, permutations(range(n)))), seed
        exact += is_full
    assert exact > ROUNDS // 100


def test_tolls_charge_a_sequence_for_each_cut_that_it_keeps_with_room_and_can_be_taken_off():
    charged = 0
    for seed in range(ROUNDS // 10):
        rng, n = np.random.default_rng(seed), 5
        shop = Instance(rng.integers(0, 99, (n, 2)), setups=changeovers(rng, n, 2), releases=rng.integers(0, 500, n))
        objective = Objective(shop, 0)
        search = TimedSearch(objective, rng, Budget(1, iterations=1), lambda jobs: None, np.arange(n), -1)
        costs, members = TimedCosts(objective, int(rng.integers(1, 3000))), nested_clusters(search.d, search.duals)
        plain = costs.graph(int(rng.choice([7, 50, 400])), 0, lambda: False)
        paths, last_layers = Sparse(plain).copy(), by_time._cut_times(len(plain.layer) - 1, n)
        volume = VolumeWithCuts(costs, np.zeros(n), members, last_layers)
        for multipliers in rng.integers(0, 1000, (2, *volume.cut_centre.shape)):  # the second takes the first's place
            paths = paths.copy().filtered(np.zeros(n, np.int64), 2**59)
            volume.charge(paths, multipliers.astype(float))
        for jobs in (rng.permutation(n) for _ in range(5)):
            nodes, toll = path_through(plain, jobs)[0], 0
            for (row, pair), multiplier in np.ndenumerate(multipliers):
                prefix = jobs[np.array(nodes) < plain.layer[last_layers[row] + 1]]
                inside = [False, *members[volume.cluster_of[pair], prefix]]
                entries = sum(now and not before for before, now in pairwise(inside))
                toll += multiplier * ((volume.job_of[pair] in prefix) - entries)
            assert path_cost(paths.graph, jobs) == path_cost(plain, jobs) + toll <= path_cost(plain, jobs), seed
            charged += toll < 0
    assert charged > ROUNDS // 10


def test_cuts_raise_the_bound_on_product_families(monkeypatch):
    rng = np.random.default_rng(0)
    shop = Instance(rng.integers(1, 100, (24, 3)), setups=changeovers(rng, 24, 3, families=4))
    shop, shares = with_due_dates(shop, (0.6, 0.4)), []
    monkeypatch.setattr(lagrangian.Prover, "prove_in_stages", lambda prover, paths: None)
    for fewest in (99, by_time._FEWEST_CUT_JOBS):
        monkeypatch.setattr(by_time, "_FEWEST_CUT_JOBS", fewest)
        found = solve(shop, "exact", objective="weighted_tardiness", iterations=6000)
        shares.append(found.lower_bound / found.value)
    assert shares[0] < 0.5 and 0.7 < shares[1] <= 1


@pytest.mark.parametrize("name", [*PLAIN][2:])
def test_exact_proves_twelve_jobs_as_branching_does(name, monkeypatch):
    rng = np.random.default_rng(len(name))
    times = rng.integers(1, 100, (12, 4))
    instance = with_due_dates(Instance(times, releases=rng.integers(0, 400, 12) * (len(name) % 2)), (0.4, 0.6))
    found, objective = solve(instance, "exact", objective=name, iterations=20_000), Objective(instance, 0, name)
    monkeypatch.setattr(branching, "_INSTANT_JOBS", 12)
    assert (objective(found.sequence), found.optimal) == (objective(instant_optimum(objective)), True)
