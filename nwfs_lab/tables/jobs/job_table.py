"""Read a table of jobs, whichever of its three layouts it has: a row a job, a row a machine or a row an operation."""

import re

from nwfs_lab.tables.grid import Grid, Row
from nwfs_lab.tables.jobs.figures import check_the_rest
from nwfs_lab.tables.jobs.header import split_header
from nwfs_lab.tables.jobs.hints import FoundJobs, Hints
from nwfs_lab.tables.jobs.labels import with_whole_labels
from nwfs_lab.tables.jobs.matrix import read_matrix
from nwfs_lab.tables.jobs.operations import has_operations, read_operations
from nwfs_lab.tables.jobs.table import JobTable

_RULE = re.compile(r":?[-=_]{3,}[-=_+]*:?|:-+:?|-+:")  # a line drawn across a table: "-----", "===" or ":--:"


def without_rules(rows: list[Row]) -> list[Row]:
    """Return the rows without the lines that are drawn across a table in plain text."""
    return [
        row
        for row in rows
        if not _RULE.fullmatch(row.cells[-1]) or not all(map(_RULE.fullmatch, filter(None, row.cells)))
    ]


def read_job_table(grid: Grid, rows: list[Row], hints: Hints) -> FoundJobs:
    """Return the jobs, machines, times and job data in these rows, under the user's options `hints`.

    What is assumed goes into the grid's warnings, and what cannot be read raises InputError.
    """
    rows = with_whole_labels(without_rules(rows), grid.separator)
    header, body = split_header(grid, rows, hints.header)
    table = JobTable(grid, header, body, hints)
    table.take_named_roles()
    table.take_margins()
    found = read_operations(table) if has_operations(table) else read_matrix(table)
    check_the_rest(table)
    return found
