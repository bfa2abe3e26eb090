"""Read the objective values that a paper reports, from all the sheets of its file.

The package papers/ reads each sheet into readings: one for each cell, with its instance, its method and its statistic
(best, mean, or "best_known" for a value that is no method's). This module chooses among the sheets, and tells their
methods apart.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from nwfs_lab.support import InputError, coded, listed, refusal, unknown
from nwfs_lab.tables.accounts import warn_of_unused
from nwfs_lab.tables.column import LEFT_OVER
from nwfs_lab.tables.grid import Grid
from nwfs_lab.tables.numbers import is_numeric
from nwfs_lab.tables.papers import (
    ROLES,
    VALUE,
    PaperColumn,
    PaperReading,
    PaperSheet,
    PrintedValue,
    answering_to,
    method_of_sheet,
    read_sheet,
    seeking,
    summarised,
)
from nwfs_lab.tables.read import open_grids, watching_grids
from nwfs_lab.tables.roles import give_roles, list_columns, parse_roles, with_role
from nwfs_lab.tables.table import Table

MAX_ROWS = 1_000_000


@contextmanager
def checking_roles(roles: Any) -> Iterator[None]:
    """Wrap the reading of one paper or several, then raise InputError if no table had a column that `roles` names."""
    with watching_grids() as grids:
        yield
    columns = [column for grid in grids for column in grid.columns if isinstance(column, PaperColumn)]
    for name in parse_roles(roles, ROLES):
        if not answering_to(columns, name):
            files = listed(dict.fromkeys(grid.file for grid in grids))
            raise unknown(f"column of {files}", name, filter(None, (column.heading for column in columns)))


def read_values(path: Path, objective: str = "tct", roles: Any = None) -> tuple[list[PrintedValue], list[str]]:
    """Return the file's values of this objective and the makespan, and warnings of what was assumed or left out."""
    with seeking(objective, parse_roles(roles, ROLES)):
        sheets = _read_sheets(path)
    chosen = _sheets_to_use(sheets)
    sentences = []
    for sheet in sheets:
        if any(sheet is other for other in chosen):
            sentences += _warnings_of(sheet.grid)
        elif sheet.readings or sheet.error:
            remedy = "its layout differs. To use it, save it on its own"
            sentences.append(coded("sheets", f"{sheet.grid.source} was left out: {remedy}."))
        sentences += [coded("no-values", f"A table was left out. {reason}") for reason in sheet.passed_over]
    sentences += [coded("sheets", text) for text in _name_methods_by_sheet(chosen) + _tell_namesakes_by_sheet(chosen)]
    values, missing_runs = summarised([reading for sheet in chosen for reading in sheet.readings])
    if not values:
        raise _nothing_found(path, sheets, objective)
    return values, list(dict.fromkeys(sentences + missing_runs))


def _warnings_of(grid: Grid) -> list[str]:
    """Add warnings of a sheet's unused and guessed columns, and return all its warnings.

    A paper's table takes no option but the roles, so the last sentences of a warning are cut off if they name an
    option.
    """
    warn_of_unused(grid)
    if methods := [column for column in with_role(grid.columns, VALUE) if column.reason == LEFT_OVER]:
        grid.warn("left-over", f"taken for methods, as they were left over: {list_columns(methods)}.")
    # The pattern matches from a sentence with a flag, such as " Give --hidden false.", up to the warning's [code].
    return [re.sub(r"(?<=\.) [^.]*--\w.*(?= \[)", "", warning) for warning in grid.warnings]


def _read_sheets(path: Path) -> list[PaperSheet]:
    """Read each sheet of the file. A text that shows no table between commas is tried again with spaces."""
    too_long = f"the limit is {MAX_ROWS:,} rows. Split it."
    sheets = [read_sheet(grid) for grid in open_grids(path, MAX_ROWS, too_long)]
    if sheets[0].grid.separator == "," and not sheets[0].has_a_table:
        # Marks and dashes hide from the general reader that spaces set off the columns.
        spaced = read_sheet(open_grids(path, MAX_ROWS, too_long, separator=" ")[0])
        # The reading that is dropped must not count among the columns that were met.
        if spaced.has_a_table:
            sheets[0].grid.columns.clear()
            return [spaced]
        spaced.grid.columns.clear()
    return sheets


def _sheets_to_use(sheets: list[PaperSheet]) -> list[PaperSheet]:
    """Return the sheets whose values count.

    If some have results under an objective's name ("simple" sheets), only those count, since a sheet of bare columns
    beside them may hold anything. Otherwise all with values count. With no simple sheet at all, the first sheet's error
    that was kept back is raised.
    """
    simple = [sheet for sheet in sheets if sheet.is_simple and sheet.readings]
    if any(reading.statistic != "best_known" for sheet in simple for reading in sheet.readings):
        return simple
    for sheet in sheets:
        if sheet.error and not simple:
            raise sheet.error
    return [sheet for sheet in sheets if sheet.readings]


def _name_methods_by_sheet(sheets: list[PaperSheet]) -> list[str]:
    """Give readings that name no method their sheet's name, in place, and return a warning of what was assumed.

    That is done only if the sheets differ on an instance. Otherwise they may as well be sets of instances, and stay one
    method's.
    """
    if len(sheets) < 2:
        return []
    unnamed: dict[str, list[PaperReading]] = {}
    for sheet in sheets:
        readings = [reading for reading in sheet.readings if not reading.method and reading.statistic != "best_known"]
        if readings:
            unnamed.setdefault(method_of_sheet(sheet.grid.sheet), []).extend(readings)
    if len(unnamed) < 2:
        return []
    file = sheets[0].grid.file
    names = listed(f'"{name}"' for name in unnamed if name)
    if not _sheets_differ(list(unnamed.values())):
        return [f"{file}: the sheets {names} were read as one method's. If they are not, add a column method."]
    for name, readings in unnamed.items():
        for reading in readings:
            reading.method = name
    return [f"{file}: the sheets' names were taken for the methods: {names}."]


def _tell_namesakes_by_sheet(sheets: list[PaperSheet]) -> list[str]:
    """Add the sheet's name, in place, to each method whose values differ between sheets, and return a warning of that.

    Such a method ran under other terms on each sheet, such as another budget.
    """
    if len(sheets) < 2:
        return []
    by_method: dict[tuple[str, str], dict[str, list[PaperReading]]] = defaultdict(lambda: defaultdict(list))
    for sheet in sheets:
        for reading in sheet.readings:
            if reading.method and reading.run is None and reading.statistic != "best_known":
                by_method[reading.method, reading.statistic][sheet.grid.sheet].append(reading)
    split = dict.fromkeys(method for (method, _), found in by_method.items() if _sheets_differ(list(found.values())))
    if not split:
        return []
    for sheet in sheets:
        for reading in sheet.readings:
            if reading.method in split:
                reading.method += f" ({sheet.grid.sheet})"
    return [
        f"{sheets[0].grid.file}: the sheets differ on {listed(split)}, so each sheet's name is part of the method's."
    ]


def _sheets_differ(sheets: list[list[PaperReading]]) -> bool:
    """Tell whether two of these lists of readings have different values for the same instance and objective."""
    earlier: dict[tuple[str, str], set[int | float]] = {}
    for readings in sheets:
        numbers = defaultdict(set)
        for reading in readings:
            numbers[reading.instance, reading.objective].add(reading.number)
        if any(earlier.setdefault(key, found) != found for key, found in numbers.items()):
            return True
    return False


def _nothing_found(path: Path, sheets: list[PaperSheet], objective: str) -> InputError:
    """Return the error that best explains why the file gave no values."""
    for sheet in sheets:
        if sheet.passed_over:
            return sheet.passed_over[0]
    if columns := [column for sheet in sheets for column in sheet.grid.columns]:
        named = "makespan or total_completion_time" if objective == "tct" else objective
        problem = f"no values of a method, nor of {named}, were found under {list_columns(columns)}"
        return refusal("no-role", f'{path}: {problem}. Name their column with --roles "NAME=value".')
    filled = [sheet for sheet in sheets if sheet.head]
    if not filled:
        return refusal("no-data", f"{path} is empty. Give it a column of instances, and one for each method.")
    grid, head = filled[0].grid, filled[0].head
    # The row with the most words stands in for the header.
    header = max(head, key=lambda row: sum(not is_numeric(cell) for cell in row.cells if cell))
    table = Table(grid, header, head[head.index(header) + 1 :])
    remedy = f"Name it, as in {give_roles(grid, {table.columns[0]: 'instance'})}."
    problem = f"no column of instances was found among {list_columns(c for c in table.columns if c.heading)}"
    return grid.error("no-role", header.line, None, f"{problem}. {remedy}")
