"""Whether a file has a size line, and so is in one of the field's layouts and no table."""

import re

from nwfs_lab.instances.lines import is_numbers, unknown_layout, whole_numbers, words
from nwfs_lab.tables import Grid, Row, is_numeric, option
from nwfs_lab.tables.jobs import GIVE_FACTORIES, Hints, with_whole_labels

TAILLARD = re.compile(r"(number|nb) of jobs", re.IGNORECASE)


def size_first(rows: list[Row]) -> list[Row] | None:
    """The same rows with the size line ahead of its matrix, if it comes after it."""
    ends = [position for position in range(max(0, len(rows) - 3), len(rows)) if is_numbers(rows[position])]
    if not ends or not 2 <= len(sizes := whole_numbers(words(rows[ends[-1]]))) <= 5:
        return None
    announced = ends[-1] > 0 and bool(TAILLARD.search(" ".join(rows[ends[-1] - 1].cells)))
    matrix = [row for row in rows[: ends[-1]] if is_numbers(row)]
    (n, m), shape = sizes[:2], (len(matrix), *{len(words(row)) for row in matrix})
    if shape in ((n, m), (m, n), (n, 2 * m)) and (announced or shape[1] != len(sizes)):
        return rows[ends[-1] - announced : ends[-1] + 1] + matrix
    return None


def has_size_line(grid: Grid, head: list[Row], hints: Hints) -> bool:
    """Whether a file with these first rows is in one of the field's layouts, and not a table."""
    size_line = next((index for index, row in enumerate(head) if is_numbers(row)), None)
    if size_line is None or hints.header is not None or hints.columns or hints.layout == "operation_rows":
        return False
    sizes, below = whole_numbers(words(head[size_line])), [words(row) for row in head[size_line + 1 :]]
    if len(sizes) == 1 and below and len(below[0]) == 1 and any(len(cells) > 1 for cells in below[1:3]):
        return bool(whole_numbers(below[0]))
    if size_line and TAILLARD.search(" ".join(head[size_line - 1].cells)):
        return len(sizes) >= 2
    if len(sizes) == 5 and sizes[2] > 10**6 and below:
        return len(below[0]) == sizes[0] != 5 or not is_numeric(below[0][-1])
    if len(sizes) == 3 and _is_followed_by_matrix(sizes, head[size_line + 1 :]):
        remedy = f" Take that number out; if it counts factories, then give {GIVE_FACTORIES}."
        raise unknown_layout(grid, head[size_line].line, "the size line has a third number", remedy)
    if len(sizes) != 2 or not all(sizes):
        return False
    spaced = grid.separator == " " or len(head[size_line].cells) == 1
    below = [words(row) for row in with_whole_labels(head[size_line + 1 :], grid.separator)]
    rows = [cells for cells in below if is_numeric(cells[-1])]
    if not rows:
        return spaced and not any(
            is_numeric(row.cells[-1]) for row in head[max(0, size_line - 1) : size_line] if len(row.cells) > 2
        )
    if size_line and len(head[size_line - 1].cells) == len(rows[0]) and (not spaced or len(rows[0]) == 2):
        return False  # headings
    if len(rows[0]) != 2:
        return spaced or any(len(cells) - (not is_numeric(cells[0])) in (*sizes, 2 * sizes[1]) for cells in rows[:2])
    if not spaced and sorted(sizes) == sorted((2, len(rows))) and not hints.layout:
        raise grid.error(
            "header",
            head[size_line].line,
            None,
            f"this may be a job or the size. If it is a job, give {option('header', 'false')}; if not, "
            f"{option('layout', 'job_rows')}.",
        )
    return (2 in sizes or sizes[1] == 1) if spaced else sorted(sizes) == sorted((2, len(rows)))


def check_is_table(grid: Grid, head: list[Row]) -> None:
    """Bare numbers without a size line must be rows of one length, or at least begin like such."""
    if all(map(is_numbers, head)) and len(words(head[0])) == 1 and (wider := [r for r in head if len(words(r)) > 1]):
        found = f"this line has {len(words(wider[0]))} numbers, and each of those above it has one"
        raise unknown_layout(grid, wider[0].line, found)


def _is_followed_by_matrix(sizes: list[int], rows: list[Row]) -> bool:
    (n, m), widths = sizes[:2], [len(words(row)) for row in rows[: max(sizes[:2]) + 1]]
    return len(set(widths)) == 1 and widths[0] != 3 and len(widths) <= {m: n, 2 * m: n, n: m}.get(widths[0], 0)
