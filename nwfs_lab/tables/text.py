"""Text files: their separator and rows. They are read row by row, so that a huge one can be refused early."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from nwfs_lab.support import coded, refusal
from nwfs_lab.tables.documents import document_kind, parse_document
from nwfs_lab.tables.encodings import ASSUMED, encoding_of, lines_of, read_text
from nwfs_lab.tables.grid import Grid, Row, option, trimmed

MAX_LINE = 1_000_000
_SAMPLE_LINES = 300
_HEAD_CHARACTERS = 20_000
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*\s*', re.IGNORECASE)
_LABEL = re.compile(r"^\s*[^\W\d][^:=,;\t]{0,40}[:=] +(?=\d)")  # as in "Machine 1: 7 4 6"
_NUMBER = re.compile(r"-?\d+([.,]\d+|(:\d\d){1,2})?")


def text_grid(path: Path, encoding: str | None, separator: str | None) -> Grid:
    grid = Grid(str(path), iter(()))
    encoding = encoding or encoding_of(path)
    if encoding == ASSUMED:
        grid.warnings.append(
            coded(
                "encoding",
                f"{path} is not UTF-8, and was read as Windows-1252. If names look wrong, "
                f"give {option('encoding', 'NAME')}.",
            )
        )
    if separator is None and (kind := document_kind(read_text(path, encoding, _HEAD_CHARACTERS), str(path))):
        grid.document, grid.unit = parse_document(read_text(path, encoding), kind, str(path)), kind
        return grid
    with closing(_lines(path, encoding)) as lines:  # type: ignore[type-var]
        sample = list(islice((line for line in lines if line.strip()), _SAMPLE_LINES))
    declared = _DECLARED.fullmatch(sample[0]) if sample else None
    separator = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator or "", separator)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise refusal("bad-option", f'separator="{separator}" is not allowed. Give one character, tab or space.')
    grid.separator = separator or (declared[1] if declared else _separator(sample))
    grid.rows = _rows(grid, _lines(path, encoding), skip=sample[0] if declared else None)
    return grid


def _lines(path: Path, encoding: str) -> Iterator[str]:
    return lines_of(path, encoding, MAX_LINE)


def _separator(sample: list[str]) -> str:
    """The one that splits most lines alike. Commas come last, because they may be decimal marks."""

    def agreeing(separator: str) -> int:
        try:
            widths = Counter(len(cells) for cells in csv.reader(sample, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return 0
        return sum(count for width, count in widths.items() if width > 1) + max(
            (count for width, count in widths.items() if width > 1), default=0
        )

    words = [_LABEL.sub("label ", line).split()[:50] for line in sample]
    numeric = [row for row in words if len(row) > 1 and all(map(_NUMBER.fullmatch, row[1:]))]
    scores = {separator: float(agreeing(separator)) for separator in "\t;|"}
    # White space beats a comma on "1,5 2,5", and loses on "Job 1,5".
    scores[" "] = 2 * len(numeric) - (0 if numeric and all(_NUMBER.fullmatch(row[0]) for row in numeric) else 0.5)
    scores[","] = agreeing(",")
    if scores["\t"] > scores[" "] / 2:
        del scores[" "]  # only tabs can show an empty cell
    best = max(scores, key=lambda separator: scores[separator])
    if scores[best] > 0:
        return best
    return " " if any(_NUMBER.fullmatch(row[0]) for row in words if row[1:]) else ","


def _rows(grid: Grid, lines: Iterator[str], skip: str | None) -> Iterator[Row]:
    lines = ("\n" if line == skip or line.startswith("```") else line for line in lines)
    if grid.separator == " ":
        for number, line in enumerate(lines, start=1):
            yield from trimmed(number, line.split())
        return
    reader = csv.reader(lines, delimiter=grid.separator, skipinitialspace=True)
    first, width = 1, 0
    try:
        for cells in reader:
            # A cell may hold several lines of notes, but not a whole row's worth of separators.
            if reader.line_num > first and any(
                "\n" in cell and cell.count(grid.separator) >= max(2, (width or len(cells)) - 1) for cell in cells
            ):
                raise csv.Error("a quotation mark is not closed, and swallows the rows below")
            yield from trimmed(first, list(map(str.strip, cells)))
            first, width = reader.line_num + 1, len(cells) or width
    except csv.Error as error:
        raise grid.error("bad-row", first, None, f"{error}. Check the quotation marks in this row.") from None
