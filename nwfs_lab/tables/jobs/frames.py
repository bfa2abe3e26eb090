"""Processing times from a DataFrame, under the same rules as a file's table."""

import warnings
from dataclasses import replace
from typing import Any

from nwfs_lab.support import InputError
from nwfs_lab.tables.jobs.hints import Found, Hints
from nwfs_lab.tables.jobs.job_table import read_job_table
from nwfs_lab.tables.jobs.times import Times
from nwfs_lab.tables.workbook import frame_grid


def read_frame(frame: Any, hints: Hints | None = None) -> Found:
    labelled = frame.index.name is not None or list(frame.index) != list(range(len(frame)))
    if all(isinstance(column, int) for column in frame.columns) and all(dtype.kind in "iuf" for dtype in frame.dtypes):
        # Numbers without headings are an array, and nothing is guessed.
        names = [str(label) for label in frame.index] if labelled else None
        return Found(Times(frame.to_numpy(), 1), "an array", job_names=names)
    grid = frame_grid(frame.reset_index(names=[""] * frame.index.nlevels, allow_duplicates=True) if labelled else frame)
    found = read_job_table(grid, list(grid.rows), replace(hints or Hints(), header=True))
    if max(found.capacities or [1]) > 1:
        raise InputError(
            f"The DataFrame has a row or column of machines per stage, {found.capacities}. Drop it, and give "
            f"Instance(times, capacities={found.capacities})."
        )
    for warning in grid.warnings:
        warnings.warn(warning, stacklevel=3)
    return found
