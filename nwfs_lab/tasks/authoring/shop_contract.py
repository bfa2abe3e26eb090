"""Check that a user's shop gives feasible times, always the same, and that its optional parts agree with it.

A shop is a function that turns a plan into times. A plan is a sequence, with a choice for each job in shops that have
choices. The optional parts are a lower bound, a search, a proof, a compiled step, and a replay of a plan on other times
than the planned ones. Ticks are the whole numbers in which an instance holds its times.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from nwfs_lab import moves
from nwfs_lab.instances import with_due_dates
from nwfs_lab.plugins import Call, Plugin, attempt, built_in_heuristics
from nwfs_lab.problem import Instance, Objective, Plan, Schedule, describe_alpha, part_of
from nwfs_lab.search import all_plans, count_plans, quick_bound
from nwfs_lab.support import HeuristicError, InputError, parts_of
from nwfs_lab.tasks.authoring.finding import CheckResult

PLANS = 20  # that are tried on each instance
_MOST_ENUMERATED = 500  # plans of an instance
# Pairs of α, which is the weight of the makespan, and the other objective. None is total completion time.
_GOALS = ((1, None), (0, None), (0.5, None), (0, "weighted_tardiness"), (0, "max_lateness"))


def check_shop(plugin: Plugin, options: dict[str, Any]) -> Iterator[CheckResult]:
    """Yield the checks of a shop. It must take the plain kinds of instance, and may refuse the others."""
    rng = np.random.default_rng(0)
    shop = {"name": plugin, **options}
    times = rng.integers(1, 100, (12, 5))
    needed = {
        "an ordinary instance": Instance(times),
        "one job": Instance(times[:1]),
        "one machine": Instance(times[:, :1]),
        "as many jobs as machines": Instance(times[:5]),
        "some zero times": Instance(rng.integers(0, 3, (12, 4))),
        "decimal times": Instance(times / 10),
    }
    optional = {
        "releases": Instance(times, releases=rng.integers(0, 600, 12)),
        "ready times": Instance(times, ready=[40, 300, 20, 0, 500]),
        "setups": Instance(times, setups=rng.integers(0, 50, (5, 12, 12))),
        "parallel machines": Instance(times, capacities=2),
    }
    taken: list[Instance] = []  # those that the shop schedules rightly
    for case, plain in (needed | optional).items():
        try:
            instance = with_due_dates(plain.renamed("check"), (0.5, 0.6)).changed(shop=shop)
            problem = _unrepeatable_times(instance, rng)
        except InputError as error:
            problem = str(error)
        if not problem:
            taken.append(instance)
            yield CheckResult(f"feasible times, and always the same, for {case}")
        elif case in optional:
            yield CheckResult(f"it does not take {case}, and such schedules are refused", problem, is_advice=True)
        else:
            yield CheckResult(f"feasible times, and always the same, for {case}", problem)
            if not taken:
                return  # every other check would fail the same way

    if len(taken) >= len(needed):
        yield _check_unit(taken[0], taken[len(needed) - 1], rng)

    for instance in taken:
        if max(instance.capacities) > 1:
            yield _check_parallel_machines(instance, rng)
    yield from _check_parts(plugin, taken, rng)


def _check_parallel_machines(instance: Instance, rng: np.random.Generator) -> CheckResult:
    """Check that a plan gets other times with parallel machines than with one machine a stage."""
    plan = _random_plan(instance, rng)
    is_alike = np.array_equal(Schedule(instance, plan).ends, Schedule(instance.changed(capacities=1), plan).ends)
    advice = "It gives the same times with one machine a stage. Read instance.capacities, or raise an error there."
    return CheckResult("it uses the parallel machines", advice if is_alike else "", is_advice=True)


def _check_parts(plugin: Plugin, taken: list[Instance], rng: np.random.Generator) -> Iterator[CheckResult]:
    """Yield a check of each optional part that the shop has, on a few jobs of each of these instances."""
    parts = parts_of(plugin.function)
    small = [_few_jobs(instance, rng) for instance in taken for _ in range(2)]
    checks: list[tuple[Any, str, Callable[[Instance], str]]] = [
        (parts.bound, "its bound is never above the best of all plans", _false_bound),
        (parts.search, "its search gives plans, and no false bound", lambda instance: _false_claim(instance, "ils")),
        (parts.proof or parts.step, "exact agrees with all plans", lambda instance: _false_claim(instance, "exact")),
        (parts.replay, "its replay is feasible, and keeps a plan on unchanged times", _false_replay),
    ]
    for part, check, problem_of in checks:
        if part is not None:
            try:
                yield CheckResult(check, next(filter(None, map(problem_of, small)), ""))
            except (InputError, HeuristicError) as error:
                yield CheckResult(check, str(error))


def _random_plan(instance: Instance, rng: np.random.Generator) -> Plan:
    return Plan(rng.permutation(instance.n_jobs), rng.integers(instance.shop.n_choices, size=instance.n_jobs))


def _unrepeatable_times(instance: Instance, rng: np.random.Generator) -> str:
    """Return advice if a random plan gets other times when it is scheduled again, and else "".

    Making a Schedule also checks its feasibility and the shop's step, and raises InputError if either is wrong.
    """
    plans = [_random_plan(instance, rng) for _ in range(PLANS)]
    first = [Schedule(instance, plan).ends for plan in plans]
    again = [Schedule(instance.copy(), plan).ends for plan in reversed(plans)][::-1]
    moves.insertion_pass(Objective(instance, 1), range(instance.n_jobs))  # this times some of the jobs alone
    advice = "The same plan gave other times. Keep no state between calls, and draw no random numbers."
    return "" if np.array_equal(first, again) else advice


def _check_unit(whole: Instance, in_tenths: Instance, rng: np.random.Generator) -> CheckResult:
    """Check that a tenth of the times gives a tenth of the schedule.

    This finds a shop that returns ticks as times. Its schedule is feasible, but too long wherever times have decimals.
    """
    plan = _random_plan(whole, rng)
    is_alike = np.allclose(Schedule(whole, plan).ends, 10 * Schedule(in_tenths, plan).ends)
    advice = (
        "It does not. That is right if an option or a constant is a time. If the function works in instance.ticks, "
        "return nwfs_lab.Operations(starts, in_ticks=True)."
    )
    return CheckResult("a tenth of the times gives a tenth of the schedule", "" if is_alike else advice, is_advice=True)


def _few_jobs(instance: Instance, rng: np.random.Generator) -> Instance:
    """Return an instance of up to five of the jobs, few enough for all their plans to be scored."""
    jobs = rng.permutation(instance.n_jobs)[:5]
    while len(jobs) > 1 and count_plans(part_of(instance, jobs)) > _MOST_ENUMERATED:
        jobs = jobs[1:]
    return part_of(instance, jobs)


def _optima(instance: Instance) -> Iterator[tuple[Objective, Schedule]]:
    """Yield each objective of `_GOALS` with its best schedule, found by scoring every plan."""
    schedules = [Schedule(instance, plan) for plan in all_plans(instance)]
    for alpha, name in _GOALS:
        objective = Objective(instance, alpha, name)
        yield objective, min(schedules, key=objective.weigh)


def _for_goal(objective: Objective) -> str:
    """Return the opening of a message, with the objective and the instance's data by which to reproduce a fault."""
    instance = objective.instance
    parts: dict[str, Any] = {"times": instance.times, "releases": instance.releases}
    if any(instance.ready):
        parts["ready"] = instance.ready
    if objective.criterion.reads_due:
        parts |= dict(instance.job_data)
    data = ", ".join(f"{name}={np.asarray(part).tolist()}" for name, part in parts.items() if part is not None)
    return f"For the {describe_alpha(objective.alpha, objective.name)} with {data}"


def _refutation(objective: Objective, best: Schedule) -> str:
    """Return a clause with the best schedule's plan and value, which show a bound to be false."""
    choices = "" if best.choices is None else f" with the choices {best.choices.tolist()}"
    return f"the sequence {best.sequence}{choices} has {objective.value_of(best)}"


def _false_bound(instance: Instance) -> str:
    """Describe a goal for which the shop's bound is above the optimum, or return "" if there is none."""
    for objective, best in _optima(instance):
        bound = quick_bound(objective)
        if bound is not None and bound > objective.weigh(best):
            return f"{_for_goal(objective)}, it gives {objective.bound_of(bound)}, and {_refutation(objective, best)}."
    return ""


def _false_claim(instance: Instance, heuristic: str) -> str:
    """Describe a goal for which this built-in heuristic claims a bound above the optimum, or return ""."""
    for objective, best in _optima(instance):
        call = Call(objective.alpha, options={"iterations": 50}, objective=objective.criterion)
        found = attempt(built_in_heuristics()[heuristic], instance, call)
        optimum = objective.value_of(best)
        if found.lower_bound is not None and found.lower_bound > optimum + 1e-9 * abs(optimum):
            return f"{_for_goal(objective)}, it claims {found.lower_bound}, and {_refutation(objective, best)}."
    return ""


def _false_replay(instance: Instance) -> str:
    """Describe a plan that the shop's replay moves although no time has changed, or return ""."""
    rng = np.random.default_rng(0)
    planned = instance.ticks.astype(float)
    for _ in range(PLANS):
        plan = Schedule(instance, _random_plan(instance, rng))
        if (starts := instance.shop.replayed(plan, planned)) is None:
            break
        if not np.allclose(starts + planned, instance.in_ticks(plan.ends)):
            return f"On unchanged times it moves the operations of the sequence {plan.sequence}."
        instance.shop.replayed(plan, planned * rng.lognormal(0, 0.5, planned.shape))  # this raises if it is infeasible
    return ""
