"""Every kind of result that the release 0a48576 stored still opens. Never rewrite data/stored_by_0a48576."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from nwfs_lab.experiment.results import load_results
from nwfs_lab.experiment.store import Store
from nwfs_lab.tables.write import csv_text
from support import ROOT, cli, results


@pytest.fixture(autouse=True)
def _stored(_own_working_folder, _few_figures):
    shutil.copytree(ROOT / "tests" / "data" / "stored_by_0a48576", "outputs")


def page_of(capsys, name):
    assert cli(capsys, "report", name)[0] == 0
    return Path("outputs", name, "report.html").read_text(encoding="utf-8")


def test_the_solves_and_replays_open_whole():
    with closing(sqlite3.connect("outputs/solves.db")) as db:
        db.executescript(Path("outputs/solves.sql").read_text())
        before = pd.read_sql("SELECT * FROM solves", db)
    with Store(Path("outputs")) as store:
        pd.testing.assert_frame_equal(pd.read_sql("SELECT * FROM solves", store.db)[before.columns], before)
    assert before["played"].notna().any()


@pytest.mark.parametrize(
    ("name", "text"),
    [("papers", "Old paper"), ("played", "adaptive"), ("tuned", "The tuning"), ("compared", "The config of tuned")],
)
def test_a_record_opens_whole_and_gives_its_report(capsys, name, text):
    stored = load_results(Path("outputs"), name)
    for table, file in ((stored.rows, "results.csv"), (stored.summary, "summary.csv")):
        assert csv_text(table) == Path("outputs", name, file).read_text(encoding="utf-8")
    assert text in page_of(capsys, name)


def test_a_study_of_the_suite_gives_its_report(capsys):
    assert f"{pd.read_csv('outputs/suite/summary.csv')['apft'][0]:.1f}" in page_of(capsys, "suite")


def test_a_config_with_replays_runs_the_same_sweep(capsys):
    assert cli(capsys, "run", "--config-dir", "outputs/played", "name=again")[0] == 0
    columns = ["instance", "variation", "policy", "makespan", "waiting"]
    old, new = (results(name).query("policy == 'static'")[columns] for name in ("played", "again"))
    pd.testing.assert_frame_equal(old, new)
