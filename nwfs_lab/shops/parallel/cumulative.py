"""Proofs with parallel machines, where no order need give the optimum: CP-SAT with a cumulative constraint a stage."""

from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING, Any, cast

from nwfs_lab.problem import Budget, Instance, Objective, Schedule, Timetable
from nwfs_lab.search import MAX_VALUE, SolverResult, load_solver, solve_within, total_cost

if TYPE_CHECKING:
    from nwfs_lab.shops.parallel.shop import Stages

MAX_OPERATIONS = 2000


class _CumulativeModel:
    def __init__(self, objective: Objective, horizon: int) -> None:
        instance, costs = objective.instance, objective.costs
        shop = cast("Stages", instance.shop)
        assert costs is not None
        self.instance, self.sat = instance, load_solver()
        model, heads = self.sat.CpModel(), shop.decoder.heads.tolist()
        releases = [0] * len(heads) if shop.releases is None else shop.releases.tolist()
        self.model, self.largest = model, max(horizon, costs.largest_term(horizon))
        self.starts = [
            model.new_int_var(low, horizon - job_heads[-1], "") for low, job_heads in zip(releases, heads, strict=True)
        ]
        for stage, ready in enumerate(shop.ready):
            spans = [
                (start + job_heads[stage], job_heads[stage + 1] - job_heads[stage])
                for start, job_heads in zip(self.starts, heads, strict=True)
            ]
            spans += [(0, time) for time in ready]
            busy = [model.new_fixed_size_interval_var(start, length, "") for start, length in spans if length]
            if len(ready) == 1:
                model.add_no_overlap(busy)
            elif len(busy) > len(ready):
                model.add_cumulative(busy, [1] * len(busy), len(ready))
        jobs = list(zip(heads, releases, costs.due.tolist(), costs.weight.tolist(), strict=True))
        for first, second in pairwise(sorted(range(len(jobs)), key=jobs.__getitem__)):
            if jobs[first] == jobs[second]:  # identical jobs may as well keep their order
                model.add(self.starts[first] <= self.starts[second])
        ends = [start + job_heads[-1] for start, job_heads in zip(self.starts, heads, strict=True)]
        self.makespan = model.new_int_var(0, horizon, "")
        self.criterion = sum(ends) if objective.has_weights else total_cost(model, costs, ends, horizon)
        for end in ends:
            model.add(self.makespan >= end)

    def solve(
        self, factors: tuple[int, int], budget: Budget, tell: Callable[[int], None]
    ) -> tuple[Schedule | None, SolverResult]:
        """Return the best schedule that was found, and what was proved. `tell` hears of bounds meanwhile."""
        self.model.minimize(factors[0] * self.makespan + factors[1] * self.criterion)
        solver, result = solve_within(self.model, sum(factors) * self.largest, budget, tell)
        if not result.has_solution:
            return None, result
        starts = [solver.value(start) for start in self.starts]
        return Schedule(self.instance, Timetable(starts, in_ticks=True)), result


def _horizon(instance: Instance) -> int:
    """No machine need stand idle while all others do."""
    return int(instance.ticks.sum()) + cast("Stages", instance.shop).last_wait


def prove_by_cumulative(
    objective: Objective, plan: Any, bound: int, budget: Budget, progress: Callable[[Any], None]
) -> Any:
    """Look for a timetable that is better than the plan, and raise the bound. Returns `objective.bounded` of both."""
    instance, (a, b), incumbent = objective.instance, objective.factors, objective(plan)
    assert objective.costs is not None
    horizon = min(_horizon(instance), incumbent // (a + b)) if objective.has_weights else _horizon(instance)
    too_large = (
        instance.ticks.size > min(MAX_OPERATIONS, 2e4 * budget.remaining)
        or a * horizon + b * objective.costs.largest_term(horizon) > MAX_VALUE
    )
    if too_large or bound >= incumbent or budget.used >= 1:
        return objective.bounded(plan, bound)

    def tell(of_better_plans: int) -> None:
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
    """The exact front, by ever lower limits on the criterion. `objective` is at α=0. None if the budget ends first."""
    horizon, front = _horizon(objective.instance), list[Schedule]()
    assert objective.costs is not None
    weight = (1 + objective.costs.may_be_negative) * objective.costs.largest_term(horizon) + 1
    if weight * (horizon + 1) > MAX_VALUE:
        return None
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
