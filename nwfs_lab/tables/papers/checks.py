"""Refuse the columns of a paper's table that would give wrong numbers: deviations, times, and two for one thing.

A block is one column of instances with the columns that go with it. A column's `meaning` is what its headings say, and
its reason is NAMED if the user gave it its role. `sought()` is the objective that is read beside the makespan.
"""

import re
from statistics import median

from nwfs_lab.support import InputError
from nwfs_lab.tables.column import NAMED
from nwfs_lab.tables.papers.block import ValueBlock
from nwfs_lab.tables.papers.cells import magnitude
from nwfs_lab.tables.papers.columns import PaperColumn
from nwfs_lab.tables.papers.sought import TCT, sought
from nwfs_lab.tables.papers.vocabulary import meaning_of, names_deviation
from nwfs_lab.tables.roles import list_columns

_LARGEST_DEVIATION = 100  # in percent
_LARGEST_RATIO = 8  # between two methods' values for one instance


class NoValues(InputError):
    """The refusal of a table of something else, such as deviations. The user gets it only if the file has no other."""

    code = "no-values"


def check_holds_values(block: ValueBlock, columns: list[PaperColumn]) -> None:
    """Raise NoValues if the headings, the title or the figures show deviations or the like, and no objective values.

    `columns` are those that may hold values. They pass if a heading of results names an objective, or the user named
    one.
    """
    is_time = sought() == TCT
    wanted = "makespans or total completion times" if is_time else sought()
    give = f"Give the objective values themselves: {wanted}."
    if not columns:
        deviations = [column for column in block.figures if _is_of_deviations(block, column)]
        if deviations:
            raise NoValues(f"{block.place}: it holds only deviations, under {list_columns(deviations)}. {give}")
    results = [column for column in columns if not column.is_best_known]
    if not results or any(column.meaning.objective or column.reason == NAMED for column in results):
        return
    example = f"{results[0].lowest} {'makespan' if is_time else sought()}"
    remedy = f'{give} If these are such, say so in the headings, as in "{example}".'
    title = " ".join([*block.table.title, block.grid.sheet]).strip()
    context = block.context()
    # A title may mention the times or deviations that have columns of their own.
    headings = " ".join(column.heading for column in block.figures if column.meaning.other)
    if context.other and not (names_deviation(headings) or re.search("(?i)time|cpu", headings)):
        kind = "deviations" if names_deviation(title) else "something other than objective values"
        raise NoValues(f'{block.place}: by "{title[:80]}", it holds {kind}. {remedy}')
    numbers = [magnitude(row.cell(column.position)) for row in block.sample for column in results]
    figures = [number for number in numbers if number is not None]
    if figures and median(figures) < _LARGEST_DEVIATION:
        is_uneven = is_time and any(figure <= 0 or figure % 1 for figure in figures)
        if names_deviation(title) or (is_uneven and not context.objective):
            problem = f"figures such as {figures[0]:g} look like deviations. {remedy}"
            raise NoValues(f"{block.place}, {results[0].title}: {problem}")


def _is_of_deviations(block: ValueBlock, column: PaperColumn) -> bool:
    """Tell whether the column's heading names a deviation, or one of its sampled cells is a percentage."""
    return names_deviation(column.heading) or any(row.cell(column.position).endswith("%") for row in block.sample)


def check_labels(block: ValueBlock) -> None:
    """Raise InputError if several columns name the method."""
    methods = [column for column in block.columns if column.role == "method"]
    if len(methods) > 1:
        raise block.error(methods[1], f"{list_columns(methods)} each stand for the method. Keep one of them.")


def check_distinct(block: ValueBlock, columns: list[PaperColumn]) -> None:
    """Raise InputError if two columns' headings mean the same, or two of best-known values have one heading."""
    seen: dict[object, PaperColumn] = {}
    for column in columns:
        identity = column.heading if column.is_best_known else column.meaning
        first = seen.setdefault(identity, column)
        if first != column:
            what = f"the {column.meaning.objective or 'values'} of {column.meaning.name or 'one method'}"
            remedy = "Keep one of them, or give each the name of its own method."
            raise block.error(column, f"{list_columns([first, column])} each stand for {what}. {remedy}")


def check_magnitudes(block: ValueBlock, columns: list[PaperColumn]) -> None:
    """Raise InputError if a column's figures are far from those of the first column of the same objective.

    A column of times or counts, under a heading that is not known, must not become a method.
    """
    if sought() != TCT:
        return  # one method's tardiness may be any multiple of another's
    firsts: dict[str, PaperColumn] = {}
    for column in columns:
        first = firsts.setdefault(column.meaning.objective, column)
        if column is first or column.reason == NAMED:
            continue
        if meaning_of(first.heading).objective and meaning_of(column.heading).objective:
            continue
        ratio = block.ratio(column, first)
        if ratio and not 1 / _LARGEST_RATIO < ratio < _LARGEST_RATIO:
            problem = f"the figures of {column.label} are too far from those of {first.label} to be of one objective"
            remedy = f'Name the objective of each, as in "{column.lowest} makespan".'
            raise block.error(column, f"{problem}. {remedy}")
