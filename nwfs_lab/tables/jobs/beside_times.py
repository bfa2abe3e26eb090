"""The rows and columns that a table has beside its times, once it is known which jobs and machines are left."""

from nwfs_lab.tables.grid import Row
from nwfs_lab.tables.jobs import vocabulary
from nwfs_lab.tables.jobs.capacities import counts_machines, read_capacities
from nwfs_lab.tables.jobs.columns import Columns
from nwfs_lab.tables.jobs.hints import Found
from nwfs_lab.tables.jobs.job_data import JOB_KEYS, Figure, keep_job_data
from nwfs_lab.tables.jobs.table import Aside, Table
from nwfs_lab.tables.jobs.times import Unit
from nwfs_lab.tables.units import unit_named, units_of


def set_aside_job_data(table: Table) -> dict[str, str]:
    """Beside named columns of times, job data is read only on request. Returns why each kind of it was not."""
    named = {column for name in table.hints.columns or () for column in table.named(name)}
    headings = [table.heading(column) for column in range(table.width)] if named else []
    unread = {}
    for column, (heading, by_symbol) in enumerate(zip(headings, vocabulary.figures_by_symbol(headings), strict=True)):
        kind, what = vocabulary.figure_in(heading) or by_symbol, f"{table.grid.source}: {table.title(column)}"
        if kind is None or kind not in JOB_KEYS or column in named:
            continue
        if table.hints.job_data:
            table.aside.append(Aside(column, kind, heading, what, ""))
        else:
            unread[JOB_KEYS[kind]] = f"{what} is left out, since the columns are named. Give job_data=true too."
    return unread


def read_figures(table: Table, columns: Columns, found: Found) -> None:
    grid, figures = table.grid, []
    for aside in table.aside:
        part = aside.part
        spots = (
            [(part, column) for column in columns.times]
            if isinstance(part, Row)
            else [(row, part) for row in table.body]
        )
        cells, of_jobs = [row.cell(column) for row, column in spots], isinstance(part, Row) == columns.are_jobs
        if not of_jobs and found.capacities is None and _counts_machines(aside, cells):
            places = [grid.place(row.line, table.label(column)) for row, column in spots]
            found.capacities = read_capacities(cells, places.__getitem__)
            grid.warnings.append(f"{aside.what} was taken for the machines per stage. {aside.remedy}")
        else:
            unit = _unit(table, columns, aside)
            figures.append(Figure(aside.what, aside.kind, aside.label, cells if of_jobs else None, unit, aside.remedy))
    keep_job_data(grid, found, figures, table.hints)


def _counts_machines(aside: Aside, cells: list[str]) -> bool:
    return aside.kind == vocabulary.CAPACITIES and counts_machines(aside.label, cells)


def _unit(table: Table, columns: Columns, aside: Aside) -> Unit:
    if isinstance(aside.part, Row):
        beside = "" if columns.unit_column is None else aside.part.cell(columns.unit_column)
    else:
        beside = table.units.cell(aside.part) if table.units else ""
    return unit_named(beside) or units_of([aside.label])[0]
