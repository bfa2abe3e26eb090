"""The one rule for what may be compared.

In each comparison, each method is ranked, ranked with a caveat, or shown only. That is decided here, before any figure
is computed. References, PBS, bold type, tests, verdicts and MLflow's views read the decision, and make none.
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
    kind: str = RANKED
    reason: str = ""  # a clause about the method, as in "it lacks 2 instances"

    @property
    def is_ranked(self) -> bool:
        return self.kind != SHOWN

    def sentence(self, name: str, where: str = "") -> str:
        verdict = "is ranked with a caveat" if self.is_ranked else "is not ranked"
        return f"{name} {verdict}{where}: {self.reason}." if self.reason else ""


Standings = dict[int, Standing]  # by run. The seeds of a method share theirs


def standings_of_ours(rows: pd.DataFrame, about: About) -> Standings:
    """Of the runs that were solved here. It needs no reference, since the references rest on it."""
    standings: Standings = {}
    for cell in _comparisons(rows, about, published=False):
        timings = {label: _timing(runs, about) for label, runs in cell.items()}
        methods = {
            label: stored_method(about, runs["run"].iloc[0], label, runs["options"].iloc[0])
            for label, runs in cell.items()
        }
        ranked: dict[str, str] = {}  # labels, by method
        faults: dict[str, str] = {}
        caveats: dict[str, list[str]] = {method: [] for method in methods.values()}  # under any of its labels
        for label, runs in cell.items():
            method, failures = methods[label], _failures(runs)
            faults[label] = failures or _twin(ranked.get(method)) or far_over(*timings[label])
            if not faults[label]:
                ranked[method] = label
            caveats[method] += _recorded_caveats(runs, about)
            if failures:
                caveats[method].append(f"under the label {label}, {failures}")
        longest = _longest_budget([timings[label][1] for label in ranked.values()])
        for label, runs in cell.items():
            of_time = [over(*timings[label]), _unlimited(*timings[label], longest)]
            standings |= _decided(runs, faults[label], [*of_time, *caveats[methods[label]]])
    return standings


def standings_of_published(rows: pd.DataFrame, about: About) -> Standings:
    """Of papers' results, once the rows have their bounds."""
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
            missing = int((results["status"] == "missing").sum())
            fault = (
                not_this_shop(results, about)
                or implausible_results(results, ours)
                or (f"it lacks {counted(missing, 'instance')} of {len(results):,}" if missing else "")
                or _twin(ranked.get(method))
            )
            if not fault:
                ranked[method] = label
            standings |= _decided(runs, fault, _recorded_caveats(runs, about))
    return standings


def table_caveats(rows: pd.DataFrame, ranked: pd.DataFrame, about: About) -> list[str]:
    """Sentences on what holds for all methods alike. `ranked` has the rows of the ranked runs."""
    sentences = [*about.get("caveats", ()), implausible_reference(rows), _copies(rows), unequal(ranked, about)]
    return list(filter(None, sentences))


def _copies(rows: pd.DataFrame) -> str:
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
    return Standing(*about["standings"][run])


def _comparisons(rows: pd.DataFrame, about: About, *, published: bool) -> Iterator[dict[str, pd.DataFrame]]:
    """For each, the rows of each method, by label."""
    labels = [label for label in about["heuristics"] if is_published(about, label) == published]
    for _, cell in rows[rows["label"].isin(labels)].groupby(cell_columns(rows), dropna=False, sort=False):
        yield dict(list(cell.groupby("label", sort=False)))


def _recorded_caveats(runs: pd.DataFrame, about: About) -> list[str]:
    return [caveat for run in runs["run"].unique() for caveat in about["runs"][run].get("caveats", ())]


def _decided(runs: pd.DataFrame, fault: str, caveats: list[str]) -> Standings:
    reason = "; ".join(dict.fromkeys(filter(None, caveats)))
    standing = Standing(SHOWN, fault) if fault else Standing(CAVEAT if reason else RANKED, reason)
    return dict.fromkeys(runs["run"].unique().tolist(), standing)


def _failures(runs: pd.DataFrame) -> str:
    failed = int((runs["status"] != "ok").sum())
    return f"{failed:,} of its solves failed" if failed else ""


def _twin(label: str | None) -> str:
    """Counted twice, one method would add to the pairs that the tests correct for, and shift the ranks."""
    return "" if label is None else f"it is the same method as {label}"


def _timing(runs: pd.DataFrame, about: About) -> tuple[Floats, Floats]:
    """The CPU seconds that each plan took, and those that it was allowed."""
    limits = limits_of(about, runs["run"].iloc[0], runs["label"].iloc[0])
    spent = runs["cpu_seconds"]
    if "policy" in runs:  # resequencing has a budget for each of its solves
        spent = runs.get("planned_cpu_seconds", spent.where(runs["policy"] != "adaptive"))
    return np.nan_to_num(spent.to_numpy(float)), allowed_seconds(limits, runs["jobs"], runs["machines"])


def _longest_budget(budgets: list[Floats]) -> float:
    """As a mean over the instances. Infinite if no method has one in seconds."""
    means = [float(allowed.mean()) for allowed in budgets if np.isfinite(allowed).all()]
    return max(means, default=np.inf)


def _unlimited(spent: Floats, allowed: Floats, longest: float) -> str:
    if np.isfinite(allowed).all() or spent.mean() <= FAR_OVER * longest + GRACE_SECONDS:
        return ""
    return f"it has no budget in seconds, and took {times(spent.mean() / longest)} the longest budget of the others"
