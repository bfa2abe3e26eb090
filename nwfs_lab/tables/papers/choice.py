"""Choose which columns of a paper's table hold objective values, and whose they are.

A block is one column of instances with the columns that go with it. Its layout is "simple" if each objective has one
column, headed by its name alone, such as "Cmax". Otherwise the headings name methods, statistics or runs.

A column's `meaning` is what all its headings say, and `lowest` is the lowest of them. Its `reason` says why it has its
role, and is empty while it has none.
"""

import re
from dataclasses import dataclass, replace

from nwfs_lab.tables.column import HEADING, LEFT_OVER, NAMED, UNUSED
from nwfs_lab.tables.papers.block import ValueBlock
from nwfs_lab.tables.papers.cells import unmarked
from nwfs_lab.tables.papers.checks import check_distinct, check_holds_values, check_labels, check_magnitudes
from nwfs_lab.tables.papers.columns import BEST_KNOWN, VALUE, PaperColumn
from nwfs_lab.tables.papers.vocabulary import HeadingMeaning, meaning_of, names_deviation, objective_alone


@dataclass
class ColumnChoice:
    """The layout of one block: which of its columns label the rows, and which hold values."""

    labels: dict[str, int]  # the position of each column that labels the rows, by role
    runs: list[int]  # the positions of the columns that tell runs apart
    values: list[PaperColumn]
    is_simple: bool = False  # one column an objective, under that name alone. Other figures are then ignored


def layout_of(block: ValueBlock) -> ColumnChoice:
    """Choose the block's columns of values, give them their roles, and return the layout."""
    runs = [column.position for column in block.columns if column.role == "run"]
    layout = ColumnChoice(dict(block.labels), runs, _simple_columns(block))
    if layout.values:
        layout.is_simple = True
        if "method" not in block.labels:
            for rival in _rivals(block, layout.values[0]):
                rival.note = "if it is a method, give it the role value"
    else:
        if "approach" in layout.labels:
            layout.labels.setdefault("method", layout.labels["approach"])
        layout.values = _value_columns(block, layout)
    if layout.values:
        check_labels(block)
    _record_roles(block, layout)
    return layout


def _record_roles(block: ValueBlock, layout: ColumnChoice) -> None:
    """Record in each column what became of it and why, and warn where a named one is read as best-known values."""
    for column in block.columns:
        column.is_idle = column.role == "approach" and layout.labels.get("method") != column.position
        if column.meaning.other and not column.reason:
            column.reason = HEADING
    for column in layout.values:
        is_only_a_name = meaning_of(column.heading) == HeadingMeaning(column.heading)
        reason = column.reason or (LEFT_OVER if is_only_a_name else HEADING)
        column.take(BEST_KNOWN if column.is_best_known else VALUE, reason)
        if column.is_best_known and column.meaning.name and not layout.is_simple:
            block.grid.warn("best-known", f"{column.title} was read as best-known values, and not as a method.")


def _simple_columns(block: ValueBlock) -> list[PaperColumn]:
    """Return the columns that are headed by an objective alone, or none if the other headings show a wider layout.

    The `meaning` of those returned is set anew, with what the title says.
    """
    named = [column for column in block.figures if objective_alone(column.lowest)]
    objectives = {objective_alone(column.lowest) for column in named}
    if not named or len(objectives) < len(named) or _has_spanning_headings(block):
        return []
    if any(column.meaning.other and _is_no_value(column.heading) for column in named):
        return []
    if any(column.reason == NAMED and (column not in named or column.is_best_known) for column in block.figures):
        return []
    simple = [_simple_meaning(column).under(block.context()) for column in named]
    # Where the other headings say outright that they hold results, to ignore them would misreport the paper.
    statistics = {meaning.statistic for meaning in simple}
    rest = [column.meaning for column in block.figures if column not in named and not column.meaning.other]
    if statistics == {"best"} and any(meaning.statistic == "mean" for meaning in rest):
        return []
    if statistics == {"best_known"} and any(other.objective or other.statistic in ("best", "mean") for other in rest):
        return []
    if statistics == {"best_known"} and "method" not in block.labels and _rivals(block, named[0]):
        return []
    for column, meaning in zip(named, simple, strict=True):
        column.meaning = meaning
    return named


def _has_spanning_headings(block: ValueBlock) -> bool:
    """Tell whether the upper rows of headings say more of the results, as two methods' names do, and no stray cell."""
    *upper, bottom = block.table.headings
    with_instance = [row.cells for row in upper if row.cell(block.labels["instance"]) and row.cells != bottom.cells]
    if any(len(cells) - cells.count("") > 2 for cells in with_instance):
        return True
    results = [column for column in block.figures if column.heading and not meaning_of(column.lowest).name]
    if any(column.meaning.statistic != meaning_of(column.lowest).statistic for column in results):
        return True
    names = {column.meaning.name for column in results if not column.meaning.other and not column.is_best_known}
    return len(names - {""}) > 1 and "method" not in block.labels


def _is_no_value(heading: str) -> bool:
    """Tell whether a heading speaks of a deviation, a standard deviation, a lower bound or the worst run."""
    return names_deviation(heading) or bool(re.search(r"(?i)\b(sd|std|lb|worst)\b", heading))


def _simple_meaning(column: PaperColumn) -> HeadingMeaning:
    """Return the objective and statistic of a heading such as "BestCmax", or "Cmax *" with a star for the optimum."""
    heading = re.sub(r"[(\[]min[)\]]", "", column.lowest)  # with no mean beside it, these are minutes
    spaced = re.sub(r"(?i)(makespan|cmax|tct|tft|total|flow|times?)", r" \1 ", heading)
    return HeadingMeaning(
        objective=objective_alone(heading), statistic=meaning_of(spaced.replace(" *", " opt")).statistic
    )


def _rivals(block: ValueBlock, chosen: PaperColumn) -> list[PaperColumn]:
    """Return the columns that may be methods: those under a name, with figures close to the chosen column's."""
    named = [column for column in block.figures if column.meaning.name and not objective_alone(column.lowest)]
    return [column for column in named if not column.meaning.other and block.are_alike(column, chosen)]


def _value_columns(block: ValueBlock, layout: ColumnChoice) -> list[PaperColumn]:
    """Return the columns of values in a layout that is not simple. Raise InputError if they fail a check.

    `layout.runs` is emptied if the columns have both a best and a mean.
    """
    columns = [column for column in block.figures if _may_hold_values(block, column)]
    check_holds_values(block, columns)
    _add_context(block, columns)
    if "method" in layout.labels:
        columns = [column for column in columns if column.is_best_known or not column.meaning.name or column.reason]
    else:
        columns = _without_ownerless(block, _without_unknown_measures(block, columns))
    columns = _without_summaries_of_runs(columns, has_run_column=bool(layout.runs))
    if {"best", "mean"} <= {column.meaning.statistic for column in columns}:
        layout.runs = []  # no single run has both, so a seed is then the instance's
    say_nothing = all(column.meaning == HeadingMeaning() and not column.reason for column in columns)
    if say_nothing and "method" not in layout.labels and "run" not in layout.labels:
        return []  # "instance, value" says too little
    check_distinct(block, columns)
    if "measure" not in layout.labels:
        check_magnitudes(block, columns)
    return columns


def _may_hold_values(block: ValueBlock, column: PaperColumn) -> bool:
    """Tell whether a column has numbers or a heading of results, and holds no percentages, times or the like.

    Raise InputError if it has numbers and no heading, to the right of the instances.
    """
    meaning = column.meaning
    if meaning.other or (column.position < block.labels["instance"] and not column.heading):
        return False
    texts = (unmarked(row.cell(column.position)) for row in block.table.rows)
    first = next((text for text in texts if re.match(r"[-+]?\d", text)), "")
    if first and not column.heading:
        raise block.error(column, f'"{first[:40]}" stands under no heading. Give it one.')
    return bool(first or meaning.objective or meaning.statistic or meaning.run) and not first.endswith("%")


def _add_context(block: ValueBlock, columns: list[PaperColumn]) -> None:
    """Complete each column's `meaning` with what the title and the sheet say, and with an objective that all share."""
    context = replace(block.context(), other=False)
    objectives = {column.meaning.objective for column in columns if not column.is_best_known}
    if objectives == {""} and not context.objective:  # results beside "best known makespan" are makespans too
        objectives = {column.meaning.objective for column in columns if column.is_best_known}
    if len(objectives) == 1 and "" not in objectives:  # and a "BKS" is of the same objective as the results
        context = replace(context, objective=objectives.pop())
    for column in columns:
        column.meaning = column.meaning.under(context)


def _without_unknown_measures(block: ValueBlock, columns: list[PaperColumn]) -> list[PaperColumn]:
    """Return the columns without those of an unknown measure, such as an "NS" under a method beside its "Best".

    Raise InputError if such a column could be a method of its own: its heading comes once, and its figures are alike.
    """
    owners = {column.meaning.name: column for column in columns if not meaning_of(column.lowest).name}
    headings = [column.lowest for column in columns]
    kept = []
    for column in columns:
        above = column.meaning.name.removesuffix(meaning_of(column.lowest).name).strip()
        if above in ("", column.meaning.name) or above not in owners or column.is_best_known or column.reason:
            kept.append(column)
        elif headings.count(column.lowest) == 1 and block.are_alike(column, owners[above]):
            problem = f'"{column.lowest}" may be a figure of {above}, or another method.'
            raise block.error(column, f'{problem} If it is a method, move it up beside "{above}".')
    return kept


def _without_ownerless(block: ValueBlock, columns: list[PaperColumn]) -> list[PaperColumn]:
    """Return the columns after settling one of results that names no method, while the others do.

    A lone "Average" is the row's, and is dropped. A lone "Best" becomes the best-known values. Any other raises
    InputError.
    """
    results = [column for column in columns if not column.is_best_known]
    ownerless = [column for column in results if not column.meaning.name]
    if len(ownerless) in (0, len(results)):
        return columns
    lone = ownerless[0]
    # A name in the middle of its span leaves its first column ownerless, and takes that of the next method.
    is_shared = [column.lowest for column in block.figures].count(lone.lowest) > 1
    if len(ownerless) > 1 or is_shared or not lone.meaning.statistic:
        problem = f"{lone.label} is of no method. Put each method's name in or above its first column."
        raise block.error(lone, problem, BEST_KNOWN, UNUSED)
    if lone.meaning.statistic == "mean":
        return [column for column in columns if column is not lone]
    block.grid.warn("best-known", f"{lone.title} names no method, and was read as the best-known values.")
    lone.meaning = replace(lone.meaning, statistic="best_known")
    return columns


def _without_summaries_of_runs(columns: list[PaperColumn], has_run_column: bool) -> list[PaperColumn]:
    """Return the columns without the best and the mean of a method whose runs are shown, as those are computed."""

    def is_summary(column: PaperColumn) -> bool:
        """Tell whether the column holds a best or a mean, and no single run."""
        return column.meaning.statistic in ("best", "mean") and not column.meaning.run

    def owner(column: PaperColumn) -> tuple[str, str]:
        return column.meaning.name, column.meaning.objective

    results = [column for column in columns if not column.is_best_known and not is_summary(column)]
    with_runs = {owner(column) for column in results if column.meaning.run or has_run_column}
    return [column for column in columns if not (is_summary(column) and owner(column) in with_runs)]
