"""A whole sweep, from overrides to files and MLflow."""

import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock

from nwfs_lab.errors import InputError, counted
from nwfs_lab.experiment import mlflow_store
from nwfs_lab.experiment.compose import compose
from nwfs_lab.experiment.configs import Configs
from nwfs_lab.experiment.gather import Observer, WarningsOnly, gather
from nwfs_lab.experiment.plan import Plan, make_plan
from nwfs_lab.experiment.results import FILE, Results, claim_folder
from nwfs_lab.experiment.score import score
from nwfs_lab.experiment.track import track
from nwfs_lab.registry import Registry
from nwfs_lab.report.document import remove_report
from nwfs_lab.report.sweep_report import write_report

Heuristics = Mapping[str, Callable[..., Any]] | Iterable[Callable[..., Any]]


def run(
    overrides: Sequence[str] | str = (),
    *,
    heuristics: Heuristics = (),
    config_dir: str | Path | None = None,
    config_name: str = "config",
) -> pd.DataFrame:
    """Run a sweep, as `nwfs-lab run` does, and return its summary: a row a run.

    `heuristics` adds functions from a script or notebook to the sweep, as a list or by name. Failed solves raise
    nothing: their run has no metrics, and its `failed` column counts them.
    """
    observer = WarningsOnly()
    registry = load_registry(observer)
    for name, function in _named(heuristics):
        registry.add("heuristic", name, function)
    texts = shlex.split(overrides) if isinstance(overrides, str) else [str(text) for text in overrides]
    plans = [make_plan(settings, registry) for settings in compose(texts, Configs(config_dir, config_name), registry)]
    summaries = [results.summary.assign(name=results.name) for results in carry_out(plans, observer)]
    return pd.concat(summaries, ignore_index=True)


def load_registry(observer: Observer) -> Registry:
    registry = Registry()
    for broken in registry.broken:
        observer.warn(str(broken))
    return registry


def carry_out(plans: list[Plan], observer: Observer) -> Iterator[Results]:
    for plan in plans:
        claim_folder(folder_of(plan), FILE)
    for plan in plans:
        results = score(plan, gather(plan, observer), observer.warn)
        folder = folder_of(plan)
        with publishing(folder):
            results.save(folder)
            report = write_report(results, folder) if plan.settings.report else None
            if plan.settings.tracking:
                with surviving_mlflow(observer):
                    if dropped := track(results, folder.parent, report):
                        observer.note(
                            f'"{results.name}" had {counted(dropped, "other run")}, now among MLflow\'s deleted runs. '
                            "Their solves stay stored. Set name= to keep sweeps side by side."
                        )
        yield results


def folder_of(plan: Plan) -> Path:
    return Path(plan.settings.output_dir).expanduser() / str(plan.settings.name)


@contextmanager
def publishing(folder: Path) -> Iterator[None]:
    # Two sweeps at once would each miss the other's MLflow runs, and log them twice.
    with FileLock(folder.parent / ".publish.lock"):
        remove_report(folder)  # an earlier one would pass for a report of the new results
        yield


@contextmanager
def surviving_mlflow(observer: Observer) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        reason = " ".join(str(error).split())[:200]
        message = f"MLflow at {mlflow_store.outside_uri() or mlflow_store.FILE} was not updated: {reason}"
        observer.warn(
            re.sub(r"://[^/@\s]*@", "://", message)  # a URI may hold a password
            + "\nThe results are saved. Run the same command again to log them."
        )


def _named(heuristics: Heuristics) -> list[tuple[str, Callable[..., Any]]]:
    if isinstance(heuristics, Mapping):
        return list(heuristics.items())
    functions = [heuristics] if callable(heuristics) else list(heuristics)
    if not all(callable(function) and getattr(function, "__name__", "<").isidentifier() for function in functions):
        raise InputError('heuristics= takes named functions. Name the others: heuristics={"mine": function}.')
    return [(function.__name__, function) for function in functions]
