"""An MLflow experiment, with a saved view that shows it as a leaderboard."""

import json
import time
from pathlib import Path
from typing import Any

from nwfs_lab.tracking.database import ARTIFACTS
from nwfs_lab.tracking.store import outside_uri

VIEW_KEY = "leaderboard"


def experiment_id(mlflow: Any, output_dir: Path, name: str, columns: list[str], order_by: str) -> str:
    """Find or make the experiment, with a saved view that shows these columns."""
    experiment = mlflow.get_experiment_by_name(name)
    if experiment is None:
        embedded = not outside_uri() or str(outside_uri()).startswith("sqlite")
        location = (output_dir / ARTIFACTS).absolute().as_uri() if embedded else None
        experiment = mlflow.get_experiment(mlflow.create_experiment(name, artifact_location=location))
    if experiment.lifecycle_stage == "deleted":  # it keeps its name
        mlflow.restore_experiment(experiment.experiment_id)
    # Without a saved view the UI shows no metrics. The tag is undocumented; a browser test holds it.
    state = json.dumps({"selectedColumns": columns, "orderByKey": f"metrics.`{order_by}`", "orderByAsc": True})
    view = {"name": "Leaderboard", "createdAt": experiment.creation_time or 0, "state": state}
    mlflow.set_experiment_tag(experiment.experiment_id, f"mlflow.sharedViewState.{VIEW_KEY}", json.dumps(view))
    mlflow.set_experiment_tag(experiment.experiment_id, "nwfs.logged", str(time.time()))
    return str(experiment.experiment_id)


def leaderboard_path(experiment: str) -> str:
    return f"/#/experiments/{experiment}/runs?workflowType=machine_learning&viewStateShareKey={VIEW_KEY}"
