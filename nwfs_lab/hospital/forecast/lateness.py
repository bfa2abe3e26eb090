"""How late first cases have started, and how long rooms have stood between two cases."""

import math
from collections.abc import Iterable

import numpy as np

from nwfs_lab.hospital.forecast.distributions import Margin
from nwfs_lab.hospital.forecast.history import Outlook
from nwfs_lab.hospital.records import Case, clock_time
from nwfs_lab.support import Floats, Ints, listed

FEWEST = 3  # observations
EARLIEST, LATEST = -30, 90  # minutes; a room that nearly always starts outside these has had other hours
_ANOTHER_SESSION = -60
_SELDOM = 0.25
_QUARTER = 15


class Lateness:
    """Either margin is None where the history has too little to say."""

    def __init__(self, outlook: Outlook) -> None:
        self.outlook = outlook
        history, recent = outlook.history, outlook.recent
        intervals, rooms, days = history.intervals.part(recent), history.rooms[recent], history.day_numbers[recent]
        plain = intervals.waited_for_nobody
        self.other_hours: dict[int, int] = {}  # by room: the minutes by which its sessions seem to have begun later
        delays = self._from_true_start(np.where(plain, intervals.first_delay, np.nan), rooms)
        gaps = np.where(plain, intervals.gap_in_list, np.nan)
        self.first_start = _margin(delays, [rooms, history.weekdays[recent]], days)
        self.turnover = _margin(gaps, [rooms, history.experience.cases.procedure[recent]], days)
        self.scores = [
            margin.scores if margin else np.full(len(days), np.nan) for margin in (self.turnover, self.first_start)
        ]

    def warning(self, cases: Iterable[Case] | None = None) -> str | None:
        """Of the rooms whose earlier days did not begin with their sessions: all, or those of these cases."""
        history, rooms = self.outlook.history, set(self.other_hours)
        if cases is not None:
            # Rooms that are all new take the lateness of all others.
            rooms &= set(history.rooms_of(cases).tolist()) - {0} or rooms
        if not rooms:
            return None
        began = {}
        for day in history.days[: self.outlook.day]:
            codes = history.rooms_of(day.cases[members[0]] for members in day.lists.values())
            for (name, hours), code in zip(day.hours.items(), codes.tolist(), strict=True):
                if code in rooms:
                    began[f"room {name}" if len(name) < 3 else name] = clock_time(hours.start + self.other_hours[code])
        times = listed(f"{room.strip()} at about {time}" for room, time in began.items())
        return (
            f"Earlier days did not begin with the session: {times}. Late starts were measured from those times. If "
            "they are the true hours, give them with --session or --sessions."
        )

    def _from_true_start(self, delays: Floats, rooms: Ints) -> Floats:
        """A history of mornings says nothing of lateness against an afternoon's session, until it is moved there."""
        known = np.isfinite(delays)
        for room in np.unique(rooms[known]).tolist():
            rows = np.flatnonzero(known & (rooms == room))
            seen = delays[rows] if len(rows) >= FEWEST else delays[known]
            if min((seen >= EARLIEST).mean(), (seen <= LATEST).mean()) < _SELDOM:
                self.other_hours[room] = _QUARTER * math.floor(np.quantile(seen, 0.1) / _QUARTER)
        shifts = np.zeros(rooms.max(initial=0) + 1)
        shifts[list(self.other_hours)] = list(self.other_hours.values())
        delays = delays - shifts[rooms]
        return np.where(delays >= _ANOTHER_SESSION, delays, np.nan)


def _margin(values: Floats, factors: list[Ints], days: Ints) -> Margin | None:
    return Margin(values, factors, days) if np.isfinite(values).sum() >= FEWEST else None
