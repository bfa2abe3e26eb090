"""Opening SQLite files so that they are safe on a network disk."""

import contextlib
import sqlite3
from pathlib import Path


def connect(path: Path) -> sqlite3.Connection:
    """Open a connection that commits each statement unless told to BEGIN, and waits two minutes for a lock."""
    db = sqlite3.connect(path, timeout=120, isolation_level=None)
    try:
        db.execute("PRAGMA synchronous = NORMAL")
    except BaseException:
        db.close()
        raise
    return db


def leave_wal(db: sqlite3.Connection) -> None:
    """Switch a database from a write-ahead log to a rollback journal, if that can be done at once.

    A write-ahead log needs memory that all users of the file share, which two machines cannot.
    """
    if db.execute("PRAGMA journal_mode").fetchone()[0] == "wal":
        db.execute("PRAGMA busy_timeout = 0")
        with contextlib.suppress(sqlite3.OperationalError):  # while another program has it open, it stays as it is
            db.execute("PRAGMA journal_mode = DELETE")
        db.execute("PRAGMA busy_timeout = 120000")
