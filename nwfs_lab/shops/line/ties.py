"""Choosing among the sequences in which nothing is late: the least setup time, and then the earliest end.

Times are in ticks, the instance's whole-number unit. The kernels take a `line` of three arrays: the distances from one
job's completion to its successor's, each job's earliest completion, and the setup times of all machines together by
[job, successor], which is empty if there are none. Job n is the start.
"""

import math

import numpy as np

from nwfs_lab.problem import Budget, JobCosts, Objective, earliest_completions
from nwfs_lab.search import next_random, perturb
from nwfs_lab.support import Ints, lean_kernel

_WORK = 20_000  # in an iteration: the jobs that are timed
_ITERATIONS_A_JOB = 100
_PER_END = 0.2  # what a tick of makespan counts while annealing, beside a tick of setups
_PER_LATENESS = 2.0  # and a tick of lateness, through which the walk may pass
_FIRST_HEAT, _LAST_HEAT = 0.5, 0.01  # in mean distances between two jobs


def tidiest_in_time(objective: Objective, jobs: Ints, rng: np.random.Generator, budget: Budget) -> Ints:
    """Return the best sequence that annealing finds among those which, like these jobs, have a value of 0."""
    instance, costs, n = objective.instance, objective.costs, len(jobs)
    assert costs is not None
    has_setups = instance.shop.setups is not None or instance.shop.first_setups is not None
    setups = np.zeros((n + 1, n) if has_setups else (0, 0), np.int64)  # row n is the start
    if instance.shop.setups is not None:
        setups[:n] = instance.shop.setups.sum(axis=0)
    if instance.shop.first_setups is not None:
        setups[n] = instance.shop.first_setups.sum(axis=0)
    line = (instance.distances, earliest_completions(instance), setups)
    sequences = np.tile(jobs, (3, 1))  # the present one, a trial and the best
    scale = float(instance.distances[:n, :n].mean())
    part = budget.part(1, iterations=min(n * n, _ITERATIONS_A_JOB * n))
    while n > 1 and part.step():
        temperature = scale * _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** part.used
        _walk(line, costs, sequences, temperature, int(rng.integers(2**62)))
    budget.charge(part)
    return sequences[2]


@lean_kernel
def _measures_of(line: tuple[Ints, Ints, Ints], costs: JobCosts, jobs: Ints) -> tuple[int, int, int]:
    """Return a sequence's total tardiness over the jobs that have a weight, its setup time and its makespan.

    The tardiness is in `costs.parts` of a tick.
    """
    distances, earliest, setups = line
    last = len(jobs)
    late = setup = done = 0
    for job in jobs:
        done = max(done + distances[last, job], earliest[job])
        if costs.weight[job]:
            late += max(done * costs.parts - costs.due[job], 0)
        if len(setups):
            setup += setups[last, job]
        last = job
    return late, setup, done


@lean_kernel
def _energy(costs: JobCosts, measures: tuple[int, int, int]) -> float:
    """Return what the annealing minimises: a weighted sum of tardiness, setup time and makespan."""
    late, setup, makespan = measures
    return _PER_LATENESS * late / costs.parts + setup + _PER_END * makespan


@lean_kernel
def _walk(line: tuple[Ints, Ints, Ints], costs: JobCosts, sequences: Ints, temperature: float, seed: int) -> None:
    """Anneal for one iteration at this temperature, and change the three rows of `sequences` in place.

    They are the present sequence, a copy of it to try moves on, and the best: by tardiness, then setups, then makespan.
    """
    jobs, trial, best = sequences[0], sequences[1], sequences[2]
    energy = _energy(costs, _measures_of(line, costs, jobs))
    best_measures = _measures_of(line, costs, best)
    random = np.uint64(seed)
    for _ in range(1 + _WORK // len(jobs)):
        random = next_random(random)
        bits = int(np.int64(random >> np.uint64(8)))
        first, stop = perturb(jobs, trial, bits)
        measures = _measures_of(line, costs, trial)
        if measures < best_measures:
            best_measures = measures
            for position in range(len(jobs)):
                best[position] = trial[position]
        # A refused move is undone in the trial, and an accepted one is copied from it.
        source, target = jobs, trial
        if _energy(costs, measures) <= energy - temperature * math.log(((bits >> 42) + 0.5) / 16384):
            source, target = trial, jobs
            energy = _energy(costs, measures)
        for position in range(first, stop):
            target[position] = source[position]
