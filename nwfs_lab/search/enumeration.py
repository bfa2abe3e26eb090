"""The best of all plans of a few jobs, in any shop.

A plan is a sequence, with a choice for each job, such as its factory, if the shop has choices. An entry is a job with
its choice. Where compiled code can add one job to the shop's state, the plans are searched depth first, and poor
prefixes are cut off. Otherwise the objective is called on every plan.
"""

import math
from collections.abc import Callable, Iterator
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.problem import NO_COST, Instance, Objective, Plan, Report, job_cost, joined_cost
from nwfs_lab.search.entries import choice_of, entries_of, job_of, plan_of, with_choice
from nwfs_lab.search.primitives import load
from nwfs_lab.search.timing import Timing, advance, is_compiled, timing_of
from nwfs_lab.support import Ints, lean_kernel

# The most plans that are gone through: with a call for each, depth first in a minute or so, and in milliseconds.
_MOST_CALLED, _MOST_COMPILED, _MOST_INSTANT = 1_000_000, 5_000_000_000, 50_000
_CALLS_A_LOOK, _NODES_A_LOOK = 20, 20_000  # between two looks at the budget
_DEPTH, _PLACED, _INCUMBENT = range(3)  # A cursor has the depth, a bit for each placed job, and the best value.


class _Stack(NamedTuple):
    """The prefixes on the present path of the depth-first search. Each array is by depth, where 0 has no jobs."""

    states: Ints  # with one more row to work in
    entry: Ints  # that was added last
    done: Ints  # its completion
    cost: Ints
    makespan: Ints
    tried: Ints  # how many pairs of a job and a choice have been tried after it


def count_plans(instance: Instance) -> float:
    """Return how many plans the instance has, or infinity if there are far too many to go through."""
    n = instance.n_jobs
    return math.factorial(n) * instance.shop.n_choices**n if n <= 20 else math.inf


def all_plans(instance: Instance) -> Iterator[Any]:
    """Yield every order of the jobs, each with every combination of choices if the shop has choices."""
    n, shop = instance.n_jobs, instance.shop
    for order in map(np.array, permutations(range(n))):
        if shop.has_choices:
            yield from (Plan(order, choices) for choices in product(range(shop.n_choices), repeat=n))
        else:
            yield order


def can_enumerate(objective: Objective) -> bool:
    """Return whether the plans are few enough for `best_of_all` to go through them."""
    return count_plans(objective.instance) <= (_MOST_COMPILED if is_compiled(objective) else _MOST_CALLED)


def instant_optimum(objective: Objective, known: Any = None) -> Any:
    """Return a plan that is proved optimal, if that takes milliseconds, and else None. A known plan wins a tie."""
    instance, shop = objective.instance, objective.instance.shop
    if not (shop.is_trusted and shop.plans_suffice and is_compiled(objective)):
        return None
    if (own := shop.instant_optimum(objective, known)) is not None:
        return own
    if count_plans(instance) > _MOST_INSTANT:
        return None
    first = range(instance.n_jobs) if known is None else known
    best, _ = best_of_all(objective, first, must_stop=lambda: False, progress=lambda _: None)
    return best


def best_of_all(objective: Objective, known: Any, must_stop: Callable[[], bool], progress: Report) -> tuple[Any, bool]:
    """Look for a better plan than the known one. Return the best, and whether all were seen or ruled out."""
    search = _depth_first if is_compiled(objective) else _by_calls
    return search(objective, known, must_stop, progress)


def _by_calls(objective: Objective, known: Any, must_stop: Callable[[], bool], progress: Report) -> tuple[Any, bool]:
    """Call the objective on each plan until told to stop. Return the best plan, and whether all were seen."""
    best, incumbent = known, objective(known)
    for count, plan in enumerate(all_plans(objective.instance)):
        if count % _CALLS_A_LOOK == 0 and must_stop():
            return best, False
        if (value := objective(plan)) < incumbent:
            best, incumbent = plan, value
            progress(best)
    return best, True


def _depth_first(objective: Objective, known: Any, must_stop: Callable[[], bool], progress: Report) -> tuple[Any, bool]:
    """Search the plans depth first until told to stop. Return the best plan, and whether the search was finished."""
    instance = objective.instance
    n = instance.n_jobs
    timing = timing_of(objective)
    best = entries_of(known, instance)
    stack = _Stack(np.tile(timing.step.empty, (n + 2, 1)), *np.zeros((5, n + 1), np.int64))
    stack.cost[0] = NO_COST if timing.costs.is_max else 0
    cursor = np.array([0, 0, objective(known)], np.int64)
    while cursor[_DEPTH] >= 0:
        if must_stop():
            return plan_of(best, instance), False
        before = cursor[_INCUMBENT]
        _branch(timing, objective.factors, instance.shop.has_choices, stack, cursor, best)
        if cursor[_INCUMBENT] < before:
            progress(plan_of(best, instance))
    return plan_of(best, instance), True


@lean_kernel
def _branch(
    timing: Timing, factors: tuple[int, int], has_choices: bool, stack: _Stack, cursor: Ints, best: Ints
) -> None:
    """Go on with the depth-first search for some nodes, and update the stack, the cursor and `best` in place.

    A prefix is dropped once it is no better than `best` by itself, since more jobs cannot lower its value. At the end
    of the search the cursor's depth is -1.
    """
    n, n_choices = len(best), timing.step.n_choices
    depth, placed = cursor[_DEPTH], cursor[_PLACED]
    for _ in range(_NODES_A_LOOK):
        if stack.tried[depth] == n * n_choices:
            placed &= ~(1 << job_of(stack.entry[depth]))
            depth -= 1
            if depth < 0:
                break
            continue
        choice, job = divmod(stack.tried[depth], n)
        stack.tried[depth] += 1
        if placed >> job & 1:
            continue
        entry = with_choice(job, choice) if has_choices else job
        below = depth + 1
        load(stack.states, depth, stack.states[below])
        done = advance(timing, stack.states[below], entry)
        stack.entry[below], stack.done[below] = entry, done
        stack.makespan[below] = max(stack.makespan[depth], done)
        stack.cost[below] = joined_cost(timing.costs, stack.cost[depth], job_cost(timing.costs, job, done))
        value = factors[0] * stack.makespan[below] + factors[1] * stack.cost[below]
        if value >= cursor[_INCUMBENT] or (depth and _is_seen_turned_round(timing, stack, depth)):
            continue
        if below < n:
            depth = below
            placed |= 1 << job
            stack.tried[below] = 0
        else:
            cursor[_INCUMBENT] = value
            for position in range(n):
                best[position] = stack.entry[position + 1]
    cursor[_DEPTH], cursor[_PLACED] = depth, placed


@lean_kernel
def _is_seen_turned_round(timing: Timing, stack: _Stack, depth: int) -> bool:
    """Return whether the last two jobs have falling choices, and give the same times and state in the other order.

    That order is tried too, so this one can be skipped. It holds for jobs in different factories, and so spares most
    ways of interleaving those.
    """
    first, second = stack.entry[depth], stack.entry[depth + 1]
    state = stack.states[-1]
    if choice_of(first) <= choice_of(second):
        return False
    load(stack.states, depth - 1, state)
    if advance(timing, state, second) != stack.done[depth + 1] or advance(timing, state, first) != stack.done[depth]:
        return False
    index = 0
    while index < len(state) and state[index] == stack.states[depth + 1, index]:
        index += 1
    return index == len(state)
