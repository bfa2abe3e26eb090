"""Read all the tables of one sheet or text file."""

import re
from dataclasses import dataclass, field

from nwfs_lab.support import InputError
from nwfs_lab.tables.grid import Grid
from nwfs_lab.tables.papers.block import Block, blocks_of
from nwfs_lab.tables.papers.body import Body
from nwfs_lab.tables.papers.cells import set_numbers
from nwfs_lab.tables.papers.checks import NoValues
from nwfs_lab.tables.papers.choice import layout_of
from nwfs_lab.tables.papers.pasted import check_widths, rejoined
from nwfs_lab.tables.papers.readings import Reading
from nwfs_lab.tables.papers.sections import tables_of


@dataclass
class Sheet:
    grid: Grid
    first_cells: list[str] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)
    is_simple: bool = False  # it has a column headed by an objective alone
    passed_over: list[str] = field(default_factory=list)  # why each table of something else gave no values
    error: InputError | None = None  # kept, because a sheet of notes must not spoil the sheet of results


def read_sheet(grid: Grid) -> Sheet:
    rows = list(grid.rows)
    sheet = Sheet(grid, rows[0].cells if rows else [])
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
    # The remedies that name an option do not apply here.
    sheet.sentences += [re.sub(r"(?<=\.) [^.]*--\w.*", "", warning) for warning in grid.warnings]
    return sheet


def _read_block(sheet: Sheet, block: Block) -> None:
    try:
        layout = layout_of(block)
    except NoValues as reason:
        sheet.passed_over.append(str(reason))
        return
    if layout.values:
        sheet.is_simple |= layout.is_simple
        body = Body(block, layout)
        sheet.sentences += layout.sentences + body.read()
        sheet.readings += body.readings
