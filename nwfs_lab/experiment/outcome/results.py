"""The scored results of one sweep, and the files in which they are saved.

The record, a compressed JSON file, holds everything and is what programs read back. The CSV files are for people. A run
is one heuristic on one instance set, at one setting and seed.
"""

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
from nwfs_lab.experiment.about import About, Failure, Listing, PluginFacts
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
    """The tables of one sweep, and in `about` its settings, sources and remarks."""

    name: str
    rows: pd.DataFrame  # one row for each run and instance
    summary: pd.DataFrame  # one row for each run
    by_size: pd.DataFrame  # one row for each run and size of instance
    curves: pd.DataFrame  # one row for each run and point in CPU time
    about: About

    @property
    def records(self) -> pd.DataFrame:
        """The best solve of each instance and objective that beats the catalogue's best-known value."""
        columns = ["instance", "objective", "value", "best_known", "heuristic", "sequence", "choices"]
        # Those of earlier releases have no choices.
        return pd.DataFrame([[*record, ""][: len(columns)] for record in self.about["records"]], columns=columns)

    @property
    def axes(self) -> list[str]:
        """The columns of the summary that the runs of one comparison share. A user's metric may be called rho."""
        return [column for column in cell_columns(self.summary) if column != "rho" or column in self.rows]

    @cached_property
    def reference_fronts(self) -> dict[Subject, Reference]:
        """The Pareto fronts that a sweep with alpha=front is measured against, by instance digest and objective."""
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
        """Return the content of each file of the results, by name. The CSV files are made safe for spreadsheets."""
        frames = {name: _encode(getattr(self, name)) for name in _FRAMES}
        record = json.dumps({"format": FORMAT, "name": self.name, "about": self.about, **frames}, default=repr)
        files: dict[str, str | bytes] = {RECORD_FILE: gzip.compress(record.encode(), compresslevel=1, mtime=0)}
        files |= {name: csv_text(table) for name, table in self.tables().items()}
        if self.about["config"]:  # merged sweeps have none
            files["config.yaml"] = self.about["config"]
        if self.about["failures"]:
            files["failures.txt"] = failures_text(self.about["failures"])
        return files | code_files(self.listings())

    def listings(self) -> dict[str, Listing]:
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
        """Add the solves that beat the catalogue to the folder's records.csv, which outlives the sweep."""
        records = self.records
        if records.empty:
            return
        path = folder / "records.csv"
        old = path.read_bytes().splitlines() if path.exists() else []
        if old and not old[0].endswith(b",choices"):  # An earlier release wrote it.
            old = [old[0] + b",choices", *(line + b"," for line in old[1:])]
        new = csv_text(records).encode().splitlines()
        distinct = dict.fromkeys(old + new)
        write_file(path, b"\n".join(distinct) + b"\n")

    def repeats(self, earlier: "Results", *, fresh: bool) -> bool:
        """Return whether this is the earlier sweep over again, so that nothing of that one is worth keeping.

        The two must have the same runs and settings, and the same results wherever the earlier one has any. If all was
        solved anew (`fresh`), the results may differ, provided that the heuristics read the same inputs.
        """
        if _runs_and_settings(self) != _runs_and_settings(earlier):
            return False
        if are_fronts(self.rows):
            plan_column = POINTS
            value_columns = ["hypervolume"]
        else:
            plan_column = "sequence"
            value_columns = ["makespan", "total_completion_time", "makespan_reference", "tct_reference"]
            if "objective" in self.rows:
                value_columns += ["objective_value", "objective_reference"]
        was_solved = earlier.rows["status"] == "ok"
        # A solve that failed then and succeeds now may move the references, so in that case only plans are compared.
        columns = [plan_column, *value_columns] if was_solved.all() else [plan_column]
        if self.rows.loc[was_solved, columns].to_csv() == earlier.rows.loc[was_solved, columns].to_csv():
            return True
        return fresh and self.about["inputs"] == earlier.about["inputs"]


def _runs_and_settings(results: Results) -> str:
    """Return a text that is equal for sweeps with the same runs, code and settings, whatever they found."""
    optional_axes = results.axes[3:]  # those after the set, α and r
    runs = results.summary.filter([*RUN_COLUMNS, *optional_axes]).to_csv()
    keys = ("runs", "reference", "thesis", "tuning", "control", "objectives", "shop_plugins")
    return json.dumps([runs, *map(results.about.get, keys)], default=repr)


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


def code_files(code: dict[str, Listing]) -> dict[str, str]:
    """Return the text of each plugin's source files, by paths of the form code/PLUGIN/FILE."""
    folders = safe_names(code)
    return {
        f"code/{folders[heuristic]}/{name}": text
        for heuristic, listings in code.items()
        for name, text in listings.items()
    }


def load_results(output_dir: Path, name: str) -> Results:
    """Return the stored results of the sweep with this name, or raise InputError if they are absent or damaged."""
    path = output_dir / name / RECORD_FILE
    if not path.is_file():
        stored_names = [found.parent.name for found in output_dir.glob(f"*/{RECORD_FILE}")]
        raise unknown(f"experiment in {output_dir}", name, stored_names)
    try:
        return results_from(path.read_bytes(), str(path))
    except InputError:
        raise
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"{path} is damaged: {error}. Run the sweep again: its solves are stored.") from None


def results_from(data: bytes, place: str) -> Results:
    """Return the results in the content of a record file. `place` names that file in an error."""
    record = json.loads(gzip.decompress(data))
    if record["format"] > FORMAT:
        raise InputError(f"{place} has format {record['format']}, from a newer nwfs_lab. Upgrade nwfs_lab.")
    frames = {name: _decode(record[name]) for name in _FRAMES}
    return Results(name=record["name"], about=record["about"], **frames)


def failures_text(failures: list[Failure]) -> str:
    """Return the text of failures.txt: for each failure, what was asked for, the error and its traceback."""
    return "\n".join(
        f"{failure['heuristic']} on {failure['instance']} {failure['call']}\n"
        f"{failure['status']}: {failure['error']}\n{failure['traceback']}"
        for failure in failures
    )


@cache
def versions() -> dict[str, str]:
    """Return the versions of the lab, Python and the main libraries, with the platform and the CPU."""
    libraries = ("numpy", "numba", "scipy", "ortools", "pandas", "joblib", "hydra-core", "mlflow", "moocore")
    platform_facts = {
        "nwfs_lab": nwfs_lab.__version__,
        "python": platform.python_version(),
        "platform": platform.platform(),
    }
    return platform_facts | {"cpu": _cpu_model()} | {name: version(name) for name in libraries}


def _cpu_model() -> str:
    """Return the CPU's model name as Linux gives it, or else what Python knows of the processor."""
    with contextlib.suppress(OSError, TypeError):
        return re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())[1].strip()  # type: ignore[index]
    return platform.processor() or platform.machine()


def _encode(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a table in a form that JSON can hold: each column's name, type and values, with None for a missing one."""

    def plain(value: Any) -> Any:
        return None if value is pd.NA or (isinstance(value, float) and math.isnan(value)) else value

    columns = []
    for name, column in frame.items():
        values = column.tolist()
        if column.hasnans:
            values = list(map(plain, values))
        kind = str(column.dtype) if column.dtype.kind in "ifb" else "text"
        columns.append({"name": name, "type": kind, "values": values})
    return columns


def _decode(columns: list[dict[str, Any]]) -> pd.DataFrame:
    """Return the table whose columns `_encode` gave."""
    series = {}
    for column in columns:
        dtype = None if column["type"] == "text" else column["type"]
        series[column["name"]] = pd.Series(column["values"], dtype=dtype)
    return pd.DataFrame(series)
