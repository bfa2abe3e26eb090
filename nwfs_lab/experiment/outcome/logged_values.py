"""The columns that tell how a run went: its options' values, the iterations that it used, and its own counters.

A counter is a number or a text that a heuristic logs under a name of its choice, such as its accepted moves.
"""

import json
from collections.abc import Container
from typing import Any

import pandas as pd

from nwfs_lab.config import AXES
from nwfs_lab.experiment.about import About, RunFacts
from nwfs_lab.experiment.axes.columns import numbers

COUNTERS = "counters"  # the column with a solve's counters, as JSON. Only the record has it
_OPTION = "heuristic."
# A counter never takes one of these names, which the results have only in some sweeps.
_RESERVED = {*AXES, "iterations", "published", "missing", "tuning", "name", "arpd", "rdi", "solves", "failed"}


def plain(value: Any) -> Any:
    """Return an option's value in a form that JSON can hold and that is alike in every process, so with no address."""
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, bool | int | float | str | None):
        return value
    text = getattr(value, "__qualname__", None) or str(value)
    return type(value).__qualname__ if " at 0x" in text else text


def all_parameters(provenance: RunFacts) -> dict[str, Any]:
    """Return the options of a stored run, given or not. Earlier records lack the defaults."""
    return provenance.get("defaults", {}) | provenance["parameters"]


def option_columns(runs: pd.Series, about: About) -> pd.DataFrame:
    """Return a column such as "heuristic.d" for each option that has a value, with a row for each number in `runs`."""
    by_run = [all_parameters(provenance) for provenance in about["runs"]]
    names = {name for options in by_run for name, value in options.items() if value is not None}
    of_heuristics = sorted(name for name in names if name.startswith(_OPTION))
    columns = {name: _column([options.get(name) for options in by_run]) for name in of_heuristics}
    table = pd.DataFrame(columns, range(len(by_run)))
    return table.iloc[runs].set_axis(runs.index)


def counter_columns(rows: pd.DataFrame, taken: Container[str] = ()) -> pd.DataFrame:
    """Return a column for each counter. One whose name is in use is called "counters.NAME".

    A counter starts at 0, so a solve has that where only other solves of its heuristic have touched it.
    """
    if COUNTERS not in rows:
        return pd.DataFrame(index=rows.index)
    entries: list[dict[str, Any]] = [json.loads(text) if isinstance(text, str) else {} for text in rows[COUNTERS]]
    has_counters = (rows["status"] == "ok") & rows[COUNTERS].notna()
    columns = {}
    for name in dict.fromkeys(name for entry in entries for name in entry):
        values = [entry.get(name) for entry in entries]
        is_number = pd.Series([isinstance(value, int | float) for value in values], rows.index)
        is_counted = has_counters & is_number.groupby(rows["heuristic"]).transform("any")
        values = [0 if value is None and counts else value for value, counts in zip(values, is_counted, strict=True)]
        is_taken = name in rows or name in taken or name in _RESERVED or "." in name
        columns[f"{COUNTERS}.{name}" if is_taken else name] = _column(values)
    return pd.DataFrame(columns, rows.index)


def mean_counts(rows: pd.DataFrame, taken: Container[str]) -> pd.DataFrame:
    """Return each run's mean iterations and numeric counters. A run with a failed solve has none."""
    counts = rows.filter(["iterations"]).join(counter_columns(rows, taken)).select_dtypes("number").astype(float)
    is_complete = (rows["status"] == "ok").groupby(rows["run"]).all()
    means = counts.groupby(rows["run"]).mean()
    return means[is_complete].reindex(means.index)


def _column(values: list[Any]) -> Any:
    """Return a column of numbers if all values are such, and else one of texts."""
    if all(value is None or (type(value) in (int, float) and abs(value) < 2**63) for value in values):
        return numbers(values)
    return ["" if value is None else str(value) for value in values]
