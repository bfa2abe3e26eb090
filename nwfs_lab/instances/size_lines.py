"""Telling a benchmark file from a table, by whether it has a size line such as "20 5" for 20 jobs and 5 machines.

`head` is the first rows of the file, and hints are the options that the user gave.
"""

import re

from nwfs_lab.instances.lines import is_numbers, is_taillard_size, unknown_layout, whole_numbers, words
from nwfs_lab.tables import Grid, Row, is_numeric, option
from nwfs_lab.tables.jobs import GIVE_FACTORIES, Hints, with_whole_labels

TAILLARD = re.compile(r"(number|nb) of jobs", re.IGNORECASE)  # the text above the size line in Taillard's files


def size_first(rows: list[Row]) -> list[Row] | None:
    """Return the rows with the size line ahead of its matrix if it comes after it, and else None."""
    ends = [position for position in range(max(0, len(rows) - 3), len(rows)) if is_numbers(rows[position])]
    if not ends:
        return None
    size_line = ends[-1]
    sizes = whole_numbers(words(rows[size_line]))
    if not 2 <= len(sizes) <= 5:
        return None
    is_announced = size_line > 0 and bool(TAILLARD.search(" ".join(rows[size_line - 1].cells)))
    matrix = [row for row in rows[:size_line] if is_numbers(row)]
    widths = {len(words(row)) for row in matrix}
    shape = (len(matrix), *widths)  # it is a pair only if all rows have one width
    n, m = sizes[:2]
    if shape in ((n, m), (m, n), (n, 2 * m)) and (is_announced or shape[1] != len(sizes)):
        top = size_line - 1 if is_announced else size_line
        return rows[top : size_line + 1] + matrix
    return None


def has_size_line(grid: Grid, head: list[Row], hints: Hints) -> bool:
    """Return whether the first row of numbers is a size line, so that the file is no table.

    Raise InputError if that cannot be told, or if the size has a third number.
    """
    size_line = next((index for index, row in enumerate(head) if is_numbers(row)), None)
    if size_line is None or hints.header is not None or hints.columns or hints.layout == "operation_rows":
        return False
    sizes = whole_numbers(words(head[size_line]))
    below = [words(row) for row in head[size_line + 1 :]]
    if len(sizes) == 1 and below and len(below[0]) == 1 and any(len(cells) > 1 for cells in below[1:3]):
        return bool(whole_numbers(below[0]))  # each number of the size has a line of its own
    if size_line and TAILLARD.search(" ".join(head[size_line - 1].cells)):
        return len(sizes) >= 2
    if is_taillard_size(sizes) and below:
        return len(below[0]) == sizes[0] != 5 or not is_numeric(below[0][-1])
    if len(sizes) == 3 and _is_followed_by_matrix(sizes, head[size_line + 1 :]):
        remedy = f" Take that number out; if it counts factories, then give {GIVE_FACTORIES}."
        raise unknown_layout(grid, head[size_line].line, "the size line has a third number", remedy)
    return len(sizes) == 2 and all(sizes) and _is_pair_a_size(grid, head, size_line, sizes, hints)


def _is_pair_a_size(grid: Grid, head: list[Row], position: int, sizes: list[int], hints: Hints) -> bool:
    """Return whether the two numbers `sizes`, at this position of the head, are a size and not a job's times.

    Raise InputError if they may as well be either.
    """
    is_spaced = grid.separator == " " or len(head[position].cells) == 1  # and not parted by commas or tabs
    above = head[position - 1].cells if position else []
    below = [words(row) for row in with_whole_labels(head[position + 1 :], grid.separator)]
    rows = [cells for cells in below if is_numeric(cells[-1])]
    if not rows:
        return is_spaced and not (len(above) > 2 and is_numeric(above[-1]))
    if len(above) == len(rows[0]) and (not is_spaced or len(rows[0]) == 2):
        return False  # the row above has a table's headings
    if len(rows[0]) != 2:
        return is_spaced or any(_count_after_label(cells) in (*sizes, 2 * sizes[1]) for cells in rows[:2])
    if is_spaced:
        return 2 in sizes or sizes[1] == 1
    fits_rows = sorted(sizes) == sorted((2, len(rows)))
    if fits_rows and not hints.layout:
        raise grid.error(
            "header",
            head[position].line,
            None,
            f"this may be a job or the size. If it is a job, give {option('header', 'false')}; if not, "
            f"{option('layout', 'job_rows')}.",
        )
    return fits_rows


def _count_after_label(cells: list[str]) -> int:
    """Return the number of cells, without the first if that is text."""
    return len(cells) if is_numeric(cells[0]) else len(cells) - 1


def check_is_table(grid: Grid, head: list[Row]) -> None:
    """Raise InputError if bare numbers without a size line begin with one to a row, and then have more."""
    if not all(map(is_numbers, head)) or len(words(head[0])) != 1:
        return
    if wider := [row for row in head if len(words(row)) > 1]:
        found = f"this line has {len(words(wider[0]))} numbers, and each of those above it has one"
        raise unknown_layout(grid, wider[0].line, found)


def _is_followed_by_matrix(sizes: list[int], rows: list[Row]) -> bool:
    """Return whether the rows can begin a matrix of n jobs and m machines, which are the first two of `sizes`.

    A row may be a job, with its times alone or each after its machine's number, or a machine. Rows of three do not
    count, as they may be a table whose first row is `sizes`.
    """
    n, m = sizes[:2]
    widths = [len(words(row)) for row in rows[: max(n, m) + 1]]
    if len(set(widths)) != 1 or widths[0] == 3:
        return False
    are_jobs = widths[0] in (m, 2 * m) and len(widths) <= n
    are_machines = widths[0] == n and len(widths) <= m
    return are_jobs or are_machines
