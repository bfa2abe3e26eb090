"""A sweep's results as MLflow runs, one for each cell."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from nwfs_lab.experiment import (
    ARPD,
    CLASSIC_BLEND,
    HYPERVOLUME,
    RDI,
    Measure,
    Results,
    aim_in,
    are_fronts,
    failures_text,
    for_people,
    fronts_table,
    measure_in,
    stored_standing,
)
from nwfs_lab.support import short_hash
from nwfs_lab.tables import csv_text
from nwfs_lab.tracking.background import begin
from nwfs_lab.tracking.layout import CAVEAT_TAG, METHOD_TAG, STANDING_TAG, ViewLayout, bars, colour, lines, scatter
from nwfs_lab.tracking.logged_runs import Group, LoggedRun
from nwfs_lab.tracking.mirroring import attach_report, mirror

MAX_REPORT_COPIES = 50
MAX_SIZES = 60  # that get a metric each
_CURVE = "arpd_by_cpu_ms"
_CHARTS = [bars("arpd"), scatter("cpu_seconds", "arpd"), lines(_CURVE), scatter("arpd_makespan", "arpd_tct")]


def track(results: Results, output_dir: Path, warn: Callable[[str], None]) -> Callable[[str | None], int]:
    """Begin to log the results, while the report is drawn.

    Call the result with the report. It returns how many earlier runs of the experiment are no longer part of it.
    """
    measures = _measures(results)
    ranking = _ranking(results, measures)
    entries = _entries(results, ranking, measures)
    mirroring = begin(mirror, output_dir, results.name, entries, _layout(results, ranking), warn=warn)

    def finish(report: str | None) -> int:
        mirrored = mirroring()
        best = [mirrored.reports[run] for run in ranking.sort_values(kind="stable", key=measures[0].shortfall).index]
        runs = [run for run, attached in best[:MAX_REPORT_COPIES] if report and attached != short_hash(report)]
        if runs:
            begin(attach_report, output_dir, runs, report, warn=warn)()
        return mirrored.dropped

    return finish


def _over_seeds(measure: Measure) -> str:
    """Return the name of the metric that the report ranks by. Only ranked runs have it, so the others come last."""
    return f"{measure.metric}_over_seeds"


def _by_jobs(measure: Measure) -> str:
    return f"{measure.metric}_by_jobs"


def _layout(results: Results, ranking: pd.Series) -> ViewLayout:
    metrics = sorted(results.about["metrics"], key=lambda name: name != "arpd")
    if are_fronts(results.summary):
        first = _over_seeds(HYPERVOLUME)
        charts = [bars(first), bars("igd_plus"), scatter("cpu_seconds", "hypervolume"), lines(_by_jobs(HYPERVOLUME))]
        return ViewLayout([first, *metrics], charts, higher_is_better=True)
    charts = [*_CHARTS, lines(_by_jobs(ARPD))]
    if ranking.equals(results.summary["arpd"].astype(float)):  # one seed, and all that have an ARPD are ranked
        layout = ViewLayout(metrics, charts)
    else:
        layout = ViewLayout([_over_seeds(ARPD), *metrics], [bars(_over_seeds(ARPD)), *charts])
    charts = [bars(_over_seeds(RDI)), scatter("cpu_seconds", "rdi"), lines(_CURVE), lines(_by_jobs(RDI))]
    layout.by_measure[RDI.metric] = ViewLayout([_over_seeds(RDI), "arpd", "arpd_instances", *metrics[1:]], charts)
    return layout


def _measures(results: Results) -> list[Measure]:
    """Return for each run the measure that ranks its comparison."""
    by_run: dict[int, Measure] = {}
    for _, cell in results.rows.groupby([axis for axis in results.axes if axis in results.rows], dropna=False):
        by_run |= dict.fromkeys(cell["run"].unique(), measure_in(cell))
    return [by_run[run] for run in results.summary["run"]]


def _by_size(sizes: pd.DataFrame, rows: pd.DataFrame, measure: Measure, entry: LoggedRun) -> None:
    """Give a run with several sizes a metric such as arpd_50x10 for each, and a curve over the number of jobs."""
    if 1 < len(sizes) <= MAX_SIZES:
        by_size = sizes[["jobs", "machines", measure.metric]].itertuples(index=False)
        entry.metrics = {f"{measure.metric}_{n}x{m}": mean for n, m, mean in by_size} | entry.metrics
    if sizes["jobs"].nunique() > 1 and sizes[measure.metric].notna().all():
        entry.steps[_by_jobs(measure)] = rows[measure.column].astype(float).groupby(rows["jobs"]).mean().to_dict()


def _ranking(results: Results, measures: list[Measure]) -> pd.Series:
    """Return for each ranked run its method's mean over the seeds."""
    summary = results.summary
    figures = pd.Series([summary.at[run, measure.metric] for run, measure in enumerate(measures)])
    means = figures.groupby([summary[key] for key in (*results.axes, "label")], dropna=False).transform("mean")
    return means.astype(float).where([stored_standing(results.about, run).is_ranked for run in summary["run"]])


def reference_kinds(rows: pd.DataFrame) -> list[str]:
    """The kinds of reference behind the deviations of one run."""
    aim = aim_in(rows)
    prefixes = ("makespan", "tct") if aim == CLASSIC_BLEND else (aim.prefix,)
    return sorted({kind for prefix in prefixes for kind in rows[f"{prefix}_reference_kind"]}, reverse=True)


def _given(cell: dict[str, Any], columns: list[str]) -> dict[str, Any]:
    """A column without a value is left out, so that a comparison keeps its link when sweeps gain a column."""
    return {key: cell[key] for key in columns if not pd.isna(cell[key]) and cell[key] != ""}


def _group(given: dict[str, Any], measure: Measure) -> Group:
    texts = {key: f"{value:.15g}" if isinstance(value, int | float) else str(value) for key, value in given.items()}
    names = {"set_label": "", "alpha": "α = ", "rho": "ρ = ", "objective": ""}
    title = ", ".join(names.get(key, f"{key} = ") + text for key, text in texts.items())
    return Group(short_hash(repr(sorted(texts.items())))[:12], title, measure.metric)


def _entries(results: Results, ranking: pd.Series, measures: list[Measure]) -> Iterator[LoggedRun]:
    about = results.about
    columns = results.axes
    # The seed comes first: beside the charts names are cut, and the rest is the same throughout a view.
    varied = [key for key in ("seed", *columns) if results.summary[key].nunique(dropna=False) > 1]
    colours = {label: colour(index) for index, label in enumerate(results.summary["label"].unique())}
    counts = results.summary.filter(["solves", "failed", "arpd_instances", *about.get("counts", ())]).columns
    sizes = dict(list(results.by_size.groupby("run")))
    curves = dict(list(results.curves.groupby("run")))
    for cell, (index, rows) in zip(results.summary.to_dict("records"), results.rows.groupby("run"), strict=True):
        group = _group(_given(cell, columns), measures[index])
        cell["r"] = "default" if pd.isna(cell["r"]) else cell["r"]
        provenance, heuristic = about["runs"][index], about["heuristics"][cell["label"]]
        parts = [value if key == "set_label" else f"{key}={value}" for key, value in _given(cell, varied).items()]
        published = heuristic.get("published")
        code = {} if published else about["code"][heuristic["plugin"]]
        objective = about.get("objectives", {}).get(cell.get("objective"), {})
        code = code | {f"objective/{name}": text for name, text in objective.get("listing", {}).items()}
        names = about["sets"][cell["set_label"]].get("shop_names", ())
        shops = [about["shop_plugins"][name] for name in names]
        code |= {f"shop/{name}": text for shop in shops for name, text in shop.get("listing", {}).items()}
        further = _given(cell, [key for key in columns if key != "set_label"])
        standing = stored_standing(about, index)
        caveat = " ".join(filter(None, [standing.sentence("It"), *about["table_caveats"]]))
        remarks = ["(not run here)"] * bool(published) + ["(not ranked)"] * (not standing.is_ranked)
        # A tag is never taken back, so a run whose caveat has gone is a new run.
        identity = [
            cell["label"],
            cell["set_label"],
            provenance["code"],
            provenance["instances"],
            *[True] * bool(caveat),
            *filter(None, [plugin.get("code") for plugin in (objective, *shops)]),
        ]
        entry = LoggedRun(
            name=" ".join([cell["label"], *remarks, *parts]),
            identity=identity,
            params={key: cell[key] for key in ("heuristic", "instances", "alpha", "r", "seed")}
            | further
            | ({"shop": cell["shop"]} if shops else {})
            | {"reference": about["reference"], "reference_kind": ", ".join(reference_kinds(rows))}
            | provenance["parameters"],
            metrics={name: cell[name] for name in (*about["metrics"], *counts)}
            | {_over_seeds(measures[index]): ranking[index]},
            files={"results.csv": csv_text(for_people(rows))}
            | ({"config.yaml": about["config"]} if about["config"] else {})
            | {f"code/{name}": text for name, text in code.items()},
            failed=cell["failed"] > 0,
            seconds=rows["cpu_seconds"].sum(),
            group=group,
            colour=colours[cell["label"]],
            tags={METHOD_TAG: " ".join([cell["label"], *remarks])},
            defaults=provenance.get("defaults", {}),
        )
        _by_size(sizes[index], rows, measures[index], entry)
        if are_fronts(rows):
            entry.files["fronts.csv"] = csv_text(fronts_table(rows))
        if caveat:
            entry.tags |= {STANDING_TAG: standing.kind, CAVEAT_TAG: caveat}
        if published:
            entry.tags["published"] = "true"
        if heuristic["reconstruction"]:
            entry.tags["reconstruction"] = "true"
        if about["sets"][cell["set_label"]]["synthetic"]:
            entry.tags["synthetic"] = "true"
        entry.tags |= {f"version.{name}": value for name, value in about["versions"].items()}
        if not published:
            entry.tags["nwfs.code"] = provenance["code"]
        if index in curves:
            points = zip(curves[index]["cpu_seconds"], curves[index]["arpd"], strict=True)
            entry.steps[_CURVE] = {round(1000 * seconds): arpd for seconds, arpd in points}
        if entry.failed and len(failed := rows[~rows["status"].isin(["ok", "missing"])]):
            entry.tags["failure"] = f"{len(failed)} of {len(rows)} solves failed. First: {failed['error'].iloc[0]}"
            failed_names = set(failed["instance"])
            failures = [
                failure
                for failure in about["failures"]
                if failure["heuristic"] == heuristic["plugin"] and failure["instance"] in failed_names
            ]
            entry.files["failures.txt"] = failures_text(failures)
        yield entry
