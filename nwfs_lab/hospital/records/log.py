"""A log as it has been read: its cases, in lists, and the rows that are no cases."""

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

Day = datetime.date | int
Durations = tuple[int, ...]  # in milliseconds, one for each stage
CANCELLED = "cancelled"
# Rows that are left out by choice, or that stand for no case of their own.
NO_LOSS = (CANCELLED, "weekend", "holiday", "same visit", "totals", "repeated headings")


class Unusable(Exception):
    """Why a row is left out: a reason to count by, and the detail."""


class Stay(NamedTuple):
    """When a patient entered and left each place, by the clock. Offsets from UTC are taken off."""

    enters: tuple[int, ...]
    leaves: tuple[int, ...]
    offset: int = 0  # gives the local time back

    @property
    def durations(self) -> Durations:
        return tuple(map(int.__sub__, self.leaves, self.enters))

    def later(self, shift: int) -> "Stay":
        return Stay(
            tuple(time + shift for time in self.enters), tuple(time + shift for time in self.leaves), self.offset
        )


class Visit(NamedTuple):
    """A patient's way through the log's stages, however many. In the suite's three stages it becomes a `Case`."""

    name: str
    day: Day
    room: str
    durations: Durations
    stay: Stay | None  # if the log has timestamps
    planned: Durations | None
    procedure: str
    line: int  # of its row
    surgeon: str = ""
    fixed: tuple[str, str] | None = None  # the cell, and where it is
    booked: float = math.nan  # minutes
    urgent: bool = False  # an emergency or an add-on

    @property
    def booking(self) -> float:
        return self.booked

    @property
    def list_length(self) -> int:
        """Unknown, since only the suite tells which cases made a list."""
        return 0


class Skipped(NamedTuple):
    line: int
    reason: str
    detail: str


@dataclass
class RoomList:
    """A room's list on one day, or its cases of one night, in the recorded order."""

    day: Day
    room: str
    cases: list[Visit]
    night: str = ""  # when they began, for cases at night: these keep their order
    lost_rows: int = 0  # cases that used the room, but could not be read

    @property
    def keeps_order(self) -> bool:
        """A line has no release times, so it could not keep an urgent case from going before it arose."""
        return bool(self.night) or any(case.urgent for case in self.cases)

    def instance(self, durations: list[Durations] | None = None) -> Instance:
        ticks = np.array(durations or [case.durations for case in self.cases])
        return Instance.from_ticks(ticks, MINUTE, " ".join(filter(None, (str(self.day), self.room, self.night))))


@dataclass
class CaseLog:
    source: str
    stages: list[str]
    kinds: list[str | None]  # holding, room or recovery, as far as the headings say
    theatre: int  # the stage that is the operating room
    lines: list[RoomList]  # by day, then room
    skipped: list[Skipped]
    understood: str
    warnings: list[str] = field(default_factory=list)
    begins: list[int] = field(default_factory=list)  # each stage's first column, by its position in --stages
    row_name: Callable[[int], str] = str  # of a visit's `line`
    has_priorities: bool = False
    has_statuses: bool = False
    unused: tuple[str, ...] = ()  # the headings of the columns that have no effect

    @property
    def n_cases(self) -> int:
        return sum(len(line.cases) for line in self.lines)

    @property
    def cancelled(self) -> int | None:
        """The number of cancelled cases, or None if the log has no column that tells."""
        return sum(row.reason == CANCELLED for row in self.skipped) if self.has_statuses else None

    @property
    def cancelled_percent(self) -> float | None:
        """Their share of all cases. A row that could not be read is still a case that was not cancelled."""
        if self.cancelled is None:
            return None
        unread = sum(row.reason not in (*NO_LOSS, "duplicate") for row in self.skipped)
        return 100 * self.cancelled / (self.cancelled + self.n_cases + unread)


@lru_cache(maxsize=4096)
def midnight_of(day: Day) -> int:
    return DAY * (day if isinstance(day, int) else day.toordinal())


def count_reasons(skipped: list[Skipped]) -> str:
    return ", ".join(f"{count:,} {reason}" for reason, count in Counter(row.reason for row in skipped).most_common())
