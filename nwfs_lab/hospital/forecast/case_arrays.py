"""A log's cases as columns of numbers, from which the cases before any day can be taken at little cost."""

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
    def procedure(self) -> str: ...
    @property
    def surgeon(self) -> str: ...
    @property
    def booking(self) -> float: ...
    @property
    def list_length(self) -> int: ...


class Codes:
    """Numbers for names, in the order of their first use. 0 stands for no name, or a new one."""

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {"": 0}

    def __len__(self) -> int:
        return len(self.numbers)

    def learn(self, names: Iterable[Hashable]) -> Ints:
        return np.array([self.numbers.setdefault(name, len(self.numbers)) for name in names], np.int64)

    def find(self, names: Iterable[Hashable]) -> Ints:
        return np.array([self.numbers.get(name, 0) for name in names], np.int64)


class Coded(NamedTuple):
    procedure: Ints
    surgeon: Ints
    pair: Ints  # of a surgeon and a procedure
    booking: Floats
    list_length: Ints  # 0 if it is not known

    def part(self, rows: slice | Ints) -> "Coded":
        return Coded._make(column[rows] for column in self)


class Experience:
    """`days` counts from 0 and never falls. `minutes` is cases × stages, and `room` the stage in the room."""

    def __init__(self, cases: Sequence[Described], days: Ints, minutes: Floats, room: int) -> None:
        self.days, self.minutes, self.room = days, minutes, room
        self.codes = Codes(), Codes(), Codes()
        procedure, surgeon, pair = (codes.learn(names) for codes, names in zip(self.codes, _names(cases), strict=True))
        self.cases = Coded(procedure, surgeon, pair, *_figures(cases))
        self.usable = minutes[:, room] > 0  # 0 is a mark for a missing time

    def coded(self, cases: Sequence[Described]) -> Coded:
        procedure, surgeon, pair = (codes.find(names) for codes, names in zip(self.codes, _names(cases), strict=True))
        return Coded(procedure, surgeon, pair, *_figures(cases))

    def count_before(self, day: int) -> int:
        return int(np.searchsorted(self.days, day))

    def recent(self, day: int) -> slice:
        """The cases from which to learn what may drift: how times vary, and how far to trust a booking."""
        count = self.count_before(day)
        return slice(max(count - _RECENT_CASES, self.count_before(day - _RECENT_DAYS)), count)

    @cached_property
    def by_procedure(self) -> list[Ints]:
        """For each stage: the usable cases, sorted by procedure and then by their minutes."""
        rows = np.flatnonzero(self.usable)
        return [rows[np.lexsort((stage[rows], self.cases.procedure[rows]))] for stage in self.minutes.T]


def _figures(cases: Sequence[Described]) -> tuple[Floats, Ints]:
    return np.array([case.booking for case in cases], float), np.array([case.list_length for case in cases], np.int64)


def _names(cases: Sequence[Described]) -> list[Sequence[Hashable]]:
    procedures = [_procedure_key(case.procedure) for case in cases]
    surgeons = [surgeon_key(case.surgeon) for case in cases]
    return [procedures, surgeons, [pair if all(pair) else "" for pair in zip(surgeons, procedures, strict=True)]]
