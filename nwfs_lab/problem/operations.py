"""The times of a schedule's operations, as a shop's judge gives them."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Operations:
    """What a shop returns where its starts alone do not tell the schedule.

    Each is a table with a row a job, as in `instance.times`, and a column a stage.

    Args:
        starts: When the work begins.
        ends: When the work ends. The default is the start plus the processing time.
        leaves: When the job frees the machine, if that may be later than the end.
        machines: Which of the stage's machines does the work, counted from 0. In a shop of several lines, the line.
        in_ticks: Whether the times are in ticks, and not in the instance's unit.
    """

    starts: Any
    ends: Any = None
    leaves: Any = None
    machines: Any = None
    in_ticks: bool = False
