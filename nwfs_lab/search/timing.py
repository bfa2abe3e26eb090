"""The value of a sequence under any built-in objective, in compiled code, for a shop with distances or a step.

A distance is the time from one job's completion to its successor's. A step is a shop's compiled function that adds one
job to a state. A sequence holds entries, which are job numbers that may carry a choice, such as a factory.

The prefixes keep the state before each position of a sequence. A changed sequence is timed from its first change, and
only until its value is known, or known to be too high.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import (
    NO_COST,
    UNDECIDED,
    CompiledStep,
    JobCosts,
    Objective,
    earliest_completions,
    first_choice,
    job_cost,
    joined_cost,
)
from nwfs_lab.search.entries import choice_of, job_of
from nwfs_lab.search.primitives import load
from nwfs_lab.support import Ints, call_at, inline_kernel, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones


class Timing(NamedTuple):
    """What compiled code needs to time the jobs of one instance, and to tell their costs.

    With distances, a state is the latest completion and its job. Otherwise it is that of the shop's step.
    """

    distances: Ints  # empty if the step is used
    earliest: Ints  # each job's release plus its total time
    step: CompiledStep
    costs: JobCosts


class Prefixes(NamedTuple):
    """What is known of one sequence at each position, from 0 to its length."""

    states: Ints  # a row for the state before each position
    cost: Ints  # of the jobs before each position
    makespan: Ints  # of those jobs
    cost_ahead: Ints  # of the jobs from each position on. It is kept only with distances
    state: Ints  # room to work in


def is_compiled(objective: Objective) -> bool:
    """Return whether compiled code can compute the objective, so that it has a Timing."""
    shop = objective.instance.shop
    return not objective.is_called and (shop.has_distances or shop.step is not None)


def timing_of(objective: Objective) -> Timing:
    """Return the Timing of a compiled objective: by the shop's step if it has one, and else by its distances."""
    instance, costs = objective.instance, objective.costs
    assert costs is not None
    earliest = earliest_completions(instance)
    nothing = np.zeros((0, 0), np.int64)
    if (step := instance.shop.step) is not None:
        nothing.flags.writeable = False  # as distances are, so that one compilation serves every shop
        return Timing(nothing, earliest, step._replace(spare=step.empty.copy()), costs)
    start = np.array([0, instance.n_jobs], np.int64)
    return Timing(instance.distances, earliest, CompiledStep(0, nothing, start, start, 1), costs)


def new_prefixes(timing: Timing) -> Prefixes:
    """Return prefixes with room for all jobs, of which only position 0 is filled in."""
    size = len(timing.earliest) + 1
    cost, makespan, ahead = np.zeros((3, size), np.int64)
    cost[0] = NO_COST if timing.costs.is_max else 0
    return Prefixes(np.tile(timing.step.empty, (size, 1)), cost, makespan, ahead, timing.step.empty.copy())


@lean_kernel
def _advance_by_step(step: CompiledStep, state: Ints, entry: int) -> int:
    """Add a job to a state by the shop's step, in place, and return its completion time.

    A job without a choice takes the one that completes it first. This is not inlined, which keeps the loops below short
    and quick to compile.
    """
    job, choice = job_of(entry), choice_of(entry)
    if choice == UNDECIDED:
        choice = first_choice(step, state, job) if step.n_choices > 1 else 0
    return call_at(step.address, step.table, state, job, choice)


@inline_kernel
def advance(timing: Timing, state: Ints, entry: int) -> int:
    """Add a job to a state, in place, and return its completion time."""
    if len(timing.distances):
        job = job_of(entry)
        done = max(state[0] + timing.distances[_U(state[1]), _U(job)], timing.earliest[_U(job)])
        state[0], state[1] = done, job
    else:
        done = _advance_by_step(timing.step, state, entry)
    return done


@lean_kernel
def retime(timing: Timing, prefixes: Prefixes, jobs: Ints, first: int) -> None:
    """Update the prefixes in place to those of these jobs. Up to position `first` they must be right already."""
    states, cost, makespan, ahead, state = prefixes
    costs = timing.costs
    load(states, first, state)
    for position in range(first, len(jobs)):
        done = advance(timing, state, jobs[position])
        cost[position + 1] = joined_cost(costs, cost[position], job_cost(costs, job_of(jobs[position]), done))
        makespan[position + 1] = max(makespan[position], done)
        for index in range(len(state)):
            states[position + 1, index] = state[index]
    ahead[len(jobs)] = cost[0]
    if len(timing.distances):
        for position in range(len(jobs) - 1, -1, -1):
            here = job_cost(costs, jobs[position], states[position + 1, 0])
            ahead[position] = joined_cost(costs, ahead[position + 1], here)


@lean_kernel
def value_within(
    timing: Timing, prefixes: Prefixes, k: int, factors: tuple[int, int], jobs: Ints, span: tuple[int, int], cutoff: int
) -> int:
    """Return the value of a changed sequence if it is at most `cutoff`, and else some number above `cutoff`.

    The prefixes are those of a sequence of k jobs. `jobs` may be longer, and differs from that one only in the `span`
    [first, end). The value is `factors` times the makespan and the criterion.
    """
    states, costs, state = prefixes.states, timing.costs, prefixes.state
    a, b = factors
    first, end = span
    load(states, first, state)
    cost, makespan = prefixes.cost[first], prefixes.makespan[first]
    for position in range(first, len(jobs)):
        entry = jobs[_U(position)]
        done = advance(timing, state, entry)
        cost = joined_cost(costs, cost, job_cost(costs, job_of(entry), done))
        makespan = max(makespan, done)
        old = _U(position + 1 + k - len(jobs))  # the prefix that ends with the same job
        if position >= end and len(timing.distances) and done >= states[old, 0]:
            # The rest completes no sooner than it did, and so costs no less. If it is not delayed, the bound is exact.
            bound = a * max(done, prefixes.makespan[k]) + b * joined_cost(costs, cost, prefixes.cost_ahead[old])
            if bound > cutoff or done == states[old, 0]:
                return bound
        elif a * makespan + b * cost > cutoff:
            break
    return a * makespan + b * cost
