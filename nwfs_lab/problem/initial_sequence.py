"""The initial sequence algorithm (ISA; Ye 2017, section 3.2).

It lives with the problem because its sequence sets the scale of every blended objective.
"""

import numpy as np

from nwfs_lab.compiled import Ints, inline_kernel, kernel


@inline_kernel
def scaled_indices(ticks: Ints, distances: Ints, last: int, unsequenced: Ints) -> tuple[Ints, Ints]:
    """The index f of each unsequenced job after job `last` (n at the start), as whole part and remainder.

    With `rest` the number of other unsequenced jobs, f = whole + remainder / rest. Ties are thus exact.
    """
    n, m = ticks.shape
    rest = unsequenced.size - 1
    load = np.zeros(m, np.int64)
    for job in unsequenced:
        for i in range(m):
            load[i] += ticks[job, i]
    # The sum over machines of the time from the last job's end there to its completion.
    last_lead = 0
    if last < n:
        for i in range(m):
            last_lead += i * ticks[last, i]

    whole = np.empty(rest + 1, np.int64)
    remainder = np.empty(rest + 1, np.int64)
    for index in range(rest + 1):
        job = unsequenced[index]
        # The artificial job has the others' mean times; multiplying by `rest` keeps them whole.
        head = other_head = delay = slack = lead = 0
        for i in range(m):
            head += ticks[job, i]
            delay = max(delay, rest * head - other_head)
            slack += other_head - rest * head
            other_head += load[i] - ticks[job, i]
            lead += (i + 1) * ticks[job, i]
        future_idle = m * delay + slack
        # At position 1 the worked examples count the last machine's idle time alone, unlike the printed formula.
        current_idle = head - ticks[job, m - 1] if last == n else m * distances[last, job] - lead + last_lead
        whole[index] = rest * current_idle + future_idle // rest
        remainder[index] = future_idle % rest
    return whole, remainder


@kernel
def initial_sequence(ticks: Ints, distances: Ints) -> Ints:
    """Append the job with the least weighted current and future idle time, until none is left."""
    n = ticks.shape[0]
    sequence = np.arange(n)
    for k in range(n - 1):
        whole, remainder = scaled_indices(ticks, distances, sequence[k - 1] if k else n, sequence[k:])
        best = 0
        for index in range(1, n - k):
            if (whole[index], remainder[index]) < (whole[best], remainder[best]):
                best = index
        # Shifting keeps the unsequenced jobs in order, so the lowest job number wins a tie.
        job = sequence[k + best]
        for position in range(k + best, k, -1):
            sequence[position] = sequence[position - 1]
        sequence[k] = job
    return sequence
