import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from nwfs_lab.tracking.database import prepare
from support import TINY, mlflow_runs, shell, sweep


def tracked(*overrides):
    summary = sweep(*TINY, "tracking=true", *overrides)
    client, runs = mlflow_runs()
    logged = {run.data.params["heuristic"]: run for run in runs}
    assert len(runs) == len(logged) == len(summary)
    for row in summary.to_dict("records"):
        for name in ("arpd", "mpd", "pbs", "cpu_seconds", "tob", "arpd_makespan", "arpd_tct"):
            assert logged[row["heuristic"]].data.metrics[name] == pytest.approx(row[name])
    return client, logged


def test_no_duplicate_run_and_no_stale_pbs():
    client, alone = tracked("heuristic=lpt")
    run = alone["lpt"]
    assert (run.data.metrics["pbs"], run.info.status, run.data.params["instances.jobs"]) == (100, "FINISHED", "6")
    assert {file.path for file in client.list_artifacts(run.info.run_id)} == {"results.csv", "config.yaml", "code"}
    assert "version.numba" in run.data.tags

    assert tracked("heuristic=lpt")[1]["lpt"].info.run_id == run.info.run_id
    _, both = tracked("heuristic=lpt,ait")
    assert both["lpt"].info.run_id == run.info.run_id
    assert both["lpt"].data.metrics["pbs"] < 100
    assert list(tracked("heuristic=ait")[1]) == ["ait"]
    assert os.listdir() == ["outputs"]


def test_a_deleted_experiment_comes_back_and_foreign_runs_stay():
    client, logged = tracked("heuristic=lpt")
    experiment = logged["lpt"].info.experiment_id
    client.delete_experiment(experiment)
    tracked("heuristic=lpt")
    foreign = client.create_run(experiment)
    sweep(*TINY, "tracking=true", "heuristic=spt")
    assert client.get_run(foreign.info.run_id).info.lifecycle_stage == "active"


def test_the_output_folder_can_be_moved():
    folder = "moved é & co 100%25 #1?"
    sweep(*TINY, "tracking=true", "heuristic=lpt")
    shutil.move("outputs", folder)
    assert shell("run", *TINY, "name=x", "report=false", "heuristic=lpt,spt", f"output_dir={folder}").stderr == ""
    assert os.listdir() == [folder]
    assert len(list(Path(folder).glob("mlartifacts/*/artifacts/results.csv"))) == 2


def test_a_notebook_can_delete_its_outputs_and_start_again():
    sweep(*TINY, "tracking=true", "heuristic=lpt")
    shutil.rmtree("outputs")
    sweep(*TINY, "tracking=true", "heuristic=spt")
    with closing(sqlite3.connect("outputs/mlflow.db")) as db:
        assert db.execute("SELECT name FROM runs").fetchall() == [("spt",)]


def test_mlflow_tracking_uri_is_honoured(monkeypatch):
    Path("elsewhere").mkdir()
    prepare(Path("elsewhere"))
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{Path.cwd()}/elsewhere/mlflow.db")
    sweep(*TINY, "tracking=true", "heuristic=lpt")
    assert len(mlflow_runs(folder="elsewhere")[1]) == 1
    assert not Path("outputs/mlflow.db").exists()


@pytest.mark.parametrize("heuristic", ["lpt", "ils heuristic.iterations=5 instances.jobs=15"])
def test_a_users_notes_and_tags_survive(heuristic):
    overrides = f"heuristic={heuristic}".split()
    client, logged = tracked(*overrides)
    written = {"mlflow.note.content": "for table 2", "paper": "yes", "mlflow.runName": "the one"}
    written["mlflow.runColor"] = "#123456"
    for key, value in written.items():
        client.set_tag(next(iter(logged.values())).info.run_id, key, value)
    for steps in ([[*overrides, "fresh=true"]], [["heuristic=spt"], overrides]):
        *_, (run,) = (tracked(*step)[1].values() for step in steps)
        assert {key: run.data.tags.get(key) for key in written} == written


DOWNGRADE = """
from alembic import command
from mlflow.store.db.utils import _get_alembic_config
command.downgrade(_get_alembic_config("sqlite:///outputs/mlflow.db"), "-1")
"""


def test_the_database_of_an_older_mlflow_is_backed_up_and_migrated():
    command = ["run", *TINY, "report=false", "heuristic=lpt"]
    sweep(*command[1:], "tracking=true", "name=old")
    subprocess.run([sys.executable, "-c", DOWNGRADE], check=True, capture_output=True)
    assert "was migrated" in shell(*command, "name=new").stderr
    assert [len(mlflow_runs(name)[1]) for name in ("old", "new")] == [1, 1]
    (backup,) = Path("outputs").glob("mlflow.db.*.backup")
    with closing(sqlite3.connect(backup)) as db:
        assert db.execute("SELECT name FROM runs").fetchall() == [("lpt",)]


def test_the_database_of_a_newer_mlflow_is_left_alone(capsys):
    Path("outputs").mkdir()
    prepare(Path("outputs"))
    with closing(sqlite3.connect("outputs/mlflow.db")) as db, db:
        db.execute("UPDATE alembic_version SET version_num = 'fffffffffff0'")
    before = Path("outputs/mlflow.db").read_bytes()
    sweep(*TINY, "tracking=true")
    assert ("Upgrade MLflow" in capsys.readouterr().err, Path("outputs/mlflow.db").read_bytes()) == (True, before)


def test_notes_whose_keys_mlflow_would_merge_are_all_logged():
    _, logged = tracked("heuristic=lpt", "+a@b=1", "+a$b=2", f"+{'k' * 244}=3")
    assert sorted(value for key, value in logged["lpt"].data.params.items() if key.startswith("notes.")) == [
        "1",
        "2",
        "3",
    ]
