"""The rows of a log under one header, from one sheet or several."""

import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from nwfs_lab.hospital.records.options import LogOptions
from nwfs_lab.support import InputError, unknown
from nwfs_lab.tables import Grid, Row, chosen_sheets, frame_grid, key, open_grids, unit_named, without_unit

MAX_ROWS = 2_000_000
LIMIT = "that is the limit for a case log. Split it by period."
_TITLE_ROWS = 50
_SHEET = 10**10  # the rows of all sheets are numbered as one: sheet * _SHEET + line


class LogTable:
    """Every row has at least a cell for each heading."""

    def __init__(self, log: Any, options: LogOptions) -> None:
        self.wanted = options.columns
        self.grids = self._open(log, options)
        self.header, self.rows = self._read(self.grids[0])
        self.source = self.grids[0].source if len(self.grids) == 1 else self.grids[0].file
        self.units = self._take_units(self.header, self.rows, self.grids[0])
        self.merged = set(self.grids[0].merged)
        for number, grid in enumerate(self.grids[1:], start=1):
            self.rows += self._aligned(grid, number)
        if len(self.rows) > MAX_ROWS:
            raise InputError(f"{self.source} has over {MAX_ROWS:,} rows; {LIMIT}")
        if not self.rows:
            raise InputError(f"{self.source} holds no cases. It needs a row of headings, then a row a case.")
        for row in self.rows:
            if (lacking := len(self.header.cells) - len(row.cells)) > 0:
                row.cells.extend([""] * lacking)
        self.warnings = [warning for grid in self.grids for warning in grid.warnings]

    def _open(self, log: Any, options: LogOptions) -> list[Grid]:
        if hasattr(log, "columns"):
            # An index with a name is a column, as after set_index("Room").
            levels = [name for name in log.index.names if name is not None and name not in log.columns]
            return [frame_grid(log.reset_index(level=levels) if levels else log)]
        if not isinstance(log, str | os.PathLike):
            raise InputError("The log must be a file's path or a DataFrame.")
        file = {"encoding": options.encoding, "separator": options.separator, "hidden": options.hidden}
        grids = open_grids(Path(log).expanduser(), MAX_ROWS, LIMIT, **file)  # type: ignore[arg-type]
        if grids[0].document is not None:
            raise InputError(f"{log} is {grids[0].unit}. Save the log as CSV or xlsx, with a row a case.")
        return chosen_sheets(grids, options.sheet, lambda _, head: max(map(self._matches, head[:-1]), default=0))

    def _matches(self, row: Row) -> int:
        have = {key(text) for cell in row.cells for text in (cell, without_unit(cell)[0])}
        return len(have & set(map(key, self.wanted)))

    def _read(self, grid: Grid) -> tuple[Row, list[Row]]:
        rows = list(islice(grid.rows, MAX_ROWS + _TITLE_ROWS + 1))
        header = max(rows[:_TITLE_ROWS], key=lambda row: (self._matches(row), len(row.cells) > 1), default=None)
        if header is None:
            raise InputError(f"{grid.source} holds no cases. It needs a row of headings, then a row a case.")
        return header, rows[rows.index(header) + 1 :]

    def _take_units(self, header: Row, rows: list[Row], grid: Grid) -> Row:
        """The row of units under the header, which is taken out of the rows; or an empty one."""
        cells = [rows[0].cell(self._find(name, header, grid)) for name in self.wanted] if rows else []
        if any(map(unit_named, cells)) and not any(character.isdigit() for cell in cells for character in cell):
            return rows.pop(0)
        return Row(header.line, [])

    def _aligned(self, grid: Grid, number: int) -> Iterator[Row]:
        """A later sheet's rows, with their cells where the first sheet has them."""
        header, rows = self._read(grid)
        units = self._take_units(header, rows, grid)
        columns = {key(heading): column for column, heading in enumerate(header.cells)}
        sources = [columns.get(key(heading), _SHEET) for heading in self.header.cells]
        for name in self.wanted:
            column, first = self._find(name, header, grid), self.column(name)
            if key(header.cell(column)) != key(self.header.cell(first)) or units.cell(column) != self.units.cell(first):
                raise grid.error(
                    header.line, column, f'"{name}" has another unit than on the first sheet. Use one unit.'
                )
        self.merged |= {
            (number * _SHEET + line, sources.index(column)) for line, column in grid.merged if column in sources
        }
        for row in rows:
            surplus = row.cells[len(header.cells) :]
            yield Row(number * _SHEET + row.line, [*map(row.cell, sources), *surplus])

    def column(self, name: str) -> int:
        return self._find(name, self.header, self.grids[0])

    @staticmethod
    def _find(name: str, header: Row, grid: Grid) -> int:
        found = [column for column, heading in enumerate(header.cells) if key(heading) == key(name)] or [
            column for column, heading in enumerate(header.cells) if key(without_unit(heading)[0]) == key(name)
        ]
        if not found:
            elsewhere = " For another sheet, give --sheet NAME." * bool(grid.part)
            raise unknown(f"column of {grid.source}", name, filter(None, header.cells), elsewhere)
        if len(found) > 1:
            raise grid.error(header.line, found[1], f'two columns are called "{name}". Rename one.')
        return found[0]

    def distinct(self, columns: list[int]) -> list[str]:
        cells = [row.cells[column] for column in columns for row in self.rows]
        return list(filter(None, dict.fromkeys(cells)))

    def sheet(self, line: int) -> int:
        return line // _SHEET

    def line(self, line: int) -> int:
        return line % _SHEET

    def name(self, line: int) -> str:
        """As in "line 7", or 'row 7 of "Feb"'."""
        grid = self.grids[line // _SHEET]
        return f"{grid.unit} {line % _SHEET}" + (f' of "{grid.sheet}"' if len(self.grids) > 1 else "")

    def place(self, text: str, columns: list[int]) -> str:
        """Where a text first stands."""
        line, column = next((row.line, column) for row in self.rows for column in columns if row.cell(column) == text)
        return self.place_of(line, column)

    def place_of(self, line: int, column: int | None) -> str:
        heading = None if column is None else self.header.cell(column)
        return self.grids[line // _SHEET].place(line % _SHEET, heading)

    def error(self, row: Row, column: int, problem: str) -> InputError:
        """`problem` goes on from the cell's text, and ends with the remedy."""
        value = f'"{row.cell(column)[:40]}"' if row.cell(column) else "an empty cell"
        return InputError(f"{self.place_of(row.line, column)}: {value} {problem}")
