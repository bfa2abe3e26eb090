"""Make an MLflow experiment show exactly a given list of runs, however often it is asked to."""

import contextlib
import getpass
import json
import math
import re
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from nwfs_lab.support import short_hash
from nwfs_lab.tables import write_file
from nwfs_lab.tracking import store, views

_MAX_KEY, _MAX_VALUE = 250, 6000
_ACTIVE, _DELETED = 1, 2  # mlflow.entities.ViewType
_OWNER_FILE = ".mlflow-owner"
_OUR_TAG = re.compile(r"(nwfs|version|mlflow\.source)\..*|mlflow\.user|failure|reconstruction|synthetic")


@dataclass
class Entry:
    """One flat MLflow run."""

    name: str
    identity: Any  # while this stays the same the run is updated in place
    params: dict[str, Any]
    metrics: dict[str, float]
    tags: dict[str, str] = field(default_factory=dict)
    steps: dict[str, dict[int, float]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    failed: bool = False
    seconds: float = 0.0  # shown as its duration


@dataclass
class Mirrored:
    dropped: int  # earlier runs of ours that had no entry, and went to MLflow's deleted runs
    reports: list[tuple[str, str]]  # for each entry: its run, and the hash of the report that it has


def attach_report(output_dir: Path, runs: list[str], page: str, warn: Callable[[str], None]) -> None:
    with store.client(output_dir, warn) as mlflow, tempfile.TemporaryDirectory() as folder:
        write_file(path := Path(folder, "report.html"), page)
        for run in runs:
            mlflow.log_artifact(run, str(path))
            mlflow.set_tag(run, "nwfs.report", short_hash(page))


def mirror(
    output_dir: Path,
    name: str,
    entries: Iterable[Entry],
    columns: list[str],
    order_by: str,
    warn: Callable[[str], None],
) -> Mirrored:
    with store.client(output_dir, warn) as mlflow:
        experiment = views.experiment_id(mlflow, output_dir, name, columns, order_by)
        return _Mirror(mlflow, experiment, _owner(output_dir)).show(entries)


def _owner(output_dir: Path) -> str:
    """This user in this output folder, wherever it is moved. On a shared server, other runs are other people's."""
    if not (path := output_dir / _OWNER_FILE).exists():
        write_file(path, uuid.uuid4().hex)
    user = ""
    with contextlib.suppress(Exception):  # a container's user may have no name
        user = getpass.getuser()
    return short_hash(path.read_bytes() + user.encode(errors="replace"))


class _Mirror:
    def __init__(self, mlflow: Any, experiment: str, owner: str) -> None:
        self.mlflow, self.experiment, self.owner = mlflow, experiment, owner
        self.active = list(self._our_runs(_ACTIVE))

    def show(self, entries: Iterable[Entry]) -> Mirrored:
        earlier: dict[str, list[Any]] = {}
        for run in self.active:
            earlier.setdefault(run.data.tags["nwfs.identity"], []).append(run)
        names, reports = set(), []
        for entry in entries:
            names.add(entry.name)
            entry.metrics = {key: value for key, value in entry.metrics.items() if math.isfinite(value)}
            # Parameters cannot change, nor metrics be removed, nor steps be rewritten: for those it takes a new run.
            identity = _digest(entry.identity, entry.params, sorted(entry.metrics), entry.steps)
            run = earlier[identity].pop() if earlier.get(identity) else self._new(entry, identity)
            _log(self.mlflow, entry, run)
            reports.append((run.info.run_id, run.data.tags.get("nwfs.report", "")))
        dropped = [run for runs in earlier.values() for run in runs]
        for run in dropped:
            self.mlflow.delete_run(run.info.run_id)
        return Mirrored(len({run.data.tags.get("nwfs.name") for run in dropped} - names), reports)

    def _new(self, entry: Entry, identity: str) -> Any:
        """It takes over what the user wrote on the last run of the same cell."""
        tags = _users_tags(earlier) if (earlier := self._latest.get(_cell(_params(entry)))) else {}
        name = tags.pop("mlflow.runName", entry.name[:_MAX_KEY])
        tags |= {"nwfs.identity": identity, "nwfs.name": entry.name[:_MAX_VALUE], "nwfs.owner": self.owner}
        return self.mlflow.create_run(self.experiment, run_name=name, tags=tags)

    @cached_property
    def _latest(self) -> dict[str, Any]:
        runs = [*self.active, *self._our_runs(_DELETED)]  # each newest first
        return {_cell(run.data.params): run for run in reversed(runs)}

    def _our_runs(self, which: int) -> Iterator[Any]:
        token, shared = None, bool(store.outside_uri())
        while True:
            page = self.mlflow.search_runs([self.experiment], run_view_type=which, max_results=1000, page_token=token)
            for run in page:
                if "nwfs.identity" in run.data.tags and (not shared or run.data.tags.get("nwfs.owner") == self.owner):
                    yield run
            if not (token := page.token):
                return


def _cell(params: dict[str, str]) -> str:
    return _digest({key: value for key, value in params.items() if not key.startswith(("notes.", "reference"))})


def _users_tags(run: Any) -> dict[str, str]:
    tags = {key: value for key, value in run.data.tags.items() if not _OUR_TAG.fullmatch(key)}
    if tags.get("mlflow.runName") == run.data.tags.get("nwfs.name", "")[:_MAX_KEY]:
        del tags["mlflow.runName"]
    return tags


def _params(entry: Entry) -> dict[str, str]:
    """Under distinct keys that MLflow takes."""
    params: dict[str, str] = {}
    for key, value in entry.params.items():
        safe = re.sub(r"[^\w.\- ]", "_", key)
        if len(safe) > _MAX_KEY or safe in params:
            safe = f"{safe[: _MAX_KEY - 9]}_{short_hash(key)[:8]}"
        params[safe] = str(value)[:_MAX_VALUE]
    return params


def _log(mlflow: Any, entry: Entry, run: Any) -> None:
    from mlflow.entities import Metric, Param, RunTag

    content = _digest(entry.metrics, entry.tags, entry.files)
    if run.data.tags.get("nwfs.content") == content:
        return
    run_id, now = run.info.run_id, int(time.time() * 1000)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in entry.files.items():
            write_file(Path(folder, name), text)
        mlflow.log_artifacts(run_id, folder)
    mlflow.set_terminated(
        run_id, "FAILED" if entry.failed else "FINISHED", run.info.start_time + round(1000 * entry.seconds)
    )
    metrics = [Metric(key, value, now, 0) for key, value in entry.metrics.items() if run.data.metrics.get(key) != value]
    for key in entry.steps.keys() - run.data.metrics.keys():
        metrics += [Metric(key, value, now, step) for step, value in entry.steps[key].items()]
    params = [Param(key, value) for key, value in _params(entry).items()]
    # The content tag comes last, so that an interrupted attempt is finished by the next.
    run_tags = [RunTag(key, value[:_MAX_VALUE]) for key, value in (entry.tags | {"nwfs.content": content}).items()]
    mlflow.log_batch(run_id, metrics=metrics, params=params, tags=run_tags)


def _digest(*parts: Any) -> str:
    return short_hash(json.dumps(parts, sort_keys=True, default=repr))
