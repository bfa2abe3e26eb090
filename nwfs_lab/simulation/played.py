"""The result of a replay: when each job was called, started and completed on the actual times."""

from functools import cached_property
from typing import Any

import numpy as np

from nwfs_lab.support import Floats, Ints


class Played:
    """What `replay` returns: what became of a plan.

    Times are in the instance's unit, and arrays are by job. For a stack of scenarios, everything has the scenario as
    its first axis. The constructor is the framework's own.

    Attributes:
        makespan: When the last job left the shop.
        total_completion_time: The sum of `completions`.
        sequence: The order in which the jobs were called.
        calls: When each job was called.
        waits: Each job's time between its call and its completion in which it was not worked on.
        waiting: The sum of `waits`.
        blocked: The part of `waiting` that jobs spent between two stages. Unless the shop has room to wait there, they
            blocked the stage that they had finished.
    """

    def __init__(self, order: Ints, calls: Floats, enters: Floats, actual: Floats, scale: int) -> None:
        """Sum up a replay from times in ticks. `enters` has each job's entry to each stage, and then its completion."""
        self.sequence: list[Any] = order.tolist()
        self.calls = calls / scale
        self._enters, self._actual, self._scale = enters, actual, scale
        self.makespan = float_or_array(enters[..., -1].max(axis=-1) / scale)
        self.total_completion_time = float_or_array(enters[..., -1].sum(axis=-1) / scale)
        # An operation's end is its start plus its time to the last bit, so that no waiting comes out as exactly 0.
        blocked = (enters[..., 1:] - (enters[..., :-1] + actual)).sum(axis=-1)
        self.waits = (enters[..., 0] - calls + blocked) / scale
        self.waiting = float_or_array(self.waits.sum(axis=-1))
        self.blocked = float_or_array(blocked.sum(axis=-1) / scale)

    @cached_property
    def objective_value(self) -> Any:
        """The value of what α=0 meant for the plan, such as its total tardiness."""
        # For any other objective than this default, the replay sets the attribute.
        return self.total_completion_time

    @property
    def completion_ticks(self) -> Floats:
        """`completions`, in ticks."""
        return self._enters[..., -1]

    @property
    def completions(self) -> Floats:
        """When each job left the last stage."""
        return self.completion_ticks / self._scale

    @property
    def starts(self) -> Floats:
        """`starts[job, stage]`: when it entered that stage."""
        return self._enters[..., :-1] / self._scale

    @property
    def ends(self) -> Floats:
        """`ends[job, stage]`: when the work ended. The job leaves that stage only as it starts the next."""
        return (self._enters[..., :-1] + self._actual) / self._scale

    def __repr__(self) -> str:
        names = ("makespan", "total_completion_time", "waiting")
        return f"<Played: {', '.join(f'{name} {np.mean(getattr(self, name)):.6g}' for name in names)}>"


def float_or_array(values: Any) -> Any:
    """Return a single number as a Python float, and an array with one for each scenario as it is."""
    return values if np.ndim(values) else float(values)
