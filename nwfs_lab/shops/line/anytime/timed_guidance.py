"""Which successors suit a job, where time matters: those that fit behind it, and that want to run at about its time.

An arc leads from a job, its tail, to a successor, its head, and node n is the start and the end. How well the two fit
is the arc's reduced cost in the assignment relaxation. A job's misfit at a position of a good sequence is how much more
it would cost there than at its best one. `terms` has the shape of each job's cost, by [row, job].
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.shops.line.anytime.timed_exchange import DUE, EARLIEST, cost_at
from nwfs_lab.support import Floats, Ints, Narrow, kernel

_MISFIT = 0.7  # what running at the wrong time counts, beside a poor fit


class Timeline(NamedTuple):
    """What is known of each position of a good sequence."""

    done: Floats  # the completion time
    urgency: Floats  # what a tick of delay costs from there on
    heat: Floats  # the temperature of annealing
    position: Ints  # by job


@kernel
def _cost_in(terms: Floats, timeline: Timeline, length: float, job: int, position: int) -> float:
    """Return what a job of this length costs at a position: its own cost, and the delay to all that follow."""
    wait = max(terms[EARLIEST, job] - timeline.done[position], 0.0)
    lateness = timeline.done[position] + wait - terms[DUE, job]
    return cost_at(terms, job, lateness) + timeline.urgency[position] * (length + wait)


@kernel
def timely_successors(
    d: Narrow, terms: Floats, row: Ints, column: Ints, timeline: Timeline, noise: Floats, near: Ints
) -> None:
    """Fill each node's row of `near` with its most suitable successors, the best first.

    An arc is tried twice: with its head as a guest at the tail's position, and the other way round. Its score is the
    lesser of the two, in misfits and reduced cost, over the heat there. `row` and `column` are the assignment's duals.
    `noise` has two entries a job, and breaks ties.
    """
    n, count = len(d) - 1, near.shape[1]
    _, urgency, heat, position = timeline
    lengths = np.empty(n)  # the time that each job adds
    cheapest = np.empty(n)  # its cost at its best position
    at_home = np.empty(n)  # its misfit where it is
    scores = np.empty(count)  # of one tail's best successors so far
    for job in range(n):
        lengths[job] = row[job] + column[job]
        cheapest[job] = np.inf
        for place in range(1, n + 1):
            cheapest[job] = min(cheapest[job], _cost_in(terms, timeline, lengths[job], job, place))
        at_home[job] = _cost_in(terms, timeline, lengths[job], job, position[job]) - cheapest[job]
    for tail in range(n + 1):
        for rank in range(count):
            scores[rank] = np.inf
            near[tail, rank] = n if tail < n else 0
        for head in range(n + 1):
            score = np.inf
            reduced = d[tail, head] - row[tail] - column[head]
            for host, guest in ((tail, head), (head, tail)):
                if host < n:
                    place = position[host]
                else:  # the start's successor runs first, and the end's predecessor last
                    place = 1 if tail == n else n
                if guest < n and host != guest:
                    misfit = _cost_in(terms, timeline, lengths[guest], guest, place) - cheapest[guest]
                    misfit += at_home[host] if host < n else 0.0
                    score = min(score, (_MISFIT * misfit + urgency[place] * reduced) / heat[place])
            score += noise[tail + head]
            rank = count - 1
            if score < scores[rank]:
                while rank and score < scores[rank - 1]:
                    scores[rank], near[tail, rank] = scores[rank - 1], near[tail, rank - 1]
                    rank -= 1
                scores[rank], near[tail, rank] = score, head
