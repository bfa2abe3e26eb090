"""The initial sequence algorithm (ISA; Ye 2017, section 3.2).

It builds a sequence by appending the job that causes the least idle time: now, and for an artificial job that stands
for all that are left. It lives with the problem because its sequence sets the scale of every blended objective.

`ticks[job, machine]` has the processing times of n jobs, as whole numbers. `distances[a, b]` is the time from job a's
completion to that of its successor b, and its row n stands for the start.
"""

import numpy as np

from nwfs_lab.problem.instance import Instance
from nwfs_lab.support import Ints, kernel


def delays_of(instance: Instance) -> Ints:
    """Return how closely jobs follow each other: the instance's distances, or if it has none, a no-wait line's."""
    return instance.distances if instance.shop.has_distances else instance.shop.delays()


def isa_of(instance: Instance) -> Ints:
    """Return the instance's ISA sequence."""
    return initial_sequence(instance.ticks, delays_of(instance))


@kernel
def scaled_indices(ticks: Ints, distances: Ints, last: int, jobs: Ints, columns: Ints) -> tuple[Ints, Ints]:
    """Return ISA's index f of each unsequenced job after job `last` (n at the start), as whole part and remainder.

    `columns[i, x]` is the time of `jobs[x]` on machine i. With `rest` the number of other unsequenced jobs,
    f = whole + remainder / rest, so ties are exact.
    """
    n, m = ticks.shape
    count = jobs.size
    rest = count - 1
    # The artificial job has the other jobs' mean times; multiplying by `rest` keeps them whole.
    head = np.zeros(count, np.int64)  # each job's time on the machines so far
    delay = np.zeros(count, np.int64)  # how long after each job the artificial one can start, times `rest`
    lead = np.zeros(count, np.int64)  # each job's sum of machine number × time
    last_lead = 0  # the same sum for job `last`
    load_head = 0  # the time of all unsequenced jobs on the machines before this one
    load_heads = 0  # the sum of that over the machines
    for i in range(m):
        load = 0
        times = columns[i]
        for x in range(count):
            artificial_head = load_head - head[x]
            head[x] += times[x]
            delay[x] = max(delay[x], rest * head[x] - artificial_head)
            lead[x] += i * times[x]
            load += times[x]
        load_heads += load_head
        load_head += load
        if last < n:
            last_lead += i * ticks[last, i]

    whole = np.empty(count, np.int64)
    remainder = np.empty(count, np.int64)
    for x in range(count):
        ends = m * head[x] - lead[x]  # the sum over machines of the job's end there, from its start
        future_idle = m * delay[x] + load_heads - (ends - head[x]) - rest * ends
        # At position 1 the worked examples count the last machine's idle time alone, unlike the printed formula.
        if last == n:
            current_idle = distances[n, jobs[x]] - columns[m - 1, x]
        else:
            current_idle = m * distances[last, jobs[x]] - lead[x] - head[x] + last_lead
        whole[x] = rest * current_idle + future_idle // rest
        remainder[x] = future_idle % rest
    return whole, remainder


@kernel
def initial_sequence(ticks: Ints, distances: Ints) -> Ints:
    """Return the sequence made by appending the job of least weighted current and future idle time, in turn."""
    n, m = ticks.shape
    sequence = np.empty(n, np.int64)
    jobs = np.arange(n)  # the unsequenced jobs stay at the front
    columns = np.empty((m, n), np.int64)  # their times, a column a job
    for job in range(n):
        for i in range(m):
            columns[i, job] = ticks[job, i]
    for k in range(n - 1):
        left = n - k
        last = sequence[k - 1] if k else n
        whole, remainder = scaled_indices(ticks, distances, last, jobs[:left], columns)
        best = 0
        for x in range(1, left):
            # The lowest job number wins a tie.
            if (whole[x], remainder[x], jobs[x]) < (whole[best], remainder[best], jobs[best]):
                best = x
        sequence[k] = jobs[best]
        jobs[best] = jobs[left - 1]
        for i in range(m):
            columns[i, best] = columns[i, left - 1]
    sequence[n - 1] = jobs[0]
    return sequence
