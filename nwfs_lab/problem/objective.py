"""What a heuristic minimises: the makespan, a criterion such as total completion time, or a blend of the two.

α is the makespan's weight. A blend divides each part by its value on the sequence of ISA, a quick constructive
heuristic, so that the two are of one size. Ticks are the whole numbers in which an instance holds its times.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any

from nwfs_lab.problem.criteria import TCT, as_criterion, title_of
from nwfs_lab.problem.instance import Instance, as_instance
from nwfs_lab.problem.instance_facts import mean_ticks
from nwfs_lab.problem.isa import isa_of
from nwfs_lab.problem.job_costs import JobCosts
from nwfs_lab.problem.measures import CalledMeasure, Measure, SumMeasure, as_divisor, measure_of
from nwfs_lab.problem.plan import jobs_and_choices
from nwfs_lab.problem.schedule import Draft, Schedule
from nwfs_lab.problem.ticks import exact_number
from nwfs_lab.problem.timetable import Timetable
from nwfs_lab.support import InputError, Ints, ShopError, shown

FRONT = "front"  # in place of an α: the whole trade-off between the makespan and the criterion


def checked_alpha(alpha: Any) -> float:
    """Return α as a float of 12 decimals, or raise InputError unless it is a number from 0 to 1.

    Rounding makes 0.30000000000000004 and 0.3, or 1 and 1.0, one α.
    """
    if isinstance(alpha, str) and alpha == FRONT:
        raise InputError("alpha=front is for sweeps. For the front of one instance, call nwfs_lab.pareto_front.")
    if isinstance(alpha, bool) or not isinstance(alpha, Real) or not 0 <= round(float(alpha), 12) <= 1:
        raise InputError(
            f"alpha={shown(alpha)} is not allowed. Give a number from 0 (total completion time) to 1 (makespan)."
        )
    return abs(round(float(alpha), 12))


def describe_alpha(alpha: Any, objective: str = TCT) -> str:
    """Return words for what is minimised at this α, such as "makespan" or "blend with total tardiness"."""
    if alpha == FRONT:
        return f"makespan against {title_of(objective)}"
    if 0 < alpha < 1:
        return "blend" if objective == TCT else f"blend with {title_of(objective)}"
    return "makespan" if alpha else title_of(objective)


class Objective:
    """What a heuristic minimises. Call it on a sequence of some or all jobs, a `Plan` or a `Timetable`.

    That is `a * makespan + b * criterion`, where the criterion is what α=0 means. (a, b) is (1, 0) at α=1 and (0, 1) at
    α=0. In between, it is in the ratio of α / makespan to (1 - α) / criterion of the ISA sequence. With a built-in
    criterion all are whole numbers, in ticks, so that comparisons stay exact, and the ISA sequence is scored as if
    every job were due at 0.

    Args:
        instance: An `Instance`, or a table of times.
        alpha: The weight of the makespan, from 0 to 1.
        objective: The criterion: a built-in name such as "total_tardiness", or a function of a `Schedule`. The default
            is total completion time.

    Attributes:
        instance: The `Instance`.
        alpha: The weight of the makespan.
        factors: (a, b), whatever the criterion.
        has_weights: Whether it is made of makespan and total completion time alone, so that `weights` may be read.
        longest_job: The most ticks that one job can add to a schedule.
        criterion: The framework's own form of the criterion.

    Raises:
        InputError: α is out of range, the name is unknown, or the jobs lack the due dates or weights that it needs.

    Example:
        >>> objective = nwfs_lab.Objective([[12, 24, 12], [20, 3, 19]], alpha=0)
        >>> objective([1, 0]), objective([1])
        (110, 42)
    """

    def __init__(self, instance: Instance, alpha: float, objective: Any = None) -> None:
        self.instance = as_instance(instance)
        self.criterion = as_criterion(objective)
        self.alpha = checked_alpha(alpha)
        if self.criterion.is_makespan:
            self.alpha = 1.0
        # Whether it is made of makespan and total completion time alone.
        self.has_weights = self.alpha == 1 or self.criterion.is_tct
        self.longest_job = max(1, self.instance.shop.longest)
        self.factors: tuple[Any, Any] = (int(self.alpha), 1 - int(self.alpha))  # (a, b), whatever the criterion
        self._true_factors: tuple[Any, Any] = self.factors  # before any rounding
        # The measure that b multiplies. At α=1, b is 0, and the jobs need not have the data for the criterion.
        self._weighed = SumMeasure(self.instance) if self.alpha == 1 else self.measure
        self._scale = Fraction(1, self._weighed.scale)  # turns `self(sequence)` into what `value_of` gives
        if 0 < self.alpha < 1:
            self._blend()

    def __reduce__(self) -> tuple[Any, ...]:
        return Objective, (self.instance, self.alpha, self.criterion)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Rebuild an objective that an earlier release pickled, from its instance and its α."""
        vars(self).update(vars(Objective(state["instance"], state["alpha"])))

    def _blend(self) -> None:
        """Set the factors (a, b) for an α between 0 and 1, from the makespan and the criterion of the ISA sequence.

        For a built-in criterion they are whole numbers, which are rounded if the exact ratio would overflow 64 bits.
        """
        base = Draft(self.instance, isa_of(self.instance))
        alpha = Fraction(str(self.alpha))
        size = self._weighed.scale_at(base)
        per_makespan = alpha / as_divisor(base.makespan_ticks)
        per_criterion = (1 - alpha) / Fraction(size)
        self._per_tick = (per_makespan, per_criterion)
        if self.is_called:
            self.factors = self._true_factors = (float(per_makespan), float(per_criterion))
            return
        true_ratio = per_makespan / per_criterion
        a, b = self._true_factors = true_ratio.as_integer_ratio()
        n = self.instance.n_jobs
        horizon = max(n, 16) * self.longest_job  # no job completes later
        # The most that the criterion can be, in horizons.
        reach: int | Fraction = n
        if not self.has_weights and self.costs is not None:
            reach = Fraction(self.costs.largest_total(horizon) + 1, horizon)
        room = 2**61 // horizon
        needed = a + b * reach
        if needed > room:
            # Times with many digits leave no room for the exact ratio in 64 bits.
            a = max(1, a * room // needed)
            b = max(1, b * room // needed)
        if not self.has_weights and not 0.99 < Fraction(a, b) / true_ratio < 1.01:
            raise InputError(
                f'The times, due dates and weights of "{self.instance.name}" have too many digits for {self.name} to '
                f"be blended at alpha={self.alpha:g}. Round them, or use an alpha of 0 or 1."
            )
        self.factors = (a, b)
        # With rounded weights the smaller quotient keeps every lower bound valid for the true blend.
        self._scale = min(per_makespan / a, per_criterion / b)

    @property
    def name(self) -> str:
        """The name of the criterion, which is what α=0 means."""
        return self.criterion.name

    @cached_property
    def measure(self) -> Measure:
        """The framework's own means of computing the criterion. Its members are not public."""
        return measure_of(self.instance, self.criterion)

    @cached_property
    def costs(self) -> JobCosts | None:
        """The criterion as costs of jobs, for compiled code. None for a user's function, except at α=1."""
        return self._weighed.costs

    @property
    def is_called(self) -> bool:
        """Whether computing a value takes a call of a user's function."""
        return isinstance(self._weighed, CalledMeasure)

    @property
    def is_classic(self) -> bool:
        """Whether it has weights, and the shop no releases. The fastest moves and proofs need both."""
        return self.has_weights and self.instance.shop.releases is None

    @property
    def is_sum_of_arcs(self) -> bool:
        """Whether it is classic and the shop has distances, so that those between successive jobs give its value."""
        return self.is_classic and self.instance.shop.has_distances

    @property
    def weights(self) -> tuple[int, int]:
        """The weights of the makespan and the total completion time. Under any other objective, asking is an error."""
        self._check_weights("weights")
        return self.factors

    @property
    def distances(self) -> Ints:
        """The instance's `distances`. As with `weights`, asking under any other objective is an InputError."""
        self._check_weights("distances")
        return self.instance.distances

    def _check_weights(self, asked: str) -> None:
        """Raise InputError, naming the member that was asked for, unless the objective `has_weights`."""
        if not self.has_weights:
            raise InputError(
                f"objective.{asked} describes makespan and total completion time, but the objective is {self.name}. "
                "Use objective(sequence) or nwfs_lab.moves, which work on every objective. instance.distances has the "
                "distances alone."
            )

    @property
    def unit(self) -> float:
        """What it costs if a job at an average position starts later by the mean processing time.

        Differences in value that are divided by it mean the same at any α, size and unit of time.
        """
        a, b = self.factors
        mean = mean_ticks(self.instance)
        return a * mean + b * self._weighed.cost_of_delay(mean)

    @property
    def is_rounded(self) -> bool:
        """Whether the weights only approximate the blend, for want of room in 64 bits."""
        return self.factors != self._true_factors

    def __call__(self, sequence: Any) -> Any:
        """Return the value of a sequence of some or all of the jobs, of a Plan, or of a Timetable."""
        if isinstance(sequence, Timetable):
            return self.weigh(Schedule(self.instance, sequence))
        jobs, choices = jobs_and_choices(sequence, self.instance.shop, complete=False)
        if not jobs.size:
            return 0
        a, b = self.factors
        instance = self.instance
        if not a and isinstance(self._weighed, CalledMeasure):
            return self._weighed.of_jobs(jobs, choices, None)
        completions = instance.shop.completions(jobs, choices, lambda: instance.distances)
        return a * exact_number(completions.max()) + b * self._weighed.of_jobs(jobs, choices, completions)

    def weigh(self, schedule: Schedule) -> Any:
        """Return what calling the objective gives, but from a schedule's times.

        Args:
            schedule: A `Schedule` of the instance.

        Returns:
            `a * makespan + b * criterion`.
        """
        return self.factors[0] * schedule.makespan_ticks + self.factors[1] * self._weighed.of_schedule(schedule)

    def criterion_of(self, schedule: Schedule) -> float:
        """Return the criterion alone, whatever α is.

        Args:
            schedule: A `Schedule` of the instance.

        Returns:
            Its value in your unit.
        """
        return self.measure.in_units(self.measure.of_schedule(schedule))

    def value_of(self, schedule: Schedule) -> float:
        """Return a schedule's value as `Solution.value` gives it.

        Args:
            schedule: A `Schedule` of the instance.

        Returns:
            The makespan at α=1, the criterion at α=0, and else their blend, which is near 1.
        """
        if self.alpha in (0, 1):
            return schedule.makespan if self.alpha else self.criterion_of(schedule)
        if self.is_called:
            return self.weigh(schedule)
        return float(
            self._per_tick[0] * schedule.makespan_ticks + self._per_tick[1] * self._weighed.of_schedule(schedule)
        )

    def blend_of(self, makespan: Any, criterion: Any) -> Any:
        """Return what `value_of` does, from figures that no schedule has, such as means over scenarios.

        Args:
            makespan, criterion: Both in your unit.

        Returns:
            Their blend.
        """
        if self.alpha in (0, 1):
            return makespan if self.alpha else criterion
        per_makespan, per_criterion = map(float, self._per_tick)
        return per_makespan * self.instance.scale * makespan + per_criterion * self._weighed.scale * criterion

    def claimable(self, bound: int, least: int) -> int:
        """Lower a bound to what may be claimed: an optimum under rounded weights need not be the true blend's.

        Args:
            bound: A lower bound on `objective(sequence)`.
            least: The value of the best sequence found.

        Returns:
            The bound, which stays below that value if the weights are rounded.
        """
        if self.is_rounded and least > 0:
            return min(bound, least - 1)
        return min(bound, least)

    def bounded(self, plan: Any, bound: Any) -> Any:
        """Wrap a heuristic's result with its bound, if that holds for the true objective.

        Args:
            plan: A sequence, a `Plan` or a `Timetable`.
            bound: A lower bound on `objective(sequence)`, or None.

        Returns:
            A `Bounded`, or the plan alone.
        """
        may_be_negative = self.costs is not None and self.costs.may_be_negative
        if bound is None or (self.is_rounded and may_be_negative):
            return plan
        value = self(plan)
        if bound > value and not self.instance.shop.is_trusted:
            raise ShopError(
                f'The shop "{self.instance.shop.name}" gives "{self.instance.name}" a lower bound of {bound}, and a '
                f"plan has {value}. Correct its bound."
            )
        return Bounded(plan, self.claimable(bound, value))

    def bound_of(self, bound: int) -> float:
        """Convert a bound to the scale of `value_of`.

        Args:
            bound: A lower bound on `objective(sequence)`.

        Returns:
            A lower bound on `value_of(schedule)`.
        """
        if self._scale == 1:
            return bound
        return float(bound * self._scale)


@dataclass(frozen=True)
class Bounded:
    """What a heuristic returns when it can also prove something.

    Args:
        sequence: Its best sequence, `Plan` or `Timetable`.
        lower_bound: On the scale of `objective(sequence)`. A bound equal to the sequence's value claims an optimum.
    """

    sequence: Any
    lower_bound: int
