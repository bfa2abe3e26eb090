"""How a job passes a line on which it may pause, for one sequence or for lanes of them.

A state is a column of a table, and has for each machine the time at which it comes free. The rule is the same for the
mirrored line, with the machines and the jobs in reverse. So the state after the first jobs, their head, and the
mirrored state after the last jobs, their tail, together give the makespan of the whole.

A line may have rims: a row before the machines and one after them. There a job has its release and its delivery, which
is a time that must pass after it completes, and a state has 0 and the latest end of a delivery. Each rim is the other's
mirror image. So the same rule gives a makespan with releases, or the largest lateness.
"""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from nwfs_lab.shops.plain_line import PlainLine
from nwfs_lab.support import Floats, Ints, Narrow, larger, minus, plus, read, spread, tiny_kernel, write

_BLOCKS, _WAITS_FREELY, _WAITS_A_WHILE = range(3)
_FINEST = 1024  # parts of a tick, where the limit on waiting or a due date lies between two ticks
_MOST_SPREAD = 100  # of the horizon, in what it would be if every time were the median


class Pause(NamedTuple):
    """What a job may do when its next machine is busy."""

    blocks: bool  # whether it stays on its machine, and for any time
    longest_wait: float  # off the machines, in ticks

    @property
    def shop(self) -> str:
        """The name of the shop in which jobs pause so."""
        return "blocking" if self.blocks else "waiting"


class Kind(NamedTuple):
    """How a job passes a line."""

    pause: int  # _BLOCKS, _WAITS_FREELY or _WAITS_A_WHILE
    rims: Literal[True] | None  # None is a type of its own, so a line without rims is compiled without their code.


class RoundedLine(NamedTuple):
    """A line in 32 bits. Unless `scale` is 1 its times are rounded, and what it says of a sequence is only a guide."""

    kind: Kind
    longest_wait: Any  # an int32
    times: Narrow  # [side, machine, job], where side 1 is the mirrored line
    ends: Narrow  # [side, machine]: the state before any job
    releases: Narrow
    scale: float  # what it counts for a tick
    origin: int  # the tick at which its clock shows 0
    horizon: float  # what its clock never reaches


def bears_rounding(line: PlainLine) -> bool:
    """Return whether a typical time still counts beside the whole schedule, which no far outlier may dominate."""
    positive = line.times[line.times > 0]
    return bool(positive.size and _horizon(line) <= _MOST_SPREAD * line.times.size * np.median(positive))


def origin_of(line: PlainLine) -> int:
    """Return the time before which nothing starts."""
    return int(max(line.releases.min(), line.ready[0]))


def _horizon(line: PlainLine) -> float:
    """Return a time since the origin that no sequence reaches."""
    return float(line.times.sum(dtype=float) + (max(line.releases.max(), line.ready.max()) - origin_of(line))) + 1


def rounded_line(line: PlainLine, pause: Pause, due: Floats | None = None) -> RoundedLine:
    """Return the line with times so coarse that 32 bits hold any makespan, and what a job adds to a beam's guide.

    Given due dates in ticks, it has rims, and its makespan is the largest lateness plus a constant.
    """
    origin, horizon = origin_of(line), _horizon(line)
    times, releases, ready = line.times.T, (line.releases - origin).clip(0), (line.ready - origin).clip(0)
    longest_job = float(line.times.sum(axis=1).max() + ready.max()) + 1
    if due is not None:  # A job that is due a whole horizon after another is never the latest.
        deliveries = (min(due.max(), due.min() + horizon) - due).clip(0)
        times, ready = np.vstack((releases, times, deliveries)), np.pad(ready, 1)
        horizon += deliveries.max()
    is_limited = not pause.blocks and pause.longest_wait < horizon
    wait = pause.longest_wait if is_limited else 0
    scale = min(_FINEST if wait % 1 or (times % 1).any() else 1, 2**29 / horizon, 2**25 / (longest_job * len(ready)))

    def rounded(ticks: Ints) -> Narrow:
        return np.rint(ticks * float(scale)).astype(np.int32, order="C")

    waits = _WAITS_A_WHILE if is_limited else _WAITS_FREELY
    return RoundedLine(
        kind=Kind(_BLOCKS if pause.blocks else waits, None if due is None else True),
        longest_wait=np.int32(math.floor(wait * scale)),
        times=rounded(np.array([times, times[::-1]])),
        ends=rounded(np.array([ready, 0 * ready])),
        releases=rounded(releases),
        scale=float(scale),
        origin=origin,
        horizon=horizon * scale,
    )


@tiny_kernel
def add_job(
    kind: Kind, longest_wait: Any, before: Narrow, old: int, times: Narrow, job: int, after: Narrow, new: int
) -> None:
    """Add a column of times to the state in column `old`, and write the result to column `new`, which may be the same.

    If `longest_wait` is lanes, it does so for as many columns side by side.
    """
    like, first = longest_wait, 0 if kind.rims is None else 1
    last = len(times) - 1 - first
    now = read(before, first, old, like)
    if first:
        now = larger(now, read(times, 0, job, like))
    if kind.pause == _BLOCKS:
        for machine in range(first, last):
            now = larger(plus(now, read(times, machine, job, like)), read(before, machine + 1, old, like))
            write(after, machine, new, now)
        now = plus(now, read(times, last, job, like))
        write(after, last, new, now)
    else:
        for machine in range(first, last + 1):
            now = plus(larger(now, read(before, machine, old, like)), read(times, machine, job, like))
            write(after, machine, new, now)
    if first:
        delivered = plus(now, read(times, last + 1, job, like))
        write(after, 0, new, read(before, 0, old, like))
        write(after, last + 1, new, larger(delivered, read(before, last + 1, old, like)))
    if kind.pause == _WAITS_A_WHILE:  # Each operation is put off until the wait after it is short enough.
        for machine in range(last, first, -1):
            soonest = minus(now, plus(read(times, machine, job, like), longest_wait))
            now = larger(read(after, machine - 1, new, like), soonest)
            write(after, machine - 1, new, now)


@tiny_kernel
def joined(heads: Narrow, head: int, tails: Narrow, tail: int, like: Any) -> Any:
    """Return the makespan of the jobs of a head followed by those of a tail, as lanes if `like` is lanes."""
    last = len(heads) - 1
    makespan = plus(read(heads, 0, head, like), read(tails, last, tail, like))
    for machine in range(1, last + 1):
        makespan = larger(makespan, plus(read(heads, machine, head, like), read(tails, last - machine, tail, like)))
    return makespan


@tiny_kernel
def copy_column(table: Narrow, column: int, scratch: Narrow, like: Any) -> None:
    """Copy a column of a table to the start of `scratch`, with those after it if `like` is lanes."""
    for row in range(len(table)):
        write(scratch, row, 0, read(table, row, column, like))


@tiny_kernel
def spread_column(table: Narrow, column: int, copies: Narrow, first: int) -> None:
    """Copy a column of a table to all the lanes that begin at column `first` of `copies`."""
    for row in range(len(table)):
        write(copies, row, first, spread(read(table, row, column, 0)))
