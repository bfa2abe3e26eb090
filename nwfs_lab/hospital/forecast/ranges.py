"""From drawn times to the range of a start, in whole minutes, and how good a range is.

A start is a case's entry into its operating room. A range's level is the share of the drawn times that it holds, around
their middle.
"""

from typing import Any

import numpy as np

from nwfs_lab.support import Floats

PROMISED_SHARE = 0.8  # of the starts, that a range should hold


class DrawnStarts:
    """The start of each case on many drawn days.

    A minute is in the range of a level if its mid-rank is, so that ties make a range no wider on average.
    """

    def __init__(self, room_in: Floats) -> None:
        """Take the times as scenarios × cases, with each case's in rising order."""
        self.minutes = room_in.round()
        self.median = self.minutes[len(self.minutes) // 2]

    def range(self, levels: Floats) -> tuple[Floats, Floats]:
        """Return the first and the last minute of each case's range, at that case's level."""
        tails = (len(self.minutes) * (1 - levels) / 2 + 1e-9).astype(int)  # the draws to leave out on each side
        cases = np.arange(len(levels))
        first, last = self.minutes[tails, cases], self.minutes[-1 - tails, cases]
        # An end moves in by a minute if ties put its mid-rank outside the level.
        return first + (self.level_needed(first) > levels), last - (self.level_needed(last) > levels)

    def level_needed(self, minutes: Floats) -> Floats:
        """Return for each case the least level whose range holds its minute in `minutes`."""
        below = (self.minutes < minutes).mean(axis=0)
        above = (self.minutes > minutes).mean(axis=0)
        return np.where(minutes == self.median, 0.0, np.abs(below - above).round(9))

    def score(self, minutes: Floats) -> Floats:
        """Return by case the interval score of the promised range for these actual starts, before any calibration."""
        tail = round(len(self.minutes) * (1 - PROMISED_SHARE) / 2)
        return np.asarray(interval_score(self.minutes[tail], self.minutes[-1 - tail], minutes))


def interval_score(first: Any, last: Any, actual: Any) -> Any:
    """Return a range's width, plus ten times the distance by which it missed (Gneiting and Raftery 2007)."""
    missed_by = np.maximum(first - actual, 0) + np.maximum(actual - last, 0)
    return last - first + round(2 / (1 - PROMISED_SHARE)) * missed_by
