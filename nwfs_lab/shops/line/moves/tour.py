"""Tours, and the O(1) change in value of each kind of move.

`d[u, v]` is the time from job u's completion to that of its successor v, and node n is both the start and the end. A
tour holds k jobs at positions 1 to k, with node n at positions 0 and k + 1. `done[p]` is the completion time at
position p. A value is a × makespan + b × total completion time, so the arc into position p counts a + b (k - p + 1)
times.
"""

import numpy as np

from nwfs_lab.support import Ints, Narrow, inline_kernel, kernel


@kernel
def new_tour(d: Ints, jobs: Ints) -> Ints:
    """Return a tour of these jobs, with room for all the others."""
    tour = np.full(d.shape[0] + 1, d.shape[0] - 1, np.int64)
    for index in range(jobs.size):
        tour[index + 1] = jobs[index]
    return tour


@kernel
def completions(d: Narrow, tour: Narrow, k: int) -> Ints:
    """Return the completion time at each position of a tour of k jobs, from the start's 0 to the end's makespan."""
    done = np.zeros(k + 2, np.int64)
    for position in range(1, k + 2):
        done[position] = done[position - 1] + d[tour[position - 1], tour[position]]
    return done


@kernel
def value(d: Ints, a: int, b: int, jobs: Ints) -> int:
    """Return a × makespan + b × total completion time of a plain sequence of some or all jobs."""
    last = d.shape[0] - 1
    done = total = 0
    for job in jobs:
        done += d[last, job]
        total += done
        last = job
    return a * done + b * total


@inline_kernel
def shift_change(d: Ints, a: int, b: int, tour: Ints, done: Ints, k: int, i: int, j: int, end: int) -> int:
    """Return the change in value if the adjacent segments [i, j) and [j, end) were exchanged.

    Moving one job is a special case.
    """
    base = a + b * (k + 1)
    return (
        (base - b * i) * (d[tour[i - 1], tour[j]] - (done[i] - done[i - 1]))
        + (base - b * (i + end - j)) * d[tour[end - 1], tour[i]]
        - (base - b * j) * (done[j] - done[j - 1])
        + (base - b * end) * (d[tour[j - 1], tour[end]] - (done[end] - done[end - 1]))
        + b * ((j - i) * (done[end - 1] - done[j]) - (end - j) * (done[j - 1] - done[i]))
    )


@inline_kernel
def swap_change(d: Ints, a: int, b: int, tour: Ints, done: Ints, k: int, i: int, j: int) -> int:
    """Return the change in value if the jobs at i and j > i + 1 were exchanged. Neighbours need `shift_change`."""
    at_i, at_j = a + b * (k + 1 - i), a + b * (k + 1 - j)
    return (
        at_i * (d[tour[i - 1], tour[j]] - (done[i] - done[i - 1]))
        + (at_i - b) * (d[tour[j], tour[i + 1]] - (done[i + 1] - done[i]))
        + at_j * (d[tour[j - 1], tour[i]] - (done[j] - done[j - 1]))
        + (at_j - b) * (d[tour[i], tour[j + 1]] - (done[j + 1] - done[j]))
    )
