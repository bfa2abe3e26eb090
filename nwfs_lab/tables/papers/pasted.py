"""Mend a paper's table whose columns are set off by spaces alone, as when it is copied from a PDF.

Such a text is split at every space, so the words of one cell must be joined again, and headings set over their columns.
"""

import re

from nwfs_lab.tables.grid import Grid, Row
from nwfs_lab.tables.papers.cells import is_figure
from nwfs_lab.tables.papers.sections import INSTANCE_ROLES, TableSection
from nwfs_lab.tables.papers.vocabulary import is_footer, meaning_of, objective_alone, role_of

# One cell, with the spaces that belong within it: "20 x 5", "1495.2 ± 3.1", "best known", "1490 (0.27)" or "1490 *".
_CELL = re.compile(r"(?:\d+ [x×] (?=\d)|n [x×] |\S+ ± |(?i:best (?=known)))?\S+(?: \([^()]*\)| \[\S*\]| [*†‡]+(?!\S))*")


def rejoined(rows: list[Row]) -> list[Row]:
    """Return the rows with their words joined into cells, and with the headings lined up with the columns.

    A caption, a note or a footer such as "Average" becomes a row of one cell.
    """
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
    """Raise InputError if a row has neither one cell nor as many as the headings, as any might be the missing one.

    A single row of headings that names one or two objectives is exempt. There a short row lacks its last cells.
    """
    width = max(len(row.cells) for row in table.headings)
    if len(table.headings) == 1 and sum(bool(objective_alone(cell)) for cell in table.headings[0].cells) in (1, 2):
        return
    for row in table.rows:
        if len(row.cells) not in (1, width):
            problem = f"the row has {len(row.cells)} cells, and the headings {width}."
            remedy = "Spaces cannot show which belong together: separate the columns by tabs or commas."
            raise grid.error("bad-row", row.line, None, f"{problem} {remedy}")


def _names_instances(cells: list[str]) -> bool:
    """Tell whether one of the first three cells is a heading for instances, such as "Problem"."""
    return any(role_of(cell) in INSTANCE_ROLES for cell in cells[:3] if not cell[-1:].isdecimal())


def _is_prose(cells: list[str]) -> bool:
    """Tell whether the row is a caption, or has neither a number nor a digit in its first cell."""
    is_caption = cells[0].lower() in ("table", "tab.")
    return is_caption or not (any(map(is_figure, cells)) or re.search(r"\d", cells[0]))


def _is_method(cell: str) -> bool:
    """Tell whether a heading seems to name a method: it has a word that means nothing else, and is no number."""
    meaning = meaning_of(cell)
    return bool(meaning.name) and not meaning.other and not role_of(cell) and not is_figure(cell)


def _paired(headings: Row, width: int) -> Row:
    """Join the headings "GA best GA mean", or else "Best GA Mean GA", in pairs, to get `width` distinct ones.

    They are returned as they are unless just one of the two directions does that.
    """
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
    """Return two rows of headings, with "GA PSO" spread over "Best Avg Best Avg", or no rows if they are not such.

    The upper must end in a method for each repeat of the lower, and just one of them must begin with labels such as
    "Instance".
    """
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
    spanning = [method for method in methods for _ in range(span)]
    return [
        Row(upper.line, upper_labels + [""] * len(lower_labels) + spanning),
        Row(lower.line, [""] * len(upper_labels) + lower.cells),
    ]
