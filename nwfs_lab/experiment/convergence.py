"""A run's ARPD over CPU time, from the improvements that its heuristic reported."""

import numpy as np
import pandas as pd

from nwfs_lab.workers import Outcome

POINTS = 40


def convergence(rows: pd.DataFrame, outcomes: list[Outcome]) -> list[tuple[float, float]]:
    """(CPU seconds, ARPD) from the moment that every instance has a sequence. It ends at the run's own ARPD."""
    if not any(outcome.trace for outcome in outcomes):
        return []
    steps = []
    for row, outcome in zip(rows.itertuples(), outcomes, strict=True):
        seconds, makespans, tcts = np.array(outcome.trace, dtype=float).reshape(-1, 3).T
        deviations = sum(
            weight * 100 * (values - reference) / (reference or 1)
            for weight, values, reference in (
                (row.alpha, makespans, row.makespan_reference),
                (1 - row.alpha, tcts, row.tct_reference),
            )
        )
        steps.append((np.append(seconds, row.cpu_seconds), np.append(deviations, row.rpd)))
    first, last = (max(seconds[end] for seconds, _ in steps) for end in (0, -1))
    grid = np.unique(np.geomspace(max(first, 1e-6), max(last, 1e-6), POINTS).clip(first))
    mean = np.mean([values[np.searchsorted(seconds, grid, side="right") - 1] for seconds, values in steps], axis=0)
    return list(zip(grid.tolist(), mean.tolist(), strict=True))
