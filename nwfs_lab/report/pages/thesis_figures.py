"""Our versions of figures 4.3 and 4.4 of Ye (2017), for which that thesis prints findings and hardly any numbers.

A group is one of our comparisons on Taillard's instances. α is the weight of the makespan against the total completion
time, and TOB, the trade-off balance, weighs the two so, each over its reference. AIT and CFI are the thesis's
heuristics, and r is their number of passes.
"""

import pandas as pd

from nwfs_lab.report.comparison import Comparison, ranked_throughout
from nwfs_lab.report.figures import lines
from nwfs_lab.report.pages.document import Block, Callout
from nwfs_lab.report.pages.table import MISSING, ReportTable, fixed
from nwfs_lab.support import listed

LARGE_REFERENCE = {  # by α
    1: "Here, as in the thesis, the reference is the best of these four heuristics on each instance. The rest of this "
    "report says how far they are from its own reference, which is a different and usually larger figure.",
    0: "The thesis measures against the values of Qi et al. (2016), which we lack. Where ours are tighter, the same "
    "sequence shows a larger deviation here. At 20 jobs the two agree.",
}


def difference(ours: float, printed: float, decimals: int = 2) -> str:
    """Return our figure less the printed one, with its sign."""
    return f"{ours - printed:+z.{decimals}f}"


def iterations(groups: list[Comparison]) -> list[Block]:
    """Return a verdict, figure 4.3 and its table of CFI's deviation by r, or nothing if the sweep lacks those runs."""
    groups = [group for group in groups if group.alpha == 0 and group.r is not None and "cfi" in group.metrics.index]
    if not groups:
        return []
    arpd = pd.Series({group.r: group.metrics.at["cfi", "arpd"] for group in groups}).sort_index().rename_axis("r")
    rows = []
    for r, value in arpd.items():
        printed = ["2.08", difference(value, 2.08)] if r >= 6 else [MISSING, MISSING]
        rows.append([str(r), fixed(value, 3), *printed])
    caption = f"Figure 4.3: CFI's deviation by r, on Taillard's instances at α = 0, from {groups[0].reference}."
    level = arpd.index[arpd < arpd.iloc[-1] + 0.005][0]
    verdict = (
        f"Here it levels off from r = {level}, at {fixed(arpd.iloc[-1])}%, which is "
        f"{difference(arpd.iloc[-1], 2.08)} points from the printed 2.08% at r = 6."
    )
    figure = lines(groups[0].results, "figure_4.3", caption, {"r": arpd.to_frame("cfi")})
    return [
        Callout("Figure 4.3: the verdict", verdict),
        "The thesis finds that the deviation levels off at 2.08% from r = 6, and prints no other point of the curve. "
        + LARGE_REFERENCE[0],
        *([figure] if figure else []),
        ReportTable("figure_4.3", caption, ["r", "ARPD %", "printed", "difference"], rows),
    ]


def tradeoff(groups: list[Comparison]) -> list[Block]:
    """Return a verdict, figure 4.4 and its table: who is best at each α. Return nothing if none is ranked at all α."""
    groups = [group for group in groups if group.r is None]
    if not groups or not (labels := ranked_throughout(groups)):
        return []
    results = groups[0].results
    terms = f"References are {max((group.reference for group in groups), key=len)}."
    caption = f"Figure 4.4: 100 (TOB - 1) by number of jobs, at each α. {terms}"
    panels = {f"α = {group.alpha:g}": group.deviations[labels].groupby("jobs").mean() for group in groups}
    figure = lines(results, "figure_4.4", caption, panels)
    rows = []
    for group in groups:
        expected = "ait or cfi"
        if group.alpha != 0.5:
            expected = "cfi" if group.alpha < 0.5 else "ait"
        balances = [fixed(group.metrics.at[label, "tob"], 4) for label in labels]
        rows.append([f"{group.alpha:g}", group.name(group.metrics.index[0]), expected, *balances])
    header = ["α", "best here", "best in the thesis", *map(groups[0].name, labels)]
    differing = [alpha for alpha, best, expected, *_ in rows if best not in expected.split()]
    verdict = f"The best heuristic is the thesis's at {len(rows) - len(differing)} of {len(rows)} values of α"
    if differing:
        verdict += f", but not at {listed(differing)}"
    return [
        Callout("Figure 4.4: the verdict", f"{verdict}."),
        "The thesis prints no numbers for this figure, only which heuristic is best, and it does not define its "
        "normalisation. Here each objective is divided by its own reference.",
        *([figure] if figure else []),
        ReportTable(
            "figure_4.4", f"Mean trade-off balance, TOB(α), on Taillard's instances. {terms}", header, rows, left=3
        ),
    ]
