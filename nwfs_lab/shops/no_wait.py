"""What the line and the shop with parallel machines share: no job waits, so its completion tells all its times.

Times are in ticks, the whole-number unit of an instance. The judge is the plain code that times a sequence with no
shortcuts. A timetable is a plan that gives each job's start in place of an order.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem import Instance, Operations, Shop, Timetable
from nwfs_lab.support import InputError, Ints


class NoWaitShop(Shop):
    """A shop in which a started job never waits. A subclass gives `ends` and `order_of`."""

    runs_on_the_floor = True

    def ends(self, jobs: Ints) -> Ints:
        """Return when each operation ends, by position and stage, from the times alone. This is the judge."""
        raise NotImplementedError

    def order_of(self, ends: Ints) -> Ints:
        """Return a timetable's jobs in order, or raise InputError unless its ends, which are by job, are feasible."""
        raise NotImplementedError

    def operations(self, jobs: Ints, choices: Ints | None) -> Operations:
        """Return when each operation of a sequence starts and ends, by position and stage, as the judge times it."""
        return self._ending_at(jobs, self.ends(jobs))

    def quick_operations(self, jobs: Ints, choices: Ints | None, completions: NDArray[Any]) -> Operations:
        """Return the operations of a sequence, worked back from its jobs' known completion times."""
        since_start = self.ticks[jobs].cumsum(axis=1)
        starts = completions - since_start[:, -1]
        return self._ending_at(jobs, since_start + starts[:, None])

    def judge_timetable(self, timetable: Timetable, instance: Instance) -> tuple[Ints, Operations]:
        """Return a timetable's jobs in order with their operations, or raise InputError if it is not feasible."""
        ends = _ends_of(timetable, instance)
        if self.releases is not None:
            is_early = ends[:, 0] - self.ticks[:, 0] < self.releases
            if is_early.any():
                raise InputError(f"Job {is_early.argmax()} starts before its release. Start it later.")
        jobs = self.order_of(ends)
        return jobs, self._ending_at(jobs, ends[jobs])

    def _ending_at(self, jobs: Ints, ends: Ints) -> Operations:
        """Return the operations of these jobs that end at those times, which are by position and stage."""
        return Operations(ends - self.ticks[jobs], ends)


def _ends_of(timetable: Timetable, instance: Instance) -> Ints:
    """Return a timetable's ends by job and stage, in ticks. Whether the machines suffice is not yet checked.

    Raise InputError if its starts have the wrong shape, are not whole ticks of 0 or more, or make a job wait.
    """
    n, m = instance.ticks.shape
    try:
        starts = np.asarray(timetable.starts)
    except ValueError:
        starts = np.asarray(None)
    if starts.dtype.kind not in "iuf" or starts.shape not in ((n,), (n, m)):
        raise InputError(f"The timetable's starts are not {n} numbers, or {n} rows of {m}. Give a start for each job.")
    starts = starts.reshape(n, -1)
    scale = 1 if timetable.in_ticks else instance.scale
    scaled = starts * float(scale)
    is_time = (scaled >= 0) & (scaled * n < 2.0**61)
    is_whole = np.isclose(scaled, np.rint(scaled), rtol=1e-15, atol=1e-6)
    is_wrong = ~is_time | ~is_whole
    if is_wrong.any():
        job, stage = np.argwhere(is_wrong)[0]
        raise InputError(
            f"Job {job} starts at {starts[job, stage]}. Give a time of 0 or more, in steps of {1 / instance.scale:g} "
            "as the instance's times are."
        )
    ticks = np.rint(scaled).astype(np.int64) if starts.dtype.kind == "f" else starts.astype(np.int64) * scale
    ends = ticks[:, :1] + instance.ticks.cumsum(axis=1)
    is_off = (ends - instance.ticks)[:, : ticks.shape[1]] != ticks
    if is_off.any():
        job, stage = np.argwhere(is_off)[0]
        raise InputError(f"Job {job} does not start stage {stage} as it leaves the one before. A job never waits.")
    return ends
