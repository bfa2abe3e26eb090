from pathlib import Path

import pandas as pd
import pytest

import nwfs_lab
from support import BARE, TINY, cli, drop_in, mlflow_runs, results, sweep, write

AXES = ["variation=0,0.3", "policy=static,shift,adaptive", "scenarios=4"]


def test_plans_are_solved_once_and_all_meet_the_same_scenarios(capsys):
    drop_in(
        "def mine(instance, objective): return nwfs_lab.solve(instance, 'neh', alpha=objective.alpha).sequence",
        heuristics="mine",
    )
    command = ["run", "heuristic=neh,mine", *TINY, *AXES, "n_jobs=1", "name=x", "report=false"]
    assert "12 runs, 8 solves" in cli(capsys, *command)[1]
    summary, rows = pd.read_csv("outputs/x/summary.csv").set_index(["heuristic", "variation", "policy"]), results()
    figures = ["arpd", "arpd_p95", "waiting", "waiting_p95"]
    assert summary.loc["mine"][figures].equals(summary.loc["neh"][figures])
    assert summary.loc[("neh", 0.3, "static"), "waiting"] > summary.loc[("neh", 0.3, "shift"), "waiting"] > 0
    assert (summary["arpd_p95"] > summary["arpd"] + 1e-9).tolist() == [key[1] > 0 for key in summary.index]
    assert rows.groupby("instance")["makespan_reference"].nunique().eq(1).all()
    assert {"waiting", "arpd_p95"} <= mlflow_runs()[1][0].data.metrics.keys()
    assert {run.data.params["policy"] for run in mlflow_runs()[1]} == {"static", "shift", "adaptive"}
    assert ", 0 to play" in cli(capsys, *command)[1]
    assert results().equals(rows)
    ordinary = sweep("heuristic=neh", *TINY, "debug=true", "name=y")
    assert summary.loc[("neh", 0, "static"), "arpd"] == pytest.approx(ordinary["arpd"][0])
    assert "variation" not in ordinary
    assert nwfs_lab.compare("x", "y", report=False, tracking=False)["arpd"].nunique() == 1
    sweep("heuristic=spt", *TINY, *AXES, "variation=0.3", "debug=true", "name=z")
    merged = nwfs_lab.compare("x", "z", report=False, tracking=False).set_index(["heuristic", "variation", "policy"])
    assert merged.loc["neh"][figures].to_numpy() == pytest.approx(summary.loc["neh"].loc[0.3][figures].to_numpy())


def test_the_factors_have_mean_one_and_the_given_variation_and_set_no_reference():
    write("one.csv", "job,M1\nA,100")
    sweep(
        "heuristic=spt",
        "instances=file",
        "instances.path=one.csv",
        "variation=0.5",
        "scenarios=40000",
        "debug=true",
        "reference=best_found",
    )
    row = results().iloc[0]
    assert row["makespan"] == pytest.approx(100, rel=0.01)
    assert row["makespan_p95"] == pytest.approx(194.5, rel=0.02)
    assert (row["makespan_reference"], row["planned_makespan"]) == (100, 100)


def test_a_failure_in_a_replay_is_a_failure(capsys):
    drop_in("def mine(instance):\n    assert instance.n_jobs == 6\n    return range(6)", heuristics="mine")
    assert (
        cli(capsys, "run", "heuristic=mine", *TINY, "variation=0.1", "policy=static,adaptive", "n_jobs=1", *BARE)[0]
        == 1
    )
    assert pd.read_csv("outputs/x/summary.csv")["failed"].tolist() == [0, 4]


def test_the_question(capsys):
    small = ["instances.count=6", "instances.jobs=6", "scenarios=3", "variation=0,0.3", "heuristic=lpt,exact"]
    out = " ".join(cli(capsys, "run", "experiment=adaptive", *small, "tracking=false", "debug=true")[1].split())
    tob = results("adaptive").pivot(index="instance", columns=["policy", "variation", "heuristic"], values="tob")
    lead = 100 * (1 - tob["static", 0.3, "exact"] / tob["static", 0.3, "lpt"]).mean()
    assert f"it still leads at 0.3, with {lead:.1f}%" in out
    saving = 100 * (1 - tob["adaptive", 0.3, "exact"] / tob["shift", 0.3, "exact"]).mean()
    assert f"Resequencing saves {saving:.1f}" in out
    assert len(list(Path("outputs/adaptive/figures").glob("*.png"))) == 2


def test_each_budget_has_its_own_answer_to_the_question(capsys):
    small = ["instances.count=3", "instances.jobs=6", "scenarios=2", "variation=0,0.3", "policy=static", "rho=1,2"]
    out = cli(capsys, "run", "experiment=adaptive", *small, "heuristic=lpt,ils", *BARE, "debug=true")[1]
    assert " ".join(out.split()).count("When does the better heuristic stop paying?") == 2


def test_notes_of_these_names_stay_notes():
    assert "policy" not in sweep("heuristic=spt", *TINY, "+policy=ours", "+variation=high", "debug=true")


@pytest.mark.parametrize("override", ["variation=-1", "variation=30", "policy=wait", "scenarios=0", "scenarios=5,6"])
def test_bad_values_are_refused(override, capsys):
    code, _, err = cli(capsys, "run", override)
    assert code == 2
    assert override.partition("=")[0] in err
