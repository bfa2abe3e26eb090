"""Open any table by its content, whatever its name ends in, as grids: rows of text cells, one grid for each sheet."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from nwfs_lab.support import refusal
from nwfs_lab.tables.grid import Grid
from nwfs_lab.tables.text import text_grid
from nwfs_lab.tables.workbook import workbook_grids

MAX_BYTES = 256_000_000
_opened: ContextVar[list[Grid]] = ContextVar("opened")  # the list of the innermost `watching_grids`
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # the first bytes of xlsx or ods, and of xls
_ARCHIVE = re.compile(r"(?i)\.(zip|tar|t?gz|t?xz|bz2|zst|7z|rar)$")
_ARCHIVE_MARKS = (b"PK\x03\x04", b"\x1f\x8b", b"\xfd7zXZ", b"BZh", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!")


@contextmanager
def watching_grids() -> Iterator[list[Grid]]:
    """Collect the grids that are opened meanwhile, whose columns show what a reader understood even if it refuses."""
    grids: list[Grid] = []
    token = _opened.set(grids)
    try:
        yield grids
    finally:
        _opened.reset(token)
        _opened.get([]).extend(grids)


def is_workbook(path: Path) -> bool:
    """Tell whether the file's first bytes are those of a workbook."""
    with path.open("rb") as file:
        return file.read(4) in _WORKBOOK_MARKS


def _is_archive(path: Path) -> bool:
    """Tell whether the file's first bytes are those of a compressed file or a tar file."""
    with path.open("rb") as file:
        head = file.read(262)
    return head.startswith(_ARCHIVE_MARKS) or head[257:] == b"ustar"


def open_grids(
    path: Path,
    max_rows: int,
    too_long: str,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    hidden: bool | None = None,
) -> list[Grid]:
    """Return a grid for each sheet of a workbook, or one for a text file. Raise InputError if it cannot be opened.

    A workbook with over `max_rows` is refused before it is loaded, in a message that ends in `too_long`. `hidden` says
    whether hidden rows and columns are read; with None they are, with a warning.
    """
    if not path.is_file():
        raise refusal("bad-file", f'"{path}" is not a file. Check the path.')
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise refusal(
                "too-large", f"{path} has {size // 10**6:,} MB; the limit is {MAX_BYTES // 10**6} MB. Split it."
            )
        if _ARCHIVE.search(path.name) and _is_archive(path):
            raise refusal("bad-file", f"{path} is compressed. Unpack it, and give the file or folder that comes out.")
        grids = workbook_grids(path, hidden, max_rows, too_long) if is_workbook(path) else []
        grids = grids or [text_grid(path, encoding, separator)]
    except OSError as error:
        raise refusal("bad-file", f'Cannot read "{path}": {error.strerror}. Check its permissions.') from None
    _opened.get([]).extend(grids)
    return grids
