"""Slow cases, long turnovers and late starts come together: within a room's day, and across all rooms of a day.

Each of the three kinds is measured by its normal score: its rank as a standard normal value. The scores follow a
random-effects model, which is fitted by the method of moments.
"""

import numpy as np

from nwfs_lab.support import Floats, Ints

DURATION, TURNOVER, FIRST_START = range(3)
_LEAST_ALONE = 0.05  # of the variance; one case never tells all about the others


class SlowDays:
    """The model in which a score is the sum of its day's effect, its room-day's effect and a part of its own."""

    def __init__(self, scores: Floats, days: Ints, rooms: Ints) -> None:
        """Fit the model to `scores`: three kinds × earlier cases, with NaN where a case has none of that kind."""
        known = np.isfinite(scores).astype(float)
        values = np.nan_to_num(scores)
        room_days = np.unique(days * (rooms.max() + 1) + rooms, return_inverse=True)[1]
        days = days - days[0]
        in_room = _products(values, room_days)
        pairs_in_room = _products(known, room_days)
        in_day = _products(values, days)
        pairs_in_day = _products(known, days)
        counts = known.sum(axis=1).clip(1)

        # The covariances of two cases in one room-day, and of two in different rooms of one day.
        same_room = (in_room - np.diag((values**2).sum(axis=1))) / (pairs_in_room - np.diag(counts)).clip(1)
        same_room[FIRST_START, FIRST_START] = 1.0  # a room has one first start a day
        same_day = _as_covariance((in_day - in_room) / (pairs_in_day - pairs_in_room).clip(1))
        same_room = _as_covariance(same_room - same_day)  # what the room adds to the day
        alone = (1 - np.diag(same_day + same_room)).clip(0)  # the variance that a case shares with no other

        # The history's mean is itself uncertain. That hides variance in the history, and adds as much to a new day.
        of_mean = np.diag(same_day) / (days[-1] + 1) + np.diag(same_room) / (room_days.max() + 1) + alone / counts
        same_day = same_day + np.diag(2 * of_mean)
        wanted = (1 + 2 * of_mean - 2 / counts).clip(1)  # the margins already allow for so many independent cases
        scale = np.sqrt(wanted / (np.diag(same_day + same_room) + alone))
        self._day = scale[:, None] * _root(same_day)
        self._room = scale[:, None] * _root(same_room)
        self._alone = scale * np.sqrt(alone)

    def draw(self, rng: np.random.Generator, scenarios: int, rooms: Ints) -> Floats:
        """Draw normal scores for cases in these rooms, as three kinds × scenarios × cases.

        A first start has no part of its own, since a room has only one a day.
        """
        shared = (self._day @ rng.standard_normal((3, scenarios)))[:, :, None]
        shared = shared + np.tensordot(self._room, rng.standard_normal((3, scenarios, rooms.max() + 1)), 1)
        scores = shared[:, :, rooms]
        scores[:FIRST_START] += self._alone[:FIRST_START, None, None] * rng.standard_normal((2, scenarios, len(rooms)))
        return np.asarray(scores)

    def given(self, scores: Floats, rooms: Ints, seen: Floats) -> Floats:
        """Return the same draws, shifted to fit a day whose finished cases had the durations' scores in `seen`.

        `seen` is NaN for the other cases. This is Matheron's rule for conditioning a Gaussian sample.
        """
        done = np.flatnonzero(np.isfinite(seen))
        if not len(done):
            return scores
        same_day, same_room = (root @ root[DURATION] for root in (self._day, self._room))
        covariance = same_day[:, None, None] + same_room[:, None, None] * (rooms[done, None] == rooms)
        among_done = covariance[DURATION][:, done] + max(self._alone[DURATION] ** 2, _LEAST_ALONE) * np.eye(len(done))
        surprise = np.linalg.solve(among_done, (seen[done] - scores[DURATION][:, done]).T).T
        return np.asarray(scores + surprise @ covariance)


def _products(values: Floats, groups: Ints) -> Floats:
    """Return as kinds × kinds the sum of the products of all pairs within a group, each value with itself too."""
    sums = np.array([np.bincount(groups, kind) for kind in values])
    return np.asarray(sums @ sums.T)


def _root(covariance: Floats) -> Floats:
    """Return the symmetric square root, without the negative eigenvalues that noise may leave in an estimate."""
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray((axes * np.sqrt(variances.clip(0))) @ axes.T)


def _as_covariance(estimate: Floats) -> Floats:
    """Return the nearest matrix to a symmetric estimate that is a valid covariance, with no negative variance."""
    root = _root(estimate)
    return np.asarray(root @ root)
