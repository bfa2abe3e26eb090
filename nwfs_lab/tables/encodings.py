"""Text, in whichever encoding it was saved."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from nwfs_lab.support import refusal
from nwfs_lab.tables.grid import option

ASSUMED = "assumed"  # stands for Windows-1252, where nothing says that it is
_MARKS = (
    *((mark, "utf-32") for mark in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)),
    *((mark, "utf-16") for mark in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


def encoding_of(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(4096)
        for mark, name in _MARKS:
            if head.startswith(mark):
                return name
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
    with _opened(path, encoding or encoding_of(path)) as file:
        return file.read(max_characters).translate(_INVISIBLE).replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def _opened(path: Path, encoding: str) -> Iterator[TextIO]:
    name, errors = ("cp1252", "replace") if encoding == ASSUMED else (encoding, "strict")
    try:
        with path.open(encoding=name, errors=errors, newline="") as file:
            yield file
    except (LookupError, UnicodeError) as error:
        raise refusal(
            "encoding", f"{path} cannot be read as {encoding}: {error}. Give {option('encoding', 'NAME')}."
        ) from None
