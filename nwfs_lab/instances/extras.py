"""What stands before or after the matrix: machines per stage, setups, due dates, or the number of factories."""

import numpy as np

from nwfs_lab.instances.labelled_extras import Labelled
from nwfs_lab.instances.lines import (
    TextLines,
    ends_at,
    is_numbers,
    starts_instance,
    unknown_layout,
    whole_numbers,
    words,
)
from nwfs_lab.instances.setups import read_setups
from nwfs_lab.instances.stated_extras import Stated
from nwfs_lab.tables import Grid, Row, option
from nwfs_lab.tables.jobs import DUE_DATES, GIVE_FACTORIES, Hints, JobFigure, Times

_MOST_PARALLEL = 12
_MOST_FACTORIES = 10  # the field's files have up to 7
_LABEL_IT = 'To be sure of it, begin the line with "Machines per stage:".'


def _are_counts(cells: list[str], stages: int) -> bool:
    counts = whole_numbers(cells)
    return len(counts) == stages > 1 and 0 < max(counts) <= _MOST_PARALLEL


class ExtrasReader:
    """For the instance whose size line has just been read. Either of its numbers may count the jobs."""

    def __init__(
        self, grid: Grid, lines: TextLines, first: int, second: int, hints: Hints, is_size_split: bool
    ) -> None:
        self.grid, self.lines, self.first, self.second, self.hints = grid, lines, first, second, hints
        self.stated = Stated(grid)
        self.is_size_split = is_size_split  # whether each number of the size had a line of its own
        self.labelled = Labelled(lines, self.stated, (first, second), hints.decimal)

    def before_matrix(self) -> None:
        """Pass over labels such as "processing times :", and take whatever else comes first."""
        n, m = self.first, self.second
        while rows := self.lines.peek(1):
            row, cells = rows[0], words(rows[0])
            if not is_numbers(row):
                if not self.labelled.take(row) and not self._skipped_text(cells):
                    return
            elif self._is_row_too_many(cells):
                # The field's hybrid files have one count for all stages, which is too rare in a job to need a word.
                is_plain = len(set(cells)) == 1 and len(cells) > 3
                self._capacities(row, None if is_plain else "If it is a job, correct the size. ")
            elif self._is_matrix(0, strictly=True) or not self._is_matrix(1 + self._is_text(1), strictly=False):
                return
            elif _are_counts(cells, m) and n > m:
                self._capacities(row, None)
            elif _are_counts(cells, m) or _are_counts(cells, n) and n < m:
                self._capacities(row, "" if set(cells) != {"1"} else None)
            elif len(cells) == 1 and n > 1:
                self._factories(row, cells)
            elif n != m and len(cells) in (n, max(n, m)) and self.lines.widths(1, 1) != [len(cells)]:
                self._due_dates(row, cells, 1)
            else:
                return

    def after_matrix(self, jobs: list[int], width: int) -> None:
        """`jobs` has the numbers of jobs that the matrix allows, and `width` is that of its rows."""
        while rows := self.lines.peek(1):
            row = rows[0]
            if not (self._bare(row, jobs, width) if is_numbers(row) else self.labelled.take(row)):
                return

    def question_first_job(self, top: Row, times: Times) -> None:
        """A hybrid shop that has lost a row has just as many as an ordinary one."""
        cells, values = words(top), times.values
        if self.stated.capacities or self.hints.layout or len(values) < 3:
            return
        if not _are_counts(cells, values.shape[1]) or "0" in cells or values[0].max() == 1:
            return
        if values.shape[1] == 2 and values[0].max() > _MOST_PARALLEL // 2:
            return  # two such numbers are too often a job
        is_alone = np.ptp(values[0]) == 0 and np.ptp(values[1:], axis=1).all()
        if is_alone or values[1:].max(axis=1).min() > 2 * values[0].max():
            problem = f'"{" ".join(cells[:12])}" was read as the first job'
            remedy = "If it is the machines per stage, a job is missing: add it. If not, give"
            self.grid.warn("capacities", f"{problem}. {remedy} {option('layout', 'job_rows')}.", top.line)

    def _bare(self, row: Row, jobs: list[int], width: int) -> bool:
        cells, lines, total = words(row), self.lines, self.first + self.second
        count = len(cells)
        for n in jobs if count == 1 else ():
            is_column = n > 2 and lines.widths(n) == [1] * n and ends_at(lines, n)
            if is_column and (not lines.widths(1, n) or not starts_instance(lines, 0)):
                self._due_dates(row, [words(line)[0] for line in lines.peek(n)], n)
                return True
        if count < 3 or starts_instance(lines, 0):
            return False
        is_jobs = count in jobs and count in (self.first, max(self.first, self.second))
        if is_jobs and lines.widths(2) == [count] * 2:
            self._setups(row, count, total - count, may_be_times=count == width)
        elif count == width or not ends_at(lines, 1):
            return False
        elif (
            total - count in jobs and count in (self.second, min(self.first, self.second)) and _are_counts(cells, count)
        ):
            self._capacities(row, "")
        elif is_jobs:
            self._due_dates(row, cells, 1)
        else:
            return False
        return True

    def _is_row_too_many(self, cells: list[str]) -> bool:
        """Whether these small numbers stand above a whole matrix with rows as long."""
        lines, width = self.lines, len(cells)
        count = self.first + self.second - width
        if self.stated.capacities or width not in (self.second, min(self.first, self.second)):
            return False
        if not _are_counts(cells, width) or lines.widths(count + 1) != [width] * (count + 1):
            return False
        top, *rest = lines.peek(count + 1)
        # With two machines, the row too many may be the next size line.
        if starts_instance(lines, count) or whole_numbers(words(rest[-1])) == [self.first, self.second]:
            return False
        if not ends_at(lines, count + 1) and lines.widths(1, count + 1) == [width]:
            return False
        if len(set(cells)) > 1 and 2 * sum(_are_counts(words(row), width) for row in rest) > count:
            problem = f"up to line {rest[-1].line} there is a row more than the size declares. If all are jobs, correct"
            raise self.grid.error(
                "wrong-size", top.line, 0, f'{problem} the size. If not, begin this line with "Machines per stage:".'
            )
        return True

    def _skipped_text(self, cells: list[str]) -> bool:
        if is_text := not any(is_numbers(Row(0, [cell])) for cell in cells[-1:]) or len(cells) < 2:
            self.lines.skip(1)
        return is_text

    def _is_text(self, lines_ahead: int) -> bool:
        return any(not is_numbers(row) for row in self.lines.peek(lines_ahead + 1)[lines_ahead:])

    def _is_matrix(self, start: int, strictly: bool) -> bool:
        n, m = self.first, self.second
        first = self.lines.widths(1, start)
        # Three rows are enough to tell an ordinary file, and quick.
        shapes = [(min(rows, 3) if strictly else rows, width) for rows, width in ((m, n), (n, m), (n, 2 * m))]
        return any(first == [width] and self.lines.widths(rows, start) == first * rows for rows, width in shapes)

    def _capacities(self, row: Row, doubt: str | None) -> None:
        """`doubt` is None where the line can be nothing else."""
        self.stated.add_capacities(row, words(row))
        self.lines.skip(1)
        if doubt is not None:
            taken = f'"{" ".join(words(row)[:12])}" was taken for the machines per stage'
            self.grid.warn("capacities", f"{taken}. {doubt}{_LABEL_IT}", row.line)

    def _factories(self, row: Row, cells: list[str]) -> None:
        """Take the lone number of the field's distributed files: above rows of pairs, or third on a line of its own."""
        count = next(iter(whole_numbers(cells)), 0)
        is_known_layout = self.is_size_split or self.lines.widths(1, 1) == [2 * self.second]
        if self.stated.factories or not is_known_layout or not 1 < count <= _MOST_FACTORIES:
            remedy = f" Take the line out; if it counts factories, then give {GIVE_FACTORIES}."
            raise unknown_layout(self.grid, row.line, f'"{cells[0]}" stands alone above the times', remedy)
        self.stated.factories = count
        self.lines.skip(1)

    def _setups(self, row: Row, n: int, m: int, may_be_times: bool) -> None:
        doubt = f" If the rows from line {row.line} on are times, correct the size." * may_be_times
        setups = read_setups(self.grid, self.lines, n, m, self.hints.decimal, doubt)
        self.stated.add_setups(row, setups)
        if may_be_times and setups.diagonal(0, 1, 2).any():
            self.grid.warn("setups", f"this was taken for the start of the setups.{doubt}", row.line)

    def _due_dates(self, row: Row, cells: list[str], rows: int) -> None:
        if "0" in cells:
            problem = 'there is a number for each job, and some are 0. Write "Release dates" or "Due dates" above them.'
            raise self.grid.error("ambiguous-role", row.line, 0, problem)
        what = f'{self.grid.place(row.line)}: the number for each job, for want of a label such as "Weights" above it,'
        self.stated.add_figure(row, JobFigure(what, DUE_DATES, "", cells))
        self.lines.skip(rows)
