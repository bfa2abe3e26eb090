"""Proofs with parallel machines, by CP-SAT with a cumulative constraint for each stage.

No order of the jobs need give the optimum there, so the model has a start for each job, and its solutions are
timetables. An objective is a * makespan + b * criterion. All times are in ticks, the instance's whole-number unit.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING, Any, cast

from nwfs_lab.problem import Budget, Instance, Objective, Schedule, Timetable
from nwfs_lab.search import MAX_VALUE, SolverResult, load_solver, solve_within, total_cost

if TYPE_CHECKING:
    from nwfs_lab.shops.parallel.shop import Stages

MAX_OPERATIONS = 2000


class _CumulativeModel:
    """A CP-SAT model of all no-wait timetables that end by the horizon, with their `makespan` and `criterion`."""

    def __init__(self, objective: Objective, horizon: int) -> None:
        instance, costs = objective.instance, objective.costs
        shop = cast("Stages", instance.shop)
        assert costs is not None
        self.instance = instance
        self.model = model = load_solver().CpModel()
        self.largest = max(horizon, costs.largest_term(horizon))
        heads = shop.decoder.heads.tolist()  # by job: from its start to its arrival at each stage, and to its end
        releases = [0] * len(heads) if shop.releases is None else shop.releases.tolist()
        self.starts = [
            model.new_int_var(low, horizon - job_heads[-1], "") for low, job_heads in zip(releases, heads, strict=True)
        ]
        for stage, ready in enumerate(shop.ready):
            self._limit_stage(stage, ready, heads)
        jobs = list(zip(heads, releases, costs.due.tolist(), costs.weight.tolist(), strict=True))
        for first, second in pairwise(sorted(range(len(jobs)), key=jobs.__getitem__)):
            if jobs[first] == jobs[second]:  # identical jobs may as well keep their order
                model.add(self.starts[first] <= self.starts[second])
        ends = [start + job_heads[-1] for start, job_heads in zip(self.starts, heads, strict=True)]
        self.makespan = model.new_int_var(0, horizon, "")
        self.criterion = sum(ends) if objective.has_weights else total_cost(model, costs, ends, horizon)
        for end in ends:
            model.add(self.makespan >= end)

    def _limit_stage(self, stage: int, ready: tuple[int, ...], heads: list[list[int]]) -> None:
        """Allow no more jobs at once in a stage than it has machines. Each machine is busy until its `ready` time."""
        spans = [
            (start + job_heads[stage], job_heads[stage + 1] - job_heads[stage])
            for start, job_heads in zip(self.starts, heads, strict=True)
        ]
        spans += [(0, time) for time in ready]
        busy = [self.model.new_fixed_size_interval_var(start, length, "") for start, length in spans if length]
        if len(ready) == 1:
            self.model.add_no_overlap(busy)
        elif len(busy) > len(ready):
            self.model.add_cumulative(busy, [1] * len(busy), len(ready))

    def solve(
        self, factors: tuple[int, int], budget: Budget, tell: Callable[[int], None]
    ) -> tuple[Schedule | None, SolverResult]:
        """Minimise the makespan and the criterion, weighed by `factors`. `tell` hears of bounds meanwhile.

        Return the best schedule that was found or None, and what was proved.
        """
        self.model.minimize(factors[0] * self.makespan + factors[1] * self.criterion)
        solver, result = solve_within(self.model, sum(factors) * self.largest, budget, tell)
        if not result.has_solution:
            return None, result
        starts = [solver.value(start) for start in self.starts]
        return Schedule(self.instance, Timetable(starts, in_ticks=True)), result


def _horizon(instance: Instance) -> int:
    """Return a time by which some optimal timetable ends: all the work, after the last release or ready time.

    That holds because the machines need never all stand idle from then on.
    """
    return int(instance.ticks.sum()) + cast("Stages", instance.shop).last_wait


def prove_by_cumulative(
    objective: Objective, plan: Any, bound: int, budget: Budget, progress: Callable[[Any], None]
) -> Any:
    """Look for a timetable that is better than the plan, and raise the bound. Return the best plan with its bound.

    Both stay as they are if the model is too large, the bound is met, or the budget is spent.
    """
    instance = objective.instance
    a, b = objective.factors
    incumbent = objective(plan)
    assert objective.costs is not None
    horizon = _horizon(instance)
    if objective.has_weights:  # The criterion is the total completion time, which is no less than the makespan.
        horizon = min(horizon, incumbent // (a + b))
    too_large = (
        instance.ticks.size > min(MAX_OPERATIONS, 2e4 * budget.remaining)
        or a * horizon + b * objective.costs.largest_term(horizon) > MAX_VALUE
    )
    if too_large or bound >= incumbent or budget.used >= 1:
        return objective.bounded(plan, bound)

    def tell(of_better_plans: int) -> None:
        """Keep and report the bound that follows from a bound on the better plans, if it is the highest so far."""
        nonlocal bound
        if min(of_better_plans, incumbent) > bound:
            bound = min(of_better_plans, incumbent)
            progress(objective.bounded(plan, bound))

    model = _CumulativeModel(objective, horizon)
    model.model.add_linear_constraint(a * model.makespan + b * model.criterion, bound, incumbent - 1)
    starts = Schedule(instance, plan).start_ticks
    for start, value in zip(model.starts, starts.tolist(), strict=True):
        model.model.add_hint(start, value)
    found, result = model.solve((a, b), budget, tell)
    if result.bound is not None:
        bound = max(bound, min(result.bound, incumbent))
    return objective.bounded(found.plan if found else plan, bound)


def front_by_cumulative(objective: Objective, budget: Budget) -> list[Schedule] | None:
    """Return the exact Pareto front of the makespan and the criterion, by ever lower limits on the criterion.

    `objective` is the criterion alone. The result is None if the budget ends first, or the values are too large.
    """
    horizon = _horizon(objective.instance)
    assert objective.costs is not None
    criterion_range = objective.costs.largest_term(horizon)
    if objective.costs.may_be_negative:
        criterion_range *= 2
    weight = criterion_range + 1  # of the makespan, so that the criterion only breaks its ties
    if weight * (horizon + 1) > MAX_VALUE:
        return None
    front: list[Schedule] = []
    while True:
        model = _CumulativeModel(objective, horizon)
        if front:
            model.model.add(model.criterion < objective.weigh(front[-1]))
            model.model.add(model.makespan > front[-1].makespan_ticks)
        found, result = model.solve((weight, 1), budget, lambda bound: None)
        if not result.is_complete:
            return None
        if not found:
            return front
        front.append(found)
