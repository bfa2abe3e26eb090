"""Read all the tables of a paper's results in one sheet or text file, into a reading for each cell of values.

A block is one column of instances with the columns that go with it. A table has several if they stand side by side.
"""

from dataclasses import dataclass, field

from nwfs_lab.support import InputError
from nwfs_lab.tables.grid import Grid, Row
from nwfs_lab.tables.papers.block import ValueBlock, blocks_of
from nwfs_lab.tables.papers.body import Body
from nwfs_lab.tables.papers.cells import set_numbers
from nwfs_lab.tables.papers.checks import NoValues
from nwfs_lab.tables.papers.choice import layout_of
from nwfs_lab.tables.papers.pasted import check_widths, rejoined
from nwfs_lab.tables.papers.readings import PaperReading
from nwfs_lab.tables.papers.sections import tables_of


@dataclass
class PaperSheet:
    """The outcome of reading one sheet: its readings, or why it gave none."""

    grid: Grid
    head: list[Row]  # its first rows, to explain why nothing was found
    readings: list[PaperReading] = field(default_factory=list)
    is_simple: bool = False  # it has a column headed by an objective alone
    passed_over: list[InputError] = field(default_factory=list)  # why each table of something else gave no values
    error: InputError | None = None  # kept, because a sheet of notes must not spoil the sheet of results

    @property
    def has_a_table(self) -> bool:
        """Whether a table of results was found in it, even one that could not be used."""
        return bool(self.readings or self.error or self.passed_over)


def read_sheet(grid: Grid) -> PaperSheet:
    """Read every block of every table in the grid.

    An InputError is kept in the result, without any readings. It is raised only if a column headed by an objective
    alone has shown that this is the sheet of results.
    """
    rows = list(grid.rows)
    sheet = PaperSheet(grid, rows[:50])
    try:
        for table in tables_of(rejoined(rows) if grid.separator == " " else rows):
            if grid.separator == " ":
                check_widths(grid, table)
            if table.rows:
                for block in blocks_of(grid, table):
                    _read_block(sheet, block)
        set_numbers(grid, sheet.readings)
    except InputError as error:
        if sheet.is_simple:
            raise
        sheet.error, sheet.readings = error, []
    return sheet


def _read_block(sheet: PaperSheet, block: ValueBlock) -> None:
    """Add a block's readings to the sheet, or else the reason why it holds no objective values."""
    try:
        layout = layout_of(block)
    except NoValues as reason:
        sheet.passed_over.append(reason)
        return
    if layout.values:
        sheet.is_simple |= layout.is_simple
        sheet.readings += Body(block, layout).read()
