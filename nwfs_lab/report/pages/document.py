"""A report as a list of blocks, written as one offline page with its tables and figures beside it."""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from nwfs_lab.report.comparison import Caveat
from nwfs_lab.report.figures import Figure
from nwfs_lab.report.pages.latex import latex
from nwfs_lab.report.pages.table import ReportTable, in_a_caption

PAGE_PIXELS = 1040
_WRAPPED = 14  # a cell with words may wrap if it has more characters


@dataclass
class Callout:
    """A box with a title and a text, which stands out from the page."""

    title: str
    text: str
    warning: bool = False
    items: Sequence[str] = ()  # listed below the text


@dataclass
class Code:
    """A text that is shown as it is, in a font of fixed width."""

    text: str


@dataclass
class Bullets:
    """A list with a bullet before each item."""

    items: list[str]


@dataclass
class Folded:
    """Blocks that are hidden until the reader opens their title."""

    title: str
    blocks: list["Block"]


Block = str | ReportTable | Figure | Callout | Code | Bullets | Folded


@dataclass
class Section:
    """A part of a report: a heading and its blocks. A block that is a string is a paragraph."""

    title: str
    blocks: list[Block]
    stem: str = ""  # starts the names of its files


@dataclass
class Document:
    """A whole report, which can be turned into its files."""

    title: str
    subtitle: str
    sections: list[Section]
    footnotes: dict[str, str] = field(default_factory=dict)  # by mark; each goes with every table that has the mark

    def tables(self) -> dict[str, str | bytes]:
        """Return the files in tables/ alone, for which no figure is drawn."""
        files: dict[str, str | bytes] = {}
        for section in self.sections:
            self._export(section.blocks, section.stem, files, draws=False)
        return files

    def files(self) -> dict[str, str | bytes]:
        """Return the contents of report.html and of the files in tables/ and figures/, by their paths."""
        files: dict[str, str | bytes] = {}
        sections = [(section.title, self._export(section.blocks, section.stem, files)) for section in self.sections]
        environment = Environment(
            loader=PackageLoader("nwfs_lab.report.pages"), autoescape=True, undefined=StrictUndefined
        )
        page = environment.get_template("page.html").render(document=self, sections=sections, wraps=_wraps)
        return files | {"report.html": page}

    def _export(
        self, blocks: list[Block], prefix: str, files: dict[str, str | bytes], *, draws: bool = True
    ) -> list[dict[str, Any]]:
        """Add the blocks' tables and figures to `files`, and return for each block what the page's template needs.

        The files' names begin with `prefix`. Figures are skipped unless `draws` is set.
        """
        views = []
        for block in blocks:
            view: dict[str, Any] = {"kind": type(block).__name__, "block": block}
            if isinstance(block, Folded):
                view["inner"] = self._export(block.blocks, prefix, files, draws=draws)
            elif isinstance(block, ReportTable):
                view |= self._export_table(block, prefix, files)
            elif isinstance(block, Figure) and draws:
                stem = view["stem"] = _free_stem("figures", f"{prefix} {block.name}", "png", files)
                png, pdf = block.render()
                files |= {f"{stem}.png": png, f"{stem}.pdf": pdf}
                view["png"] = base64.b64encode(png).decode()
            views.append(view)
        return views

    def _export_table(self, table: ReportTable, prefix: str, files: dict[str, str | bytes]) -> dict[str, Any]:
        """Add a table to `files` as CSV, Markdown and LaTeX, and return what the page's template needs for it.

        The footnotes whose marks are in the table are added to its caveats, in place.
        """
        text = "".join(table.header) + "".join("".join(row) for row in table.rows)
        caveats = in_a_caption(table.caveats)
        notes = [f"{mark} {note}" for mark, note in self.footnotes.items() if mark in text]
        table.caveats = [*table.caveats, *map(Caveat, notes)]
        stem = _free_stem("tables", f"{prefix} {table.name}", "csv", files)
        label = f"{_plain(self.title)}:{stem.partition('/')[2]}"
        panels = table.panels(_pixels(table), PAGE_PIXELS)
        files |= {f"{stem}.csv": table.csv(), f"{stem}.md": table.markdown(), f"{stem}.tex": latex(table, label)}
        return {"caveats": caveats, "notes": notes, "stem": stem, "panels": panels}


def _wraps(cell: str) -> bool:
    """Return whether a cell may be broken into lines on the page: it is long, and has letters."""
    return len(cell) > _WRAPPED and any(map(str.isalpha, cell))


def _pixels(table: ReportTable) -> list[float]:
    """Return the least width of each column in pixels. Text wraps, and numbers do not."""
    widths = []
    for column, (_, heading) in enumerate(table.over):
        longest = max((_WRAPPED if _wraps(row[column]) else len(row[column]) for row in table.rows), default=0)
        word = max(map(len, heading.split() or [""]))
        widths.append(20 + 9.5 * max(min(word, _WRAPPED), longest))
    return widths


def _plain(name: str) -> str:
    """Return a name fit for a file: lower-case letters, digits and underscores, and only the last 120 of them."""
    return re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[-120:]


def _free_stem(folder: str, name: str, suffix: str, files: dict[str, Any]) -> str:
    """Return a path without its suffix that is not yet in `files`. A number is added to the name if it is taken."""
    stem = wanted = f"{folder}/{_plain(name)}"
    number = 1
    while f"{stem}.{suffix}" in files:
        number += 1
        stem = f"{wanted}_{number}"
    return stem
