"""Results go to their folder, their report and MLflow, and take the place of nothing that is worth keeping."""

import shlex
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from nwfs_lab.config import Settings
from nwfs_lab.experiment import Folder, Observer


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
