"""Read the jobs and their times from a JSON or MiniZinc file (a "document").

A bare matrix of numbers is read here. Times with names, records and lists of operations are turned into rows, for the
reader of tables. `entries` has the file's values by name, with numbers as text, and `hints` are the user's options.
"""

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Any

from nwfs_lab.support import refusal
from nwfs_lab.tables.documents import Flat
from nwfs_lab.tables.grid import Grid, Row, option, trimmed
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.document_entries import Entries, is_cell, is_rows, is_vector, last_part, text_of
from nwfs_lab.tables.jobs.document_extras import DocumentExtras, suits
from nwfs_lab.tables.jobs.durations import ratio_in
from nwfs_lab.tables.jobs.hints import LAYOUTS, FoundJobs, Hints
from nwfs_lab.tables.jobs.job_table import read_job_table
from nwfs_lab.tables.jobs.limits import Limits
from nwfs_lab.tables.jobs.times import read_times, units_for_all
from nwfs_lab.tables.numbers import is_numeric
from nwfs_lab.tables.units import units_of


def read_document(grid: Grid, hints: Hints, wanted: str | None, limits: Limits) -> FoundJobs:
    """Return the jobs in the grid's document. `wanted` names the matrix of times, where there are several.

    Even after a refusal, the grid's columns begin with one for each key, which says what became of it.
    """
    try:
        entries = Entries(grid, hints.roles)
    except RecursionError:
        raise refusal(
            "bad-file", f"{grid.file} is nested too deeply to hold a matrix. Give a list with a row a job."
        ) from None
    try:
        return _read_entries(entries, hints, wanted, limits)
    finally:
        grid.columns[:0] = entries.account()
        grid.part = ""


def _read_entries(entries: Entries, hints: Hints, wanted: str | None, limits: Limits) -> FoundJobs:
    """Read the times in whichever form they have, and then the entries beside them, such as setups."""
    grid = entries.grid
    name, value = entries.take_times(wanted)
    _check_machines_are_alike(entries, name, value)
    kind = grid.unit  # "JSON" or "MiniZinc data"
    # From here on, a message gives a place as a row of this matrix.
    grid.unit = "row"
    grid.part = f'"{name}"' if name else ""
    value = _folded(value, entries) if isinstance(value, Flat) else value
    if is_rows(value) and all(is_numeric(text_of(row[0])) for row in value[:2] if row):
        found = _read_bare_matrix(value, entries, name, hints, limits)
    else:
        found = _read_labelled(value, grid, last_part(name), hints, limits)
    DocumentExtras(entries, found, hints).read()
    found.layout = f"{kind}, {found.layout}"
    return found


def _check_machines_are_alike(entries: Entries, name: str, times: Any) -> None:
    """Raise InputError if a job has a list of times for each stage, with one for each of its parallel machines."""
    if not isinstance(times, list) or not all(job and is_rows(job) for job in times):
        return
    lengths = [str(len(stage)) for stage in times[0]]
    if any(value == lengths and entries.kind(key) == vocabulary.CAPACITIES for key, value in entries.values.items()):
        problem = "each machine of a stage has a time of its own. Unequal parallel machines cannot be solved here"
        raise refusal("other-shop", f'{entries.grid.file}, "{name}": {problem}. If they are alike, give one a stage.')


def _folded(flat: Flat, entries: Entries) -> list[list[str]]:
    """Cut the items of a MiniZinc array2d into rows, or raise InputError if they do not fill its index sets."""
    rows, columns = map(entries.size_of_set, flat.sets) if len(flat.sets) == 2 else (None, None)
    if not columns:
        columns = len(flat) // rows if rows else 0
    if columns < 1 or len(flat) != columns * (rows or len(flat) // columns) or not flat:
        raise refusal(
            "wrong-size",
            f"{entries.grid.source}: {len(flat)} numbers do not fill {' by '.join(flat.sets)}. "
            "Write the matrix as [| 7, 3 | 4, 8 |], with a row a job.",
        )
    return [flat[start : start + columns] for start in range(0, len(flat), columns)]


def _read_bare_matrix(rows: list[list[Any]], entries: Entries, name: str, hints: Hints, limits: Limits) -> FoundJobs:
    """Read rows of numbers alone, with any names of jobs and machines from other entries."""
    grid = entries.grid
    shape = (len(rows), len(rows[0]))
    for line, row in enumerate(rows, start=1):
        if len(row) != shape[1] or not row:
            raise grid.error(
                "bad-row", line, None, f"the row has {len(row)} numbers, and the first {shape[1]}. Give all as many."
            )
    n, jobs = entries.declared(0)
    m, machines = entries.declared(1)
    if hints.columns or "columns" in entries.values:  # as pandas writes a table in parts
        header = machines or [f"M{column + 1}" for column in range(shape[1])]
        table = limits.take_rows(grid, _rows([header, *rows], first=0), hints)
        found = read_job_table(grid, table, dataclasses.replace(hints, header=True))
        if jobs and len(jobs) == len(found.times.values) and not headings.counts_up(jobs, (0, 1)):
            found.job_names = found.job_names or jobs
        return found
    limits.check_matrix(grid, *shape)
    layout = _choose_layout(entries, hints, shape, n, m)
    is_turned = layout == "machine_rows"
    cells = [list(map(text_of, row)) for row in rows]
    if is_turned:
        cells = list(map(list, zip(*cells, strict=True)))
    if ratio := next(filter(ratio_in, machines or ()), None):
        remedy = "Give each job's own time, or a list of records that have a quantity."
        raise refusal("misfit", f'{grid.source}: "{ratio}" holds no time of a whole job. {remedy}')
    unit = entries.unit or units_of([name])[0]
    units = units_for_all(grid, [own or unit for own in units_of(machines)], machines) if machines else unit

    def place(job: int, machine: int) -> str:
        return grid.place(machine + 1, job) if is_turned else grid.place(job + 1, machine)

    if hints.has_routes:
        cells = [[cell or "0" for cell in row] for row in cells]
    times = read_times(cells, place, ",", hints.decimal, [units] * len(cells) if isinstance(units, list) else units)
    return FoundJobs(times, LAYOUTS[layout], job_names=jobs, machine_names=machines)


def _choose_layout(entries: Entries, hints: Hints, shape: tuple[int, int], n: int | None, m: int | None) -> str:
    """Return "job_rows" or "machine_rows" for a matrix of this shape, with a warning if it is in doubt.

    Raise InputError unless it fits the n jobs and m machines that the file declares, and the user's choice. If both
    fit and the user made none, the lengths of lists such as the due dates decide, and else a row is a job.
    """
    grid = entries.grid
    sizes = {"job_rows": shape, "machine_rows": shape[::-1]}
    fits = [layout for layout, size in sizes.items() if n in (None, size[0]) and m in (None, size[1])]
    if not fits or hints.layout not in (None, *fits):
        wanted = [f"{size} {noun}" for size, noun in ((n, "jobs"), (m, "machines")) if size]
        if hints.layout:
            wanted.append(LAYOUTS[hints.layout])
        raise refusal(
            "wrong-size",
            f"{grid.source} has {shape[0]} rows of {shape[1]}, which does not fit {' and '.join(wanted)}. "
            "Correct the matrix or the size.",
        )
    suited = [layout for layout in fits if suits(entries, *sizes[layout])] or fits
    if hints.layout:
        return hints.layout
    if suited[0] != fits[0] and shape[0] > shape[1]:
        problem = "each row was taken for a machine, to suit the lists beside it"
        grid.warn("orientation", f"{problem}. If it is a job, give {option('layout', 'job_rows')}.")
    if len(suited) > 1 and 1 < shape[0] <= shape[1]:
        _warn_of_layout(grid, "it has no more rows than columns. Each row")
    return suited[0]


def _warn_of_layout(grid: Grid, what: str) -> None:
    """Warn that `what`, such as each row, was taken for a job and may be a machine."""
    remedy = option("layout", "machine_rows")
    grid.warn("orientation", f"{what} was taken for a job; if it is a machine, give {remedy}.")


def _rows(rows: Iterable[list[Any]], first: int) -> Iterator[Row]:
    """Yield the lists that are not empty as rows of text, numbered from `first`."""
    for line, cells in enumerate(rows, start=first):
        yield from trimmed(line, list(map(text_of, cells)))


def _read_labelled(value: Any, grid: Grid, name: str, hints: Hints, limits: Limits) -> FoundJobs:
    """Read times that come with names, by turning them into a table.

    They may be rows with names, a list for each job or for each column, records, or lists of operations.
    """
    if headings.heads_machines(name) and not hints.layout:
        hints = dataclasses.replace(hints, layout="machine_rows")
    if is_rows(value):
        return read_job_table(grid, limits.take_rows(grid, _rows(value, first=1), hints), hints)
    if isinstance(value, dict) and all(map(is_vector, value.values())) and not any(map(headings.is_identifier, value)):
        rows = _rows(([key, *row] for key, row in value.items()), first=1)
        found = read_job_table(grid, limits.take_rows(grid, rows, hints), hints)
        is_guess = not (hints.layout or grid.warnings or headings.heads_jobs(name) or headings.names_jobs(list(value)))
        if is_guess and found.job_names == list(value):
            _warn_of_layout(grid, "it has a list under each name. Each")
        return found
    if isinstance(value, dict) and is_rows(list(value.values())):  # a list for each column
        length = max(map(len, value.values()))
        value = [
            {key: cells[position] for key, cells in value.items() if position < len(cells)}
            for position in range(length)
        ]
    items = value.items() if isinstance(value, dict) else [(None, item) for item in value]
    prefix = "J" if hints.layout == "machine_rows" else "M"
    fields: dict[str, Any] = {}  # its keys are the header, which grows as the records are read

    def cells() -> Iterator[list[Any]]:
        """Yield a row for each record, with a cell for each of the fields met so far."""
        for position, (key, item) in enumerate(items, start=1):
            for record in _records(key, position, item, prefix, grid):
                fields.update(record)
                yield [record.get(field, "") for field in fields]

    body = limits.take_rows(grid, _rows(cells(), first=1), hints)
    return read_job_table(grid, [*_rows([list(fields)], first=0), *body], dataclasses.replace(hints, header=True))


def _records(name: str | None, number: int, item: Any, prefix: str, grid: Grid) -> Iterator[dict[str, Any]]:
    """Yield one flat record for a job's item, or one for each of its operations if it has a list of those.

    `name` is the item's key, if any, and `number` its position from 1. A list of times becomes the fields M1, M2 and so
    on, with `prefix` as the letter. Raise InputError if an operation is a list, but no pair of a machine and a time.
    """
    record: dict[str, Any] = {} if name is None else {"": name}
    operations: list[Any] = []
    listed_under = ""
    contents = item if isinstance(item, dict) else {"times": item}
    for field, value in contents.items():
        if isinstance(value, list) and value and not any(map(is_cell, value)):
            if operations:  # only the last such list is read. An earlier one becomes a field, to be named as unused
                record[listed_under] = text_of(operations)
            operations, listed_under = value, field
        elif isinstance(value, list):
            stem = prefix if headings.heads_times(field) and not vocabulary.figure_in(field) else f"{field} "
            record |= {f"{stem}{position}": cell for position, cell in enumerate(value, start=1)}
        elif isinstance(value, dict) and not vocabulary.figure_in(field):
            record |= value
        else:
            record[field] = value
    if not operations:
        yield record
        return
    identifier = next(filter(headings.is_identifier, record), None)
    job = f"J{number}" if identifier is None else record.pop(identifier)
    for step, operation in enumerate(operations, start=1):
        if isinstance(operation, list) and len(operation) != 2:
            problem = f"this has a list of {len(operation)} numbers, where a pair of a machine and a time was expected"
            raise grid.error("unknown-layout", number, None, f"{problem}. Give one matrix, with a row a job.")
        fields = operation if isinstance(operation, dict) else {"machine": operation[0], "time": operation[1]}
        yield {"job": job, "sequence": str(step), **record, **fields}
