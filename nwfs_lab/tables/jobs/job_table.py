"""Read a table of jobs, whichever of its three layouts it has."""

import re

from nwfs_lab.tables.grid import Grid, Row
from nwfs_lab.tables.jobs.figures import check_the_rest
from nwfs_lab.tables.jobs.header import split_header
from nwfs_lab.tables.jobs.hints import FoundJobs, Hints
from nwfs_lab.tables.jobs.labels import with_whole_labels
from nwfs_lab.tables.jobs.matrix import read_matrix
from nwfs_lab.tables.jobs.operations import has_operations, read_operations
from nwfs_lab.tables.jobs.table import JobTable

_RULE = re.compile(r":?[-=_]{3,}[-=_+]*:?|:-+:?|-+:")  # a line drawn across a table in plain text


def without_rules(rows: list[Row]) -> list[Row]:
    """Leave out the lines that are drawn across a table."""
    return [
        row
        for row in rows
        if not _RULE.fullmatch(row.cells[-1]) or not all(map(_RULE.fullmatch, filter(None, row.cells)))
    ]


def read_job_table(grid: Grid, rows: list[Row], hints: Hints) -> FoundJobs:
    rows = with_whole_labels(without_rules(rows), grid.separator)
    table = JobTable(grid, *split_header(grid, rows, hints.header), hints)
    table.take_named_roles()
    table.take_margins()
    found = read_operations(table) if has_operations(table) else read_matrix(table)
    check_the_rest(table)
    return found
