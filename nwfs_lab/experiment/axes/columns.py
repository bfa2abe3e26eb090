"""The columns of results that say which run a row is of, and with which others it is compared.

A run is one heuristic on one instance set, at one setting and seed. A comparison, or cell, holds all the runs at one
set, objective, α, r and ρ, and under the same conditions of a replay.
"""

import math
from typing import Any

import pandas as pd

from nwfs_lab.config import PLAY_KEYS

RUN_COLUMNS = (
    *("run", "heuristic", "instances", "alpha", "r", "seed"),
    *("options", "instance_options", "label", "set_label"),
)
SHOP_COLUMNS = ("shop", "shop_options")  # only where a sweep has other shops than no-wait, or names it
PLAN_COLUMNS = ("sequence", "start_ticks", "choices")  # as in a StoredPlan. Rows have the last two only if needed
TRACE = "trace"  # the column of the improvements that a solve reported. Only the record has it


def cell_columns(table: pd.DataFrame) -> list[str]:
    """Return the columns whose values the rows of one comparison share. Set, α and r are always the first three."""
    return ["set_label", "alpha", "r", *(key for key in _optional_axes(table) if key in table)]


def _optional_axes(table: pd.DataFrame) -> tuple[str, ...]:
    """Return the axes that only some sweeps have. A numeric column "objective" is a user's metric, and no axis."""
    is_named = "objective" in table and table["objective"].dtype.kind not in "iuf"
    return ("objective", "rho", *PLAY_KEYS) if is_named else ("rho", *PLAY_KEYS)


def as_planned(rows: pd.DataFrame) -> pd.Series:
    """Return whether each row has its plan's own values, and not those of a replay that varies or resequences."""
    if "variation" not in rows:
        return rows["run"] >= 0  # true of every row
    return (rows["variation"] == 0) & (rows["policy"] != "adaptive")


def numbers(values: list[Any]) -> Any:
    """Return the values as a column: of floats if any is a float, and else of integers. Missing ones stay missing."""
    values = [None if value is pd.NA or value != value else value for value in values]  # only NaN != itself
    if any(isinstance(value, float) for value in values):
        return [math.nan if value is None else float(value) for value in values]
    return pd.array(values, dtype="Int64" if None in values else "int64")
