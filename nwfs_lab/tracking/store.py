"""Opening MLflow: an embedded SQLite file in the output folder, or the server in MLFLOW_TRACKING_URI."""

import contextlib
import logging
import os
import re
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from nwfs_lab.tracking.database import FILE, QUIET, prepare

# MLflow's own defaults retry an unreachable server for over four minutes.
_IMPATIENT = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "20"}


def outside_uri() -> str | None:
    """Return the store that the user named in MLFLOW_TRACKING_URI, or None for the embedded one."""
    return os.environ.get("MLFLOW_TRACKING_URI") or None


def embedded_uri(output_dir: Path) -> str:
    """Return the URI of the SQLite file in an output folder."""
    path = (output_dir / FILE).absolute().as_posix()
    return "sqlite:///" + path.replace("%", "%25").replace("?", "%3F")


def load_mlflow() -> Any:
    """Import MLflow with its telemetry off, short timeouts and quiet logs, and return the class of its client."""
    os.environ.update(QUIET)
    for name, value in _IMPATIENT.items():
        os.environ.setdefault(name, value)
    os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
    from mlflow import MlflowClient

    for name in ("mlflow", "alembic", "urllib3.connectionpool"):
        logging.getLogger(name).setLevel(logging.ERROR)
    if not outside_uri():
        import_module("mlflow.store.tracking.sqlalchemy_store")
    return MlflowClient


@contextlib.contextmanager
def client(output_dir: Path, warn: Callable[[str], None]) -> Iterator[Any]:
    """Yield an MlflowClient for the user's store or else the folder's database, and disconnect it afterwards."""
    if not outside_uri():
        prepare(output_dir, warn)
    mlflow = load_mlflow()(outside_uri() or embedded_uri(output_dir))
    try:
        yield mlflow
    finally:
        # MLflow keeps connections for the life of the process: a notebook would go on writing to a deleted file.
        with contextlib.suppress(AttributeError):
            mlflow._tracking_client.store.engine.dispose()


@contextlib.contextmanager
def surviving_mlflow(warn: Callable[[str], None]) -> Iterator[None]:
    """Turn any error in the block into a warning that MLflow was not updated, with a remedy."""
    try:
        yield
    except Exception as error:
        reason = " ".join(str(error).split())[:300]
        message = f"MLflow at {outside_uri() or FILE} was not updated: {reason}"
        remedy = "Run the same command again to log them."
        if outside_uri() and "database schema" in reason:  # somebody else's database is not ours to migrate
            remedy = f'Back up that database and run "mlflow db upgrade" on its URI. {remedy}'
        message = re.sub(r"://[^/@\s]*@", "://", message)  # a URI may hold a password
        warn(f"{message}\nThe results are saved. {remedy}")
