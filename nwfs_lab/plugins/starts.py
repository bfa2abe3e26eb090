"""The option `start` of the built-in searches: a sequence, or the name of a heuristic that gives one."""

import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from nwfs_lab.plugins.plugin import Plugin
from nwfs_lab.plugins.registry import Registry, built_in_heuristics
from nwfs_lab.plugins.source import Source
from nwfs_lab.problem import DEFAULT_TIME_PER_JOB, Budget, Instance, Schedule
from nwfs_lab.support import InputError


def is_built_in(function: Any) -> bool:
    """Return whether this is the function of a built-in heuristic, under whatever name it is offered."""
    return any(function is built_in.function for built_in in built_in_heuristics().values())


def start_of(plugin: Plugin, options: Mapping[str, Any]) -> Any:
    """Return the option `start` as a plan, a heuristic's name or a function, or None if it is not given.

    It is None for a user's heuristic too, whose option of that name is its own affair.
    """
    start = options["start"] if "start" in options and is_built_in(plugin.function) else None
    if isinstance(start, str) and re.fullmatch(r"\d+([\s,]+\d+)*", start.strip()):  # as results.csv has it
        return [int(job) for job in re.findall(r"\d+", start)]
    return start.plan if isinstance(start, Schedule) else start


def is_heuristic(start: Any) -> bool:
    """Return whether the start is a heuristic, by name or as a function, and not a plan."""
    return isinstance(start, str) or callable(start)


def with_start(plugin: Plugin, options: Mapping[str, Any], registry: Registry) -> Plugin:
    """Return the plugin to run with this start. Raise InputError if a named start cannot run with its defaults.

    A built-in search that starts from a user's heuristic comes back marked as a user's. So its code is copied, its
    inputs are recorded and its bounds are tested, as for any user's heuristic.
    """
    if not is_heuristic(start := start_of(plugin, options)):
        return plugin
    if isinstance(start, str):
        first = registry.get("heuristic", start)
        if first.source.kind == "given":
            raise InputError(f"start={start} names a function of this program. Save it in plugins/ to start from it.")
        try:
            first.resolved_r(None)
            first.checked_options({})
        except InputError as error:
            raise InputError(f"start={start} runs with its defaults alone. {error} Give that a default.") from None
        if first.built_in:
            return plugin
    return _as_a_users(plugin)


@cache
def _as_a_users(plugin: Plugin) -> Plugin:
    """Return a copy of the plugin that does not count as built in. It is the same copy each time."""
    return Plugin(plugin.kind, plugin.name, plugin.function, Source("given"))


def checked_start(start: Any, instance: Instance) -> Schedule:
    """Return the schedule of a starting plan, or raise InputError if the plan does not fit the instance."""
    try:
        return Schedule(instance, start)
    except InputError as error:
        raise InputError(f"start does not fit {instance.name}. {error} Or name a heuristic: start=neh.") from None


def limits_of_start(first: Plugin, instance: Instance, budget: Budget) -> dict[str, Any]:
    """Return the limits for `first`, the heuristic that gives a search its start.

    If it takes a budget, it gets half of the search's, and never more time than its default.
    """
    if "budget" not in first.needs:
        return {}
    seconds = min(max(budget.remaining / 2, 1e-6), DEFAULT_TIME_PER_JOB * instance.n_jobs)
    limits: dict[str, Any] = {}
    if budget.seconds < math.inf or first.source.kind == "program":  # a program cannot count iterations
        limits["time_limit"] = seconds
    if budget.iterations:
        limits["iterations"] = max(1, budget.iterations // 2)
    return first.added(limits)
