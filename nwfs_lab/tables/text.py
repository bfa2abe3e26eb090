"""Open a text file as a grid of cells, and find the separator of its columns.

The file is read row by row, so that a huge one can be refused early.
"""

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
# A first line such as "sep=;", by which Excel is told the separator.
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*\s*', re.IGNORECASE)
_LABEL = re.compile(r"^\s*[^\W\d][^:=,;\t]{0,40}[:=] +(?=\d)")  # as in "Machine 1: 7 4 6"
_NUMBER = re.compile(r"-?\d+([.,]\d+|(:\d\d){1,2})?")  # 7, -7.5, 7,5 or 1:30


def text_grid(path: Path, encoding: str | None, separator: str | None) -> Grid:
    """Return the grid of a text file. The encoding and the separator are found from the file where they are None.

    For JSON and MiniZinc data the grid has no rows, and holds the parsed content as its `document`.
    """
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
        grid.document = parse_document(read_text(path, encoding), kind, str(path))
        grid.unit = kind
        return grid
    with closing(lines_of(path, encoding, MAX_LINE)) as lines:  # type: ignore[type-var]
        sample = list(islice((line for line in lines if line.strip()), _SAMPLE_LINES))
    declared = _DECLARED.fullmatch(sample[0]) if sample else None
    separator = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator or "", separator)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise refusal("bad-option", f'separator="{separator}" is not allowed. Give one character, tab or space.')
    grid.separator = separator or (declared[1] if declared else _guess_separator(sample))
    grid.rows = _rows(grid, lines_of(path, encoding, MAX_LINE), skip=sample[0] if declared else None)
    return grid


def _guess_separator(sample: list[str]) -> str:
    """Return the separator that splits most of these lines alike, with " " for any white space.

    Commas lose a tie, because they may be decimal marks.
    """

    def agreeing(separator: str) -> int:
        """Score a separator: 1 for each line that it splits, and 1 more for each with the commonest width."""
        try:
            widths = Counter(len(cells) for cells in csv.reader(sample, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return 0
        counts = [count for width, count in widths.items() if width > 1]
        return sum(counts) + max(counts, default=0)

    words = [_LABEL.sub("label ", line).split()[:50] for line in sample]
    numeric = [row for row in words if len(row) > 1 and all(map(_NUMBER.fullmatch, row[1:]))]
    scores = {separator: float(agreeing(separator)) for separator in "\t;|"}
    # White space beats a comma on "1,5 2,5", and loses on "Job 1,5".
    scores[" "] = 2 * len(numeric)
    if not numeric or not all(_NUMBER.fullmatch(row[0]) for row in numeric):
        scores[" "] -= 0.5
    scores[","] = agreeing(",")
    if scores["\t"] > scores[" "] / 2:
        del scores[" "]  # only tabs can show an empty cell
    best = max(scores, key=lambda separator: scores[separator])
    if scores[best] > 0:
        return best
    return " " if any(_NUMBER.fullmatch(row[0]) for row in words if row[1:]) else ","


def _rows(grid: Grid, lines: Iterator[str], skip: str | None) -> Iterator[Row]:
    """Yield the lines as rows of cells, without empty ones, Markdown's fences and any line that equals `skip`.

    Raise InputError if a quotation mark is not closed.
    """
    lines = ("\n" if line == skip or line.startswith("```") else line for line in lines)
    if grid.separator == " ":
        for number, line in enumerate(lines, start=1):
            yield from trimmed(number, line.split())
        return
    reader = csv.reader(lines, delimiter=grid.separator, skipinitialspace=True)
    first = 1  # the line on which the next row starts
    width = 0  # the number of cells in the last row that had any
    try:
        for cells in reader:
            # A cell may hold several lines of notes, but not a whole row's worth of separators.
            if reader.line_num > first and any(
                "\n" in cell and cell.count(grid.separator) >= max(2, (width or len(cells)) - 1) for cell in cells
            ):
                raise csv.Error("a quotation mark is not closed, and swallows the rows below")
            yield from trimmed(first, list(map(str.strip, cells)))
            first = reader.line_num + 1
            width = len(cells) or width
    except csv.Error as error:
        raise grid.error("bad-row", first, None, f"{error}. Check the quotation marks in this row.") from None
