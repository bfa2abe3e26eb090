"""Every solve ever made in an output folder, in one SQLite file."""

import dataclasses
import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from filelock import FileLock

from nwfs_lab.support import InputError
from nwfs_lab.workers import Outcome, Solve

FORMAT = 1
FILE = "solves.db"
_FIELDS = [field.name for field in dataclasses.fields(Outcome)]
_SCHEMA = f"""
    BEGIN;
    CREATE TABLE solves (
        key TEXT PRIMARY KEY, heuristic TEXT, code TEXT, call TEXT, instance TEXT, digest TEXT, scale INTEGER,
        status TEXT NOT NULL, sequence TEXT, makespan INTEGER, tct INTEGER, cpu_seconds REAL, optimal INTEGER,
        lower_bound, trace TEXT, error TEXT, traceback TEXT, finished REAL
    );
    PRAGMA user_version = {FORMAT};
    COMMIT;
"""


class Store:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE
        with self._explained(), FileLock(folder / f".{FILE}.lock"):
            self.db = sqlite3.connect(self.path, timeout=120, isolation_level=None)
            version = self.db.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT:
                self.db.close()
                raise InputError(f"{self.path} has format {version}, from a newer nwfs_lab. Upgrade nwfs_lab.")
            # A commit then costs microseconds and still survives the death of the process.
            self.db.execute("PRAGMA journal_mode = WAL")
            self.db.execute("PRAGMA synchronous = NORMAL")
            if version == 0:
                self.db.executescript(_SCHEMA)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.db.close()

    def good(self, keys: Iterable[str]) -> dict[str, Outcome]:
        """The stored outcomes of these solves. Failures are kept for the record but never reused."""
        query = f"SELECT {', '.join(_FIELDS)} FROM solves WHERE key = ? AND status = 'ok'"
        found = {}
        with self._explained():
            for key in keys:
                if row := self.db.execute(query, (key,)).fetchone():
                    values = dict(zip(_FIELDS, row, strict=True))
                    values["trace"] = tuple(map(tuple, json.loads(values["trace"])))
                    values["optimal"] = bool(values["optimal"])
                    found[key] = Outcome(**values)
        return found

    def save(self, solve: Solve, outcome: Outcome) -> None:
        method, instance = solve.method, solve.instance
        values = {name: getattr(outcome, name) for name in _FIELDS} | {
            "trace": json.dumps(outcome.trace),
            "key": solve.key,
            "heuristic": method.plugin.name,
            "code": method.code,
            "call": json.dumps(vars(method.call), default=repr),
            "instance": instance.name.encode(errors="replace").decode(),
            "digest": instance.digest,
            "scale": instance.scale,
        }
        # A failure, say under a tighter timeout, never replaces a good solve.
        statement = (
            f"INSERT OR REPLACE INTO solves ({', '.join(values)}) SELECT {', '.join(f':{name}' for name in values)} "
            "WHERE :status = 'ok' OR NOT EXISTS (SELECT 1 FROM solves WHERE key = :key AND status = 'ok')"
        )
        with self._explained():
            self.db.execute(statement, values)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            raise InputError(
                f"Cannot write {self.path}: {error}. Free some disk space or check the folder's permissions, then run "
                "the same command again: it resumes from the stored solves."
            ) from error
        except sqlite3.DatabaseError as error:
            raise InputError(f"{self.path} is damaged: {error}. Move it away, or choose another output_dir.") from error
