"""Opening MLflow: an embedded SQLite file in the output folder, or the server in MLFLOW_TRACKING_URI."""

import contextlib
import json
import logging
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock

from nwfs_lab.folders import cache_folder

FILE = "mlflow.db"
ARTIFACTS = "mlartifacts"
VIEW_KEY = "leaderboard"
# Hospital data must not cause any traffic.
QUIET = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
# MLflow's own defaults retry an unreachable server for over four minutes.
_IMPATIENT = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "20"}


def outside_uri() -> str | None:
    return os.environ.get("MLFLOW_TRACKING_URI") or None


def embedded_uri(output_dir: Path) -> str:
    path = (output_dir / FILE).absolute().as_posix()
    return "sqlite:///" + path.replace("%", "%25").replace("?", "%3F")


@contextlib.contextmanager
def client(output_dir: Path) -> Iterator[Any]:
    os.environ.update(QUIET)
    for name, value in _IMPATIENT.items():
        os.environ.setdefault(name, value)
    if not outside_uri():
        prepare(output_dir)
    from mlflow import MlflowClient

    for name in ("mlflow", "alembic"):
        logging.getLogger(name).setLevel(logging.ERROR)
    logging.getLogger("urllib3.connectionpool").setLevel(logging.ERROR)
    os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
    mlflow = MlflowClient(outside_uri() or embedded_uri(output_dir))
    try:
        yield mlflow
    finally:
        # MLflow keeps connections for the life of the process: a notebook would go on writing to a deleted file.
        with contextlib.suppress(AttributeError):
            mlflow._tracking_client.store.engine.dispose()


def experiment_id(mlflow: Any, output_dir: Path, name: str, columns: list[str], order_by: str) -> str:
    """Find or make the experiment, with a saved view that shows these columns."""
    experiment = mlflow.get_experiment_by_name(name)
    if experiment is None:
        embedded = not outside_uri() or str(outside_uri()).startswith("sqlite")
        location = (output_dir / ARTIFACTS).absolute().as_uri() if embedded else None
        experiment = mlflow.get_experiment(mlflow.create_experiment(name, artifact_location=location))
    if experiment.lifecycle_stage == "deleted":  # it keeps its name
        mlflow.restore_experiment(experiment.experiment_id)
    # Without a saved view the UI shows no metrics. The tag is undocumented; a browser test holds it.
    state = json.dumps({"selectedColumns": columns, "orderByKey": f"metrics.`{order_by}`", "orderByAsc": True})
    view = {"name": "Leaderboard", "createdAt": experiment.creation_time or 0, "state": state}
    mlflow.set_experiment_tag(experiment.experiment_id, f"mlflow.sharedViewState.{VIEW_KEY}", json.dumps(view))
    mlflow.set_experiment_tag(experiment.experiment_id, "nwfs.logged", str(time.time()))
    return str(experiment.experiment_id)


def leaderboard_path(experiment: str) -> str:
    return f"/#/experiments/{experiment}/runs?workflowType=machine_learning&viewStateShareKey={VIEW_KEY}"


def prepare(output_dir: Path) -> None:
    """Make sure that the embedded database exists and points at this folder's artifacts."""
    path = output_dir / FILE
    with FileLock(output_dir / f".{FILE}.lock"):
        if not path.exists():
            aside = output_dir / f".{FILE}.part"
            shutil.copyfile(_empty_database(), aside)
            os.replace(aside, path)
        with contextlib.closing(sqlite3.connect(path, timeout=60)) as db, db:
            db.execute("PRAGMA journal_mode = WAL")
            # MLflow stores absolute locations, which a moved or copied folder would leave behind.
            here = (output_dir / ARTIFACTS).absolute().as_uri()
            stale = (
                "SELECT DISTINCT artifact_location FROM experiments WHERE artifact_location LIKE ? AND "
                "artifact_location != ?"
            )
            for (old,) in db.execute(stale, (f"file:%/{ARTIFACTS}", here)).fetchall():
                for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
                    db.execute(f"UPDATE {table} SET {column} = replace({column}, ?, ?)", (old, here))


def _empty_database() -> Path:
    """Creating the schema takes seconds and cannot survive a race or Ctrl-C, so it is built aside, once."""
    template = cache_folder() / f"mlflow-{version('mlflow')}.db"
    with FileLock(f"{template}.lock"):
        if not template.exists():
            with tempfile.TemporaryDirectory(dir=cache_folder()) as folder:
                script = (
                    "import sys; from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore; "
                    "SqlAlchemyStore('sqlite:///new.db', sys.argv[1]).engine.dispose()"
                )
                command = [sys.executable, "-c", script, Path(folder, ARTIFACTS).as_uri()]
                done = subprocess.run(command, cwd=folder, env=os.environ | QUIET, capture_output=True, text=True)
                if done.returncode:
                    raise OSError(f"MLflow could not create a database: {done.stderr.strip()[-300:]}")
                with contextlib.closing(sqlite3.connect(Path(folder, "new.db"))) as db, db:
                    db.execute("UPDATE experiments SET artifact_location = ?", (command[-1],))
                os.replace(Path(folder, "new.db"), template)
    return template
