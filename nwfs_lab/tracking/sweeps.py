"""A sweep's results as MLflow runs, one for each cell."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from nwfs_lab.experiment import Results, failures_text
from nwfs_lab.support import short_hash
from nwfs_lab.tables import csv_text
from nwfs_lab.tracking.background import begin
from nwfs_lab.tracking.mirroring import Entry, attach_report, mirror

MAX_REPORT_COPIES = 50


def track(results: Results, output_dir: Path, warn: Callable[[str], None]) -> Callable[[str | None], int]:
    """Begin to log the results, while the report is drawn.

    Call the result with the report. It returns how many earlier runs of the experiment are no longer part of it.
    """
    varied = [key for key in ("set_label", "alpha", "r", "seed") if results.summary[key].nunique(dropna=False) > 1]
    params = ["heuristic", "instances", "alpha", "r", *(["seed"] if "seed" in varied else []), "reference_kind"]
    columns = [f"metrics.`{name}`" for name in results.about["metrics"]] + [f"params.`{name}`" for name in params]
    mirroring = begin(mirror, output_dir, results.name, _entries(results, varied), columns, "arpd", warn=warn)

    def finish(report: str | None) -> int:
        mirrored = mirroring()
        best = [mirrored.reports[run] for run in results.summary.sort_values("arpd", kind="stable")["run"]]
        if runs := [run for run, attached in best[:MAX_REPORT_COPIES] if report and attached != short_hash(report)]:
            begin(attach_report, output_dir, runs, report, warn=warn)()
        return mirrored.dropped

    return finish


def reference_kinds(rows: pd.DataFrame) -> list[str]:
    """The kinds of reference behind these rows' deviations."""
    makespan = rows.loc[rows["alpha"] > 0, "makespan_reference_kind"]
    return sorted({*makespan, *rows.loc[rows["alpha"] < 1, "tct_reference_kind"]}, reverse=True)


def _entries(results: Results, varied: list[str]) -> Iterator[Entry]:
    about = results.about
    curves = dict(list(results.curves.groupby("run")))
    for cell, (index, rows) in zip(results.summary.to_dict("records"), results.rows.groupby("run"), strict=True):
        cell["r"] = "default" if pd.isna(cell["r"]) else cell["r"]
        provenance, heuristic = about["runs"][index], about["heuristics"][cell["label"]]
        parts = [cell[key] if key == "set_label" else f"{key}={cell[key]}" for key in varied]
        entry = Entry(
            name=" ".join([cell["label"], *parts]),
            identity=[cell["label"], cell["set_label"], provenance["code"], provenance["instances"]],
            params={key: cell[key] for key in ("heuristic", "instances", "alpha", "r", "seed")}
            | {"reference": about["reference"], "reference_kind": ", ".join(reference_kinds(rows))}
            | provenance["parameters"],
            metrics={name: cell[name] for name in (*about["metrics"], "solves", "failed")},
            tags={f"version.{name}": value for name, value in about["versions"].items()}
            | {"nwfs.code": provenance["code"]},
            files={"results.csv": csv_text(rows), "config.yaml": about["config"]}
            | {f"code/{name}": text for name, text in about["code"][heuristic["plugin"]].items()},
            failed=cell["failed"] > 0,
            seconds=rows["cpu_seconds"].sum(),
        )
        if heuristic["reconstruction"]:
            entry.tags["reconstruction"] = "true"
        if about["sets"][cell["set_label"]]["synthetic"]:
            entry.tags["synthetic"] = "true"
        if index in curves:
            points = zip(curves[index]["cpu_seconds"], curves[index]["arpd"], strict=True)
            entry.steps["arpd_by_cpu_ms"] = {round(1000 * seconds): arpd for seconds, arpd in points}
        if entry.failed:
            failed = rows[rows["status"] != "ok"]
            entry.tags["failure"] = f"{len(failed)} of {len(rows)} solves failed. First: {failed['error'].iloc[0]}"
            names = set(failed["instance"])
            own = [f for f in about["failures"] if f["heuristic"] == heuristic["plugin"] and f["instance"] in names]
            entry.files["failures.txt"] = failures_text(own)
        yield entry
