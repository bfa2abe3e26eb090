"""Means over instances with their 95% intervals, in words, cells and figures.

`values` has a number for each instance, and the interval is Student's.
"""

from collections.abc import Mapping

import pandas as pd

from nwfs_lab.report.figures import Effect
from nwfs_lab.report.pages.significance import interval
from nwfs_lab.report.pages.table import fixed
from nwfs_lab.report.statistics import paired


def in_words(values: pd.Series, unit: str = "%", decimals: int = 1) -> str:
    """Return the mean with its interval, as in "2.5% (95% interval 1.9 to 3.1)"."""
    test = paired(values)
    mean, low, high = (fixed(value, decimals) for value in (test.mean, *test.interval))
    return f"{mean}{unit} (95% interval {low} to {high})"


def in_cells(values: pd.Series, decimals: int = 1) -> list[str]:
    """Return two cells for a table: the mean, and its interval."""
    test = paired(values)
    return [fixed(test.mean, decimals), interval(test.interval, decimals)]


def sign_of(values: pd.Series) -> int:
    """Return 1 or -1 if the mean's interval lies wholly on that side of 0, and otherwise 0."""
    low, high = paired(values).interval
    return int(low > 0) - int(high < 0)


def as_effect(axis: str, levels: Mapping[str, pd.Series]) -> Effect:
    """Return the mean and its interval at each level of an axis, as a line for a figure."""
    tests = [paired(values) for values in levels.values()]
    means, lows, highs = zip(*((test.mean, *test.interval) for test in tests), strict=True)
    return Effect(axis, list(levels), means, lows, highs)
