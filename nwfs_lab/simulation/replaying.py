"""Play a plan on actual times, under a policy that says when each job is called to the first stage.

No-wait shops are played by the simulation in `floor.py`, and any other shop by a replay of its own. A stack has a table
of actual times for each scenario. Ticks are the unit in which an instance holds its times.
"""

import warnings
from collections.abc import Callable, Iterable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from nwfs_lab.plugins import criterion_of, solver_for
from nwfs_lab.problem import Criterion, Draft, Instance, Plan, Schedule, describe_shop, is_row_numbers, times_matched_to
from nwfs_lab.simulation.adapting import Resolver, adapt, by_start
from nwfs_lab.simulation.floor import FloorLayout, layout_of, new_floor
from nwfs_lab.simulation.objective_values import criterion_values
from nwfs_lab.simulation.played import Played
from nwfs_lab.simulation.policies import play, play_static_line
from nwfs_lab.support import Floats, InputError, Ints, ShopError, unknown

POLICIES = ("static", "shift", "adaptive")
# Each plan's layout and order of calls, kept so that a loop of replays makes them only once.
_prepared: WeakKeyDictionary[Schedule, tuple[FloorLayout, Ints]] = WeakKeyDictionary()


def replay(
    solution: Schedule,
    actual: Any,
    *,
    policy: str = "static",
    heuristic: str | Callable[..., Any] | None = None,
    alpha: float | None = None,
    objective: Any = None,
    **options: Any,
) -> Played:
    """Play a plan on actual times. A job that finds its next stage busy stays where it is, and blocks it.

    Any shop but the no-wait one plays by its own replay, if it offers one, and only under the policy "static".

    Args:
        solution: What `solve` returned, or a `Schedule`.
        actual: A table like the instance's times; or a stack of them, one for each scenario. A DataFrame or an
            `Instance` is matched by the names of its jobs and machines, if those are the plan's. Where its headings
            and the plan's state their units, it is converted.
        policy: "static" calls each job at its planned start. "shift" keeps the order, and calls a job once what is
            known says that it will not wait. "adaptive" also solves the rest again before each call.
        heuristic: The one that "adaptive" solves with. The default is the solution's.
        alpha: The α that it solves at. The default is the solution's, or 0 if `objective` is given.
        objective: What α=0 means, as in `solve`. The default is the solution's.
        **options: For that heuristic, as `solve` takes them. A budget applies to each of its solves.

    Returns:
        A `Played`.

    Raises:
        InputError: The times have another shape or are negative, the policy is unknown, options are given to a
            policy that solves nothing, or the shop cannot be played so.
        HeuristicError: The heuristic broke its contract.
    """
    if not isinstance(solution, Schedule):
        raise InputError("The first argument is no plan. Give what nwfs_lab.solve returns, or a Schedule.")
    if policy not in POLICIES:
        raise unknown("policy", policy, POLICIES)
    check_replays([solution.instance], [policy])
    ticks = _in_ticks(actual, solution.instance)
    criterion = criterion_of(getattr(solution, "criterion", None) if objective is None else objective)
    if alpha is None:
        alpha = getattr(solution, "alpha", 1.0) if objective is None else 0.0
    resolver = None
    if policy == "adaptive":
        heuristic = heuristic or getattr(solution, "heuristic", "given")
        if heuristic == "given":
            raise InputError('policy="adaptive" needs a heuristic to solve again with. Name one: heuristic="cfi".')
        resolver = solver_for(heuristic, alpha, criterion, **options)
    elif options:
        raise InputError(f'{", ".join(options)} has no effect under policy="{policy}". Leave it out.')
    elif heuristic is not None:
        warnings.warn(f'The heuristic has no part in policy="{policy}". For that, set policy="adaptive".', stacklevel=2)
    return played(solution, ticks, policy, resolver, criterion)


def check_replays(instances: Iterable[Instance], policies: Iterable[str]) -> None:
    """Raise InputError unless the instances' shops can be played under all these policies."""
    for instance in instances:
        shop = instance.shop
        if shop.runs_on_the_floor:
            continue
        # The shop's own replay is tried on any plan, with the planned times as the actual ones.
        plan = Draft(instance, Plan(range(instance.n_jobs), [0] * instance.n_jobs))
        name = describe_shop(shop.name, shop.options)
        starts = shop.replayed(plan, instance.ticks.astype(float))
        if starts is None:
            raise InputError(
                f'The shop "{name}" offers no replay, so nothing says what becomes of its plans on other times. '
                "Leave out the replay or variation, or choose another shop or other options: waiting has one without "
                "max_wait. A shop of your own gets one by traits(replay=...)."
            )
        if not np.allclose(starts + instance.ticks, instance.in_ticks(plan.ends), rtol=1e-12, atol=1e-5):
            raise ShopError(f'The replay of the shop "{name}" changes a plan on unchanged times. Correct it.')
        if others := set(policies) - {"static"}:
            raise InputError(f'The shop "{name}" cannot be played under policy={min(others)}. Use policy=static.')


def played(plan: Schedule, actual: Floats, policy: str, resolver: Resolver | None, criterion: Criterion) -> Played:
    """Replay a plan on checked times, and return what becomes of it.

    `actual` is in ticks, for one scenario or a stack. `resolver` solves the rest again, under the policy "adaptive".
    """
    stack = actual.reshape(-1, *actual.shape[-2:])
    if plan.instance.shop.runs_on_the_floor:
        orders, calls, enters = _on_the_floor(plan, stack, policy, resolver, criterion)
    else:
        orders, calls, enters = _by_the_shop(plan, stack)
    which: Any = 0 if actual.ndim == 2 else slice(None)
    result = Played(orders[which], calls[which], enters[which], actual, plan.instance.scale)
    if not criterion.is_tct:
        result.objective_value = criterion_values(result, plan.instance, criterion, plan.choices)
    return result


def _on_the_floor(
    plan: Schedule, stack: Floats, policy: str, resolver: Resolver | None, criterion: Criterion
) -> tuple[Ints, Floats, Floats]:
    """Play each scenario in the simulation of the floor.

    Return, by scenario, the order of the calls, each job's call, and when it enters each stage and completes.
    """
    if (prepared := _prepared.get(plan)) is None:
        prepared = _prepared[plan] = layout_of(plan), by_start(plan)
    layout, order = prepared
    count, n, m = stack.shape
    calls = np.empty((count, n))
    enters = np.empty((count, n, m + 1))
    orders = order[None].repeat(count, axis=0)
    if resolver:
        for scenario, times in enumerate(stack):
            floor = adapt(plan.instance, layout, order, times, resolver, criterion)
            orders[scenario] = floor.job
            calls[scenario, floor.job] = floor.call
            enters[scenario, floor.job] = floor.enters
    elif policy == "static" and not layout.passes:
        play_static_line(layout, order, stack, calls, enters)
    else:
        floor, expected = new_floor(layout, order), new_floor(layout, order)
        play(layout, floor, expected, policy == "shift", stack, calls, enters)
    return orders, calls, enters


def _by_the_shop(plan: Schedule, stack: Floats) -> tuple[Ints, Floats, Floats]:
    """Play each scenario by the shop's own replay, with the planned calls. Return what `_on_the_floor` does."""
    starts = np.array([plan.instance.shop.replayed(plan, times) for times in stack])
    enters = np.concatenate((starts, starts[..., -1:] + stack[..., -1:]), axis=-1)
    orders = np.tile(by_start(plan), (len(stack), 1))
    calls = np.tile(plan.start_ticks, (len(stack), 1)).astype(float)
    return orders, calls, enters


def _instance_of_frame(actual: Any, planned: Instance) -> Instance:
    """Read a DataFrame of actual times as an instance. Warn if its rows name no jobs and seem out of order."""
    if not hasattr(actual, "iloc") or not is_row_numbers(actual.index):
        return Instance(actual)
    found = Instance(actual.reset_index(drop=True))
    rows = tuple(map(str, actual.index))
    # A plan from a sorted DataFrame has that one's row numbers for names.
    is_as_planned = rows == planned.job_names or (
        actual.index.is_monotonic_increasing and set(rows) != set(planned.job_names)
    )
    if not found.has_job_names and not is_as_planned:
        warnings.warn(
            "The rows of actual name no jobs, and their index is in another order than the plan's. They were taken as "
            "they stand. If that is wrong, give actual.reindex(times.index).",
            stacklevel=4,
        )
    return found


def _in_ticks(actual: Any, instance: Instance) -> Floats:
    """Return the user's actual times in the instance's ticks, as one table or a stack of them.

    Labelled times are matched with the instance's names. A wrong shape or a bad time raises InputError.
    """
    if hasattr(actual, "columns"):
        actual = _instance_of_frame(actual, instance)
    if isinstance(actual, Instance):
        actual = times_matched_to(actual, instance, "actual")
    try:
        times = np.array(actual, dtype=float, order="C")
    except (TypeError, ValueError):
        times = np.zeros(0)  # which is refused below
    if times.ndim not in (2, 3) or times.shape[-2:] != instance.ticks.shape or not times.size:
        raise InputError(
            f"The actual times do not fit the plan's {instance.n_jobs} jobs and {instance.n_machines} stages. Give "
            "numbers with a row a job, in the instance's order, or a stack of such tables."
        )
    if not 0 <= times.min() <= times.max() < 1e100:
        bad_cell = np.argwhere(~((times >= 0) & (times < 1e100)))[0]
        place = "".join(f"[{index}]" for index in bad_cell)
        raise InputError(f"actual{place}: {times[tuple(bad_cell)]} is not a time. Give a finite number of 0 or more.")
    if instance.scale > 1:
        times *= instance.scale
        # Take out the noise of floats, or 0.3 would be a little more than 3 ticks.
        times = np.where(np.isclose(times, np.rint(times), rtol=1e-14, atol=0), np.rint(times), times)
    return times
