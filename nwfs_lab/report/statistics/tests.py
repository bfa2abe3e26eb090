"""Significance tests on deviations: a row an instance, a column a heuristic. What cannot be computed is None."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
import scipy  # its submodules load on first use
from numpy.typing import ArrayLike

from nwfs_lab.support import Floats

LEVEL = 0.05
MIN_INSTANCES = 3
MIN_DECISIVE = 6  # with fewer pairs, Wilcoxon's two-sided p cannot fall below 0.05
_ENUMERATED = 13  # pairs
_DECIMALS = 10  # averaging over seeds leaves noise that would break ties


@dataclass(frozen=True)
class Anova:
    df: tuple[int, int]  # between heuristics, then error
    squares: tuple[float, float]
    f: float
    p: float


@dataclass(frozen=True)
class Paired:
    mean: float
    interval: tuple[float, float]
    p: float | None  # None when all differences are equal


@dataclass
class Pair:
    first: str
    second: str
    t: Paired
    wins: int  # of the first
    losses: int
    wilcoxon: float | None  # None when the results are identical
    ranks_favour_first: bool
    holm: float | None = None

    @property
    def significant(self) -> bool:
        return self.holm is not None and self.holm < LEVEL


def one_way_anova(deviations: pd.DataFrame) -> Anova | None:
    """One-way, as in Ye (2017). It ignores that the heuristics share their instances."""
    values = deviations.to_numpy().round(_DECIMALS)
    n, k = values.shape
    if not np.ptp(values, axis=0).any():
        return None
    between = n * ((values.mean(axis=0) - values.mean()) ** 2).sum()
    error = ((values - values.mean(axis=0)) ** 2).sum()
    df = (k - 1, k * (n - 1))
    f = (between / df[0]) / (error / df[1])
    return Anova(df, (between, error), f, scipy.stats.f.sf(f, *df))


def paired(differences: ArrayLike) -> Paired:
    """The paired t-test, with a 95% confidence interval for the mean difference."""
    values = np.round(np.asarray(differences, dtype=float), _DECIMALS)
    mean = float(values.mean())
    if np.ptp(values) < 10.0 ** (1 - _DECIMALS):
        return Paired(mean, (mean, mean), None)
    result = scipy.stats.ttest_1samp(values, 0)
    return Paired(mean, tuple(result.confidence_interval(1 - LEVEL)), result.pvalue)


def friedman_test(deviations: pd.DataFrame) -> tuple[float, float] | None:
    """(χ², p), corrected for ties."""
    values = deviations.to_numpy().round(_DECIMALS)
    if values.shape[1] < 3 or not np.ptp(values, axis=1).any():
        return None
    return tuple(scipy.stats.friedmanchisquare(*values.T))


def mean_ranks(deviations: pd.DataFrame) -> pd.Series:
    return deviations.round(_DECIMALS).rank(axis=1).mean().sort_values(kind="stable")


def nemenyi(k: int, n: int) -> float:
    """Nemenyi's, for k heuristics on n instances."""
    return float(scipy.stats.studentized_range.ppf(1 - LEVEL, k, np.inf) * np.sqrt(k * (k + 1) / (12 * n)))


def all_pairs(deviations: pd.DataFrame) -> list[Pair]:
    """Holm's correction covers every pair, because the best heuristic was not known beforehand."""
    pairs = []
    for first, second in combinations(deviations.columns, 2):
        differences = (deviations[first] - deviations[second]).to_numpy().round(_DECIMALS)
        unequal = differences[differences != 0]
        signed_ranks = (np.sign(unequal) * scipy.stats.rankdata(np.abs(unequal))).sum()
        wins, losses = int((unequal < 0).sum()), int((unequal > 0).sum())
        p = wilcoxon(differences) if unequal.size else None
        pairs.append(Pair(first, second, paired(differences), wins, losses, p, signed_ranks < 0))
    for pair, adjusted in zip(pairs, holm([1.0 if p.wilcoxon is None else p.wilcoxon for p in pairs]), strict=True):
        pair.holm = None if pair.wilcoxon is None else adjusted
    return pairs


def wilcoxon(differences: Floats) -> float:
    """The two-sided p of the signed-rank test, as scipy gives it. Zeros are dropped."""
    if len(differences) > _ENUMERATED:
        return float(scipy.stats.wilcoxon(differences).pvalue)
    # With ties, scipy tries the same sign patterns one by one, which takes seconds for each pair.
    unequal = differences[differences != 0]
    ranks = scipy.stats.rankdata(np.abs(unequal))
    signs = 2 * (np.arange(2 ** len(ranks))[:, None] >> np.arange(len(ranks)) & 1) - 1
    return float(np.mean(np.abs(signs @ ranks) >= abs(np.sign(unequal) @ ranks)))


def holm(p_values: list[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(p_values), 0, -1))
    return adjusted.clip(max=1).tolist()


def cliques(ordered: list[str], pairs: list[Pair]) -> list[tuple[int, int]]:
    """The longest stretches of `ordered` in which no pair differs significantly, as (first, last) positions."""
    differ = {frozenset((pair.first, pair.second)) for pair in pairs if pair.significant}
    found: list[tuple[int, int]] = []
    for first in range(len(ordered)):
        last = first
        while last + 1 < len(ordered) and not any({a, ordered[last + 1]} in differ for a in ordered[first : last + 1]):
            last += 1
        if last > first and (not found or last > found[-1][1]):
            found.append((first, last))
    return found
