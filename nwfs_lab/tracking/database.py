"""MLflow's embedded database: creating it, migrating it, and following it when its folder moves."""

import contextlib
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock

from nwfs_lab.support import cache_folder, connect, leave_wal

FILE = "mlflow.db"
ARTIFACTS = "mlartifacts"
# Hospital data must not cause any traffic.
QUIET = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
_NEW = "new.db"
_CREATE = (
    "import sys; from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore; "
    f"SqlAlchemyStore('sqlite:///{_NEW}', sys.argv[1]).engine.dispose()"
)


def prepare(output_dir: Path, warn: Callable[[str], None] = print) -> None:
    """Make sure that the folder's database exists, fits the installed MLflow, and points at this folder's artifacts."""
    path = output_dir / FILE
    with FileLock(output_dir / f".{FILE}.lock"):
        if not path.exists():
            aside = output_dir / f".{FILE}.part"
            shutil.copyfile(empty_database(), aside)
            os.replace(aside, path)
        with contextlib.closing(connect(path)) as db:
            leave_wal(db)
            if _schema(path) != _schema(empty_database()):
                backup = _migrate(path, db)
                warn(f"{path} was migrated for MLflow {version('mlflow')}. The earlier one is kept as {backup.name}.")
            _relocate_artifacts(db, output_dir)


def _relocate_artifacts(db: sqlite3.Connection, output_dir: Path) -> None:
    """Point the stored locations of artifacts at this folder. They are absolute, and so do not follow a move."""
    here = (output_dir / ARTIFACTS).absolute().as_uri()
    stale = (
        "SELECT DISTINCT artifact_location FROM experiments WHERE artifact_location LIKE ? AND artifact_location != ?"
    )
    for (old,) in db.execute(stale, (f"file:%/{ARTIFACTS}", here)).fetchall():
        for table, column in (("runs", "artifact_uri"), ("experiments", "artifact_location")):
            db.execute(f"UPDATE {table} SET {column} = replace({column}, ?, ?)", (old, here))


def empty_database() -> Path:
    """Return the path of an empty database for the installed MLflow, creating it in the cache the first time.

    Creating the schema takes seconds and cannot survive a race or Ctrl-C, so it is built aside, once.
    """
    template = cache_folder() / f"mlflow-{version('mlflow')}.db"
    with FileLock(f"{template}.lock"):
        if not template.exists():
            with tempfile.TemporaryDirectory(dir=cache_folder()) as folder:
                artifacts = Path(folder, ARTIFACTS).as_uri()
                if problem := _in_python(folder, "-c", _CREATE, artifacts):
                    raise OSError(f"MLflow could not create a database: {problem}")
                with contextlib.closing(connect(Path(folder, _NEW))) as db:
                    db.execute("UPDATE experiments SET artifact_location = ?", (artifacts,))
                os.replace(Path(folder, _NEW), template)
    return template


def _schema(path: Path) -> list[tuple[str]]:
    """Return the revisions of a database's schema, as Alembic records them."""
    with contextlib.closing(connect(path)) as db:
        return sorted(db.execute("SELECT version_num FROM alembic_version"))


def _migrate(path: Path, db: sqlite3.Connection) -> Path:
    """Upgrade a database to the installed MLflow's schema, and return the path of a backup of it as it was.

    A migration that fails halfway ruins its database, so it runs on a copy. If it fails, raise OSError.
    """
    backup = path.with_name(f"{FILE}.{time.strftime('%Y-%m-%d_%H%M%S')}.backup")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
        _copy(db, Path(folder, _NEW))
        if problem := _in_python(folder, "-m", "mlflow", "db", "upgrade", f"sqlite:///{_NEW}"):
            if "Can't locate revision" in problem:
                raise OSError(
                    f"it is from a newer MLflow than {version('mlflow')}. Upgrade MLflow, or move {path} away."
                )
            raise OSError(
                f"it could not be migrated, and is unchanged ({problem[-120:]}). Move {path} away to start anew."
            )
        _copy(db, backup)
        with contextlib.closing(connect(Path(folder, _NEW))) as migrated:
            migrated.backup(db)
    return backup


def _copy(db: sqlite3.Connection, target: Path) -> None:
    """Copy an open database to a file."""
    with contextlib.closing(connect(target)) as copy:
        db.backup(copy)


def _in_python(folder: str, *arguments: str) -> str:
    """Run Python with these arguments in a folder. Return "" if it succeeds, and else the end of its error output."""
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | QUIET,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode == 0:
        return ""
    return done.stderr.strip()[-300:] or f"exit code {done.returncode}"
