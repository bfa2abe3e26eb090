"""Read a text file in whichever encoding it was saved, and drop the invisible characters that programs leave in it."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from nwfs_lab.support import refusal
from nwfs_lab.tables.grid import option

ASSUMED = "assumed"  # the encoding of a file that is not Unicode, which is read as Windows-1252 for want of a sign
_BYTE_ORDER_MARKS = (
    *((mark, "utf-32") for mark in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)),
    *((mark, "utf-16") for mark in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# A table for str.translate that drops byte order marks, zero-width spaces, marks of direction and DOS's end of file.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


def encoding_of(path: Path) -> str:
    """Return the name of a text file's encoding, or ASSUMED if it is not Unicode. Raise InputError if it is binary."""
    with path.open("rb") as file:
        head = file.read(4096)
        for mark, name in _BYTE_ORDER_MARKS:
            if head.startswith(mark):
                return name
        # In UTF-16 without a mark, every second byte of Latin text is 0.
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
            return "utf-16-be" if even > odd else "utf-16-le"
        if even or odd:
            raise refusal(
                "bad-file", f"{path} is neither text nor a workbook. Save it as UTF-8 text, or a table as xlsx."
            )
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while head:
                decoder.decode(head)
                head = file.read(1 << 20)
            decoder.decode(b"", final=True)
            return "utf-8"
        except UnicodeDecodeError:
            return ASSUMED


def lines_of(path: Path, encoding: str, longest: int) -> Iterator[str]:
    """Yield the file's lines without invisible characters. Raise InputError if one reaches `longest` characters."""
    with _opened(path, encoding) as file:
        while line := file.readline(longest):
            if len(line) == longest:
                raise refusal(
                    "too-large",
                    f"{path} has a line of over {longest:,} characters, the limit. Give a row a line. "
                    "If that is one row, the table has too many columns: split it.",
                )
            yield line if line.isascii() and "\x1a" not in line else line.translate(_INVISIBLE)


def read_text(path: Path, encoding: str | None = None, max_characters: int = -1) -> str:
    """Return the file's text, or its first `max_characters`, with Unix line ends and without invisible characters."""
    with _opened(path, encoding or encoding_of(path)) as file:
        return file.read(max_characters).translate(_INVISIBLE).replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def _opened(path: Path, encoding: str) -> Iterator[TextIO]:
    """Open the file as text. Raise InputError if the encoding is unknown, or turns out not to fit the file."""
    name = "cp1252" if encoding == ASSUMED else encoding
    errors = "replace" if encoding == ASSUMED else "strict"
    try:
        with path.open(encoding=name, errors=errors, newline="") as file:
            yield file
    except (LookupError, UnicodeError) as error:
        raise refusal(
            "encoding", f"{path} cannot be read as {encoding}: {error}. Give {option('encoding', 'NAME')}."
        ) from None
