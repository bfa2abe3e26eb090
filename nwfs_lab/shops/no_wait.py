"""What the line and the shop with parallel machines share: no job waits, so its completion tells all its times."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem import Instance, Operations, Shop, Timetable
from nwfs_lab.support import InputError, Ints


class NoWaitShop(Shop):
    runs_on_the_floor = True

    def ends(self, jobs: Ints) -> Ints:
        """Return when each operation ends, by position and stage, from the times alone. This is the judge."""
        raise NotImplementedError

    def order_of(self, ends: Ints) -> Ints:
        """Return a timetable's jobs in order, or raise InputError unless its ends, which are by job, are feasible."""
        raise NotImplementedError

    def operations(self, jobs: Ints, choices: Ints | None) -> Operations:
        return self._ending_at(jobs, self.ends(jobs))

    def quick_operations(self, jobs: Ints, choices: Ints | None, completions: NDArray[Any]) -> Operations:
        heads = self.ticks[jobs].cumsum(axis=1)
        return self._ending_at(jobs, heads + (completions - heads[:, -1])[:, None])

    def judge_timetable(self, timetable: Timetable, instance: Instance) -> tuple[Ints, Operations]:
        ends = _ends_of(timetable, instance)
        if self.releases is not None and (is_early := ends[:, 0] - self.ticks[:, 0] < self.releases).any():
            raise InputError(f"Job {is_early.argmax()} starts before its release. Start it later.")
        jobs = self.order_of(ends)
        return jobs, self._ending_at(jobs, ends[jobs])

    def _ending_at(self, jobs: Ints, ends: Ints) -> Operations:
        return Operations(ends - self.ticks[jobs], ends)


def _ends_of(timetable: Timetable, instance: Instance) -> Ints:
    """Return a timetable's ends by job and stage, in ticks. Whether the machines suffice is not yet checked."""
    n, m = instance.ticks.shape
    try:
        starts = np.asarray(timetable.starts)
    except ValueError:
        starts = np.asarray(None)
    if starts.dtype.kind not in "iuf" or starts.shape not in ((n,), (n, m)):
        raise InputError(f"The timetable's starts are not {n} numbers, or {n} rows of {m}. Give a start for each job.")
    starts, scale = starts.reshape(n, -1), 1 if timetable.in_ticks else instance.scale
    scaled = starts * float(scale)
    is_time = (scaled >= 0) & (scaled * n < 2.0**61)
    for job, stage in np.argwhere(~is_time | ~np.isclose(scaled, np.rint(scaled), rtol=1e-15, atol=1e-6))[:1]:
        raise InputError(
            f"Job {job} starts at {starts[job, stage]}. Give a time of 0 or more, in steps of {1 / instance.scale:g} "
            "as the instance's times are."
        )
    ticks = np.rint(scaled).astype(np.int64) if starts.dtype.kind == "f" else starts.astype(np.int64) * scale
    ends = ticks[:, :1] + instance.ticks.cumsum(axis=1)
    for job, stage in np.argwhere((ends - instance.ticks)[:, : ticks.shape[1]] != ticks)[:1]:
        raise InputError(f"Job {job} does not start stage {stage} as it leaves the one before. A job never waits.")
    return ends
