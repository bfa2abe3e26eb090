import os
from pathlib import Path
from typing import Optional

import pandas as pd
import pytest

import nwfs_lab
from nwfs_lab.experiment import load_results
from support import BARE, TINY, cli, drop_in, results

CODE = """
    import os
    import numpy as np
    def mine(instance, objective, mixed=9, idle=0.5, kind="a"):
        if kind == "bad":
            raise ValueError("no such kind")
        with open(os.environ["CALLS"], "a") as file:
            print(os.getpid(), file=file)
        jobs = np.array(nwfs_lab.solve(instance, "neh").sequence)
        jobs[:mixed] = np.sort(jobs[:mixed])
        return jobs
"""
SETS = ["instances=random", "instances.jobs=12", "instances.count=12", "test=random", "test.jobs=12", "test.seed=1"]
SPACE = ["heuristic=mine", "heuristic.mixed=range(1,13,3)", "heuristic.idle=interval(0,1)"]


@pytest.mark.usefixtures("_few_figures")
def test_it_races_finds_what_matters_and_resumes(capsys, monkeypatch, tmp_path_factory):
    monkeypatch.setenv("CALLS", str(calls := tmp_path_factory.mktemp("calls") / "calls"))
    drop_in(CODE, heuristics="mine")
    command = ["tune", *SPACE, "heuristic.kind=choice(a,b,bad)", *SETS, "name=x", "tracking=false"]
    code, out, err = cli(capsys, *command, "trials=16", "n_jobs=2")
    trials, solved = pd.read_csv("outputs/x/trials.csv"), calls.read_text().split()
    assert (code, len(trials), set(trials["status"])) == (0, 16, {"complete", "pruned", "failed"})
    assert trials["instances"][trials["status"] == "pruned"].max() < 12
    assert "Best:    heuristic.mixed=1 " in out
    assert "overlap" not in err
    assert len(set(solved)) <= 2 + 3  # the workers are kept, and only three sweeps have a spot check
    tuned, default = results().groupby("run")["rpd"].mean()
    assert tuned < default
    importance = pd.read_csv("outputs/x/tables/tuning_importance.csv", index_col="option")
    assert importance.at["mixed", "importance %"] > 80

    assert cli(capsys, *command, "trials=16", "n_jobs=1", "report=false")[0] == 0
    assert pd.read_csv("outputs/x/trials.csv").equals(trials)
    assert len(calls.read_text().split()) <= len(solved) + 12


def test_it_warns_of_overlap_and_works_from_python(capsys):
    def mine(instance, first: int = 0):
        return [(job + first) % instance.n_jobs for job in range(instance.n_jobs)]

    overrides = ["heuristic.first=interval(1,5)", *TINY, "test=random", "test.jobs=6", "test.machines=3"]
    summary = nwfs_lab.tune([*overrides, "trials=2", "debug=true", *BARE], heuristics=[mine])
    assert summary["label"].str.fullmatch(r"mine(\(first=\d\))?").all()
    assert pd.read_csv("outputs/x/trials.csv")["heuristic.first"][0] == 0
    assert "overlap in 4 instances" in capsys.readouterr().err
    assert len(summary) == 1 or summary["standing_reason"][0] == "it was tuned on 4 instances of the test set"


def test_a_gain_that_the_test_set_denies_is_not_claimed():
    def mine(instance, careful=False):
        is_training = instance.n_jobs == 12
        return nwfs_lab.solve(instance, "neh").sequence if careful == is_training else range(instance.n_jobs)

    for jobs, verdict in ((12, "better than the default"), (9, "may be luck")):
        overrides = ["heuristic.careful=true,false", *SETS, f"test.jobs={jobs}", "debug=true", *BARE]
        assert set(nwfs_lab.tune(overrides, heuristics=[mine])["tuning"]) == {verdict}


def test_a_failing_setting_costs_one_solve(capsys, monkeypatch, tmp_path_factory):
    monkeypatch.setenv("CALLS", str(calls := tmp_path_factory.mktemp("calls") / "calls"))

    def mine(instance, depth=0):
        if depth:
            with open(os.environ["CALLS"], "a") as file:
                print(depth, file=file)
        return range(instance.n_jobs + depth)

    overrides = ["heuristic.depth=range(4)", *SETS, "n_jobs=1", *BARE]
    assert set(nwfs_lab.tune(overrides, heuristics=[mine])["tuning"]) == {"the default wins"}
    assert sorted(calls.read_text().split()) == ["1", "2", "3"]
    assert "Every trial but the default failed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("heuristic=ig heuristic.d=3 test=small", "nothing to tune"),
        ("heuristic=ig heuristic.d=1,2", "no test set"),
        ("heuristic=ig,ils heuristic.d=1,2 test=small", "one heuristic"),
        ("heuristic=ig heuristic.dd=1,2 test=small", "Did you mean d"),
        ("heuristic=ig heuristic.d=range(0,5) test=small", "d=0 is not allowed"),
        ("heuristic=ig heuristic.d=4,4 test=small", "comes to the default"),
        ("heuristic=ig heuristic.d=range(5,1) test=small", "has no values"),
        ("heuristic=ig heuristic.d=interval(1,2.5) test=small", "Give a whole number"),
        ("heuristic=ig heuristic.temperature=interval(5,1) test=small", "lower end first"),
        ("heuristic=ig heuristic.temperature=tag(log,interval(0,1)) test=small", "above 0"),
        ("heuristic=ig heuristic.start=neh,none test=small", 'Unknown heuristic "none"'),
        ("heuristic=ig heuristic.d=1,2 test=smal", "In the test set: Unknown instance set"),
        ("heuristic=ig heuristic.d=1,2 test=small trials=0", "trials=0 is not allowed"),
        ("heuristic=ig heuristic.d=1,2 test=small published=absent.csv", "is not a file"),
    ],
)
def test_bad_input_is_refused_before_work(overrides, message, capsys):
    code, _, err = cli(capsys, "tune", "instances=random", *overrides.split())
    assert code == 2
    assert message in err
    assert not Path("outputs").exists()


def test_a_setting_that_ignores_its_budget_cannot_win():
    def mine(instance, budget, effort="none"):
        while effort == "much" and budget.elapsed < 5 * budget.seconds:
            pass
        return nwfs_lab.solve(instance, {"none": "lpt", "some": "neh", "much": "exact"}[effort]).sequence

    overrides = ["heuristic.effort=none,some,much", "heuristic.time_limit=0.02", *SETS, "instances.count=6"]
    summary = nwfs_lab.tune([*overrides, "test.count=3", "debug=true", *BARE], heuristics=[mine])
    trials = pd.read_csv("outputs/x/trials.csv", index_col="heuristic.effort")
    assert (summary["label"][0], trials.at["much", "status"]) == ("mine(effort=some)", "failed")
    assert "times its CPU budget" in trials.at["much", "error"]


def test_optional_annotations_decide_the_kind_of_number_and_a_range_leaves_out_its_end():
    def mine(instance, whole: Optional[int] = None, real: Optional[float] = 2, step=0.0):  # noqa: UP045
        return range(instance.n_jobs)

    space = ["heuristic.whole=interval(1,10)", "heuristic.real=interval(1,10)", "heuristic.step=range(0,0.9,0.3)"]
    nwfs_lab.tune([*space, *TINY, "test=small", "test.count=1", "trials=2", "debug=true", *BARE], heuristics=[mine])
    whole, real, step = load_results(Path("outputs"), "x").about["tuning"]["space"]
    assert (whole["kind"], real["kind"], step["values"]) == ("whole", "interval", [0, 0.3, 0.6])
    assert pd.read_csv("outputs/x/summary.csv")["tuning"].tolist() == ["the default wins"]
