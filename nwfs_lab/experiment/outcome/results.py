"""The scored results of one experiment, and their files."""

import contextlib
import gzip
import json
import math
import platform
import re
import zlib
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, cast

import pandas as pd

import nwfs_lab
from nwfs_lab.experiment.about import About, Failure, PluginFacts
from nwfs_lab.experiment.axes.columns import RUN_COLUMNS, TRACE, cell_columns
from nwfs_lab.experiment.axes.compared_figure import are_fronts
from nwfs_lab.experiment.outcome.fronts import (
    POINTS,
    Reference,
    Subject,
    fronts_table,
    reference_fronts,
    references_table,
)
from nwfs_lab.experiment.outcome.logged_values import COUNTERS, counter_columns
from nwfs_lab.experiment.outcome.standing import stored_standing
from nwfs_lab.plugins import Plugin
from nwfs_lab.support import RECORD_FILE, InputError, safe_names, unknown
from nwfs_lab.tables import csv_text, write_file

FORMAT = 1
_FRAMES = ("rows", "summary", "by_size", "curves")


@dataclass
class Results:
    name: str
    rows: pd.DataFrame  # a row a run and instance
    summary: pd.DataFrame  # a row a run
    by_size: pd.DataFrame  # a row a run and instance size
    curves: pd.DataFrame  # a row a run and point in time
    about: About

    @property
    def records(self) -> pd.DataFrame:
        """The best solve of each instance and objective that beats the catalogue."""
        columns = ["instance", "objective", "value", "best_known", "heuristic", "sequence", "choices"]
        # Those of earlier releases have no choices.
        return pd.DataFrame([[*record, ""][: len(columns)] for record in self.about["records"]], columns=columns)

    @property
    def axes(self) -> list[str]:
        """The columns of the summary that the runs of one comparison share. A user's metric may be called rho."""
        return [column for column in cell_columns(self.summary) if column != "rho" or column in self.rows]

    @cached_property
    def reference_fronts(self) -> dict[Subject, Reference]:
        """What the fronts of a sweep with alpha=front are measured against."""
        is_ranked = (stored_standing(self.about, run).is_ranked for run in self.rows["run"])
        return reference_fronts(self.rows, self.about, is_ranked)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables that people read, by the names of their files."""
        tables = {"summary.csv": self.summary, "results.csv": for_people(self.rows)}
        if are_fronts(self.rows):
            tables["fronts.csv"] = fronts_table(self.rows)
            tables["reference_fronts.csv"] = references_table(self.rows, self.reference_fronts)
        if tuning := self.about.get("tuning"):
            tables["trials.csv"] = pd.DataFrame(tuning["trials"])
        return tables

    def files(self) -> dict[str, str | bytes]:
        """The CSV files are for people and are altered to be safe in spreadsheets. The record is for programs."""
        frames = {name: _encode(getattr(self, name)) for name in _FRAMES}
        record = json.dumps({"format": FORMAT, "name": self.name, "about": self.about, **frames}, default=repr)
        files: dict[str, str | bytes] = {RECORD_FILE: gzip.compress(record.encode(), compresslevel=1, mtime=0)}
        files |= {name: csv_text(table) for name, table in self.tables().items()}
        if self.about["config"]:  # merged sweeps have none
            files["config.yaml"] = self.about["config"]
        if self.about["failures"]:
            files["failures.txt"] = failures_text(self.about["failures"])
        return files | code_files(self.listings())

    def listings(self) -> dict[str, dict[str, str]]:
        """Return the source files of the plugins as they ran: by heuristic, and else by the likes of "shop_NAME"."""
        by_kind = {"objective": self.about.get("objectives", {}), "shop": self.about.get("shop_plugins", {})}
        of_the_problem = {
            f"{kind}_{name}": facts["listing"]
            for kind, plugins in by_kind.items()
            for name, facts in plugins.items()
            if "listing" in facts
        }
        return self.about.get("code", {}) | of_the_problem | self.about.get("other_code", {})

    def add_records(self, folder: Path) -> None:
        """A record outlives the sweep that set it."""
        if len(records := self.records):
            path = folder / "records.csv"
            old = path.read_bytes().splitlines() if path.exists() else []
            if old and not old[0].endswith(b",choices"):  # An earlier release wrote it.
                old = [old[0] + b",choices", *(line + b"," for line in old[1:])]
            write_file(path, b"\n".join(dict.fromkeys(old + csv_text(records).encode().splitlines())) + b"\n")

    def repeats(self, earlier: "Results", *, fresh: bool) -> bool:
        """Whether it is the same sweep, so that nothing of the earlier one is worth keeping."""

        def plan(results: Results) -> str:
            cells = results.summary.filter([*RUN_COLUMNS, *results.axes[3:]]).to_csv()
            keys = ("runs", "reference", "thesis", "tuning", "control", "objectives", "shop_plugins")
            return json.dumps([cells, *map(results.about.get, keys)], default=repr)

        if plan(self) != plan(earlier):
            return False
        solved = earlier.rows["status"] == "ok"
        columns = ["sequence", "makespan", "total_completion_time", "makespan_reference", "tct_reference"]
        columns += ["objective_value", "objective_reference"] * ("objective" in self.rows)
        columns = [POINTS, "hypervolume"] if are_fronts(self.rows) else columns
        columns = columns if solved.all() else columns[:1]
        alike = self.rows.loc[solved, columns].to_csv() == earlier.rows.loc[solved, columns].to_csv()
        return alike or (fresh and self.about["inputs"] == earlier.about["inputs"])


def for_people(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows as results.csv has them: with a column for each counter, and none that is the record's alone."""
    return rows.drop(columns=[TRACE, POINTS, COUNTERS], errors="ignore").join(counter_columns(rows))


def described(plugin: Plugin) -> PluginFacts:
    """Return what a record says of any plugin."""
    facts: PluginFacts = {"plugin": plugin.name, "summary": plugin.summary, "source": plugin.source.kind}
    facts |= cast(PluginFacts, vars(plugin.traits))
    facts["needs"] = sorted(plugin.needs)
    if plugin.kind == "heuristic":
        facts["asks_for_shop"] = plugin.asks_for_shop
    return facts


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
        return results_from(path.read_bytes(), str(path))
    except InputError:
        raise
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"{path} is damaged: {error}. Run the sweep again: its solves are stored.") from None


def results_from(data: bytes, place: str) -> Results:
    """Return the results in the content of a record file."""
    record = json.loads(gzip.decompress(data))
    if record["format"] > FORMAT:
        raise InputError(f"{place} has format {record['format']}, from a newer nwfs_lab. Upgrade nwfs_lab.")
    return Results(record["name"], *(_decode(record[name]) for name in _FRAMES), record["about"])  # type: ignore[call-arg]


def failures_text(failures: list[Failure]) -> str:
    return "\n".join(
        f"{failure['heuristic']} on {failure['instance']} {failure['call']}\n"
        f"{failure['status']}: {failure['error']}\n{failure['traceback']}"
        for failure in failures
    )


@cache
def versions() -> dict[str, str]:
    libraries = ("numpy", "numba", "scipy", "ortools", "pandas", "joblib", "hydra-core", "mlflow", "moocore")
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
