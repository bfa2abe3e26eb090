"""What a heuristic returns where no order of the jobs gives its schedule."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Timetable:
    """Start times, for a heuristic to return where no order of the jobs gives its schedule.

    With parallel machines, the best schedule may be of this kind. `Schedule(instance, timetable)` checks it.

    Args:
        starts: A start for each job; or a row for each job, with its start at each stage.
        in_ticks: Whether they are in ticks, and not in the instance's unit.
        machines: In a plant, `machines[job, stage]`: which of the stage's machines does the work, counted from 0.
    """

    starts: Any
    in_ticks: bool = False
    machines: Any = None

    def copy(self) -> "Timetable":
        """Return a copy with arrays of its own."""
        machines = None if self.machines is None else np.array(self.machines)
        return Timetable(np.array(self.starts), self.in_ticks, machines)
