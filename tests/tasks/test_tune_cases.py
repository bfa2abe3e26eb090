"""Toy heuristics whose best setting is known, tuned on real workers."""

import gzip
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import nwfs_lab
from support import BARE, ROOT, cli

SETS = ["instances.max_jobs=20", "instances.machines=5", "test=taillard", "test.names=[ta11,ta12]", "n_jobs=1"]
RECORD = Path("outputs/x/record.json.gz")


@pytest.fixture(autouse=True)
def _toys():
    Path("plugins").mkdir()
    shutil.copy(ROOT / "tests" / "data" / "cases" / "papers" / "nwfs_toys.py", "plugins")


def record():
    return json.loads(gzip.decompress(RECORD.read_bytes()))


def tuned(capsys, toy, *space, trials):
    """What is stored of the tuning, its trials, and what it printed, as one line."""
    options = [f"heuristic.{text}" for text in space]
    code, out, err = cli(capsys, "tune", f"heuristic={toy}", *options, *SETS, *BARE, f"trials={trials}")
    assert code == 0, err
    return record()["about"]["tuning"], pd.read_csv("outputs/x/trials.csv"), " ".join(out.split())


def test_blend_is_searched_over_real_numbers(capsys):
    tuning, _, _ = tuned(capsys, "blend", "weight=interval(0.0,1.0)", trials=12)
    assert tuning["best"]["weight"] == pytest.approx(0.5, abs=0.05)


def test_needle_is_found_beside_a_useless_option(capsys):
    rules = "rule=" + ",".join("abcdefghijkl")
    tuning, trials, out = tuned(capsys, "needle", rules, "noise=interval(0,1)", trials=12)
    assert sorted(trials["heuristic.rule"]) == list("abcdefghijkl")
    assert (tuning["best"], tuning["importance"]) == ({"rule": "h"}, {"rule": 1})
    assert "Best: heuristic.rule=h Trials" in out
    assert "is best, with ARPD" in out


def test_fragile_is_enumerated_with_its_failing_region_last(capsys):
    tuning, trials, out = tuned(capsys, "fragile", "depth=range(1,41)", trials=40)
    assert tuning["best"] == {"depth": 20}
    assert sorted(trials["heuristic.depth"]) == list(range(1, 41))
    assert (trials["status"][:25] == "failed").sum() <= 7
    assert "Every allowed setting was tried" in out


def test_already_is_won_by_its_default():
    space = ["heuristic=already", "heuristic.x=interval(0.01,1)", "heuristic.y=interval(0.01,1)"]
    summary = nwfs_lab.tune([*space, *SETS, *BARE, "trials=10"])
    assert summary[["label", "tuning", "failed"]].to_numpy().tolist() == [["already", "the default wins", 0]]
    tuning, trials = record()["about"]["tuning"], pd.read_csv("outputs/x/trials.csv")
    assert (tuning["best"], tuning["best_trial"], tuning["importance"]) == ({"x": 0.3, "y": 0.3}, 1, {})
    assert trials["is_default"].tolist() == trials["is_best"].tolist() == [True] + [False] * 9


@pytest.mark.usefixtures("_few_figures")
def test_cond_has_no_best_for_options_without_effect_and_older_reports_open(capsys):
    space = ["accept=greedy,anneal,tabu", "heat=interval(0.01,1)", "tenure=interval(1,9)"]
    tuning, _, out = tuned(capsys, "cond", *space, trials=10)
    assert (tuning["best"], tuning["importance"]) == ({"accept": "greedy"}, {})
    assert "Best: heuristic.accept=greedy Trials" in out
    assert cli(capsys, "report", "x")[0] == 0
    page = Path("outputs/x/report.html").read_text(encoding="utf-8")
    for text in ("The default wins", "changing heat or tenure changed no sequence", "write interval(1.0,9.0)"):
        assert text in out
        assert text in page

    stored = record()
    row = {"trial": 1, "heuristic.heat": 0.9, "percent_above_default": 13.0, "status": "complete", "instances": 2}
    stored["about"]["tuning"] = {
        "trials": [row | {"error": ""}],
        "best": {"heat": 0.9},
        "best_trial": 1,
        "space": [{"option": "heat", "kind": "interval", "values": [0.01, 1.0], "log": False}],
        "importance": {},
        "instances": 2,
        "sets": ["taillard (names=['ta01', 'ta02'])"],
    }
    RECORD.write_bytes(gzip.compress(json.dumps(stored).encode()))
    assert cli(capsys, "report", "x")[0] == 0
    page = Path("outputs/x/report.html").read_text(encoding="utf-8")
    assert "of taillard (names=ta01, ta02) it is 13.00% worse than the default" in page
