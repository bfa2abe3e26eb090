"""The scored results of one experiment, and their files."""

import contextlib
import gzip
import json
import math
import platform
import re
import zlib
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

import nwfs_lab
from nwfs_lab.config import PLAY_KEYS
from nwfs_lab.plugins import Plugin
from nwfs_lab.support import RECORD_FILE, InputError, safe_names, unknown
from nwfs_lab.tables import csv_text, write_file

FORMAT = 1
RUN_COLUMNS = (
    *("run", "heuristic", "instances", "alpha", "r", "seed"),
    *("options", "instance_options", "label", "set_label"),
)
SHOP_COLUMNS = ("shop", "shop_options")  # only where a sweep has other shops than no-wait, or names it
PLAN_COLUMNS = ("sequence", "start_ticks", "choices")  # as in a StoredPlan. Rows have the last two only if needed
TRACE = "trace"  # the column of the improvements that a solve reported. Only the record has it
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

    def files(self) -> dict[str, str | bytes]:
        """The CSV files are for people and are altered to be safe in spreadsheets. The record is for programs."""
        frames = {name: _encode(getattr(self, name)) for name in _FRAMES}
        record = json.dumps({"format": FORMAT, "name": self.name, "about": self.about, **frames}, default=repr)
        files: dict[str, str | bytes] = {
            RECORD_FILE: gzip.compress(record.encode(), compresslevel=1, mtime=0),
            "summary.csv": csv_text(self.summary),
            "results.csv": csv_text(for_people(self.rows)),
        }
        if self.about["config"]:  # merged sweeps have none
            files["config.yaml"] = self.about["config"]
        if tuning := self.about.get("tuning"):
            files["trials.csv"] = csv_text(pd.DataFrame(tuning["trials"]))
        if self.about["failures"]:
            files["failures.txt"] = failures_text(self.about["failures"])
        listings = {
            f"{kind}_{name}": about["listing"]
            for kind, key in (("objective", "objectives"), ("shop", "shop_plugins"))
            for name, about in self.about.get(key, {}).items()
            if "listing" in about
        }
        return files | code_files(self.about["code"] | listings)

    def add_records(self, folder: Path) -> None:
        """A record outlives the sweep that set it."""
        if len(records := self.records):
            path = folder / "records.csv"
            old = path.read_bytes().splitlines() if path.exists() else []
            write_file(path, b"\n".join(dict.fromkeys(old + csv_text(records).encode().splitlines())) + b"\n")

    def repeats(self, earlier: "Results", *, fresh: bool) -> bool:
        """Whether it is the same sweep, so that nothing of the earlier one is worth keeping."""

        def plan(results: Results) -> str:
            cells = results.summary.filter([*RUN_COLUMNS, *_optional_axes(results.summary)]).to_csv()
            keys = ("runs", "reference", "thesis", "tuning", "control", "objectives", "shop_plugins")
            return json.dumps([cells, *map(results.about.get, keys)], default=repr)

        if plan(self) != plan(earlier):
            return False
        solved = earlier.rows["status"] == "ok"
        columns = ["sequence", "makespan", "total_completion_time", "makespan_reference", "tct_reference"]
        columns += ["objective_value", "objective_reference"] * ("objective" in self.rows)
        columns = columns if solved.all() else columns[:1]
        alike = self.rows.loc[solved, columns].to_csv() == earlier.rows.loc[solved, columns].to_csv()
        return alike or (fresh and self.about["inputs"] == earlier.about["inputs"])


def for_people(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.drop(columns=TRACE, errors="ignore")


def cell_columns(table: pd.DataFrame) -> list[str]:
    """The heuristics that share these are compared."""
    return ["set_label", "alpha", "r", *(key for key in _optional_axes(table) if key in table)]


def _optional_axes(table: pd.DataFrame) -> tuple[str, ...]:
    """A summary's column of that name may be a user's metric."""
    is_named = "objective" in table and table["objective"].dtype.kind not in "iuf"
    return ("objective", *PLAY_KEYS) if is_named else PLAY_KEYS


def as_planned(rows: pd.DataFrame) -> pd.Series:
    """Whether each row has its plan's own values."""
    return (rows["variation"] == 0) & (rows["policy"] != "adaptive") if "variation" in rows else rows["run"] >= 0


def described(plugin: Plugin) -> dict[str, Any]:
    facts = {"plugin": plugin.name, "summary": plugin.summary, "source": plugin.source.kind, **vars(plugin.traits)}
    of_heuristic = {"asks_for_shop": plugin.asks_for_shop} if plugin.kind == "heuristic" else {}
    return facts | {"needs": sorted(plugin.needs)} | of_heuristic


def numbers(values: list[Any]) -> Any:
    """As a column, which is of whole numbers if they all are."""
    values = [None if value is pd.NA or value != value else value for value in values]
    if any(isinstance(value, float) for value in values):
        return [math.nan if value is None else float(value) for value in values]
    return pd.array(values, dtype="Int64" if None in values else "int64")


def code_files(code: dict[str, dict[str, str]]) -> dict[str, str]:
    folders = safe_names(code)
    return {
        f"code/{folders[heuristic]}/{name}": text
        for heuristic, listings in code.items()
        for name, text in listings.items()
    }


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
    platform_facts = {
        "nwfs_lab": nwfs_lab.__version__,
        "python": platform.python_version(),
        "platform": platform.platform(),
    }
    return platform_facts | {"cpu": _cpu_model()} | {name: version(name) for name in libraries}


def _cpu_model() -> str:
    with contextlib.suppress(OSError, TypeError):
        return re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())[1].strip()  # type: ignore[index]
    return platform.processor() or platform.machine()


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
        {
            column["name"]: pd.Series(column["values"], dtype=None if column["type"] == "text" else column["type"])
            for column in columns
        }
    )
