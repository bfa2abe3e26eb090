"""One heuristic on one instance: hand it what it asks for, time it, then check and score what it returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from nwfs_lab.plugins import registry
from nwfs_lab.plugins.code import pinned
from nwfs_lab.plugins.numba_caches import guard_numba_caches
from nwfs_lab.plugins.plugin import NAMED_OBJECTIVE, Plugin
from nwfs_lab.plugins.progress import Progress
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
    """Everything but the code and the instance that decides a solve."""

    alpha: float = 1.0
    r: int | None = None
    seed: int = 0
    options: dict[str, Any] = field(default_factory=dict)
    trial: tuple[Any, ...] | None = None  # set where a plan is to be played, with solves of what remains of it
    objective: str | Criterion | None = None  # what α=0 means, if not total completion time. Workers are sent a name
    shops: tuple[str, ...] = ()  # the users' shops that its instances are in


def plugin_of(heuristic: str | Callable[..., Any]) -> Plugin:
    if callable(heuristic):
        return Plugin("heuristic", getattr(heuristic, "__name__", "heuristic"), heuristic, Source("given"))
    return pinned[0](heuristic) if pinned else registry.current().get("heuristic", heuristic)


def criterion_of(objective: Any) -> Criterion:
    """From a function, an Objective, or the name of any objective plugin."""
    if isinstance(objective, str) and not pinned:
        return registry.current().criterion(objective)
    return objective.criterion if isinstance(objective, Objective) else criterion_in_worker(objective)


def criterion_in_worker(objective: Any) -> Criterion:
    """Of a Call. It loads no plugins: a worker finds a user's objective among what it was sent."""
    if isinstance(objective, str) and objective not in BUILT_IN_OBJECTIVES:
        return Criterion(objective, pinned[0](objective, "objective").function)
    return as_criterion(objective)


def starting_as_given(plugin: Plugin, call: Call, instance: Instance) -> Call:
    """A built-in search starts from the jobs as they are listed, and so never gives up that order for a worse one."""
    options = call.options | {"start": range(instance.n_jobs)}
    return (
        replace(call, options=options) if start_of(plugin, options) is not None and "start" in plugin.options else call
    )


def claimant(plugin: Plugin, instance: Instance) -> str:
    """Return whose word a solve's bound is. A built-in search passes on that of a user's shop."""
    return f"The shop {instance.shop.name}" if plugin.built_in and not instance.shop.is_trusted else plugin.name


def attempt(plugin: Plugin, instance: Instance, call: Call) -> Solution:
    if plugin.built_in:
        return _timed(plugin, instance, call, None)
    guard_numba_caches()
    with counting_children() as children:
        return _timed(plugin, instance, call, children)


def _timed(plugin: Plugin, instance: Instance, call: Call, children: Children | None) -> Solution:
    # The copy has no distance matrix yet, so every solve pays for one, and none can spoil the next one's input.
    fresh_copy = instance.copy()
    options, start = plugin.declared_options(call.options), start_of(plugin, call.options)
    if is_heuristic(start):  # finding it is no part of the solve
        start = built_in_heuristics()[start] if plugin.built_in and not pinned else plugin_of(start)
    criterion = criterion_in_worker(call.objective)
    is_named = not criterion.is_classic
    rng = stream(call.seed, instance.digest) if "rng" in plugin.needs else None

    budget = plugin.budget(instance, call.options)
    if isinstance(start, Plugin):
        first = Call(call.alpha, start.resolved_r(None), call.seed, limits_of_start(start, instance, budget))
        first = replace(first, objective=criterion)
        start = _timed(start, instance, first, children).plan
    if start is not None:
        start = checked_start(start, instance)
        jobs = np.array(start.sequence)
        options["start"] = jobs if start.choices is None else Plan(jobs, start.choices)
    distances = fresh_copy.distances if fresh_copy.shop.has_distances else fresh_copy.ticks
    asks = "objective" in plugin.needs or (NAMED_OBJECTIVE in plugin.needs and is_named)
    objective = Objective(fresh_copy, call.alpha, criterion) if asks else None
    progress = Progress(budget, objective)
    provided = {"objective": objective, "r": call.r, "rng": rng, "budget": budget, "progress": progress}
    provided[NAMED_OBJECTIVE] = objective
    shows_steps = progress.due is not None and plugin.built_in and "budget" not in plugin.needs
    with listening_to_steps(progress.show_step if shows_steps else None):
        result = plugin.function(fresh_copy, **{name: provided[name] for name in plugin.needs}, **options)
    sequence = result.sequence if isinstance(result, Bounded) else result
    if hasattr(sequence, "__next__"):
        sequence = list(sequence)  # a generator does its work now, and that belongs on the clock
    if start is not None and isinstance(start.plan, Timetable) and objective:
        # A search begins from the timetable's order, which may decode to something worse.
        sequence = min(sequence, start.plan, key=objective)
    if children:
        children.seconds(exact=True)
    seconds = budget.elapsed

    if fresh_copy.ticks.tobytes() != instance.ticks.tobytes() or distances.flags.writeable:
        raise HeuristicError(f"{plugin.name} changed its input. Work on a copy, such as instance.times.copy().")
    try:
        schedule = Schedule(instance, sequence)
        reported = list(progress.schedules(fresh_copy))
    except ShopError:
        raise
    except InputError as error:
        wanted = {Timetable: "feasible timetable", Plan: "valid plan"}.get(type(sequence), "permutation")
        raise HeuristicError(f"{plugin.name} gave no {wanted}. {error}") from None
    judged = objective or Objective(fresh_copy, call.alpha, criterion)
    return Solution(
        instance,
        schedule,
        heuristic=plugin.name,
        objective=judged,
        cpu_seconds=seconds,
        bound=_checked_bound(plugin, result, objective, schedule) if isinstance(result, Bounded) else None,
        built_in=plugin.built_in and instance.shop.is_trusted,
        had_start=start is not None,
        trace=[(when, step.makespan, step.total_completion_time) for when, step in reported],
        trace_values=[judged.value_of(step) for _, step in reported] if is_named else (),
    )


def _checked_bound(plugin: Plugin, claim: Bounded, objective: Objective | None, schedule: Schedule) -> Any:
    if objective is None:
        raise HeuristicError(f"{plugin.name} returned a bound without asking for the objective. Add that parameter.")
    value = objective.weigh(schedule)
    kind, noun = (Real, "number") if objective.is_called or isinstance(value, float) else (Integral, "whole number")
    if not isinstance(claim.lower_bound, kind) or not -math.inf < claim.lower_bound <= value:
        raise HeuristicError(
            f"{claimant(plugin, schedule.instance)} claims a lower bound of {claim.lower_bound!r} for a sequence of "
            f"value {value}. "
            f"A bound is a {noun}, at most objective(sequence)."
        )
    return int(claim.lower_bound) if isinstance(claim.lower_bound, Integral) else float(claim.lower_bound)
