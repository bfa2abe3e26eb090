"""Log a sweep's results to MLflow, with one MLflow run for each of the sweep's runs.

A run is one method at one setting and seed, on a whole instance set. Its cell is its row of `results.summary`, and its
`rows` are its solves. An entry is what MLflow is to show of it. Its standing says whether it is ranked, and with what
caveat. A measure is what ranks a comparison: ARPD, the relative deviation index (RDI) or the hypervolume.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from nwfs_lab.experiment import (
    ARPD,
    CLASSIC_BLEND,
    HYPERVOLUME,
    RDI,
    About,
    Measure,
    PluginFacts,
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
    """Begin to log the results, and return a function that finishes. The report can be drawn meanwhile.

    Call that function with the report. It returns how many earlier runs of the experiment are no longer part of it.
    """
    measures = _measures(results)
    ranking = _ranking(results, measures)
    entries = _entries(results, ranking, measures)
    mirroring = begin(mirror, output_dir, results.name, entries, _layout(results, ranking), warn=warn)

    def finish(report: str | None) -> int:
        """Wait for the logging, attach the report to the best runs that lack it, and return how many were dropped."""
        mirrored = mirroring()
        best_first = ranking.sort_values(kind="stable", key=measures[0].shortfall).index
        best = [mirrored.reports[run] for run in best_first[:MAX_REPORT_COPIES]]
        runs = [run for run, attached in best if report and attached != short_hash(report)]
        if runs:
            finish_attaching = begin(attach_report, output_dir, runs, report, warn=warn)
            finish_attaching()
        return mirrored.dropped

    return finish


def _over_seeds(measure: Measure) -> str:
    """Return the name of the metric that the report ranks by. Only ranked runs have it, so the others come last."""
    return f"{measure.metric}_over_seeds"


def _by_jobs(measure: Measure) -> str:
    """Return the name of the metric that has a measure's curve over the number of jobs."""
    return f"{measure.metric}_by_jobs"


def _layout(results: Results, ranking: pd.Series) -> ViewLayout:
    """Return the metrics and charts for the sweep's views, with another layout for comparisons that RDI ranks."""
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
    rdi_charts = [bars(_over_seeds(RDI)), scatter("cpu_seconds", "rdi"), lines(_CURVE), lines(_by_jobs(RDI))]
    layout.by_measure[RDI.metric] = ViewLayout([_over_seeds(RDI), "arpd", "arpd_instances", *metrics[1:]], rdi_charts)
    return layout


def _measures(results: Results) -> list[Measure]:
    """Return for each run the measure that ranks its comparison."""
    by_run: dict[int, Measure] = {}
    axes = [axis for axis in results.axes if axis in results.rows]
    for _, rows in results.rows.groupby(axes, dropna=False):
        by_run |= dict.fromkeys(rows["run"].unique(), measure_in(rows))
    return [by_run[run] for run in results.summary["run"]]


def _add_sizes(sizes: pd.DataFrame, rows: pd.DataFrame, measure: Measure, entry: LoggedRun) -> None:
    """Give a run with several sizes a metric such as arpd_50x10 for each, and a curve over the number of jobs."""
    if 1 < len(sizes) <= MAX_SIZES:
        by_size = sizes[["jobs", "machines", measure.metric]].itertuples(index=False)
        entry.metrics = {f"{measure.metric}_{n}x{m}": mean for n, m, mean in by_size} | entry.metrics
    if sizes["jobs"].nunique() > 1 and sizes[measure.metric].notna().all():
        entry.steps[_by_jobs(measure)] = rows[measure.column].astype(float).groupby(rows["jobs"]).mean().to_dict()


def _ranking(results: Results, measures: list[Measure]) -> pd.Series:
    """Return for each run its method's mean measure over the seeds, or NaN if it is not ranked."""
    summary = results.summary
    figures = pd.Series([summary.at[run, measure.metric] for run, measure in enumerate(measures)])
    means = figures.groupby([summary[key] for key in (*results.axes, "label")], dropna=False).transform("mean")
    return means.astype(float).where([stored_standing(results.about, run).is_ranked for run in summary["run"]])


def reference_kinds(rows: pd.DataFrame) -> list[str]:
    """Return the kinds of reference, such as "optimum", that one run's deviations are measured against."""
    aim = aim_in(rows)
    prefixes = ("makespan", "tct") if aim == CLASSIC_BLEND else (aim.prefix,)
    return sorted({kind for prefix in prefixes for kind in rows[f"{prefix}_reference_kind"]}, reverse=True)


def _given(cell: dict[str, Any], columns: list[str]) -> dict[str, Any]:
    """Return those of these columns of a cell that have a value.

    The others are left out so that a comparison keeps its link when sweeps gain a column.
    """
    return {key: cell[key] for key in columns if not pd.isna(cell[key]) and cell[key] != ""}


def _group(given: dict[str, Any], measure: Measure) -> Group:
    """Return the group of the runs that have these values on the sweep's axes, with a hash of them as its key."""
    texts = {key: f"{value:.15g}" if isinstance(value, int | float) else str(value) for key, value in given.items()}
    names = {"set_label": "", "alpha": "α = ", "rho": "ρ = ", "objective": ""}
    title = ", ".join(names.get(key, f"{key} = ") + text for key, text in texts.items())
    return Group(short_hash(repr(sorted(texts.items())))[:12], title, measure.metric)


def _entries(results: Results, ranking: pd.Series, measures: list[Measure]) -> Iterator[LoggedRun]:
    """Yield what MLflow is to show of each run: its name, parameters, metrics, curves, tags and files."""
    about = results.about
    axes = results.axes
    # The seed comes first: beside the charts names are cut, and the rest is the same throughout a view.
    varied = [key for key in ("seed", *axes) if results.summary[key].nunique(dropna=False) > 1]
    colours = {label: colour(index) for index, label in enumerate(results.summary["label"].unique())}
    counts = results.summary.filter(["solves", "failed", "arpd_instances", *about.get("counts", ())]).columns
    sizes = dict(list(results.by_size.groupby("run")))
    curves = dict(list(results.curves.groupby("run")))
    for cell, (index, rows) in zip(results.summary.to_dict("records"), results.rows.groupby("run"), strict=True):
        measure = measures[index]
        group = _group(_given(cell, axes), measure)
        if pd.isna(cell["r"]):
            cell["r"] = "default"
        provenance = about["runs"][index]
        tags = _tags(about, cell, index)
        settings = [value if key == "set_label" else f"{key}={value}" for key, value in _given(cell, varied).items()]
        metrics = {name: cell[name] for name in (*about["metrics"], *counts)}
        metrics[_over_seeds(measure)] = ranking[index]
        entry = LoggedRun(
            name=" ".join([tags[METHOD_TAG], *settings]),
            identity=_identity(about, cell, index, has_caveat=CAVEAT_TAG in tags),
            params=_params(about, cell, axes, rows) | provenance["parameters"],
            metrics=metrics,
            files=_files(about, cell, rows),
            failed=cell["failed"] > 0,
            seconds=rows["cpu_seconds"].sum(),
            group=group,
            colour=colours[cell["label"]],
            tags=tags,
            defaults=provenance.get("defaults", {}),
        )
        _add_sizes(sizes[index], rows, measure, entry)
        if index in curves:
            points = zip(curves[index]["cpu_seconds"], curves[index]["arpd"], strict=True)
            entry.steps[_CURVE] = {round(1000 * seconds): arpd for seconds, arpd in points}
        if entry.failed:
            _add_failures(about, cell, rows, entry)
        yield entry


def _objective_of(about: About, cell: dict[str, Any]) -> PluginFacts:
    """Return the recorded facts of a run's objective, which are empty if the sweep names none."""
    return about.get("objectives", {}).get(cell.get("objective", ""), {})


def _shops_of(about: About, cell: dict[str, Any]) -> list[PluginFacts]:
    """Return the recorded facts of the shops that a run's instances are in, if the sweep names any."""
    names = about["sets"][cell["set_label"]].get("shop_names", ())
    return [about["shop_plugins"][name] for name in names]


def _identity(about: About, cell: dict[str, Any], run: int, *, has_caveat: bool) -> list[Any]:
    """Return what must stay the same for an MLflow run to be updated in place: its labels, code and instances."""
    provenance = about["runs"][run]
    identity = [cell["label"], cell["set_label"], provenance["code"], provenance["instances"]]
    if has_caveat:  # a tag is never taken back, so a run whose caveat has gone is a new run
        identity.append(True)
    plugins = [_objective_of(about, cell), *_shops_of(about, cell)]
    return identity + [plugin["code"] for plugin in plugins if plugin.get("code")]


def _params(about: About, cell: dict[str, Any], axes: list[str], rows: pd.DataFrame) -> dict[str, Any]:
    """Return the parameters that give a run's place in the sweep and its reference, without any plugin's options."""
    params = {key: cell[key] for key in ("heuristic", "instances", "alpha", "r", "seed")}
    params |= _given(cell, [key for key in axes if key != "set_label"])
    if _shops_of(about, cell):
        params["shop"] = cell["shop"]
    return params | {"reference": about["reference"], "reference_kind": ", ".join(reference_kinds(rows))}


def _tags(about: About, cell: dict[str, Any], run: int) -> dict[str, str]:
    """Return a run's tags: its method's name, any caveat, what a reader must know of its source, and the versions."""
    heuristic = about["heuristics"][cell["label"]]
    is_published = heuristic.get("published")
    standing = stored_standing(about, run)
    method = cell["label"]
    if is_published:
        method += " (not run here)"
    if not standing.is_ranked:
        method += " (not ranked)"
    tags = {METHOD_TAG: method}
    if caveat := " ".join(filter(None, [standing.sentence("It"), *about["table_caveats"]])):
        tags |= {STANDING_TAG: standing.kind, CAVEAT_TAG: caveat}
    if is_published:
        tags["published"] = "true"
    if heuristic["reconstruction"]:
        tags["reconstruction"] = "true"
    if about["sets"][cell["set_label"]]["synthetic"]:
        tags["synthetic"] = "true"
    tags |= {f"version.{name}": value for name, value in about["versions"].items()}
    if not is_published:
        tags["nwfs.code"] = about["runs"][run]["code"]
    return tags


def _files(about: About, cell: dict[str, Any], rows: pd.DataFrame) -> dict[str, str]:
    """Return the texts of a run's artifacts by path: its results, the config, the code that ran, and any fronts."""
    files = {"results.csv": csv_text(for_people(rows))}
    if about["config"]:
        files["config.yaml"] = about["config"]
    heuristic = about["heuristics"][cell["label"]]
    if not heuristic.get("published"):
        files |= {f"code/{name}": text for name, text in about["code"][heuristic["plugin"]].items()}
    files |= {f"code/objective/{name}": text for name, text in _objective_of(about, cell).get("listing", {}).items()}
    for shop in _shops_of(about, cell):
        files |= {f"code/shop/{name}": text for name, text in shop.get("listing", {}).items()}
    if are_fronts(rows):
        files["fronts.csv"] = csv_text(fronts_table(rows))
    return files


def _add_failures(about: About, cell: dict[str, Any], rows: pd.DataFrame, entry: LoggedRun) -> None:
    """Give an entry a tag that counts its failed solves, and a file with their tracebacks, if it has any."""
    failed = rows[~rows["status"].isin(["ok", "missing"])]
    if failed.empty:
        return
    entry.tags["failure"] = f"{len(failed)} of {len(rows)} solves failed. First: {failed['error'].iloc[0]}"
    plugin = about["heuristics"][cell["label"]]["plugin"]
    instances = set(failed["instance"])
    failures = [
        failure for failure in about["failures"] if failure["heuristic"] == plugin and failure["instance"] in instances
    ]
    entry.files["failures.txt"] = failures_text(failures)
