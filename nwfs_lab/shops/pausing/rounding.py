"""A line on which jobs may pause, in the 32-bit form that its searches read.

Times come in ticks, the instance's whole-number unit. Those with too many digits are rounded here, but every sequence
that a search finds is scored exactly. A line may have rims: a row of releases before its machines, and a row of
deliveries after them, which stand for due dates. `recurrence.py` explains those.
"""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from nwfs_lab.shops.plain_line import PlainLine
from nwfs_lab.support import Floats, Ints, Narrow

BLOCKS, WAITS_FREELY, WAITS_A_WHILE = range(3)
_FINEST = 1024  # parts of a tick, where the limit on waiting or a due date lies between two ticks
_MOST_SPREAD = 100  # The horizon may be so many times what it would be if every time were the median.


class Pause(NamedTuple):
    """What a job may do when its next machine is busy."""

    blocks: bool  # whether it stays on its machine, and for any time
    longest_wait: float  # off the machines, in ticks

    @property
    def shop(self) -> str:
        """The name of the shop in which jobs pause so."""
        return "blocking" if self.blocks else "waiting"


class Passage(NamedTuple):
    """How a job passes a line."""

    pause: int  # BLOCKS, WAITS_FREELY or WAITS_A_WHILE
    rims: Literal[True] | None  # None is a type of its own, so a line without rims is compiled without their code.


class RoundedLine(NamedTuple):
    """A line in 32 bits. Unless `scale` is 1 its times are rounded, and what it says of a sequence is only a guide."""

    kind: Passage
    longest_wait: Any  # an int32
    times: Narrow  # [side, machine, job], where side 1 is the mirrored line
    ends: Narrow  # [side, machine]: the state before any job
    releases: Narrow  # by job
    scale: float  # what it counts for a tick
    origin: int  # the tick at which its clock shows 0
    horizon: float  # what its clock never reaches


def bears_rounding(line: PlainLine) -> bool:
    """Return whether the times can be rounded to 32 bits, which they cannot if far outliers dwarf the typical one."""
    positive = line.times[line.times > 0]
    return bool(positive.size and _horizon(line) <= _MOST_SPREAD * line.times.size * np.median(positive))


def origin_of(line: PlainLine) -> int:
    """Return the time before which nothing starts."""
    return int(max(line.releases.min(), line.ready[0]))


def _horizon(line: PlainLine) -> float:
    """Return a time since the origin that no sequence reaches."""
    return float(line.times.sum(dtype=float) + (max(line.releases.max(), line.ready.max()) - origin_of(line))) + 1


def rounded_line(line: PlainLine, pause: Pause, due: Floats | None = None) -> RoundedLine:
    """Return the line in a unit so coarse that 32 bits hold any makespan, and what a job adds to a beam's guide.

    Given due dates in ticks, it has rims, and its makespan is the largest lateness plus a constant.
    """
    origin, horizon = origin_of(line), _horizon(line)
    times = line.times.T
    releases = (line.releases - origin).clip(0)
    ready = (line.ready - origin).clip(0)
    longest_job = float(line.times.sum(axis=1).max() + ready.max()) + 1
    if due is not None:  # A job that is due a whole horizon after another is never the latest.
        deliveries = (min(due.max(), due.min() + horizon) - due).clip(0)
        times = np.vstack((releases, times, deliveries))
        ready = np.pad(ready, 1)
        horizon += deliveries.max()
    if pause.blocks:
        rule = BLOCKS
    elif pause.longest_wait < horizon:
        rule = WAITS_A_WHILE
    else:
        rule = WAITS_FREELY
    wait = pause.longest_wait if rule == WAITS_A_WHILE else 0
    finest = _FINEST if wait % 1 or (times % 1).any() else 1
    scale = min(finest, 2**29 / horizon, 2**25 / (longest_job * len(ready)))

    def rounded(ticks: Ints) -> Narrow:
        return np.rint(ticks * float(scale)).astype(np.int32, order="C")

    return RoundedLine(
        kind=Passage(rule, rims=None if due is None else True),
        longest_wait=np.int32(math.floor(wait * scale)),
        times=rounded(np.array([times, times[::-1]])),
        ends=rounded(np.array([ready, 0 * ready])),
        releases=rounded(releases),
        scale=float(scale),
        origin=origin,
        horizon=horizon * scale,
    )
