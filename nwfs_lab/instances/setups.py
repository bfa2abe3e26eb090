"""Reading the setups of a benchmark file: a matrix for each machine, bare or under labels such as SSD and M0."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.instances.lines import TextLines, words
from nwfs_lab.problem import check_setup_size
from nwfs_lab.tables import Grid, Row, is_numeric
from nwfs_lab.tables.jobs import NO_SETUP, read_times

_MOST_LABELS = 2


def is_label(row: Row) -> bool:
    """Return whether a row is a label, such as "SSD" or "Machine 2": text first, and one number at most."""
    cells = words(row)
    return not is_numeric(cells[0]) and sum(map(is_numeric, cells)) < 2


def read_setups(grid: Grid, lines: TextLines, n: int, m: int, decimal: str | None, doubt: str = "") -> NDArray[Any]:
    """Take m matrices of n by n from the coming lines, and return them by machine, job before and job after.

    Raise InputError if they are cut short, go on, or are numbered out of order. `doubt` is a sentence to end such a
    message with, where the rows may be something other than setups.
    """
    line = lines.peek(1)[0].line
    check_setup_size(n, m, f"{grid.place(line)}: the instance")
    need = f"The setups of {n} jobs and {m} machines are {m} matrices of {n} by {n}"
    matrices = []
    bases: set[int] = set()  # the number from which each label counts the machines
    for machine in range(m):
        if labels := _take_labels(lines):
            label = " ".join(labels[-1].cells)
            if numbers := re.findall(r"\d{1,9}", label):
                bases.add(int(numbers[-1]) - machine)
            if bases not in (set(), {0}, {1}):
                problem = f'"{label[:40]}" stands above matrix {machine + 1} of the setups.'
                raise grid.error("bad-row", labels[-1].line, 0, f"{problem} Give them in the order of the machines.")
        rows: list[Row] = []
        while len(rows) < n:
            if (row := lines.take()) is None or is_label(row):
                problem = f"matrix {machine + 1} of the setups ends after {len(rows)} rows. {need}: add the rest."
                raise grid.error("wrong-size", row.line if row else line + 1, 0, problem + doubt)
            line, cells = row.line, words(row)
            if len(cells) != n:
                problem = f"the row has {len(cells)} numbers. {need}: correct the row, or add those missing above it."
                raise grid.error("wrong-size", line, min(len(cells), n), problem + doubt)
            rows.append(Row(line, cells))
        matrices.append(_matrix(grid, rows, decimal))
    if n > 2 and lines.widths(1) == [n]:
        following = lines.peek(1)[0]
        is_size_line = n == 5 and len(words(following)[2]) > 6  # Taillard's has five numbers, and the third is a seed
        if not is_size_line:
            problem = f"the setups go on. {need}: take out the rest, or label it.{doubt}"
            raise grid.error("wrong-size", following.line, 0, problem)
    return np.stack(matrices)


def _take_labels(lines: TextLines) -> list[Row]:
    """Take and return the labels that stand above the next matrix."""
    labels: list[Row] = []
    while len(labels) < _MOST_LABELS and (rows := lines.peek(1)) and is_label(rows[0]):
        labels += rows
        lines.skip(1)
    return labels


def _matrix(grid: Grid, rows: list[Row], decimal: str | None) -> NDArray[Any]:
    """Return the rows of one machine's setups as numbers. Raise InputError if they have a unit."""
    text = " ".join(" ".join(row.cells) for row in rows)
    # There may be millions, so plain whole numbers go to numpy at once.
    is_plain = text.isascii() and text.encode().replace(b" ", b"").isdigit() and all(all(row.cells) for row in rows)
    if is_plain:
        values = np.fromstring(text, np.int64, sep=" ")
        if len(values) == len(rows) ** 2 and values.max() < 2**53:
            return values.reshape(len(rows), -1)
    cells = [row.cells for row in rows]
    matrix = read_times(
        cells, lambda row, column: grid.place(rows[row].line, column), grid.separator, decimal, None, NO_SETUP
    )
    if matrix.unit:
        raise grid.error(
            "units", rows[0].line, 0, f"the setups are in {matrix.unit}. Write plain numbers in the times' unit."
        )
    return matrix.values / matrix.scale
