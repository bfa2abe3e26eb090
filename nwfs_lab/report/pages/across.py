"""What only several comparisons together show: trends along an axis, methods by ρ, and the analysis of variance.

A group is one comparison: all methods at one point of a sweep. A family is a list of those that differ only along some
axes. α is the weight of the makespan, ρ scales the CPU budget, and r counts a heuristic's passes.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.experiment import alpha_text
from nwfs_lab.problem import describe_alpha, title_of
from nwfs_lab.report.comparison import Comparison, differing_in, ranked_throughout
from nwfs_lab.report.figures import lines, subject_of
from nwfs_lab.report.pages.document import Block, Folded
from nwfs_lab.report.pages.leaderboards import best_of
from nwfs_lab.report.pages.options import crossed_options
from nwfs_lab.report.pages.significance import p_value
from nwfs_lab.report.pages.table import MISSING, ReportTable, fixed
from nwfs_lab.report.statistics import MAX_CELLS, MIN_INSTANCES, repeated_measures
from nwfs_lab.report.terms import budget_in_words
from nwfs_lab.report.wording import Name, heuristic_name, in_ascii, without_lists

MAX_PANELS = 9
SYMBOLS = {"rho": "ρ", "r": "r", "alpha": "α", "variation": "variation"}
_FACTORS = SYMBOLS | {"shop": "shop", "policy": "policy", "scenarios": "scenarios"}


def references_of(groups: list[Comparison]) -> str:
    """Return sentences on the references and the budgets of several comparisons."""

    def subject(group: Comparison) -> str:
        """Return the comparison's set in words, with its objective if the sweep names one."""
        return (
            f"{group.set_name}, {describe_alpha(group.alpha, group.objective)}" if group.objective else group.set_name
        )

    by_set = dict.fromkeys(f"{subject(group)}: {group.reference}" for group in groups)
    budgets = budget_in_words(pd.concat(group.summary for group in groups), groups[0].results.about)
    return f"References are, for {'; '.join(by_set)}.{budgets}"


def _title(group: Comparison, *varying: str) -> str:
    """Return a title with the set and settings that a comparison shares with its family: all but the `varying` axes."""
    levels = {axis: level for axis, level in group.levels.items() if axis not in varying and level is not None}
    parts = [without_lists(levels["instances"]) if "shop" in varying else group.set_name]
    if "objective" in levels:
        parts.append(title_of(levels["objective"]))
    parts += [f"{symbol} = {alpha_text(levels[axis])}" for axis, symbol in SYMBOLS.items() if axis in levels]
    if group.variation is not None and "policy" in levels:
        parts += [group.policy, f"{group.scenarios} scenarios"]
    return ", ".join(parts)


def trends(groups: list[Comparison]) -> list[Block]:
    """Return a figure of the methods' means along each numeric axis that was swept, with its numbers in tables.

    The tables for ρ are left to `rho_tables`.
    """
    blocks: list[Block] = []
    results = groups[0].results
    for axis, symbol in SYMBOLS.items():
        # The relative deviation index has another scale in each comparison, so it shows no trend.
        placed = [group for group in groups if getattr(group, axis) is not None and not group.by_rdi]
        families = [family for family in differing_in(placed, axis) if len(family) > 1]
        if not families:
            continue
        measure = families[0][0].measure
        panels = {}
        for family in families[:MAX_PANELS]:
            means = pd.DataFrame({getattr(group, axis): group.metrics[measure.metric] for group in family})
            panels[_title(family[0], axis)] = means.T.sort_index().rename_axis(symbol)
        caption = f"{subject_of(families[0][0])} by {symbol}."
        if len(families) > MAX_PANELS:
            caption += f" The first {MAX_PANELS} of {len(families)} panels."
        figure = lines(results, f"by_{axis}", caption, panels, measure.axis_label)
        if figure is None:
            continue
        blocks.append(figure)
        if axis == "rho":
            continue
        tables: list[Block] = []
        for title, table in panels.items():
            caption = f"{measure.name} % by {symbol}: {title}."
            header = [symbol, *(heuristic_name(results, label) for label in table)]
            rows = [[f"{value:g}", *map(fixed, row)] for value, row in table.iterrows()]
            tables.append(ReportTable(f"by_{axis} {in_ascii(title)}", caption, header, rows, alike=True))
        blocks.append(Folded(f"{measure.name} by {symbol}, in numbers", tables))
    return blocks


def rho_tables(groups: list[Comparison]) -> Iterator[ReportTable]:
    """Yield a table with a row a method and a column a ρ, for each set and goal that was swept over several."""
    for family in differing_in(groups, "rho"):
        if len(family) < 2:
            continue
        family = sorted(family, key=lambda group: group.rho or 0)
        first, measure = family[0], family[0].measure
        # The methods are in their order at the largest budget.
        labels = list(
            dict.fromkeys(label for group in family[::-1] for label in (*group.metrics.index, *group.unranked))
        )
        columns = [group.metrics[measure.metric].reindex(labels) for group in family]
        names = [heuristic_name(first.results, label) for label in labels]
        rows = [
            [Name.of(without_lists(name), name, label), *(fixed(column[label]) for column in columns)]
            for name, label in zip(names, labels, strict=True)
        ]
        best = {(row, place) for place, means in enumerate(columns, 1) for row in best_of(first, measure.metric, means)}
        title = _title(first, "rho")
        caption = f"{measure.axis_label[0].upper()}{measure.axis_label[1:]} by ρ: {title}."
        if any(group.unranked for group in family):
            caption += " A dash marks a method that is not ranked there."
        if first.by_rdi:
            caption += " Each column has a scale of its own."
        header = ["heuristic", *(f"ρ = {group.rho:g}" for group in family)]
        yield ReportTable(f"by_rho {in_ascii(title)}", caption, header, rows, best, alike=True)


def variance_tables(groups: list[Comparison]) -> Iterator[Block]:
    """Yield for each set and objective an ANOVA over the methods and axes, and one over each heuristic's options."""
    for of_set in differing_in(groups, *_FACTORS):
        for measure in dict.fromkeys(group.measure for group in of_set):
            family = [group for group in of_set if group.measure == measure]
            labels = ranked_throughout(family)
            if not labels or family[0].n_instances < MIN_INSTANCES:
                continue
            crossed = list(crossed_options(family[0], labels))
            is_one_heuristic = any(len(settings) == len(labels) for _, settings in crossed)
            if len(family) > 1 and not is_one_heuristic:
                yield from _variance_table(family, "the methods", pd.DataFrame({"method": labels}, labels))
            for name, settings in crossed:
                yield from _variance_table(family, f"{name}'s options", settings.add_prefix("heuristic."))


def _variance_table(family: list[Comparison], subject: str, settings: pd.DataFrame) -> Iterator[Block]:
    """Yield the table of a factorial ANOVA over some methods and the axes along which the family differs.

    `settings` has a row a method and a column a factor. Yield nothing unless all combinations were run, and a sentence
    instead if there are too many.
    """
    cells: list[dict[str, Any]] = []
    for group in family:
        levels = {symbol: str(group.levels[axis]) for axis, symbol in _FACTORS.items()}
        cells += [levels | settings.loc[label].to_dict() for label in settings.index]
    design = pd.DataFrame(cells)
    counts = design.nunique()
    factors = [factor for factor in (*settings, *_FACTORS.values()) if counts[factor] > 1]
    title = _title(family[0], *(axis for axis, symbol in _FACTORS.items() if symbol in factors))
    if len(design) != math.prod(counts[factors]):
        return
    if len(design) > MAX_CELLS:
        yield f"There is no ANOVA of {subject} on {title}: it has {len(design):,} cells, and the limit is {MAX_CELLS}."
        return
    instances = family[0].values.index
    values = np.hstack([group.values.loc[instances, settings.index] for group in family])
    in_order = values[:, design.sort_values(factors).index].reshape(len(instances), *counts[factors])
    rows = [
        [" × ".join(term.factors), str(term.df), fixed(term.squares), str(term.error_df), fixed(term.error_squares)]
        + [MISSING if term.f is None else fixed(term.f), p_value(term.p), p_value(term.corrected_p)]
        for term in repeated_measures(in_order, factors)
    ]
    caption = (
        f"ANOVA of {family[0].measure.axis_label} for {subject}: {title}. Seeds are averaged, and each term is tested "
        f"against its interaction with the {len(instances):,} instances. The corrected p is Greenhouse and Geisser's, "
        "for differences that vary unequally. It decides no verdict."
    )
    left_out = sum(label not in settings.index for label in family[0].standings)
    if left_out and "method" in settings:
        caption += f" Methods that are not ranked throughout are left out: {left_out}."
    header = ["source", "DF", "SS", "error DF", "error SS", "F", "p", "corrected p"]
    yield ReportTable(f"factorial_anova {subject} {in_ascii(title)}", caption, header, rows)
