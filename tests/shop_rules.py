"""Each shop's rule as plainly as possible: its conditions, and the earliest starts that meet them all."""

from fractions import Fraction
from itertools import pairwise, permutations, product

from due_dates import completions

SPEEDS = [Fraction(4, 5), 1, Fraction(5, 4)]

NO_IDLE = """
import numpy as np

def no_idle(instance, sequence):
    "Once a machine has begun, it never stands idle."
    times, starts = instance.times[sequence], np.zeros(instance.times.shape)
    arrivals = 0 if instance.releases is None else instance.releases[sequence]
    for machine in range(instance.n_machines):
        ahead = times[:, machine].cumsum() - times[:, machine]
        starts[sequence, machine] = ahead + (arrivals - ahead).max()
        arrivals = starts[sequence, machine] + times[:, machine]
    return starts
"""


def earliest_ends(name, shop, sequence, choices, times=None, calls=None, max_wait=None, count=None):
    """By job, the end on each machine. `times` and `calls` are those of a replay, in which no-wait gives way."""
    is_replay, times = times is not None, times or shop["times"]
    if name == "speeds":
        times = [[time / Fraction(SPEEDS[choices[job]]) for time in row] for job, row in enumerate(times)]
    machines, calls = range(len(times[0])), calls or shop.get("releases", [0] * len(times))
    ready = [free[0] for free in shop["ready"]] if "ready" in shop else [0] * len(machines)
    starts = {(job, machine): max(calls[job], ready[machine]) for job in sequence for machine in machines}

    conditions = []  # (later, earlier, gap): the first operation starts at least so long after the second
    longest_wait = {"no_wait": 0, "factories": 0, "speeds": 0, "waiting": max_wait}.get(name)
    for job, machine in product(sequence, machines[:-1]):
        conditions.append(((job, machine + 1), (job, machine), times[job][machine]))
        if longest_wait is not None and not is_replay:
            conditions.append(((job, machine), (job, machine + 1), -times[job][machine] - longest_wait))
    blocks = name == "blocking" or (is_replay and longest_wait == 0)
    for line in set(choices) if name == "factories" else [None]:
        jobs = [job for job in sequence if line is None or choices[job] == line]
        for (before, after), machine in product(pairwise(jobs), machines):
            conditions.append(((after, machine), (before, machine), times[before][machine]))
            if blocks and machine + 1 in machines:
                conditions.append(((after, machine), (before, machine + 1), 0))
            if name == "no_idle":
                conditions.append(((before, machine), (after, machine), -times[before][machine]))

    while broken := [
        (later, starts[earlier] + gap) for later, earlier, gap in conditions if starts[later] < starts[earlier] + gap
    ]:
        for later, start in broken:
            starts[later] = max(starts[later], start)
    return {job: [starts[job, machine] + times[job][machine] for machine in machines] for job in sequence}


def plain_completions(name, shop, sequence, choices, **options):
    """By position."""
    if name == "no_wait":
        return completions(shop, sequence)
    ends = earliest_ends(name, shop, sequence, choices, **options)
    return [ends[job][-1] for job in sequence]


def plain_choices(name, shop, sequence, n_choices, **options):
    """By job, the lowest choice that completes it first."""
    choices = [0] * len(shop["times"])
    for position, job in enumerate(sequence):
        done = []
        for choices[job] in range(n_choices):
            done.append(plain_completions(name, shop, sequence[: position + 1], choices, **options)[-1])
        choices[job] = done.index(min(done))
    return choices


def all_plain_plans(n_jobs, n_choices):
    return product(permutations(range(n_jobs)), product(range(n_choices), repeat=n_jobs))
