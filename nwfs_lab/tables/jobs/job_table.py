"""Find the processing times in a table: past its title, and apart from its header, names, numbers and totals."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.support import InputError, listed
from nwfs_lab.tables.grid import Grid, Row, key, option
from nwfs_lab.tables.jobs import headings, margins, outliers
from nwfs_lab.tables.jobs.beside_times import read_figures, set_aside_job_data
from nwfs_lab.tables.jobs.columns import Columns
from nwfs_lab.tables.jobs.header import split_header
from nwfs_lab.tables.jobs.hints import LAYOUTS, Found, Hints
from nwfs_lab.tables.jobs.labels import with_whole_labels
from nwfs_lab.tables.jobs.operations import read_operations
from nwfs_lab.tables.jobs.orientation import rows_are_machines
from nwfs_lab.tables.jobs.table import Table
from nwfs_lab.tables.jobs.times import Times, read_times

_RULE = re.compile(r":?[-=_]{3,}[-=_+]*:?|:-+:?|-+:")  # a line drawn across a table in plain text


def without_rules(rows: list[Row]) -> list[Row]:
    """Leave out the lines that are drawn across a table."""
    return [
        row
        for row in rows
        if not _RULE.fullmatch(row.cells[-1]) or not all(map(_RULE.fullmatch, filter(None, row.cells)))
    ]


def read_job_table(grid: Grid, rows: list[Row], hints: Hints) -> Found:
    rows = with_whole_labels(without_rules(rows), grid.separator)
    table = Table(grid, *split_header(grid, rows, hints.header), hints)
    margins.set_aside_units(table)
    had_totals = margins.set_aside_totals(table)
    unread = set_aside_job_data(table)
    if found := read_operations(table):
        found.left_out |= unread
        return found
    margins.check_one_table(table)
    columns = _chosen_columns(table)
    times = _times(table, columns)
    _set_aside_sums(table, columns, times, had_totals)
    if not hints.columns:
        outliers.question(table, columns, times)
        _question_clock_times(table, columns)

    names = [] if columns.names is None else [f"names from {table.title(columns.names)}"]
    layout = LAYOUTS["machine_rows" if columns.are_jobs else "job_rows"]
    described = ", ".join(filter(None, [f"a table with {layout}", *names, *table.notes, times.note]))
    times.values = times.values.T if columns.are_jobs else times.values
    found = Found(times, described, "", _filled(columns.job_labels, "J"), _filled(columns.machine_labels, "M"))
    read_figures(table, columns, found)
    found.left_out |= unread
    return found


def _question_clock_times(table: Table, columns: Columns) -> None:
    """Where the user has given a start, h:mm beside plain numbers is more likely a moment than a duration."""
    if not table.hints.start or columns.are_jobs:
        return
    clocks = [column for column in columns.times if all(":" in cell for cell in table.cells(column))]
    if 0 < len(clocks) < len(columns.times):
        table.grid.warnings += [
            f"{table.grid.source}: {table.title(column)} was read as a machine's times in h:mm. If these are clock "
            'times, head it "Release" or "Due".'
            for column in clocks
        ]


def _chosen_columns(table: Table) -> Columns:
    """With the table's orientation, and without the rows and columns whose labels say that they hold no times."""
    columns, named = Columns(table), table.hints.columns
    names_rows = named is not None and _take_rows(table, named)
    if named and not names_rows:
        columns.take(named)
    else:
        columns.choose()
    columns.are_jobs = names_rows or _are_jobs(table, columns)
    if not named or names_rows:
        columns.set_aside_figures()
    if columns.names is not None and not (named and columns.are_jobs):
        margins.set_aside_figures(table, columns.names, columns.are_jobs)
    return columns


def _take_rows(table: Table, names: list[str]) -> bool:
    """Where the machines are rows, --columns may name those."""
    rows = {key(next(filter(None, row.cells))): row for row in table.body}
    if any(map(table.named, names)) or not all(key(name) in rows for name in names):
        return False
    table.body = [rows[key(name)] for name in dict.fromkeys(names)]
    return True


def _are_jobs(table: Table, columns: Columns) -> bool:
    if table.hints.layout:
        return table.hints.layout == "machine_rows"
    source, rows, count = table.grid.source, columns.row_labels, len(table.body)
    if not (table.header or rows) and 1 < count <= len(columns.times):
        table.grid.warnings.append(
            f"{source} has no labels, and no more rows than columns. Each row was taken for a job; "
            f"if it is a machine, give {option('layout', 'machine_rows')}."
        )
    corner = "" if columns.names is None else table.heading(columns.names)
    answer, sure = rows_are_machines(corner, rows, columns.labels, count < len(columns.times))
    if not sure:
        table.grid.warnings.append(
            f"{source}: each of the rows {listed(rows, 3)} was taken for a {'machine' if answer else 'job'}. "
            f"If that is wrong, give {option('layout', 'job_rows' if answer else 'machine_rows')}."
        )
    return answer


def _times(table: Table, columns: Columns) -> Times:
    body, chosen = table.body, columns.times

    def place(row: int, column: int) -> str:
        return table.grid.place(body[row].line, table.label(chosen[column]))

    width = max(chosen) + 1
    cells = [list(map(row.cells.__getitem__ if len(row.cells) >= width else row.cell, chosen)) for row in body]
    return read_times(cells, place, table.grid.separator, table.hints.decimal, columns.units())


def _set_aside_sums(table: Table, columns: Columns, times: Times, had_totals: bool) -> None:
    grid, last = table.grid, columns.times[-1]
    place = grid.place(table.body[-1].line)
    if table.hints.totals is None and not had_totals and _is_sum(grid, times.values, place, option("totals", "false")):
        table.notes.append(f"totals in {grid.unit} {table.body.pop().line} left out")
        times.values = times.values[:-1]
    place = f"{grid.source}, {table.title(last)}"
    named = table.hints.columns or headings.names_machines([table.heading(last)])
    if not named and len(times.values) > 2 and _is_sum(grid, times.values.T, place, option("columns", "A,B,C")):
        table.notes.append(f"totals in {table.title(columns.times.pop())} left out")
        times.values = times.values[:, :-1]


def _is_sum(grid: Grid, values: NDArray[Any], place: str, remedy: str) -> bool:
    """Whether the last row is the sum of the others, beyond what chance gives."""
    others, last = values[:-1], values[-1]
    if (
        min(others.shape) < 2
        or not np.allclose(others.sum(axis=0), last, rtol=1e-12, atol=0)
        or (last <= others.max(axis=0)).any()
    ):
        return False
    if others.size < 6:
        raise InputError(
            f"{place}: this is the sum of the others. If it holds totals, remove it; if not, give {remedy}."
        )
    grid.warnings.append(f"{place} is the sum of the others, and was left out as totals. To keep it, give {remedy}.")
    return True


def _filled(names: list[str], prefix: str) -> list[str] | None:
    return [name or f"{prefix}{index}" for index, name in enumerate(names, start=1)] or None
