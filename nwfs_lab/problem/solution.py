"""A schedule, with how it was found."""

import copy
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from nwfs_lab.problem.criteria import DEFAULT_CRITERION, TCT
from nwfs_lab.problem.instance import Instance
from nwfs_lab.problem.objective import Objective
from nwfs_lab.problem.schedule import Schedule


class Solution(Schedule):
    """A schedule, with how it was found and what is proven about it.

    `objective` names what α=0 means, and `objective_value` is that, in the user's unit. `value` is what was minimised:
    the makespan at an `alpha` of 1, `objective_value` at 0, and between them their blend. `lower_bound` is on the same
    scale, or None. `trace` holds (CPU seconds, makespan, total completion time) for the improvements that the heuristic
    reported, and `trace_values` the `value` of each, if another objective was named.
    """

    # What a solution has that an earlier release pickled.
    criterion, objective = DEFAULT_CRITERION, TCT
    trace_values: Sequence[float] = ()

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
        trace_values: Iterable[float] = (),
    ) -> None:
        """`bound` is a lower bound on `objective(sequence)`. The default objective is the makespan."""
        super().__init__(instance, sequence)
        objective = objective or Objective(self.instance, 1)
        self.heuristic, self.alpha, self.cpu_seconds, self.trace = heuristic, objective.alpha, cpu_seconds, list(trace)
        self.built_in = built_in  # else its bound is a plugin's own word
        self.had_start = had_start  # whether a built-in search began from a plan that it was given
        self.criterion, self.objective, self.trace_values = objective.criterion, objective.name, list(trace_values)
        self.objective_value = objective.criterion_of(self)
        self.value = objective.value_of(self) if self.alpha else self.objective_value
        self.optimal = bound is not None and bound == objective.weigh(self)
        self.lower_bound = None if bound is None else self.value if self.optimal else objective.bound_of(bound)

    @cached_property
    def objective_value(self) -> float:
        return self.total_completion_time

    def without_bound(self) -> "Solution":
        twin = copy.copy(self)
        twin.optimal, twin.lower_bound = False, None
        return twin

    def __repr__(self) -> str:
        named = "" if self.criterion.is_classic else f", {self.objective} {self.objective_value}"
        return f"{super().__repr__()[:-1]}{named}>"
