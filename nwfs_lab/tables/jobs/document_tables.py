"""The one matrix in a JSON or MiniZinc file, as a table."""

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Any

from nwfs_lab.support import InputError
from nwfs_lab.tables.documents import Flat
from nwfs_lab.tables.grid import Grid, Row, option, trimmed
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.document_entries import Entries, is_cell, is_rows, is_vector, last_part, text_of
from nwfs_lab.tables.jobs.document_extras import Rest, suits
from nwfs_lab.tables.jobs.hints import LAYOUTS, Found, Hints
from nwfs_lab.tables.jobs.job_table import read_job_table
from nwfs_lab.tables.jobs.limits import Limits
from nwfs_lab.tables.jobs.times import read_times
from nwfs_lab.tables.numbers import is_numeric
from nwfs_lab.tables.units import units_of


def read_document(grid: Grid, hints: Hints, wanted: str | None, limits: Limits) -> Found:
    """`wanted` names the matrix, where there are several."""
    try:
        entries = Entries(grid)
    except RecursionError:
        raise InputError(f"{grid.file} is nested too deeply to hold a matrix. Give a list with a row a job.") from None
    name, value = entries.take_times(wanted)
    kind, grid.unit, grid.part = grid.unit, "row", f'"{name}"' if name else ""
    value = _folded(value, entries) if isinstance(value, Flat) else value
    if is_rows(value) and all(is_numeric(text_of(row[0])) for row in value[:2] if row):
        found = _matrix(value, entries, name, hints, limits)
    else:
        found = _labelled(value, grid, last_part(name), hints, limits)
    Rest(entries, found, hints).read()
    found.layout = f"{kind}, {found.layout}"
    return found


def _folded(flat: Flat, entries: Entries) -> list[list[str]]:
    rows, columns = map(entries.size_of_set, flat.sets) if len(flat.sets) == 2 else (None, None)
    columns = columns or (len(flat) // rows if rows else 0)
    if columns < 1 or len(flat) != columns * (rows or len(flat) // columns) or not flat:
        raise InputError(
            f"{entries.grid.source}: {len(flat)} numbers do not fill {' by '.join(flat.sets)}. "
            "Write the matrix as [| 7, 3 | 4, 8 |], with a row a job."
        )
    return [flat[start : start + columns] for start in range(0, len(flat), columns)]


def _matrix(rows: list[list[Any]], entries: Entries, name: str, hints: Hints, limits: Limits) -> Found:
    grid, shape = entries.grid, (len(rows), len(rows[0]))
    for line, row in enumerate(rows, start=1):
        if len(row) != shape[1] or not row:
            raise grid.error(line, None, f"the row has {len(row)} numbers, and the first {shape[1]}. Give all as many.")
    (n, jobs), (m, machines) = entries.declared(0), entries.declared(1)
    if hints.columns or "columns" in entries.values:  # as pandas writes a table in parts
        header = machines or [f"M{column + 1}" for column in range(shape[1])]
        table = limits.take_rows(grid, _rows([header, *rows], first=0), hints)
        return read_job_table(grid, table, dataclasses.replace(hints, header=True))
    limits.check_matrix(grid, *shape)
    sizes = {"job_rows": shape, "machine_rows": shape[::-1]}
    fits = [layout for layout, size in sizes.items() if n in (None, size[0]) and m in (None, size[1])]
    if not fits or hints.layout not in (None, *fits):
        declared = [f"{size} {noun}" for size, noun in ((n, "jobs"), (m, "machines")) if size]
        wanted = " and ".join([*declared, *([LAYOUTS[hints.layout]] if hints.layout else [])])
        raise InputError(
            f"{grid.source} has {shape[0]} rows of {shape[1]}, which does not fit {wanted}. "
            "Correct the matrix or the size."
        )
    suited = [layout for layout in fits if suits(entries, *sizes[layout])] or fits
    if not hints.layout and suited[0] != fits[0] and shape[0] > shape[1]:
        grid.warnings.append(
            f"{grid.source}: each row was taken for a machine, to suit the lists beside it. "
            f"If it is a job, give {option('layout', 'job_rows')}."
        )
    layout = hints.layout or suited[0]
    if not hints.layout and len(suited) > 1 and 1 < shape[0] <= shape[1]:
        _warn_of_layout(grid, "has no more rows than columns. Each row")
    cells, unit = [list(map(text_of, row)) for row in rows], entries.unit or units_of([name])[0]
    times = read_times(cells, lambda row, column: grid.place(row + 1, column), ",", hints.decimal, unit)
    times.values = times.values.T if layout == "machine_rows" else times.values
    return Found(times, LAYOUTS[layout], job_names=jobs, machine_names=machines)


def _warn_of_layout(grid: Grid, what: str) -> None:
    remedy = option("layout", "machine_rows")
    grid.warnings.append(f"{grid.source} {what} was taken for a job; if it is a machine, give {remedy}.")


def _rows(rows: Iterable[list[Any]], first: int) -> Iterator[Row]:
    for line, cells in enumerate(rows, start=first):
        yield from trimmed(line, list(map(text_of, cells)))


def _labelled(value: Any, grid: Grid, name: str, hints: Hints, limits: Limits) -> Found:
    """Rows with names, named lists, records, or lists of operations."""
    if headings.heads_machines(name) and not hints.layout:
        hints = dataclasses.replace(hints, layout="machine_rows")
    if is_rows(value):
        return read_job_table(grid, limits.take_rows(grid, _rows(value, first=1), hints), hints)
    if isinstance(value, dict) and all(map(is_vector, value.values())) and not any(map(headings.is_identifier, value)):
        rows = _rows(([key, *row] for key, row in value.items()), first=1)
        found = read_job_table(grid, limits.take_rows(grid, rows, hints), hints)
        open_ = not (hints.layout or grid.warnings or headings.heads_jobs(name) or headings.names_jobs(list(value)))
        if open_ and found.job_names == list(value):
            _warn_of_layout(grid, "has a list under each name. Each")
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
        for position, (key, item) in enumerate(items, start=1):
            for record in _records(key, position, item, prefix, grid):
                fields.update(record)
                yield [record.get(field, "") for field in fields]

    body = limits.take_rows(grid, _rows(cells(), first=1), hints)
    return read_job_table(grid, [*_rows([list(fields)], first=0), *body], dataclasses.replace(hints, header=True))


def _records(name: str | None, number: int, item: Any, prefix: str, grid: Grid) -> Iterator[dict[str, Any]]:
    """One for a job, or one for each of its operations."""
    record: dict[str, Any] = {} if name is None else {"": name}
    operations: list[Any] = []
    for field, value in item.items() if isinstance(item, dict) else [("times", item)]:
        if isinstance(value, list) and value and not any(map(is_cell, value)):
            operations = value
        elif isinstance(value, list):
            stem = prefix if headings.is_time(field) and not vocabulary.figure_in(field) else f"{field} "
            record |= {f"{stem}{position}": cell for position, cell in enumerate(value, start=1)}
        else:
            record |= value if isinstance(value, dict) and not vocabulary.figure_in(field) else {field: value}
    if not operations:
        yield record
    job = next((record.pop(field) for field in list(record) if headings.is_identifier(field)), f"J{number}")
    for step, operation in enumerate(operations, start=1):
        if isinstance(operation, list) and len(operation) != 2:
            raise grid.error(number, None, "this holds a whole matrix. Keep one instance's times to a file.")
        fields = operation if isinstance(operation, dict) else {"machine": operation[0], "time": operation[1]}
        yield {"job": job, "sequence": str(step), **record, **fields}
