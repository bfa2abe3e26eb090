"""Each procedure's medians among the first so many cases of a log."""

import numpy as np

from nwfs_lab.hospital.forecast.case_arrays import Experience
from nwfs_lab.support import Floats, Ints


class Medians:
    """`counts` and `minutes` go by procedure. One with no case has NaN."""

    def __init__(self, experience: Experience, count: int) -> None:
        earlier = [rows[rows < count] for rows in experience.by_procedure]
        self.counts = np.bincount(experience.cases.procedure[earlier[0]], minlength=len(experience.codes[0]))
        self._starts = np.cumsum(self.counts) - self.counts
        self.counts[0] = 0  # cases without a procedure have nothing in common
        ordered = [np.append(experience.minutes[rows, stage], np.nan) for stage, rows in enumerate(earlier)]
        self._in_room = ordered[experience.room]
        lower, upper = self._starts + (self.counts - 1) // 2, self._starts + self.counts // 2
        self.minutes = np.column_stack([(values[lower] + values[upper]) / 2 for values in ordered])
        self.minutes[self.counts == 0] = np.nan
        self._room = experience.room

    def of_the_others(self, procedure: Ints, in_room: Floats) -> Floats:
        """For each of these earlier cases: its procedure's median time in the room, had it not been there."""
        others, median = self.counts[procedure] - 1, self.minutes[procedure, self._room]
        # Taking a value out moves those above it down by one place.
        lower = self._starts[procedure] + (others - 1) // 2 + (in_room < median)
        upper = self._starts[procedure] + others // 2 + (in_room <= median)
        middle = (self._in_room.take(lower, mode="clip") + self._in_room.take(upper, mode="clip")) / 2
        return np.where(others > 0, middle, np.nan)
