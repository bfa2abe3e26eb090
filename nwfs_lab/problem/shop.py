"""What the kinds of shop have in common. All times here are in ticks."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.support import InputError, Ints


class Shop(Protocol):
    @property
    def ticks(self) -> Ints: ...

    @property
    def capacities(self) -> tuple[int, ...]: ...

    @property
    def setups(self) -> Ints | None: ...

    @property
    def first_setups(self) -> Ints | None: ...

    @property
    def releases(self) -> Ints | None: ...

    @property
    def ready_times(self) -> Sequence[Sequence[int]]:
        """For each stage, one for all its machines, or one for each."""

    @property
    def identity(self) -> list[bytes]:
        """All that sets it apart from the ordinary shop of the same times."""

    @property
    def has_distances(self) -> bool:
        """Whether each stage has one machine. A job then completes at least so long after its predecessor."""

    @property
    def longest(self) -> int:
        """No job completes more than this after all that went before it."""

    def of_jobs(self, jobs: Ints) -> "Shop":
        """The same shop with these jobs alone, numbered anew from 0."""

    def distances(self) -> Ints: ...

    def completions(self, jobs: Ints, distances: Callable[[], Ints]) -> Ints:
        """The quick way, for some or all of the jobs."""

    def ends(self, jobs: Ints) -> Ints:
        """The judge: by position and stage, from the times alone and with no compiled code."""

    def order_of(self, ends: Ints) -> Ints:
        """The jobs of a timetable, given by job and stage, in order. An InputError says why it is not feasible."""

    def machines(self, jobs: Ints, ends: Ints) -> Ints:
        """Which of its stage's machines does each operation, by position."""


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    # Unlike a cleared flag, a view of bytes cannot be made writable again.
    return np.frombuffer(array.tobytes(), dtype=array.dtype).reshape(array.shape)


def check_releases(releases: Ints | None, starts: Ints) -> None:
    """Of a timetable. Both are by job."""
    for job in () if releases is None else np.flatnonzero(starts < releases)[:1]:
        raise InputError(f"Job {job} starts before its release. Start it later.")
