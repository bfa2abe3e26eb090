"""Read processing times from a DataFrame, under the same rules as a file's table."""

import warnings
from dataclasses import replace
from typing import Any

from nwfs_lab.support import InputWarning, refusal
from nwfs_lab.tables.accounts import accounting, unused_headings, warnings_as_one
from nwfs_lab.tables.jobs.hints import FoundJobs, Hints
from nwfs_lab.tables.jobs.job_table import read_job_table
from nwfs_lab.tables.jobs.times import Times
from nwfs_lab.tables.workbook import frame_grid


def read_frame(frame: Any, hints: Hints | None = None) -> FoundJobs:
    """Return the jobs, machines and times in a DataFrame, and issue one InputWarning of all that was assumed.

    An index other than 0, 1, 2 and so on counts as a first column. Raise InputError if the frame gives parallel
    machines.
    """
    hints = hints or Hints()
    labelled = frame.index.name is not None or list(frame.index) != list(range(len(frame)))
    is_array = all(isinstance(name, int) for name in frame.columns) and all(kind.kind in "iuf" for kind in frame.dtypes)
    if is_array and not hints.roles:
        # Numbers without headings are an array, and nothing is guessed.
        names = [str(label) for label in frame.index] if labelled else None
        return FoundJobs(Times(frame.to_numpy(), 1), "an array", job_names=names)
    if labelled:
        frame = frame.reset_index(names=[""] * frame.index.nlevels, allow_duplicates=True)
    grid = frame_grid(frame)
    with accounting(grid, hints.roles):
        found = read_job_table(grid, list(grid.rows), replace(hints, header=True))
    found.unused = unused_headings(grid)
    if max(found.capacities or [1]) > 1:
        remedy = f"Drop it, and give Instance(times, capacities={found.capacities})."
        raise refusal("other-shop", f"The DataFrame has a row or column of machines per stage. {remedy}")
    if grid.warnings:
        warnings.warn(warnings_as_one(grid.file, grid.warnings), InputWarning, stacklevel=3)
    return found
