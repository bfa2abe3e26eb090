"""Analysis of variance where every method meets every instance, so that the instances are blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import scipy  # its submodules load on first use

from nwfs_lab.report.statistics.tests import LEVEL
from nwfs_lab.support import Floats

MAX_CELLS = 400  # combinations of levels
_NOISE = 1e-18  # a mean square below it is rounding


@dataclass(frozen=True)
class Term:
    """The test of a factor or an interaction against its own error. Where that is 0, F and both p are None."""

    factors: tuple[str, ...]
    df: int
    squares: float
    error_df: int
    error_squares: float
    f: float | None = None
    p: float | None = None
    corrected_p: float | None = None  # by Greenhouse and Geisser's method, for differences that vary unequally


def repeated_measures(values: Floats, factors: Sequence[str]) -> list[Term]:
    """Test each factor, and each interaction of two or three. `values` is indexed by instance, then by level.

    Each term is tested against its own interaction with the instances. One error for all would count a method's
    results on an instance at three budgets as three pieces of evidence.
    """
    axes = range(1, values.ndim)
    terms = []
    for order in (1, 2, 3):
        for chosen in combinations(axes, order):
            names = tuple(factors[axis - 1] for axis in chosen)
            terms.append(_term(names, _contrasts(values, chosen)))
    return terms


def _contrasts(values: Floats, chosen: tuple[int, ...]) -> Floats:
    """Return a row an instance, with its orthonormal contrasts for the interaction of the chosen axes."""
    for axis in range(1, values.ndim):
        basis = scipy.linalg.helmert(values.shape[axis], full=True)  # the first row is the mean
        weights = basis[1:] if axis in chosen else basis[:1]
        values = np.moveaxis(np.tensordot(weights, values, (1, axis)), 0, axis)
    return values.reshape(len(values), -1)


def _term(factors: tuple[str, ...], contrasts: Floats) -> Term:
    """Test whether the contrasts' means are all 0.

    That is the table of statsmodels' AnovaRM, whose single model takes minutes for hundreds of instances.
    """
    from statsmodels.regression.linear_model import OLS

    n, df = contrasts.shape
    fit = OLS(contrasts.ravel(), np.tile(np.eye(df), (n, 1)), hasconst=False).fit(method="qr")
    table = (factors, df, max(float(fit.ess), 0.0), int(fit.df_resid), float(fit.ssr))
    if fit.mse_resid < _NOISE:
        return Term(*table)
    scatter = np.atleast_2d(np.cov(contrasts.T))
    epsilon = np.trace(scatter) ** 2 / (df * (scatter**2).sum())
    f_ratio = max(float(fit.fvalue), 0.0)
    plain = float(scipy.special.fdtrc(df, fit.df_resid, f_ratio))
    corrected = float(scipy.special.fdtrc(epsilon * df, epsilon * fit.df_resid, f_ratio))
    return Term(*table, f_ratio, plain, corrected)


def tukey_margin(values: pd.DataFrame) -> float | None:
    """Return half of Tukey's honest significant difference, for a row an instance and a column a method.

    Two means differ by that test if intervals of this margin around them do not overlap.
    """
    n, k = values.shape
    if n < 2 or k < 2:
        return None
    residuals = _contrasts(values.to_numpy(), (1,))
    df = (n - 1) * (k - 1)
    mean_square = float(((residuals - residuals.mean(axis=0)) ** 2).sum()) / df
    return None if mean_square < _NOISE else _studentized_range(k, df) * (mean_square / n) ** 0.5 / 2


@cache
def _studentized_range(k: int, df: int) -> float:
    """Return the critical value of Tukey's test for k means and `df` degrees of freedom."""
    return float(scipy.stats.studentized_range.ppf(1 - LEVEL, k, df))
