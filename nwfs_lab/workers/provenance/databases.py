"""Find and hash the content of an SQLite database, some of which may still be in its write-ahead log.

See https://sqlite.org/fileformat.html and https://sqlite.org/uri.html.
"""

import contextlib
import hashlib
import os
import struct
from io import BufferedReader
from typing import Any
from urllib.parse import parse_qs, urlsplit

_LOG_HEADER = struct.Struct(">8xI4x8s8x")  # the size of a page, and the salt
_FRAME_HEADER = struct.Struct(">II8s8x")  # the page, the number of pages if this ends a transaction, and the salt


def database_path(name: Any) -> str | None:
    """Return the file behind a name that was given to sqlite3.connect, or None if it is in memory or temporary."""
    path = os.fsdecode(name)
    if path.startswith("file:"):
        from urllib.request import url2pathname

        uri = urlsplit(path)
        path = "" if parse_qs(uri.query).get("mode") == ["memory"] else url2pathname(uri.path)
    return None if path in ("", ":memory:") else path


def is_sidecar(path: str) -> bool:
    """Return whether the path is a log, a journal or the shared memory beside a database.

    Such a file comes and goes with connections, and the database's own hash covers it.
    """
    return path.endswith(("-wal", "-shm", "-journal")) and os.path.isfile(path.rpartition("-")[0])


def is_database(file: BufferedReader) -> bool:
    """Return whether the open file is an SQLite database, without moving its position."""
    return file.peek().startswith(b"SQLite format 3\0")


def log_path(database: str) -> str:
    """Return the path of a database's write-ahead log."""
    return os.path.realpath(database) + "-wal"


def checkpointed_digest(database: BufferedReader) -> str:
    """Return the SHA-256 that the database's file will have once its log has been written into it.

    Asking SQLite for that checkpoint would take locks and leave files.
    """
    # The log goes when the last connection closes, which may be now.
    with contextlib.suppress(FileNotFoundError), open(log_path(database.name), "rb") as log:
        page_size, page_count, offsets = _committed(log)
        digest = hashlib.sha256()
        for page in range(1, page_count + 1):
            source = log if page in offsets else database
            source.seek(offsets.get(page, (page - 1) * page_size))
            digest.update(source.read(page_size))
        if page_count:
            return digest.hexdigest()
    return hashlib.file_digest(database, "sha256").hexdigest()


def _committed(log: BufferedReader) -> tuple[int, int, dict[int, int]]:
    """Return the page size, the number of pages, and where the log has the last committed version of each page.

    The number is 0 if the log holds no committed transaction.
    """
    header = log.read(_LOG_HEADER.size)
    if len(header) < _LOG_HEADER.size or not header.startswith(b"\x37\x7f\x06"):
        return 0, 0, {}
    page_size, salt = _LOG_HEADER.unpack(header)
    frame_size = _FRAME_HEADER.size + page_size
    page_count = 0
    committed: dict[int, int] = {}
    pending = {}
    while len(frame := log.read(frame_size)) == frame_size:
        page, count, frame_salt = _FRAME_HEADER.unpack_from(frame)
        if frame_salt != salt:  # left from before the log was restarted
            break
        pending[page] = log.tell() - page_size
        if count:
            committed |= pending
            page_count = count
            pending = {}
    return page_size, page_count, committed
