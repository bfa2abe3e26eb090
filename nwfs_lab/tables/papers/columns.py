"""Make the columns of a paper's table, give roles to those that label the rows, and find what the headings mean.

A table may have several rows of headings, such as "GA" over "Best" and "Avg". A column of measures has the likes of
"Best" and "SD" as labels of rows. An "approach" is a column that names the method only if no surer one does.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

from nwfs_lab.tables.column import HEADING, LEFT_OVER, NAMED, UNUSED, Column
from nwfs_lab.tables.grid import Grid, key
from nwfs_lab.tables.papers.cells import has_second_figure, is_figure, is_size, size_in, unmarked
from nwfs_lab.tables.papers.sections import INSTANCE_ROLES, TableSection
from nwfs_lab.tables.papers.sought import named_roles
from nwfs_lab.tables.papers.vocabulary import HeadingMeaning, meaning_of, meanings_of, objective_alone, role_of
from nwfs_lab.tables.roles import Role, assign, called

SAMPLE_ROWS = 200
VALUE, BEST_KNOWN = "value", "best-known"
ROLES = ("instance", "method", "run", "measure", "jobs", "machines", "size", VALUE, BEST_KNOWN)


@dataclass(eq=False)
class PaperColumn(Column):
    """A column of a paper's table, with what its headings mean.

    Its `heading` is all its headings from the top down, with those that span it. Its cells are a sample.
    """

    lowest: str = ""  # the lowest heading in the column itself
    meaning: HeadingMeaning = HeadingMeaning()

    @property
    def is_best_known(self) -> bool:
        """Whether it holds the best-known values, which are no method's results."""
        return self.meaning.statistic == "best_known"

    @property
    def is_label(self) -> bool:
        """Whether it labels the rows, as with their instance, method, run or size."""
        return self.role not in (UNUSED, VALUE, BEST_KNOWN)


def columns_of(grid: Grid, table: TableSection) -> list[PaperColumn]:
    """Return the table's columns, and add them to the grid's.

    Those that label the rows have their roles, and so have those that the user named.
    """
    width = max(len(row.cells) for row in table.headings + table.rows[:SAMPLE_ROWS])
    written = [[row.cell(position) for position in range(width)] for row in table.headings]
    samples = [[row.cell(position) for row in table.rows[:SAMPLE_ROWS]] for position in range(width)]
    levels = _spread(written, table.instances)
    meanings = [meanings_of(_without_asides(level, samples)) for level in levels]
    columns = []
    for position, sample in enumerate(samples):
        lowest = next((level[position] for level in reversed(written) if level[position]), "")
        stack = [level[position] for level in levels] if lowest else []
        heading = " ".join(dict.fromkeys(filter(None, stack)))
        meaning = _combined_meaning(stack, [level[position] for level in meanings])
        columns.append(PaperColumn(heading, position, sample.copy, lowest=lowest, meaning=meaning))
        if position in table.instances:
            columns[-1].take("instance", HEADING if lowest else LEFT_OVER)
    grid.columns += columns
    for name, role in named_roles().items():
        for column in answering_to(columns, name):
            _take_named(column, role)
    assign(grid, columns, _label_roles(columns))
    return columns


def answering_to(columns: list[PaperColumn], name: str) -> list[PaperColumn]:
    """Return the columns that a user means by this name: all their headings, their number, or their lowest heading."""
    return called(columns, name) or [column for column in columns if key(column.lowest) == key(name)]


def _take_named(column: PaperColumn, role: str) -> None:
    """Give the column the role that the user named, and correct its `meaning` where the headings say otherwise."""
    column.take(role, NAMED)
    if role == BEST_KNOWN:
        column.meaning = HeadingMeaning(objective=column.meaning.objective, statistic="best_known")
    elif role == VALUE and (column.meaning.other or column.is_best_known):
        column.meaning = HeadingMeaning(column.heading, column.meaning.objective)


def _label_roles(columns: list[PaperColumn]) -> list[Role]:
    """Return the roles for the columns that label the rows, each with its tests of the heading and the cells."""
    lowest = {column.heading: column.lowest for column in columns}
    needs_methods = any(map(_heads_results, lowest.values()))

    def headed(*roles: str) -> Callable[[str], bool]:
        """Return a test of whether a column's lowest heading stands for one of these roles."""
        return lambda heading: role_of(lowest[heading]) in roles

    def filled(column: Column) -> list[str]:
        """Return the column's cells that are neither empty nor stand for no value."""
        return [cell for cell in column.cells if unmarked(cell)]

    def is_numeric(column: Column) -> bool:
        """Tell whether the column has values, and all of them are numbers."""
        return bool(filled(column)) and all(map(is_figure, filled(column)))

    def has_measures(column: Column) -> bool:
        """Tell whether it has the likes of "Best" and "SD". Without a heading, it must be mostly those, and no more."""
        are_known = [not meaning_of(cell).name for cell in filled(column)]
        if column.heading:
            return any(are_known)
        return all(are_known) and 2 * len(are_known) > len(column.cells)

    def has_methods(column: Column) -> bool:
        """Tell whether it can name methods: it has words, or other headings call for a column of methods."""
        return needs_methods or not is_numeric(column)  # unlike the last of "Instance, Optimum, Heuristic"

    def has_sizes(column: Column) -> bool:
        """Tell whether it can hold sizes. Plain numbers under capitals cannot: NM is also Nelder and Mead's method."""
        return not (is_numeric(column) and not size_in(filled(column)[0]) and lowest[column.heading].isupper())

    def begins_with_a_size(column: Column) -> bool:
        """Tell whether its first value is the likes of "20x5", under a heading of instances or of no known role."""
        return headed("", *INSTANCE_ROLES)(column.heading) and any(map(is_size, filled(column)[:1]))

    return [
        Role("measure", headed("measure"), has_measures, is_many=True),
        Role("measure", None, lambda column: not column.heading and has_measures(column), is_many=True),
        *(Role(name, headed(name), has_methods, is_many=True) for name in ("method", "approach")),
        *(Role(name, headed(name), has_sizes, is_many=True) for name in ("size", "reversed size")),
        *(Role(name, headed(name), is_many=True) for name in ("run", "jobs", "machines")),
        Role("size", None, begins_with_a_size, is_many=True),
    ]


def _spread(written: list[list[str]], instances: list[int]) -> list[list[str]]:
    """Return the rows of headings with each spanning heading repeated over the empty cells to its right.

    A merged cell is read, and saved, with its text in the first column alone. No heading spreads into or out of a
    column of instances.
    """
    levels = [list(level) for level in written]
    for depth, level in enumerate(levels[:-1]):
        has_lower = [any(stack) for stack in zip(*written[depth + 1 :], strict=True)]
        for position in range(1, len(level)):
            left = position - 1
            if any(upper[position] for upper in written[: depth + 1]) or position in instances or left in instances:
                continue
            # An objective also spans the empty columns that set its methods apart.
            is_objective = not written[depth][left] and objective_alone(level[left])
            if (has_lower[left] and has_lower[position]) or is_objective:
                level[position] = level[left]
    return levels


def _combined_meaning(stack: list[str], meanings: list[HeadingMeaning]) -> HeadingMeaning:
    """Return what a column's headings mean together, given their texts and their own meanings from the top down.

    A number under "Runs" is a run. Headings of labels, such as "Method", add nothing.
    """
    meaning = HeadingMeaning()
    is_under_runs = False
    for text, level in zip(stack, meanings, strict=False):
        if role_of(text.rstrip("s")) == "run" and text != stack[-1]:
            is_under_runs = True
        elif is_under_runs and text.isdecimal():
            meaning = replace(meaning, run=text)
        elif role_of(text) not in ("instance", "measure", "method", "approach"):
            meaning = level.under(meaning)
    return meaning


def _without_asides(headings: list[str], samples: list[list[str]]) -> list[str]:
    """Return the headings without brackets that only explain a second figure in the cells.

    The brackets of "GA (RPD)" are about those of "1490 (0.27)", unless there is a "GA (best)" as well.
    """
    parts = [heading.partition("(") for heading in headings]
    stems = Counter(stem for stem, _, _ in set(parts))
    bare = []
    for (stem, bracket, rest), cells in zip(parts, samples, strict=True):
        is_aside = stem and stems[stem] == 1 and meaning_of(bracket + rest).other and any(map(has_second_figure, cells))
        bare.append(stem.strip() if is_aside else stem + bracket + rest)
    return bare


def _heads_results(heading: str) -> bool:
    """Tell whether it heads results that need a column of methods, as "Cmax" and "Best" do."""
    meaning = meaning_of(heading)
    is_nameless = bool(heading) and not (role_of(heading) or meaning.name or meaning.other)
    return bool(objective_alone(heading)) or (is_nameless and meaning.statistic != "best_known")
