"""Wilcoxon's and Friedman's rank tests, by their exact distributions wherever those are cheap.

Tied values share their mean rank. All ranks are doubled here, so that they stay whole numbers.
"""

import math
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
import scipy  # its submodules load on first use

from nwfs_lab.support import Floats, Ints

# Wilcoxon's p is exact for up to so many differences whatever their ties, and for more if the ranks share a factor.
EXACT_DIFFERENCES = 300
_WILCOXON_STEPS = EXACT_DIFFERENCES**2 * (EXACT_DIFFERENCES + 1)
_FRIEDMAN_STEPS = 300_000


@dataclass(frozen=True)
class Friedman:
    """The result of Friedman's test. Unless it is `exact`, p is by the χ² approximation."""

    chi_square: float
    p: float
    exact: bool


def doubled_ranks(values: Floats) -> Ints:
    """Return twice the rank of each value, which is whole even in a tie."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (2 * counts.cumsum() - counts + 1)[which]


def signed_rank_sum(differences: Floats) -> int:
    """Return the sum of the doubled ranks of the differences' sizes, each with its sign. Zeros are dropped."""
    unequal = differences[differences != 0]
    return int(np.sign(unequal) @ doubled_ranks(np.abs(unequal)))


def wilcoxon(differences: Floats) -> float:
    """Return the two-sided p of the signed-rank test. Zeros are dropped first, and one difference must remain."""
    ranks = doubled_ranks(np.abs(differences[differences != 0]))
    observed = abs(signed_rank_sum(differences))
    factor = int(np.gcd.reduce(ranks))
    if len(ranks) * int(ranks.sum()) // factor <= _WILCOXON_STEPS:
        return _wilcoxon_exactly(ranks // factor, observed // factor)
    # Ties make the sum move in wide steps, so the correction for continuity grows with the largest tie. It is the
    # textbook's where there is no tie, and the sign test's where all differences tie.
    correction = int(np.unique(ranks, return_counts=True)[1].max()) + 1
    return math.erfc(max(observed - correction, 0) / math.sqrt(2 * float(ranks.astype(float) @ ranks)))


def _wilcoxon_exactly(ranks: Ints, observed: int) -> float:
    """Return the exact two-sided p of a signed rank sum of size `observed`.

    It adds up the chance of each sum of the ranks on the smaller side, up to the observed one.
    """
    chances = np.zeros((int(ranks.sum()) - observed) // 2 + 1)
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[: max(len(chances) - rank, 0)].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))


def friedman(values: Floats) -> Friedman | None:
    """Return Friedman's test, corrected for ties, for a row an instance and a column a heuristic.

    An instance on which all heuristics tie says nothing, and is dropped. The result is None if none is left, or if
    there are fewer than three heuristics.
    """
    k = values.shape[1]
    ranks = np.array([doubled_ranks(row) - (k + 1) for row in values if np.ptp(row)])
    if k < 3 or not len(ranks):
        return None
    observed = int((ranks.sum(axis=0) ** 2).sum())
    chi_square = (k - 1) * observed / int((ranks**2).sum())
    if (probability := _friedman_exactly(ranks, observed)) is not None:
        return Friedman(chi_square, probability, exact=True)
    return Friedman(chi_square, float(scipy.special.chdtrc(k - 1, chi_square)), exact=False)


def _friedman_exactly(ranks: Ints, observed: int) -> float | None:
    """Return the exact chance that the squares of the rank sums add up to `observed` or more, or None if that is slow.

    `ranks` are centred on 0, with a row an instance. Instance by instance, it tries every order of the ranks, and keeps
    the chance of each sorted set of rank sums.
    """
    n, k = ranks.shape
    if k > 8 or n > 60:
        return None
    sums = np.sort(ranks[:1])
    chances = np.ones(1)
    steps = 0
    for row in ranks[1:]:
        orders = np.array(list(set(permutations(row.tolist()))))
        steps += len(sums) * len(orders)
        if steps > _FRIEDMAN_STEPS:
            return None
        reached = np.sort((sums[:, None] + orders).reshape(-1, k))
        keys: Any = reached
        if k < 7:  # each set then fits in one number, which is quicker to compare
            keys = np.ravel_multi_index(tuple((reached[:, 1:] + n * k).T), (2 * n * k,) * (k - 1))
        _, first, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        shares = chances.repeat(len(orders)) / len(orders)
        sums = reached[first]
        chances = np.bincount(which.ravel(), shares).astype(float)
    return min(1.0, float(chances[(sums**2).sum(axis=1) >= observed].sum()))
