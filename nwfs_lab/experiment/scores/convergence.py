"""How soon a method is good, from the improvements that it reported: curves, primal integrals and times to targets.

A solve's trace lists those improvements. A deviation is the percentage by which a value lies above the instance's
reference, and ARPD is its mean over a run's instances. `about` is the sweep's record.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nwfs_lab.experiment.about import About
from nwfs_lab.experiment.axes.budgets import allowed_seconds, limits_of
from nwfs_lab.experiment.axes.columns import TRACE, cell_columns
from nwfs_lab.experiment.axes.compared_figure import CLASSIC, CLASSIC_BLEND, Aim, aim_in
from nwfs_lab.experiment.outcome.standing import SHOWN
from nwfs_lab.support import Floats
from nwfs_lab.workers import Outcome

POINTS = 40
MAX_GAP = 10.0  # percent: where a primal integral starts, and the most that it counts
TARGETS = (0.0, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0)  # percent above the reference


class Steps(NamedTuple):
    """One solve's deviation in percent, from each of these CPU times on. The last is its result."""

    seconds: Floats
    deviations: Floats


def trace_text(outcome: Outcome) -> str:
    """Return a solve's trace as steps of seconds:makespan:tct, with :value added under another objective."""
    return " ".join(":".join(map(str, step)) for step in outcome.trace)


def steps_of(rows: pd.DataFrame, about: About) -> Iterator[tuple[Any, Steps]]:
    """Yield the index and the Steps of each of one run's rows.

    A row is skipped if it has no deviation, or if its reports were not kept. Replays and papers' runs yield nothing.
    """
    first = rows.iloc[0]
    may_report = "progress" in about["heuristics"][first["label"]]["needs"]
    if TRACE not in rows or "variation" in rows or first.get("published", False):
        return
    aim = aim_in(rows)
    width = 3 if aim in (*CLASSIC.values(), CLASSIC_BLEND) else 4  # the numbers that each report must have
    needed = rows.filter(regex=f"^({TRACE}|alpha|rpd|cpu_seconds|.*_reference)$")
    for row in needed[needed["rpd"].notna()].itertuples():
        text = getattr(row, TRACE)
        is_kept = isinstance(text, str)
        if may_report and not is_kept:
            continue
        reports = [step.split(":") for step in text.split()] if is_kept else []
        if all(len(step) >= width for step in reports):
            trace = np.array([step[:width] for step in reports], float).reshape(-1, width)
            deviations = np.append(_deviations(row, trace, aim), row.rpd)
            yield row.Index, Steps(np.append(trace[:, 0], row.cpu_seconds), deviations)


def _deviations(row: Any, trace: Floats, aim: Aim) -> Any:
    """Return the deviation at each step of a trace: the named objective's, or makespan's and TCT's weighed by α."""
    if trace.shape[1] == 4:
        terms = [(1, trace[:, 3], getattr(row, f"{aim.prefix}_reference"))]
    else:
        terms = [(row.alpha, trace[:, 1], row.makespan_reference), (1 - row.alpha, trace[:, 2], row.tct_reference)]
    return sum(weight * 100 * (values - reference) / (reference or 1) for weight, values, reference in terms)


def curves_of(rows: pd.DataFrame, about: About) -> pd.DataFrame:
    """Return ARPD over CPU time for each run that reported progress and had no failure.

    A curve starts when every instance has a sequence, and its points are evenly spaced on a logarithmic scale.
    """
    points = []
    if TRACE in rows:
        for run, solves in rows.groupby("run"):
            points += [(run, seconds, arpd) for seconds, arpd in _curve(solves, about)]
    return pd.DataFrame(points, columns=["run", "cpu_seconds", "arpd"])


def _curve(solves: pd.DataFrame, about: About) -> list[tuple[float, float]]:
    """Return the CPU seconds and the ARPD at each point of one run's curve. The list is empty if it has no curve."""
    if not (solves["status"] == "ok").all():
        return []
    steps = [found for _, found in steps_of(solves, about)]
    if not any(len(seconds) > 1 for seconds, _ in steps):
        return []
    first = max(seconds[0] for seconds, _ in steps)
    last = max(seconds[-1] for seconds, _ in steps)
    grid = np.unique(np.geomspace(max(first, 1e-6), max(last, 1e-6), POINTS).clip(first))
    on_grid = [deviations[seconds.searchsorted(grid, "right") - 1] for seconds, deviations in steps]
    return list(zip(grid.tolist(), np.mean(on_grid, axis=0).tolist(), strict=True))


def primal_integrals(rows: pd.DataFrame, about: About) -> pd.Series:
    """Return each row's primal integral: its best deviation so far, averaged over the budget.

    It follows Berthold 2013, as the DIMACS challenges use it.
    """
    horizons = _horizons(rows, about)
    integrals = {}
    for _, solves in rows.groupby("run"):
        for index, (seconds, deviations) in steps_of(solves, about):
            if (horizon := horizons[index]) > 0:
                gaps = np.minimum.accumulate(np.append(MAX_GAP, deviations))
                moments = np.concatenate(([0], seconds.clip(max=horizon), [horizon]))
                integrals[index] = float(gaps @ np.diff(moments) / horizon)
    return pd.Series(integrals, dtype=float).reindex(rows.index)


def _horizons(rows: pd.DataFrame, about: About) -> pd.Series:
    """Return the CPU seconds over which each row's primal integral is taken, which is the solve's own budget.

    One without a budget in seconds gets the ranked methods' longest on that instance, or else their longest solve.
    """
    budgets = pd.Series(np.nan, rows.index)
    for run, solves in rows.groupby("run"):
        limits = limits_of(about, run, solves["label"].iloc[0])
        budgets[solves.index] = allowed_seconds(limits, solves["jobs"], solves["machines"])
    budgets = budgets.replace(np.inf, np.nan)
    is_ranked = rows["standing"] != SHOWN
    contest = [rows[column] for column in (*cell_columns(rows), "instance")]
    for seconds in (budgets, rows["cpu_seconds"].astype(float)):
        budgets = budgets.fillna(seconds.where(is_ranked).groupby(contest, dropna=False).transform("max"))
    return budgets


def times_to_targets(rows: pd.DataFrame, about: About) -> Floats:
    """Return an array [solve, target] of the CPU time at which each of TARGETS was first reached, or infinity."""
    steps = [found for _, solves in rows.groupby("run") for _, found in steps_of(solves, about)]
    times = [
        np.where(deviations[:, None] <= np.array(TARGETS) + 1e-10, seconds[:, None], np.inf).min(axis=0)
        for seconds, deviations in steps
    ]
    return np.array(times).reshape(-1, len(TARGETS))
