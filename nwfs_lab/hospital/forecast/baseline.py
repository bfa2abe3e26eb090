"""The simple forecast of starts that ours has to beat: the bookings ahead of a case, and the delay at its position.

A start is a case's entry into its operating room, and a booking the minutes in the room that the hospital expected. A
room's morning list is its cases without the urgent ones, which arose during the day.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records import ENTRY, EXIT, Case, Intervals, RecordedDay
from nwfs_lab.support import Floats, Ints

OVERTIME = 0.5  # minutes; less is none, as a clock shows whole minutes
_FEWEST = 5  # earlier starts at a position; with fewer, the one before it stands in


class ListedStarts(NamedTuple):
    """When earlier cases started, as arrays by case. Entries are minutes from the start of the room's session."""

    position: Ints  # in the morning's list, from 1; 0 for a case that teaches nothing
    booked_ahead: Floats  # the sum of the bookings before it, or NaN if one lacks
    entry: Floats
    overtime: Floats  # the minutes of its room, if it is the first there; else NaN

    def part(self, rows: slice) -> "ListedStarts":
        """Return the same arrays for these cases alone."""
        return ListedStarts._make(column[rows] for column in self)


def morning_lists(day: RecordedDay, intervals: Intervals) -> dict[str, list[int]]:
    """Return by room the cases that were known that morning, in their recorded order.

    A room-day that has lost a row, or has two patients in the room at once, is left out.
    """
    lists = {}
    for room, members in day.lists.items():
        known = [j for j in members.tolist() if not day.cases[j].urgent]
        if known and (day.stamps is None or intervals.sound[members].all()):
            lists[room] = known
    return lists


def listed_starts(day: RecordedDay, lists: dict[str, list[int]]) -> ListedStarts:
    """Return the starts of one day's morning `lists`. They need timestamps, and the hours of the room."""
    starts = ListedStarts(np.zeros(len(day.cases), np.int64), *np.full((3, len(day.cases)), np.nan))
    for room, members in lists.items():
        if day.stamps is not None and room in day.hours:
            starts.position[members] = range(1, len(members) + 1)
            starts.booked_ahead[members] = booked_ahead([day.cases[j] for j in members])
            starts.entry[members] = day.stamps[ENTRY, members] - day.hours[room].start
            starts.overtime[members[0]] = max(0.0, day.stamps[EXIT, members].max() - day.hours[room].end)
    return starts


def booked_ahead(cases: Sequence[Case]) -> list[float]:
    """Return for each case of a room the sum of the bookings before it, or NaN if one of those is lacking."""
    return [0.0, *accumulate(case.booking if case.booking > 0 else math.nan for case in cases[:-1])]


class Baseline:
    """A forecast in which a case enters after the bookings ahead of it, as late as earlier cases at its position did.

    Where a booking lacks, it enters at the time of day at which those did. `chances` are those of the quantiles.
    """

    def __init__(self, earlier: ListedStarts, chances: Floats) -> None:
        self.earlier, self.chances = earlier, chances
        self._known: dict[tuple[int, bool], Floats | None] = {}

    def quantiles(self, cases: Sequence[Case]) -> Floats:
        """Return the quantiles of the starts of one room's cases, as chances × cases.

        They are minutes after the session's start, or NaN where nothing is known.
        """
        columns = []
        for position, ahead in enumerate(booked_ahead(cases), start=1):
            delays = self._delays(position, is_booked=True) if ahead > 0 else None
            if delays is None:
                minutes = self._delays(position, is_booked=False)
            else:
                minutes = ahead + delays
            columns.append(np.full(len(self.chances), np.nan) if minutes is None else minutes)
        return np.array(columns).T

    def _delays(self, position: int, is_booked: bool) -> Floats | None:
        """Return the quantiles of the earlier entries at a position, less the bookings ahead if `is_booked`.

        With too few, return those of the position before, or None if there is none. The results are cached.
        """
        if (position, is_booked) not in self._known:
            rows = self.earlier.position == position
            minutes = self.earlier.entry[rows] - (self.earlier.booked_ahead[rows] if is_booked else 0)
            minutes = np.sort(minutes[np.isfinite(minutes)])
            if len(minutes) >= _FEWEST or (len(minutes) and position == 1):
                found = np.interp(self.chances, np.linspace(0, 1, len(minutes)), minutes)
            else:
                lowest = 2 if is_booked else 1  # a first case has no bookings ahead of it
                found = self._delays(position - 1, is_booked) if position > lowest else None
            self._known[position, is_booked] = found
        return self._known[position, is_booked]
