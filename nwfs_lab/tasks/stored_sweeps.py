"""Compare sweeps that were run before, by scoring their stored results together. Nothing is solved."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import pandas as pd

from nwfs_lab.config import Configs, Settings, compose, quoted
from nwfs_lab.experiment import (
    Observer,
    Results,
    Selection,
    WarningsOnly,
    load_results,
    merged,
    withdraw_unsound_proofs,
)
from nwfs_lab.support import RECORD_FILE, InputError
from nwfs_lab.tables import roles_as_text
from nwfs_lab.tasks.publishing import claimed_folder, folder_of, publish
from nwfs_lab.tasks.sweep import load_registry


def compare(
    *sweeps: str | Path,
    name: str | None = None,
    reference: str = "best_known",
    published: str | None = None,
    output_dir: str | Path = "outputs",
    report: bool = True,
    tracking: bool = True,
    only: str | Iterable[str] | None = None,
    rename: str | Iterable[str] | Mapping[str, str] | None = None,
    control: str | None = None,
    roles: str | Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Score stored sweeps together on the instances that they share, as `nwfs-lab compare` does. Nothing is solved.

    Args:
        *sweeps: Their names or folders. One is enough with `only`, `rename`, `control` or `published`.
        name: Of the result's folder. The default is A_vs_B.
        reference: "best_known", "best_found", or the path of a paper's table of best-known values.
        published: The path of a paper's results, to stand beside them.
        output_dir: Where the sweeps are looked for by name, and where the result goes.
        report: Whether to write the report.
        tracking: Whether to log to MLflow.
        only: The methods to keep, each by its label or by its heuristic's name.
        rename: New names, as in `{"mine(size=3)": "BLK"}` or "mine(size=3)=BLK".
        control: The method that the others are tested against. The default is to test all pairs.
        roles: What some columns of a paper's table are, as in "Test file=instance,Gap=unused".

    Returns:
        The summary, as `run` returns it.

    Raises:
        InputError: A sweep or a method is unknown, the sweeps share no instance or α, or two different methods would
            get one name.
    """
    if any(isinstance(sweep, list | tuple) for sweep in sweeps):
        raise InputError('Give each sweep as an argument of its own: compare("A", "B"), or compare(*names).')
    options = {"name": name, "reference": reference, "published": published, "output_dir": output_dir}
    options |= {"control": control, "roles": roles_as_text(roles)}
    overrides = [f"{key}={quoted(str(value))}" for key, value in options.items() if value is not None]
    overrides += [f"report={report}", f"tracking={tracking}"]
    if isinstance(rename, Mapping):
        rename = [f"{old}={new}" for old, new in rename.items()]
    selection = Selection(_texts(only), _texts(rename))
    return carry_out_comparing(list(map(str, sweeps)), overrides, selection, WarningsOnly())[1].summary


def _texts(given: str | Iterable[str] | None) -> list[str]:
    """Return one text, several or None as a list of texts."""
    return [given] if isinstance(given, str) else [str(text) for text in given or ()]


def carry_out_comparing(
    names: list[str],
    overrides: list[str],
    selection: Selection,
    observer: Observer,
    scored: Callable[[Results], None] = lambda _: None,
) -> tuple[Settings, Results]:
    """Merge the named sweeps, publish the result as a sweep of its own, and return its settings and its results.

    `selection` picks and renames methods. `scored` is called with the results once they are saved, ahead of the report.
    """
    registry = load_registry(observer)
    (settings,) = compose([f"name={quoted(_default_name(names))}", *overrides], Configs(), registry)
    if settings.reference == "exact":
        raise InputError(
            "Comparing solves nothing. Run a sweep with reference=exact: the default then uses its proofs."
        )
    folders = [_folder(name, Path(settings.output_dir).expanduser()) for name in names]
    fewest = 1 if selection.only or selection.rename or settings.control or settings.published else 2
    if len({folder.resolve() for folder in folders}) < max(fewest, len(folders)):
        raise InputError("Comparing takes two or more different sweeps. Name them: nwfs-lab compare A B.")
    if folder_of(settings).resolve() in map(Path.resolve, folders):
        raise InputError(f'"{settings.name}" is one of the sweeps to compare. Give the result another name.')
    sweeps = [withdraw_unsound_proofs(load_results(folder.parent, folder.name)) for folder in folders]
    for sweep, folder in zip(sweeps, folders, strict=True):
        # Each goes by its folder, since a kept copy has its sweep's old name inside.
        is_unique = [other.name for other in folders].count(folder.name) == 1
        sweep.name = folder.name if is_unique else str(folder)
    results = merged(sweeps, settings, selection, registry, observer.warn)
    publish(results, claimed_folder(settings, RECORD_FILE, observer), settings, observer, scored)
    return settings, results


def _default_name(names: list[str]) -> str:
    """Return A_vs_B for several sweeps, and A_compared for one."""
    stems = [Path(os.path.abspath(name)).name for name in names]
    name = "_vs_".join(stems)[:150] if len(stems) > 1 else "_".join([*stems, "compared"])
    return name.lstrip(".")


def _folder(name: str, output_dir: Path) -> Path:
    """Return a sweep's folder: that of this name in `output_dir`, or else the name as a path, if a sweep is there."""
    is_path = not (output_dir / name / RECORD_FILE).exists() and Path(name, RECORD_FILE).exists()
    return Path(os.path.abspath(name)) if is_path else output_dir / name
