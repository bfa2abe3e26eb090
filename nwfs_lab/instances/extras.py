"""Reading what stands before or after a matrix of times: machines per stage, setups, due dates, or the factories.

In a benchmark file, a size line with two numbers stands above the matrix. Rows with a label are left to `Labelled`.
Bare rows of numbers are told apart here by their widths, which are how many numbers they have. Capacities are the
numbers of machines per stage.
"""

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
    """Return whether the cells could be the machines per stage: a small whole number for each of several stages."""
    counts = whole_numbers(cells)
    return len(counts) == stages > 1 and 0 < max(counts) <= _MOST_PARALLEL


class ExtrasReader:
    """A reader of the extras of the instance whose size line has just been read. It gathers them in `stated`.

    `first` and `second` are the numbers of that line. Either may count the jobs.
    """

    def __init__(
        self, grid: Grid, lines: TextLines, first: int, second: int, hints: Hints, is_size_split: bool
    ) -> None:
        self.grid, self.lines, self.hints = grid, lines, hints
        self.first, self.second = first, second
        self.stated = Stated(grid)
        self.is_size_split = is_size_split  # whether each number of the size had a line of its own
        self.labelled = Labelled(lines, self.stated, (first, second), hints.decimal)

    def before_matrix(self) -> None:
        """Take the extras between the size line and the matrix, and pass over text such as "processing times :"."""
        while rows := self.lines.peek(1):
            row = rows[0]
            if is_numbers(row):
                is_taken = self._take_bare_above(row)
            else:
                is_taken = self.labelled.take(row) or self._skip_text(words(row))
            if not is_taken:
                return

    def after_matrix(self, jobs: list[int], width: int) -> None:
        """Take the extras below a matrix whose rows have this width. `jobs` has the numbers of jobs that it allows."""
        while rows := self.lines.peek(1):
            row = rows[0]
            is_taken = self._take_bare_below(row, jobs, width) if is_numbers(row) else self.labelled.take(row)
            if not is_taken:
                return

    def question_first_job(self, top: Row, times: Times) -> None:
        """Warn if the row `top`, which was read as the first job, looks like the machines per stage.

        A hybrid shop that has lost a job's row has just as many rows as an ordinary one.
        """
        cells, values = words(top), times.values
        if self.stated.capacities or self.hints.layout or len(values) < 3:
            return
        if not _are_counts(cells, values.shape[1]) or "0" in cells or values[0].max() == 1:
            return
        if values.shape[1] == 2 and values[0].max() > _MOST_PARALLEL // 2:
            return  # two such numbers are too often a job
        is_the_only_even_row = np.ptp(values[0]) == 0 and np.ptp(values[1:], axis=1).all()
        is_much_smaller = values[1:].max(axis=1).min() > 2 * values[0].max()
        if is_the_only_even_row or is_much_smaller:
            problem = f'"{" ".join(cells[:12])}" was read as the first job'
            remedy = "If it is the machines per stage, a job is missing: add it. If not, give"
            self.grid.warn("capacities", f"{problem}. {remedy} {option('layout', 'job_rows')}.", top.line)

    def _take_bare_above(self, row: Row) -> bool:
        """Take a row of numbers above the matrix as capacities, factories or due dates. Return whether it was one."""
        n, m = self.first, self.second
        cells = words(row)
        if self._is_row_too_many(cells):
            # The field's hybrid files have one count for all stages, which is too rare in a job to need a word.
            is_plain = len(set(cells)) == 1 and len(cells) > 3
            self._capacities(row, None if is_plain else "If it is a job, correct the size. ")
        elif self._is_matrix(0, quickly=True) or not self._is_matrix_next():
            return False
        elif _are_counts(cells, m) and n > m:
            self._capacities(row, None)
        elif _are_counts(cells, m) or (_are_counts(cells, n) and n < m):
            self._capacities(row, None if set(cells) == {"1"} else "")
        elif len(cells) == 1 and n > 1:
            self._factories(row, cells)
        elif n != m and len(cells) in (n, max(n, m)) and self.lines.widths(1, 1) != [len(cells)]:
            self._due_dates(row, cells, 1)
        else:
            return False
        return True

    def _take_bare_below(self, row: Row, jobs: list[int], width: int) -> bool:
        """Take numbers below the matrix as due dates, setups or capacities. Return whether they were any of those."""
        cells = words(row)
        count = len(cells)
        if count == 1:
            return self._take_column_of_due_dates(row, jobs)
        if count < 3 or starts_instance(self.lines, 0):
            return False
        other_size = self.first + self.second - count
        # The jobs are the size's first number or its larger one, and the stages its second or its smaller one.
        is_by_job = count in jobs and count in (self.first, max(self.first, self.second))
        is_by_stage = other_size in jobs and count in (self.second, min(self.first, self.second))
        if is_by_job and self.lines.widths(2) == [count] * 2:
            self._setups(row, count, other_size, may_be_times=count == width)
        elif count == width or not ends_at(self.lines, 1):
            return False
        elif is_by_stage and _are_counts(cells, count):
            self._capacities(row, "")
        elif is_by_job:
            self._due_dates(row, cells, 1)
        else:
            return False
        return True

    def _take_column_of_due_dates(self, row: Row, jobs: list[int]) -> bool:
        """Take a line with one number for each job, from this row on, as due dates. Return whether there are such."""
        lines = self.lines
        for n in jobs:
            is_column = n > 2 and lines.widths(n) == [1] * n and ends_at(lines, n)
            if is_column and (not lines.widths(1, n) or not starts_instance(lines, 0)):
                self._due_dates(row, [words(line)[0] for line in lines.peek(n)], n)
                return True
        return False

    def _is_row_too_many(self, cells: list[str]) -> bool:
        """Return whether the coming row could be capacities, and stands above a whole matrix with rows as long.

        Raise InputError if its numbers differ and most of the matrix looks like it, so that it may as well be a job.
        """
        lines, width = self.lines, len(cells)
        count = self.first + self.second - width  # of the rows of that matrix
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

    def _skip_text(self, cells: list[str]) -> bool:
        """Pass over the coming row unless it has several cells and ends in a number. Return whether it was skipped."""
        is_text = len(cells) < 2 or not is_numbers(Row(0, [cells[-1]]))
        if is_text:
            self.lines.skip(1)
        return is_text

    def _is_matrix_next(self) -> bool:
        """Return whether a whole matrix follows the coming row, at once or after one row of text."""
        rows = self.lines.peek(2)
        has_text_between = len(rows) == 2 and not is_numbers(rows[1])
        return self._is_matrix(2 if has_text_between else 1, quickly=False)

    def _is_matrix(self, start: int, quickly: bool) -> bool:
        """Return whether the rows from so far ahead have a shape that the size allows: either way round, or in pairs.

        `quickly` looks at three rows only, which are enough to tell an ordinary file.
        """
        n, m = self.first, self.second
        top_width = self.lines.widths(1, start)
        for rows, width in ((m, n), (n, m), (n, 2 * m)):
            count = min(rows, 3) if quickly else rows
            if top_width == [width] and self.lines.widths(count, start) == [width] * count:
                return True
        return False

    def _capacities(self, row: Row, doubt: str | None) -> None:
        """Take a row as the machines per stage, with a warning that has the text `doubt` in it.

        `doubt` is None where the row can be nothing else, and then there is no warning.
        """
        self.stated.add_capacities(row, words(row))
        self.lines.skip(1)
        if doubt is not None:
            taken = f'"{" ".join(words(row)[:12])}" was taken for the machines per stage'
            self.grid.warn("capacities", f"{taken}. {doubt}{_LABEL_IT}", row.line)

    def _factories(self, row: Row, cells: list[str]) -> None:
        """Take a lone number above the times as the number of factories, or raise InputError if that is in doubt.

        The field's distributed files have it above rows of pairs, or as the third number on a line of its own.
        """
        numbers = whole_numbers(cells)
        count = numbers[0] if numbers else 0
        is_known_layout = self.is_size_split or self.lines.widths(1, 1) == [2 * self.second]
        if self.stated.factories or not is_known_layout or not 1 < count <= _MOST_FACTORIES:
            remedy = f" Take the line out; if it counts factories, then give {GIVE_FACTORIES}."
            raise unknown_layout(self.grid, row.line, f'"{cells[0]}" stands alone above the times', remedy)
        self.stated.factories = count
        self.lines.skip(1)

    def _setups(self, row: Row, n: int, m: int, may_be_times: bool) -> None:
        """Take bare setups for n jobs and m machines. Warn if they may be times, and their diagonals are not 0."""
        doubt = f" If the rows from line {row.line} on are times, correct the size." if may_be_times else ""
        setups = read_setups(self.grid, self.lines, n, m, self.hints.decimal, doubt)
        self.stated.add_setups(row, setups)
        if may_be_times and setups.diagonal(0, 1, 2).any():
            self.grid.warn("setups", f"this was taken for the start of the setups.{doubt}", row.line)

    def _due_dates(self, row: Row, cells: list[str], rows: int) -> None:
        """Take so many rows, with these cells, as due dates. Raise InputError if one is 0, as they may be releases."""
        if "0" in cells:
            problem = 'there is a number for each job, and some are 0. Write "Release dates" or "Due dates" above them.'
            raise self.grid.error("ambiguous-role", row.line, 0, problem)
        what = f'{self.grid.place(row.line)}: the number for each job, for want of a label such as "Weights" above it,'
        self.stated.add_figure(row, JobFigure(what, DUE_DATES, "", cells))
        self.lines.skip(rows)
