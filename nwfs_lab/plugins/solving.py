"""Solving in this process, for `nwfs_lab.solve`."""

import threading
import time
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from nwfs_lab.instances import check_choice_of_releases, check_job_data, in_shop, reading_of
from nwfs_lab.plugins import registry
from nwfs_lab.plugins.attempts import Call, attempt, claimant, criterion_of, plugin_of, starting_as_given
from nwfs_lab.plugins.code import pinned
from nwfs_lab.plugins.plugin import Plugin
from nwfs_lab.plugins.randomness import Draws
from nwfs_lab.plugins.starts import is_heuristic, start_of, with_start
from nwfs_lab.problem import (
    Criterion,
    Instance,
    Objective,
    Solution,
    as_instance,
    checked_alpha,
    discount,
    ignored_releases,
)
from nwfs_lab.support import InputError, positive_number, whole_number

DEFAULT_HEURISTIC = "ils"


class _Unset(int):
    """A seed that nobody gave."""


class _UnsetAlpha(float):
    """An α that nobody gave."""


_NO_SEED, _NO_ALPHA = _Unset(0), _UnsetAlpha(1)


def solve(
    instance: Any,
    heuristic: str | Callable[..., Any] = DEFAULT_HEURISTIC,
    *,
    alpha: float = _NO_ALPHA,
    objective: Any = None,
    shop: Any = None,
    r: int | None = None,
    seed: int = _NO_SEED,
    time_limit: float | None = None,
    **options: Any,
) -> Solution:
    """Find a sequence for one instance, in this process.

    α, the objective, `r`, `seed` and `time_limit` reach only a heuristic that asks for them. The solution is scored on
    the objective either way, and a warning says if one that takes no time limit has run past it.

    Args:
        instance: An `Instance`, or a table of times.
        heuristic: A name from `nwfs-lab plugins list`, such as "ils" or "exact"; or a function.
        alpha: The weight of the makespan, from 0 to 1. Left out, it is 1 without an objective, and 0 with one.
        objective: What α=0 means, in place of total completion time: a name such as "total_tardiness", a function of a
            `Schedule`, or the `Objective` that a heuristic was given.
        shop: The rule by which jobs pass the machines, as `Instance` takes it, such as "blocking". The default is the
            instance's own, which is no-wait unless it was made or read in another.
        r: The number of passes, for heuristics that make them. None is the heuristic's own default.
        seed: For its random numbers. One that is given also seeds the global generators, for this solve alone.
        time_limit: CPU seconds. The default is 10 ms a job for most, and more for "exact".
        **options: The heuristic's own, such as `iterations=100` or `start="neh"`.

    Returns:
        The `Solution`, with its `sequence`, `value`, `lower_bound` and every start and end.

    Raises:
        InputError: The times, a name or an option is not allowed, the jobs lack what the objective needs, or the shop
            cannot take the instance.
        HeuristicError: The heuristic broke its contract, as by leaving out a job.

    Example:
        >>> solution = nwfs_lab.solve(nwfs_lab.taillard_instance("ta001"), "exact")
        >>> solution.makespan, solution.optimal
        (1486, True)
    """
    if alpha is _NO_ALPHA:
        alpha = objective.alpha if isinstance(objective, Objective) else float(objective is None)
    if shop is not None and "shop" in plugin_of(heuristic).options:  # a heuristic's option had that name first
        options["shop"], shop = shop, None
    plugin, call = _prepared(heuristic, alpha, r, seed, time_limit, options)
    instance = in_shop(as_instance(instance), shop)
    if objective is not None:
        call = replace(call, objective=checked_criterion(objective, instance))
    solution = _solve(plugin, call, instance, seed is not _NO_SEED)
    if time_limit is not None and "time_limit" not in plugin.options and solution.cpu_seconds > time_limit:
        warnings.warn(
            f"{plugin.name} takes no time limit, and took {solution.cpu_seconds:.3g} s where time_limit={time_limit:g} "
            'was given. "ils" keeps to one.',
            stacklevel=2,
        )
    return solution


def checked_criterion(objective: Any, instance: Instance) -> Criterion:
    """Return the criterion that was named, or raise InputError if the instance lacks data that it needs."""
    criterion = criterion_of(objective)
    if reading_of(instance).layout:
        check_choice_of_releases(instance)
    check_job_data(instance, criterion)
    if (tried := Objective(instance, 0, criterion)).is_called:
        tried(range(instance.n_jobs))
    return criterion


def solver_for(heuristic: Any, alpha: float, criterion: Criterion, /, **options: Any) -> Callable[[Instance], Solution]:
    """As `solve`, for one remainder after another."""
    r, seed, time_limit = options.pop("r", None), options.pop("seed", _NO_SEED), options.pop("time_limit", None)
    plugin, call = _prepared(heuristic, alpha, r, seed, time_limit, options)
    is_seeded = not plugin.built_in and seed is not _NO_SEED
    call = replace(call, objective=criterion)

    def solver(instance: Instance) -> Solution:
        started_call = starting_as_given(plugin, call, instance)
        with Draws(plugin.function, call.seed, instance.digest) if is_seeded else nullcontext():
            return attempt(plugin, instance, started_call)

    return solver


def _prepared(
    heuristic: Any, alpha: float, r: int | None, seed: int, time_limit: float | None, options: dict[str, Any]
) -> tuple[Plugin, Call]:
    plugin = plugin_of(heuristic)
    if time_limit is not None and positive_number("time_limit", time_limit) and "time_limit" in plugin.options:
        options["time_limit"] = time_limit
    r = plugin.resolved_r(None if r is None else whole_number("r", r))
    call = Call(checked_alpha(alpha), r, whole_number("seed", seed), plugin.checked_options(options))
    if refusal := plugin.constraints.refusal(call.options):
        raise InputError(refusal)
    return plugin, call


def _solve(plugin: Plugin, call: Call, instance: Instance, is_seeded: bool) -> Solution:
    ignored = ignored_releases(instance)
    if not pinned and plugin.built_in and ignored and not reading_of(instance).ignores_releases:
        warnings.warn(ignored, stacklevel=3)
    if is_heuristic(start_of(plugin, call.options)) and not pinned:
        plugin = with_start(plugin, call.options, registry.current())
    if plugin.built_in:
        return _unless_refuted(attempt(plugin, instance, call), plugin)
    threads = threading.enumerate()
    with Draws(plugin.function, call.seed, instance.digest) if is_seeded else nullcontext():
        solution = attempt(plugin, instance, call)
    if not pinned and any(thread not in threads and not is_pool_thread(thread) for thread in threading.enumerate()):
        warnings.warn(
            f"{plugin.name} left a thread running, whose CPU time later solves in this process will be charged. "
            "Join it before returning.",
            stacklevel=3,
        )
    return _unless_refuted(solution, plugin)


def is_pool_thread(thread: threading.Thread) -> bool:
    """Whether it is of the kind that waits for work between solves."""
    homes = (type(thread).__module__, str(getattr(getattr(thread, "_target", None), "__module__", "")))
    return any(home.startswith(("concurrent.", "multiprocessing.", "joblib.", "tqdm.")) for home in homes)


def _unless_refuted(solution: Solution, plugin: Plugin) -> Solution:
    """Return the solution, without its bound if that is a plugin's word and a quick search refutes it."""
    if solution.built_in or solution.lower_bound is None:
        return solution
    from nwfs_lab.plugins.claims import best_rival, refutation

    began = time.thread_time()
    rival = best_rival(solution.instance, solution.alpha, [(solution.heuristic, solution.plan)], solution.criterion)
    discount(time.thread_time() - began)
    if reason := refutation(solution.lower_bound or 0, solution.alpha, rival):
        warnings.warn(
            f"{claimant(plugin, solution.instance)}'s bound is false, and is left out. {reason}", stacklevel=4
        )
        return solution.without_bound()
    return solution
