"""Run a sweep, which is every chosen heuristic on every chosen instance, from overrides to files and MLflow.

Overrides are KEY=VALUE words that change the config. The registry holds all plugins, and an observer is told of
progress and warnings.
"""

import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from nwfs_lab.config import Configs, Settings, compose, given_names
from nwfs_lab.experiment import Observer, Results, SweepPlan, WarningsOnly, gather, make_plan, score
from nwfs_lab.plugins import Registry
from nwfs_lab.support import RECORD_FILE, InputError
from nwfs_lab.tasks.publishing import claimed_folder, publish
from nwfs_lab.workers.frozen import Freezer

Heuristics = Mapping[str, Callable[..., Any]] | Iterable[Callable[..., Any]]


def run(
    overrides: Sequence[str] | str = (),
    *,
    heuristics: Heuristics = (),
    objectives: Heuristics = (),
    shops: Heuristics = (),
    config_dir: str | Path | None = None,
    config_name: str = "config",
) -> pd.DataFrame:
    """Run a sweep, as `nwfs-lab run` does. Its results, report and MLflow runs go to `outputs/`.

    Args:
        overrides: The command's words, as a list or as one string: `["heuristic=ait,cfi", "alpha=0,1"]`.
        heuristics: Functions from a script or notebook to add, in a list or as a dict by name.
        objectives: Likewise, functions to minimise. If the overrides or a config set `objective`, it chooses among
            them, and a warning names any that it leaves out.
        shops: Likewise, shops.
        config_dir: A folder of your own configs, which is searched before the built-in ones.
        config_name: The name of the main config file, without ".yaml".

    Returns:
        The summary, as in `summary.csv`: a row a run, with `heuristic`, `alpha`, `arpd`, `pbs`, `cpu_seconds`,
        `standing` and more; with `alpha=front`, `hypervolume` and `igd_plus` in place of `arpd`. Group by `label`,
        which tells a heuristic's settings apart. A failed solve raises nothing: its run has no metrics, and the
        column `failed` counts it.

    Raises:
        InputError: A key, name, value or file is not allowed. That is found before any solve.
    """
    observer = WarningsOnly()
    registry = load_registry(observer, heuristics, objectives, shops)
    sweeps = compose(words(overrides), Configs(config_dir, config_name), registry)
    for settings in sweeps:
        warn_of_unused(settings, registry, observer)
    plans = make_plans(sweeps, registry)
    summaries = [results.summary.assign(name=results.name) for results in carry_out(plans, observer)]
    return pd.concat(summaries, ignore_index=True)


def words(overrides: Sequence[str] | str) -> list[str]:
    """Return overrides as a list. One string is split as a shell would split it."""
    return shlex.split(overrides) if isinstance(overrides, str) else [str(text) for text in overrides]


def load_registry(
    observer: Observer, heuristics: Heuristics = (), objectives: Heuristics = (), shops: Heuristics = ()
) -> Registry:
    """Return a registry of all plugins and of a script's own functions, and warn of plugins that failed to load."""
    registry = Registry()
    for broken in registry.broken:
        observer.warn(str(broken))
    for kind, functions in (("heuristic", heuristics), ("objective", objectives), ("shop", shops)):
        for name, function in _named(functions, kind):
            registry.add(kind, name, function)
    return registry


def warn_of_unused(settings: Settings, registry: Registry, observer: Observer) -> None:
    """Warn of each function of `objectives=` and `shops=` that the sweep does not use."""
    shops = dict.fromkeys(entry and entry["name"] for entry in settings.shop)
    for kind, names in (("objective", settings.objective), ("shop", shops)):
        chosen = [name or "null" for name in names]
        for name in given_names(registry, kind):
            if name not in chosen:
                observer.warn(
                    f'The {kind} "{name}" is not used, since the sweep has {kind}={",".join(chosen)}. '
                    f"To use it too, write {kind}={','.join([*chosen, name])}."
                )


def make_plans(sweeps: list[Settings], registry: Registry) -> list[SweepPlan]:
    """Return each sweep's plan of runs and solves. They share one copy of the plugins' code for the workers."""
    freezer = Freezer(registry)
    return [make_plan(settings, freezer) for settings in sweeps]


def carry_out(
    plans: list[SweepPlan], observer: Observer, scored: Callable[[Results], None] = lambda results: None
) -> Iterator[Results]:
    """Solve, score and publish each planned sweep in turn, and yield its results. All folders are checked first.

    `scored` is called with each sweep's results once they are saved, ahead of the report and MLflow.
    """
    folders = [claimed_folder(plan.settings, RECORD_FILE, observer) for plan in plans]
    for plan, folder in zip(plans, folders, strict=True):
        results = score(plan, gather(plan, observer), observer.warn)
        publish(results, folder, plan.settings, observer, scored)
        yield results


def _named(given: Heuristics, kind: str) -> list[tuple[str, Callable[..., Any]]]:
    """Return a script's functions with their names. Raise InputError if one, such as a lambda, has no name."""
    if isinstance(given, Mapping):
        return list(given.items())
    functions = [given] if callable(given) else list(given)
    if not all(callable(function) and getattr(function, "__name__", "").isidentifier() for function in functions):
        raise InputError(f'{kind}s= takes named functions. Name the others: {kind}s={{"mine": function}}.')
    return [(function.__name__, function) for function in functions]
