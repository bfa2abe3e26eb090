"""What a heuristic returns where no order of the jobs gives its schedule."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nwfs_lab.problem.instance import Instance
from nwfs_lab.support import InputError, Ints


@dataclass(frozen=True, eq=False)
class Timetable:
    """Start times, for a heuristic to return where no order of the jobs gives its schedule.

    With parallel machines, the best schedule may be of this kind. `Schedule(instance, timetable)` checks it.

    Args:
        starts: A start for each job; or a row for each job, with its start at each stage.
        in_ticks: Whether they are in ticks, and not in the instance's unit.
    """

    starts: Any
    in_ticks: bool = False

    def copy(self) -> "Timetable":
        """A copy with an array of its own."""
        return Timetable(np.array(self.starts), self.in_ticks)


def ends_of(timetable: Timetable, instance: Instance) -> Ints:
    """By job and stage, in ticks. Whether the machines suffice is the shop's to say."""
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
