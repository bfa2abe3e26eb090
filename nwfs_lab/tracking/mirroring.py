"""Make an MLflow experiment show exactly a given list of runs, however often it is asked to.

An entry is a run as we want it shown, and a `run` is MLflow's own object. Tags on a run record what we wrote there. A
run is updated in place while its identity stays the same, and is otherwise replaced. Its cell is a hash of the
parameters that were given, by which a new run finds the one that it replaces. `mlflow` is an MlflowClient.
"""

import contextlib
import getpass
import json
import math
import re
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from nwfs_lab.support import short_hash
from nwfs_lab.tables import write_file
from nwfs_lab.tracking import store, views
from nwfs_lab.tracking.layout import GROUP_TAG, ViewLayout
from nwfs_lab.tracking.logged_runs import MAX_KEY, MAX_VALUE, LoggedRun, with_safe_keys

_ACTIVE, _DELETED = 1, 2  # mlflow.entities.ViewType
_OWNER_FILE = ".mlflow-owner"
_OUR_TAG = re.compile(
    r"(nwfs|version|mlflow\.(source|nwfs))\..*|mlflow\.user|failure|published|reconstruction|synthetic"
)
# MLflow's pages leave out the tags that begin with "mlflow.". Version 0.1 wrote these without it.
_HIDDEN = "mlflow."
_BOOKKEEPING = ("nwfs.identity", "nwfs.name", "nwfs.owner", "nwfs.report", "nwfs.content")
# A user can change these too. Ours are recorded, to tell which is whose.
_EDITABLE = {"mlflow.runName": "nwfs.name", "mlflow.runColor": "nwfs.colour"}


@dataclass
class Mirrored:
    """The outcome of mirroring a list of entries."""

    dropped: int  # earlier runs of ours that had no entry, and went to MLflow's deleted runs
    reports: list[tuple[str, str]]  # for each entry: its run's id, and the hash of the report that it has


def attach_report(output_dir: Path, runs: list[str], page: str, warn: Callable[[str], None]) -> None:
    """Attach a page to each of these runs as report.html, and record its hash in a tag."""
    with store.client(output_dir, warn) as mlflow, tempfile.TemporaryDirectory() as folder:
        write_file(path := Path(folder, "report.html"), page)
        for run in runs:
            mlflow.log_artifact(run, str(path))
            mlflow.set_tag(run, f"{_HIDDEN}nwfs.report", short_hash(page))


def mirror(
    output_dir: Path, name: str, entries: Iterable[LoggedRun], layout: ViewLayout, warn: Callable[[str], None]
) -> Mirrored:
    """Make the experiment of this name show these entries, with a saved view for each group, and delete our other runs.

    The entries' metrics get keys that MLflow takes, and lose the values that are not finite, in place.
    """
    entries = list(entries)
    for entry in entries:
        entry.metrics = {key: value for key, value in with_safe_keys(entry.metrics).items() if math.isfinite(value)}
    with store.client(output_dir, warn) as mlflow:
        experiment = views.open_experiment(mlflow, output_dir, name)
        runs = _Mirror(mlflow, experiment.experiment_id, _owner(output_dir))
        views.save_views(mlflow, experiment, entries, layout, runs.foreign_groups)
        return runs.show(entries)


def _owner(output_dir: Path) -> str:
    """Return a hash that stands for this user in this output folder, wherever the folder is moved.

    On a shared server, it tells our runs from other people's. The first call writes a random id to the folder for it.
    """
    if not (path := output_dir / _OWNER_FILE).exists():
        write_file(path, uuid.uuid4().hex)
    user = ""
    with contextlib.suppress(Exception):  # a container's user may have no name
        user = getpass.getuser()
    return short_hash(path.read_bytes() + user.encode(errors="replace"))


class _Mirror:
    """Our runs in one MLflow experiment, which `show` brings into line with a list of entries."""

    def __init__(self, mlflow: Any, experiment: str, owner: str) -> None:
        """Read the experiment's active runs: keep ours, and note the groups that other people's are in."""
        self.mlflow, self.experiment, self.owner = mlflow, experiment, owner
        active = list(self._runs(_ACTIVE))
        self.active = list(filter(self._is_ours, active))
        self.foreign_groups = {run.data.tags.get(GROUP_TAG, "") for run in active if not self._is_ours(run)}

    def show(self, entries: list[LoggedRun]) -> Mirrored:
        """Update or create a run for each entry, and delete our runs that match none."""
        earlier: dict[str, list[Any]] = {}
        for run in self.active:
            earlier.setdefault(_kept(run, "nwfs.identity"), []).append(run)
        reports = []
        for entry in entries:
            # Parameters cannot change, nor metrics be removed, nor steps be rewritten: for those it takes a new run.
            identity = _digest(entry.identity, entry.params | entry.defaults, sorted(entry.metrics), entry.steps)
            run = earlier[identity].pop() if earlier.get(identity) else self._new(entry, identity)
            _log(self.mlflow, entry, run)
            reports.append((run.info.run_id, _kept(run, "nwfs.report")))
        dropped = [run for runs in earlier.values() for run in runs]
        for run in dropped:
            self.mlflow.delete_run(run.info.run_id)
        # A run counts as dropped only if no entry has taken its place, by cell or by name.
        cells = {_cell(entry.given_params) for entry in entries}
        gone = {_kept(run, "nwfs.name") for run in dropped if _cell_of(run) not in cells}
        return Mirrored(len(gone - {entry.name for entry in entries}), reports)

    def _new(self, entry: LoggedRun, identity: str) -> Any:
        """Create and return a run for an entry. It takes over what the user wrote on the last run of the same cell."""
        earlier = self._latest.get(_cell(entry.given_params))
        tags = _users_tags(earlier) if earlier else {}
        name = tags.pop("mlflow.runName", entry.name[:MAX_KEY])
        ours = {"nwfs.identity": identity, "nwfs.name": entry.name[:MAX_VALUE], "nwfs.owner": self.owner}
        tags |= {_HIDDEN + key: value for key, value in ours.items()}
        return self.mlflow.create_run(self.experiment, run_name=name, tags=tags)

    @cached_property
    def _latest(self) -> dict[str, Any]:
        """Our newest run of each cell. A deleted one counts only if the cell has no active one."""
        runs = [*self.active, *filter(self._is_ours, self._runs(_DELETED))]  # each newest first
        return {_cell_of(run): run for run in reversed(runs)}

    def _is_ours(self, run: Any) -> bool:
        """Return whether the lab logged a run and, on an outside server, whether this owner did."""
        return bool(_kept(run, "nwfs.identity")) and (not store.outside_uri() or _kept(run, "nwfs.owner") == self.owner)

    def _runs(self, which: int) -> Iterator[Any]:
        """Yield the experiment's active or deleted runs, newest first, fetching them a page at a time."""
        token = None
        while True:
            page = self.mlflow.search_runs([self.experiment], run_view_type=which, max_results=1000, page_token=token)
            yield from page
            if not (token := page.token):
                return


def _kept(run: Any, key: str) -> str:
    """Return the value of one of our bookkeeping tags, under its hidden key or else its bare one, or ""."""
    return str(run.data.tags.get(_HIDDEN + key, run.data.tags.get(key, "")))


def _cell(params: dict[str, str]) -> str:
    """Return a hash of the parameters that place a run in its sweep, which are all but the notes and the reference."""
    return _digest({key: value for key, value in params.items() if not key.startswith(("notes.", "reference"))})


def _cell_of(run: Any) -> str:
    """Return the cell of a logged run. One without the tag has no parameters but those that were given."""
    return _kept(run, "nwfs.cell") or _cell(run.data.params)


def _users_tags(run: Any) -> dict[str, str]:
    """Return the tags that a user added to a run, and its name and colour if the user changed those."""
    ours = {key: _kept(run, record)[:MAX_KEY] for key, record in _EDITABLE.items()}
    return {key: text for key, text in run.data.tags.items() if not _OUR_TAG.fullmatch(key) and text != ours.get(key)}


def _log(mlflow: Any, entry: LoggedRun, run: Any) -> None:
    """Write an entry's files, status, metrics, parameters and tags to its run, unless the run has them already.

    A name or colour that the user chose is kept.
    """
    from mlflow.entities import Metric, Param, RunTag

    editable = {"mlflow.runName": entry.name, "mlflow.runColor": entry.colour}
    tags = entry.tags | {GROUP_TAG: entry.group.key, f"{_HIDDEN}nwfs.cell": _cell(entry.given_params)}
    tags |= {_HIDDEN + _EDITABLE[key]: value for key, value in editable.items() if value}
    content = _digest(entry.metrics, tags, entry.files)
    if _kept(run, "nwfs.content") == content:
        return
    run_id = run.info.run_id
    now = int(time.time() * 1000)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in entry.files.items():
            write_file(Path(folder, name), text)
        mlflow.log_artifacts(run_id, folder)
    end_time = run.info.start_time + round(1000 * entry.seconds)
    mlflow.set_terminated(run_id, "FAILED" if entry.failed else "FINISHED", end_time)
    _hide_bookkeeping(mlflow, run)
    for key in editable.keys() - _users_tags(run).keys():
        if editable[key][:MAX_KEY] != run.data.tags.get(key, ""):
            tags[key] = editable[key][:MAX_KEY]
    metrics = [Metric(key, value, now, 0) for key, value in entry.metrics.items() if run.data.metrics.get(key) != value]
    for key in entry.steps.keys() - run.data.metrics.keys():
        metrics += [Metric(key, value, now, step) for step, value in entry.steps[key].items()]
    params = [Param(key, value) for key, value in entry.safe_params.items()]
    tags[f"{_HIDDEN}nwfs.content"] = content  # last, so that an interrupted attempt is finished by the next
    run_tags = [RunTag(key, value[:MAX_VALUE]) for key, value in tags.items()]
    mlflow.log_batch(run_id, metrics=metrics, params=params, tags=run_tags)


def _hide_bookkeeping(mlflow: Any, run: Any) -> None:
    """Move any bookkeeping tags that version 0.1 left in sight to the keys that MLflow's pages hide."""
    from mlflow.entities import RunTag

    if shown := [key for key in _BOOKKEEPING if key in run.data.tags]:
        mlflow.log_batch(run.info.run_id, tags=[RunTag(_HIDDEN + key, _kept(run, key)) for key in shown])
        for key in shown:
            mlflow.delete_tag(run.info.run_id, key)


def _digest(*parts: Any) -> str:
    """Return a short hash of these values, whatever the order of their dicts' keys."""
    return short_hash(json.dumps(parts, sort_keys=True, default=repr))
