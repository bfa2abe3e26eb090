"""A report's table of formatted cells, its forms as CSV and Markdown, and the formatting of numbers for it.

A caveat is a sentence that limits what the table shows. One that is about a single method has that method's label.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

import pandas as pd

from nwfs_lab.report.comparison import Caveat
from nwfs_lab.report.wording import Name
from nwfs_lab.tables import csv_text

MISSING = "–"
MAX_CAVEATS = 12  # in a caption, which has to fit on a page


class Rounded(str):
    """A number as text. In a table it takes as many decimals as the others in its column."""

    value: float
    decimals: int


@dataclass
class ReportTable:
    """A table whose cells are text, with its caption, its caveats and the cells to show in bold."""

    name: str  # the stem of its files
    caption: str
    header: list[str]
    rows: list[list[str]]
    best: set[tuple[int, int]] = field(default_factory=set)  # the (row, column) of each cell in bold
    left: int = 1  # so many leading columns are text
    over: Sequence[tuple[str, str]] = ()  # each column's heading in two rows; neighbours may share the upper
    alike: bool = False  # whether all columns hold the same measure, and so get the same decimals
    fuller: "ReportTable | None" = None  # for the CSV file, with columns that a reader would find twice
    caveats: list[Caveat] = field(default_factory=list)  # they go wherever the table goes

    def __post_init__(self) -> None:
        """Give the numbers in each column the same decimals, and fill in `over` if it was not given."""
        most_decimals = []
        for column in range(len(self.header)):
            cells = [row[column] for row in self.rows]
            most_decimals.append(max((cell.decimals for cell in cells if isinstance(cell, Rounded)), default=0))
        if self.alike:
            most_decimals = [max(most_decimals)] * len(most_decimals)
        self.rows = [
            [
                _rounded(cell.value, decimals) if isinstance(cell, Rounded) else cell
                for cell, decimals in zip(row, most_decimals, strict=True)
            ]
            for row in self.rows
        ]
        self.over = self.over or [("", heading) for heading in self.header]

    def spans(self, columns: list[int]) -> list[tuple[str, list[int]]]:
        """Return each upper heading of these columns with the columns below it. A column without one stands alone."""
        groups = groupby(columns, lambda column: self.over[column][0] or column)
        return [(upper if isinstance(upper, str) else "", list(spanned)) for upper, spanned in groups]

    def panels(self, widths: Sequence[float], room: float) -> list[list[int]]:
        """Split the columns into parts whose widths fit the room, keeping those under one upper heading together.

        Each part repeats the first few columns, which say what a row is.
        """
        keys = list(range(self.left))
        while len(keys) > 1 and sum(widths[column] for column in keys) > 0.6 * room:
            keys.pop()
        parts: list[list[int]] = [[*keys]]
        for _, spanned in self.spans(list(range(len(keys), len(self.header)))):
            if len(parts[-1]) > len(keys) and sum(widths[column] for column in parts[-1] + spanned) > room:
                parts.append([*keys])
            parts[-1] += spanned
        return parts

    def csv(self) -> str:
        """Return the table as CSV, or its fuller form if it has one.

        CSV has no caption, so the caveats get a last column: each in the row of its method, or else in the first.
        """
        table = self.fuller or self
        rows = [[_in_csv(cell) for cell in row] for row in table.rows]
        header = [_in_csv(heading) for heading in table.header]
        if self.caveats and rows:
            places = {row[0].label: position for position, row in enumerate(table.rows) if isinstance(row[0], Name)}
            notes: list[list[str]] = [[] for _ in rows]
            for caveat in self.caveats:
                notes[places.get(caveat.label, 0)].append(caveat.text)
            rows = [[*row, " ".join(texts)] for row, texts in zip(rows, notes, strict=True)]
            header.append("caveats")
        return csv_text(pd.DataFrame(rows, columns=header))

    @property
    def whole_caption(self) -> str:
        """The caption, followed by the caveats."""
        return f"{self.caption} {in_a_caption(self.caveats)}".rstrip()

    def markdown(self) -> str:
        """Return the table as Markdown, with the best cells in bold and the caption below."""
        alignments = [":--" if column < self.left else "--:" for column in range(len(self.header))]
        lines = [[_markdown(cell) for cell in self.header], alignments]
        for i, row in enumerate(self.rows):
            cells = map(_markdown, row)
            lines.append([f"**{cell}**" if (i, j) in self.best else cell for j, cell in enumerate(cells)])
        return "".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{_markdown(self.whole_caption)}\n"


def in_a_caption(caveats: list[Caveat]) -> str:
    """Return the caveats as one text: up to MAX_CAVEATS on single methods, a count of the rest, then all others."""
    about_methods = [caveat for caveat in caveats if caveat.label]
    texts = [caveat.text for caveat in about_methods[:MAX_CAVEATS]]
    if len(about_methods) > MAX_CAVEATS:
        more = len(about_methods) - MAX_CAVEATS
        texts.append(f"{more:,} more are not ranked or have a caveat: summary.csv gives the reasons.")
    return " ".join([*texts, *(caveat.text for caveat in caveats if not caveat.label)])


def _in_csv(cell: str) -> str:
    """Return a cell as programs should read it: a method's name in its plain form, and nothing for a missing value."""
    if isinstance(cell, Name):
        return cell.plain
    return "" if cell == MISSING else cell


def _rounded(value: float, decimals: int) -> Rounded:
    """Return a number as text with so many decimals, which remembers its value. A zero never has a minus sign."""
    text = Rounded(f"{value if round(value, decimals) else 0:.{decimals}f}")
    text.value, text.decimals = value, decimals
    return text


def fixed(value: float, decimals: int = 2) -> str:
    """Return a number with so many decimals, or up to three more where it would pass for 0. NaN gives a dash."""
    if pd.isna(value):
        return MISSING
    return _rounded(value, next((more for more in range(decimals, decimals + 4) if round(value, more)), decimals))


def significant(value: float, digits: int = 3) -> str:
    """Return a number with at least so many significant digits, and an exponent only if it is tiny or huge."""
    if pd.isna(value):
        return MISSING
    if value == 0:
        return _rounded(0, 0)
    if not 1e-9 < abs(value) < 1e12:
        return f"{value:.{digits}g}"
    return _rounded(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))


def exact(value: float) -> str:
    """Return an objective's value with all the decimals that it has, up to nine. NaN gives a dash."""
    if pd.isna(value):
        return MISSING
    if value == int(value):
        return _rounded(value, 0) if abs(value) < 2**53 else str(int(value))
    enough = (decimals for decimals in range(9) if math.isclose(round(value, decimals), value, rel_tol=1e-13))
    return _rounded(value, next(enough, 9))


def _markdown(text: str) -> str:
    """Return a text on one line, with the characters escaped that Markdown or HTML would interpret."""
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", text)
