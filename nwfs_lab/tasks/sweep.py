"""A whole sweep, from overrides to files and MLflow."""

import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock

from nwfs_lab.config import Configs, compose
from nwfs_lab.experiment import (
    RECORD_FILE,
    Observer,
    Plan,
    Results,
    WarningsOnly,
    claim_folder,
    gather,
    make_plan,
    score,
)
from nwfs_lab.plugins import Registry
from nwfs_lab.report.pages import remove_report, write_report
from nwfs_lab.support import InputError, counted
from nwfs_lab.tracking import surviving_mlflow, track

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
        claim_folder(folder_of(plan), RECORD_FILE)
    for plan in plans:
        results = score(plan, gather(plan, observer), observer.warn)
        folder = folder_of(plan)
        with publishing(folder):
            results.save(folder)
            report = write_report(results, folder) if plan.settings.report else None
            if plan.settings.tracking:
                with surviving_mlflow(observer.warn):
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


def _named(heuristics: Heuristics) -> list[tuple[str, Callable[..., Any]]]:
    if isinstance(heuristics, Mapping):
        return list(heuristics.items())
    functions = [heuristics] if callable(heuristics) else list(heuristics)
    if not all(callable(function) and getattr(function, "__name__", "<").isidentifier() for function in functions):
        raise InputError('heuristics= takes named functions. Name the others: heuristics={"mine": function}.')
    return [(function.__name__, function) for function in functions]
