"""How long an anytime heuristic may search."""

import math

from nwfs_lab.problem import clock
from nwfs_lab.support import InputError, listed, positive_number, whole_number

LIMITS = ("time_limit", "time_per_job", "time_per_operation", "iterations")
DEFAULT_TIME_PER_JOB = 0.01


class Budget:
    """How long a heuristic may search. One that has the parameter `budget` is handed this, already running.

    Give at most one limit in seconds. With `iterations` too, the first one reached counts. With none, the budget is 10
    ms a job. Only `iterations` alone makes a seed repeat exactly.

    Args:
        n_jobs: The number of jobs.
        time_limit: CPU seconds in all.
        time_per_job: CPU seconds for each job.
        iterations: How often `step` may succeed.
        time_per_operation: CPU seconds for each job on each machine.
        n_machines: The number of machines, which `time_per_operation` needs.

    Attributes:
        seconds: The limit in CPU seconds; infinite if only iterations are limited.
        iterations: The limit in iterations, or None.
        iterations_used: How many have been counted so far. Results log it, so add to it if a step stands for several.
        is_default: Whether no limit was given.

    Raises:
        InputError: A limit is not positive, or two are in seconds.
    """

    def __init__(
        self,
        n_jobs: int,
        *,
        time_limit: float | None = None,
        time_per_job: float | None = None,
        iterations: int | None = None,
        time_per_operation: float | None = None,
        n_machines: int | None = None,
    ) -> None:
        if time_per_operation is not None and n_machines is None:
            raise InputError("time_per_operation needs the number of machines. Give n_machines too.")
        in_seconds = {"time_limit": time_limit, "time_per_job": time_per_job, "time_per_operation": time_per_operation}
        factors = {"time_limit": 1, "time_per_job": n_jobs, "time_per_operation": n_jobs * (n_machines or 1)}
        given = [name for name, seconds in in_seconds.items() if seconds is not None]
        if len(given) > 1:
            raise InputError(f"{listed(given)} are {'both' if len(given) == 2 else 'all'} set. Keep one.")
        self.is_default = not given and iterations is None
        self.iterations = None if iterations is None else whole_number("iterations", iterations, minimum=1)
        if given:
            name = given[0]
            self.seconds = positive_number(name, in_seconds[name]) * factors[name]
        elif self.is_default:
            self.seconds = DEFAULT_TIME_PER_JOB * n_jobs
        else:
            self.seconds = math.inf
        self._began = clock.now()
        self.iterations_used = 0

    @property
    def elapsed(self) -> float:
        """CPU seconds since the solve began."""
        return clock.now() - self._began

    @property
    def remaining(self) -> float:
        """CPU seconds left; infinite when only iterations are limited."""
        return max(0.0, self.seconds - self.elapsed)

    @property
    def used(self) -> float:
        """The share spent, from 0 to 1, as a cooling schedule needs it."""
        by_count = self.iterations_used / self.iterations if self.iterations else 0.0
        return min(1.0, max(by_count, self.elapsed / self.seconds))

    def part(self, share: float, iterations: int | None = None) -> "Budget":
        """Split off a budget for one phase of a search. `charge` it afterwards.

        Args:
            share: Of what is left, from 0 to 1.
            iterations: A further limit on the phase.

        Returns:
            A new budget, which begins now.
        """
        iteration_limits = [iterations] if iterations else []
        if self.iterations:
            iteration_limits.append(max(1, round(share * (1 - self.used) * self.iterations)))
        seconds = max(share * self.remaining, 1e-9) if self.remaining < math.inf else None
        return Budget(1, time_limit=seconds, iterations=min(iteration_limits, default=None))

    def charge(self, part: "Budget") -> None:
        """Count the iterations of a phase against this budget. Its time counts by itself.

        Args:
            part: What `part` returned.
        """
        self.iterations_used += part.iterations_used

    def step(self) -> bool:
        """Count one iteration if there is room for it: `while budget.step(): ...`."""
        if self.used >= 1:
            return False
        self.iterations_used += 1
        return True
