"""Shewhart's X̄-R control charts and process capability, for subgroups of up to five."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nwfs_lab.support import Floats

MIN_SUBGROUPS = 4
# The mean (d2) and standard deviation (d3) of the range of n standard normal values, by n, as tabulated.
D2 = np.array([np.nan, np.nan, 1.128, 1.693, 2.059, 2.326])
D3 = np.array([np.nan, np.nan, 0.8525033, 0.8883697, 0.8798108, 0.8640855])


@dataclass(frozen=True)
class Chart:
    """One control chart, with a value for each subgroup. The limits follow its size; a range needs two values."""

    points: Floats
    centre: Floats
    lower: Floats
    upper: Floats

    @property
    def beyond(self) -> list[int]:
        """The positions of the subgroups that lie outside their limits."""
        return np.flatnonzero((self.points > self.upper) | (self.points < self.lower)).tolist()


@dataclass(frozen=True)
class Control:
    """The X̄ chart and the R chart of one series, with what their limits were set from."""

    means: Chart
    ranges: Chart
    sigma: float  # within subgroups
    baseline: Floats  # the values that set the limits

    def capability(self, lsl: float | None, usl: float | None) -> dict[str, float | None]:
        """Return Cp and Cpk from the spread within subgroups, and Pp and Ppk from the overall one.

        Cp and Pp are None without both specification limits, and the other two are None without any.
        """
        mean = self.baseline.mean()
        margins = [side * (spec_limit - mean) for side, spec_limit in ((-1, lsl), (1, usl)) if spec_limit is not None]
        indices = {}
        for name, sigma in (("Cp", self.sigma), ("Pp", self.baseline.std(ddof=1))):
            indices[name] = float(sum(margins) / (6 * sigma)) if len(margins) == 2 else None
            indices[f"{name}k"] = float(min(margins) / (3 * sigma)) if margins else None
        return indices


def control(subgroups: Sequence[Sequence[float]], baseline: int | None = None) -> Control | None:
    """Return both charts, with 3σ limits from the first `baseline` subgroups, or from all.

    Return None if those subgroups are too few or never vary.
    """
    sizes = np.array([len(group) for group in subgroups], dtype=int)
    ranges = np.array([np.ptp(group) if len(group) > 1 else np.nan for group in subgroups])
    estimates = (ranges / D2[sizes])[:baseline]
    if np.isfinite(estimates).sum() < MIN_SUBGROUPS or np.nanmean(estimates) < 1e-9:
        return None
    sigma = float(np.nanmean(estimates))
    values = np.concatenate(subgroups[:baseline])
    centre = np.full(len(sizes), values.mean())
    reach = 3 * sigma / np.sqrt(sizes)
    usual_range = D2[sizes] * sigma
    range_reach = 3 * D3[sizes] * sigma
    return Control(
        Chart(np.array([np.mean(group) for group in subgroups]), centre, centre - reach, centre + reach),
        Chart(ranges, usual_range, (usual_range - range_reach).clip(min=0), usual_range + range_reach),
        sigma,
        values,
    )


def weeks(daily: pd.Series) -> dict[str, list[float]]:
    """Group the weekdays' values by their week's Monday. Numbered days go in fives, by the first of them."""
    grouped: dict[str, list[float]] = {}
    for index, (day, value) in enumerate(daily.items()):
        if day.isdecimal():
            grouped.setdefault(daily.index[index - index % 5], []).append(value)
        elif (date := datetime.date.fromisoformat(day)).weekday() < 5:
            grouped.setdefault(str(date - datetime.timedelta(date.weekday())), []).append(value)
    return grouped
