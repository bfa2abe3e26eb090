"""A run's ARPD over CPU time, from the improvements that its heuristic reported."""

from typing import Any

import numpy as np
import pandas as pd

from nwfs_lab.experiment.aims import CLASSIC, CLASSIC_BLEND, Aim, aim_in
from nwfs_lab.support import Floats
from nwfs_lab.workers import Outcome

POINTS = 40


def convergence(rows: pd.DataFrame, outcomes: list[Outcome]) -> list[tuple[float, float]]:
    """(CPU seconds, ARPD) from the moment that every instance has a sequence. It ends at the run's own ARPD."""
    aim = aim_in(rows)
    width = 3 if aim in (*CLASSIC.values(), CLASSIC_BLEND) else 4
    steps = []
    if not any(outcome.trace and len(outcome.trace[0]) >= width for outcome in outcomes):
        return []
    for row, outcome in zip(rows.itertuples(), outcomes, strict=True):
        if not pd.isna(row.rpd):
            trace = np.array([step[:width] for step in outcome.trace], dtype=float).reshape(-1, width)
            steps.append((np.append(trace[:, 0], row.cpu_seconds), np.append(_deviations(row, trace, aim), row.rpd)))
    if not steps:
        return []
    first, last = (max(seconds[end] for seconds, _ in steps) for end in (0, -1))
    grid = np.unique(np.geomspace(max(first, 1e-6), max(last, 1e-6), POINTS).clip(first))
    mean = np.mean([values[np.searchsorted(seconds, grid, side="right") - 1] for seconds, values in steps], axis=0)
    return list(zip(grid.tolist(), mean.tolist(), strict=True))


def _deviations(row: Any, trace: Floats, aim: Aim) -> Any:
    if trace.shape[1] == 4:
        terms = [(1, trace[:, 3], getattr(row, f"{aim.prefix}_reference"))]
    else:
        terms = [(row.alpha, trace[:, 1], row.makespan_reference), (1 - row.alpha, trace[:, 2], row.tct_reference)]
    return sum(weight * 100 * (values - reference) / (reference or 1) for weight, values, reference in terms)
