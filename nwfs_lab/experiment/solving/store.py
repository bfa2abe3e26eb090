"""The store: every solve ever made in an output folder, in one SQLite file, so that later sweeps can reuse it.

A solve is found by its question, a hash of the heuristic's name, its settings and the instance. Its row also has a hash
of the code that ran, and the id of its inputs. Those are a chain of links, each with the files and variables that one
solve of a worker was the first to read. A verdict is what a spot check found when it repeated a solve.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from filelock import FileLock

from nwfs_lab.plugins import Point
from nwfs_lab.support import InputError, connect, leave_wal, short_hash
from nwfs_lab.workers import Method, Outcome, Solve
from nwfs_lab.workers.frozen import Frozen
from nwfs_lab.workers.provenance import Link

FILE = "solves.db"
_FIELDS = (
    *("status", "sequence", "makespan", "tct", "cpu_seconds", "optimal", "lower_bound"),
    *("trace", "error", "traceback", "finished", "inputs", "starts", "played"),
    *("objective_value", "earlier_solves", "verdict", "choices", "front", "iterations", "counters"),
)
# Each leads from one format to the next. Rows of format 1 have no question, so they are kept and never reused.
_MIGRATIONS = (
    """
    CREATE TABLE solves (
        key TEXT PRIMARY KEY, heuristic TEXT, code TEXT, call TEXT, instance TEXT, digest TEXT, scale INTEGER,
        status TEXT NOT NULL, sequence TEXT, makespan INTEGER, tct INTEGER, cpu_seconds REAL, optimal INTEGER,
        lower_bound, trace TEXT, error TEXT, traceback TEXT, finished REAL
    );
    """,
    """
    ALTER TABLE solves ADD COLUMN question TEXT;
    ALTER TABLE solves ADD COLUMN seed TEXT;  -- null if the solve drew no random number
    ALTER TABLE solves ADD COLUMN inputs TEXT;
    CREATE INDEX by_question ON solves (question);
    CREATE TABLE inputs (id TEXT PRIMARY KEY, earlier TEXT, entries TEXT);
    CREATE TABLE code (code TEXT PRIMARY KEY, digests TEXT, listing TEXT);
    """,
    "ALTER TABLE solves ADD COLUMN starts TEXT; ALTER TABLE solves ADD COLUMN played TEXT;",
    """
    ALTER TABLE solves ADD COLUMN objective_value REAL;  -- of a user's objective
    ALTER TABLE solves ADD COLUMN earlier_solves INTEGER;  -- of its worker
    ALTER TABLE solves ADD COLUMN verdict TEXT;  -- of the spot check
    ALTER TABLE solves ADD COLUMN choices TEXT;
    """,
    """
    ALTER TABLE solves ADD COLUMN front TEXT;  -- a list of points, each with its plan
    ALTER TABLE solves ADD COLUMN iterations INTEGER;
    ALTER TABLE solves ADD COLUMN counters TEXT;
    """,
)
FORMAT = len(_MIGRATIONS)


class Store:
    """An open connection to a folder's store. Opening it creates the file, or migrates one of an older format."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE
        self._kept: set[Frozen] = set()  # the code that this connection has saved
        with self._explained(), FileLock(folder / f".{FILE}.lock"):
            self.db = connect(self.path)
            version = self.db.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT:
                self.db.close()
                raise InputError(f"{self.path} has format {version}, from a newer nwfs_lab. Upgrade nwfs_lab.")
            leave_wal(self.db)
            if version < FORMAT:
                self.db.executescript(
                    f"BEGIN; {''.join(_MIGRATIONS[version:])} PRAGMA user_version = {FORMAT}; COMMIT;"
                )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.db.close()

    @contextmanager
    def transaction(self, kind: str = "DEFERRED") -> Iterator[None]:
        """Run a block as one SQLite transaction. Outside one, every statement takes and frees the file's lock."""
        with self._explained(), self.db:
            self.db.execute(f"BEGIN {kind}")
            yield

    def answers(self, solve: Solve) -> list[tuple[str, Outcome]]:
        """Return the hash of the code and the outcome of each stored success at this solve, latest first.

        One that drew no random number counts for any seed.
        """
        query = (
            f"SELECT code, seed, json_extract(call, '$.seed'), {', '.join(_FIELDS)} FROM solves "
            "WHERE question = ? AND (seed IS NULL OR seed = ?) AND status = 'ok' ORDER BY finished DESC"
        )
        found = []
        wanted_seed = solve.method.call.seed
        for code, seed, solved_seed, *row in self.db.execute(query, (solve.question, str(wanted_seed))).fetchall():
            values = dict(zip(_FIELDS, row, strict=True))
            values["trace"] = tuple(map(tuple, json.loads(values["trace"])))
            values["optimal"] = bool(values["optimal"])
            values["played"] = tuple(json.loads(values["played"] or "[]"))
            values["front"] = tuple(map(Point._make, json.loads(values["front"] or "[]")))
            values["counters"] = json.loads(values["counters"] or "{}")
            if solved_seed != wanted_seed:  # then not even a worker's first solve stands without a spot check
                values["earlier_solves"] += 1
            found.append((code, Outcome(**values, drew=seed is not None)))
        return found

    def of_format_1(self) -> set[tuple[str, str]]:
        """Return the heuristic's name and the instance's digest of each solve from format 1, which cannot be reused."""
        return set(self.db.execute("SELECT DISTINCT heuristic, digest FROM solves WHERE question IS NULL"))

    def link(self, id_: str) -> Link | None:
        """Return the stored link of a chain of inputs that has this id, or None."""
        with self._explained():
            row = self.db.execute("SELECT earlier, entries FROM inputs WHERE id = ?", (id_,)).fetchone()
        if row is None:
            return None
        earlier, entries = row
        return Link(earlier, json.loads(entries))

    def digests(self, code: str) -> dict[str, str]:
        """Return the hash of each part of a stored version of a plugin's code, by name, or {} if it is unknown."""
        row = self.db.execute("SELECT digests FROM code WHERE code = ?", (code,)).fetchone()
        return json.loads(row[0]) if row else {}

    def save(self, arrived: Iterable[tuple[Solve, Outcome]]) -> None:
        """Store these solves in one transaction, each with its code and its inputs."""
        with self.transaction("IMMEDIATE"):
            for solve, outcome in arrived:
                frozen = solve.method.frozen
                if frozen not in self._kept:
                    self._kept.add(frozen)
                    listing = {} if frozen.source.kind == "built-in" else frozen.listing
                    code_row = (frozen.code, json.dumps(frozen.digests), json.dumps(listing))
                    self.db.execute("INSERT OR IGNORE INTO code VALUES (?, ?, ?)", code_row)
                for link in outcome.links:
                    link_row = (link.id, link.earlier, json.dumps(link.entries))
                    self.db.execute("INSERT OR IGNORE INTO inputs VALUES (?, ?, ?)", link_row)
                self._insert(_row(solve, outcome))

    def revise(self, revised: Iterable[tuple[Solve, Outcome, Outcome]]) -> None:
        """Enter the verdict of a spot check. Each solve comes with its outcome as it was saved, and as it is now."""
        changes = [
            _identity(solve, new) | {"verdict": new.verdict, "old": _identity(solve, old)["key"]}
            for solve, old, new in revised
        ]
        with self.transaction("IMMEDIATE"):
            update = "UPDATE OR REPLACE solves SET key = :key, seed = :seed, verdict = :verdict WHERE key = :old"
            self.db.executemany(update, changes)

    def retire(self, method: Method) -> None:
        """Keep, but never reuse, the solves of a user's heuristic, and all those with its user's objective or shop."""
        heuristic = None if method.plugin.built_in else method.plugin.name
        shops = json.dumps(method.call.shops) if method.call.shops else None
        with self.transaction("IMMEDIATE"):
            self.db.execute(
                "UPDATE solves SET status = 'outdated' WHERE status = 'ok' "
                "AND (heuristic = ? AND code = ? OR json_extract(call, '$.objective') = ? "
                "OR json_extract(call, '$.shops') = json(?))",
                (heuristic, method.frozen.code, method.users_objective, shops),
            )

    def _insert(self, values: dict[str, Any]) -> None:
        """Insert or replace a solve's row. A failure, say under a tighter timeout, never replaces a good solve."""
        self.db.execute(
            f"INSERT OR REPLACE INTO solves ({', '.join(values)}) SELECT {', '.join(f':{name}' for name in values)} "
            "WHERE :status = 'ok' OR NOT EXISTS (SELECT 1 FROM solves WHERE key = :key AND status = 'ok')",
            values,
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn an error of SQLite or of the disk within a block into an InputError that says what to do."""
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            raise InputError(
                f"Cannot write {self.path}: {error}. Free some disk space or check the folder's permissions, then run "
                "the same command again: it resumes from the stored solves."
            ) from error
        except sqlite3.DatabaseError as error:
            raise InputError(f"{self.path} is damaged: {error}. Move it away, or choose another output_dir.") from error


def _identity(solve: Solve, outcome: Outcome) -> dict[str, Any]:
    """Return the columns that say which solves a row can stand for."""
    seed = str(solve.method.call.seed) if outcome.drew else None
    key = short_hash(f"{solve.question} {seed} {solve.method.frozen.code} {outcome.inputs}")
    return {"key": key, "question": solve.question, "seed": seed}


def _row(solve: Solve, outcome: Outcome) -> dict[str, Any]:
    """Return the values of a solve's row in the table `solves`, by column."""
    method, instance = solve.method, solve.instance
    row = _identity(solve, outcome) | {name: getattr(outcome, name) for name in _FIELDS}
    return row | {
        "trace": json.dumps(outcome.trace),
        "played": json.dumps(outcome.played) if outcome.played else None,
        "front": json.dumps(outcome.front) if outcome.front else None,
        "counters": json.dumps(outcome.counters) if outcome.counters else None,
        "heuristic": method.plugin.name,
        "code": method.frozen.code,
        "call": json.dumps(vars(method.call), default=repr),
        "instance": instance.name.encode(errors="replace").decode(),
        "digest": instance.digest,
        "scale": instance.scale,
    }
