"""Measure the time before each case of a recorded day: late first starts, gaps in a room, surgeons changing rooms.

Turnovers and delays are learnt from these. Times are in minutes.
"""

import math
from typing import NamedTuple

import numpy as np

from nwfs_lab.hospital.records.logs.suite_days import ENTRY, EXIT, Mask, RecordedDay
from nwfs_lab.support import Floats

STAMP_ERROR = 2  # minutes; stamps are rounded, and typed by different people
_LONGEST_INDUCTION = 90  # minutes in an anaesthetic room while the patient ahead is still operated on
_NEARLY_ALL = 0.8


class Intervals(NamedTuple):
    """What came before each case entered its room. Each array goes by case, and has NaN where it does not apply.

    An urgent case is no part of the morning's list.
    """

    gap: Floats  # since its room was left. Below 0, it entered while the case ahead was there. NaN across a break
    gap_in_list: Floats  # since the case ahead in the morning's list left, with any urgent ones between them
    first_delay: Floats  # of the first in the morning's list, after its session's start or its fixed time
    handover: Floats  # since its surgeon's patient left another room, if that was after its own room was free
    timed: Mask  # it may have waited for a fixed time, a break or its surgeon's session, or had not arisen
    impossible: Mask  # it overlaps the case ahead by more than an anaesthetic room can explain
    sound: Mask  # it is in a list with no such overlap, and no hole where a row could not be read

    def part(self, rows: slice) -> "Intervals":
        """Return the intervals of these cases alone."""
        return Intervals._make(column[rows] for column in self)

    @property
    def waited_for_nobody(self) -> Mask:
        """Which cases of sound lists waited for no time or surgeon. Their gap is turnover, or a late start."""
        return np.asarray(self.sound & ~self.timed & np.isnan(self.handover))


def intervals_of(day: RecordedDay) -> Intervals:
    """Return the intervals before the cases of a day's lists. Other cases, and a day with no timestamps, have none."""
    count = len(day.cases)
    gap, gap_in_list, first_delay, handover = np.full((4, count), np.nan)
    timed, impossible, sound = np.zeros((3, count), bool)
    found = Intervals(gap, gap_in_list, first_delay, handover, timed, impossible, sound)
    if day.stamps is None:
        return found
    entry = day.stamps[ENTRY].tolist()
    leaving = day.stamps[EXIT].tolist()
    elsewhere = _surgeons_elsewhere(day, entry, leaving)
    for room, members in day.lists.items():
        opens = day.hours[room].start if room in day.hours else math.nan
        ahead = None  # of the cases so far, the one that leaves the room last
        ahead_in_list = None  # the last of them that was not urgent
        for j in members.tolist():
            case = day.cases[j]
            free = -math.inf if ahead is None else leaving[ahead]
            if ahead is not None:
                gap[j] = entry[j] - free
                impossible[j] = _is_impossible(-gap[j], free - entry[ahead], leaving[j] - entry[j])
            if not case.urgent and ahead_in_list is not None:
                gap_in_list[j] = entry[j] - leaving[ahead_in_list]
            elif not case.urgent:
                due = max(opens, case.earliest) if case.time is None else case.time
                first_delay[j] = entry[j] - due
            if elsewhere[j] > free:
                handover[j] = entry[j] - elsewhere[j]
            timed[j] = ahead is not None and (case.urgent or case.time is not None or case.earliest > free)
            if gap[j] > 0 and any(free < end and start < entry[j] for start, end in day.breaks.get(room, ())):
                gap[j] = gap_in_list[j] = math.nan  # a gap across a break is no turnover
                timed[j] = True
            if leaving[j] > free:
                ahead = j
            if not case.urgent:
                ahead_in_list = j
        sound[members] = room not in day.incomplete and not impossible[members].any()
    return found


def _is_impossible(overlap: float, length_ahead: float, length: float) -> bool:
    """Return whether two cases overlap in a room for longer than an anaesthetic room can explain.

    That is for 90 minutes, for nearly all of the case ahead, or for all of the later case's own `length`.
    """
    return overlap > STAMP_ERROR and overlap >= min(_LONGEST_INDUCTION, _NEARLY_ALL * length_ahead, length)


def _surgeons_elsewhere(day: RecordedDay, entry: list[float], leaving: list[float]) -> list[float]:
    """Return, for each case, when the last of its surgeon's earlier patients left another room, or -inf if none did."""
    until = [-math.inf] * len(day.cases)
    last_exits: dict[str, dict[str, float]] = {}  # by surgeon and room
    for j in sorted(range(len(entry)), key=entry.__getitem__):
        case = day.cases[j]
        if case.surgeon:
            exits = last_exits.setdefault(case.surgeon, {})
            until[j] = max((time for room, time in exits.items() if room != case.room), default=-math.inf)
            exits[case.room] = leaving[j]
    return until
