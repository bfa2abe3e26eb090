"""Refuse a table with too many jobs or machines as soon as its rows show that, before the slow work on its meaning."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations

from nwfs_lab.support import refusal
from nwfs_lab.tables.column import filled_down
from nwfs_lab.tables.grid import Grid, Row
from nwfs_lab.tables.jobs.hints import Hints
from nwfs_lab.tables.jobs.job_table import without_rules
from nwfs_lab.tables.jobs.labels import with_whole_labels
from nwfs_lab.tables.jobs.operations import MAX_WIDTH

_MARGIN = 50  # rows and columns for titles, names and totals
MAX_ROWS = 1_000_000 + _MARGIN  # of a table with a row an operation
TOO_MANY_ROWS = "the limit is a million operations. Split it into smaller instances."


@dataclass(frozen=True)
class Limits:
    """The most jobs and machines of an instance. A table within a margin of them passes, and is counted once read."""

    jobs: int
    machines: int

    @property
    def _remedy(self) -> str:
        """The end of a refusal, which states the limits."""
        return f"the limit is {self.jobs:,} jobs and {self.machines:,} machines. Split it into smaller instances."

    def check_row(self, grid: Grid, row: Row) -> None:
        """Raise InputError if a row has more cells than there may be jobs."""
        if len(row.cells) > self.jobs + _MARGIN:
            raise grid.error("too-large", row.line, None, f"the row has {len(row.cells):,} cells; {self._remedy}")

    def check_matrix(self, grid: Grid, rows: int, columns: int) -> None:
        """Raise InputError if a bare matrix is too long, whichever side its jobs are on."""
        if max(rows, columns) > self.jobs + _MARGIN:
            raise refusal("too-large", f"{grid.source} has {rows:,} rows of {columns:,}; {self._remedy}")

    def take_rows(self, grid: Grid, rows: Iterable[Row], hints: Hints) -> list[Row]:
        """Return all the rows, or raise InputError soon after they are too many."""
        taken: list[Row] = []
        next_look = self.jobs + _MARGIN
        for count, row in enumerate(rows, start=1):
            self.check_row(grid, row)
            if count > MAX_ROWS:
                raise grid.error("too-large", row.line, None, f"the table has reached {count:,} rows; {TOO_MANY_ROWS}")
            if min(count, len(row.cells)) > self.machines + _MARGIN:
                size = f"{count:,} rows of {len(row.cells):,} cells"
                raise grid.error("too-large", row.line, None, f"the table has reached {size}; {self._remedy}")
            if count > next_look:
                next_look *= 2  # so that all the looks together cost no more than two at the whole table
                body = with_whole_labels(without_rules(taken), grid.separator)
                if len(body) >= self.jobs + _MARGIN and not self._may_be_operations(body, hints):
                    problem = f"the table has reached {count:,} rows; {self._remedy}"
                    note = " With a row an operation it may be longer, if no pair of a job and a machine comes twice."
                    raise grid.error("too-large", row.line, None, problem + note)
            taken.append(row)
        return taken

    def _may_be_operations(self, rows: list[Row], hints: Hints) -> bool:
        """Tell whether so long a table may have a row an operation, and so be within the limits.

        Two of its columns must be able to hold few enough jobs and machines, with each pair of them in one row.
        """
        width = max(len(row.cells) for row in rows[_MARGIN:-_MARGIN])
        if hints.layout != "operation_rows" and (hints.layout or width > MAX_WIDTH):
            return False
        columns = [filled_down([row.cell(column) for row in rows]) for column in range(width)]
        counted = [(cells, len(set(cells))) for cells in columns]
        fewest_pairs = len(rows) - _MARGIN
        for (jobs, n), (machines, m) in permutations(counted, 2):
            sizes_fit = n <= self.jobs + _MARGIN and m <= min(n, self.machines + _MARGIN) and n * m >= fewest_pairs
            if sizes_fit and len(set(zip(jobs, machines, strict=True))) >= fewest_pairs:
                return True
        return False
