"""One patient's case, from a log of past days or from the list of a day to come.

A case passes three stages: preparation in a bay, the operating room, and recovery in a bed. Durations are in minutes,
and times are minutes from the midnight that begins the case's day.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

FIRST, NEXT, LAST = "first", "next", "last"  # the places in its room to which a case may be fixed
UNKNOWN = (math.nan, math.nan, math.nan)  # the three durations, where none is known


class Slot(NamedTuple):
    """The room that an earlier plan gave a case, and its times of being called, entering the room and leaving it."""

    room: str
    call: float
    entry: float
    exit: float


@dataclass(frozen=True, slots=True)
class Case:
    """One patient's operation, with all that bears on where and when it may take place.

    Its three durations are those that it is timed with: in a log the actual ones, in a list NaN until estimated.
    """

    name: str
    room: str
    preparation: float  # 0 needs no bay
    in_room: float
    recovery: float  # 0 needs no bed
    surgeon: str = ""
    fixed: str | float | None = None  # "first", "next", "last", or the time of entering the room
    entered: float | None = None  # when it entered the room, if it is under way or done
    left: float | None = None  # when it left the room, if it is done
    earliest: float = -math.inf  # it enters no sooner
    keeps_place: bool = False  # its position among its room's cases stays as listed, whoever its surgeon
    ends_block: bool = False  # it keeps its place after the cases that may move, and its surgeon's come just before it
    procedure: str = ""
    planned: tuple[float, float, float] = UNKNOWN  # as the file gives the three durations; NaN where it does not
    booked: float = math.nan  # one time for the room, which the history may correct
    urgent: bool = False  # on a list it goes before the routine cases; in a log it was not known in the morning
    emergency: bool = False  # an urgent case that goes next
    called: float | None = None  # when its preparation began, if it is waiting for its room
    allowed_rooms: tuple[str, ...] = ()  # for a case that has no room yet: those that it may get
    previous: Slot | None = None
    turn: float | None = None  # its rank in an order that its room keeps
    list_length: int = 0  # the routine cases that were booked for its room's day, or 0 if it is not one of them
    notes: str = ""  # what a list says of it. Only a person can tell what that means

    @property
    def durations(self) -> tuple[float, float, float]:
        """The minutes of preparation, in the room and of recovery."""
        return self.preparation, self.in_room, self.recovery

    @property
    def booking(self) -> float:
        """The minutes in the room that the hospital expected: the planned ones, or else the booked ones."""
        return self.planned[1] if self.planned[1] > 0 else self.booked

    @property
    def rooms(self) -> tuple[str, ...]:
        """The rooms in which the case may take place."""
        return self.allowed_rooms or (self.room,)

    def ready(self, now: float) -> float:
        """Return the earliest time at which the patient can be ready for the room. One not yet called is called now."""
        return now + self.preparation if self.called is None else max(now, self.called + self.preparation)

    @property
    def begun(self) -> bool:
        """Whether the patient has entered the room, and perhaps left it."""
        return self.entered is not None or self.left is not None

    @property
    def time(self) -> float | None:
        """The time at which the patient entered the room or is fixed to enter it, or None if that is still open."""
        if self.entered is not None:
            return self.entered
        if self.left is not None:
            return self.left - self.in_room
        if self.fixed is None or isinstance(self.fixed, str):
            return None
        return float(self.fixed)
