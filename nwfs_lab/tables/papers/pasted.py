"""Mend a table whose columns are set off by spaces alone, as when it is copied from a PDF."""

import re

from nwfs_lab.tables.grid import Grid, Row
from nwfs_lab.tables.papers.cells import is_figure
from nwfs_lab.tables.papers.sections import INSTANCE_ROLES, TableSection
from nwfs_lab.tables.papers.vocabulary import is_footer, meaning_of, objective_alone, role_of

_CELL = re.compile(r"(?:\d+ [x×] (?=\d)|n [x×] |\S+ ± |(?i:best (?=known)))?\S+(?: \([^()]*\)| \[\S*\]| [*†‡]+(?!\S))*")


def rejoined(rows: list[Row]) -> list[Row]:
    mended: list[Row] = []
    for row in rows:
        text = " ".join(row.cells)
        cells = _CELL.findall(text)
        if mended and (aligned := _aligned(mended[-1], Row(row.line, cells))):
            mended[-1:] = aligned
        elif not _names_instances(cells) and (is_footer(text) or is_footer(cells[0]) or _is_prose(cells)):
            mended.append(Row(row.line, [text]))
        else:
            if mended and 1 < len(cells) < len(mended[-1].cells) and _names_instances(mended[-1].cells):
                mended[-1] = _paired(mended[-1], len(cells))
            mended.append(Row(row.line, cells))
    return mended


def check_widths(grid: Grid, table: TableSection) -> None:
    """Under one objective's name, a short row lacks its last cells. Otherwise any may be the one that is missing."""
    width = max(len(row.cells) for row in table.headings)
    if len(table.headings) == 1 and sum(bool(objective_alone(cell)) for cell in table.headings[0].cells) in (1, 2):
        return
    for row in table.rows:
        if len(row.cells) not in (1, width):
            problem = f"the row has {len(row.cells)} cells, and the headings {width}."
            remedy = "Spaces cannot show which belong together: separate the columns by tabs or commas."
            raise grid.error("bad-row", row.line, None, f"{problem} {remedy}")


def _names_instances(cells: list[str]) -> bool:
    return any(role_of(cell) in INSTANCE_ROLES for cell in cells[:3] if not cell[-1:].isdecimal())


def _is_prose(cells: list[str]) -> bool:
    is_caption = cells[0].lower() in ("table", "tab.")
    return is_caption or not (any(map(is_figure, cells)) or re.search(r"\d", cells[0]))


def _is_method(cell: str) -> bool:
    meaning = meaning_of(cell)
    return bool(meaning.name) and not meaning.other and not role_of(cell) and not is_figure(cell)


def _paired(headings: Row, width: int) -> Row:
    """Join "GA best GA mean", or else "Best GA Mean GA", if that gives a heading for each column."""
    fits = []
    for step in (1, -1):
        cells: list[str] = []
        for cell in headings.cells[::step]:
            meaning = meaning_of(cell)
            is_detail = not meaning.name and not role_of(cell) and meaning.statistic != "best_known"
            if cells and is_detail and _is_method(cells[-1]) and " " not in cells[-1]:
                cell = " ".join([cells.pop(), cell][::step])
            cells.append(cell)
        if len(cells) == width and len(set(cells)) == width:
            fits.append(cells[::step])
    return Row(headings.line, fits[0]) if len(fits) == 1 else headings


def _aligned(upper: Row, lower: Row) -> list[Row]:
    """Set "GA PSO" over "Best Avg Best Avg", if there is a method for each repeat. Otherwise nothing."""
    if any(map(is_figure, lower.cells)) or any(map(_is_method, lower.cells)):
        return []
    above = _CELL.findall(" ".join(upper.cells))
    methods = list(filter(_is_method, above))
    if not methods or above[-len(methods) :] != methods:
        return []
    upper_labels = above[: -len(methods)]
    lower_labels = [cell for cell in lower.cells if role_of(cell) or meaning_of(cell).statistic == "best_known"]
    repeated = lower.cells[len(lower_labels) :]
    span = len(set(repeated))
    if span < 2 or repeated != repeated[:span] * len(methods) or bool(upper_labels) == bool(lower_labels):
        return []
    spanning = [cell for method in methods for cell in [method] * span]
    return [
        Row(upper.line, upper_labels + [""] * len(lower_labels) + spanning),
        Row(lower.line, [""] * len(upper_labels) + lower.cells),
    ]
