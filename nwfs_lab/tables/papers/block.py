"""The columns that share one column of instances. A table has several blocks if they stand side by side."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from nwfs_lab.support import InputError, listed
from nwfs_lab.tables.grid import Grid
from nwfs_lab.tables.papers.cells import magnitude
from nwfs_lab.tables.papers.columns import SAMPLE_ROWS, Column, columns_of
from nwfs_lab.tables.papers.sections import Table
from nwfs_lab.tables.papers.vocabulary import (
    Meaning,
    is_footer,
    meaning_of,
    meaning_of_title,
    other_shop_in,
    says_best_of_runs,
)

_NOTE_ROWS = 10


class Block:
    def __init__(self, grid: Grid, table: Table, columns: list[Column]) -> None:
        self.grid, self.table, self.columns = grid, table, columns
        self.place = grid.place(table.headings[-1].line)
        self.labels = {column.role: column.position for column in reversed(columns) if column.role}
        self.figures = [column for column in columns if not column.role]
        named = [row for row in table.rows[:SAMPLE_ROWS] if row.cell(self.labels["instance"])]
        self.sample = [row for row in named if not is_footer(row.cell(self.labels["instance"]))]
        self.sample = self.sample or table.rows[:SAMPLE_ROWS]

    def context(self) -> Meaning:
        """What the title and the sheet's name say of all the columns."""
        title, sheet = meaning_of_title(self.table.title), meaning_of_title([self.grid.sheet])
        words = meaning_of(self.grid.sheet)
        has_methods = "method" in self.labels or any(column.meaning.name for column in self.figures)
        if words.name or (words.statistic == "best_known" and has_methods):
            words = Meaning()
        other = title.other or (sheet.other and not title.objective)
        notes = [" ".join(row.cells) for row in self.table.rows[-_NOTE_ROWS:]]
        statistic = words.statistic or ("best" if says_best_of_runs(self.table.title, notes) else "")
        return Meaning("", title.objective or sheet.objective, statistic, words.run, other)

    def other_shop(self) -> str:
        headings = [column.heading for column in self.figures if other_shop_in([column.heading]) == column.heading]
        return other_shop_in([*self.table.title, self.grid.sheet, *headings])

    def ratio(self, column: Column, other: Column) -> float:
        """Of their figures in a typical row. 0 if no row has both."""
        pairs = ((magnitude(row.cell(column.position)), magnitude(row.cell(other.position))) for row in self.sample)
        return median([first / second for first, second in pairs if first and second] or [0])

    def are_alike(self, column: Column, other: Column) -> bool:
        """Whether they are as close as the results of two methods."""
        return 0.7 < self.ratio(column, other) < 1.5

    def error(self, column: int | str | None, problem: str) -> InputError:
        return self.grid.error(self.table.headings[-1].line, column, problem)


def blocks_of(grid: Grid, table: Table) -> list[Block]:
    columns = columns_of(table)
    for left, right in pairwise(table.instances):
        if all(column.role or not column.heading for column in columns[left:right]):
            both = quoted([columns[left], columns[right]])
            raise grid.error(table.headings[-1].line, None, f"{both} each stand for the instance. Keep one of them.")
    first = table.instances[0]
    leading = [column.lowest for column in columns[:first] if column.heading]  # such as the size
    starts = [0]
    for instance in table.instances[1:]:
        start = instance - len(leading)
        starts.append(start if [column.lowest for column in columns[start:instance]] == leading else instance)
    ends = [*starts[1:], len(columns)]
    return [Block(grid, table, columns[start:end]) for start, end in zip(starts, ends, strict=True)]


def quoted(columns: Sequence[Column]) -> str:
    return listed((f'"{column.heading}"' for column in columns), len(columns))
