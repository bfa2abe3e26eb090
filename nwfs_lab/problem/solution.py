"""A schedule, with how it was found."""

import copy
from collections.abc import Iterable
from typing import Any

from nwfs_lab.problem.instance import Instance
from nwfs_lab.problem.objective import Objective
from nwfs_lab.problem.schedule import Schedule


class Solution(Schedule):
    """A schedule, with how it was found and what is proven about it.

    `value` is the objective at `alpha`: the makespan at 1, the total completion time at 0, and between them a blend
    on which the ISA sequence scores 1. `lower_bound` is on the same scale, or None. `trace` holds
    (CPU seconds, makespan, total completion time) for the improvements that the heuristic reported.
    """

    def __init__(
        self,
        instance: Instance,
        sequence: Any,
        *,
        heuristic: str = "given",
        objective: Objective | None = None,
        cpu_seconds: float = 0.0,
        bound: int | None = None,
        trace: Iterable[tuple[float, float, float]] = (),
        built_in: bool = False,
        had_start: bool = False,
    ) -> None:
        """`bound` is a lower bound on `objective(sequence)`. The default objective is the makespan."""
        super().__init__(instance, sequence)
        objective = objective or Objective(self.instance, 1)
        self.heuristic, self.alpha, self.cpu_seconds, self.trace = heuristic, objective.alpha, cpu_seconds, list(trace)
        self.built_in = built_in  # else its bound is a plugin's own word
        self.had_start = had_start  # whether a built-in search began from a plan that it was given
        self.value = objective.value_of(self)
        self.optimal = bound == objective.weigh(self)
        self.lower_bound = None if bound is None else self.value if self.optimal else objective.bound_of(bound)

    def without_bound(self) -> "Solution":
        twin = copy.copy(self)
        twin.optimal, twin.lower_bound = False, None
        return twin
