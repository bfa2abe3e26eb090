"""An MLflow experiment, with a saved view for each group of its runs.

A view is a choice of runs, columns and charts, and is stored as a tag of the experiment. An entry is one run to be
shown, and `mlflow` is an MlflowClient.
"""

import contextlib
import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nwfs_lab.tracking.database import ARTIFACTS
from nwfs_lab.tracking.layout import ViewLayout, view_state
from nwfs_lab.tracking.logged_runs import MAX_KEY, LoggedRun
from nwfs_lab.tracking.store import outside_uri

MAX_VIEWS = 50
LOGGED_TAG = "nwfs.logged"
_VIEW_TAG = "mlflow.sharedViewState."
_OURS = "nwfs-"
_FIRST = "leaderboard"  # in the links of version 0.1
_COUNT_TAG = "mlflow.nwfs.groups"


@dataclass
class Pages:
    """The links to an experiment's views, with a note for the user if some are lacking."""

    paths: list[tuple[str, str]]  # (title, path), beginning with the one to open
    note: str = ""


def open_experiment(mlflow: Any, output_dir: Path, name: str) -> Any:
    """Return the experiment of this name, after creating it or restoring it from the deleted ones if need be."""
    experiment = mlflow.get_experiment_by_name(name)
    if experiment is None:
        embedded = not outside_uri() or str(outside_uri()).startswith("sqlite")
        location = (output_dir / ARTIFACTS).absolute().as_uri() if embedded else None
        experiment = mlflow.get_experiment(mlflow.create_experiment(name, artifact_location=location))
    if experiment.lifecycle_stage == "deleted":  # it keeps its name
        mlflow.restore_experiment(experiment.experiment_id)
    return experiment


def save_views(mlflow: Any, experiment: Any, entries: list[LoggedRun], layout: ViewLayout, foreign: set[str]) -> None:
    """Save a view for each group of entries, up to MAX_VIEWS, and delete our other views.

    The views of the `foreign` groups are not deleted, since other people's runs are in them.
    """
    from mlflow.exceptions import MlflowException

    groups: dict[str, list[LoggedRun]] = {}
    for entry in entries:
        groups.setdefault(entry.group.key, []).append(entry)
    tags = {_COUNT_TAG: str(len(groups)), LOGGED_TAG: str(time.time())}
    for index, (key, group_runs) in enumerate(list(groups.items())[:MAX_VIEWS]):
        state = json.dumps(view_state(group_runs, layout), separators=(",", ":"))
        created = (experiment.creation_time or 0) - index  # the menu lists the newest first
        view = {"name": group_runs[0].group.title[:MAX_KEY], "createdAt": created, "state": state}
        tags[_VIEW_TAG + _OURS + key] = json.dumps(view)
        tags.setdefault(_VIEW_TAG + _FIRST, state)  # a bare state opens from a link, and is not in the menu
    for key, value in tags.items():
        if experiment.tags.get(key) != value:
            mlflow.set_experiment_tag(experiment.experiment_id, key, value)
    for key in experiment.tags.keys() - tags.keys() - {_VIEW_TAG + _OURS + key for key in foreign}:
        if key.startswith(_VIEW_TAG + _OURS):
            with contextlib.suppress(MlflowException):  # another sweep was first, or the server is too old for this
                mlflow.delete_experiment_tag(experiment.experiment_id, key)


def pages(experiment: Any) -> Pages:
    """Return the title and path of each view that we saved in an experiment, in the order of their groups."""
    found = []
    for key, value in experiment.tags.items():
        if key.startswith(_VIEW_TAG + _OURS):
            with contextlib.suppress(ValueError, KeyError, TypeError):  # the UI can rewrite it
                view = json.loads(value)
                found.append((-view["createdAt"], view["name"], key.removeprefix(_VIEW_TAG)))
    start = f"/#/experiments/{experiment.experiment_id}/runs?workflowType=machine_learning&viewStateShareKey="
    paths = [(title, start + key) for _, title, key in sorted(found)] or [("Leaderboard", start + _FIRST)]
    if _COUNT_TAG not in experiment.tags:
        return Pages(paths, "An earlier version logged these runs in one list. Repeat their command to split it.")
    if (count := int(experiment.tags[_COUNT_TAG])) > MAX_VIEWS:
        return Pages(paths, f"Only the first {MAX_VIEWS} of {count:,} comparisons have a view.")
    return Pages(paths)
