"""Read all the tables of one sheet or text file."""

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
    grid: Grid
    head: list[Row]
    readings: list[PaperReading] = field(default_factory=list)
    is_simple: bool = False  # it has a column headed by an objective alone
    passed_over: list[InputError] = field(default_factory=list)  # why each table of something else gave no values
    error: InputError | None = None  # kept, because a sheet of notes must not spoil the sheet of results

    @property
    def has_a_table(self) -> bool:
        return bool(self.readings or self.error or self.passed_over)


def read_sheet(grid: Grid) -> PaperSheet:
    rows = list(grid.rows)
    sheet = PaperSheet(grid, rows[:50])
    try:
        for table in tables_of(rejoined(rows) if grid.separator == " " else rows):
            if grid.separator == " ":
                check_widths(grid, table)
            for block in blocks_of(grid, table) if table.rows else ():
                _read_block(sheet, block)
        set_numbers(grid, sheet.readings)
    except InputError as error:
        if sheet.is_simple:
            raise
        sheet.error, sheet.readings = error, []
    return sheet


def _read_block(sheet: PaperSheet, block: ValueBlock) -> None:
    try:
        layout = layout_of(block)
    except NoValues as reason:
        sheet.passed_over.append(reason)
        return
    if layout.values:
        sheet.is_simple |= layout.is_simple
        sheet.readings += Body(block, layout).read()
