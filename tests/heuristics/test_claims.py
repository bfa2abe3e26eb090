"""No proof and no bound is false, wherever a solver is stopped. NWFS_ROUNDS=20000 searches for longer."""

import random
import re
import shutil
from itertools import count, permutations
from pathlib import Path

import numpy as np
import pytest

import nwfs_lab
from due_dates import PLAIN, all_completions, distance_from_due, due_shop, value_at
from nwfs_lab import (
    Bounded,
    Budget,
    InputError,
    Instance,
    Objective,
    Schedule,
    Solution,
    Timetable,
    pareto_front,
    solve,
)
from nwfs_lab.heuristics.exact import exact
from nwfs_lab.problem import claim_from
from nwfs_lab.search import enumeration
from nwfs_lab.shops.line import solving as line_solving
from nwfs_lab.shops.line.proofs import branching
from nwfs_lab.shops.parallel import solving as parallel_solving
from proving import ROUNDS
from support import BARE, ROOT, cli, drop_in, results

CASES = ROOT / "tests" / "data" / "cases" / "claims"
TWO_JOBS = Instance([[2, 3], [4, 1]], job_data={"due": [50, 100]})


@pytest.mark.parametrize(
    ("value", "bound", "claim"),
    [(-5, None, (None, False)), (-5, -7, (-7, False)), (-5, -5, (-5, True)), (0, 0, (0, True)), (-5, 0, (None, False))],
)
def test_what_a_bound_allows_to_be_claimed(value, bound, claim):
    assert claim_from(value, bound) == claim


def test_a_solution_claims_no_bound_that_it_refutes_itself():
    solution = Solution(TWO_JOBS, [0, 1], heuristic="mine", bound=99)
    assert (solution.optimal, solution.lower_bound) == (False, None)


def test_one_file_reads_what_cp_sat_has_proved():
    reads = re.compile(r"best_objective_bound|best_bound_callback|\.(OPTIMAL|INFEASIBLE|FEASIBLE|UNKNOWN)\b")
    files = (ROOT / "nwfs_lab").rglob("*.py")
    assert [file.name for file in files if reads.search(file.read_text(encoding="utf-8"))] == ["solver.py"]


def test_early_jobs_on_parallel_machines(capsys):
    jobs, quick = CASES / "early_jobs.json", ["--heuristic", "exact", "--option", "iterations=5"]
    out = cli(capsys, "solve", jobs, "--objective", "max_lateness", *quick)[1]
    assert ("not proven optimal" in out, int(re.search(r"no schedule has less than (\S+)\)", out)[1]) <= -838) == (
        True,
    ) * 2
    overrides = ["heuristic=exact", "heuristic.iterations=5", "objective=max_lateness", "alpha=0", "instances=file"]
    out = cli(capsys, "run", *overrides, f"instances.path={jobs}", *BARE)[1]
    assert ("Against the best values found" in out, results()["optimal"].any()) == (True, False)


@pytest.fixture
def _no_shortcuts(monkeypatch):
    """Small shops reach the relaxations and CP-SAT, and the latter with a poor plan, which a false proof would keep."""
    monkeypatch.setattr(branching, "_INSTANT_JOBS", 0)
    monkeypatch.setattr(enumeration, "_MOST_INSTANT", 0)
    for name in ("SUBSET_JOBS", "SUBSETS_BEAT_CIRCUIT"):
        monkeypatch.setattr(line_solving, name, 0)
    for search in ("anneal_decoded", "anneal"):
        monkeypatch.setattr(parallel_solving, search, lambda objective, *_: np.arange(objective.instance.n_jobs))


def shop_with_early_jobs(rng, kind, **sizes):
    """In half of these, every job can be early, so that the maximum lateness is negative."""
    shops = iter(lambda: due_shop(rng, kind, **sizes), None)
    shop = next(shop for shop in shops if len(shop["times"]) >= sizes["max_jobs"] - 1)
    ahead = rng.choice((0, 4 * sum(map(sum, shop["times"])) + 50))
    shop["job_data"]["due"] = [due + ahead for due in shop["job_data"]["due"]]
    return shop


def claims_after_each_step(objective, monkeypatch):
    """Every bound that `exact` shows or returns, when its budget ends at the first look, the second, and so on."""
    used, claims = vars(Budget)["used"].fget, []
    for last in count():
        looks = count()
        monkeypatch.setattr(
            Budget, "used", property(lambda budget, looks=looks, last=last: float(next(looks) >= last) or used(budget))
        )
        budget = Budget(1, iterations=100)
        claims.append(exact(objective.instance, objective, budget, claims.append))
        if next(looks) <= last:
            break
    monkeypatch.setattr(Budget, "used", property(used))
    return [claim for claim in claims if isinstance(claim, Bounded)]


@pytest.mark.usefixtures("_no_shortcuts")
@pytest.mark.parametrize("name", PLAIN)
def test_no_bound_on_a_line_is_above_the_optimum_after_any_step(name, monkeypatch):
    for seed in range(ROUNDS // 100):
        rng = random.Random(f"{name} {seed}")
        shop = shop_with_early_jobs(rng, "line", max_jobs=7, highs=(3, 99))
        objective = Objective(Instance(**shop), (0, 0, 0.4, 0)[seed % 4], name)
        optimum = min(map(objective, permutations(range(len(shop["times"])))))
        claims = claims_after_each_step(objective, monkeypatch)
        assert claims and max(claim.lower_bound for claim in claims) <= optimum, shop


@pytest.mark.usefixtures("_no_shortcuts")
@pytest.mark.parametrize("name", PLAIN)
def test_no_bound_with_parallel_machines_is_above_the_optimum_after_any_step(name, monkeypatch):
    for seed in range(ROUNDS // 100):
        rng = random.Random(f"{name} {seed}")
        shop = shop_with_early_jobs(rng, "parallel", max_jobs=3, highs=(2,))
        objective, totals = Objective(Instance(**shop), (0, 0, 0.4, 0)[seed % 4], name), np.sum(shop["times"], axis=1)
        optimum = min(objective(Timetable((done - totals).tolist())) for done in all_completions(shop))
        claims = claims_after_each_step(objective, monkeypatch)
        assert claims and max(claim.lower_bound for claim in claims) <= optimum, shop


@pytest.mark.usefixtures("_no_shortcuts")
@pytest.mark.parametrize("name", PLAIN)
def test_no_bound_of_cp_sat_is_above_the_optimum_wherever_it_is_stopped(name, monkeypatch):
    """An iteration is made so small that CP-SAT stops in its presolve, before a solution, and before the proof."""
    for seed in range(ROUNDS // 200):
        rng = np.random.default_rng([seed, len(name)])
        data = {"due": rng.integers(100, 300, 6) + 1000 * (seed % 2 == 0), "weight": rng.integers(0, 5, 6)}
        releases = rng.integers(0, 50, 6) * (seed % 3 == 1)
        instance = Instance(rng.integers(1, 99, (6, 3)), capacities=[2, 2, 2], job_data=data, releases=releases)
        objective, found = Objective(instance, 0.4 * (seed % 5 == 4), name), []
        for work in (*np.geomspace(1e-9, 0.01, 15), 100):
            monkeypatch.setattr("nwfs_lab.search.solver._WORK_AN_ITERATION", work)
            found.append(solve(instance, "exact", objective=objective, iterations=2))
        assert found[-1].optimal
        assert max(solution.lower_bound for solution in found) <= min(solution.value for solution in found), seed


def test_a_front_that_is_cut_short_is_not_exact(monkeypatch):
    shop = {
        "times": [[2, 1], [1, 3], [3, 2]],
        "capacities": [2, 1],
        "job_data": {"due": [24, 20, 22], "weight": [1] * 3},
    }
    points = {(max(done), value_at(shop, "max_lateness", range(3), done)) for done in all_completions(shop)}
    whole = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
    exact_ones = []
    for work in np.geomspace(1e-10, 1, 11):
        monkeypatch.setattr("nwfs_lab.search.solver._WORK_AN_ITERATION", work)
        front = pareto_front(Instance(**shop), objective="max_lateness", iterations=6)
        exact_ones.append(front.exact)
        assert not front.exact or [(s.makespan, v) for s, v in zip(front, front.values, strict=True)] == whole
    assert (exact_ones[0], exact_ones[-1]) == (False, True)


def test_the_best_order_is_no_optimum_where_idle_time_may_help(capsys):
    Path("plugins").mkdir()
    shutil.copy(CASES / "nwfs_unruly.py", "plugins")
    found = solve(TWO_JOBS, "exact", objective="off_due")
    assert (found.value, found.optimal, found.lower_bound) == (136, False, None)
    assert distance_from_due(Schedule(TWO_JOBS, Timetable([45, 95]))) == 0
    assert not pareto_front(TWO_JOBS, objective="off_due").exact
    few = ["instances=random", "instances.jobs=4", "instances.count=2", "instances.due=[0.1,0.6]"]
    cli(capsys, "run", "heuristic=exact", "objective=off_due", "alpha=0", "reference=exact", *few, *BARE)
    assert set(results()["objective_reference_kind"]) == {"best_found"}


DECLARED = """
@nwfs_lab.traits(regular=True)
def squares(schedule): return (schedule.completions**2).sum()
@nwfs_lab.traits(regular=True)
def off_due(schedule): return abs(schedule.completions - schedule.instance.job_data["due"]).sum()
"""


def test_an_objective_that_is_declared_regular_is_proved(capsys):
    drop_in(DECLARED, objectives="squares")
    found = solve(TWO_JOBS, "exact", objective="squares")
    assert (found.value, found.lower_bound, found.optimal) == (74, 74, True)
    assert pareto_front(TWO_JOBS, objective="squares").exact
    assert not solve(TWO_JOBS.changed(capacities=2), "exact", objective="squares").optimal
    few = ["instances=random", "instances.jobs=4", "instances.count=2"]
    nwfs_lab.run(["heuristic=exact", "objective=squares", "alpha=0", *few, *BARE])
    assert set(results()["objective_reference_kind"]) == {"optimum"}
    assert "ok    it is regular, as declared" in cli(capsys, "plugins", "check", "squares")[1]


def test_an_objective_that_is_wrongly_declared_regular_is_refused(capsys):
    drop_in(DECLARED, objectives="off_due")
    for claim in (
        lambda: solve(TWO_JOBS, "exact", objective="off_due"),
        lambda: pareto_front(TWO_JOBS, objective="off_due"),
    ):
        with pytest.raises(InputError, match=r"falls from \d+ to \d+ when the jobs .* Remove regular=True"):
            claim()
    assert "FAIL  it is regular, as declared" in cli(capsys, "plugins", "check", "off_due")[1]
