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
_WRAPPED = 14  # characters


@dataclass
class Callout:
    title: str
    text: str
    warning: bool = False
    items: Sequence[str] = ()  # listed below the text


@dataclass
class Code:
    text: str


@dataclass
class Bullets:
    items: list[str]


@dataclass
class Folded:
    title: str
    blocks: list["Block"]


Block = str | ReportTable | Figure | Callout | Code | Bullets | Folded


@dataclass
class Section:
    title: str
    blocks: list[Block]
    stem: str = ""  # starts the names of its files


@dataclass
class Document:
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
        """report.html, with tables/ and figures/."""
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
        views = []
        for block in blocks:
            view: dict[str, Any] = {"kind": type(block).__name__, "block": block}
            if isinstance(block, Folded):
                view["inner"] = self._export(block.blocks, prefix, files, draws=draws)
            elif isinstance(block, ReportTable):
                text = "".join(block.header) + "".join("".join(row) for row in block.rows)
                view["caveats"] = in_a_caption(block.caveats)
                notes = view["notes"] = [f"{mark} {note}" for mark, note in self.footnotes.items() if mark in text]
                block.caveats = [*block.caveats, *map(Caveat, notes)]
                stem = view["stem"] = _free_stem("tables", f"{prefix} {block.name}", "csv", files)
                label = f"{_plain(self.title)}:{stem.partition('/')[2]}"
                view["panels"] = block.panels(_pixels(block), PAGE_PIXELS)
                files |= {
                    f"{stem}.csv": block.csv(),
                    f"{stem}.md": block.markdown(),
                    f"{stem}.tex": latex(block, label),
                }
            elif isinstance(block, Figure) and draws:
                stem = view["stem"] = _free_stem("figures", f"{prefix} {block.name}", "png", files)
                png, pdf = block.render()
                files |= {f"{stem}.png": png, f"{stem}.pdf": pdf}
                view["png"] = base64.b64encode(png).decode()
            views.append(view)
        return views


def _wraps(cell: str) -> bool:
    return len(cell) > _WRAPPED and any(map(str.isalpha, cell))


def _pixels(table: ReportTable) -> list[float]:
    """The least width of each column. Text wraps, and numbers do not."""
    widths = []
    for column, (_, heading) in enumerate(table.over):
        longest = max((_WRAPPED if _wraps(row[column]) else len(row[column]) for row in table.rows), default=0)
        word = max(map(len, heading.split() or [""]))
        widths.append(20 + 9.5 * max(min(word, _WRAPPED), longest))
    return widths


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[-120:]


def _free_stem(folder: str, name: str, suffix: str, files: dict[str, Any]) -> str:
    stem = wanted = f"{folder}/{_plain(name)}"
    number = 1
    while f"{stem}.{suffix}" in files:
        number += 1
        stem = f"{wanted}_{number}"
    return stem
