"""The columns of results that say which run a row is of, and with which others it is compared."""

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
    """The heuristics that share these are compared."""
    return ["set_label", "alpha", "r", *(key for key in _optional_axes(table) if key in table)]


def _optional_axes(table: pd.DataFrame) -> tuple[str, ...]:
    """A summary's column of that name may be a user's metric."""
    is_named = "objective" in table and table["objective"].dtype.kind not in "iuf"
    return ("objective", "rho", *PLAY_KEYS) if is_named else ("rho", *PLAY_KEYS)


def as_planned(rows: pd.DataFrame) -> pd.Series:
    """Whether each row has its plan's own values."""
    return (rows["variation"] == 0) & (rows["policy"] != "adaptive") if "variation" in rows else rows["run"] >= 0


def numbers(values: list[Any]) -> Any:
    """As a column, which is of whole numbers if they all are."""
    values = [None if value is pd.NA or value != value else value for value in values]
    if any(isinstance(value, float) for value in values):
        return [math.nan if value is None else float(value) for value in values]
    return pd.array(values, dtype="Int64" if None in values else "int64")
