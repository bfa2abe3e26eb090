"""What the optional parts of a shop return: a compiled step, and lower bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Step:
    """What a shop's `step` returns: a function that adds one job to a state, which numba can compile.

    With it, the moves, the annealing and the enumeration call no Python. It suits a shop in which a job's times do not
    depend on the jobs after it. All its times are whole ticks, as `instance.ticks` has them.

    Args:
        add_job: `add_job(table, state, job, choice)` changes the state in place, and returns the job's completion time.
            Define it at the top of a module, so that it is compiled only once.
        table: A two-dimensional array of whole numbers with all that `add_job` needs to know of the instance.
        state: A one-dimensional array of whole numbers: the state before any job.
    """

    add_job: Callable[..., int]
    table: Any
    state: Any


@dataclass(frozen=True, eq=False)
class LowerBounds:
    """What a shop's `bound` returns, in ticks. The lab makes a bound on every built-in objective from it.

    Args:
        makespan: No schedule ends sooner.
        total_completion_time: No schedule has a smaller one.
        completions: For each job, a time before which it completes in no schedule.
    """

    makespan: int = 0
    total_completion_time: int = 0
    completions: Any = 0
