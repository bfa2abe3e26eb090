"""Find the processing times in a table: past its title, and apart from its header, names, numbers and totals."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.support import InputError, unknown
from nwfs_lab.tables import headings
from nwfs_lab.tables.grid import Grid, Row, key, option
from nwfs_lab.tables.header import is_word, split_header
from nwfs_lab.tables.hints import LAYOUTS, Found, Hints
from nwfs_lab.tables.times import Times, read_times

_NAME_THEM = f"Name the columns of times with {option('columns', 'A,B,C')}, by heading or number."


def read_job_table(grid: Grid, rows: list[Row], hints: Hints) -> Found:
    header, body = split_header(grid, rows, hints.header)
    table = _Table(grid, header, body, hints)
    table.drop_labelled_totals()
    table.choose_columns()
    times = table.read()
    row_names = [row.cell(table.names) for row in table.body] if table.names is not None else None
    column_names = [table.heading(column) for column in table.columns] if header else None

    corner = table.heading(table.names) if table.names is not None else ""
    by_machine = headings.names_jobs(column_names or []) or (
        (headings.heads_machines(corner) or headings.names_machines(row_names or []))
        and not headings.names_machines(column_names or [])
    )
    layout = hints.layout or ("machine_rows" if by_machine else "job_rows")
    n_rows, n_columns = times.values.shape
    if not (hints.layout or header or row_names) and 1 < n_rows <= n_columns:
        grid.doubts.append(
            f"{grid.source} has no labels, and no more rows than columns. Each row was taken for a job; "
            f"if it is a machine, give {option('layout', 'machine_rows')}."
        )
    described = ", ".join([f"a table with {LAYOUTS[layout]}", *table.notes, *(["h:mm as minutes"] * bool(times.unit))])
    if layout == "machine_rows":
        times.values, row_names, column_names = times.values.T, column_names, row_names
    return Found(times, described, job_names=_filled(row_names, "J"), machine_names=_filled(column_names, "M"))


def _filled(names: list[str] | None, prefix: str) -> list[str] | None:
    return names and [name or f"{prefix}{index}" for index, name in enumerate(names, start=1)]


class _Table:
    def __init__(self, grid: Grid, header: Row | None, body: list[Row], hints: Hints) -> None:
        self.grid, self.header, self.body, self.hints = grid, header, body, hints
        self.notes: list[str] = []
        self.columns: list[int] = []
        self.names: int | None = None
        self.had_totals = False

    def heading(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def label(self, column: int) -> int | str:
        return self.heading(column) or column

    def title(self, column: int) -> str:
        return f'column "{self.heading(column)}"' if self.heading(column) else f"column {column + 1}"

    def drop_labelled_totals(self) -> None:
        while self.body and self.hints.totals is not False:
            last = self.body[-1]
            cells = [cell for cell in last.cells if cell]
            if self._is_remark(last, cells):
                self.grid.doubts.append(f'{self.grid.place(last.line)} was taken for a remark: "{cells[0][:60]}".')
            elif any(map(headings.is_total, cells[:2])) or (self.hints.totals and not self.had_totals):
                self.notes.append(f"totals in {self.grid.unit} {last.line} left out")
                self.had_totals = True
            else:
                break
            self.body = self.body[:-1]
        if not self.body:
            raise InputError(f"{self.grid.source} has no rows of times. Give a row a job.")
        for row in self.body if self.hints.totals is not False else ():
            if headings.is_total(next(filter(None, row.cells))):
                raise self.grid.error(row.line, None, "a row of totals stands among the jobs. Remove it.")

    def _is_remark(self, last: Row, cells: list[str]) -> bool:
        """A remark under the table is set off by a gap, or is a whole sentence. A lone name is a row cut short."""
        if len(cells) > 1 or len(self.body) == 1 or len(self.body[0].cells) == 1 or not is_word(cells[0]):
            return False
        return last.line > self.body[-2].line + 1 or len(cells[0].split()) > 3

    def choose_columns(self) -> None:
        widths = Counter(len(row.cells) for row in self.body)
        width = len(self.header.cells) if self.header else widths.most_common(1)[0][0]
        if self.hints.columns:
            self.columns = [self._find(str(name), max(width, *widths)) for name in self.hints.columns]
            self.names = next((c for c in range(min(self.columns)) if self.body[0].cell(c)), None)
            return
        for row in self.body:
            if len(row.cells) > width:
                raise self.grid.error(
                    row.line, width, f"this row has {len(row.cells)} cells, but the table has {width} columns. "
                    "Remove the extra ones, fill in the other rows, or put decimal commas in quotes."
                )  # fmt: skip
        for column in range(width):
            cells = [row.cell(column) for row in self.body]
            if not any(cells) and (not self.heading(column) or headings.is_remark(self.heading(column))):
                if self.columns and not self.header:
                    self.columns.append(column)  # a gap between times is reported as an empty cell
                continue
            role = self._role(column, cells)
            if role == "times":
                self.columns.append(column)
            elif role != "other" and not self.columns and (self.names is None or self._is_plain_count(self.names)):
                self.names = column
            else:
                self.notes.append(f"{self.title(column)} left out")
        if self.names is not None:
            self.notes.insert(0, f"names from {self.title(self.names)}")
        if not self.columns:
            raise InputError(f"{self.grid.source} has no column of times. Name them with {option('columns', 'A,B,C')}.")

    def _is_plain_count(self, column: int) -> bool:
        return all(row.cell(column).isdecimal() for row in self.body)

    def _find(self, name: str, width: int) -> int:
        found = [column for column in range(width) if key(self.heading(column)) == key(name)]
        if not found and name.isdecimal() and 1 <= int(name) <= width:
            return int(name) - 1
        if len(found) != 1:
            raise unknown(f"column of {self.grid.source}", name, [self.heading(c) or str(c + 1) for c in range(width)])
        return found[0]

    def _role(self, column: int, cells: list[str]) -> str:
        """One of times, names and other."""
        heading, leading = self.heading(column), not self.columns
        if headings.is_total(heading) or (headings.is_remark(heading) and not leading):
            return "other"
        if self.header and headings.is_identifier(heading) and (leading or len(heading) > 2 or key(heading) == "id"):
            return "names"
        if headings.is_other_figure(heading):
            raise self.grid.error(self.body[0].line, heading, f"this does not look like a machine. {_NAME_THEM}")
        if headings.names_machines([heading]) or headings.names_jobs([heading]):
            return "times"
        texts = set(cells) - {""}
        # Under a heading, "12 min" is a time to complain about, not a name.
        if texts and all(is_word(text) and not (text[0].isdigit() and (self.header or column)) for text in texts):
            if not leading:
                self.grid.doubts.append(f"{self.grid.source}: {self.title(column)} holds text, and was left out.")
            return "names"
        return "names" if leading and self._holds_job_numbers(column, cells) else "times"

    def _holds_job_numbers(self, column: int, cells: list[str]) -> bool:
        if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
            return False
        if len(cells) > 2 and headings.counts_up(cells, None if len(cells) > 3 else (0, 1)):
            self.grid.doubts.append(
                f"{self.grid.source}: {self.title(column)} counts up, and was taken for job numbers. "
                f"If it is a machine: {_NAME_THEM}"
            )
            return True
        numbers = [int(cell) for cell in cells]
        suspicions = (
            len(cells) > 4 and headings.counts_up([str(number) for number in sorted(numbers)]),  # shuffled
            len(cells) > 6 and all(a < b for a, b in pairwise(numbers)),  # with gaps
            len(cells) > 4 and headings.counts_up(cells[:-1], (0, 1)),  # above unlabelled totals
            not self.heading(column) and headings.counts_up(cells, (0, 1)),  # too few to tell
        )
        if any(suspicions):
            raise self.grid.error(
                self.body[0].line, self.label(column), f"these may be job numbers or times. {_NAME_THEM}"
            )
        return False

    def read(self) -> Times:
        def place(row: int, column: int) -> str:
            return self.grid.place(self.body[row].line, self.label(self.columns[column]))

        cells = [[row.cell(column) for column in self.columns] for row in self.body]
        times = read_times(cells, place, self.grid.separator, self.hints.decimal)
        if (
            self.hints.totals is None
            and not self.had_totals
            and self._is_sum(times.values, self.grid.place(self.body[-1].line), option("totals", "false"))
        ):
            self.notes.append(f"totals in {self.grid.unit} {self.body.pop().line} left out")
            times.values = times.values[:-1]
        last = f"{self.grid.source}, {self.title(self.columns[-1])}"
        named = self.hints.columns or headings.names_machines([self.heading(self.columns[-1])])
        if not named and len(times.values) > 2 and self._is_sum(times.values.T, last, option("columns", "A,B,C")):
            self.notes.append(f"totals in {self.title(self.columns.pop())} left out")
            times.values = times.values[:, :-1]
        return times

    def _is_sum(self, values: NDArray[Any], place: str, remedy: str) -> bool:
        """Whether the last row is the sum of the others, beyond what chance gives."""
        others, last = values[:-1], values[-1]
        if (
            min(others.shape) < 2
            or not np.allclose(others.sum(axis=0), last, rtol=1e-12, atol=0)
            or (last <= others.max(axis=0)).any()
        ):
            return False
        if others.size < 6:
            raise InputError(
                f"{place}: this is the sum of the others. If it holds totals, remove it; if not, give {remedy}."
            )
        self.grid.doubts.append(
            f"{place} is the sum of the others, and was left out as totals. To keep it, give {remedy}."
        )
        return True
