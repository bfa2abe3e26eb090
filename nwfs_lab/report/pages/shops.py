"""The report's section on what each shop's rule costs beside no-wait, on the same instances.

A shop is the rule by which jobs pass the machines, such as no-wait or blocking. A group is one comparison: all methods
on one instance set in one shop, at one α, which is the weight of the makespan.
"""

from collections.abc import Iterator

import pandas as pd

from nwfs_lab.experiment import PluginFacts
from nwfs_lab.problem import NO_WAIT
from nwfs_lab.report.comparison import Comparison, caveats_of, differing_in
from nwfs_lab.report.pages.document import Block, Section
from nwfs_lab.report.pages.table import MISSING, ReportTable, fixed
from nwfs_lab.report.wording import in_ascii

_HEADER = ["shop", "mean", "change %", "least %", "most %", "lower", "equal", "higher", "proven optimal"]


def shops_section(groups: list[Comparison]) -> Section | None:
    """Return the section that compares the shops, or None if no set was swept in several."""
    blocks: list[Block] = list(shop_tables(groups))
    if not blocks and any(len(shops) > 1 for shops in _across_shops(groups)):
        blocks = [
            "A blend or a front has a scale of its own in each shop. To compare the shops, add alpha=0 or alpha=1."
        ]
    return Section("What each shop costs", blocks) if blocks else None


def shop_tables(groups: list[Comparison]) -> Iterator[ReportTable]:
    """Yield a table for each set and setting that was swept in several shops at α = 0 or 1, with no-wait first."""
    for shops in _across_shops(groups):
        if len(shops) > 1 and shops[0].alpha in (0, 1):
            yield _table(sorted(shops, key=lambda group: _of_set(group)["shop_names"] != [NO_WAIT]))


def _of_set(group: Comparison) -> PluginFacts:
    """Return the recorded facts of a comparison's instance set, which include its shop."""
    return group.results.about["sets"][group.set_label]


def _across_shops(groups: list[Comparison]) -> list[list[Comparison]]:
    """Split the comparisons that name a shop into families that differ in their shop alone."""
    return differing_in([group for group in groups if "shop" in _of_set(group)], "shop")


def _table(shops: list[Comparison]) -> ReportTable:
    """Return the table that sets the best values found in each shop against those in the first."""
    first = shops[0]
    base, rows = _best(first), []
    for group in shops:
        best = _best(group).reindex(base.index)
        if best.empty or best.isna().any():
            rows.append([_of_set(group)["shop"], *[MISSING] * (len(_HEADER) - 1)])
            continue
        percents = 100 * (best / base - 1) if (base > 0).all() else pd.Series([float("nan")])
        counts = [(best < base).sum(), (best == base).sum(), (best > base).sum()]
        against = [*map(fixed, percents.agg(["mean", "min", "max"])), *map(str, counts)]
        if group is first:
            against = [MISSING] * len(against)
        proven = f"{_count_proven(group, best)} of {len(best)}"
        rows.append([_of_set(group)["shop"], fixed(best.mean()), *against, proven])
    subject = _of_set(first)["without_shop"]
    goal = first.title.removeprefix(first.set_name)
    caption = (
        f"{subject}{goal}: the best value that a ranked heuristic found in each shop, beside that in "
        f"{_of_set(first)['shop']}. Changes are by instance, with their mean, least and most, and the counts are of "
        "instances. Unless both values are proven optimal, a change also holds how well each shop was searched."
    )
    return ReportTable(f"shops {subject}{in_ascii(goal)}", caption, _HEADER, rows, caveats=caveats_of(shops))


def _best(group: Comparison) -> pd.Series:
    """Return, by instance, the least value of the ranked heuristics that were run here."""
    heuristics = group.results.about["heuristics"]
    ours = [label for label in group.metrics.index if not heuristics[label].get("published")]
    rows = group.rows[group.rows["label"].isin(ours)]
    return rows[group.aim.column].astype(float).groupby(rows["instance"]).min()


def _count_proven(group: Comparison, best: pd.Series) -> int:
    """Return on how many instances the best value meets a proven optimum, or 0 if times were varied at random."""
    rows = group.rows.drop_duplicates("instance").set_index("instance").reindex(best.index)
    prefix = group.aim.prefix
    is_optimum = (rows[f"{prefix}_reference_kind"] == "optimum") & (rows[f"{prefix}_reference"].astype(float) == best)
    return 0 if group.variation else int(is_optimum.sum())
