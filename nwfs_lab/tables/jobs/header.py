"""Find the header of a table of processing times, and tell it from a title above and the first job below.

A table is "spaced" if white space sets off its columns. It then cannot show an empty cell, such as its corner.
"""

from collections import Counter

from nwfs_lab.support import refusal
from nwfs_lab.tables.grid import Grid, Row, option
from nwfs_lab.tables.jobs import headings, vocabulary
from nwfs_lab.tables.jobs.job_dates import is_dated
from nwfs_lab.tables.numbers import is_missing, is_numeric
from nwfs_lab.tables.table import find_header
from nwfs_lab.tables.units import measure, unit_named, without_unit


def is_word(cell: str) -> bool:
    """Tell whether the text can be a heading or a name: it is no time, and no mark of a missing one such as "n/a"."""
    return not (is_missing(cell) or is_time(cell))


def is_time(cell: str) -> bool:
    """Tell whether the cell is a number, with or without a unit of time, or the likes of 1:30."""
    return is_numeric(cell) or (cell[:1].isdigit() and bool(measure(cell)))


def split_header(grid: Grid, rows: list[Row], has_header: bool | None) -> tuple[Row | None, list[Row]]:
    """Return the header, or None if there is none, and the rows below it.

    Titles are dropped, but a doubtful row stays among the rows, to be reported. `has_header` is what the user said, if
    anything. Raise InputError if no row has times.
    """
    numeric = [row for row in rows if any(map(is_time, reversed(row.cells)))]
    numeric = numeric or [row for row in rows[1:] if any(map(is_dated, row.cells))]
    if not numeric:
        raise refusal("no-data", f"{grid.source} holds no processing times. Give a row a job and a column a machine.")
    # The commonest number of filled cells in a row of times, and the position of the first such row with as many.
    width = Counter(len(row.cells) - row.cells.count("") for row in reversed(numeric)).most_common(1)[0][0]
    first = rows.index(next(row for row in numeric if len(_filled(row)) >= width))
    spaced = grid.separator == " "
    margin = min(row.cells.index(next(filter(None, row.cells))) for row in numeric)  # empty columns on the left

    def is_headings(row: Row) -> bool:
        """Tell whether the row is all words, and has enough of them for the columns."""
        may_lack_corner = spaced or not row.cell(margin)
        min_cells = width - 1 if may_lack_corner else width
        return (
            len(_filled(row)) >= min_cells
            and all(map(is_word, _filled(row)))
            and (not spaced or len(row.cells) >= min(width, 2))
        )

    if has_header is not False:
        if not spaced and (stacked := _split_stacked(rows, first, width)):
            return stacked
        found = find_header(rows[:first], is_headings, lambda row: False)
        if found is not None:
            header = _fitted_to_width(rows[found], width) if spaced else rows[found]
            return header, rows[found + 1 :]
        # The header may stand under the table, as after all the rows were sorted.
        last = rows[-1]
        is_below = last is not numeric[-1] and width > 1 and len(last.cells) == len(numeric[-1].cells)
        if is_below and is_headings(last) and _names_columns(last):
            return split_header(grid, [last, *rows[first:-1]], True)

    start = next((index for index in range(first) if not _is_title(rows[index], rows[index + 1], spaced)), first)
    top, body = rows[start], rows[start + 1 :]
    if has_header or (has_header is None and body and _is_numbered(grid, Row(top.line, top.cells[margin:] or [""]))):
        return top, body
    return None, rows[start:]


def _split_stacked(rows: list[Row], first: int, width: int) -> tuple[Row, list[Row]] | None:
    """Return a header that is made of two rows near the `first` row of times, and the rows below it, or None."""
    for position in range(max(1, first - 2), min(first + 1, len(rows) - 1)):
        stacked = _stacked(rows[position - 1], rows[position])
        if stacked and len(_filled(stacked)) >= width - 1:
            return stacked, rows[position + 1 :]
    return None


def _fitted_to_width(header: Row, width: int) -> Row | None:
    """Return a spaced table's header, with an empty corner if it is one cell short, or None if it does not fit."""
    if len(header.cells) == width - 1:
        return Row(header.line, ["", *header.cells])
    return header if len(header.cells) == width else None


def _names_columns(row: Row) -> bool:
    """Tell whether about half the cells or more are headings such as "M1", "Cutting" or "Due", and so no remark."""
    known = [
        cell for cell in row.cells if headings.stem(cell) or vocabulary.is_process(cell) or vocabulary.figure_in(cell)
    ]
    return 2 * len(known) >= len(row.cells) - 1 and bool(known)


def _stacked(upper: Row, lower: Row) -> Row | None:
    """Return one header made from two rows, or None unless the upper has headings for groups of columns.

    An example is "Job | Times | | Due" over " | M1 | M2 | ". A group's unit passes to its columns, and so does its name
    where theirs are numbers, or it holds other figures than times.
    """
    below = _filled(lower)
    numbers = [cell for cell in below if not is_word(cell)]
    if lower.line != upper.line + 1 or len(_filled(upper)) < 2 or not all(map(is_word, _filled(upper))):
        return None
    # A group's heading stands over its first column, and leaves a gap over the next.
    spans = any(
        cell and not upper.cell(column + 1) and lower.cell(column + 1) for column, cell in enumerate(upper.cells)
    )
    numbered = len(numbers) > 1 and headings.counts_up(numbers, (0, 1)) and lower.cell(0) in ("", upper.cell(0))
    if not spans or (numbers and not numbered) or any(map(unit_named, below)):
        return None
    cells, group = [], ""
    for column in range(max(len(upper.cells), len(lower.cells))):
        group = upper.cell(column) or group
        heading = lower.cell(column)
        if not heading or heading == group:
            cells.append(heading or upper.cell(column))
            continue
        group_name, unit = without_unit(group)
        if heading.isdecimal() or vocabulary.figure_in(group):
            heading = f"{group_name} {heading}"
        cells.append(f"{heading} ({unit})" if unit_named(unit) else heading)
    return Row(lower.line, cells)


def _filled(row: Row) -> list[str]:
    """Return the row's cells that are not empty."""
    return [cell for cell in row.cells if cell]


def _is_title(row: Row, following: Row, spaced: bool) -> bool:
    """Tell whether a row that begins with a word is a title, by its few cells, its words or a gap below it."""
    cells = _filled(row)
    set_off = following.line > row.line + 1
    if spaced:
        return is_word(cells[0]) and (set_off or sum(map(is_word, cells)) > 1 or len(cells) == 1)
    return is_word(cells[0]) and (len(cells) == 1 or (set_off and is_word(cells[-1])))


def _is_numbered(grid: Grid, row: Row) -> bool:
    """Tell whether the row is a header of numbers, such as "job, 1, 2, 3" or the 0, 1, 2 that pandas writes.

    Warn of the latter, and raise InputError if the row may as well be a job.
    """
    cells = row.cells[:-1] if len(row.cells) > 1 and headings.is_total(row.cells[-1]) else row.cells
    if headings.is_identifier(cells[0]) and headings.counts_up(cells[1:], (0, 1)):
        return True
    if len(cells[0]) > 1 and headings.is_identifier(cells[0]) and len(cells) > 1:
        problem = (
            f'"{cells[0]}" may head a row of machine numbers or name a job. Say {option("header", "true")} or false.'
        )
        raise grid.error("header", row.line, 0, problem)
    starts = (0,) if len(cells) < 5 else (0, 1)  # a short 1, 2, 3 may well be times
    if len(cells) < 2 or not headings.counts_up(cells, starts):
        return False
    if cells[0] != "0" or len(cells) == 2:
        problem = f"this row may be times or the machines' numbers. Say which with {option('header', 'true')} or false."
        raise grid.error("header", row.line, None, problem)
    grid.warn("header", f"this was taken for a header. If it is a job, give {option('header', 'false')}.", row.line)
    return True
