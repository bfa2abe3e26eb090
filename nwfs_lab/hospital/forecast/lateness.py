"""How late first cases have started, and how long rooms have stood between two cases."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from nwfs_lab.hospital.forecast.distributions import Margin, group_effects
from nwfs_lab.hospital.records import Case, clock_time
from nwfs_lab.support import Floats, Ints, listed

if TYPE_CHECKING:
    from nwfs_lab.hospital.forecast.history import History

FEWEST = 3  # observations
EARLIEST, LATEST = -10, 90  # minutes; a room that mostly starts outside these has had other hours
_ANOTHER_SESSION = -60
_SELDOM = 0.25
_QUARTER = 15
_SHORT = 0.05  # as a quantile


class Lateness:
    """Either margin is None where the history has too little to say. It sees the days before `day`."""

    def __init__(self, history: "History", day: int) -> None:
        recent = history.experience.recent(day)
        self.history, self.day, self.recent = history, day, recent
        intervals, rooms, days = history.intervals.part(recent), history.rooms[recent], history.day_numbers[recent]
        plain = intervals.waited_for_nobody
        delays, gaps = np.where(plain, intervals.first_delay, np.nan), np.where(plain, intervals.gap_in_list, np.nan)
        self.other_hours = _other_hours(delays, rooms)
        self.moved: dict[int, int] = {} if history.knows_its_hours else self.other_hours
        if not history.knows_its_hours:
            # A history of mornings says nothing of lateness against an afternoon's session, until it is moved there.
            shifts = np.zeros(rooms.max(initial=0) + 1)
            shifts[list(self.moved)] = list(self.moved.values())
            delays = np.where(delays - shifts[rooms] >= _ANOTHER_SESSION, delays - shifts[rooms], np.nan)
        self.first_start = _margin(delays, [rooms, history.weekdays[recent]], days)
        procedures, positions = history.experience.cases.procedure[recent], history.starts.position[recent]
        self.turnover = _margin(gaps, [rooms, procedures, positions], days)
        self.scores = [
            margin.scores if margin else np.full(len(days), np.nan) for margin in (self.turnover, self.first_start)
        ]

    def usual_turnover(self, rooms: Ints, pause: float) -> tuple[Floats, Floats] | None:
        """Return these rooms' mean gaps, and their short ones, or None if the history has too few.

        Overlaps count, and gaps over `pause` do not. A room of which little is known is like the others.
        """
        history, recent = self.history, self.recent
        intervals = history.intervals.part(recent)
        counts = intervals.waited_for_nobody & (intervals.gap <= pause)
        if counts.sum() < FEWEST:
            return None
        gaps, earlier_rooms = intervals.gap[counts], history.rooms[recent][counts]
        effects = group_effects(gaps, earlier_rooms, history.day_numbers[recent][counts])
        rest = gaps - effects.of(earlier_rooms)
        return rest.mean() + effects.of(rooms), np.quantile(rest, _SHORT) + effects.of(rooms)

    def when_rooms_began(self, cases: Iterable[Case] | None = None) -> str:
        """In words, for those that did not begin with their sessions: all, or the rooms of these cases."""
        history, rooms = self.history, set(self.other_hours)
        if cases is not None:
            # Rooms that are all new take the lateness of all others.
            rooms &= set(history.rooms_of(cases).tolist()) - {0} or rooms
        began = {}
        for day in history.days[: self.day] if rooms else ():
            codes = history.rooms_of(day.cases[members[0]] for members in day.lists.values())
            for (name, hours), code in zip(day.hours.items(), codes.tolist(), strict=True):
                if code in rooms:
                    began[f"room {name}" if len(name) < 3 else name] = clock_time(hours.start + self.other_hours[code])
        return listed(f"{room.strip()} at about {time}" for room, time in began.items())

    def mixed_hours_warning(self) -> str | None:
        share = (self.first_start.sample > LATEST).mean() if self.first_start else 0
        if share < 0.1:
            return None
        return (
            f"On earlier days {share:.0%} of the lists began over {LATEST} minutes after their session's start, which "
            "counts as lateness and widens the ranges. If they were meant to, give their hours with --sessions, or "
            "their first cases' times with --fixed."
        )


def _other_hours(delays: Floats, rooms: Ints) -> dict[int, int]:
    """By room: the minutes by which its sessions seem to have begun later than is said."""
    known, found = np.isfinite(delays), {}
    for room in np.unique(rooms[known]).tolist():
        of_room = delays[known & (rooms == room)]
        seen = of_room if len(of_room) >= 2 * FEWEST else delays[known]
        if min((seen >= EARLIEST).mean(), (seen <= LATEST).mean()) < _SELDOM:
            found[room] = _QUARTER * math.floor(np.quantile(seen, _SELDOM) / _QUARTER)
    return found


def _margin(values: Floats, factors: list[Ints], days: Ints) -> Margin | None:
    return Margin(values, factors, days) if np.isfinite(values).sum() >= FEWEST else None
