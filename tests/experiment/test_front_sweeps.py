"""Sweeps with alpha=front."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import literal
import nwfs_lab
from nwfs_lab.instances.random_sets import random
from support import BARE, ROOT, TINY, cli, compile_latex, drop_in, mlflow_runs, results, sweep, write

LARGER = ["instances=random", "instances.jobs=18", "instances.machines=4", "instances.count=3"]
FRONT = ["alpha=front", "heuristic.iterations=10"]


def fronts(name="x", file="fronts.csv", by=("label", "instance")):
    table = pd.read_csv(Path("outputs", name, file))
    second = "objective_value" if "objective" in table else "total_completion_time"
    return {key: list(zip(rows["makespan"], rows[second], strict=True)) for key, rows in table.groupby(list(by))}


def sample(instance, objectives, rng, size: int = 30):
    return [rng.permutation(instance.n_jobs) for _ in range(size)]


def test_pareto_is_enumeration_and_all_are_measured_against_that(capsys):
    summary = sweep(*TINY, *FRONT, "heuristic=pareto,neh,cfi,sample", heuristics=[sample]).set_index("label")
    found, rows = fronts(), results().set_index(["label", "instance"])
    for instance in random(jobs=6, machines=3, count=4):
        times = instance.times.tolist()
        exact = literal.plain_front(literal.objectives(times, order) for order in permutations(range(6)))
        assert found["pareto", instance.name] == exact
        for label in summary.index:
            points, row = found[label, instance.name], rows.loc[label, instance.name]
            assert points == literal.plain_front(points)
            assert row["hypervolume"] == pytest.approx(literal.plain_hypervolume(points, exact))
            assert row["igd_plus"] == pytest.approx(literal.plain_igd_plus(points, exact))
            assert (row["front_reference_kind"], row["optimal"]) == ("exact", label == "pareto")
    assert summary.loc["pareto", ["hypervolume", "igd_plus", "pbs"]].tolist() == [100, 0, 100]
    assert summary.loc["cfi", "front_size"] == 1
    assert "16 reused, 0 to solve" in cli(capsys, "run", *BARE, *TINY, *FRONT, "heuristic=pareto,neh,cfi")[1]


def test_another_heuristic_enters_with_five_alphas_that_share_its_budget():
    summary = sweep(*LARGER, *FRONT, "heuristic=ig", "seed=3")
    for instance in random(jobs=18, machines=4, count=3):
        solved = [nwfs_lab.solve(instance, "ig", alpha=a, seed=3, iterations=2) for a in (0, 0.25, 0.5, 0.75, 1)]
        expected = literal.plain_front((one.makespan, one.total_completion_time) for one in solved)
        assert fronts()["ig", instance.name] == expected
    assert summary["iterations"].tolist() == [10]
    assert sweep(*LARGER, *FRONT, "heuristic=ig", "heuristic.iterations=7")["iterations"].tolist() == [7]

    def patient(instance, objective, budget, counters):
        counters["allowed"] += budget.seconds
        return range(instance.n_jobs)

    for limit, seconds in ((["rho=30"], 18 * 2 * 0.03), ([], 0.18)):
        summary = sweep(*LARGER, "alpha=front", "heuristic=patient", "debug=true", *limit, heuristics=[patient])
        assert summary["allowed"].tolist() == pytest.approx([seconds])


def test_the_unit_of_an_objective_changes_no_measure():
    def in_unit(unit):
        return nwfs_lab.traits(regular=True)(
            lambda schedule: sum(unit * time for time in schedule.completions.tolist())
        )

    tiny = ["instances=random", "instances.jobs=4", "instances.machines=3", "instances.high=6", "instances.count=40"]
    sweep(*tiny, "alpha=front", "heuristic=spt,lpt", objectives={"euros": in_unit(0.1), "cents": in_unit(10)})
    columns = ["hypervolume", "igd_plus", "best", "front_reference_size", "front_reference_kind"]
    cents, euros = (rows[columns].reset_index(drop=True) for _, rows in results().groupby("objective"))
    pd.testing.assert_frame_equal(cents, euros)


def test_the_reference_is_the_best_points_of_the_ranked_methods():
    def spoilt(instance, objectives):
        if instance.name.endswith("1"):
            raise RuntimeError
        return nwfs_lab.pareto_front(instance, iterations=50)

    summary = sweep(*LARGER, "alpha=front", "heuristic=neh,cfi,spoilt", heuristics=[spoilt])
    found = fronts()
    for (name,), reference in fronts(file="reference_fronts.csv", by=["instance"]).items():
        assert reference == literal.plain_front(found["neh", name] + found["cfi", name])
    assert summary["standing"].tolist() == ["ranked", "ranked", "shown only"]
    assert set(results()["front_reference_kind"]) == {"best_found"}


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ([], "returned an empty front"),
        (np.empty((0, 6), int), "returned an empty front"),
        (None, "no list of plans"),
        ([0, 1, 2, 3, 4, 5], "even for a single plan"),
        ([range(6), range(5)], "as plan 2 of its front. The sequence lacks job 5"),
    ],
)
def test_a_bad_front_fails_its_solve(returned, message):
    def bad(instance, objectives):
        return returned

    summary = sweep(*TINY, "alpha=front", "heuristic=bad,spt", "reference=best_found", heuristics=[bad])
    rows = results().query("label == 'bad'")
    assert (set(rows["status"]), summary["hypervolume"].isna().tolist()) == ({"invalid"}, [True, False])
    assert message in rows["error"].iloc[0]


@pytest.mark.parametrize(
    "keys",
    [
        ["objective=total_tardiness,max_lateness", "instances.due=[0.2,0.6]"],
        ["shop=blocking,factories"],
        ["instances.capacities=2"],
        ["objective=late_start", "shop=waiting"],
    ],
)
def test_any_objective_and_shop_have_exact_fronts(keys):
    @nwfs_lab.traits(regular=True)
    def late_start(schedule):
        return float((schedule.completions**2).sum()) / 7

    own = {"objectives": [late_start]} if "late_start" in keys[0] else {}
    small = ["instances=random", "instances.jobs=4", "instances.machines=3", "instances.count=2"]
    summary = sweep(*small, "alpha=front", "heuristic=pareto,neh", "heuristic.time_limit=60", *keys, **own)
    assert set(results()["front_reference_kind"]) == {"exact"}
    assert set(summary.query("label == 'pareto'")["hypervolume"]) == {100}
    assert summary["hypervolume"].between(0, 100).all()


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("alpha=0,front", "a sweep of its own"),
        ("variation=0.1", "no single plan for variation"),
        ("objective=makespan", "Name another one"),
        ("published=x.csv", "no single plan for published"),
    ],
)
def test_keys_of_single_plans_are_refused(key, message):
    with pytest.raises(nwfs_lab.InputError, match=message):
        sweep(*TINY, "alpha=front", key)


def test_at_one_alpha_a_fronts_best_plan_counts():
    (instance,) = random(jobs=7, machines=3, count=1)
    for alpha in (0, 0.5, 1):
        assert nwfs_lab.solve(instance, "pareto", alpha=alpha, iterations=9).value == pytest.approx(
            nwfs_lab.solve(instance, "exact", alpha=alpha).value
        )


def test_earlier_options_and_plugins_of_the_new_names_keep_their_meaning():
    def pareto(instance, objectives, counters=2):
        return np.roll(np.arange(instance.n_jobs), objectives + counters)

    sweep(*TINY, "heuristic=pareto", "heuristic.objectives=1", "+rho=high", heuristics=[pareto])
    assert (set(results()["sequence"]), "rho" in results()) == ({"3 4 5 0 1 2"}, False)
    sweep(*TINY, "heuristic=pareto", "heuristic.objectives=1", "alpha=front", heuristics=[pareto])
    assert (set(results()["front_size"]), set(results()["front_reference_kind"])) == ({1}, {"exact"})


def test_stored_fronts_are_compared_as_one_sweep_would_be():
    whole = sweep(*LARGER, *FRONT, "heuristic=pareto,ig,cfi")
    sweep(*LARGER, *FRONT, "heuristic=pareto", "name=a")
    sweep(*LARGER, *FRONT, "heuristic=ig,cfi", "name=b")
    merged, columns = nwfs_lab.compare("a", "b", report=False, tracking=False), ["hypervolume", "igd_plus", "pbs"]
    pd.testing.assert_frame_equal(merged[["label", *columns]], whole[["label", *columns]])
    sweep(*LARGER, "heuristic=cfi", "name=c")
    with pytest.raises(nwfs_lab.InputError, match="Only some of the sweeps have alpha=front"):
        nwfs_lab.compare("a", "c")


def test_a_tuning_finds_the_setting_with_the_better_fronts():
    words = ["heuristic=sample", "heuristic.size=2,400", "alpha=front", *TINY[:-1], "instances.count=16"]
    words += ["test=random", "test.jobs=6", "test.count=8", "test.seed=5", "report=false", "tracking=false"]
    summary = nwfs_lab.tune(words, heuristics=[sample])
    assert (summary["label"][0], summary["tuning"][0]) == ("sample(size=400)", "better than the default")


def test_a_front_that_does_not_repeat_gets_its_caveat():
    drop_in(
        """
        import os, random
        def shifty(instance, objectives):
            return [random.Random(os.urandom(9)).sample(range(instance.n_jobs), instance.n_jobs)]
        """,
        heuristics="shifty",
    )
    assert "do not repeat" in sweep(*LARGER, "alpha=front", "heuristic=shifty", "seed=0,1")["standing_reason"][0]


def test_the_report_and_mlflow_with_pymoos_nsga2(capsys):
    write("plugins/nwfs_pymoo.py", (ROOT / "plugins" / "nwfs-pymoo" / "nwfs_pymoo.py").read_text())
    sets = ["instances=random", "instances.jobs=[18,24]", "instances.machines=4", "instances.count=4"]
    words = ["heuristic=nsga2,pareto,spt", "heuristic.population=10", "seed=0,1", "name=x"]
    code, out, _ = cli(capsys, "run", *sets, *FRONT, *words)
    said = " ".join(out.split())
    assert (code, "pareto is best, with hypervolume" in said, "That is significant" in said) == (0, True, True)
    assert ("identical" in said, "Entered with one plan: spt." in said) == (False, True)
    figures = {path.stem.partition("front_")[2] for path in Path("outputs/x/figures").glob("*.pdf")}
    assert {"fronts", "attainment", "means", "box_plot", "critical_difference"} <= figures
    compile_latex(sorted(Path("outputs/x/tables").glob("*.tex")))
    tests = pd.read_csv("outputs/x/tables/random_alphafront_paired_tests.csv")
    assert (tests["difference"] > 0).all()

    client, _ = mlflow_runs()
    experiment = client.get_experiment_by_name("x")
    view = json.loads(experiment.tags["mlflow.sharedViewState.leaderboard"])
    runs = client.search_runs([experiment.experiment_id], order_by=[f"{view['orderByKey']} DESC"])
    assert (view["orderByAsc"], runs[0].data.params["heuristic"], runs[0].data.params["alpha"]) == (
        False,
        "pareto",
        "front",
    )
    assert {"hypervolume", "igd_plus", "hypervolume_24x4", "iterations"} <= runs[0].data.metrics.keys()
    assert "fronts.csv" in [file.path for file in client.list_artifacts(runs[0].info.run_id)]
    assert set(results().query("label == 'nsga2'")["evaluations"]) == {110}
