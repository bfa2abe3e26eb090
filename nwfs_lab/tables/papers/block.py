"""Cut a paper's table of results into blocks: the columns that share one column of instances.

Most tables are one block. A table has several if it is printed in parts side by side. A column's `meaning` is what its
headings say: a method's name, an objective, a statistic, or that it is `other` than objective values.
"""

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
    """One column of instances, with the columns that go with it.

    `labels` has the position of the first column of each role that labels the rows, such as instance or method.
    `figures` are the columns that may hold values, and `sample` is some of the rows that hold no footer.
    """

    def __init__(self, grid: Grid, table: TableSection, columns: list[PaperColumn]) -> None:
        self.grid, self.table, self.columns = grid, table, columns
        self.place = grid.place(table.headings[-1].line)
        self.labels = {column.role: column.position for column in reversed(columns) if column.is_label}
        self.figures = [column for column in columns if not column.reason or column.role in (VALUE, BEST_KNOWN)]
        first_rows, instance = table.rows[:SAMPLE_ROWS], self.labels["instance"]
        of_instances = [row for row in first_rows if row.cell(instance) and not is_footer(row.cell(instance))]
        self.sample = of_instances or first_rows

    def context(self) -> HeadingMeaning:
        """Return what the title, the notes and the sheet's name say of all the columns, such as their objective."""
        title = meaning_of_title(self.table.title)
        sheet_as_title = meaning_of_title([self.grid.sheet])
        sheet_as_heading = meaning_of(self.grid.sheet)
        has_methods = "method" in self.labels or any(column.meaning.name for column in self.figures)
        if sheet_as_heading.name or (sheet_as_heading.statistic == "best_known" and has_methods):
            sheet_as_heading = HeadingMeaning()
        other = title.other or (sheet_as_title.other and not title.objective)
        notes = [" ".join(row.cells) for row in self.table.rows[-_NOTE_ROWS:]]
        statistic = sheet_as_heading.statistic or ("best" if says_best_of_runs(self.table.title, notes) else "")
        return HeadingMeaning("", title.objective or sheet_as_title.objective, statistic, sheet_as_heading.run, other)

    def other_shop(self) -> str:
        """Return the words for a shop other than plain no-wait in the title, the sheet's name or a heading, or ""."""
        headings = [column.heading for column in self.figures if other_shop_in([column.heading]) == column.heading]
        return other_shop_in([*self.table.title, self.grid.sheet, *headings])

    def ratio(self, column: PaperColumn, other: PaperColumn) -> float:
        """Return the median ratio of one column's figures to the other's, or 0 if no sampled row has both."""
        pairs = ((magnitude(row.cell(column.position)), magnitude(row.cell(other.position))) for row in self.sample)
        return median([first / second for first, second in pairs if first and second] or [0])

    def are_alike(self, column: PaperColumn, other: PaperColumn) -> bool:
        """Tell whether two columns' figures are as close as the results of two methods would be."""
        return 0.7 < self.ratio(column, other) < 1.5

    def error(self, column: PaperColumn, problem: str, *roles: str) -> InputError:
        """Return the InputError for a column whose role is in doubt. It offers these roles, or else "unused"."""
        choices = " or ".join(give_roles(self.grid, {column: role}) for role in roles or [UNUSED])
        place = self.grid.place(self.table.headings[-1].line, column.position)
        return refusal("ambiguous-role", f"{place}: {problem} Or give {choices}.")


def blocks_of(grid: Grid, table: TableSection) -> list[ValueBlock]:
    """Split a table's columns into a block for each column of instances.

    Raise InputError if two of those have no column of figures between them. Columns before the first, such as the size,
    start each later block too where their headings come again.
    """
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
        repeats_leading = [column.lowest for column in columns[start:instance]] == leading
        starts.append(start if repeats_leading else instance)
    ends = [*starts[1:], len(columns)]
    return [ValueBlock(grid, table, columns[start:end]) for start, end in zip(starts, ends, strict=True)]
