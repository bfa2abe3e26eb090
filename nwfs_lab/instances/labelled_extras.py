"""Reading a label such as "Due dates", "Machines per stage" or "SSD" and its numbers, on the same line or below.

Such labels stand before or after the matrix of times in a benchmark file. Capacities are the numbers of machines per
stage, and a figure is a list with a number for each job. `other_shop` is the error for data that cannot be used.
"""

from nwfs_lab.instances.lines import TextLines, is_numbers, words
from nwfs_lab.instances.setups import is_label, read_setups
from nwfs_lab.instances.stated_extras import Stated
from nwfs_lab.tables import Row, is_numeric, units_of
from nwfs_lab.tables.jobs import (
    CAPACITIES,
    DUE_DATES,
    FACTORIES,
    JOB_KEYS,
    RELEASES,
    SETUPS,
    WEIGHTS,
    JobFigure,
    counts_machines,
    counts_up,
    figure_in,
    figure_named,
    is_per_stage,
    other_shop,
)

_LABEL_WORDS = 6
# The kind and the name of each column under the label "Reldue".
_RELDUE = ((RELEASES, "release"), (DUE_DATES, "due date"), (WEIGHTS, "earliness weight"), (WEIGHTS, "weight"))


def split_label(row: Row) -> tuple[str, str | None, list[str]]:
    """Return the text before a row's first number, the kind of data that it names or None, and the cells after it."""
    cells = words(row)
    first_number = next((position for position, cell in enumerate(cells) if cell and is_numeric(cell)), len(cells))
    label = " ".join(filter(None, cells[:first_number]))
    glued: list[str] = []  # the numbers that share a cell with the label, as in "Weights:3"
    parts = label.replace("=", ":").split(":")
    if len(parts) == 2 and parts[1].strip()[:1].isdecimal():
        label, glued = parts[0], parts[1].split()
    after = glued + cells[first_number:]
    text = " ".join(cell for cell in cells if not is_numbers(Row(0, [cell])))
    if len(after) > 1 and figure_named(label) == CAPACITIES and counts_machines(label, after):
        return label, CAPACITIES, after
    is_short = len(text.split()) <= _LABEL_WORDS + len(glued)
    kind = figure_in(text) if is_short and "jobs" not in text.lower() else None
    return label, kind, after


class Labelled:
    """A reader of the labelled data of one instance, which takes it from `lines` and adds it to `stated`.

    `sizes` are the two numbers of the size line. Either may count the jobs.
    """

    def __init__(self, lines: TextLines, stated: Stated, sizes: tuple[int, int], decimal: str | None) -> None:
        self.grid = stated.grid
        self.lines = lines
        self.stated = stated
        self.sizes = sizes
        self.decimal = decimal

    def take(self, row: Row) -> bool:
        """Take the coming row and its numbers if it is a known label, and return whether it was."""
        label, kind, cells = split_label(row)
        if kind == FACTORIES:
            raise other_shop(self.grid.place(row.line), kind)
        if kind == SETUPS:
            return self._setups(row, label)
        if kind == CAPACITIES:
            return self._capacities(row, label, cells)
        if label.lower().strip(" :") == "reldue":
            return self._reldue(row)
        return kind in JOB_KEYS and self._job_data(row, label, str(kind), cells)

    def _setups(self, row: Row, label: str) -> bool:
        """Take the setups under a label, and return True.

        Raise InputError if no matrix begins below the label, or if that names a unit other than minutes.
        """
        top = next((line for line in self.lines.peek(3) if not is_label(line)), None)
        if top is None or top is row or (units_of([label])[0] or "minutes") != "minutes":
            raise other_shop(self.grid.place(row.line), SETUPS)
        n = min(self.sizes, key=lambda size: abs(size - len(words(top))))  # the jobs: the size nearer to a row's width
        self.stated.add_setups(row, read_setups(self.grid, self.lines, n, sum(self.sizes) - n, self.decimal))
        return True

    def _capacities(self, row: Row, label: str, cells: list[str]) -> bool:
        """Take the machines per stage from the `cells` after a label, or the row below. Return whether there were any.

        Raise InputError if it is not certain that the numbers count machines.
        """
        are_below = not cells
        if are_below:
            widths = self.lines.widths(1, 1)
            if not widths or not (widths[0] in self.sizes or is_per_stage(label)):
                return False
            row = self.lines.peek(2)[1]
            cells = words(row)
        # Above a column of numbers, the first is not for every stage.
        is_column = are_below and len(cells) == 1 and self.lines.widths(1, 2) == [1]
        if is_column or not counts_machines(label, cells):
            raise other_shop(self.grid.place(row.line), CAPACITIES)
        self.stated.add_capacities(row, cells, for_all=len(cells) == 1)
        self.lines.skip(2 if are_below else 1)
        return True

    def _block(self, row: Row, width: int) -> list[list[str]]:
        """Return the cells of the rows under a label, one row of this width for each job, without taking them.

        Raise InputError if the number of such rows fits neither number of the size.
        """
        widths = self.lines.widths(max(self.sizes), 1)
        run = next((position for position, row_width in enumerate(widths) if row_width != width), len(widths))
        counts = [size for size in self.sizes if size == run or (size < run and width < 3)]
        if not counts:
            problem = f"only {run} rows of {width} follow line {row.line}. Give one such row for each job."
            raise self.grid.error("wrong-size", self.lines.peek(run + 1)[-1].line + 1, 0, problem)
        return [words(line) for line in self.lines.peek(1 + max(counts))[1:]]

    def _reldue(self, row: Row) -> bool:
        """Take the rows under "Reldue", with each job's release, due date and two weights. Return True."""
        rows = self._block(row, len(_RELDUE))
        for column, (kind, name) in enumerate(_RELDUE):
            cells = [numbers[column] for numbers in rows]
            if set(cells) != {"-1"}:  # which stands for no value
                what = f'{self.grid.place(row.line)}: column {column + 1} under "Reldue"'
                values = ["" if cell == "-1" else cell for cell in cells]
                self.stated.add_figure(row, JobFigure(what, kind, name, values))
        self.lines.skip(1 + len(rows))
        return True

    def _job_data(self, row: Row, label: str, kind: str, cells: list[str]) -> bool:
        """Take a label's due dates, releases or weights, and return whether it has any numbers.

        They are the `cells` after it, or one row below it, or the last column of a block below it.
        """
        rows_below = 0
        if not cells:
            if not (widths := self.lines.widths(2, 1)):
                return False
            is_one_row = widths[0] > 2 or (widths[0] in self.sizes and widths[1:] != widths[:1])
            if is_one_row:
                cells = words(self.lines.peek(2)[1])
                rows_below = 1
            else:
                rows = self._block(row, widths[0])
                rows_below = len(rows)
                # Of two columns, the first must be the jobs' numbers.
                if widths[0] == 1 or counts_up([numbers[0] for numbers in rows], (0, 1)):
                    cells = [numbers[-1] for numbers in rows]
        if kind == RELEASES and any(word in label.lower() for word in ("machine", "stage")) and set(cells) != {"0"}:
            raise other_shop(self.grid.place(row.line), RELEASES)
        # A lone number, as in "Tardiness factor 0.4", is no list.
        job_cells = cells if len(cells) > 1 or len(cells) == self.sizes[0] else None
        title = label.rstrip(" :=")
        what = f'{self.grid.place(row.line)}: "{title}"'
        self.stated.add_figure(row, JobFigure(what, kind, label, job_cells, units_of([title])[0]))
        self.lines.skip(1 + rows_below)
        return True
