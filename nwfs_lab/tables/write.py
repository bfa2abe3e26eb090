"""Writing files whole or not at all, with users' text kept as text."""

from __future__ import annotations

import contextlib
import io
import os
import re
import tempfile
import uuid
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nwfs_lab.support import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

TABLE_KINDS = ("csv", "xlsx")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?(e[-+]?\d+)?")


def check_writable(folder: Path, option: str) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f'Cannot write to the folder "{folder}": {error.strerror}. Choose another {option}.') from None


def file_kind(path: Path, kinds: tuple[str, ...]) -> str:
    if (kind := path.suffix.lower().removeprefix(".")) not in kinds:
        raise InputError(
            f'"{path}" cannot be written in that format. End its name in {" or ".join(f".{k}" for k in kinds)}.'
        )
    return kind


def write_file(path: Path, content: str | bytes) -> None:
    """Readers, and a crash, see the old file or the new one."""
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
    if file_kind(path, TABLE_KINDS) == "xlsx":
        write_file(path, _xlsx_bytes(frame))
    else:
        write_file(path, csv_for_excel(frame))


def csv_for_excel(frame: DataFrame) -> str:
    text = csv_text(frame)
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel garbles names


def csv_text(frame: DataFrame) -> str:
    """CSV in which text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = frame.copy(deep=False)
    for index, (_, column) in enumerate(frame.items()):
        if column.dtype.kind not in "iufb":
            risky = {value: _as_text(value) for value in column.unique() if _as_text(value) is not value}
            if risky:
                safe.isetitem(index, column.replace(risky))
    return str(safe.to_csv(index=False, header=[_as_text(str(name)) for name in frame.columns], lineterminator="\n"))


def _xlsx_bytes(frame: DataFrame) -> bytes:
    import pandas as pd

    if len(frame) >= 2**20:
        raise InputError(f"{len(frame):,} rows do not fit in a worksheet. Write a .csv file.")
    buffer = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False}
    with pd.ExcelWriter(buffer, engine="xlsxwriter", engine_kwargs={"options": options}) as writer:
        frame.to_excel(writer, index=False, freeze_panes=(1, 0))
        sheet = writer.sheets["Sheet1"]
        # XlsxWriter takes {=...} for an array formula whatever the options say.
        for row, values in enumerate([frame.columns, *frame.itertuples(index=False)]):
            for column, value in enumerate(values):
                if isinstance(value, str) and value.startswith("{="):
                    sheet.write_string(row, column, value)
        sheet.autofit()
    return buffer.getvalue()


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
