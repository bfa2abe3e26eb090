"""Make an MLflow experiment show exactly a given list of runs, however often it is asked to."""

import hashlib
import json
import math
import re
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nwfs_lab.tracking import store, views

_MAX_VALUE = 6000


@dataclass
class Entry:
    """One flat MLflow run."""

    name: str
    identity: Any  # while this stays the same the run is updated in place, and keeps the user's notes
    params: dict[str, Any]
    metrics: dict[str, float]
    tags: dict[str, str] = field(default_factory=dict)
    steps: dict[str, dict[int, float]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    failed: bool = False
    seconds: float = 0.0  # shown as its duration


def mirror(output_dir: Path, name: str, entries: Iterator[Entry], columns: list[str], order_by: str) -> int:
    """Log the entries. Returns how many earlier runs of ours had no entry, and went to MLflow's deleted runs."""
    with store.client(output_dir) as mlflow:
        return _mirror(mlflow, views.experiment_id(mlflow, output_dir, name, columns, order_by), entries)


def _mirror(mlflow: Any, experiment: str, entries: Iterator[Entry]) -> int:
    earlier: dict[str, list[Any]] = {}
    for run in _our_runs(mlflow, experiment):
        earlier.setdefault(run.data.tags["nwfs.identity"], []).append(run)
    names = set()
    for entry in entries:
        names.add(entry.name)
        entry.metrics = {key: value for key, value in entry.metrics.items() if math.isfinite(value)}
        # Parameters cannot change, nor metrics be removed, nor steps be rewritten: for those it takes a new run.
        identity = _digest(entry.identity, entry.params, sorted(entry.metrics), entry.steps)
        _log(mlflow, experiment, entry, identity, earlier[identity].pop() if earlier.get(identity) else None)
    dropped = [run for runs in earlier.values() for run in runs]
    for run in dropped:
        mlflow.delete_run(run.info.run_id)
    return len({run.data.tags.get("nwfs.name") for run in dropped} - names)


def _our_runs(mlflow: Any, experiment: str) -> Iterator[Any]:
    token = None
    while True:
        page = mlflow.search_runs([experiment], max_results=1000, page_token=token)
        yield from (run for run in page if "nwfs.identity" in run.data.tags)
        if not (token := page.token):
            return


def _log(mlflow: Any, experiment: str, entry: Entry, identity: str, run: Any) -> None:
    from mlflow.entities import Metric, Param, RunTag

    content = _digest(entry.metrics, entry.tags, entry.files)
    if run is not None and run.data.tags.get("nwfs.content") == content:
        return
    if run is None:
        tags = {"nwfs.identity": identity, "nwfs.name": entry.name[:_MAX_VALUE]}
        run = mlflow.create_run(experiment, run_name=entry.name[:250], tags=tags)
    run_id, now = run.info.run_id, int(time.time() * 1000)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in entry.files.items():
            Path(folder, name).write_text(text, encoding="utf-8", errors="replace")
        mlflow.log_artifacts(run_id, folder)
    mlflow.set_terminated(
        run_id, "FAILED" if entry.failed else "FINISHED", run.info.start_time + round(1000 * entry.seconds)
    )
    metrics = [Metric(key, value, now, 0) for key, value in entry.metrics.items() if run.data.metrics.get(key) != value]
    for key in entry.steps.keys() - run.data.metrics.keys():
        metrics += [Metric(key, value, now, step) for step, value in entry.steps[key].items()]
    params = [Param(re.sub(r"[^\w.\- ]", "_", key), str(value)[:_MAX_VALUE]) for key, value in entry.params.items()]
    # The content tag comes last, so that an interrupted attempt is finished by the next.
    run_tags = [RunTag(key, value[:_MAX_VALUE]) for key, value in (entry.tags | {"nwfs.content": content}).items()]
    mlflow.log_batch(run_id, metrics=metrics, params=params, tags=run_tags)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()[:32]
