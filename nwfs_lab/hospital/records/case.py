"""A case, from a log or a list. Times are minutes from its day's midnight."""

import math
from dataclasses import dataclass
from typing import NamedTuple

FIRST, NEXT, LAST = "first", "next", "last"
UNKNOWN = (math.nan, math.nan, math.nan)


class Slot(NamedTuple):
    """What an earlier plan gave a case."""

    room: str
    call: float
    entry: float
    exit: float


@dataclass(frozen=True, slots=True)
class Case:
    """Its three durations are those that it is timed with: in a log the actual ones, in a list NaN until estimated."""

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
        return self.preparation, self.in_room, self.recovery

    @property
    def booking(self) -> float:
        """What the hospital expected of its time in the room, in either form."""
        return self.planned[1] if self.planned[1] > 0 else self.booked

    @property
    def rooms(self) -> tuple[str, ...]:
        """Those in which it may take place."""
        return self.allowed_rooms or (self.room,)

    def ready(self, now: float) -> float:
        """When the patient can be prepared for the room."""
        return now + self.preparation if self.called is None else max(now, self.called + self.preparation)

    @property
    def begun(self) -> bool:
        return self.entered is not None or self.left is not None

    @property
    def time(self) -> float | None:
        """When it entered the room, or has to."""
        if self.begun:
            return self.entered if self.entered is not None else (self.left or 0) - self.in_room
        return None if self.fixed is None or isinstance(self.fixed, str) else float(self.fixed)
