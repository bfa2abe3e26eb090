"""Workbooks (xlsx, and whatever else calamine reads), and DataFrames."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nwfs_lab.support import InputError, unknown
from nwfs_lab.tables.grid import Grid, Number, Row, option, trimmed

MAX_UNPACKED_BYTES = 1 << 30
MAX_SPANNED_CELLS = 50_000_000
_EXCEL_DAY_0 = datetime.datetime(1899, 12, 31)


def workbook_grid(path: Path, sheet: str | None, max_rows: int, limit: str) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            _check_size(path, max_rows, limit)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if sheet is not None and sheet not in book.sheet_names:
            raise unknown(f"sheet of {path}", sheet, book.sheet_names)
        sheets = (book.get_sheet_by_name(name) for name in ([sheet] if sheet else book.sheet_names))
        chosen = next((found for found in sheets if found.start is not None), None)
    except (CalamineError, zipfile.BadZipFile, EOFError, NotImplementedError) as error:
        raise InputError(f"{path} cannot be opened as a workbook: {error}. Save it again as xlsx or CSV.") from None
    if chosen is None:
        return Grid(str(path), iter(()))
    grid = Grid(str(path), _rows(chosen.to_python(skip_empty_area=False), first=1), unit="row")
    if len(book.sheet_names) > 1:
        grid.source += f', sheet "{chosen.name}"'
        if sheet is None:
            grid.doubts.append(
                f'{path} has the sheets {", ".join(book.sheet_names)}; only "{chosen.name}" was read. '
                f"For another, give {option('sheet', 'NAME')}."
            )
    return grid


def frame_grid(frame: Any) -> Grid:
    """A DataFrame's columns as row 0, then its rows from 1."""
    values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return Grid("The DataFrame", _rows([list(frame.columns), *values], first=0), unit="row")


def _check_size(path: Path, max_rows: int, limit: str) -> None:
    """calamine loads a whole sheet at once, so look at the XML first."""
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{path} unpacks to over 1 GB, the limit. Save the table alone, as CSV.")
        sheets = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
        for name in sheets:
            with archive.open(name) as xml:
                chunk, rows = xml.read(1 << 20), 0
                if span := re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', chunk):
                    columns = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(span[1])))
                    if columns * int(span[2]) > MAX_SPANNED_CELLS:
                        raise InputError(
                            f"{path} has cells as far as {(span[1] + span[2]).decode()}. "
                            "Copy the table to a new workbook."
                        )
                while chunk and len(sheets) == 1:
                    rows += chunk.count(b"</c></row>")
                    if rows > max_rows:
                        raise InputError(f"{path} has over {max_rows:,} rows; {limit}")
                    chunk = xml.read(1 << 20)


def _rows(values: list[list[Any]], first: int) -> Iterator[Row]:
    for line, row in enumerate(values, start=first):
        yield from trimmed(line, [_text(value) for value in row])


def _text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Number(repr(float(value)))
    if isinstance(value, datetime.date):
        moment = value if isinstance(value, datetime.datetime) else datetime.datetime.combine(value, datetime.time())
        if moment.year > 1900:
            # Excel holds a time as a fraction of a day, a hair off the second.
            return (
                f"{moment + datetime.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
                if moment is value
                else value.isoformat()
            )
        value = moment - _EXCEL_DAY_0  # a duration of a day or more, in a cell formatted as a time
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_EXCEL_DAY_0, value.replace(tzinfo=None)) - _EXCEL_DAY_0
    if isinstance(value, datetime.timedelta):
        seconds = round(abs(value.total_seconds()))
        return f"{'-' * (value.total_seconds() < 0)}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(value).strip()
