"""Open workbooks (xlsx, and whatever else the library calamine reads) and DataFrames as grids of text cells.

Every value becomes text, so that the readers treat a workbook as they do a CSV file. What calamine misses or misreads
is mended from a sheet's `Marks`, which come from its XML.
"""

import datetime
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from nwfs_lab.support import InputError, listed, refusal
from nwfs_lab.tables.grid import Grid, Number, Row, TimedeltaText, option, trimmed
from nwfs_lab.tables.sheet_xml import Marks, sheet_marks, xlsx_sheet_names

_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, EOFError, LookupError, RuntimeError, ValueError)


def workbook_grids(path: Path, hidden: bool | None, max_rows: int, too_long: str) -> list[Grid]:
    """Return a grid for each worksheet, or one empty grid. A sheet's cells are loaded when its rows are asked for.

    Hidden rows and columns are read if `hidden` is True, left out if it is False, and read with a warning if it is
    None. An .xlsx file whose only sheet has over `max_rows` rows is refused, in a message that ends in `too_long`.
    """
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _opening(path):
        marks = sheet_marks(path, max_rows, too_long) if zipfile.is_zipfile(path) else {}
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
    grids = []
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            grid = Grid(str(path), iter(()), unit="row", sheet=sheet.name)
            grid.part = f'sheet "{sheet.name}"' if len(book.sheet_names) > 1 else ""
            grid.visible = sheet.visible == SheetVisibleEnum.Visible
            grid.rows = _sheet_rows(book, grid, marks.get(sheet.name, Marks()), hidden)
            grids.append(grid)
    return grids or [Grid(str(path), iter(()))]


def sheet_names(path: Path) -> list[str]:
    """Return the names of a workbook's sheets without loading them, or none if it is damaged."""
    from python_calamine import CalamineWorkbook

    with suppress(InputError), _opening(path), path.open("rb") as file:
        if zipfile.is_zipfile(path) and (names := xlsx_sheet_names(path)):
            return names
        return CalamineWorkbook.from_filelike(file).sheet_names
    return []


@contextmanager
def _opening(path: Path | str) -> Iterator[None]:
    """Turn the errors that a damaged workbook causes within the block into an InputError."""
    from python_calamine import CalamineError

    try:
        yield
    except InputError:
        raise
    except (CalamineError, *_DAMAGE) as error:
        raise refusal(
            "bad-file", f"{path} cannot be opened as a workbook: {error}. Save it again as xlsx or CSV."
        ) from None


def _load_values(sheet: Any, grid: Grid) -> list[list[Any]]:
    """Return a sheet's values row by row from A1. Raise InputError if a date or a time is too large to be one."""
    try:
        return sheet.to_python(skip_empty_area=False)
    except BaseException as error:  # a panic in calamine's Rust is no Exception, and its class cannot be imported
        if type(error).__name__ not in ("OverflowError", "PanicException"):
            raise
        raise refusal(
            "bad-cell",
            f"{grid.source}: a cell that is formatted as a date or a time holds a number too large to be one. "
            "Excel shows it as ####. Correct it, or give it the format General.",
        ) from None


def _sheet_rows(book: Any, grid: Grid, marks: Marks, hidden: bool | None) -> Iterator[Row]:
    """Load the grid's sheet, and yield its rows as text."""
    with _opening(grid.file):
        sheet = book.get_sheet_by_name(grid.sheet)
        values = _load_values(sheet, grid) if sheet.start is not None else []
    grid.uncomputed = marks.uncomputed
    _mend_cells(values, sheet, grid, marks)
    _handle_hidden(values, grid, marks, hidden)
    yield from _rows(values, first=1)


def _mend_cells(values: list[list[Any]], sheet: Any, grid: Grid, marks: Marks) -> None:
    """Put errors and negative times back into `values`, and repeat each merged cell down its rows."""
    width = len(values[0]) if values else 0
    for (line, column), text in marks.errors.items():  # calamine gives these as empty
        if 0 < line <= len(values) and column < width:
            values[line - 1][column] = text
    for (line, column), days in marks.negatives.items():  # calamine gives -6:00 as 18:00
        if 0 < line <= len(values) and column < width and isinstance(values[line - 1][column], datetime.time):
            values[line - 1][column] = datetime.timedelta(days=float(days))
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        if column < width:
            for below in range(top + 1, min(bottom + 1, len(values))):
                values[below][column] = values[top][column]
                grid.merged.add((below + 1, column))


def _handle_hidden(values: list[list[Any]], grid: Grid, marks: Marks, hidden: bool | None) -> None:
    """Empty the hidden rows and columns of `values` if `hidden` is False, or warn that they are read if it is None."""
    width = len(values[0]) if values else 0
    rows = sorted(line for line in marks.hidden_rows if 0 < line <= len(values) and set(values[line - 1]) != {""})
    columns = sorted(
        column for column in marks.hidden_columns if column < width and any(row[column] != "" for row in values)
    )
    if hidden is None and (rows or columns):
        parts = []
        for noun, numbers in (("row", rows), ("column", [column + 1 for column in columns])):
            if numbers:
                plural = "s" if len(numbers) > 1 else ""
                parts.append(f"{noun}{plural} {listed(numbers)}")
        said = "is hidden, and was" if len(rows + columns) == 1 else "are hidden, and were"
        remedy = f"To leave out what is hidden, give {option('hidden', 'false')}; to keep it, true."
        grid.warn("hidden", f"{' and '.join(parts)} {said} read like the rest. {remedy}")
    if hidden is False:
        for row in values:
            for column in columns:
                row[column] = ""
        for line in rows:
            values[line - 1] = []
        grid.left_out = set(columns)


def frame_grid(frame: Any) -> Grid:
    """Return a DataFrame as a grid, with its headings as row 0 and its rows from 1."""
    values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    for column, dtype in enumerate(frame.dtypes):
        if dtype.kind in "mMO":  # timedeltas, datetimes or objects
            for row, cell in zip(values, _with_dates_and_spans([row[column] for row in values]), strict=True):
                row[column] = cell
    return Grid("The DataFrame", _rows([list(frame.columns), *values], first=0), unit="row")


def _with_dates_and_spans(cells: list[Any]) -> list[Any]:
    """Return a DataFrame's column with its timedeltas marked as such, and with dates if all its moments are midnights.

    Pandas holds a date as its midnight, and writes such a column to a CSV file as dates too.
    """
    moments = [cell for cell in cells if isinstance(cell, datetime.datetime)]
    if moments and all(moment.time() == datetime.time() and not moment.tzinfo for moment in moments):
        cells = [cell.date() if isinstance(cell, datetime.datetime) else cell for cell in cells]
    return [TimedeltaText(_cell_text(cell)) if isinstance(cell, datetime.timedelta) else cell for cell in cells]


def _rows(values: list[list[Any]], first: int) -> Iterator[Row]:
    """Yield the rows that are not empty, with their values as text. They are numbered from `first`."""
    for line, row in enumerate(values, start=first):
        yield from trimmed(line, [_cell_text(value) for value in row])


def _day_0(moment: datetime.datetime) -> datetime.datetime | None:
    """Return the day from which a duration counts, or None for a true date.

    In a cell formatted as a time, a duration of a day or more arrives as a date in the first year of the workbook's
    date system, which is 1900 or 1904.
    """
    if moment.year == 1904:
        return datetime.datetime(1904, 1, 1)
    if moment.year > 1900:
        return None
    counts_leap_day = moment.year == 1900 and moment.month > 2  # Excel has a 29 February 1900, which never was
    return datetime.datetime(1899, 12, 30 if counts_leap_day else 31)


def _cell_text(value: Any) -> str:
    """Return a cell's value as text: a whole number without decimals, a date in ISO form, and a time as h:mm:ss."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Number(repr(float(value)))
    if isinstance(value, datetime.date):
        moment = value if isinstance(value, datetime.datetime) else datetime.datetime.combine(value, datetime.time())
        if day_0 := _day_0(moment):
            value = moment - day_0
        elif isinstance(value, datetime.datetime):
            # Excel holds a time as a fraction of a day, a hair off the second.
            return f"{moment + datetime.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S%z}"
        else:
            return value.isoformat()
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value.replace(tzinfo=None)) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        seconds = round(abs(value.total_seconds()))
        sign = "-" if value.total_seconds() < 0 else ""
        return f"{sign}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return value if isinstance(value, TimedeltaText) else str(value).strip()
