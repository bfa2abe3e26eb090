"""Run one heuristic on one instance: hand it what it asks for, time it, then check and score what it returns.

A heuristic asks for something, such as `rng` or `budget`, by having a parameter of that name; those are its `needs`. A
plan is a sequence, a sequence with choices, or a timetable. The judge is `Schedule`, which checks and scores any plan.
α is the weight of the makespan in the objective, and the rest goes to the criterion. `pinned` is empty except in a
worker process, where it holds the function that finds a plugin among those that the worker was sent.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.plugins import registry
from nwfs_lab.plugins.code import pinned
from nwfs_lab.plugins.counters import Counters, checked_counters
from nwfs_lab.plugins.numba_caches import guard_numba_caches
from nwfs_lab.plugins.plugin import NAMED_OBJECTIVE, Plugin
from nwfs_lab.plugins.progress import ProgressLog
from nwfs_lab.plugins.registry import built_in_heuristics
from nwfs_lab.plugins.source import Source
from nwfs_lab.plugins.starts import checked_start, is_heuristic, limits_of_start, start_of
from nwfs_lab.problem import (
    BUILT_IN_OBJECTIVES,
    Bounded,
    Children,
    Criterion,
    Instance,
    Objective,
    Plan,
    Schedule,
    Solution,
    Timetable,
    as_criterion,
    counting_children,
)
from nwfs_lab.search import listening_to_steps
from nwfs_lab.support import HeuristicError, InputError, ShopError, stream


@dataclass(frozen=True)
class Call:
    """The settings of one solve: everything that decides it, but for the code and the instance."""

    alpha: Any = 1.0  # a number, or FRONT
    r: int | None = None
    seed: int = 0
    options: dict[str, Any] = field(default_factory=dict)
    trial: tuple[Any, ...] | None = None  # set where a plan is to be played, with solves of what remains of it
    objective: str | Criterion | None = None  # what α=0 means, if not total completion time. Workers are sent a name
    shops: tuple[str, ...] = ()  # the users' shops that its instances are in


def plugin_of(heuristic: str | Callable[..., Any]) -> Plugin:
    """Return the plugin of a heuristic that is given by its name or as a function."""
    if callable(heuristic):
        return Plugin("heuristic", getattr(heuristic, "__name__", "heuristic"), heuristic, Source("given"))
    return pinned[0](heuristic) if pinned else registry.current().get("heuristic", heuristic)


def criterion_of(objective: Any) -> Criterion:
    """Return the criterion of a function, of an Objective, or of the name of any objective plugin."""
    if isinstance(objective, str) and not pinned:
        return registry.current().criterion(objective)
    return objective.criterion if isinstance(objective, Objective) else criterion_in_worker(objective)


def criterion_in_worker(objective: Any) -> Criterion:
    """Return the criterion of a Call's objective, without loading any plugins.

    A worker finds a user's objective among the plugins that it was sent.
    """
    if isinstance(objective, str) and objective not in BUILT_IN_OBJECTIVES:
        return Criterion(objective, pinned[0](objective, "objective").function)
    return as_criterion(objective)


def starting_as_given(plugin: Plugin, call: Call, instance: Instance) -> Call:
    """Return the call with the jobs' listed order as its `start`, if the plugin is a built-in search that takes one.

    Such a search then never gives up that order for a worse one.
    """
    options = call.options | {"start": range(instance.n_jobs)}
    takes_start = start_of(plugin, options) is not None and "start" in plugin.options
    return replace(call, options=options) if takes_start else call


def claimant(plugin: Plugin, instance: Instance) -> str:
    """Return who claims a solve's bound: the heuristic, or the user's shop whose bound a built-in search passes on."""
    return f"The shop {instance.shop.name}" if plugin.built_in and not instance.shop.is_trusted else plugin.name


class Returned(NamedTuple):
    """What one run of a heuristic returned, not yet checked by the judge, and the time and iterations that it took."""

    result: Any  # a plan, perhaps with a bound; or a list of plans, if the heuristic returns a front
    objective: Objective | None  # the one that it was handed
    progress: ProgressLog
    start: Schedule | None
    seconds: float
    iterations: int | None
    counters: Counters


def attempt(plugin: Plugin, instance: Instance, call: Call) -> Solution:
    """Run a heuristic at one α, and return its checked and scored solution.

    If the heuristic returns a front, the plan that is best at that α counts.
    """
    # The copy has no distance matrix yet, so every solve pays for one, and none can spoil the next one's input.
    fresh_copy = instance.copy()
    returned = timed_call(plugin, instance, fresh_copy, call)
    result, objective = returned.result, returned.objective
    scored_on = objective or Objective(fresh_copy, call.alpha, criterion_in_worker(call.objective))
    if plugin.returns_front(call.options):
        schedule = min(judged_front(plugin, instance, result), key=scored_on.weigh)
    else:
        schedule = _judged(plugin, instance, result.sequence if isinstance(result, Bounded) else result)
    try:
        reported = list(returned.progress.schedules(fresh_copy))
    except ShopError:
        raise
    except InputError as error:
        raise HeuristicError(f"{plugin.name} gave no permutation as its progress. {error}") from None
    bound = _checked_bound(plugin, result, objective, schedule) if isinstance(result, Bounded) else None
    solution = Solution(
        instance,
        schedule,
        heuristic=plugin.name,
        objective=scored_on,
        cpu_seconds=returned.seconds,
        bound=bound,
        built_in=plugin.built_in and instance.shop.is_trusted,
        had_start=returned.start is not None,
        trace=[(when, step.makespan, step.total_completion_time) for when, step in reported],
        trace_values=() if scored_on.criterion.is_classic else [scored_on.value_of(step) for _, step in reported],
    )
    solution.iterations, solution.counters = returned.iterations, returned.counters
    return solution


def timed_call(plugin: Plugin, instance: Instance, fresh_copy: Instance, call: Call) -> Returned:
    """Run a heuristic on a fresh copy of the instance, with the clock on all the processes that it starts."""
    if plugin.built_in:
        return _timed(plugin, instance, fresh_copy, call, None)
    guard_numba_caches()
    with counting_children() as children:
        return _timed(plugin, instance, fresh_copy, call, children)


def _timed(plugin: Plugin, instance: Instance, fresh_copy: Instance, call: Call, children: Children | None) -> Returned:
    """Call the heuristic with what it asks for, and return its unchecked result with the CPU time that it took.

    If the option `start` names another heuristic, that runs first, on the same clock. `children` counts the time of
    child processes. Raise HeuristicError if the heuristic has changed its copy of the instance.
    """
    options = plugin.declared_options(call.options)
    start = start_of(plugin, call.options)
    if is_heuristic(start):  # finding it is no part of the solve
        start = built_in_heuristics()[start] if plugin.built_in and not pinned else plugin_of(start)
    criterion = criterion_in_worker(call.objective)
    rng = stream(call.seed, instance.digest) if "rng" in plugin.needs else None

    budget = plugin.budget(instance, call.options)  # the clock runs from here
    if isinstance(start, Plugin):
        start_call = Call(call.alpha, start.resolved_r(None), call.seed, limits_of_start(start, instance, budget))
        start = attempt(start, instance, replace(start_call, objective=criterion)).plan
    start_schedule = None
    if start is not None:
        start_schedule = checked_start(start, instance)
        jobs = np.array(start_schedule.sequence)
        options["start"] = jobs if start_schedule.choices is None else Plan(jobs, start_schedule.choices)
    read_only = fresh_copy.distances if fresh_copy.shop.has_distances else fresh_copy.ticks
    wants_objective = "objective" in plugin.needs or (NAMED_OBJECTIVE in plugin.needs and not criterion.is_classic)
    objective = Objective(fresh_copy, call.alpha, criterion) if wants_objective else None
    progress = ProgressLog(budget, objective)
    counters = defaultdict[Any, Any](int)
    provided: dict[str, Any] = {"objective": objective, NAMED_OBJECTIVE: objective, "r": call.r, "rng": rng}
    provided |= {"budget": budget, "progress": progress, "counters": counters, "objectives": None}
    if plugin.returns_front(call.options):
        provided["objectives"] = pair_of_objectives(fresh_copy, criterion)
    shows_steps = progress.due is not None and plugin.built_in and "budget" not in plugin.needs
    with listening_to_steps(progress.show_step if shows_steps else None):
        arguments = {name: provided[name] for name in plugin.needs} | options
        result = plugin.function(fresh_copy, **arguments)
    result = _unrolled(result)
    if start_schedule is not None and isinstance(start_schedule.plan, Timetable) and objective:
        result = _no_worse_than(result, start_schedule.plan, objective)
    if children:
        children.seconds(exact=True)  # brings their share of the clock up to date
    seconds = budget.elapsed

    if fresh_copy.ticks.tobytes() != instance.ticks.tobytes() or read_only.flags.writeable:
        raise HeuristicError(f"{plugin.name} changed its input. Work on a copy, such as instance.times.copy().")
    iterations = budget.iterations_used if "budget" in plugin.needs else None
    counted = checked_counters(plugin.name, counters)
    return Returned(result, objective, progress, start_schedule, seconds, iterations, counted)


def pair_of_objectives(instance: Instance, criterion: Criterion) -> tuple[Objective, Objective]:
    """Return the makespan, and what it is traded against. That is never the makespan again."""
    return Objective(instance, 1), Objective(instance, 0, None if criterion.is_makespan else criterion)


def _unrolled(result: Any) -> Any:
    """Return the result with a generator turned into a list. It does its work now, and that belongs on the clock."""
    if isinstance(result, Bounded):
        return replace(result, sequence=_unrolled(result.sequence))
    return list(result) if hasattr(result, "__next__") else result


def _no_worse_than(result: Any, start: Timetable, objective: Objective) -> Any:
    """Return the better of a search's result and the timetable that it started from.

    A search begins from the timetable's order of jobs, which may decode to something worse than the timetable.
    """
    if isinstance(result, Bounded):
        return replace(result, sequence=_no_worse_than(result.sequence, start, objective))
    return min(result, start, key=objective)


def _judged(plugin: Plugin, instance: Instance, plan: Any, where: str = "") -> Schedule:
    """Return the schedule of a heuristic's plan, or raise HeuristicError if the plan is not valid.

    `where` says in the message which of several plans it is.
    """
    try:
        return Schedule(instance, plan)
    except ShopError:
        raise
    except InputError as error:
        wanted = {Timetable: "feasible timetable", Plan: "valid plan"}.get(type(plan), "permutation")
        raise HeuristicError(f"{plugin.name} gave no {wanted}{where}. {error}") from None


def judged_front(plugin: Plugin, instance: Instance, plans: Any) -> list[Schedule]:
    """Return the schedule of each plan that a heuristic gave as its front, or raise HeuristicError."""
    is_list = isinstance(plans, Collection) and not isinstance(plans, str | Mapping) and np.iterable(plans)
    if not is_list or any(isinstance(plan, Real) for plan in plans):
        raise HeuristicError(
            f"{plugin.name} asks for objectives, but returned {repr(plans)[:60]}, which is no list of plans. Return "
            "one even for a single plan: [sequence]."
        )
    if not len(plans):
        raise HeuristicError(f"{plugin.name} returned an empty front. Return at least one plan.")
    return [
        _judged(plugin, instance, plan.plan if isinstance(plan, Schedule) else plan, f" as plan {number} of its front")
        for number, plan in enumerate(plans, start=1)
    ]


def _checked_bound(plugin: Plugin, claim: Bounded, objective: Objective | None, schedule: Schedule) -> Any:
    """Return the lower bound that a heuristic claims as a plain number, or raise HeuristicError if it cannot be one.

    A bound must be finite, at most the schedule's own value, and whole where the objective's values are.
    """
    if objective is None:
        raise HeuristicError(f"{plugin.name} returned a bound without asking for the objective. Add that parameter.")
    value = objective.weigh(schedule)
    may_be_fraction = objective.is_called or isinstance(value, float)
    kind = Real if may_be_fraction else Integral
    noun = "number" if may_be_fraction else "whole number"
    if not isinstance(claim.lower_bound, kind) or not -math.inf < claim.lower_bound <= value:
        raise HeuristicError(
            f"{claimant(plugin, schedule.instance)} claims a lower bound of {claim.lower_bound!r} for a sequence of "
            f"value {value}. A bound is a {noun}, at most objective(sequence)."
        )
    return int(claim.lower_bound) if isinstance(claim.lower_bound, Integral) else float(claim.lower_bound)
