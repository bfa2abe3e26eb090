"""What each column of a table is, by its headings."""

from collections import Counter
from dataclasses import dataclass, replace

from nwfs_lab.tables.papers.cells import has_second_figure, is_figure, is_size, size_in, unmarked
from nwfs_lab.tables.papers.sections import INSTANCE_ROLES, Table
from nwfs_lab.tables.papers.vocabulary import Meaning, meaning_of, meanings_of, objective_alone, role_of

SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Column:
    position: int
    heading: str  # its headings from the top down, with those that span it
    lowest: str  # the lowest heading in the column itself
    role: str  # for a column that labels the rows
    meaning: Meaning

    @property
    def is_best_known(self) -> bool:
        return self.meaning.statistic == "best_known"


def columns_of(table: Table) -> list[Column]:
    width = max(len(row.cells) for row in table.headings + table.rows[:SAMPLE_ROWS])
    written = [[row.cell(position) for position in range(width)] for row in table.headings]
    lowest = [next(filter(None, reversed(stack)), "") for stack in zip(*written, strict=True)]
    samples = [[row.cell(position) for row in table.rows[:SAMPLE_ROWS]] for position in range(width)]
    levels = _spread(written, table.instances)
    meanings = [meanings_of(_without_asides(level, samples)) for level in levels]
    is_long = any(map(_heads_results, lowest))
    columns = []
    for position in range(width):
        stack = [level[position] for level in levels] if lowest[position] else []
        meaning = _meaning(stack, [level[position] for level in meanings])
        role = "instance" if position in table.instances else _role(lowest[position], samples[position], is_long)
        columns.append(Column(position, " ".join(dict.fromkeys(filter(None, stack))), lowest[position], role, meaning))
    return columns


def _spread(written: list[list[str]], instances: list[int]) -> list[list[str]]:
    """Repeat each spanning heading over the empty cells to its right: a merged cell is read, and saved, like that."""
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


def _meaning(stack: list[str], meanings: list[Meaning]) -> Meaning:
    """Of a column's headings together, from the top down."""
    meaning = Meaning()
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
    """The brackets of "GA (RPD)" are about those of "1490 (0.27)", unless there is a "GA (best)" as well."""
    parts = [heading.partition("(") for heading in headings]
    stems = Counter(stem for stem, _, _ in set(parts))
    bare = []
    for (stem, bracket, rest), cells in zip(parts, samples, strict=True):
        is_aside = stem and stems[stem] == 1 and meaning_of(bracket + rest).other and any(map(has_second_figure, cells))
        bare.append(stem.strip() if is_aside else stem + bracket + rest)
    return bare


def _heads_results(heading: str) -> bool:
    """Whether it heads results that need a column of methods, as "Cmax" and "Best" do."""
    meaning = meaning_of(heading)
    is_nameless = bool(heading) and not (role_of(heading) or meaning.name or meaning.other)
    return bool(objective_alone(heading)) or (is_nameless and meaning.statistic != "best_known")


def _role(heading: str, cells: list[str], is_long: bool) -> str:
    role, filled = role_of(heading), [cell for cell in cells if unmarked(cell)]
    is_numeric = bool(filled) and all(map(is_figure, filled))
    is_known = [not meaning_of(cell).name for cell in filled] if role == "measure" or not heading else []
    if any(is_known) and (heading or (all(is_known) and 2 * len(filled) > len(cells))):
        return "measure"
    if role == "measure" or (role in ("method", "approach") and is_numeric and not is_long):
        return ""  # as in "Instance, Optimum, Heuristic"
    if role in ("size", "reversed size") and is_numeric and not size_in(filled[0]) and heading.isupper():
        return ""  # NM is also Nelder and Mead's method
    if role in ("", *INSTANCE_ROLES):
        return "size" if filled and is_size(filled[0]) else ""
    return role
