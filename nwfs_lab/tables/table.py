"""Find a table's header, and hold the rows under it as columns, to which a reader can give roles."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from nwfs_lab.tables.column import Column
from nwfs_lab.tables.grid import Grid, Row, key
from nwfs_lab.tables.numbers import is_missing
from nwfs_lab.tables.roles import one_called
from nwfs_lab.tables.units import unit_named, without_unit


def count_named(row: Row, names: Iterable[str]) -> int:
    """Return how many of these names stand among the row's cells, with or without a unit."""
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
    """The rows of a grid (a sheet or a text file) under a header, which some tables lack.

    Its columns are added to the grid's too, from which the user is told what became of each.
    """

    noun = "column"

    def __init__(self, grid: Grid, header: Row | None, rows: list[Row], width: int = 0) -> None:
        self.grid = grid
        self.has_header = header is not None
        self.header = header or Row(0, [])
        self.rows = rows
        self.units = Row(0, [])  # the row of units, once it is taken out of the rows
        self.columns: list[Column] = []
        self.widen(width or len(self.header.cells))

    def widen(self, width: int) -> None:
        """Add columns to the table and its grid until the table has `width` of them."""
        for position in range(len(self.columns), width):
            column = Column(self.header.cell(position), position, partial(self._cells_at, position), self.noun)
            self.columns.append(column)
            self.grid.columns.append(column)

    def _cells_at(self, position: int) -> Iterable[str]:
        """Yield each row's cell in this column, which is empty where the row is too short."""
        return (cells[position] if position < len(cells) else "" for _, cells in self.rows)

    def keep(self, rows: list[Row]) -> None:
        """Replace the table's rows with these, and make the columns read their cells again."""
        if rows != self.rows:
            for column in self.columns:
                column.forget_cells()
        self.rows = rows

    def find(self, name: str) -> Column:
        """Return the only column with this heading or number, or raise InputError."""
        remedy = " For another sheet, give --sheet NAME." if self.grid.part else ""
        return one_called(self.grid, self.columns, name, remedy)

    def take_units(self, position: int, named: Sequence[Column] = ()) -> None:
        """Move the row at this position from `rows` to `units`, if it is a row of units of time.

        It must have no digit, and a unit either in half of its filled cells or in one of the `named` columns.
        """
        row = self.rows[position]
        cells = [cell for cell in row.cells if not is_missing(cell)]
        # A capital, such as D or H, is more likely a name.
        units = {cell for cell in cells if unit_named(cell) and (len(cell) > 1 or not cell.isupper())}
        if not units or any(map(str.isdigit, "".join(cells))):
            return
        is_half_units = 2 * sum(cell in units for cell in cells) >= len(cells)
        if is_half_units or any(row.cell(column.position) in units for column in named):
            # Spaces cannot show the empty cell under the heading of the names.
            lacking = len(self.columns) - len(row.cells) if self.grid.separator == " " else 0
            self.units = Row(row.line, [""] * lacking + row.cells)
            self.keep([other for other in self.rows if other is not row])
