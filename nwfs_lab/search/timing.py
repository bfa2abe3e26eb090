"""Values of any built-in objective in any shop, where each job's completion must be known.

A prefix table keeps the state before each position of a sequence. A changed sequence is timed from its first change,
and only until its value is known, or known to be too high.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import NO_COST, JobCosts, Objective, earliest_completions, job_cost, joined_cost
from nwfs_lab.shops.parallel import Stages, load, place_job
from nwfs_lab.support import Ints, inline_kernel, lean_kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones


class Timing(NamedTuple):
    """On a line, a state is the latest completion and its job. With parallel machines it is the decoder's."""

    distances: Ints  # empty with parallel machines
    releases: Ints
    earliest: Ints  # each job's release plus its total time
    heads: Ints  # these three as in a Decoder
    first: Ints
    empty: Ints
    costs: JobCosts


class Prefixes(NamedTuple):
    states: Ints
    cost: Ints  # of the jobs before each position
    makespan: Ints  # of those
    cost_ahead: Ints  # of the jobs from each position on
    state: Ints  # scratch


def timing_of(objective: Objective) -> Timing:
    instance, shop = objective.instance, objective.instance.shop
    assert objective.costs is not None
    releases = np.zeros(instance.n_jobs, np.int64) if shop.releases is None else shop.releases.copy()
    earliest, nothing = earliest_completions(instance), np.zeros((0, 0), np.int64)
    if isinstance(shop, Stages):
        nothing.flags.writeable = False  # as distances are, so that one compilation serves both shops
        return Timing(nothing, releases, earliest, *shop.decoder, objective.costs)
    start = np.array([0, instance.n_jobs], np.int64)
    return Timing(instance.distances, releases, earliest, nothing, np.zeros(0, np.int64), start, objective.costs)


def new_prefixes(timing: Timing) -> Prefixes:
    size = len(timing.releases) + 1
    cost, makespan, ahead = np.zeros((3, size), np.int64)
    cost[0] = NO_COST if timing.costs.is_max else 0
    return Prefixes(np.tile(timing.empty, (size, 1)), cost, makespan, ahead, timing.empty.copy())


@lean_kernel
def _decode(heads: Ints, first: Ints, state: Ints, job: int, release: int) -> int:
    """A real call, which keeps the loops below short and quick to compile."""
    return place_job(heads, first, state, job, release)


@inline_kernel
def _advance(timing: Timing, state: Ints, job: int) -> int:
    """Add a job to a state, in place, and return its completion time."""
    if len(timing.distances):
        done = max(state[0] + timing.distances[_U(state[1]), _U(job)], timing.earliest[_U(job)])
        state[0], state[1] = done, job
    else:
        done = _decode(timing.heads, timing.first, state, job, timing.releases[_U(job)])
    return done


@lean_kernel
def retime(timing: Timing, prefixes: Prefixes, jobs: Ints, first: int) -> None:
    """Make them the prefixes of these jobs. Before `first` they are that already."""
    states, cost, makespan, ahead, state = prefixes
    costs = timing.costs
    load(states, first, state)
    for position in range(first, len(jobs)):
        done = _advance(timing, state, jobs[position])
        cost[position + 1] = joined_cost(costs, cost[position], job_cost(costs, jobs[position], done))
        makespan[position + 1] = max(makespan[position], done)
        for entry in range(len(state)):
            states[position + 1, entry] = state[entry]
    ahead[len(jobs)] = cost[0]
    for position in range(len(jobs) - 1 if len(timing.distances) else -1, -1, -1):  # only a line reads them
        here = job_cost(costs, jobs[position], states[position + 1, 0])
        ahead[position] = joined_cost(costs, ahead[position + 1], here)


@lean_kernel
def value_within(
    timing: Timing, prefixes: Prefixes, k: int, factors: tuple[int, int], jobs: Ints, span: tuple[int, int], cutoff: int
) -> int:
    """Of jobs that differ from the prefixes' k only within `span`; or anything above `cutoff`, if the value is."""
    states, costs, state = prefixes.states, timing.costs, prefixes.state
    (a, b), (first, same) = factors, span
    load(states, first, state)
    cost, makespan = prefixes.cost[first], prefixes.makespan[first]
    for position in range(first, len(jobs)):
        job = jobs[_U(position)]
        done = _advance(timing, state, job)
        cost, makespan = joined_cost(costs, cost, job_cost(costs, job, done)), max(makespan, done)
        old = _U(position + 1 + k - len(jobs))  # the prefix that ends with the same job
        if position >= same and len(timing.distances) and done >= states[old, 0]:
            # The rest completes no sooner than it did, and so costs no less.
            bound = a * max(done, prefixes.makespan[k]) + b * joined_cost(costs, cost, prefixes.cost_ahead[old])
            if bound > cutoff or done == states[old, 0]:
                return bound
        elif a * makespan + b * cost > cutoff:
            break
    return a * makespan + b * cost
