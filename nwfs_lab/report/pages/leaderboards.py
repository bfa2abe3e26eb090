"""Tables of metrics: overall, and by instance size."""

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
    repeats_arpd = ("tob", {1.0: "arpd_makespan", 0.0: "arpd_tct"}.get(comparison.alpha))
    hidden = {*repeats_arpd, *["arpd_tct"] * (not is_classic(comparison.objective))}
    if "primal_integral" in comparison.means and comparison.means["primal_integral"].isna().all():
        hidden.add("primal_integral")
    if comparison.by_rdi and comparison.rows["rpd"].isna().all():
        hidden |= {"arpd", "mpd", "arpd_p95"}
    names = [name for name in comparison.results.about["metrics"] if name not in hidden]
    return sorted(names, key=lambda name: name != comparison.measure.metric) if comparison.by_rdi else names


def _is_ours(comparison: Comparison, name: str) -> bool:
    return bool(comparison.results.about["metrics"][name].get("source", "built-in") == "built-in")


def title_of_metric(comparison: Comparison, name: str) -> str:
    if name in _LATER_TITLES and _is_ours(comparison, name):
        return _LATER_TITLES[name]
    return "RDI" if name == "rdi" and comparison.objective else TITLES.get(name, name)


def leaderboard(comparison: Comparison) -> ReportTable:
    table = _leaderboard(comparison, shown_metrics(comparison))
    table.fuller = _leaderboard(comparison, [name for name in comparison.results.about["metrics"] if name != "tob"])
    return table


def _leaderboard(comparison: Comparison, names: list[str]) -> ReportTable:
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
    """A row without figures says what it lacks."""
    if label in comparison.failed:
        solves = comparison.summary.loc[comparison.summary["label"] == label, "solves"].sum()
        gaps = f"({comparison.failed[label]} of {solves} failed)"
    elif label in comparison.missing:
        gaps = f"(lacks {comparison.missing[label]} of {comparison.n_instances})"
    else:
        return comparison.name(label)
    return comparison.name(label, says_unranked=False).followed_by(gaps)


def by_size(comparison: Comparison, name: str) -> ReportTable:
    labels, ranked = comparison.with_values, comparison.metrics.index
    sizes = comparison.results.by_size.merge(comparison.summary[["run", "label"]], on="run")
    grid = sizes.groupby(["jobs", "machines", "label"])[name].mean().unstack("label").reindex(columns=labels)
    lines = [(str(jobs), str(machines), values) for (jobs, machines), values in grid.iterrows()]
    lines.append(("all", "", comparison.means[name].reindex(labels)))
    return ReportTable(
        f"{name}_by_size",
        f"{title_of_metric(comparison, name)} by size: {comparison.title}.",
        ["jobs", "machines", *map(comparison.name, labels)],
        [[jobs, machines, *(cell(comparison, name, value) for value in values)] for jobs, machines, values in lines],
        {(row, 2 + column) for row, line in enumerate(lines) for column in best_of(comparison, name, line[2][ranked])},
        left=2,
        alike=True,
    )


def cell(comparison: Comparison, name: str, value: float) -> str:
    """Return a metric's value with as many digits as suit it."""
    if name == "cpu_seconds":
        return significant(value, 2)
    return fixed(value, _DECIMALS.get(name, 2)) if _is_ours(comparison, name) else significant(value, 4)


def counts_table(comparison: Comparison) -> ReportTable | None:
    """Return the iterations and the heuristics' own counters, if any has those."""
    names = comparison.results.about.get("counts", [])
    means = comparison.summary.groupby("label")[names].mean().reindex(comparison.with_values).dropna(how="all")
    if means.empty:
        return None
    rows = [[comparison.name(label), *map(significant, counts)] for label, counts in means.iterrows()]
    caption = f"Means for a solve: {comparison.title}. What an iteration is differs between heuristics."
    return ReportTable("counts", caption, ["heuristic", *names], rows)


def best_of(comparison: Comparison, name: str, values: pd.Series) -> list[int]:
    if values.notna().sum() < 2 or (name == "front_size" and comparison.is_front):  # more points need not be better
        return []
    best = values.max() if comparison.results.about["metrics"][name]["higher_is_better"] else values.min()
    return np.flatnonzero(np.isclose(values, best, rtol=1e-12, atol=0)).tolist()
