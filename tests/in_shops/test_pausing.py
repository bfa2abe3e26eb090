"""The search and the bounds of blocking and waiting, held to the judge and to all sequences."""

import itertools
import random
import tracemalloc

import numpy as np
import pytest

from due_dates import PLAIN, due_shop
from nwfs_lab import Budget, Instance, Objective, Schedule, solve, taillard_instance
from nwfs_lab.search import begin_search, enumeration, guide_to, quick_bound
from nwfs_lab.shops.pausing import Pause, beam, chain, cost_walk, makespan_walk, priced_beams, solving
from nwfs_lab.shops.pausing.rounding import rounded_line
from nwfs_lab.shops.plain_line import plain_line
from nwfs_lab.support import LANES
from proving import ROUNDS, hard_shop, least_by_enumeration

SHOPS = [{"name": "blocking"}, *({"name": "waiting", "max_wait": wait} for wait in (None, 1, 20, 2.5))]


def line_of(instance, due=None):
    wait = instance.shop.options.get("max_wait")
    pause = Pause(instance.shop.name == "blocking", 2**60 if wait is None else wait * instance.scale)
    return rounded_line(plain_line(instance, pause.shop), pause, due)


def plain_case(seed, jobs, *, releases):
    """A random instance whose times the search need not round."""
    rng = random.Random(seed)
    while len((shop := due_shop(rng, "line", max(jobs), (1, 3, 99)))["times"]) < min(jobs):
        pass
    for part in ("setups", "first_setups", *["releases"] * (not releases)):
        shop.pop(part, None)
    return Instance(**shop, shop=SHOPS[seed % 4])


def hard_case(rng, seed, max_jobs):
    """A limit between two ticks is judged in floating point, and with a call for each sequence."""
    shop = SHOPS[seed % 5]
    is_whole = shop.get("max_wait") != 2.5
    return Instance(**hard_shop(rng, max_jobs if is_whole else 4, True, 10**11 if is_whole else 9), shop=shop)


def begun(objective):
    return begin_search(objective, np.random.default_rng(0), Budget(1, iterations=10**6), lambda plan: None, None)


def exchanged(jobs, a, b, c, d):
    return [*jobs[:a], *jobs[c:d], *jobs[b:c], *jobs[a:b], *jobs[d:]]


def test_no_bound_is_above_the_best_of_all_sequences():
    """With ties, zeros, decimals, huge times, ready times, releases, and budgets that stop the bound."""
    n_met = 0
    for seed in range(5 * ROUNDS):
        rng = random.Random(seed)
        instance = hard_case(rng, seed, 6)
        for alpha in (1, 0):
            objective = Objective(instance, alpha)
            budget = rng.choice((None, None, Budget(1, time_limit=10 ** rng.uniform(-7, -3))))
            bound, least = quick_bound(objective, budget), least_by_enumeration(objective)
            assert bound <= least, (seed, alpha)
            n_met += bound == least
    assert n_met > 4 * ROUNDS


@pytest.mark.parametrize(("shop", "bound", "of_one_machine"), [("blocking", 1255, 1232), ("waiting", 1278, 1232)])
def test_the_bounds_beat_that_of_one_machine(shop, bound, of_one_machine):
    assert quick_bound(Objective(taillard_instance("ta001").changed(shop=shop), 1)) >= bound > of_one_machine


def test_the_heads_and_tails_follow_the_moves_and_give_the_judges_makespan():
    for seed in range(ROUNDS // 4):
        instance = plain_case(seed, (2, 45), releases=False)
        line, n, objective = line_of(instance), instance.n_jobs, Objective(instance, 1)
        walk = makespan_walk.MakespanWalk(begun(objective), line)
        for temperature in (50.0, 1.0, 0.0):
            before = objective(walk.chain.jobs)
            walk.advance(temperature, 0.5)
            states = walk.chain.states[:, :, chain.PAD : chain.PAD + n + 1]
            makespan = Schedule(instance, walk.chain.jobs).makespan - line.origin
            assert (states[0] + states[1, ::-1]).max(axis=0).tolist() == [makespan] * (n + 1), seed
            assert walk.best[-1] == objective(walk.best[:-1]) - line.origin <= makespan
        assert makespan + line.origin <= before


def test_with_rims_they_give_the_largest_lateness_under_releases():
    for seed in range(ROUNDS // 4):
        instance = plain_case(seed, (2, 45), releases=True)
        objective, n = Objective(instance, 0, "max_lateness"), instance.n_jobs
        due = solving._due_dates_of_maximum(objective)
        line = line_of(instance, due)
        walk = makespan_walk.MakespanWalk(begun(objective), line)
        constant = line.times[0, -1, due.argmin()] / line.scale + due.min() - line.origin
        for temperature in (50.0, 1.0, 0.0):
            before = objective(walk.chain.jobs)
            walk.advance(temperature, 0.5)
            states = walk.chain.states[:, :, chain.PAD : chain.PAD + n + 1]
            lateness = (Schedule(instance, walk.chain.jobs).ends[:, -1] - due).max()
            joined = (states[0] + states[1, ::-1]).max(axis=0) / line.scale
            assert joined - constant == pytest.approx([lateness] * (n + 1), abs=0.01), seed
        assert objective(walk.chain.jobs) <= before


def test_a_cold_walk_ends_where_no_job_has_a_better_place():
    for seed in range(ROUNDS // 16):
        instance = plain_case(seed, (2, 22), releases=False)
        objective = Objective(instance, 1)
        walk = makespan_walk.MakespanWalk(begun(objective), line_of(instance))
        for _ in range(30):
            walk.advance(-1.0, 0.5)  # Below 0, a move must gain.
        jobs = walk.chain.jobs.tolist()
        pairs = list(itertools.combinations(range(len(jobs)), 2))
        moved = [exchanged(jobs, i, cut, cut, j + 1) for i, j in pairs for cut in (i + 1, j)]
        assert min(map(objective, moved)) >= objective(jobs), seed


def test_the_cost_walk_knows_the_objective_of_its_sequence_and_never_accepts_a_worse_guide_when_cold():
    for seed in range(ROUNDS // 2):
        instance = plain_case(seed, (2, 2 * LANES + 5), releases=True)
        objective = Objective(instance, (0, 0.5, 1)[seed % 3], list(PLAIN)[seed // 4 % len(PLAIN)])
        walk = cost_walk.CostWalk(begun(objective), line_of(instance))
        walk.restart()
        walk.advance(objective.unit, 0.5)
        unseen = objective.factors[0] * walk.line.origin  # of the makespan, before the line's clock starts
        assert walk.least[0] + unseen == pytest.approx(objective(walk.best), rel=1e-9, abs=1e-6), seed
        guide = guide_to(walk.costs, walk.least[1], walk.mean_time, 0.5)
        state = (walk.line, walk.chain, walk.costs, guide, walk.tables)
        before = cost_walk._retime(*state, 0)[2]
        assert cost_walk._walk(*state, walk.best, walk.least, 0.0)[2] == 0, seed
        value, _, after = cost_walk._retime(*state, 0)
        assert value + unseen == pytest.approx(objective(walk.chain.jobs), rel=1e-9, abs=1e-6), seed
        assert after <= before, seed


def plain_beam(instance, guide, widths):
    """On the forward side, with the judge's times. Ties go to the earlier parent, and then to the lower job."""

    def rank(jobs):
        schedule = Schedule(instance, [*jobs, *sorted(set(range(instance.n_jobs)) - set(jobs))])
        return schedule.leaves[jobs[-1]] @ guide.weights - guide.prices[jobs].sum()

    nodes = [[]]
    for width in widths:
        children = [[*node, job] for node in nodes for job in range(instance.n_jobs) if job not in node]
        unlike = {}
        for child in sorted(children, key=rank)[: width * 4 // 3 + 2]:
            unlike.setdefault((frozenset(child), child[-1]), child)
        nodes = list(unlike.values())[:width]
    return min(nodes, key=Objective(instance, 1))


def test_the_beam_is_the_plain_one():
    for seed in range(ROUNDS // 16):
        instance, rng = plain_case(seed, (2, 8 if seed else LANES + 3), releases=False), np.random.default_rng(seed)
        n, m = instance.ticks.shape
        guide = beam.Guide(rng.integers(9, size=m, dtype=np.int32), rng.integers(999, size=n, dtype=np.int32))
        widths = rng.integers(1, 4, size=n)
        search, tail = begun(Objective(instance, 1)), np.zeros(m, np.int32)
        search.bound = -1
        found = beam.run_beam(search, line_of(instance), 0, rng.permutation(n), guide, tail, widths)
        assert found.tolist() == plain_beam(instance, guide, widths), seed


def test_the_beams_learn_and_keep_to_their_memory():
    instance = Instance(np.random.default_rng(0).integers(1, 100, (150, 6)), shop="blocking")
    search, line = begun(Objective(instance, 1)), line_of(instance)
    with search.within(1, iterations=500):
        beams = priced_beams.PricedBeams(search, line, memory=100_000)
        beams.run()
        first = beams.least
        peaks = []
        while not search.over:
            tracemalloc.start()
            beams.run()
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    assert beams.least < 0.96 * first
    assert 80_000 < max(peaks) < 130_000


def test_the_search_finds_the_best_of_all_sequences(monkeypatch):
    """Whatever the scale of the times, for every objective, and with a bound that holds."""
    monkeypatch.setattr(enumeration, "_MOST_INSTANT", 0)
    monkeypatch.setattr(solving, "_LEAST_BEAM_JOBS", 0)
    missed = 0
    for seed in range(ROUNDS // 2):
        rng = random.Random(seed)
        instance = hard_case(rng, seed, 5)
        name = rng.choice(["makespan", rng.choice(list(PLAIN))])
        objective = Objective(instance, rng.choice((0, 0.5)), name)
        found = solve(instance, "ils", objective=name, alpha=objective.alpha, iterations=30)
        least = least_by_enumeration(objective)
        assert found.lower_bound is None or found.lower_bound <= objective.bound_of(least) + 1e-9, seed
        missed += objective(found.plan) > least + 1e-5 * abs(least)
    assert missed <= ROUNDS // 200


@pytest.mark.parametrize(
    ("name", "shop", "most"), [("ta001", "blocking", 1374), ("ta001", "waiting", 1278), ("ta091", "blocking", 13300)]
)
def test_the_search_comes_near_the_published_makespans_and_repeats(name, shop, most):
    first, again = (solve(taillard_instance(name), "ils", shop=shop, iterations=1000) for _ in range(2))
    assert (first.makespan <= most, first.sequence) == (True, again.sequence)


@pytest.mark.parametrize("shop", [{"name": "waiting", "max_wait": 0}, {"name": "factories", "count": 1}])
def test_a_shop_that_is_the_line_has_its_results(shop):
    instance = taillard_instance("ta031")
    for alpha in (0, 0.5, 1):
        assert solve(instance, "ils", shop=shop, alpha=alpha, iterations=30).lower_bound == (
            solve(instance, "ils", alpha=alpha, iterations=30).lower_bound
        )
    found = solve(instance, "exact", shop=shop, start="neh")
    assert (found.makespan, found.optimal) == (3160, True)


@pytest.mark.parametrize("shop", ["blocking", "waiting", "factories"])
@pytest.mark.parametrize("name", ["makespan", "max_lateness", "total_tardiness", "total_completion_time", "tardy_jobs"])
def test_neither_a_late_clock_nor_one_far_job_makes_the_search_worse_than_neh(shop, name):
    rng = np.random.default_rng(0)
    times, releases = rng.integers(1, 100, (30, 5)), rng.integers(0, 500, 30)
    due, far = releases + rng.integers(200, 700, 30), 10**11 * (np.arange(30) == 0)
    for later in (10**12, far):
        instance = Instance(times, releases=releases + later, job_data={"due": due + later}, shop=shop)
        found, plain = solve(instance, "ils", objective=name, iterations=100), solve(instance, "neh", objective=name)
        assert found.value < plain.value or (later is far and found.value == plain.value)


@pytest.mark.parametrize("name", ["total_completion_time", "max_lateness"])
def test_the_blend_of_isa_is_1_with_times_between_ticks(name):
    times, shop = [[7, 6], [28, 79], [50, 34], [54, 14]], {"name": "waiting", "max_wait": 1.5}
    instance = Instance(times, job_data={"due": [0] * 4}, shop=shop)
    assert solve(instance, "isa", objective=name, alpha=0.3).value == pytest.approx(1, abs=1e-12)
