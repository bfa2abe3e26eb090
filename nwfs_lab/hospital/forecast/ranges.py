"""From drawn times to the range of a start, in whole minutes."""

from typing import NamedTuple

import numpy as np

from nwfs_lab.support import Floats

PROMISED_SHARE = 0.8  # of the starts, that a range should hold
_NARROWEST, _WIDEST = 0.3, 0.98
_BY_CHANCE = 1.5  # standard errors
_FEWEST_DAYS = 3


class Levels(NamedTuple):
    """A room's first start has other causes than its later ones, so each kind is calibrated by itself."""

    first: float
    later: float


class DrawnStarts:
    """A minute is in the range of a level if its mid-rank is, so that ties make a range no wider on average."""

    def __init__(self, room_in: Floats) -> None:
        """`room_in` is scenarios × cases."""
        self.minutes = np.sort(room_in.round(), axis=0)
        self.median = self.minutes[len(self.minutes) // 2]

    def range(self, levels: Floats) -> tuple[Floats, Floats]:
        """The first and the last minute, for each case's level."""
        tails, cases = (len(self.minutes) * (1 - levels) / 2 + 1e-9).astype(int), np.arange(len(levels))
        first, last = self.minutes[tails, cases], self.minutes[-1 - tails, cases]
        return first + (self.level_needed(first) > levels), last - (self.level_needed(last) > levels)

    def level_needed(self, minutes: Floats) -> Floats:
        """By case: the least level whose range holds that minute."""
        below, above = (self.minutes < minutes).mean(axis=0), (self.minutes > minutes).mean(axis=0)
        return np.where(minutes == self.median, 0.0, np.abs(below - above).round(9))


def calibrated_level(needed: list[Floats]) -> float:
    """The level at which earlier days' ranges would have held as promised (split conformal prediction).

    `needed` has `level_needed` of each earlier day's actual starts. A miss that may be chance is not corrected.
    """
    days = [levels for levels in needed if len(levels)]
    if len(days) < _FEWEST_DAYS:
        return PROMISED_SHARE
    sizes = np.array([len(levels) for levels in days])
    held = np.array([(levels <= PROMISED_SHARE).sum() for levels in days])
    coverage = held.sum() / sizes.sum()
    by_days = ((held - coverage * sizes) ** 2).sum() * len(days) / (len(days) - 1) / sizes.sum() ** 2
    variance = max(by_days, PROMISED_SHARE * (1 - PROMISED_SHARE) / sizes.sum())
    miss = coverage - PROMISED_SHARE
    if miss**2 <= _BY_CHANCE**2 * variance:
        return PROMISED_SHARE
    aim = PROMISED_SHARE + _BY_CHANCE**2 * variance / miss  # as James and Stein shrink an estimate
    return float(np.clip(np.quantile(np.concatenate(days), aim), _NARROWEST, _WIDEST))
