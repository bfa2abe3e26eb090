"""Tables of the metrics of one comparison of methods: overall, and by instance size.

A metric is known by its name, and a method by its label. "arpd" and "mpd" are the average and the maximum relative
percentage deviation, "rdi" is the relative deviation index, and "tob" is the trade-off balance, which is ARPD on
another scale. α is the weight of the makespan, against the total completion time (TCT) or a named objective.
"""

import numpy as np
import pandas as pd

from nwfs_lab.experiment import is_classic
from nwfs_lab.report.comparison import Comparison
from nwfs_lab.report.pages.table import ReportTable, fixed, significant
from nwfs_lab.report.wording import Name

TITLES = {
    "arpd": "ARPD %",
    "arpd_p95": "95th pct. %",
    "waiting": "waiting",
    "waiting_p95": "95th pct. waiting",
    "mpd": "MPD %",
    "pbs": "PBS %",
    "cpu_seconds": "CPU s",
    "arpd_makespan": "makespan %",
    "arpd_tct": "TCT %",
}


# A user's metric may have one of these names in another kind of sweep.
_LATER_TITLES = {
    "primal_integral": "primal integral",
    "hypervolume": "hypervolume %",
    "igd_plus": "IGD+",
    "front_size": "points",
}
_DECIMALS = {"pbs": 1, "igd_plus": 3, "front_size": 1}


def shown_metrics(comparison: Comparison) -> list[str]:
    """Return the names of the metrics worth a column, leaving out those that repeat ARPD or do not apply."""
    hidden = {"tob"}
    if comparison.alpha == 1:
        hidden.add("arpd_makespan")
    if comparison.alpha == 0 or not is_classic(comparison.objective):
        hidden.add("arpd_tct")
    if "primal_integral" in comparison.means and comparison.means["primal_integral"].isna().all():
        hidden.add("primal_integral")
    if comparison.by_rdi and comparison.rows["rpd"].isna().all():
        hidden |= {"arpd", "mpd", "arpd_p95"}
    names = [name for name in comparison.results.about["metrics"] if name not in hidden]
    return sorted(names, key=lambda name: name != comparison.measure.metric) if comparison.by_rdi else names


def _is_ours(comparison: Comparison, name: str) -> bool:
    """Return whether a metric is built in, and not a user's."""
    return bool(comparison.results.about["metrics"][name].get("source", "built-in") == "built-in")


def title_of_metric(comparison: Comparison, name: str) -> str:
    """Return the heading of a metric's column, which is its own name if it has no other."""
    if name in _LATER_TITLES and _is_ours(comparison, name):
        return _LATER_TITLES[name]
    return "RDI" if name == "rdi" and comparison.objective else TITLES.get(name, name)


def leaderboard(comparison: Comparison) -> ReportTable:
    """Return a comparison's main table, with a row a method. Its CSV file has every metric but "tob"."""
    table = _leaderboard(comparison, shown_metrics(comparison))
    table.fuller = _leaderboard(comparison, [name for name in comparison.results.about["metrics"] if name != "tob"])
    return table


def _leaderboard(comparison: Comparison, names: list[str]) -> ReportTable:
    """Return a table of these metrics' means: the ranked methods best first, then the others."""
    ranked, rows = comparison.metrics, []
    for label in (*ranked.index, *comparison.unranked):
        cells = (cell(comparison, name, comparison.means.at[label, name]) for name in names)
        rows.append([_heading(comparison, label), *cells])
    best = {
        (row, column) for column, name in enumerate(names, start=1) for row in best_of(comparison, name, ranked[name])
    }
    caption = f"{comparison.title}.{comparison.other_reference}"
    return ReportTable(
        "leaderboard", caption, ["heuristic", *(title_of_metric(comparison, name) for name in names)], rows, best
    )


def _heading(comparison: Comparison, label: str) -> Name:
    """Return a method's name for its row, with the number of failed or missing results if it has any."""
    if label in comparison.failed:
        solves = comparison.summary.loc[comparison.summary["label"] == label, "solves"].sum()
        gaps = f"({comparison.failed[label]} of {solves} failed)"
    elif label in comparison.missing:
        gaps = f"(lacks {comparison.missing[label]} of {comparison.n_instances})"
    else:
        return comparison.name(label)
    return comparison.name(label, says_unranked=False).followed_by(gaps)


def by_size(comparison: Comparison, name: str) -> ReportTable:
    """Return a table of one metric, with a column a method, a row for each instance size and a last row for all."""
    labels, ranked = comparison.with_values, comparison.metrics.index
    sizes = comparison.results.by_size.merge(comparison.summary[["run", "label"]], on="run")
    grid = sizes.groupby(["jobs", "machines", "label"])[name].mean().unstack("label").reindex(columns=labels)
    lines = [(str(jobs), str(machines), values) for (jobs, machines), values in grid.iterrows()]
    lines.append(("all", "", comparison.means[name].reindex(labels)))
    rows = []
    best: set[tuple[int, int]] = set()
    for row, (jobs, machines, values) in enumerate(lines):
        rows.append([jobs, machines, *(cell(comparison, name, value) for value in values)])
        best |= {(row, 2 + column) for column in best_of(comparison, name, values[ranked])}
    caption = f"{title_of_metric(comparison, name)} by size: {comparison.title}."
    header = ["jobs", "machines", *map(comparison.name, labels)]
    return ReportTable(f"{name}_by_size", caption, header, rows, best, left=2, alike=True)


def cell(comparison: Comparison, name: str, value: float) -> str:
    """Return a metric's value with as many digits as suit it."""
    if name == "cpu_seconds":
        return significant(value, 2)
    return fixed(value, _DECIMALS.get(name, 2)) if _is_ours(comparison, name) else significant(value, 4)


def counts_table(comparison: Comparison) -> ReportTable | None:
    """Return a table of each method's mean iterations and own counters, or None if no method has any."""
    names = comparison.results.about.get("counts", [])
    means = comparison.summary.groupby("label")[names].mean().reindex(comparison.with_values).dropna(how="all")
    if means.empty:
        return None
    rows = [[comparison.name(label), *map(significant, counts)] for label, counts in means.iterrows()]
    caption = f"Means for a solve: {comparison.title}. What an iteration is differs between heuristics."
    return ReportTable("counts", caption, ["heuristic", *names], rows)


def best_of(comparison: Comparison, name: str, values: pd.Series) -> list[int]:
    """Return the positions of the best of a metric's values, ties included, or none if there is nothing to compare."""
    if values.notna().sum() < 2 or (name == "front_size" and comparison.is_front):  # more points need not be better
        return []
    best = values.max() if comparison.results.about["metrics"][name]["higher_is_better"] else values.min()
    return np.flatnonzero(np.isclose(values, best, rtol=1e-12, atol=0)).tolist()
