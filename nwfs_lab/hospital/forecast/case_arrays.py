"""A log's cases as columns of numbers, from which the cases before any day can be taken at little cost.

A case's booking is the minutes in the operating room that the hospital expected, and its list is its room's cases of
that day.
"""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from nwfs_lab.hospital.records import surgeon_key
from nwfs_lab.support import Floats, Ints
from nwfs_lab.tables import key

_RECENT_CASES, _RECENT_DAYS = 8000, 120
_procedure_key = lru_cache(maxsize=100_000)(key)


class Described(Protocol):
    """What is known of a case before its day."""

    @property
    def procedure(self) -> str:
        """The name of its procedure, or an empty text."""

    @property
    def surgeon(self) -> str:
        """The name of its surgeon, or an empty text."""

    @property
    def booking(self) -> float:
        """The minutes that were booked for it, or NaN."""

    @property
    def list_length(self) -> int:
        """The number of cases in its list, or 0 if that is not known."""


class Codes:
    """Numbers for names, in the order of their first use. 0 stands for no name, or a new one."""

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {"": 0}

    def __len__(self) -> int:
        return len(self.numbers)

    def learn(self, names: Iterable[Hashable]) -> Ints:
        """Return the names' numbers, and give each new name the next one."""
        return np.array([self.numbers.setdefault(name, len(self.numbers)) for name in names], np.int64)

    def find(self, names: Iterable[Hashable]) -> Ints:
        """Return the names' numbers, with 0 for a name that was never learned."""
        return np.array([self.numbers.get(name, 0) for name in names], np.int64)


class Coded(NamedTuple):
    """Some cases as arrays, in which procedures and surgeons are numbers, with 0 for none or an unknown one."""

    procedure: Ints
    surgeon: Ints
    pair: Ints  # of a surgeon and a procedure
    booking: Floats
    list_length: Ints  # 0 if it is not known

    def part(self, rows: slice | Ints) -> "Coded":
        """Return the same arrays for these cases alone."""
        return Coded._make(column[rows] for column in self)


class Experience:
    """All of a log's cases in the order of their days, with the minutes that they took.

    `days` goes by case, counts from 0 and never falls. `minutes` is cases × stages, and `room` the stage in the room.
    """

    def __init__(self, cases: Sequence[Described], days: Ints, minutes: Floats, room: int) -> None:
        self.days, self.minutes, self.room = days, minutes, room
        self.codes = Codes(), Codes(), Codes()  # of procedures, of surgeons, and of pairs of both
        procedure, surgeon, pair = (codes.learn(names) for codes, names in zip(self.codes, _names(cases), strict=True))
        self.cases = Coded(procedure, surgeon, pair, *_figures(cases))
        self.usable = minutes[:, room] > 0  # 0 is a mark for a missing time

    def coded(self, cases: Sequence[Described]) -> Coded:
        """Return any cases as arrays, with their procedures and surgeons numbered as in this log."""
        procedure, surgeon, pair = (codes.find(names) for codes, names in zip(self.codes, _names(cases), strict=True))
        return Coded(procedure, surgeon, pair, *_figures(cases))

    def count_before(self, day: int) -> int:
        """Return the number of cases before a day. They are the first so many."""
        return int(np.searchsorted(self.days, day))

    def recent(self, day: int) -> slice:
        """Return the slice of the latest cases before a day, within a limit on days and one on cases.

        From those is learned what may drift: how times vary, and how far to trust a booking.
        """
        count = self.count_before(day)
        return slice(max(count - _RECENT_CASES, self.count_before(day - _RECENT_DAYS)), count)

    @cached_property
    def by_procedure(self) -> list[Ints]:
        """The rows of the usable cases for each stage, sorted by procedure and then by their minutes in it."""
        rows = np.flatnonzero(self.usable)
        return [rows[np.lexsort((stage[rows], self.cases.procedure[rows]))] for stage in self.minutes.T]


def _figures(cases: Sequence[Described]) -> tuple[Floats, Ints]:
    """Return the cases' bookings, and the lengths of their lists."""
    return np.array([case.booking for case in cases], float), np.array([case.list_length for case in cases], np.int64)


def _names(cases: Sequence[Described]) -> list[Sequence[Hashable]]:
    """Return the cases' procedures and surgeons, each in one spelling, and the pairs of both, or "" if one lacks."""
    procedures = [_procedure_key(case.procedure) for case in cases]
    surgeons = [surgeon_key(case.surgeon) for case in cases]
    pairs = [pair if all(pair) else "" for pair in zip(surgeons, procedures, strict=True)]
    return [procedures, surgeons, pairs]
