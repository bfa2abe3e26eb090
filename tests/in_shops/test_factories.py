"""The search, the proof and the bounds of the factories, held to the judge and to all plans."""

import random
import tracemalloc

import numpy as np
import pytest

from due_dates import PLAIN
from nwfs_lab import Budget, Instance, Objective, Plan, Schedule, solve, taillard_instance
from nwfs_lab.search import AnytimeSearch, begin_search, enumeration, quick_bound
from nwfs_lab.shops.factories import priced_lines, solving, subsets
from nwfs_lab.shops.factories.lines import lines_of
from nwfs_lab.shops.factories.walk import LinesWalk
from proving import ROUNDS, hard_shop, least_by_enumeration


def factories(count):
    return {"name": "factories", "count": count}


def small_case(seed):
    """The makespan of a few jobs, its lines, and a generator."""
    rng = random.Random(seed)
    count = rng.choice((2, 2, 3, 7))
    instance = Instance(**hard_shop(rng, {2: 6, 3: 5, 7: 3}[count]), shop=factories(count))
    return Objective(instance, 1), lines_of(instance, count), rng


def test_the_subsets_and_the_bounds_agree_with_all_plans(monkeypatch):
    """With ties, zeros, decimals, huge times, ready times, releases, any prices, and limits that stop the bounds."""
    monkeypatch.setattr(subsets, "_CHUNK", 5)
    monkeypatch.setattr(priced_lines, "_MOST_TABLES", 15)
    n_raised = 0
    for seed in range(5 * ROUNDS):
        objective, lines, rng = small_case(seed)
        least, n = least_by_enumeration(objective), objective.instance.n_jobs
        assert objective(subsets.plan_within(lines, least, lambda: True)) == least, seed
        assert subsets.plan_within(lines, least - 1, lambda: True) is None, seed
        assert objective(subsets.plan_within(lines, 2 * least, lambda: True)) <= 2 * least, seed
        budget = rng.choice((None, Budget(1, time_limit=10 ** rng.uniform(-7, -3))))
        assert quick_bound(objective, budget) <= least, seed

        search = AnytimeSearch(objective, None, Budget(1, iterations=rng.choice((1, 5, 99))), lambda plan: None)
        search.offer(Plan(range(n), [0] * n))
        search.bound = 0
        prices = np.array([rng.uniform(-0.2, 1) * least for _ in range(n)])
        priced_lines.raise_bound_by_prices(search, lines, prices, rng.choice((500, 20_000)))
        assert search.bound <= least, seed
        n_raised += search.bound > 0.7 * least
    assert n_raised > 2 * ROUNDS


def test_exact_proves_from_a_poor_plan_and_its_bound_holds_when_it_is_stopped(monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_INSTANT", 0)
    monkeypatch.setattr(subsets, "_CHUNK", 8)
    monkeypatch.setattr(solving, "_anneal", lambda *_: None)
    for seed in range(ROUNDS // 2):
        objective, _, rng = small_case(seed)
        least = objective.instance.in_units(least_by_enumeration(objective))
        found = solve(objective.instance, "exact")
        assert (found.makespan, found.optimal) == (least, True), seed
        limits = rng.choice(({"iterations": rng.randint(1, 12)}, {"memory_mb": 0.001, "iterations": 20}))
        assert solve(objective.instance, "exact", **limits).lower_bound <= least, seed


def test_the_walk_knows_the_objective_of_its_plans():
    for seed in range(ROUNDS // 2):
        rng = random.Random(seed)
        count = rng.randint(2, 5)
        instance = Instance(**hard_shop(rng, 25, due=True), shop=factories(count))
        objective, lines = Objective(instance, rng.choice((0, 1)), rng.choice(list(PLAIN))), lines_of(instance, count)
        search = begin_search(objective, np.random.default_rng(seed), Budget(1, iterations=9), lambda plan: None, None)
        size = instance.n_jobs + lines.count
        walk, first = LinesWalk(search, lines, search.rng.integers(size, size=(size, 64))), search.incumbent
        walk.restart()
        assert walk.least[0] == pytest.approx(first, rel=1e-9, abs=1e-6), seed
        for temperature in (objective.unit, 0.0):
            walk.advance(temperature, 0.5)
        judged = objective.weigh(Schedule(instance, search.best))
        assert walk.least[0] == pytest.approx(judged, rel=1e-9, abs=1e-6), seed


def test_the_search_finds_the_best_of_all_plans(monkeypatch):
    monkeypatch.setattr(enumeration, "_MOST_INSTANT", 0)
    missed = 0
    for seed in range(ROUNDS // 4):
        rng = random.Random(seed)
        instance, name = Instance(**hard_shop(rng, 5, due=True), shop=factories(2 + seed % 2)), rng.choice(list(PLAIN))
        objective = Objective(instance, rng.choice((0, 0.5)), name)
        found = solve(instance, "ils", objective=name, alpha=objective.alpha, iterations=30)
        least = least_by_enumeration(objective)
        missed += objective(found.plan) > least + 1e-9 * abs(least)
    assert missed <= ROUNDS // 200


def test_twenty_jobs_are_proved_and_less_memory_gives_a_close_bound():
    instance = taillard_instance("ta001").changed(shop=factories(2))
    found = solve(instance, "exact")
    assert (found.makespan, found.optimal) == (815, True)
    tracemalloc.start()
    found = solve(instance, "exact", memory_mb=2, iterations=3000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (found.makespan, found.lower_bound >= 800, peak < 2e6) == (815, True, True)


def test_prices_bound_many_short_lines_far_better_than_equal_shares():
    instance = taillard_instance("ta051").changed(shop=factories(7))
    found = solve(instance, "exact", iterations=6000)
    assert quick_bound(Objective(instance, 1)) * 1.02 < found.lower_bound <= found.makespan < 1.03 * found.lower_bound


def test_with_few_jobs_to_a_line_the_search_still_aims_at_the_longest():
    misses = 0
    for seed in range(12):
        instance = Instance(np.random.default_rng(seed).integers(1, 100, (14, 3)), shop=factories(7))
        misses += solve(instance, "ils", iterations=100).makespan > solve(instance, "exact").makespan
    assert misses <= 1
