"""Whether a paper's values can be of these instances and this objective at all. Each check gives a reason, or "".

A paper supplies either the results of its methods or the reference, the values that all results are measured against.
An instance is known by its digest, a hash, and `about` is the sweep's record.
"""

import numpy as np
import pandas as pd

from nwfs_lab.experiment.about import About
from nwfs_lab.experiment.axes.compared_figure import aim_in, are_fronts, is_classic
from nwfs_lab.experiment.papers.instances import other_shop, subjects_of
from nwfs_lab.experiment.papers.values import COLUMNS, is_below
from nwfs_lab.instances import catalogued
from nwfs_lab.support import counted


def implausible_results(results: pd.DataFrame, ours: pd.DataFrame) -> str:
    """Return a clause if a paper's results lie below a lower bound, or are makespans that look like sums.

    `results` has a published method's rows in one comparison, and `ours` all rows that were solved here.
    """
    aim = aim_in(results)
    values = results.filter([aim.column, "published_best"]).astype(float).min(axis=1)
    if below := _below_bounds(results, values, aim.prefix):
        return f"it has {below}"
    if aim.prefix == "makespan" and _are_sums(results, values, ours):
        return "its values are far above any makespan found here, and look like total completion times"
    return ""


def implausible_reference(rows: pd.DataFrame) -> str:
    """Return sentences if a paper's reference values lie below a lower bound, or are makespans that look like sums."""
    if are_fronts(rows):
        return ""
    sentences = []
    parts = [(objective, rows) for objective in COLUMNS]
    if "objective" in rows:
        parts += [("objective", named) for name, named in rows.groupby("objective") if not is_classic(name)]
    for prefix, part in parts:
        given = part[part[f"{prefix}_reference_kind"] == "published"].drop_duplicates("digest")
        values = given[f"{prefix}_reference"].astype(float)
        if below := _below_bounds(given, values, prefix):
            sentences.append(f"The reference has {below}, so those deviations are too high.")
        elif prefix == "makespan" and _are_sums(given, values, rows):
            sentences.append(
                "The reference is far above any makespan found here, and looks like total completion time."
            )
    return " ".join(sentences)


def not_this_shop(results: pd.DataFrame, about: About) -> str:
    """Return a clause if a paper's values, which an earlier record matched by name alone, are of other instances."""
    if about["runs"][results["run"].iloc[0]].get("is_matched"):
        return ""
    for subject in subjects_of(results[results["status"] == "ok"], about):
        if reason := other_shop(subject.name, subject):
            return f"its values are of another shop, as {reason}"
    return ""


def _below_bounds(rows: pd.DataFrame, values: pd.Series, prefix: str) -> str:
    """Return words that count the values below the rows' column PREFIX_bound and give the first, or "" if none is."""
    bounds = rows.reindex(columns=[f"{prefix}_bound"]).astype(float).iloc[:, 0]
    below = is_below(values, bounds)
    if not below.any():
        return ""
    first = below.idxmax()
    known = catalogued(rows.at[first, "digest"], prefix)
    is_optimum = rows.at[first, f"{prefix}_reference_kind"] == "optimum" or bool(known and known.proven)
    bound = "the proven optimum" if is_optimum else "a lower bound"
    return (
        f"{counted(int(below.sum()), 'value')} that no schedule of this shop can reach, such as "
        f"{values[first]:.12g} for {rows.at[first, 'instance']}, below {bound} of {bounds[first]:.12g}"
    )


def _are_sums(rows: pd.DataFrame, values: pd.Series, ours: pd.DataFrame) -> bool:
    """Return whether values that should be makespans all look like total completion times.

    One does if it is over twice our best makespan, and nearer, as a ratio, to our best total completion time.
    """
    found = ours[list(COLUMNS.values())].astype(float).groupby(ours["digest"]).min().reindex(rows["digest"])
    makespans, tcts = found.to_numpy().T
    is_high = values.to_numpy() > np.maximum(2 * makespans, np.sqrt(makespans * tcts))
    return bool(is_high.any() and is_high[values.notna()].all())
