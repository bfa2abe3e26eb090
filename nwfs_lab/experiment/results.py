"""The scored results of one experiment, and their files."""

import gzip
import json
import math
import platform
import zlib
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

import nwfs_lab
from nwfs_lab.support import InputError, unknown
from nwfs_lab.tables import check_writable, csv_text, write_file

FORMAT = 1
RECORD_FILE = "record.json.gz"
STUDY_FILE = "study.json"  # marks the folder of an operating room study
RUN_COLUMNS = (
    *("run", "heuristic", "instances", "alpha", "r", "seed"),
    *("options", "instance_options", "label", "set_label"),
)
_FRAMES = ("rows", "summary", "by_size", "curves")


@dataclass
class Results:
    name: str
    rows: pd.DataFrame  # a row a run and instance
    summary: pd.DataFrame  # a row a run
    by_size: pd.DataFrame  # a row a run and instance size
    curves: pd.DataFrame  # a row a run and point in time
    about: dict[str, Any]

    @property
    def records(self) -> pd.DataFrame:
        """The best solve of each instance and objective that beats the catalogue."""
        columns = ["instance", "objective", "value", "best_known", "heuristic", "sequence"]
        return pd.DataFrame(self.about["records"], columns=columns)

    def save(self, folder: Path) -> None:
        """The CSV files are for people and are altered to be safe in spreadsheets. The record is for programs."""
        frames = {name: _encode(getattr(self, name)) for name in _FRAMES}
        record = json.dumps({"format": FORMAT, "name": self.name, "about": self.about, **frames}, default=repr)
        write_file(folder / RECORD_FILE, gzip.compress(record.encode(), compresslevel=1, mtime=0))
        write_file(folder / "summary.csv", csv_text(self.summary))
        write_file(folder / "results.csv", csv_text(self.rows))
        write_file(folder / "config.yaml", self.about["config"])
        if self.about["failures"]:
            write_file(folder / "failures.txt", failures_text(self.about["failures"]))
        else:
            (folder / "failures.txt").unlink(missing_ok=True)
        if len(records := self.records):
            # A record outlives the sweep that set it.
            path = folder / "records.csv"
            old = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
            write_file(path, "\n".join(dict.fromkeys(old + csv_text(records).splitlines())) + "\n")


def claim_folder(folder: Path, own_file: str) -> None:
    """Make sure that results can be written there, and that they would not overwrite those of another kind."""
    check_writable(folder.parent, "output_dir")
    check_writable(folder, "output_dir or name")
    for file, kind in ((RECORD_FILE, "a sweep"), (STUDY_FILE, "an operating room study")):
        if file != own_file and (folder / file).exists():
            raise InputError(f'"{folder}" holds the results of {kind}. Choose another name.')


def load_results(output_dir: Path, name: str) -> Results:
    path = output_dir / name / RECORD_FILE
    if not path.is_file():
        raise unknown(
            f"experiment in {output_dir}", name, [found.parent.name for found in output_dir.glob(f"*/{RECORD_FILE}")]
        )
    try:
        record = json.loads(gzip.decompress(path.read_bytes()))
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"{path} is damaged: {error}. Run the sweep again: its solves are stored.") from None
    if record["format"] > FORMAT:
        raise InputError(f"{path} has format {record['format']}, from a newer nwfs_lab. Upgrade nwfs_lab.")
    return Results(record["name"], *(_decode(record[name]) for name in _FRAMES), record["about"])  # type: ignore[call-arg]


def failures_text(failures: list[dict[str, Any]]) -> str:
    return "\n".join(
        f"{failure['heuristic']} on {failure['instance']} {failure['call']}\n"
        f"{failure['status']}: {failure['error']}\n{failure['traceback']}"
        for failure in failures
    )


@cache
def versions() -> dict[str, str]:
    libraries = ("numpy", "numba", "scipy", "ortools", "pandas", "joblib", "hydra-core", "mlflow")
    own = {"nwfs_lab": nwfs_lab.__version__, "python": platform.python_version(), "platform": platform.platform()}
    return own | {name: version(name) for name in libraries}


def _encode(frame: pd.DataFrame) -> list[dict[str, Any]]:
    def plain(value: Any) -> Any:
        return None if value is pd.NA or (isinstance(value, float) and math.isnan(value)) else value

    return [
        {
            "name": name,
            "type": str(column.dtype) if column.dtype.kind in "ifb" else "text",
            "values": list(map(plain, column.tolist())) if column.hasnans else column.tolist(),
        }
        for name, column in frame.items()
    ]


def _decode(columns: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(
        {c["name"]: pd.Series(c["values"], dtype=None if c["type"] == "text" else c["type"]) for c in columns}
    )
