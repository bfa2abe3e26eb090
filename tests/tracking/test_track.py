import os
import shutil
import sqlite3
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


@pytest.mark.parametrize("folder", ["moved é & co", "100%25 #1?"])
def test_the_output_folder_can_be_moved(folder):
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
