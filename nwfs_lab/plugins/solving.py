"""Solve one instance in this process, for `nwfs_lab.solve`.

`Draws` seeds the global random generators for one solve. `pinned` is empty except in a worker process, where a
heuristic may itself call `solve`.
"""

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
    plugin, call = _plugin_and_call(heuristic, alpha, r, seed, time_limit, options)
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
    tried = Objective(instance, 0, criterion)
    if tried.is_called:  # it is a user's function, so let any fault in it show before the solve
        tried(range(instance.n_jobs))
    return criterion


def solver_for(heuristic: Any, alpha: float, criterion: Criterion, /, **options: Any) -> Callable[[Instance], Solution]:
    """Return a function that solves as `solve` does, for the jobs that remain each time a plan is made again.

    The options are checked once. A built-in search starts from the order in which the jobs are listed.
    """
    r = options.pop("r", None)
    seed = options.pop("seed", _NO_SEED)
    time_limit = options.pop("time_limit", None)
    plugin, call = _plugin_and_call(heuristic, alpha, r, seed, time_limit, options)
    is_seeded = not plugin.built_in and seed is not _NO_SEED
    call = replace(call, objective=criterion)

    def solver(instance: Instance) -> Solution:
        started_call = starting_as_given(plugin, call, instance)
        with Draws(plugin.function, call.seed, instance.digest) if is_seeded else nullcontext():
            return attempt(plugin, instance, started_call)

    return solver


def _plugin_and_call(
    heuristic: Any, alpha: float, r: int | None, seed: int, time_limit: float | None, options: dict[str, Any]
) -> tuple[Plugin, Call]:
    """Check the arguments of `solve`, and return the heuristic's plugin and its settings.

    The time limit is added to `options`, in place, if the heuristic takes one.
    """
    plugin = plugin_of(heuristic)
    if time_limit is not None:
        positive_number("time_limit", time_limit)
        if "time_limit" in plugin.options:
            options["time_limit"] = time_limit
    r = plugin.resolved_r(None if r is None else whole_number("r", r))
    call = Call(checked_alpha(alpha), r, whole_number("seed", seed), plugin.checked_options(options))
    if refusal := plugin.constraints.refusal(call.options):
        raise InputError(refusal)
    return plugin, call


def _solve(plugin: Plugin, call: Call, instance: Instance, is_seeded: bool) -> Solution:
    """Run the heuristic, and return its solution without any bound that a quick search refutes.

    With `is_seeded`, a user's heuristic runs with the global generators seeded. Warn if the instance's releases are
    ignored, or if a user's heuristic leaves a thread running.
    """
    releases_warning = ignored_releases(instance)
    if not pinned and plugin.built_in and releases_warning and not reading_of(instance).ignores_releases:
        warnings.warn(releases_warning, stacklevel=3)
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
    """Return whether the thread belongs to a pool or a progress bar, and so only waits between solves."""
    target = getattr(thread, "_target", None)
    modules = (type(thread).__module__, str(getattr(target, "__module__", "")))
    return any(module.startswith(("concurrent.", "multiprocessing.", "joblib.", "tqdm.")) for module in modules)


def _unless_refuted(solution: Solution, plugin: Plugin) -> Solution:
    """Return the solution. If a quick search refutes a bound that a user's code claims, warn and leave it out."""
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
