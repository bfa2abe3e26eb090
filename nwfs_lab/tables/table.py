"""The finder of a table's header, and the table that stands under one."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from nwfs_lab.tables.column import Column
from nwfs_lab.tables.grid import Grid, Row, key
from nwfs_lab.tables.numbers import is_missing
from nwfs_lab.tables.roles import one_called
from nwfs_lab.tables.units import unit_named, without_unit


def count_named(row: Row, names: Iterable[str]) -> int:
    """Return how many of these columns' names the row has among its cells."""
    cells = {key(text) for cell in row.cells for text in (cell, without_unit(cell)[0])}
    return len(cells.intersection(map(key, names)))


def find_header(rows: Sequence[Row], evidence: Callable[[Row], int], is_data: Callable[[Row], bool]) -> int | None:
    """Return the position of the row with the most evidence of being the header, or None if no row has any.

    Of two equal rows the upper is a title if it stands apart from the lower. But if they touch, the lower goes on with
    the header, and if data stands between them, the lower repeats it.
    """
    weights = list(map(evidence, rows))
    if not any(weights):
        return None
    most = max(weights)
    header = weights.index(most)
    for position in range(header + 1, len(rows)):
        row = rows[position]
        if weights[position] == most and (row.line > rows[header].line + 1 or len(row.cells) == 1):
            header = position
        elif weights[position] == most or is_data(row):
            break
    return header


class Table:
    """Rows under a header, which some tables lack. Its columns enter the grid's account."""

    noun = "column"

    def __init__(self, grid: Grid, header: Row | None, rows: list[Row], width: int = 0) -> None:
        self.grid, self.has_header, self.header, self.rows = grid, header is not None, header or Row(0, []), rows
        self.units = Row(0, [])  # a row of them, once it is taken out of the rows
        self.columns: list[Column] = []
        self.widen(width or len(self.header.cells))

    def widen(self, width: int) -> None:
        for position in range(len(self.columns), width):
            column = Column(self.header.cell(position), position, partial(self._cells_at, position), self.noun)
            self.columns.append(column)
            self.grid.columns.append(column)

    def _cells_at(self, position: int) -> Iterable[str]:
        return (cells[position] if position < len(cells) else "" for _, cells in self.rows)

    def keep(self, rows: list[Row]) -> None:
        """Go on with these rows alone."""
        if rows != self.rows:
            for column in self.columns:
                column.forget_cells()
        self.rows = rows

    def find(self, name: str) -> Column:
        return one_called(
            self.grid, self.columns, name, " For another sheet, give --sheet NAME." * bool(self.grid.part)
        )

    def take_units(self, position: int, named: Sequence[Column] = ()) -> None:
        """Take the row at this position for units if it has no digit, and units in half its cells or a named column."""
        row = self.rows[position]
        cells = [cell for cell in row.cells if not is_missing(cell)]
        # A capital, such as D or H, is more likely a name.
        units = {cell for cell in cells if unit_named(cell) and (len(cell) > 1 or not cell.isupper())}
        if not units or any(map(str.isdigit, "".join(cells))):
            return
        if 2 * sum(cell in units for cell in cells) >= len(cells) or any(row.cell(c.position) in units for c in named):
            lacking = len(self.columns) - len(row.cells) if self.grid.separator == " " else 0
            self.units = Row(row.line, [""] * lacking + row.cells)
            self.keep([other for other in self.rows if other is not row])
