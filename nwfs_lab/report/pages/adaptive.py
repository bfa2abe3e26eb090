"""What varying times take from a good plan, and what resequencing wins back (Ye 2017, section 5.2)."""

import pandas as pd

from nwfs_lab.experiment import Results
from nwfs_lab.report.comparison import Comparison, ranked_throughout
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
        self.first, self.name = groups[0], groups[0].name
        labels = ranked_throughout(groups)

        def table(column: str) -> pd.DataFrame:
            parts = {(group.policy, group.variation): group.per_instance(column)[labels] for group in groups}
            return pd.concat(parts, axis=1).sort_index(axis=1)

        self.tob, self.waiting = table("tob"), table("waiting")
        self.policies = list(dict.fromkeys(group.policy for group in groups))
        self.levels = sorted({float(group.variation or 0) for group in groups})
        self.is_complete = not any(group.failed for group in groups) and min(len(self.levels), len(self.tob)) > 1
        self.is_complete &= "static" in self.policies and bool(labels)
        self.title = self.first.title.removesuffix(self.first.conditions)
        self.terms = (
            f"{self.title}, on {len(self.tob)} instances and {self.first.scenarios} scenarios each.{self.first.budget}"
        )

    @property
    def ranked(self) -> list[str]:
        return list(self.tob["static", self.levels[0]].mean().sort_values(kind="stable").index)

    def lead(self, level: float, other: str) -> pd.Series:
        return 100 * (1 - self.tob["static", level, self.ranked[0]] / self.tob["static", level, other])

    def saving(self, level: float, before: str, after: str) -> pd.Series:
        return 100 * (1 - self.tob[after, level, self.ranked[0]] / self.tob[before, level, self.ranked[0]])


def adaptive_sections(results: Results, groups: list[Comparison]) -> tuple[list[Block], list[Section]]:
    """The answers, and what they rest on."""
    by_cell: dict[tuple[object, ...], list[Comparison]] = {}
    for group in (group for group in groups if group.variation is not None):
        by_cell.setdefault((group.set_label, group.alpha, group.r, group.scenarios), []).append(group)
    grids = [grid for grid in map(_PolicyMeans, by_cell.values()) if grid.is_complete]
    answers: list[Block] = [
        Callout(question + f" ({grid.title})" * (len(grids) > 1), text)
        for grid in grids
        for question, text in (
            ("When does the better heuristic stop paying?", _paying(grid)),
            ("What does resequencing win back?", _won(grid)),
        )
        if text
    ]
    sections = [Section(f"Varying times: {grid.title}", _blocks(grid), f"adaptive {grid.title}") for grid in grids]
    return answers or [_NEEDS], sections


def _paying(grid: _PolicyMeans) -> str:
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
        text += f"; half of that is gone by {half:g}" if half is not None and (lost is None or half < lost) else ""
        verdict = f"it still leads at {last:g}" if lost is None else f"the lead is first in doubt at {lost:g}"
        sentences.append(f"{text}; {verdict}, with {in_words(leads[last if lost is None else lost])}.")
    return " ".join(sentences)


def _won(grid: _PolicyMeans) -> str:
    if "adaptive" not in grid.policies:
        return ""
    best, level = grid.ranked[0], min(grid.levels[1:], key=lambda level: abs(level - USUAL))
    cost = 100 * (grid.tob["static", level, best] / grid.tob["static", grid.levels[0], best] - 1)
    bases = [policy for policy in ("shift", "static") if policy in grid.policies]
    savings = " and ".join(f"{in_words(grid.saving(level, policy, 'adaptive'))} on {policy}" for policy in bases)
    waits = listed(f"{fixed(grid.waiting[policy, level, best].mean(), 1)} under {policy}" for policy in grid.policies)
    return (
        f"Variation {level:g} adds {in_words(cost)} to the value of {grid.name(best)}'s plan. Resequencing saves "
        f"{savings}. A job waits {waits}."
    )


def _blocks(grid: _PolicyMeans) -> list[Block]:
    best, *others = grid.ranked

    def panels(table: pd.DataFrame) -> dict:
        def line(policy: str, label: str) -> Effect:
            return as_effect("variation", {f"{level:g}": table[policy, level, label] for level in grid.levels})

        return {policy: {grid.name(label): line(policy, label) for label in grid.ranked} for policy in grid.policies}

    columns = {f"lead over {grid.name(rival)}": [grid.lead(level, rival) for level in grid.levels] for rival in others}
    for before, after in (("static", "shift"), ("static", "adaptive"), ("shift", "adaptive")):
        if {before, after} <= set(grid.policies):
            columns[f"{after} on {before}"] = [grid.saving(level, before, after) for level in grid.levels]
    over = [("", "variation"), *((name, heading) for name in columns for heading in ("%", "95% interval"))]
    rows = [
        [f"{level:g}", *(cell for savings in columns.values() for cell in in_cells(savings[position]))]
        for position, level in enumerate(grid.levels)
    ]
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
