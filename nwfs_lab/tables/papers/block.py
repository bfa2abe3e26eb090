"""The columns that share one column of instances. A table has several blocks if they stand side by side."""

from itertools import pairwise
from statistics import median

from nwfs_lab.support import InputError, refusal
from nwfs_lab.tables.column import UNUSED
from nwfs_lab.tables.grid import Grid
from nwfs_lab.tables.papers.cells import magnitude
from nwfs_lab.tables.papers.columns import BEST_KNOWN, SAMPLE_ROWS, VALUE, PaperColumn, columns_of
from nwfs_lab.tables.papers.sections import TableSection
from nwfs_lab.tables.papers.vocabulary import (
    HeadingMeaning,
    is_footer,
    meaning_of,
    meaning_of_title,
    other_shop_in,
    says_best_of_runs,
)
from nwfs_lab.tables.roles import give_roles, list_columns

_NOTE_ROWS = 10


class ValueBlock:
    def __init__(self, grid: Grid, table: TableSection, columns: list[PaperColumn]) -> None:
        self.grid, self.table, self.columns = grid, table, columns
        self.place = grid.place(table.headings[-1].line)
        self.labels = {column.role: column.position for column in reversed(columns) if column.is_label}
        self.figures = [column for column in columns if not column.reason or column.role in (VALUE, BEST_KNOWN)]
        named = [row for row in table.rows[:SAMPLE_ROWS] if row.cell(self.labels["instance"])]
        self.sample = [row for row in named if not is_footer(row.cell(self.labels["instance"]))]
        self.sample = self.sample or table.rows[:SAMPLE_ROWS]

    def context(self) -> HeadingMeaning:
        """What the title and the sheet's name say of all the columns."""
        title, sheet = meaning_of_title(self.table.title), meaning_of_title([self.grid.sheet])
        words = meaning_of(self.grid.sheet)
        has_methods = "method" in self.labels or any(column.meaning.name for column in self.figures)
        if words.name or (words.statistic == "best_known" and has_methods):
            words = HeadingMeaning()
        other = title.other or (sheet.other and not title.objective)
        notes = [" ".join(row.cells) for row in self.table.rows[-_NOTE_ROWS:]]
        statistic = words.statistic or ("best" if says_best_of_runs(self.table.title, notes) else "")
        return HeadingMeaning("", title.objective or sheet.objective, statistic, words.run, other)

    def other_shop(self) -> str:
        headings = [column.heading for column in self.figures if other_shop_in([column.heading]) == column.heading]
        return other_shop_in([*self.table.title, self.grid.sheet, *headings])

    def ratio(self, column: PaperColumn, other: PaperColumn) -> float:
        """Of their figures in a typical row. 0 if no row has both."""
        pairs = ((magnitude(row.cell(column.position)), magnitude(row.cell(other.position))) for row in self.sample)
        return median([first / second for first, second in pairs if first and second] or [0])

    def are_alike(self, column: PaperColumn, other: PaperColumn) -> bool:
        """Whether they are as close as the results of two methods."""
        return 0.7 < self.ratio(column, other) < 1.5

    def error(self, column: PaperColumn, problem: str, *roles: str) -> InputError:
        """Return the refusal of a column whose role is in doubt. It offers these roles for it."""
        choices = " or ".join(give_roles(self.grid, {column: role}) for role in roles or [UNUSED])
        place = self.grid.place(self.table.headings[-1].line, column.position)
        return refusal("ambiguous-role", f"{place}: {problem} Or give {choices}.")


def blocks_of(grid: Grid, table: TableSection) -> list[ValueBlock]:
    columns = columns_of(grid, table)
    for left, right in pairwise(table.instances):
        if all(column.reason or not column.heading for column in columns[left:right]):
            problem = f"{list_columns([columns[left], columns[right]])} each stand for the instance"
            remedy = f"Say which does, as in {give_roles(grid, {columns[right]: 'instance'})}."
            raise grid.error("ambiguous-role", table.headings[-1].line, None, f"{problem}. {remedy}")
    first = table.instances[0]
    leading = [column.lowest for column in columns[:first] if column.heading]  # such as the size
    starts = [0]
    for instance in table.instances[1:]:
        start = instance - len(leading)
        starts.append(start if [column.lowest for column in columns[start:instance]] == leading else instance)
    ends = [*starts[1:], len(columns)]
    return [ValueBlock(grid, table, columns[start:end]) for start, end in zip(starts, ends, strict=True)]
