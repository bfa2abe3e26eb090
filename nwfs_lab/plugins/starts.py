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
    """None for a user's heuristic, whose option of that name is its own affair."""
    start = options["start"] if "start" in options and is_built_in(plugin.function) else None
    if isinstance(start, str) and re.fullmatch(r"\d+([\s,]+\d+)*", start.strip()):  # as results.csv has it
        return [int(job) for job in re.findall(r"\d+", start)]
    return start.plan if isinstance(start, Schedule) else start


def is_heuristic(start: Any) -> bool:
    return isinstance(start, str) or callable(start)


def with_start(plugin: Plugin, options: Mapping[str, Any], registry: Registry) -> Plugin:
    """Check a named start. A search that runs a user's code first is frozen, watched and doubted as a user's is."""
    if not is_heuristic(start := start_of(plugin, options)):
        return plugin
    if isinstance(start, str):
        first = registry.get("heuristic", start)
        if first.source.kind == "given":
            raise InputError(f"start={start} names a function of this program. Save it in plugins/ to start from it.")
        try:
            first.resolved_r(None), first.checked_options({})
        except InputError as error:
            raise InputError(f"start={start} runs with its defaults alone. {error} Give that a default.") from None
        if first.built_in:
            return plugin
    return _as_a_users(plugin)


@cache
def _as_a_users(plugin: Plugin) -> Plugin:
    return Plugin(plugin.kind, plugin.name, plugin.function, Source("given"))


def checked_start(start: Any, instance: Instance) -> Schedule:
    try:
        return Schedule(instance, start)
    except InputError as error:
        raise InputError(f"start does not fit {instance.name}. {error} Or name a heuristic: start=neh.") from None


def limits_of_start(first: Plugin, instance: Instance, budget: Budget) -> dict[str, Any]:
    """A start that takes a budget gets half of the whole, and never more than its default."""
    if "budget" not in first.needs:
        return {}
    seconds = min(max(budget.remaining / 2, 1e-6), DEFAULT_TIME_PER_JOB * instance.n_jobs)
    limits = {"time_limit": seconds} if budget.seconds < math.inf or first.source.kind == "program" else {}
    return first.added(limits | ({"iterations": max(1, budget.iterations // 2)} if budget.iterations else {}))
