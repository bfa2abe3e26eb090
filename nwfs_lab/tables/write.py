"""Write files whole or not at all, and write tables so that no spreadsheet takes a user's text for a formula."""

from __future__ import annotations

import contextlib
import io
import itertools
import os
import re
import tempfile
import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nwfs_lab.support import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

TABLE_KINDS = ("csv", "xlsx")
_DATE_FORMAT = "yyyy-mm-dd hh:mm"
# The start of a text that a spreadsheet would run, such as "=A1" or "@SUM". A number such as -5 is let through.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?(e[-+]?\d+)?")


def check_writable(folder: Path, option: str) -> None:
    """Make the folder, or raise InputError if it takes no files. The message says to choose another `option`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f'Cannot write to the folder "{folder}": {error.strerror}. Choose another {option}.') from None


def file_kind(path: Path, kinds: tuple[str, ...]) -> str:
    """Return the file's suffix in lower case and without the dot, or raise InputError if it is none of `kinds`."""
    if (kind := path.suffix.lower().removeprefix(".")) not in kinds:
        endings = " or ".join(f".{allowed}" for allowed in kinds)
        raise InputError(f'"{path}" cannot be written in that format. End its name in {endings}.')
    return kind


def write_file(path: Path, content: str | bytes) -> None:
    """Write a file in one step, so that readers and a crash see the old one or the new. A failure is an InputError."""
    aside = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        aside.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
        os.replace(aside, path)
    except OSError as error:
        raise InputError(
            f'Cannot write "{path}": {error.strerror}. Free some disk space or choose another place, then try again.'
        ) from None
    finally:
        with contextlib.suppress(OSError):
            aside.unlink()


def write_table(path: Path, frame: DataFrame) -> None:
    """Write a table as a workbook or as CSV, by the path's suffix."""
    if file_kind(path, TABLE_KINDS) == "xlsx":
        write_workbook(path, [("Sheet1", frame)])
    else:
        write_file(path, csv_for_excel(frame))


def csv_for_excel(frame: DataFrame) -> str:
    """Return the table as `csv_text` does, with a byte order mark in front unless it is all ASCII."""
    text = csv_text(frame)
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel garbles names


def csv_text(frame: DataFrame) -> str:
    """Return the table as CSV, in which text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = frame.copy(deep=False)
    for index, (_, column) in enumerate(frame.items()):
        if column.dtype.kind not in "iufb":  # neither numbers nor truth values
            risky = {
                value: _formula_escaped(value) for value in column.unique() if _formula_escaped(value) is not value
            }
            if risky:
                safe.isetitem(index, column.replace(risky))
    return str(
        safe.to_csv(index=False, header=[_formula_escaped(str(name)) for name in frame.columns], lineterminator="\n")
    )


def write_workbook(
    path: Path, sheets: Sequence[tuple[str, DataFrame]], notes: Mapping[str, Mapping[str, str]] | None = None
) -> None:
    """Write a sheet for each name and table. `notes` has, by sheet and heading, the comments on the headings."""
    import pandas as pd

    buffer = io.BytesIO()
    options = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
    with pd.ExcelWriter(buffer, "xlsxwriter", datetime_format=_DATE_FORMAT, engine_kwargs=options) as writer:
        for name, frame in sheets:
            if len(frame) >= 2**20:
                raise InputError(f"{len(frame):,} rows do not fit in a worksheet. Write a .csv file.")
            title = _sheet_title(name, writer.sheets)
            frame.to_excel(writer, sheet_name=title, index=False, freeze_panes=(1, 0))
            _format_sheet(writer.sheets[title], frame, (notes or {}).get(name, {}))
    write_file(path, buffer.getvalue())


def _sheet_title(name: str, taken: Iterable[str]) -> str:
    """Return a name that Excel allows for a sheet, and that no other has."""
    stem = re.sub(r"[][:*?/\\'\x00-\x1f]", "_", name)
    titles = (stem[:31] if number == 1 else f"{stem[:25]} ({number})" for number in itertools.count(1))
    return next(title for title in titles if title.lower() not in ("history", *map(str.lower, taken)))


def _format_sheet(sheet: Any, frame: DataFrame, notes: Mapping[str, str]) -> None:
    """Fit a written sheet's columns, set it up for printing, and add the notes to its headings as comments."""
    # XlsxWriter takes {=...} for an array formula whatever the options say, so such cells are written again as text.
    for row, values in enumerate([frame.columns, *frame.itertuples(index=False)]):
        for column, value in enumerate(values):
            if isinstance(value, str) and value.startswith("{="):
                sheet.write_string(row, column, value)
    sheet.autofit()
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    for column, (heading, cells) in enumerate(frame.items()):
        if cells.dtype.kind == "M":
            sheet.set_column(column, column, len(_DATE_FORMAT) + 2)
        if heading in notes:
            sheet.write_comment(0, column, notes[heading], {"x_scale": 2.5})


def _formula_escaped(value: Any) -> Any:
    """Return text that a spreadsheet would run with an apostrophe in front, and any other value as it is."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
