"""Distributions taken from a sample, and drawn through normal scores, so that draws can depend on each other.

This is a Gaussian copula with empirical margins. A value's normal score is the standard normal value that has the same
chance of not being exceeded. The normal distribution is tabulated on a grid of scores.
"""

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from nwfs_lab.support import Floats, Ints

_SCORES = np.linspace(-5, 5, 401)
_STEP = _SCORES[1] - _SCORES[0]
_CHANCES = np.array([NormalDist().cdf(score) for score in _SCORES])


def chance_below(scores: Floats) -> Floats:
    """Return the standard normal distribution function at these scores."""
    return np.interp(scores, _SCORES, _CHANCES)


def score_of(chances: Floats) -> Floats:
    """Return the standard normal quantiles of these chances."""
    return np.interp(chances, _CHANCES, _SCORES)


def normal_scores(values: Floats) -> Floats:
    """Return each value's rank as a standard normal value. Ties share a score, and NaN stays."""
    known = np.isfinite(values)
    _, position, ties = np.unique(values[known], return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    scores = np.full(len(values), np.nan)
    scores[known] = score_of(ranks / (known.sum() + 1))[position]
    return scores


class Quantiles:
    """A sample's quantile function, which turns a normal score into a value.

    A new value falls below the i-th of n with a chance of i / (n + 1), so a small sample gets wider ranges than its
    own percentiles. Beyond its ends, the tails are normal.
    """

    def __init__(self, sample: Floats) -> None:
        ordered = np.sort(sample)
        chances = np.arange(1, len(ordered) + 1) / (len(ordered) + 1)
        outermost = score_of(chances[-1:])[0]
        beyond = _SCORES - _SCORES.clip(-outermost, outermost)
        self.values = np.interp(_CHANCES, chances, ordered) + ordered.std() * beyond
        self.rises = np.append(np.diff(self.values), 0.0)

    def __call__(self, scores: Floats) -> Floats:
        """Return the value at each normal score, interpolated on the grid."""
        steps = ((scores - _SCORES[0]) / _STEP).clip(0, len(_SCORES) - 1)
        whole = steps.astype(np.intp)
        return np.asarray(self.values[whole] + (steps - whole) * self.rises[whole])

    def score_of(self, value: float) -> float:
        """Return the normal score that gives a value: the middle one, where several do."""
        first, last = np.searchsorted(self.values, (value - 1e-9, value + 1e-9))
        return float(_SCORES[min((first + last) // 2, len(_SCORES) - 1)])

    def chance_of_at_most(self, value: float) -> float:
        """Return the chance that a draw is no greater than this value."""
        return float(_CHANCES[min(int(np.searchsorted(self.values, value, "right")), len(_SCORES) - 1)])


class Effects(NamedTuple):
    """How far each group, such as a surgeon or a room, lies from the mean of all."""

    by_group: Floats
    on_other_days: Floats  # by observation: what its group's effect would be without its own day

    def of(self, groups: Ints) -> Floats:
        """Return the effect of each of these groups, or 0 for one that was never seen."""
        return np.where(groups < len(self.by_group), self.by_group[groups.clip(max=len(self.by_group) - 1)], 0.0)


def group_effects(values: Floats, groups: Ints, days: Ints) -> Effects:
    """Return how far each group lies from the mean, shrunk by how little is known of it (empirical Bayes).

    The arrays go by observation, and group 0 is no group. A group's day counts as one observation, or a single slow day
    would pass for the group's habit. All effects are 0 if there is too little to tell, or the groups do not differ.
    """
    size = int(groups.max(initial=0)) + 1
    span = int(days.max(initial=0)) + 1
    # A cluster is one group's day. `group`, `means` and `named` go by cluster, and `counts` and `sums` by group.
    codes, cluster = np.unique(groups * span + days, return_inverse=True)
    group = codes // span
    means = np.bincount(cluster, values) / np.bincount(cluster)
    named = group > 0
    counts = np.bincount(group, named, size)
    seen = counts > 0
    if seen.sum() < 2 or counts.sum() < seen.sum() + 3:
        return Effects(np.zeros(size), np.zeros(len(values)))
    means = (means - means[named].mean()) * named
    sums = np.bincount(group, means, size)
    # The variance within and between groups, by a one-way analysis of variance.
    explained = (sums[seen] ** 2 / counts[seen]).sum()
    total = counts.sum()
    within = max((means**2).sum() - explained, 1e-9) / (total - seen.sum())
    between = (explained - (seen.sum() - 1) * within) / (total - (counts**2).sum() / total)
    if between <= 0:
        return Effects(np.zeros(size), np.zeros(len(values)))
    prior_days = within / between
    without_own = (sums[group] - means) / (np.maximum(counts[group] - 1, 0) + prior_days)
    return Effects(sums / (counts + prior_days), without_own[cluster])


class Margin:
    """The distribution of something that differs by factors, such as room and weekday.

    NaN in `values` is no observation. Each factor has a group for each value, and shifts its normal score.
    """

    def __init__(self, values: Floats, factors: Sequence[Ints], days: Ints) -> None:
        known = np.isfinite(values)
        self.sample = values[known]
        scores = normal_scores(self.sample)
        self.effects = []
        for groups in factors:
            self.effects.append(group_effects(scores, groups[known], days[known]))
            scores = scores - self.effects[-1].on_other_days
        self._values = Quantiles(self.sample)
        self._rest = Quantiles(scores)
        self.scores = np.full(len(values), np.nan)  # of what the factors leave unexplained
        self.scores[known] = normal_scores(scores)

    def __call__(self, scores: Floats, factors: Sequence[Ints]) -> Floats:
        """Return the draws at these normal scores, for cases in these groups of each factor.

        A draw is below 0 only as far as an observation was.
        """
        usual = sum(effects.of(groups) for effects, groups in zip(self.effects, factors, strict=True))
        return self._values(self._rest(scores) + usual).clip(min(self.sample.min(), 0))
