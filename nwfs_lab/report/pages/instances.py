"""The table that papers print: a row an instance, and a few columns for each method.

`column` names the figure that is compared: an objective's value, a "blend" of two objectives, the relative percentage
deviation ("rpd") or a front's "hypervolume". RDI is the relative deviation index.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from nwfs_lab.problem import TCT, describe_alpha
from nwfs_lab.report.comparison import Comparison
from nwfs_lab.report.pages.table import ReportTable, exact, fixed
from nwfs_lab.report.wording import Name

MAX_CELLS = 40_000  # beyond it results.csv serves better
_BLEND_DECIMALS = 4
_PERCENTAGES = {"rpd": "RPD %", "hypervolume": "hypervolume %"}  # the figures that are measures already


def by_instance(comparison: Comparison) -> ReportTable | None:
    """Return the table of each method's results on each instance, or None if it would be empty or too large."""
    labels = comparison.with_values
    if not labels or comparison.n_instances * len(labels) > MAX_CELLS:
        return None
    column = comparison.aim.column
    instances = comparison.rows.drop_duplicates("instance").set_index("instance")
    sizes = [f"{n}×{m}" for n, m in zip(instances["jobs"], instances["machines"], strict=True)]
    # Each column has an upper heading, a lower heading and its cells.
    columns = [("", "instance", list(instances.index)), ("", "size", sizes)]
    if column not in _PERCENTAGES:
        columns.append(("", "reference", _shown(instances[f"{comparison.aim.prefix}_reference"], column)))

    places: dict[str, dict[str, int]] = {}  # of each method's columns, by heading
    values: dict[str, _Values] = {}
    for label in labels:
        rows = comparison.rows[comparison.rows["label"] == label]
        values[label] = _values(rows, column, instances.index)
        cells = _cells(values[label], column)
        if column not in _PERCENTAGES:
            heading, deviation = ("RDI", "rdi") if comparison.by_rdi else ("RPD %", "rpd")
            cells[heading] = list(map(fixed, rows.groupby("instance")[deviation].mean().reindex(instances.index)))
        places[label] = {heading: len(columns) + offset for offset, heading in enumerate(cells)}
        columns += [(comparison.name(label), heading, texts) for heading, texts in cells.items()]

    caption = _caption(comparison, has_means=any("mean" in headings for headings in places.values()))
    over = [(name, heading) for name, heading, _ in columns]
    header = [name.followed_by(heading) if isinstance(name, Name) else heading for name, heading in over]
    body = [list(row) for row in zip(*(texts for *_, texts in columns), strict=True)]
    best = _in_bold({label: values[label] for label in comparison.metrics.index}, places, column)
    return ReportTable("by_instance", caption, header, body, best, left=2, over=over)


def _caption(comparison: Comparison, *, has_means: bool) -> str:
    """Return the table's caption, which explains the columns over several runs if it `has_means`."""
    column = comparison.aim.column
    measures = {"rpd": "deviation in %", "hypervolume": "hypervolume in %"}
    what = measures.get(column) or describe_alpha(comparison.alpha, comparison.objective or TCT)
    caption = f"{what[0].upper()}{what[1:]} by instance, the best of the ranked methods in bold: {comparison.title}."
    if has_means:
        caption += " Best, mean and standard deviation are over a method's runs"
        deviation = "RDI" if comparison.by_rdi else "RPD"
        caption += "." if column in _PERCENTAGES else f", and {deviation} is of the mean."
    return caption


class _Values(NamedTuple):
    """One method's best, mean and standard deviation over its runs, each by instance."""

    best: pd.Series
    mean: pd.Series  # the very same object as `best` if the runs never differ
    spread: pd.Series | None  # None for a paper's, whose runs are not known one by one


def _best_by(column: str) -> str:
    """Return the name of the aggregation that picks the best value of a column."""
    return "max" if column == "hypervolume" else "min"


def _values(rows: pd.DataFrame, column: str, instances: pd.Index) -> _Values:
    """Return the best, mean and spread on each instance, from the rows of one method's solves or a paper's values."""
    runs = rows[column].astype(float).groupby(rows["instance"])
    best, mean, spread = (found.reindex(instances) for found in (runs.agg(_best_by(column)), runs.mean(), runs.std()))
    if "published_best" in rows and rows["published_best"].notna().any():
        return _Values(rows.groupby("instance")["published_best"].min().reindex(instances), mean, None)
    runs_differ = (runs.max() > runs.min()).any()
    return _Values(best, mean if runs_differ else best, spread)


def _shown(values: pd.Series, column: str) -> list[str]:
    """Return values as cells: percentages and blends rounded, and an objective's values in full."""
    if column in (*_PERCENTAGES, "blend"):
        return [fixed(value, 2 if column in _PERCENTAGES else _BLEND_DECIMALS) for value in values]
    return list(map(exact, values))


def _cells(values: _Values, column: str) -> dict[str, list[str]]:
    """Return a method's columns by heading: one if its runs never differ, and else its best, mean and any SD."""
    best = _shown(values.best, column)
    if values.mean is values.best:
        return {_PERCENTAGES.get(column, "value"): best}
    if column == "blend":
        decimals = _BLEND_DECIMALS
    elif column in _PERCENTAGES or (values.best.dropna() % 1).any():
        decimals = 2
    else:
        decimals = 1
    cells = {"best": best, "mean": [fixed(mean, decimals) for mean in values.mean]}
    if values.spread is not None:
        cells["SD"] = [fixed(spread, decimals) for spread in values.spread]
    return cells


def _in_bold(ranked: dict[str, _Values], places: dict[str, dict[str, int]], column: str) -> set[tuple[int, int]]:
    """Return the row and column of the cells to set in bold: on each instance, the best of the bests and of the means.

    `places` has the numbers of each method's columns, by heading. A method with a single value competes with it in
    both, but is bold only for the best of the bests.
    """
    marked: set[tuple[int, int]] = set()
    if len(ranked) < 2:
        return marked
    for statistic in ("best", "mean"):
        table = pd.DataFrame({label: getattr(values, statistic) for label, values in ranked.items()})
        top = table.agg(_best_by(column), axis=1)
        for label in ranked:
            place = min(places[label].values()) if statistic == "best" else places[label].get("mean")
            if place is not None:
                marked |= {(int(row), place) for row in np.flatnonzero(np.isclose(table[label], top, 1e-13, 0))}
    return marked
