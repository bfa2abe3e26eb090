"""Every kind of result that a release stored still opens. Never rewrite data/stored_by_COMMIT."""

import io
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from nwfs_lab.experiment.outcome.results import for_people, load_results
from nwfs_lab.experiment.solving.store import Store
from nwfs_lab.hospital.review import load_backtest
from nwfs_lab.tables.write import csv_text
from support import ROOT, cli, results

pytestmark = pytest.mark.usefixtures("_few_figures")
RELEASES = ["0a48576", "4e90100"]


def restore(release):
    shutil.copytree(ROOT / "tests" / "data" / f"stored_by_{release}", "outputs")


def page_of(capsys, name):
    assert cli(capsys, "report", name)[0] == 0
    return Path("outputs", name, "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("release", RELEASES)
def test_the_solves_and_replays_open_whole(release):
    restore(release)
    with closing(sqlite3.connect("outputs/solves.db")) as db:
        db.executescript(Path("outputs/solves.sql").read_text())
        before = pd.read_sql("SELECT * FROM solves", db)
    with Store(Path("outputs")) as store:
        pd.testing.assert_frame_equal(pd.read_sql("SELECT * FROM solves", store.db)[before.columns], before)
    assert before["played"].notna().any()


@pytest.mark.parametrize(
    ("release", "name", "text"),
    [
        ("0a48576", "papers", "Old paper"),
        ("0a48576", "played", "adaptive"),
        ("0a48576", "tuned", "The tuning"),
        ("0a48576", "compared", "The config of tuned"),
        ("4e90100", "due", "The control is edd"),
        ("4e90100", "own", "off_due"),
        ("4e90100", "early", "maximum lateness"),
        ("4e90100", "played", "weighted tardiness"),
        ("4e90100", "tuned", "The tuning"),
        ("4e90100", "compared", "The config of due"),
        ("0.4.0", "shops", "factories"),
        ("0.4.0", "plant", "total tardiness"),
        ("0.4.0", "fronts", "hypervolume"),
    ],
)
def test_a_record_opens_whole_and_gives_its_report(capsys, release, name, text):
    restore(release)
    stored = load_results(Path("outputs"), name)
    for table, file in ((for_people(stored.rows), "results.csv"), (stored.summary, "summary.csv")):
        assert csv_text(table) == Path("outputs", name, file).read_text(encoding="utf-8")
    assert text in page_of(capsys, name)


@pytest.mark.parametrize(("name", "is_unsound"), [("own", True), ("early", True), ("played", False)])
def test_a_proof_that_a_release_could_get_wrong_is_not_repeated(capsys, name, is_unsound):
    restore("4e90100")
    assert set(load_results(Path("outputs"), name).rows["objective_reference_kind"]) == {"optimum"}
    page = page_of(capsys, name)
    assert ("since they may be false" in page, "from proven optima" not in page) == (is_unsound, is_unsound)
    shutil.copytree(f"outputs/{name}", "outputs/copy")
    assert cli(capsys, "compare", name, "copy", "--name", "both", "report=false", "tracking=false")[0] == 0
    both = results("both")
    assert set(both["objective_reference_kind"]) == {"best_found" if is_unsound else "optimum"}
    assert not (is_unsound and both["optimal"].any())


@pytest.mark.parametrize("release", RELEASES)
def test_a_study_of_the_suite_gives_its_report(capsys, release):
    restore(release)
    assert f"{pd.read_csv('outputs/suite/summary.csv')['apft'][0]:.1f}" in page_of(capsys, "suite")


def test_a_backtest_opens_whole_and_gives_its_report(capsys):
    restore("4e90100")
    folder = Path("outputs/backtest")
    files = load_backtest(folder).files()
    for name in ("cases.csv", "rooms.csv"):
        stored = pd.read_csv(folder / name)
        pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(files[name]))[stored.columns], stored)
    assert json.loads((folder / "backtest.json").read_text())["format"] == 1
    assert "76.6%" in page_of(capsys, "backtest")


@pytest.mark.parametrize("release", RELEASES)
def test_a_config_with_replays_runs_the_same_sweep(capsys, release):
    restore(release)
    assert cli(capsys, "run", "--config-dir", "outputs/played", "name=again")[0] == 0
    columns = ["instance", "variation", "policy", "makespan", "waiting"]
    old, new = (results(name).query("policy == 'static'")[columns] for name in ("played", "again"))
    pd.testing.assert_frame_equal(old, new)
