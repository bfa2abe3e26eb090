"""Opening MLflow: an embedded SQLite file in the output folder, or the server in MLFLOW_TRACKING_URI."""

import contextlib
import logging
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock

from nwfs_lab.support import cache_folder

FILE = "mlflow.db"
ARTIFACTS = "mlartifacts"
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


@contextlib.contextmanager
def surviving_mlflow(warn: Callable[[str], None]) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        reason = " ".join(str(error).split())[:200]
        message = f"MLflow at {outside_uri() or FILE} was not updated: {reason}"
        warn(
            re.sub(r"://[^/@\s]*@", "://", message)  # a URI may hold a password
            + "\nThe results are saved. Run the same command again to log them."
        )
