"""A grid, which is one sheet or text file as rows of text cells, and the ways in which headings are compared."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from nwfs_lab.support import InputError, coded, refusal
from nwfs_lab.tables.column import Column


class Number(str):
    """The text of a cell that its source held as a number, so that its decimal mark is beyond doubt."""


class TimedeltaText(str):
    """The text of a DataFrame's timedelta. It looks like a clock time, and may be none."""


class Row(NamedTuple):
    """One row of a grid, with the number of its line or row in the file."""

    line: int
    cells: list[str]  # trimmed, without empty ones at the end; never empty

    def cell(self, column: int) -> str:
        """Return the text in this column, which is empty beyond the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(eq=False)
class Grid:
    """One sheet, text file or DataFrame as rows of text, with all that its reader has learnt of it and warned of."""

    file: str
    rows: Iterator[Row]
    separator: str = ""  # " " for any white space; empty if the source is not text
    unit: str = "line"  # what messages call a row; for a document, its kind, such as "JSON"
    warnings: list[str] = field(default_factory=list)  # what was assumed, and which option says otherwise
    sheet: str = ""
    part: str = ""  # which of the file's tables it is, in words, if there are several
    visible: bool = True
    merged: set[tuple[int, int]] = field(default_factory=set)  # (line, column) of cells that continue the one above
    left_out: set[int] = field(default_factory=set)  # hidden columns, which were emptied
    uncomputed: set[tuple[int, int]] = field(default_factory=set)  # (line, column) of formulas that read as empty
    document: Any = None  # the content of a file that is no table: see documents.py
    columns: list[Column] = field(default_factory=list)  # all that a reader has met, even if it then refused
    tried: str = ""  # the layout that a reader took it for, in words

    @property
    def source(self) -> str:
        """Its name in a message: the file, and which of its tables if there are several."""
        return f"{self.file}, {self.part}" if self.part else self.file

    def place(self, line: int, column: int | str | None = None) -> str:
        """Return words such as 'jobs.csv, line 4, column 2'. The column is given by position from 0, or by heading."""
        row = f"{self.source}, {self.unit} {line}"
        if column is None:
            return row
        if isinstance(column, int):
            return f"{row}, column {column + 1}"
        return f'{row}, column "{column}"'

    def error(self, code: str, line: int, column: int | str | None, problem: str) -> InputError:
        """Return an InputError with this code, which says where the problem is."""
        return refusal(code, f"{self.place(line, column)}: {problem}")

    def warn(self, code: str, text: str, line: int | None = None) -> None:
        """Add a warning with this code to `warnings`, about one line or else the whole grid."""
        self.warnings.append(coded(code, f"{self.source if line is None else self.place(line)}: {text}"))


def trimmed(line: int, cells: list[str]) -> Iterator[Row]:
    """Yield the cells as one Row, or nothing if all are empty. Empty ones at the end are removed in place."""
    while cells and not cells[-1]:
        cells.pop()
    if cells:
        yield Row(line, cells)


def option(name: str, value: str) -> str:
    """Return an option for a message, spelt both for the command line and for Python or a sweep."""
    return f"--{name.replace('_', '-')} {value} (or {name}={value})"


def key(heading: str) -> str:
    """Return the form in which headings are matched: in lower case, without spaces and underscores."""
    return "".join(unicodedata.normalize("NFKC", heading).casefold().replace("_", " ").split())


def plain(text: str) -> str:
    """Return the text in lower case, and without the accents of Latin letters."""
    if text.isascii():
        return text.lower()
    text = re.sub("(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", text.casefold()))
    return unicodedata.normalize("NFC", text).replace("ı", "i").replace("ł", "l")


def words_of(heading: str) -> list[str]:
    """Split the likes of "DueDate_2" and "PACUIn" into words and numbers, in lower case and without accents."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", heading[:200])
    return re.findall(r"[^\W\d_]+|\d+", plain(spaced))
