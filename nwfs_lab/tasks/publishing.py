"""Results go to their folder, their report and MLflow, and take the place of nothing that is worth keeping."""

import shlex
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from filelock import FileLock

from nwfs_lab.config import Settings
from nwfs_lab.experiment import Folder, Observer, Results, load_results
from nwfs_lab.report.pages import sweep_report
from nwfs_lab.support import InputError, counted
from nwfs_lab.tables import csv_text
from nwfs_lab.tracking import surviving_mlflow, track


def claimed_folder(settings: Settings, record: str, observer: Observer) -> Folder:
    folder = Folder(folder_of(settings), record, observer.warn)
    folder.claim(report=settings.report)
    return folder


def folder_of(settings: Settings) -> Path:
    return Path(settings.output_dir).expanduser() / str(settings.name)


@contextmanager
def saved(
    folder: Folder,
    files: Mapping[str, str | bytes],
    to_keep: Callable[[], Mapping[str, str] | None],
    observer: Observer,
) -> Iterator[None]:
    """Save the results, then hold the lock for the report and MLflow.

    `to_keep` looks at the folder's earlier results. It gives None if the new ones repeat them, and otherwise the
    argument of `Folder.keep_a_copy`.
    """
    # Two sweeps at once would each miss the other's MLflow runs, and log them twice.
    with FileLock(folder.path.parent / ".publish.lock"):
        if (folder.path / folder.record).exists() and (restored := to_keep()) is not None:
            copy = folder.keep_a_copy(restored)
            observer.notice(
                f'"{folder.path.name}" held other results. They are kept in {copy}; '
                f"to rebuild their report: {shlex.join(['nwfs-lab', 'report', str(copy)])}"
            )
        folder.replace("report", {})  # an earlier one would pass for a report of the new results
        folder.replace("results", files)
        yield


def publish(
    results: Results, folder: Folder, settings: Settings, observer: Observer, scored: Callable[[Results], None]
) -> None:
    """`scored` hears of the results once they are saved, ahead of the report and MLflow."""
    with saved(folder, results.files(), partial(_to_keep, results, folder.path, settings), observer):
        results.add_records(folder.path)
        scored(results)
        tracking = track(results, folder.path.parent, observer.warn) if settings.tracking else None
        report = sweep_report(results) if settings.report else {}
        folder.replace("report", report)
        with surviving_mlflow(observer.warn):
            if tracking and (dropped := tracking(str(report["report.html"]) if report else None)):
                observer.note(
                    f'"{results.name}" had {counted(dropped, "other run")}, now among MLflow\'s deleted runs. '
                    "Their solves stay stored. Set name= to keep sweeps side by side."
                )


def _to_keep(results: Results, folder: Path, settings: Settings) -> dict[str, str] | None:
    try:
        earlier = load_results(folder.parent, folder.name)
    except InputError:  # damaged or newer: its other files may be all that is left of it
        return {}
    if results.repeats(earlier, fresh=settings.fresh):
        return None
    tables = {name: csv_text(table) for name, table in earlier.tables().items()}
    return tables | {"config.yaml": earlier.about["config"]}
