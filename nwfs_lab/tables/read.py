"""Open any table by its content, whatever its name ends in."""

from pathlib import Path

from nwfs_lab.support import InputError
from nwfs_lab.tables.grid import Grid
from nwfs_lab.tables.text import text_grid
from nwfs_lab.tables.workbook import workbook_grid

MAX_BYTES = 256_000_000
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_grid(
    path: Path,
    max_rows: int,
    limit: str,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
) -> Grid:
    """`max_rows` lets a huge workbook be refused before it is loaded, with `limit` as the reason."""
    if not path.is_file():
        raise InputError(f'"{path}" is not a file. Check the path.')
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(f"{path} has {size // 10**6:,} MB; the limit is {MAX_BYTES // 10**6} MB. Split it.")
        with path.open("rb") as file:
            is_workbook = file.read(4) in _WORKBOOK_MARKS
        return workbook_grid(path, sheet, max_rows, limit) if is_workbook else text_grid(path, encoding, separator)
    except OSError as error:
        raise InputError(f'Cannot read "{path}": {error.strerror}. Check its permissions.') from None
