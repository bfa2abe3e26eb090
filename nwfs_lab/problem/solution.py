"""The result of a solve: a schedule, with how it was found and what is proven about it."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any

from nwfs_lab.problem.claims import claim_from
from nwfs_lab.problem.criteria import DEFAULT_CRITERION, TCT
from nwfs_lab.problem.instance import Instance
from nwfs_lab.problem.objective import Objective
from nwfs_lab.problem.schedule import Schedule
from nwfs_lab.support import InputError


class Solution(Schedule):
    """What `solve` returns: a `Schedule`, with how it was found and what is proven about it.

    You make one yourself only to give a sequence of your own an objective, as for `replay`.

    Args:
        instance, sequence: As for `Schedule`.
        objective: The `Objective` that was minimised. The default is the makespan.
        bound: A lower bound on `objective(sequence)`, on that scale.
        heuristic, cpu_seconds, trace, trace_values, built_in, had_start: The attributes of those names.

    Attributes:
        value: What was minimised: the makespan at α=1, `objective_value` at α=0, and between them their blend.
        lower_bound: No schedule has a lower `value`. None if the heuristic gave no bound.
        optimal: Whether `value` is proved optimal. False means unknown.
        objective: The name of what α=0 means, such as "total_completion_time".
        objective_value: The value of that, in your unit, whatever α is.
        criterion: The framework's own form of `objective`.
        alpha: The weight of the makespan.
        heuristic: The name of the heuristic.
        cpu_seconds: The CPU time of the solve, without compilation.
        trace: (CPU seconds, makespan, total completion time) for each improvement that the heuristic reported.
        trace_values: The `value` of each of those, if another objective was named.
        built_in: Whether built-in code found the bound. If it is a plugin's, it is only that one's own claim.
        had_start: Whether a built-in search began from a plan that it was given.
        iterations: How many the heuristic used, or None if it takes no budget.
        counters: What the heuristic entered in its parameter `counters`.

    Raises:
        InputError: As for `Schedule`, or `objective` is no `Objective` of this instance, or `bound` is above the
            sequence's value.
    """

    # The defaults for a solution that an earlier release pickled without these attributes.
    criterion = DEFAULT_CRITERION
    objective = TCT
    trace_values: Sequence[float] = ()
    iterations: int | None = None
    counters: Mapping[str, Any] = MappingProxyType({})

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
        super().__init__(instance, sequence)
        if objective is not None and not isinstance(objective, Objective):
            raise InputError(f"objective={objective!r} is no Objective. Give Objective(instance, 0, {objective!r}).")
        objective = objective or Objective(self.instance, 1)
        if heuristic == "given":  # a solve has checked its own
            _check_given(self, objective, bound)
        self.heuristic = heuristic
        self.alpha = objective.alpha
        self.cpu_seconds = cpu_seconds
        self.trace = list(trace)
        self.built_in = built_in
        self.had_start = had_start
        self.criterion = objective.criterion
        self.objective = objective.name
        self.trace_values = list(trace_values)
        self.objective_value = objective.criterion_of(self)
        self.value = objective.value_of(self) if self.alpha else self.objective_value
        claim = claim_from(objective.weigh(self), bound)
        self.optimal = claim.optimal
        self.lower_bound: Any = None
        if claim.lower_bound is not None:
            self.lower_bound = self.value if claim.optimal else objective.bound_of(claim.lower_bound)

    @cached_property
    def objective_value(self) -> float:
        """The value of `objective`, in your unit."""
        # Only a solution that an earlier release pickled gets here, since `__init__` sets the attribute.
        return self.total_completion_time

    def without_bound(self) -> "Solution":
        """Return a copy that claims no bound and no optimum."""
        variant = copy.copy(self)
        variant.optimal, variant.lower_bound = False, None
        return variant

    def __repr__(self) -> str:
        named = "" if self.criterion.is_classic else f", {self.objective} {self.objective_value}"
        return f"{super().__repr__()[:-1]}{named}>"


def _check_given(schedule: Schedule, objective: Objective, bound: int | None) -> None:
    """Raise InputError if the objective is of another instance, or if the bound is above the schedule's value."""
    if objective.instance is not schedule.instance and objective.instance != schedule.instance:
        raise InputError("The objective is of another instance. Make it from this one: Objective(instance, ...).")
    if bound is not None and bound > objective.weigh(schedule):
        raise InputError(
            f"bound={bound} is no lower bound, since this sequence has {objective.weigh(schedule)}. Leave it out."
        )
