"""The report's answer to what varying times take from a good plan, and what resequencing wins back.

The question is from Ye (2017), section 5.2. Each plan was simulated in random scenarios, at several levels of variation
and under the policies that `_POLICIES` describes. To call a job is to send it into the shop. "tob" is the objective's
value over its reference, so lower is better.
"""

import pandas as pd

from nwfs_lab.experiment import Results
from nwfs_lab.report.comparison import Comparison, differing_in, ranked_throughout
from nwfs_lab.report.figures import Effect, interval_lines
from nwfs_lab.report.pages.document import Block, Callout, Section
from nwfs_lab.report.pages.estimates import as_effect, in_cells, in_words, sign_of
from nwfs_lab.report.pages.table import ReportTable, fixed
from nwfs_lab.support import listed

USUAL = 0.3  # the variation that the answer quotes, or the nearest to it
_NEEDS = "This question needs complete results for two or more instances and values of variation, with policy=static."
_POLICIES = (
    "static calls each job at its planned start. shift keeps the order, and calls a job once what is known says that "
    "it will not wait. adaptive also solves the rest again before each call, with the same heuristic. All meet the "
    "same scenarios. A policy that avoids waiting leaves machines idle, so it may well finish later than static does."
)


class _PolicyMeans:
    """Means over scenarios and seeds, with a row an instance and a column for each policy, variation and heuristic."""

    def __init__(self, groups: list[Comparison]) -> None:
        """Gather comparisons that differ in policy and variation, and note whether they suffice for an answer."""
        self.first = groups[0]
        self.name = self.first.name
        labels = ranked_throughout(groups)

        def table(column: str) -> pd.DataFrame:
            """Return one column of the results, with a row an instance and the comparisons side by side."""
            parts = {(group.policy, group.variation): group.per_instance(column)[labels] for group in groups}
            return pd.concat(parts, axis=1).sort_index(axis=1)

        self.tob, self.waiting = table("tob"), table("waiting")
        self.policies = list(dict.fromkeys(group.policy for group in groups))
        self.levels = sorted({float(group.variation or 0) for group in groups})
        self.is_complete = (
            not any(group.failed for group in groups)
            and len(self.levels) > 1
            and len(self.tob) > 1
            and "static" in self.policies
            and bool(labels)
        )
        self.title = self.first.title.removesuffix(self.first.conditions)
        self.terms = (
            f"{self.title}, on {len(self.tob)} instances and {self.first.scenarios} scenarios each.{self.first.budget}"
        )

    @property
    def ranked(self) -> list[str]:
        """The heuristics' labels, best first under the static policy at the least variation."""
        return list(self.tob["static", self.levels[0]].mean().sort_values(kind="stable").index)

    def lead(self, level: float, other: str) -> pd.Series:
        """Return by instance the percent by which the best heuristic beats another, under the static policy."""
        return 100 * (1 - self.tob["static", level, self.ranked[0]] / self.tob["static", level, other])

    def saving(self, level: float, before: str, after: str) -> pd.Series:
        """Return by instance the percent that the policy `after` saves on `before`, for the best heuristic."""
        return 100 * (1 - self.tob[after, level, self.ranked[0]] / self.tob[before, level, self.ranked[0]])


def adaptive_sections(results: Results, groups: list[Comparison]) -> tuple[list[Block], list[Section]]:
    """Return the answers, and sections with their figures and tables. If the sweep has none, say what it needs."""
    replayed = [group for group in groups if group.variation is not None]
    grids = [grid for grid in map(_PolicyMeans, differing_in(replayed, "variation", "policy")) if grid.is_complete]
    answers: list[Block] = []
    for grid in grids:
        where = f" ({grid.title})" if len(grids) > 1 else ""
        if text := _lead_in_words(grid):
            answers.append(Callout(f"When does the better heuristic stop paying?{where}", text))
        if text := _savings_in_words(grid):
            answers.append(Callout(f"What does resequencing win back?{where}", text))
    sections = [Section(f"Varying times: {grid.title}", _blocks(grid), f"adaptive {grid.title}") for grid in grids]
    return answers or [_NEEDS], sections


def _lead_in_words(grid: _PolicyMeans) -> str:
    """Return a sentence for each rival on the best heuristic's lead, and on the variation at which it fades."""
    best, *others = grid.ranked
    sentences = []
    for other in others:
        leads = {level: grid.lead(level, other) for level in grid.levels}
        first, last = grid.levels[0], grid.levels[-1]
        lost = next((level for level, lead in leads.items() if sign_of(lead) <= 0), None)
        half = next((level for level, lead in leads.items() if lead.mean() <= leads[first].mean() / 2), None)
        text = f"With planned calls, {grid.name(best)} leads {grid.name(other)} by {in_words(leads[first])}"
        text += f" at variation {first:g}"
        if lost == first:
            sentences.append(f"{text}, which is no clear lead.")
            continue
        if half is not None and (lost is None or half < lost):
            text += f"; half of that is gone by {half:g}"
        if lost is None:
            sentences.append(f"{text}; it still leads at {last:g}, with {in_words(leads[last])}.")
        else:
            sentences.append(f"{text}; the lead is first in doubt at {lost:g}, with {in_words(leads[lost])}.")
    return " ".join(sentences)


def _savings_in_words(grid: _PolicyMeans) -> str:
    """Return sentences on what a usual variation costs and what resequencing saves, or "" if that was not run."""
    if "adaptive" not in grid.policies:
        return ""
    best = grid.ranked[0]
    level = min(grid.levels[1:], key=lambda level: abs(level - USUAL))
    cost = 100 * (grid.tob["static", level, best] / grid.tob["static", grid.levels[0], best] - 1)
    bases = [policy for policy in ("shift", "static") if policy in grid.policies]
    savings = " and ".join(f"{in_words(grid.saving(level, policy, 'adaptive'))} on {policy}" for policy in bases)
    waits = listed(f"{fixed(grid.waiting[policy, level, best].mean(), 1)} under {policy}" for policy in grid.policies)
    return (
        f"Variation {level:g} adds {in_words(cost)} to the value of {grid.name(best)}'s plan. Resequencing saves "
        f"{savings}. A job waits {waits}."
    )


def _blocks(grid: _PolicyMeans) -> list[Block]:
    """Return figures of the deviation and the waiting by variation, and a table of the leads and the savings."""
    best, *others = grid.ranked

    def panels(table: pd.DataFrame) -> dict:
        """Return a panel for each policy, with a line for each heuristic over the levels of variation."""

        def line(policy: str, label: str) -> Effect:
            return as_effect("variation", {f"{level:g}": table[policy, level, label] for level in grid.levels})

        return {policy: {grid.name(label): line(policy, label) for label in grid.ranked} for policy in grid.policies}

    columns = {f"lead over {grid.name(rival)}": [grid.lead(level, rival) for level in grid.levels] for rival in others}
    for before, after in (("static", "shift"), ("static", "adaptive"), ("shift", "adaptive")):
        if {before, after} <= set(grid.policies):
            columns[f"{after} on {before}"] = [grid.saving(level, before, after) for level in grid.levels]
    over = [("", "variation"), *((name, heading) for name in columns for heading in ("%", "95% interval"))]
    rows = []
    for position, level in enumerate(grid.levels):
        cells = [cell for by_level in columns.values() for cell in in_cells(by_level[position])]
        rows.append([f"{level:g}", *cells])
    caption = f"For {grid.name(best)}: its lead with planned calls, and what one policy saves on another. {grid.terms}"
    bars = f"Bars are 95% intervals. {grid.terms}"
    return [
        _POLICIES,
        interval_lines(
            "deviation",
            f"Deviation from {grid.first.reference}, for the planned times. {bars}",
            "ARPD (%)",
            panels(100 * (grid.tob - 1)),
        ),
        interval_lines(
            "waiting", f"A job's mean waiting, from its call to its completion. {bars}", "waiting", panels(grid.waiting)
        ),
        ReportTable("savings", caption, [" ".join(headings).strip() for headings in over], rows, over=over),
    ]
