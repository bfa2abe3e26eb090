"""Open a hospital's file or DataFrame as one table: its rows under one header, from one sheet or several.

A grid is the raw cells of one sheet or text file. A column's role is what it is used for, such as "room". A row's
`line` is one number that holds both its sheet and its line within that sheet.
"""

import os
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from nwfs_lab.hospital.records.options import ColumnOptions
from nwfs_lab.support import InputError, coded, refusal
from nwfs_lab.tables import (
    NAMED,
    Column,
    Grid,
    Row,
    Table,
    called,
    chosen_sheets,
    count_named,
    find_header,
    frame_grid,
    key,
    open_grids,
)

MAX_ROWS = 2_000_000
LIMIT = "that is the limit for a case log. Split it by period."
_TITLE_ROWS = 50  # the header is looked for in so many rows
_SHEET = 10**10  # the rows of all sheets are numbered as one: sheet * _SHEET + line


class LogTable(Table):
    """The table of a log, a list or a sessions file. Every row has at least a cell for each heading.

    `named` has the columns that must be there, with their roles. If the table `may_lack` them, they only help to find
    the sheet and the header.
    """

    def __init__(self, log: Any, named: list[tuple[str, str]], options: ColumnOptions, may_lack: bool = False) -> None:
        self._names = [name for name, _ in named]
        self.grids = self._open(log, options)
        grid = self.grids[0]
        self.warnings = grid.warnings
        self.source = grid.source if len(self.grids) == 1 else grid.file
        super().__init__(grid, *self._split(grid))
        if may_lack:
            self._names = list(filter(self.has, self._names))
        for name, role in reversed(named):  # a column that is named twice ends with its first role
            if found := called(self.columns, name):
                found[0].take(role, NAMED)
        self._take_units_of(self)
        self.merged = set(grid.merged)  # (line, column) of the cells that are merged with the one above
        for number, other in enumerate(self.grids[1:], start=1):
            self.rows += self._aligned(Table(other, *self._split(other)), number)
            self.warnings += other.warnings
        if len(self.rows) > MAX_ROWS:
            raise refusal("too-large", f"{self.source} has over {MAX_ROWS:,} rows; {LIMIT}")
        if not self.rows:
            raise no_cases(self.source)
        for row in self.rows:
            if (lacking := len(self.header.cells) - len(row.cells)) > 0:
                row.cells.extend([""] * lacking)

    def _open(self, log: Any, options: ColumnOptions) -> list[Grid]:
        """Return the grids to read: that of a DataFrame or a text file, or the chosen sheets of a workbook.

        Unless --sheet names them, the sheet is chosen by how many of the named columns it has.
        """
        if hasattr(log, "columns"):
            # An index with a name is a column, as after set_index("Room").
            levels = [name for name in log.index.names if name is not None and name not in log.columns]
            return [frame_grid(log.reset_index(level=levels) if levels else log)]
        if not isinstance(log, str | os.PathLike):
            raise refusal("bad-option", "The log must be a file's path or a DataFrame.")
        file = {"encoding": options.encoding, "separator": options.separator, "hidden": options.hidden}
        grids = open_grids(Path(log).expanduser(), MAX_ROWS, LIMIT, **file)  # type: ignore[arg-type]
        if grids[0].document is not None:
            raise refusal("bad-file", f"{log} is {grids[0].unit}. Save the log as CSV or xlsx, with a row a case.")

        def fit(grid: Grid, head: list[Row]) -> int:
            """Return the most named columns that one of a sheet's first rows has, if another row follows it."""
            return max((count_named(row, self._names) for row in head[:-1]), default=0)

        return chosen_sheets(grids, options.sheet, fit)

    def _split(self, grid: Grid) -> tuple[Row, list[Row]]:
        """Return the header and the rows below. Where no name tells, the header is the row with the most words."""

        def evidence(row: Row) -> int:
            """Score a row as the header. One named column outweighs any words, and a lone cell may be a title."""
            if named := count_named(row, self._names):
                return 1000 * named + (1 if len(row.cells) > 1 else 0)
            return 1 + sum(cell[:1].isalpha() for cell in row.cells)

        rows = list(islice(grid.rows, MAX_ROWS + _TITLE_ROWS + 1))
        header = find_header(rows[:_TITLE_ROWS], evidence, is_data=lambda row: len(row.cells) > 1)
        if header is None:
            raise no_cases(grid.source)
        return rows[header], rows[header + 1 :]

    def _take_units_of(self, table: Table) -> None:
        """Take a sheet's first row out of its rows if it holds units, such as "min", and no case."""
        if table.rows:
            table.take_units(0, list(map(table.find, self._names)))

    def _aligned(self, sheet: Table, number: int) -> Iterator[Row]:
        """Yield the rows of a later sheet, the `number`-th from 0, with their cells where the first sheet has them.

        Its merged cells and further columns are recorded too. Raise InputError if a named column has another unit.
        """
        self._take_units_of(sheet)
        positions = {key(column.heading): column.position for column in sheet.columns}
        # Where this sheet has each of the first sheet's columns. One that it lacks is far out of range, and so empty.
        sources = [positions.get(key(heading), _SHEET) for heading in self.header.cells]
        for name in self._names:
            own, first = sheet.find(name), self.find(name)
            has_its_unit = sheet.units.cell(own.position) == self.units.cell(first.position)
            if key(own.heading) != key(first.heading) or not has_its_unit:
                problem = f'"{name}" has another unit than on the first sheet. Use one unit.'
                raise sheet.grid.error("units", sheet.header.line, own.position, problem)
        self.grid.columns += [column for column in sheet.columns if column.position not in sources]
        merged = sheet.grid.merged
        self.merged |= {(number * _SHEET + line, sources.index(column)) for line, column in merged if column in sources}
        for row in sheet.rows:
            yield Row(number * _SHEET + row.line, [*map(row.cell, sources), *row.cells[len(sheet.columns) :]])

    def column(self, name: str) -> int:
        """Return the position of the column of this name, or raise InputError unless there is exactly one."""
        return self.find(name).position

    def has(self, name: str | None) -> bool:
        """Return whether exactly one column has this name."""
        return name is not None and len(called(self.columns, name)) == 1

    def free(self) -> list[Column]:
        """Return the columns that no role has taken so far."""
        return [column for column in self.columns if not column.reason]

    def headed(self, test: Callable[[str], bool]) -> str | None:
        """Return the first heading of a free column that passes the test."""
        return next((column.heading for column in self.free() if test(column.heading)), None)

    def warn(self, code: str, text: str) -> None:
        """Add a warning, with the code by which it can be looked up."""
        self.warnings.append(coded(code, text))

    def distinct(self, columns: list[int]) -> list[str]:
        """Return the distinct texts in these columns, in the order in which they first stand, without the empty one."""
        cells = [row.cells[column] for column in columns for row in self.rows]
        return list(filter(None, dict.fromkeys(cells)))

    def sheet(self, line: int) -> int:
        """Return the index in `grids` of the sheet that a row's `line` is on."""
        return line // _SHEET

    def line(self, line: int) -> int:
        """Return the number that a row's `line` has within its own sheet."""
        return line % _SHEET

    def name(self, line: int) -> str:
        """Return how a message names a row, as in "line 7", or 'row 7 of "Feb"'."""
        grid = self.grids[line // _SHEET]
        return f"{grid.unit} {line % _SHEET}" + (f' of "{grid.sheet}"' if len(self.grids) > 1 else "")

    def place(self, text: str, columns: list[int]) -> str:
        """Return, in words for a message, where a text first stands in these columns."""
        line, column = next((row.line, column) for row in self.rows for column in columns if row.cell(column) == text)
        return self.place_of(line, column)

    def place_of(self, line: int, column: int | None) -> str:
        """Return how a message names a cell, by its file, row and heading. With no column it names the row."""
        heading = None if column is None else self.header.cell(column)
        return self.grids[line // _SHEET].place(line % _SHEET, heading)

    def error(self, row: Row, column: int, problem: str, code: str = "bad-cell") -> InputError:
        """Return an InputError that names and quotes a cell. `problem` goes on from there, and ends with a remedy."""
        value = f'"{row.cell(column)[:40]}"' if row.cell(column) else "an empty cell"
        return refusal(code, f"{self.place_of(row.line, column)}: {value} {problem}")


def no_cases(source: str) -> InputError:
    """Return the InputError for a file that has no rows of cases."""
    return refusal("no-data", f"{source} holds no cases. It needs a row of headings, then a row a case.")
