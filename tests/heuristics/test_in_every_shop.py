"""The heuristics, moves and proofs with setups, ready times and parallel machines."""

import random
from itertools import permutations

import numpy as np
import pytest

import literal
from nwfs_lab import InputError, Instance, Objective, moves, pareto_front, read_instances, solve
from nwfs_lab.heuristics.exact import exact
from nwfs_lab.plugins import built_in_heuristics
from nwfs_lab.search.bounds import quick_bound
from nwfs_lab.search.passes import moves_for
from nwfs_lab.shops.parallel.trail import new_trail, retrace, value_beside
from shops import all_timetables, random_shop, simulated
from support import sample

KINDS = pytest.mark.parametrize("kind", ["line", "parallel"])


def cost_of(shop, objective):
    return lambda jobs: sum(map(int.__mul__, objective.weights, simulated(shop, list(map(int, jobs)))))


@KINDS
def test_the_moves_take_the_plain_steps_on_the_true_value(kind):
    for seed in range(120):
        rng = random.Random(seed)
        shop = random_shop(rng, kind, max_jobs=8)
        objective = Objective(Instance(**shop), rng.choice((0, 1, 0.5)))
        cost, jobs = cost_of(shop, objective), rng.sample(range(len(shop["times"])), len(shop["times"]))
        for exchange in (False, True):
            assert moves.insertion_pass(objective, jobs, exchange=exchange).tolist() == literal.insertion_pass(
                cost, jobs, exchange
            ), seed
        assert moves.best_exchange(objective, jobs).tolist() == literal.best_exchange(cost, jobs), seed
        assert moves.best_reinsertion(objective, jobs).tolist() == literal.best_reinsertion(cost, jobs), seed
        index, added = moves.best_insertion(objective, jobs[1:], jobs[0])
        assert added == cost(literal.insert(cost, jobs[1:], jobs[:1])) - cost(jobs[1:]), seed
        shop_moves = moves_for(objective)
        assert shop_moves.pair_insertion(np.array(jobs)).tolist() == literal.pair_insertion(cost, jobs), seed
        assert shop_moves.best_forward_move(np.array(jobs)).tolist() == min(
            literal.forward_moves(jobs), key=cost, default=jobs
        ), seed


def test_a_value_beside_a_trail_is_the_true_one_on_long_sequences():
    for seed in range(300):
        rng = random.Random(seed)
        shop = random_shop(rng, "parallel", max_jobs=60, highs=(2, 99))
        n, decoder = len(shop["times"]), Instance(**shop).shop.decoder
        retrace(decoder, trail := new_trail(decoder), jobs := np.arange(n), 0)
        i, j = sorted(rng.choices(range(n), k=2))
        jobs[[i, j]] = j, i
        found = tuple(value_beside(decoder, trail, n, *weights, jobs, i, j + 1) for weights in ((1, 0), (0, 1)))
        assert found == simulated(shop, jobs.tolist()), seed


@KINDS
def test_every_heuristic_works_and_reports_its_true_value(kind):
    for seed in range(12):
        rng = random.Random(seed)
        shop, alpha = random_shop(rng, kind, max_jobs=25, highs=(1, 99, 10**8)), (0, 1, 0.5)[seed % 3]
        instance = Instance(**shop, job_data={"due": [sum(row) for row in shop["times"]]})
        for name, plugin in built_in_heuristics().items():
            found = solve(instance, name, alpha=alpha, **{"iterations": 3} if "budget" in plugin.needs else {})
            if isinstance(found.plan, list):
                assert (found.makespan, found.total_completion_time) == simulated(shop, found.sequence), (seed, name)


@pytest.mark.parametrize("shortcut", [True, False])
def test_exact_equals_enumeration_with_setups_and_ready_times(shortcut, monkeypatch):
    if not shortcut:
        monkeypatch.setitem(exact.__globals__, "prove_by_subsets", lambda *_: None)
    for seed in range(150):
        rng = random.Random(seed)
        shop, alpha = random_shop(rng, "line", max_jobs=6, highs=(1, 3, 99)), rng.choice((0, 1, 0.3))
        objective, found = (
            Objective(Instance(**shop), alpha),
            solve(Instance(**shop), "exact", alpha=alpha, time_limit=60),
        )
        least = min(map(cost_of(shop, objective), permutations(range(len(shop["times"])))))
        assert (objective(found.sequence), found.optimal) == (least, True), seed
        assert quick_bound(objective) <= least, seed


def test_exact_and_the_front_equal_enumeration_of_starts_with_parallel_machines():
    for seed in range(60):
        rng = random.Random(seed)
        shop = random_shop(rng, "parallel", max_jobs=4, highs=(1, 2))
        shop["times"] = shop["times"][: 3 + (sum(map(sum, shop["times"])) < 10)]
        instance, points = Instance(**shop), all_timetables(shop)
        for alpha in (0, 1, 0.5):
            objective, found = Objective(instance, alpha), solve(instance, "exact", alpha=alpha)
            least = min(np.dot(objective.weights, point) for point in points)
            assert (objective(found.plan), found.optimal) == (least, True), seed
            assert quick_bound(objective) <= least, seed
        front = pareto_front(instance)
        best = [(a, b) for a, b in sorted(points) if not any(c <= a and d <= b and (c, d) != (a, b) for c, d in points)]
        assert ([(schedule.makespan, schedule.total_completion_time) for schedule in front], front.exact) == (
            best,
            True,
        ), seed


def test_an_optimum_that_no_order_gives_is_kept_as_a_start():
    shop = {"times": [[1, 5, 1], [1, 1, 1], [1, 1, 1]], "capacities": [1, 2, 1]}
    found = solve(Instance(**shop), "exact")
    assert (found.makespan, found.optimal) == (7, True)
    assert min(simulated(shop, order)[0] for order in permutations(range(3))) > 7
    assert solve(Instance(**shop), "ils", start=found, iterations=1).makespan == 7


def test_a_shop_on_which_the_search_for_symmetries_crashed():
    shop = {"times": [[20, 7, 15], [2, 4, 11], [10, 2, 17]], "ready": [[10, 17], [17, 17], [19, 34]]}
    instance = Instance(**shop, capacities=2)
    assert solve(instance, "exact", alpha=0.5, iterations=2).optimal


def test_a_large_hybrid_shop_gets_a_bound_a_front_and_no_distances():
    shop = Instance(np.random.default_rng(0).integers(1, 100, (40, 4)), capacities=3)
    found, front = solve(shop, "exact", iterations=100), pareto_front(shop, iterations=120)
    assert not found.optimal
    assert 0.75 * found.value < found.lower_bound < found.value < solve(shop, "neh").value
    assert not front.exact
    assert front[0].makespan < front[-1].makespan
    assert front[0].total_completion_time > front[-1].total_completion_time
    with pytest.raises(InputError, match="no distance matrix"):
        shop.distances  # noqa: B018


@pytest.mark.parametrize(("name", "makespan"), [("setups_20x5", 1583), ("setups_50x20", 9933)])
def test_it_proves_the_samples_with_setups(name, makespan):
    found = solve(read_instances(sample(f"variants/{name}.txt"))[0], "exact")
    assert (found.makespan, found.optimal) == (makespan, True)
