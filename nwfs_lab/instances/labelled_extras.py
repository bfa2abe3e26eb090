"""A label such as "Due dates", "Machines per stage" or "SSD" and its numbers, on the same line or below."""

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
_RELDUE = ((RELEASES, "release"), (DUE_DATES, "due date"), (WEIGHTS, "earliness weight"), (WEIGHTS, "weight"))


def split_label(row: Row) -> tuple[str, str | None, list[str]]:
    """The label, what it names, and the cells after it."""
    cells = words(row)
    first_number = next((position for position, cell in enumerate(cells) if cell and is_numeric(cell)), len(cells))
    label, after = " ".join(filter(None, cells[:first_number])), cells[first_number:]
    if len(parts := label.replace("=", ":").split(":")) == 2 and parts[1].strip()[:1].isdecimal():
        label, after = parts[0], parts[1].split() + after
    text = " ".join(cell for cell in cells if not is_numbers(Row(0, [cell])))
    if len(after) > 1 and figure_named(label) == CAPACITIES and counts_machines(label, after):
        return label, CAPACITIES, after
    is_short = len(text.split()) <= _LABEL_WORDS + len(after) - len(cells[first_number:])
    return label, figure_in(text) if is_short and "jobs" not in text.lower() else None, after


class Labelled:
    def __init__(self, lines: TextLines, stated: Stated, sizes: tuple[int, int], decimal: str | None) -> None:
        self.grid, self.lines, self.stated, self.sizes, self.decimal = stated.grid, lines, stated, sizes, decimal

    def take(self, row: Row) -> bool:
        """False if the row is no such label."""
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
        top = next((line for line in self.lines.peek(3) if not is_label(line)), None)
        if top is None or top is row or (units_of([label])[0] or "minutes") != "minutes":
            raise other_shop(self.grid.place(row.line), SETUPS)
        n = min(self.sizes, key=lambda size: abs(size - len(words(top))))
        self.stated.add_setups(row, read_setups(self.grid, self.lines, n, sum(self.sizes) - n, self.decimal))
        return True

    def _capacities(self, row: Row, label: str, cells: list[str]) -> bool:
        below = not cells
        if below:
            if not (widths := self.lines.widths(1, 1)) or not (widths[0] in self.sizes or is_per_stage(label)):
                return False
            row = self.lines.peek(2)[1]
            cells = words(row)
        # Above a column of numbers, the first is not for every stage.
        is_column = below and len(cells) == 1 and self.lines.widths(1, 2) == [1]
        if is_column or not counts_machines(label, cells):
            raise other_shop(self.grid.place(row.line), CAPACITIES)
        self.stated.add_capacities(row, cells, for_all=len(cells) == 1)
        self.lines.skip(1 + below)
        return True

    def _block(self, row: Row, width: int) -> list[list[str]]:
        """A row for each job, under the label."""
        widths = self.lines.widths(max(self.sizes), 1)
        run = next((position for position, row_width in enumerate(widths) if row_width != width), len(widths))
        counts = [size for size in self.sizes if size == run or (size < run and width < 3)]
        if not counts:
            problem = f"only {run} rows of {width} follow line {row.line}. Give one such row for each job."
            raise self.grid.error("wrong-size", self.lines.peek(run + 1)[-1].line + 1, 0, problem)
        return [words(line) for line in self.lines.peek(1 + max(counts))[1:]]

    def _reldue(self, row: Row) -> bool:
        rows = self._block(row, len(_RELDUE))
        for column, (kind, name) in enumerate(_RELDUE):
            if set(cells := [numbers[column] for numbers in rows]) != {"-1"}:
                what = f'{self.grid.place(row.line)}: column {column + 1} under "Reldue"'
                self.stated.add_figure(
                    row, JobFigure(what, kind, name, ["" if cell == "-1" else cell for cell in cells])
                )
        self.lines.skip(1 + len(rows))
        return True

    def _job_data(self, row: Row, label: str, kind: str, cells: list[str]) -> bool:
        count = 0
        if not cells:
            if not (widths := self.lines.widths(2, 1)):
                return False
            if widths[0] > 2 or (widths[0] in self.sizes and widths[1:] != widths[:1]):
                cells, count = words(self.lines.peek(2)[1]), 1
            else:
                rows = self._block(row, widths[0])
                is_numbered = widths[0] == 1 or counts_up([numbers[0] for numbers in rows], (0, 1))
                cells, count = [numbers[-1] for numbers in rows] if is_numbered else [], len(rows)
        if kind == RELEASES and any(word in label.lower() for word in ("machine", "stage")) and set(cells) != {"0"}:
            raise other_shop(self.grid.place(row.line), RELEASES)
        # A lone number, as in "Tardiness factor 0.4", is no list.
        job_cells = cells if len(cells) > 1 or len(cells) == self.sizes[0] else None
        what = f'{self.grid.place(row.line)}: "{label.rstrip(" :=")}"'
        self.stated.add_figure(row, JobFigure(what, kind, label, job_cells, units_of([label.rstrip(" :=")])[0]))
        self.lines.skip(1 + count)
        return True
