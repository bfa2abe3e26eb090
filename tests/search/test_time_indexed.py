"""The bounds and proofs over times, against enumeration. A false proof is the worst fault."""

import random
from itertools import permutations

import numpy as np
import pytest

from due_dates import PLAIN, due_shop
from nwfs_lab import Budget, InputError, Instance, Objective, solve
from nwfs_lab.instances import with_due_dates
from nwfs_lab.search.anytime import TimedSearch
from nwfs_lab.search.bounds import quick_bound
from nwfs_lab.search.proofs import branching, by_time, instant_optimum, lagrangian
from nwfs_lab.search.relaxation import Sparse, TimedCosts
from proving import ROUNDS, made_poor, stop_at_random


def random_objective(seed, max_jobs):
    """With ties, zero times and weights, negative due dates, releases, decimals, huge times and identical jobs."""
    rng = random.Random(seed)
    shop = due_shop(rng, "line", max_jobs, (1, 3, 3, 99, 99, 10**7, 10**11))
    if rng.random() < 0.2 and "setups" not in shop and "first_setups" not in shop:
        shop["times"] = [rng.choice(shop["times"][:2]) for _ in shop["times"]]
        shop["job_data"] = {key: [rng.choice(row[:2]) for _ in row] for key, row in shop["job_data"].items()}
    if rng.random() < 0.2 and np.max(shop["times"]) < 100:
        shop["times"] = (np.array(shop["times"]) * 1013 / 1000).tolist()
    instance, name = Instance(**shop), list(PLAIN)[seed % len(PLAIN)]
    try:
        return Objective(instance, rng.choice((0, 0, 0, 0.4, 0.9)), name)
    except InputError:  # too many digits for a blend
        return Objective(instance, 0, name)


def poor_searches(count, max_jobs, monkeypatch):
    """Each knows a random sequence and the weakest bound, gets no help, and has its own grid and horizon."""
    monkeypatch.setattr(by_time, "anneal_populations", lambda search: None)
    for seed in range(count):
        rng, objective = np.random.default_rng(seed), random_objective(seed, max_jobs)
        if (n := objective.instance.n_jobs) == 1:
            continue
        search = TimedSearch(objective, rng, Budget(1, iterations=10**6), lambda jobs: None, np.arange(n), -(2**62))
        is_maximum = objective.costs.is_max
        made_poor(search, rng, quick_bound(objective) - (0 if is_maximum else 5))
        monkeypatch.setattr(by_time, "_HORIZON", rng.choice([0.01, 0.5, 1.15, 3]))
        monkeypatch.setattr(by_time, "_FINEST_STEPS", int(rng.choice([1, 2, 5, 30])))
        for knob in ("_COARSE_PASSES", "_FINE_PASSES"):
            monkeypatch.setattr(by_time, knob, int(rng.choice([1, 3, 30])))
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
                patch.setattr(f"nwfs_lab.search.relaxation.{module}._WORK", int(rng.choice([1, 10**6])))
            by_time.prove_by_time(search, int(10 ** rng.uniform(2, 7)))
        assert all(told.lower_bound <= optimum for told in search.told), seed
        assert search.bound <= optimum <= search.incumbent == search.objective(search.best), seed
        stopped += search.bound < search.incumbent
    assert stopped > ROUNDS // 4


def path_cost(graph, jobs):
    """Of the one path with these jobs, which must be allowed to end."""
    heads = np.repeat(np.arange(len(graph.job)), np.diff(graph.first))
    node, cost = 0, 0
    for job in jobs:
        (arc,) = np.flatnonzero((graph.tail == node) & (graph.job[heads] == job))
        node, cost = heads[arc], cost + int(graph.cost[arc])
    assert node >= graph.layer[graph.first_end]
    return cost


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


@pytest.mark.parametrize("name", [*PLAIN][2:])
def test_exact_proves_twelve_jobs_as_branching_does(name, monkeypatch):
    rng = np.random.default_rng(len(name))
    times = rng.integers(1, 100, (12, 4))
    instance = with_due_dates(Instance(times, releases=rng.integers(0, 400, 12) * (len(name) % 2)), (0.4, 0.6))
    found, objective = solve(instance, "exact", objective=name, iterations=20_000), Objective(instance, 0, name)
    monkeypatch.setattr(branching, "_INSTANT_JOBS", 12)
    assert (objective(found.sequence), found.optimal) == (objective(instant_optimum(objective)), True)
