"""The one rule for what may be compared.

In each comparison, each method has a standing: it is ranked, ranked with a caveat, or shown only. That is decided here,
before any figure is computed. References, the percentage of best solutions, bold type, tests, verdicts and MLflow's
views read the decision, and make none.

A comparison holds all methods at one instance set and setting. A label names a heuristic with its options, and two
labels are one method if their code and options are the same. `about` is the sweep's record.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.experiment.about import About
from nwfs_lab.experiment.axes.budgets import (
    FAR_OVER,
    GRACE_SECONDS,
    allowed_seconds,
    far_over,
    limits_of,
    over,
    times,
    unequal,
)
from nwfs_lab.experiment.axes.columns import cell_columns
from nwfs_lab.experiment.axes.compared_figure import aim_in
from nwfs_lab.experiment.axes.methods import is_published, stored_method
from nwfs_lab.experiment.papers.checks import implausible_reference, implausible_results, not_this_shop
from nwfs_lab.support import Floats, counted, listed

RANKED, CAVEAT, SHOWN = "ranked", "ranked with a caveat", "shown only"


@dataclass(frozen=True)
class Standing:
    """Whether a method is ranked in a comparison, and the reason for a caveat or for leaving it out."""

    kind: str = RANKED
    reason: str = ""  # a clause about the method, as in "it lacks 2 instances"

    @property
    def is_ranked(self) -> bool:
        """Whether the method is ranked, with a caveat or without."""
        return self.kind != SHOWN

    def sentence(self, name: str, where: str = "") -> str:
        """Return a sentence on why the method has a caveat or is not ranked, or "" if there is no reason to give."""
        verdict = "is ranked with a caveat" if self.is_ranked else "is not ranked"
        return f"{name} {verdict}{where}: {self.reason}." if self.reason else ""


Standings = dict[int, Standing]  # by run. The seeds of a method share theirs


def in_ranked_runs(rows: pd.DataFrame, standings: Standings) -> pd.Series:
    """Return whether each row is of a run that is ranked."""
    return rows["run"].isin([run for run, standing in standings.items() if standing.is_ranked])


def standings_of_ours(rows: pd.DataFrame, about: About) -> Standings:
    """Return the standings of the runs that were solved here. They need no references, which rest on them.

    A method is not ranked if a solve failed, if it is ranked under another label, or if it ran far over its budget.
    """
    standings: Standings = {}
    for cell in _comparisons(rows, about, published=False):
        timings = {label: _timing(runs, about) for label, runs in cell.items()}
        methods = {
            label: stored_method(about, runs["run"].iloc[0], label, runs["options"].iloc[0])
            for label, runs in cell.items()
        }
        ranked: dict[str, str] = {}  # the label under which each method is ranked
        faults: dict[str, str] = {}  # by label, why it is not ranked, or ""
        caveats: dict[str, list[str]] = {method: [] for method in methods.values()}  # under any of its labels
        for label, runs in cell.items():
            method = methods[label]
            spent, allowed = timings[label]
            failures = _failures(runs)
            faults[label] = failures or _twin(ranked.get(method)) or far_over(spent, allowed)
            if not faults[label]:
                ranked[method] = label
            caveats[method] += _recorded_caveats(runs, about)
            if failures:
                caveats[method].append(f"under the label {label}, {failures}")
        longest = _longest_budget([allowed for label, (_, allowed) in timings.items() if not faults[label]])
        for label, runs in cell.items():
            spent, allowed = timings[label]
            of_time = [over(spent, allowed), _unlimited(spent, allowed, longest)]
            standings |= _decided(runs, faults[label], [*of_time, *caveats[methods[label]]])
    return standings


def standings_of_published(rows: pd.DataFrame, about: About) -> Standings:
    """Return the standings of the runs that hold a paper's results. The rows must have their lower bounds already.

    Such a method is not ranked if its values are of another shop, are implausible, lack instances, or repeat another's.
    """
    standings: Standings = {}
    if "published" not in rows:
        return standings
    ours = rows[~rows["published"]]
    for cell in _comparisons(rows, about, published=True):
        ranked: dict[tuple[Any, ...], str] = {}
        for label, runs in cell.items():
            results = runs.drop_duplicates("instance")
            values = results[aim_in(runs).column]
            method = (stored_method(about, runs["run"].iloc[0], label, ""), *values.astype(float).fillna(0))
            fault = (
                not_this_shop(results, about)
                or implausible_results(results, ours)
                or _missing(results)
                or _twin(ranked.get(method))
            )
            if not fault:
                ranked[method] = label
            standings |= _decided(runs, fault, _recorded_caveats(runs, about))
    return standings


def table_caveats(rows: pd.DataFrame, ranked: pd.DataFrame, about: About) -> list[str]:
    """Return sentences on what holds for all methods alike. `ranked` has the rows of the ranked runs."""
    sentences = [*about.get("caveats", ()), implausible_reference(rows), _copies(rows), unequal(ranked, about)]
    return list(filter(None, sentences))


def _copies(rows: pd.DataFrame) -> str:
    """Return a sentence if a set has the same instance under several names, and else ""."""
    instances = rows[["set_label", "instance", "digest"]].drop_duplicates(["set_label", "instance"])
    copies = instances[instances.duplicated(["set_label", "digest"], keep=False)]
    if copies.empty:
        return ""
    (label, _), first = next(iter(copies.groupby(["set_label", "digest"], sort=False)))
    more = f", and {len(copies) - len(first):,} more have copies" if len(copies) > len(first) else ""
    where = f" in {label}" if instances["set_label"].nunique() > 1 else ""
    return (
        f"{listed(first['instance'], 3)} are one instance{where}{more}. "
        "Each copy counts, so the tests overstate the evidence."
    )


def stored_standing(about: About, run: int) -> Standing:
    """Return the standing that a record gives the run with this number."""
    return Standing(*about["standings"][run])


def _comparisons(rows: pd.DataFrame, about: About, *, published: bool) -> Iterator[dict[str, pd.DataFrame]]:
    """Yield for each comparison the rows of each method, by label: of papers' methods if `published`, else of ours."""
    labels = [label for label in about["heuristics"] if is_published(about, label) == published]
    for _, cell in rows[rows["label"].isin(labels)].groupby(cell_columns(rows), dropna=False, sort=False):
        yield dict(list(cell.groupby("label", sort=False)))


def _recorded_caveats(runs: pd.DataFrame, about: About) -> list[str]:
    """Return the clauses that the record has for these runs, such as a spot check's finding."""
    return [caveat for run in runs["run"].unique() for caveat in about["runs"][run].get("caveats", ())]


def _decided(runs: pd.DataFrame, fault: str, caveats: list[str]) -> Standings:
    """Return one standing for all these runs: shown only if there is a fault, and else ranked with any caveats."""
    reason = "; ".join(dict.fromkeys(filter(None, caveats)))
    if fault:
        standing = Standing(SHOWN, fault)
    elif reason:
        standing = Standing(CAVEAT, reason)
    else:
        standing = Standing(RANKED)
    return dict.fromkeys(runs["run"].unique().tolist(), standing)


def _missing(results: pd.DataFrame) -> str:
    """Return a clause if a paper has no value for some of these instances, and else ""."""
    missing = int((results["status"] == "missing").sum())
    return f"it lacks {counted(missing, 'instance')} of {len(results):,}" if missing else ""


def _failures(runs: pd.DataFrame) -> str:
    """Return a clause if any of these solves failed, and else ""."""
    failed = int((runs["status"] != "ok").sum())
    return f"{failed:,} of its solves failed" if failed else ""


def _twin(label: str | None) -> str:
    """Return a clause that the method is ranked already under this label, or "" for None.

    Counted twice, one method would add to the pairs that the tests correct for, and shift the ranks.
    """
    return "" if label is None else f"it is the same method as {label}"


def _timing(runs: pd.DataFrame, about: About) -> tuple[Floats, Floats]:
    """Return the CPU seconds that each solve of one method took to plan, and those that it was allowed."""
    limits = limits_of(about, runs["run"].iloc[0], runs["label"].iloc[0])
    spent = runs["cpu_seconds"]
    if "policy" in runs:  # resequencing has a budget for each of its solves
        spent = runs.get("planned_cpu_seconds", spent.where(runs["policy"] != "adaptive"))
    return np.nan_to_num(spent.to_numpy(float)), allowed_seconds(limits, runs["jobs"], runs["machines"])


def _longest_budget(budgets: list[Floats]) -> float:
    """Return the longest of the methods' budgets, each as a mean over its solves. Infinite if none is in seconds."""
    means = [float(allowed.mean()) for allowed in budgets if np.isfinite(allowed).all()]
    return max(means, default=np.inf)


def _unlimited(spent: Floats, allowed: Floats, longest: float) -> str:
    """Return a clause if a method without a time limit took over twice the others' longest budget, and else ""."""
    if np.isfinite(allowed).all() or spent.mean() <= FAR_OVER * longest + GRACE_SECONDS:
        return ""
    return f"it has no budget in seconds, and took {times(spent.mean() / longest)} the longest budget of the others"
