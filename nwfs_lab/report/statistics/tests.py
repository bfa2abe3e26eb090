"""Significance tests between heuristics. What cannot be computed is None.

A table of `deviations` has a row an instance and a column a heuristic, and lower is better.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations, count

import numpy as np
import pandas as pd
import scipy  # its submodules load on first use
from numpy.typing import ArrayLike

from nwfs_lab.report.statistics.ranks import Friedman, friedman, signed_rank_sum, wilcoxon

LEVEL = 0.05
MIN_INSTANCES = 3
MIN_DECISIVE = 6  # with fewer instances, Wilcoxon's two-sided p cannot fall below 0.05, even for one pair
_DECIMALS = 10  # averaging over seeds leaves noise that would break ties


@dataclass(frozen=True)
class Anova:
    """The table of a one-way analysis of variance."""

    df: tuple[int, int]  # between heuristics, then error
    squares: tuple[float, float]  # the sums of squares, in the same order
    f: float
    p: float


@dataclass(frozen=True)
class Paired:
    """The result of a paired t-test: the mean difference, its 95% confidence interval and the two-sided p."""

    mean: float
    interval: tuple[float, float]
    p: float | None  # None when all differences are equal


@dataclass
class Pair:
    """The tests between two heuristics, on the first one's deviations less the second one's."""

    first: str
    second: str
    t: Paired
    wins: int  # of the first
    losses: int
    wilcoxon: float | None  # the p of that test, or None when the results are identical
    ranks_favour_first: bool
    holm: float | None = None  # that p after Holm's correction

    @property
    def significant(self) -> bool:
        """Whether the two differ by Wilcoxon's test with Holm's correction."""
        return self.holm is not None and self.holm < LEVEL

    @property
    def better(self) -> str | None:
        """The heuristic that is significantly better, if any. Every verdict, table and diagram takes it from here."""
        if not self.significant:
            return None
        return self.first if self.ranks_favour_first else self.second

    @property
    def worse(self) -> str:
        """The heuristic that the ranks do not favour. It has a meaning only if the other is significantly better."""
        return self.second if self.ranks_favour_first else self.first


def one_way_anova(deviations: pd.DataFrame) -> Anova | None:
    """Return the one-way ANOVA over the heuristics, or None if no heuristic's deviations vary.

    As in Ye (2017), it ignores that the heuristics share their instances.
    """
    values = deviations.to_numpy().round(_DECIMALS)
    n, k = values.shape
    if not np.ptp(values, axis=0).any():
        return None
    between = n * ((values.mean(axis=0) - values.mean()) ** 2).sum()
    error = ((values - values.mean(axis=0)) ** 2).sum()
    df = (k - 1, k * (n - 1))
    f_ratio = (between / df[0]) / (error / df[1])
    return Anova(df, (between, error), f_ratio, float(scipy.special.fdtrc(*df, f_ratio)))


def paired(differences: ArrayLike) -> Paired:
    """Return the paired t-test, with a 95% confidence interval for the mean difference."""
    values = np.round(np.asarray(differences, dtype=float), _DECIMALS)
    mean = float(values.mean())
    if np.ptp(values) < 10.0 ** (1 - _DECIMALS):
        return Paired(mean, (mean, mean), None)
    df = len(values) - 1
    error = float(values.std(ddof=1)) / len(values) ** 0.5
    margin = error * float(scipy.special.stdtrit(df, 1 - LEVEL / 2))
    return Paired(mean, (mean - margin, mean + margin), 2 * float(scipy.special.stdtr(df, -abs(mean) / error)))


def friedman_test(deviations: pd.DataFrame) -> Friedman | None:
    """Return Friedman's test, or None if there are fewer than three heuristics or all tie on every instance."""
    return friedman(deviations.to_numpy().round(_DECIMALS))


def are_identical(first: pd.Series, second: pd.Series) -> bool:
    """Return whether two heuristics have the same value on every instance, but for rounding."""
    return not (first - second).to_numpy().round(_DECIMALS).any()


def mean_ranks(deviations: pd.DataFrame) -> pd.Series:
    """Return each heuristic's mean rank over the instances, best first."""
    return deviations.round(_DECIMALS).rank(axis=1).mean().sort_values(kind="stable")


def instances_needed(pairs: int) -> int:
    """Return the fewest instances on which any of so many pairs can differ significantly.

    Winning on all of n instances has a two-sided p of 2 / 2^n, which Holm's correction multiplies by the pairs.
    """
    return next(n for n in count(1) if pairs * 2 / 2**n < LEVEL)


def all_pairs(deviations: pd.DataFrame) -> list[Pair]:
    """Test every pair of heuristics. Holm's correction covers them all, as the best was not known beforehand."""
    return _tested(deviations, combinations(deviations.columns, 2))


def pairs_with(deviations: pd.DataFrame, control: str) -> list[Pair]:
    """Test the control against each other heuristic.

    The control was named beforehand, so Holm's correction covers its pairs alone (Demšar 2006).
    """
    return _tested(deviations, ((control, other) for other in deviations.columns if other != control))


def _tested(deviations: pd.DataFrame, names: Iterable[tuple[str, str]]) -> list[Pair]:
    """Return the t-test and Wilcoxon's test of each named pair, with Holm's correction over all of them."""
    pairs = []
    for first, second in names:
        differences = (deviations[first] - deviations[second]).to_numpy().round(_DECIMALS)
        wins = int((differences < 0).sum())
        losses = int((differences > 0).sum())
        probability = wilcoxon(differences) if wins or losses else None
        ranks_favour_first = signed_rank_sum(differences) < 0
        pairs.append(Pair(first, second, paired(differences), wins, losses, probability, ranks_favour_first))
    p_values = [1.0 if pair.wilcoxon is None else pair.wilcoxon for pair in pairs]
    for pair, adjusted in zip(pairs, holm(p_values), strict=True):
        pair.holm = None if pair.wilcoxon is None else adjusted
    return pairs


def holm(p_values: list[float]) -> list[float]:
    """Return the p-values after Holm's step-down correction, in their given order."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(p_values), 0, -1))
    return adjusted.clip(max=1).tolist()


def cliques(ordered: list[str], pairs: list[Pair]) -> list[list[str]]:
    """Return groups of heuristics in which no pair differs significantly, each in the given order.

    Every pair that does not differ is in some group. The groups may overlap.
    """
    differ = {frozenset((pair.first, pair.second)) for pair in pairs if pair.significant}
    found: list[list[str]] = []
    for both in combinations(ordered, 2):
        if frozenset(both) not in differ and not any(set(both) <= set(group) for group in found):
            group = set(both)
            for other in ordered:
                if not any({other, member} in differ for member in group):
                    group.add(other)
            found.append([name for name in ordered if name in group])
    return found
