"""How late first cases have started, and how long rooms have stood between two cases.

A delay is the minutes from the start of a room's session, its working hours, until its first case entered. A gap is the
minutes from one patient's leaving until the next one entered. A margin is a distribution to draw either from.
"""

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
_ANOTHER_SESSION = -60  # minutes; a list that starts earlier than this belongs to another session
_SELDOM = 0.25  # as a share of a room's days
_QUARTER = 15  # minutes
_SHORT = 0.05  # the quantile that counts as a short gap


class Lateness:
    """The distributions of delays, in `first_start`, and of gaps, in `turnover`, on the recent days before `day`.

    Either is None where the history has too little to say. `other_hours` has the rooms that seem to have begun at
    another time than their session. Unless the history knows its hours, those are `moved`: delays count from then.
    """

    def __init__(self, history: "History", day: int) -> None:
        recent = history.experience.recent(day)
        self.history, self.day, self.recent = history, day, recent
        intervals = history.intervals.part(recent)
        rooms, days = history.rooms[recent], history.day_numbers[recent]
        plain = intervals.waited_for_nobody
        delays = np.where(plain, intervals.first_delay, np.nan)
        gaps = np.where(plain, intervals.gap_in_list, np.nan)
        self.other_hours = _other_hours(delays, rooms)
        self.moved: dict[int, int] = {} if history.knows_its_hours else self.other_hours
        if not history.knows_its_hours:
            # A history of mornings says nothing of lateness against an afternoon's session, until it is moved there.
            shifts = np.zeros(rooms.max(initial=0) + 1)
            shifts[list(self.moved)] = list(self.moved.values())
            delays = np.where(delays - shifts[rooms] >= _ANOTHER_SESSION, delays - shifts[rooms], np.nan)
        self.first_start = _margin(delays, [rooms, history.weekdays[recent]], days)
        procedures = history.experience.cases.procedure[recent]
        positions = history.starts.position[recent]
        self.turnover = _margin(gaps, [rooms, procedures, positions], days)
        # The normal scores of the recent cases' gaps, and of their delays.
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
        gaps = intervals.gap[counts]
        earlier_rooms = history.rooms[recent][counts]
        effects = group_effects(gaps, earlier_rooms, history.day_numbers[recent][counts])
        rest = gaps - effects.of(earlier_rooms)
        return rest.mean() + effects.of(rooms), np.quantile(rest, _SHORT) + effects.of(rooms)

    def when_rooms_began(self, cases: Iterable[Case] | None = None) -> str:
        """Return in words when the rooms with other hours began, or an empty text if there are none.

        With `cases`, name only their rooms.
        """
        history, rooms = self.history, set(self.other_hours)
        if cases is not None:
            known_rooms = set(history.rooms_of(cases).tolist()) - {0}
            if known_rooms:  # rooms that are all new take the lateness of all others
                rooms &= known_rooms
        if not rooms:
            return ""
        began = {}
        for day in history.days[: self.day]:
            codes = history.rooms_of(day.cases[members[0]] for members in day.lists.values())
            for (name, hours), code in zip(day.hours.items(), codes.tolist(), strict=True):
                if code in rooms:
                    title = f"room {name}" if len(name) < 3 else name
                    began[title] = clock_time(hours.start + self.other_hours[code])
        return listed(f"{room.strip()} at about {time}" for room, time in began.items())

    def mixed_hours_warning(self) -> str | None:
        """Return a warning if a tenth or more of the lists began long after their session's start, and else None."""
        share = (self.first_start.sample > LATEST).mean() if self.first_start else 0
        if share < 0.1:
            return None
        return (
            f"On earlier days {share:.0%} of the lists began over {LATEST} minutes after their session's start, which "
            "counts as lateness and widens the ranges. If they were meant to, give their hours with --sessions, or "
            "their first cases' times with --fixed."
        )


def _other_hours(delays: Floats, rooms: Ints) -> dict[int, int]:
    """Return the rooms that mostly began far from their session's start, each with the minutes by which it did.

    Those are the lower quartile of its delays, rounded down to a quarter of an hour. A room with few delays is judged
    by those of all rooms.
    """
    known, found = np.isfinite(delays), {}
    for room in np.unique(rooms[known]).tolist():
        of_room = delays[known & (rooms == room)]
        seen = of_room if len(of_room) >= 2 * FEWEST else delays[known]
        if min((seen >= EARLIEST).mean(), (seen <= LATEST).mean()) < _SELDOM:
            found[room] = _QUARTER * math.floor(np.quantile(seen, _SELDOM) / _QUARTER)
    return found


def _margin(values: Floats, factors: list[Ints], days: Ints) -> Margin | None:
    """Return the distribution of the values by these factors, or None if too few of them are known."""
    return Margin(values, factors, days) if np.isfinite(values).sum() >= FEWEST else None
