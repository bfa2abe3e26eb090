"""What an earlier release stored must still open. Never rewrite data/format_N: add a folder for a new format."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from nwfs_lab.experiment.outcome.results import for_people, load_results
from nwfs_lab.experiment.solving.store import Store
from nwfs_lab.tables.write import csv_text
from support import ROOT, cli, results


@pytest.fixture(autouse=True, params=sorted((ROOT / "tests" / "data").glob("format_*")), ids=lambda path: path.name)
def _stored(request, _own_working_folder):
    shutil.copytree(request.param, "outputs")
    if request.param.name != "format_1":  # The oldest record lacks the most of what the figures draw.
        request.getfixturevalue("_few_figures")
    with closing(sqlite3.connect("outputs/solves.db")) as db:
        db.executescript(Path("outputs/solves.sql").read_text())
    return request.param.name


def test_the_solves_open_whole():
    with closing(sqlite3.connect("outputs/solves.db")) as db:
        before = pd.read_sql("SELECT * FROM solves", db)
    with Store(Path("outputs")) as store:
        after = pd.read_sql("SELECT * FROM solves", store.db)
    pd.testing.assert_frame_equal(after[before.columns], before)
    assert sorted(after["tct"]) == sorted(results("sweep")["total_completion_time"])


def test_the_record_opens_whole_and_gives_its_report(capsys):
    assert csv_text(for_people(load_results(Path("outputs"), "sweep").rows)).splitlines() == (
        Path("outputs/sweep/results.csv").read_text(encoding="utf-8").splitlines()
    )
    assert cli(capsys, "report", "sweep")[0] == 0
    assert "cfi" in Path("outputs/sweep/report.html").read_text(encoding="utf-8")


def test_the_config_runs_the_same_sweep(capsys):
    assert cli(capsys, "run", "--config-dir", "outputs/sweep", "name=again", "report=false")[0] == 0
    # `ils` is free to get better.
    old, new = (results(name).query("heuristic != 'ils'") for name in ("sweep", "again"))
    columns = ["heuristic", "instance", "alpha", "sequence", "total_completion_time"]
    pd.testing.assert_frame_equal(old[columns], new[columns])


def test_the_study_gives_its_report(capsys):
    assert cli(capsys, "report", "study")[0] == 0
    daily = pd.DataFrame(json.loads(Path("outputs/study/study.json").read_text())["daily"])
    apft = daily.loc[daily["heuristic"] == "historical", "apft"].mean()
    assert f"{apft:.1f}" in Path("outputs/study/report.html").read_text(encoding="utf-8")


def test_solves_of_other_code_are_done_again_and_the_earlier_results_are_kept(capsys, _stored):
    before = Path("outputs/sweep/results.csv").read_bytes()
    out = cli(capsys, "run", "--config-dir", "outputs/sweep", "heuristic.iterations=21")[1]
    assert "an earlier nwfs_lab stored it" in out if _stored == "format_1" else "to solve" in out
    assert [path.read_bytes() for path in Path("outputs").glob("sweep.*/results.csv")] == [before]
