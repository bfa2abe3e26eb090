"""The report's answer to whether unbalanced stages widen the trade-off, as Ye (2017) claims in section 5.2.

The trade-off is between the makespan and the total completion time (TCT), and `_METHOD` says how it is measured. A
level is a value of the imbalance, and a place says where in the line the slow stage is.
"""

from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.experiment import Results
from nwfs_lab.report.comparison import Comparison
from nwfs_lab.report.figures import Effect, interval_lines
from nwfs_lab.report.pages.document import Block, Callout, Section
from nwfs_lab.report.pages.estimates import as_effect, in_cells, in_words, sign_of
from nwfs_lab.report.pages.table import ReportTable, fixed
from nwfs_lab.support import listed

_MEASURES = {
    "width": "width",
    "makespan": "makespan lost for the best TCT",
    "tct": "TCT lost for the best makespan",
}
_METHOD = (
    "At one end of an exact front, the best total completion time (TCT) costs so many percent of makespan; at the "
    "other, the best makespan costs so many percent of TCT. The width is the mean of the two. The imbalance is the "
    "largest of the stages' cycle times over their mean. Every level has the same random draws and the same total "
    "work, so differences are paired by instance."
)
_NEEDS = "This question needs instances=unbalanced, with two or more instances at each of several instances.imbalance."


def balance_sections(results: Results, groups: list[Comparison]) -> tuple[list[Block], list[Section]]:
    """Return the answer, and a section with its figure and table. If the sweep cannot answer, say what it needs."""
    records = []
    for group in {group.set_label: group for group in groups}.values():
        given = results.about["runs"][group.summary["run"].iloc[0]]["parameters"]
        setting = {
            "imbalance": given.get("instances.imbalance"),
            "bottleneck": given.get("instances.bottleneck", "middle"),
        }
        records += [setting | _measures(facts) for facts in results.about["stages"][group.set_label]]
    fronts = pd.DataFrame(records).dropna()
    if fronts["imbalance"].nunique() < 2 or fronts["instance"].nunique() < 2:
        return [_NEEDS], []
    table = fronts.pivot_table([*_MEASURES, "points"], "instance", ["bottleneck", "imbalance"])
    if table.isna().any(axis=None):
        return [_NEEDS], []
    places = list(fronts["bottleneck"].unique())
    levels = sorted(fronts["imbalance"].unique())
    terms = f"On the exact fronts of {len(table)} instances at each level."

    def line(measure: str, place: str) -> Effect:
        """Return a measure's mean and interval at each level, with the slow stage in one place."""
        return as_effect("imbalance", {f"{level:g}": table[measure, place, level] for level in levels})

    def row(place: str, level: float) -> list[str]:
        """Return the table's row for one place and level, with the change in width from the lowest level."""
        means = [fixed(table[measure, place, level].mean()) for measure in _MEASURES]
        widening = in_cells(table["width", place, level] - table["width", place, levels[0]], 2)
        return [place, f"{level:g}", *means, *widening, fixed(table["points", place, level].mean(), 1)]

    panels = {
        title: {f"slow stage {place}": line(measure, place) for place in places} for measure, title in _MEASURES.items()
    }
    rows = [row(place, level) for place in places for level in levels]
    header = [
        "slow stage",
        "imbalance",
        "width %",
        "makespan lost %",
        "TCT lost %",
        "change in width",
        "95% interval",
        "points",
    ]
    blocks: list[Block] = [
        _METHOD,
        interval_lines("width", f"The trade-off by imbalance, with 95% intervals. {terms}", "percent", panels),
        ReportTable(
            "width", f"Changes are in points, from an imbalance of {levels[0]:g}. {terms}", header, rows, left=2
        ),
    ]
    answer = Callout("Is the trade-off wider when the stages are unbalanced?", _answer(table, places, levels))
    return [answer], [Section("Balance and the trade-off", blocks, "balance")]


def _measures(facts: dict[str, Any]) -> dict[str, Any]:
    """Return the percent that each objective loses along one instance's exact front, their mean, and its points."""
    front = np.array(facts["front"], float).clip(1e-300)
    makespan, tct = 100 * (front.max(axis=0) / front.min(axis=0) - 1)
    return {
        "instance": facts["instance"],
        "width": (makespan + tct) / 2,
        "makespan": makespan,
        "tct": tct,
        "points": len(front),
    }


def _answer(table: pd.DataFrame, places: list[str], levels: list[float]) -> str:
    """Return sentences on how the front's width changes from the lowest imbalance to the highest, and where.

    `table` has a row an instance, and a column for each measure, place and level.
    """
    first, last = (table.xs(level, axis=1, level="imbalance") for level in (levels[0], levels[-1]))
    before, after = first["width"], last["width"]
    makespan, tct = (
        in_words((last[measure] - first[measure]).mean(axis=1), " points") for measure in ("makespan", "tct")
    )
    change = (after - before).mean(axis=1)
    verdict = {
        0: "Not clearly, so the thesis's claim finds no support",
        1: "Yes, as the thesis claims",
        -1: "No, it is narrower",
    }[sign_of(change)]
    signs = {place: sign_of(after[place] - before[place]) for place in places}
    details = []
    for sign, word in ((1, "wider"), (-1, "narrower"), (0, "not clearly changed")):
        if signed_places := [place for place in places if signs[place] == sign]:
            details.append(f"{word} with the slow stage {listed(signed_places)}")
    return (
        f"{verdict}: from an imbalance of {levels[0]:g} to {levels[-1]:g}, the exact front's width goes from "
        f"{fixed(before.to_numpy().mean())}% to {fixed(after.to_numpy().mean())}%, a change of "
        f"{in_words(change, ' points', 2)}. It is {'; '.join(details)}. "
        f"The makespan that the best TCT costs changes by {makespan}, "
        f"and the TCT that the best makespan costs by {tct}."
    )
