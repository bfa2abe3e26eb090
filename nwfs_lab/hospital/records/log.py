"""A log of past cases as it has been read: its cases, by room and day, and the rows that were left out.

A stage, or place, is one step of a patient's way, such as holding, the operating room or recovery. Durations and
timestamps are in milliseconds. The `line` of a visit or a skipped row is its row's number in the file.
"""

import datetime
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Instance
from nwfs_lab.tables.dates import DAY, MINUTE

Day = datetime.date | int  # a date, or the day's number in a log that has no dates
Durations = tuple[int, ...]  # in milliseconds, one for each stage
CANCELLED = "cancelled"
# The reasons of rows that are left out by choice, or that stand for no case of their own.
NO_LOSS = (CANCELLED, "weekend", "holiday", "same visit", "totals", "repeated headings")


class Unusable(Exception):
    """A row has to be left out. The two arguments are a short reason to count such rows by, and the detail."""


class Stay(NamedTuple):
    """When a patient entered and left each place, by the clock. Offsets from UTC are taken off."""

    enters: tuple[int, ...]
    leaves: tuple[int, ...]
    offset: int = 0  # added to a time, it gives the local time back

    @property
    def durations(self) -> Durations:
        """The time spent in each place."""
        return tuple(map(int.__sub__, self.leaves, self.enters))

    def later(self, shift: int) -> "Stay":
        """Return the same stay, `shift` milliseconds later."""
        enters = tuple(time + shift for time in self.enters)
        leaves = tuple(time + shift for time in self.leaves)
        return Stay(enters, leaves, self.offset)


class Visit(NamedTuple):
    """A case of a log: a patient's way through its stages, however many.

    The suite, which is the model of all rooms together, merges the stages into three and makes a `Case` of it.
    """

    name: str
    day: Day
    room: str
    durations: Durations
    stay: Stay | None  # if the log has timestamps
    planned: Durations | None
    procedure: str
    line: int  # of its row
    surgeon: str = ""
    fixed: tuple[str, str] | None = None  # the text of its cell under --fixed, and where that cell is
    booked: float = math.nan  # minutes
    urgent: bool = False  # an emergency or an add-on

    @property
    def booking(self) -> float:
        """The booked minutes, under the name by which forecasts read them from a `Case` too."""
        return self.booked

    @property
    def list_length(self) -> int:
        """The length of its room's list, which is 0 for unknown: only the suite tells which cases made a list."""
        return 0


class Skipped(NamedTuple):
    """A row that was left out, with a short reason such as "duplicate" and a phrase that explains it."""

    line: int
    reason: str
    detail: str


@dataclass
class RoomList:
    """A room's list on one day, or its cases of one night, in the recorded order."""

    day: Day
    room: str
    cases: list[Visit]
    night: str = ""  # for cases at night, which keep their order, a label such as "night from 23:10"
    lost_rows: int = 0  # cases that used the room, but could not be read

    @property
    def keeps_order(self) -> bool:
        """Whether the cases may not be resequenced, since they were at night or one of them was urgent.

        A room that is modelled as a flow line has no release times, so nothing would keep an urgent case from going
        before it arose.
        """
        return bool(self.night) or any(case.urgent for case in self.cases)

    def instance(self, durations: list[Durations] | None = None) -> Instance:
        """Return the cases as the jobs of a flow shop, in minutes, with their own durations or with these."""
        milliseconds = np.array(durations or [case.durations for case in self.cases])
        name = " ".join(filter(None, (str(self.day), self.room, self.night)))
        return Instance.from_ticks(milliseconds, MINUTE, name)


@dataclass
class CaseLog:
    """A log that has been read, with what a user should know of how it was read."""

    source: str
    stages: list[str]
    kinds: list[str | None]  # holding, room or recovery, as far as the headings say
    theatre: int  # the stage that is the operating room
    lines: list[RoomList]  # the rooms' lists, each of which can be one flow line; sorted by day, then room
    skipped: list[Skipped]
    understood: str  # how the days and stages were read, in words
    warnings: list[str] = field(default_factory=list)
    begins: list[int] = field(default_factory=list)  # each stage's first column, by its position in --stages
    row_name: Callable[[int], str] = str  # turns a visit's `line` into words such as "line 7"
    has_priorities: bool = False
    has_statuses: bool = False
    unused: tuple[str, ...] = ()  # the headings of the columns that have no effect

    @property
    def n_cases(self) -> int:
        """The number of cases in all rooms on all days."""
        return sum(len(room_list.cases) for room_list in self.lines)

    @property
    def cancelled(self) -> int | None:
        """The number of cancelled cases, or None if the log has no column that tells."""
        return sum(row.reason == CANCELLED for row in self.skipped) if self.has_statuses else None

    @property
    def cancelled_percent(self) -> float | None:
        """The cancelled cases as a percentage of all cases, or None if the log has no column that tells.

        A row that could not be read is still a case that was not cancelled.
        """
        if self.cancelled is None:
            return None
        unread = sum(row.reason not in (*NO_LOSS, "duplicate") for row in self.skipped)
        return 100 * self.cancelled / (self.cancelled + self.n_cases + unread)


@lru_cache(maxsize=4096)
def midnight_of(day: Day) -> int:
    """Return the timestamp of the midnight that begins a day."""
    return DAY * (day if isinstance(day, int) else day.toordinal())


def count_reasons(skipped: list[Skipped]) -> str:
    """Return how many rows were left out for each reason, the commonest first, as in "3 duplicate, 1 holiday"."""
    return ", ".join(f"{count:,} {reason}" for reason, count in Counter(row.reason for row in skipped).most_common())
