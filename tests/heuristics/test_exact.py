import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import literal
from nwfs_lab import Budget, InputError, Instance, Objective, showing_bounds, solve, taillard_instance
from nwfs_lab.heuristics.exact import exact
from nwfs_lab.instances.catalogue import best_known
from nwfs_lab.search import column_duals, whole_duals
from nwfs_lab.shops.line.anytime.search import LineSearch
from nwfs_lab.shops.line.bounds.lower import lower_bound
from nwfs_lab.shops.line.proofs import circuit
from nwfs_lab.shops.line.proofs.subsets import optimal_sequence
from proving import ROUNDS, optimum, random_objective
from support import BARE, alphas, cli, results, sweep, times


@given(times(max_jobs=6), alphas)
def test_it_equals_enumeration(rows, alpha):
    solution = solve(rows, "exact", alpha=alpha)
    assert literal.cost_of(rows, alpha)(solution.sequence) == literal.optimum(rows, alpha)
    assert solution.optimal
    assert solution.lower_bound == solution.value


@given(times(max_jobs=13, highs=(1, 3, 99, 10**9)))
def test_the_circuit_model_alone_equals_dynamic_programming(rows):
    objective = Objective(Instance(rows), 1)
    search = LineSearch(objective, np.random.default_rng(0), Budget(1, time_limit=60), lambda jobs: None)
    circuit.prove_by_circuit(search, 10**9)
    assert objective(search.best) == search.bound == objective(optimal_sequence(objective.distances, 1, 0))


@given(times(max_jobs=10), alphas, st.integers(0, 12))
def test_bounds_hold_however_early_the_auction_stops(rows, alpha, looks):
    objective = Objective(Instance(rows), alpha)
    d, stops = objective.distances, iter([False] * looks)
    duals = whole_duals(d, column_duals(d, lambda: next(stops, True)))
    assert lower_bound(objective, duals) <= objective(optimal_sequence(d, *objective.weights))


@pytest.mark.parametrize("name", ["ta001", "ta031", "ta056", "ta085", "ta091"])
def test_it_proves_taillards_makespans(name):
    solution = solve(taillard_instance(name), "exact")
    assert (solution.makespan, solution.optimal) == (best_known(solution.instance, "makespan").ticks, True)


@pytest.mark.parametrize(("name", "value"), [("ta001", 15674), ("ta031", 75668), ("ta075", 395323)])
def test_it_proves_total_completion_times(name, value):
    solution = solve(taillard_instance(name), "exact", alpha=0, iterations=10**6)
    assert (solution.total_completion_time, solution.optimal) == (value, True)


def test_without_the_shortcut_for_few_jobs_it_proves_and_bounds_the_same(monkeypatch):
    monkeypatch.setattr("nwfs_lab.shops.line.solving.prove_by_subsets", lambda *_: None)
    for seed in range(ROUNDS):
        rng = np.random.default_rng(seed)
        objective, iterations = random_objective(rng, as_setups=True), int(rng.choice([1, 3, 30, 100, 10**5]))
        found = exact(objective.instance, objective, Budget(1, iterations=iterations), lambda report: None)
        assert found.lower_bound <= optimum(objective) <= objective(found.sequence), seed
        if iterations == 10**5 and objective.alpha < 1 and not objective.is_rounded:
            assert found.lower_bound == objective(found.sequence), seed


def test_little_memory_gives_a_bound_and_none_is_refused():
    solution = solve(taillard_instance("ta061"), "exact", alpha=0, iterations=2000, memory_mb=2)
    assert 0.99 * 302640 < solution.lower_bound <= 302640 <= solution.value
    with pytest.raises(InputError, match="memory_mb=0.0 is not allowed"):
        solve(taillard_instance("ta061"), "exact", memory_mb=0)


def test_the_bounds_are_shown_as_they_close_and_only_on_request(capsys):
    solve(taillard_instance("ta051"), "exact", alpha=0, iterations=10**6)
    assert capsys.readouterr().err == ""
    with showing_bounds(after=0):
        solution = solve(taillard_instance("ta051"), "exact", alpha=0, iterations=10**6)
    lower, upper = map(int, re.search(r"is from (\d+) to (\d+), a gap of [\d.]+%", capsys.readouterr().err).groups())
    assert lower <= solution.value <= upper


@pytest.mark.parametrize(("name", "alpha"), [("ta111", 1), ("ta081", 0), ("ta111", 0)])
def test_without_a_proof_it_says_so_and_gives_a_useful_bound(name, alpha):
    solution = solve(taillard_instance(name), "exact", alpha=alpha, iterations=3)
    known = best_known(solution.instance, "makespan" if alpha else "tct").ticks
    assert not solution.optimal
    assert 0.7 * known < solution.lower_bound <= known


@pytest.mark.parametrize(("name", "alpha"), [("ta111", 1), ("ta081", 0)])
@pytest.mark.parametrize("limit", [1e-6, 0.005, 0.05, 0.5])
def test_wherever_the_clock_stops_it_the_bound_is_valid(name, alpha, limit):
    solution = solve(taillard_instance(name), "exact", alpha=alpha, time_limit=limit)
    known = best_known(solution.instance, "makespan" if alpha else "tct").ticks
    assert 0 < solution.lower_bound <= known
    assert solution.optimal == (solution.lower_bound == solution.value)


def test_as_a_reference_it_is_computed_once(capsys):
    overrides = ["heuristic=spt", "instances=random", "instances.jobs=[16,30]", "instances.count=1", "reference=exact"]
    overrides.append("reference_time_limit=600")
    sweep(*overrides)
    rows = results()
    assert rows["makespan_reference_kind"].tolist() == ["optimum", "optimum"]
    assert rows["tct_reference_kind"].tolist() == ["optimum", "optimum"]
    assert (rows["rpd_tct"] > 0).all()
    assert "6 reused, 0 to solve" in cli(capsys, "run", *overrides, *BARE)[1]
