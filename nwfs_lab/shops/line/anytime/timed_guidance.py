"""Which successors suit a job, where time matters: those that fit behind it, and that want to run at about its time."""

from typing import NamedTuple

import numpy as np

from nwfs_lab.shops.line.anytime.timed_exchange import DUE, EARLIEST, cost_at
from nwfs_lab.support import Floats, Ints, Narrow, kernel

_MISFIT = 0.7  # what running at the wrong time counts, beside a poor fit


class Timeline(NamedTuple):
    """A good sequence, by position."""

    done: Floats
    urgency: Floats  # what a tick of delay costs from there on
    heat: Floats
    position: Ints  # by job


@kernel
def _cost_in(terms: Floats, timeline: Timeline, length: float, job: int, position: int) -> float:
    """Of running a job there: its own cost, and the delay to all that follow."""
    wait = max(terms[EARLIEST, job] - timeline.done[position], 0.0)
    lateness = timeline.done[position] + wait - terms[DUE, job]
    return cost_at(terms, job, lateness) + timeline.urgency[position] * (length + wait)


@kernel
def timely_successors(
    d: Narrow, terms: Floats, row: Ints, column: Ints, timeline: Timeline, noise: Floats, near: Ints
) -> None:
    """Fill each row of `near`, the best first. An arc is tried in the places of its tail and of its head.

    `row` and `column` are the assignment's duals. `noise` has two entries a job, and breaks ties.
    """
    n, count = len(d) - 1, near.shape[1]
    _, urgency, heat, position = timeline
    lengths, cheapest, at_home, scores = np.empty(n), np.empty(n), np.empty(n), np.empty(count)
    for job in range(n):
        lengths[job], cheapest[job] = row[job] + column[job], np.inf
        for place in range(1, n + 1):
            cheapest[job] = min(cheapest[job], _cost_in(terms, timeline, lengths[job], job, place))
        at_home[job] = _cost_in(terms, timeline, lengths[job], job, position[job]) - cheapest[job]
    for tail in range(n + 1):
        for rank in range(count):
            scores[rank], near[tail, rank] = np.inf, n if tail < n else 0
        for head in range(n + 1):
            score, reduced = np.inf, d[tail, head] - row[tail] - column[head]
            for host, guest in ((tail, head), (head, tail)):
                place = position[host] if host < n else 1 if tail == n else n
                if guest < n and host != guest:
                    misfit = _cost_in(terms, timeline, lengths[guest], guest, place) - cheapest[guest]
                    misfit += at_home[host] if host < n else 0.0
                    score = min(score, (_MISFIT * misfit + urgency[place] * reduced) / heat[place])
            score, rank = score + noise[tail + head], count - 1
            if score < scores[rank]:
                while rank and score < scores[rank - 1]:
                    scores[rank], near[tail, rank], rank = scores[rank - 1], near[tail, rank - 1], rank - 1
                scores[rank], near[tail, rank] = score, head
