"""Write results to their folder, their report and MLflow, without overwriting anything that is worth keeping.

A folder's record is the file from which its results can be loaded again.
"""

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
    """Return the folder for the results, or raise InputError if writing there would fail or overwrite others' files."""
    folder = Folder(folder_of(settings), record, observer.warn)
    folder.claim(report=settings.report)
    return folder


def folder_of(settings: Settings) -> Path:
    """Return the path of a sweep's results, which is OUTPUT_DIR/NAME."""
    return Path(settings.output_dir).expanduser() / str(settings.name)


@contextmanager
def saved(
    folder: Folder,
    files: Mapping[str, str | bytes],
    to_keep: Callable[[], Mapping[str, str] | None],
    observer: Observer,
) -> Iterator[None]:
    """Write the files of results, then hold a lock while the block writes the report and logs to MLflow.

    If the folder has earlier results, `to_keep` is asked about them. It returns None if the new ones repeat them.
    Otherwise they are first copied to another folder, and it returns the true text of their files that a user may have
    edited.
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
    """Save a sweep's results, then write its report and log it to MLflow, if the settings ask for those.

    `scored` is called with the results once they are saved, ahead of the report and MLflow.
    """
    with saved(folder, results.files(), partial(_earlier_files_to_keep, results, folder.path, settings), observer):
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


def _earlier_files_to_keep(results: Results, folder: Path, settings: Settings) -> dict[str, str] | None:
    """Return the tables and the config of the folder's earlier sweep, as its record has them, by file name.

    Return None if the new results repeat it, so that no copy is needed, and {} if its record cannot be read.
    """
    try:
        earlier = load_results(folder.parent, folder.name)
    except InputError:  # the record is damaged or newer, and the other files may be all that is left of the sweep
        return {}
    if results.repeats(earlier, fresh=settings.fresh):
        return None
    tables = {name: csv_text(table) for name, table in earlier.tables().items()}
    return tables | {"config.yaml": earlier.about["config"]}
