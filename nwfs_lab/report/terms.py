"""Sentences for captions on what a comparison's figures rest on: its references, its budgets and its caveats.

`rows` has a row for each solve of one comparison. `heuristics` has the recorded facts of each method by label, and
among them "needs" lists what the heuristic's signature asks for. α is the weight of the makespan.
"""

from collections.abc import Iterable
from pathlib import PurePath
from typing import Any

import pandas as pd

from nwfs_lab.experiment import REFERENCE_KINDS, About, aim_in, budgets_of, is_classic
from nwfs_lab.plugins import ALPHAS, NAMED_OBJECTIVE
from nwfs_lab.problem import title_of
from nwfs_lab.report.wording import without_lists
from nwfs_lab.support import counted, listed, percent_at_most

_FRONT_KINDS = {"exact": "exact fronts", "best_found": "the best points found in this experiment"}


def references_in_words(rows: pd.DataFrame, objective: str, reference: str) -> str:
    """Return which kinds of reference the results are measured against, as in "proven optima on 10 instances".

    `objective` is the prefix of the references' columns. `reference` is the sweep's setting of that name, which may be
    the path of a paper's values.
    """
    read = ["instance", *(f"{objective}_{part}" for part in ("reference_kind", "reference", "bound"))]
    rows = rows.filter(read).drop_duplicates("instance")  # Selecting rows is slow with all the columns.
    if objective == "front":
        counts = rows["front_reference_kind"].value_counts()
        return " and ".join(
            f"{words} on {counted(counts[kind], 'instance')}" for kind, words in _FRONT_KINDS.items() if kind in counts
        )
    kinds = REFERENCE_KINDS | {"published": f"the values in {PurePath(reference).name}"}
    clauses, gaps = [], []
    for kind, words in kinds.items():
        kind_rows = rows[rows[f"{objective}_reference_kind"] == kind]
        if len(kind_rows):
            gap = "" if kind == "optimum" else _widest_gap(kind_rows, objective)
            clauses.append(f"{words} on {counted(len(kind_rows), 'instance')}{gap}")
            gaps.append(gap)
    separator = "; " if any(gaps[:-1]) else " and "  # an "and" after a gap would read as a part of it
    return separator.join(clauses)


def _widest_gap(rows: pd.DataFrame, objective: str) -> str:
    """Return the widest gap between a reference and its lower bound, as in ", all within 2% of optimal".

    It is empty unless each reference has a positive bound that is not above it. Earlier records have no bounds.
    """
    pairs = rows.reindex(columns=[f"{objective}_reference", f"{objective}_bound"]).astype(float).to_numpy()
    references, bounds = pairs.T
    if not (pairs > 0).all() or (references < bounds).any():
        return ""
    reference, bound = pairs[(references / bounds).argmax()]
    return f", {'all ' if len(pairs) > 1 else ''}within {percent_at_most(reference, bound)} of optimal"


def budget_in_words(summary: pd.DataFrame, about: About) -> str:
    """Return a sentence on these runs' budgets, after a space. It is empty if there are none, or more than four."""
    by_budget: dict[str, list[str]] = {}
    budgeted = summary.assign(budget=summary["label"].map(budgets_of(summary, about))).dropna(subset="budget")
    for name, runs in budgeted.groupby("heuristic", sort=False):
        for budget, labels in runs.groupby("budget", sort=False)["label"]:
            # A heuristic with one budget for all its runs is named once, and not by each of its labels.
            names = [name] if len(labels) == len(runs) else labels.unique()
            by_budget.setdefault(budget, []).extend(names)
    if len(by_budget) > 4:
        return ""  # a caveat says that they differ
    parts = [f"{budget} for {listed(map(without_lists, labels), 5)}" for budget, labels in by_budget.items()]
    return f" The CPU budget is {'; '.join(parts)}." if parts else ""


def front_caveats(rows: pd.DataFrame, heuristics: dict[str, Any]) -> list[str]:
    """Return sentences on the methods that give no front of their own, and on the limits of the measures."""
    sentences = []
    is_named = "objective" in rows and not is_classic(rows["objective"].iloc[0])
    objective_needs = {"objective", NAMED_OBJECTIVE} if is_named else {"objective"}
    needs = {without_lists(label): set(heuristics[label]["needs"]) for label in rows["label"].unique()}
    without_front = [name for name, asked in needs.items() if "objectives" not in asked]
    if weighted := [name for name in without_front if needs[name] & objective_needs]:
        alphas = listed(f"{alpha:g}" for alpha in ALPHAS)
        sentences.append(f"Entered with the results at α = {alphas}, which share any budget: {listed(weighted)}.")
    if fixed := [name for name in without_front if name not in weighted]:
        sentences.append(f"Entered with one plan: {listed(fixed)}.")
    if lone := int((rows.drop_duplicates("instance")["front_reference_size"] == 1).sum()):
        sentences.append(
            f"On {counted(lone, 'instance')} the reference is one point, whose own values are the units. That is a "
            "far milder scale than a front's extent."
        )
    solves = (rows["hypervolume"] == 0).groupby(rows["label"], sort=False).agg(["sum", "size"])
    zeros = [
        f"{without_lists(label)} in {count:,} of {total:,}" for label, count, total in solves.itertuples() if count
    ]
    if zeros:
        sentences.append(
            f"A front that lies far from the reference has a hypervolume of 0, however far. That is so for "
            f"{listed(zeros)} solves, and IGD+ tells those apart."
        )
    return sentences


def why_rdi(rows: pd.DataFrame) -> str:
    """Return the caveat that says why a comparison is ranked by the relative deviation index, and not by ARPD."""
    references = rows.drop_duplicates("instance")[f"{aim_in(rows).prefix}_reference"].astype(float)
    others = int((references > 0).sum())
    return (
        f"The reference is 0 or below on {len(references) - others:,} of {counted(len(references), 'instance')}, "
        "so ranks and tests are on the relative deviation index (RDI), which depends on the methods compared. "
        + (f"ARPD and MPD cover the other {others:,}." if others else "There is no ARPD.")
    )


def objective_caveat(objective: str, labels: Iterable[str], heuristics: dict[str, Any]) -> str:
    """Return a sentence on the methods that did not ask for a named objective, and so cannot have minimised it.

    It is empty if there are none.
    """
    untold = [
        without_lists(label)
        for label in labels
        if not heuristics[label].get("published")
        and not {"objective", "objectives", NAMED_OBJECTIVE} & set(heuristics[label]["needs"])
    ]
    return f"Scored on {title_of(objective)} without being told of it: {listed(untold)}." if untold else ""


def shop_caveat(shop: str, labels: Iterable[str], heuristics: dict[str, Any]) -> str:
    """Return a sentence on the methods that did not ask for the rule of a shop, if there are any."""
    untold = [without_lists(label) for label in labels if not heuristics[label].get("asks_for_shop", True)]
    return f"Scored in {shop} without having asked for its rule: {listed(untold)}." if untold else ""
