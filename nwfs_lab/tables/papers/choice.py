"""Which columns of a block hold objective values, and whose."""

import re
from dataclasses import dataclass, replace

from nwfs_lab.tables.papers.block import Block, quoted
from nwfs_lab.tables.papers.cells import unmarked
from nwfs_lab.tables.papers.checks import check_distinct, check_holds_values, check_labels, check_magnitudes
from nwfs_lab.tables.papers.columns import Column
from nwfs_lab.tables.papers.vocabulary import Meaning, meaning_of, names_deviation, objective_alone


@dataclass
class Layout:
    labels: dict[str, int]  # the position of each column that labels the rows, by role
    runs: list[int]  # those that tell runs apart
    values: list[Column]
    sentences: list[str]
    is_simple: bool = False  # one column an objective, under that name alone. Other figures are then ignored


def layout_of(block: Block) -> Layout:
    runs = [column.position for column in block.columns if column.role == "run"]
    layout = Layout(dict(block.labels), runs, _simple_columns(block), [])
    if layout.values:
        layout.is_simple = True
        layout.sentences = _ignored_rivals(block, layout.values[0])
    else:
        if "approach" in layout.labels:
            layout.labels.setdefault("method", layout.labels["approach"])
        layout.values = _value_columns(block, layout)
        layout.sentences += _left_out(block, layout.values)
    if layout.values:
        check_labels(block)
    return layout


def _simple_columns(block: Block) -> list[Column]:
    """Those headed by an objective alone, unless the other headings show a wider layout."""
    named = [column for column in block.figures if objective_alone(column.lowest)]
    objectives = {objective_alone(column.lowest) for column in named}
    if not named or len(objectives) < len(named) or _has_spanning_headings(block):
        return []
    if any(column.meaning.other and _is_no_value(column.heading) for column in named):
        return []
    context = block.context()
    simple = [
        replace(column, heading=column.lowest, meaning=_simple_meaning(column).under(context)) for column in named
    ]
    # Where the other headings say outright that they hold results, to ignore them would misreport the paper.
    statistics = {column.meaning.statistic for column in simple}
    rest = [column.meaning for column in block.figures if column not in named and not column.meaning.other]
    if statistics == {"best"} and any(meaning.statistic == "mean" for meaning in rest):
        return []
    if statistics == {"best_known"} and any(other.objective or other.statistic in ("best", "mean") for other in rest):
        return []
    if statistics == {"best_known"} and "method" not in block.labels and _rivals(block, simple[0]):
        return []
    return simple


def _has_spanning_headings(block: Block) -> bool:
    """Whether the rows above say more of the results, as two methods' names do. A stray cell does not."""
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
    return names_deviation(heading) or bool(re.search(r"(?i)\b(sd|std|lb|worst)\b", heading))


def _simple_meaning(column: Column) -> Meaning:
    heading = re.sub(r"[(\[]min[)\]]", "", column.lowest)  # with no mean beside it, these are minutes
    spaced = re.sub(r"(?i)(makespan|cmax|tct|tft|total|flow|times?)", r" \1 ", heading)
    return Meaning(objective=objective_alone(heading), statistic=meaning_of(spaced.replace(" *", " opt")).statistic)


def _rivals(block: Block, read: Column) -> list[Column]:
    named = [column for column in block.figures if column.meaning.name and not objective_alone(column.lowest)]
    return [column for column in named if not column.meaning.other and block.are_alike(column, read)]


def _ignored_rivals(block: Block, read: Column) -> list[str]:
    rivals = _rivals(block, read)
    if not rivals or "method" in block.labels:
        return []
    return [
        f'{block.place}: "{read.heading}" was read, but not {quoted(rivals)}. To read them as methods, head '
        f'"{read.heading}" with the name of its method too, or with "BKS".'
    ]


def _value_columns(block: Block, layout: Layout) -> list[Column]:
    columns = [column for column in block.figures if _may_hold_values(block, column)]
    check_holds_values(block, columns)
    columns = _with_context(block, columns)
    if "method" in layout.labels:
        columns = [column for column in columns if column.is_best_known or not column.meaning.name]
    else:
        columns = _without_ownerless(block, _without_unknown_measures(block, columns), layout.sentences)
    columns = _without_summaries_of_runs(columns, has_run_column=bool(layout.runs))
    if {"best", "mean"} <= {column.meaning.statistic for column in columns}:
        layout.runs = []  # no single run has both, so a seed is then the instance's
    if all(column.meaning == Meaning() for column in columns) and not {"method", "run"} & layout.labels.keys():
        return []  # "instance, value" says too little
    check_distinct(block, columns)
    if "measure" not in layout.labels:
        check_magnitudes(block, columns)
    return columns


def _may_hold_values(block: Block, column: Column) -> bool:
    meaning = column.meaning
    if meaning.other or (column.position < block.labels["instance"] and not column.heading):
        return False
    texts = (unmarked(row.cell(column.position)) for row in block.table.rows)
    first = next((text for text in texts if re.match(r"[-+]?\d", text)), "")
    if first and not column.heading:
        raise block.error(
            column.position, f'"{first[:40]}" stands under no heading. Give it one, or remove the column.'
        )
    return bool(first or meaning.objective or meaning.statistic or meaning.run) and not first.endswith("%")


def _with_context(block: Block, columns: list[Column]) -> list[Column]:
    context = replace(block.context(), other=False)
    objectives = {column.meaning.objective for column in columns if not column.is_best_known}
    if objectives == {""} and not context.objective:  # results beside "best known makespan" are makespans too
        objectives = {column.meaning.objective for column in columns if column.is_best_known}
    if len(objectives) == 1 and "" not in objectives:  # and a "BKS" is of the same objective as the results
        context = replace(context, objective=objectives.pop())
    return [replace(column, meaning=column.meaning.under(context)) for column in columns]


def _without_unknown_measures(block: Block, columns: list[Column]) -> list[Column]:
    """Drop the "NS" that stands under a method beside its "Best". It could also be a method of its own."""
    owners = {column.meaning.name: column for column in columns if not meaning_of(column.lowest).name}
    headings = [column.lowest for column in columns]
    kept = []
    for column in columns:
        above = column.meaning.name.removesuffix(meaning_of(column.lowest).name).strip()
        if above in ("", column.meaning.name) or above not in owners or column.is_best_known:
            kept.append(column)
        elif headings.count(column.lowest) == 1 and block.are_alike(column, owners[above]):
            problem = f'"{column.lowest}" may be a figure of {above}, or another method.'
            remedy = f'Move it up beside "{above}" if it is a method, or remove the column.'
            raise block.error(column.position, f"{problem} {remedy}")
    return kept


def _without_ownerless(block: Block, columns: list[Column], sentences: list[str]) -> list[Column]:
    """Beside named methods, a lone "Average" is of the row and a lone "Best" is the best known."""
    results = [column for column in columns if not column.is_best_known]
    ownerless = [column for column in results if not column.meaning.name]
    if len(ownerless) in (0, len(results)):
        return columns
    lone = ownerless[0]
    # A name in the middle of its span leaves its first column ownerless, and takes that of the next method.
    is_shared = [column.lowest for column in block.figures].count(lone.lowest) > 1
    if len(ownerless) > 1 or is_shared or not lone.meaning.statistic:
        remedy = 'Put each method\'s name in or above its first column, head best-known values "BKS", or remove it.'
        raise block.error(lone.position, f'"{lone.heading}" is of no method. {remedy}')
    if lone.meaning.statistic == "mean":
        return [column for column in columns if column is not lone]
    sentences.append(f'{block.place}: "{lone.heading}" names no method, and was read as the best-known values.')
    best_known = replace(lone, meaning=replace(lone.meaning, statistic="best_known"))
    return [best_known if column is lone else column for column in columns]


def _without_summaries_of_runs(columns: list[Column], has_run_column: bool) -> list[Column]:
    """Where the runs are shown, their best and mean are computed and not read."""

    def is_summary(column: Column) -> bool:
        return column.meaning.statistic in ("best", "mean") and not column.meaning.run

    def owner(column: Column) -> tuple[str, str]:
        return column.meaning.name, column.meaning.objective

    results = [column for column in columns if not column.is_best_known and not is_summary(column)]
    with_runs = {owner(column) for column in results if column.meaning.run or has_run_column}
    return [column for column in columns if not (is_summary(column) and owner(column) in with_runs)]


def _left_out(block: Block, read: list[Column]) -> list[str]:
    sentences = []
    positions = {column.position for column in read}
    if unread := [column for column in block.figures if column.heading and column.position not in positions]:
        sentences.append(
            f"{block.place}: these columns were left out: {quoted(unread)}. If one is a method, rename it."
        )
    if named := [column for column in read if column.is_best_known and column.meaning.name]:
        sentences.append(f"{block.place}: read as best-known values, and not as a method: {quoted(named)}.")
    return sentences
