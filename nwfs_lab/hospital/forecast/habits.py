"""How a suite has run: its turnover, its preparation, and the surgeons who work in two rooms.

A case's gap is the minutes from the patient ahead leaving its room until it entered. Its handover is the minutes from
its surgeon's patient leaving another room until then. Below 0, either is an overlap. A case is sound if its room's
times that day can be trusted, and timed if it may have waited for a fixed time or the like.
"""

from functools import cached_property

import numpy as np

from nwfs_lab.hospital.records import STAMP_ERROR, Intervals
from nwfs_lab.support import Floats, Ints

_PAUSE = 90  # minutes, or three times the usual gap if that is more
_SHORT = 0.1  # the quantile that counts as a short gap
_WAITING = 1.25  # later cases are in holding so many times as long as first ones
_FEWEST_OVERLAPS, _SHARE_OF_HANDOVERS = 3, 0.1


class Habits:
    """What some earlier cases show of how the rooms are run.

    All arguments go by case. `holding` is the minutes before the room, or NaN in a log with no timestamps.
    """

    def __init__(self, intervals: Intervals, surgeons: Ints, holding: Floats, is_first: Ints) -> None:
        self.intervals, self.surgeons, self.holding, self.is_first = intervals, surgeons, holding, is_first

    @cached_property
    def _follows(self) -> Ints:
        """The cases that entered after the one ahead had left. An overlap is no turnover."""
        return np.flatnonzero(self.intervals.sound & (self.intervals.gap >= -STAMP_ERROR))

    @cached_property
    def pause(self) -> float:
        """The minutes beyond which a gap is an idle room, and no turnover."""
        return max(_PAUSE, 3 * float(np.median(self.intervals.gap[self._follows]))) if len(self._follows) else _PAUSE

    @property
    def pauses(self) -> int:
        """The number of gaps that were too long to be turnover."""
        return int((self.intervals.gap[self._follows] > self.pause).sum())

    @cached_property
    def turnover(self) -> float | None:
        """The mean gap, or None if the log shows none.

        Pauses are left out, and so are waits for a surgeon or a fixed time: the model has those waits already.
        """
        short = self._follows[self.intervals.gap[self._follows] <= self.pause]
        if not len(short):
            return 0.0 if (self.intervals.gap[self.intervals.sound] < 0).any() else None
        gaps = self.intervals.gap[short]
        plain = self.intervals.waited_for_nobody[short]
        # If every gap may have another cause, the short ones say most about turnover.
        return max(0.0, float(gaps[plain].mean() if plain.any() else np.quantile(gaps, _SHORT, method="lower")))

    @property
    def turnover_source(self) -> str:
        """What `turnover` was taken from: the "mean", or the "shorter gaps" if every gap may have been a wait."""
        gaps = self.intervals.gap[self._follows][self.intervals.waited_for_nobody[self._follows]]
        return "mean" if (gaps <= self.pause).any() else "shorter gaps"

    @cached_property
    def longest_preparation(self) -> float | None:
        """The median time in holding of first cases, if later ones stay clearly longer, and else None.

        Where later patients wait in holding, only a room's first case shows how long preparation takes.
        """
        first = self.holding[(self.holding > 0) & (self.is_first == 1)]
        later = self.holding[(self.holding > 0) & (self.is_first == 0)]
        if not len(first) or not len(later) or np.median(later) < _WAITING * np.median(first):
            return None
        return float(np.median(first))

    @cached_property
    def overlapping_surgeons(self) -> Ints:
        """The numbers of the surgeons whose next patient has often entered another room before the present one left."""
        handover = self.intervals.handover
        size = int(self.surgeons.max(initial=0)) + 1
        changes = np.bincount(self.surgeons, np.isfinite(handover) & self.intervals.sound, size)
        overlaps = np.bincount(self.surgeons, (handover < -STAMP_ERROR) & self.intervals.sound, size)
        return np.flatnonzero((overlaps >= _FEWEST_OVERLAPS) & (overlaps >= _SHARE_OF_HANDOVERS * changes))

    @cached_property
    def surgeon_overlap(self) -> float:
        """The minutes of overlap that best predict the entries of the overlapping surgeons' patients, or 0.

        Where the room was not ready, a larger overlap predicts as well.
        """
        handover = self.intervals.handover
        rows = np.flatnonzero(self._by_overlapping_surgeon & (handover < -STAMP_ERROR))
        if not len(rows):
            return 0.0
        choices = np.unique(np.quantile(-handover[rows], np.linspace(0, 1, 41)).round())
        errors = np.abs(np.minimum(self._room_idle[rows], handover[rows] + choices[:, None])).sum(axis=1)
        return float(choices[errors.argmin()])

    def handovers(self, overlapping: bool) -> Floats:
        """Return the handovers that kept a ready room waiting, of the overlapping surgeons or of the others."""
        handover = self.intervals.handover
        overlap = self.surgeon_overlap if overlapping else 0.0
        alike = self.intervals.sound & ~self.intervals.timed & (self._by_overlapping_surgeon == overlapping)
        found = handover[alike & (handover + overlap < self._room_idle) & (handover <= self.pause)]
        return found if overlapping else found.clip(0)

    @cached_property
    def _by_overlapping_surgeon(self) -> Ints:
        """Whether each case is sound, and its surgeon one of those who overlap."""
        return np.asarray(np.isin(self.surgeons, self.overlapping_surgeons) & self.intervals.sound)

    @cached_property
    def _room_idle(self) -> Floats:
        """The minutes by which each case's gap exceeded the turnover, or infinity if it has no gap."""
        return np.nan_to_num(self.intervals.gap - (self.turnover or 0), nan=np.inf, posinf=np.inf)
