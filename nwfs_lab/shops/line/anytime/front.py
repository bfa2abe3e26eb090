"""Non-dominated sequences for makespan and total completion time: exactly, or by Pareto local search.

`d[u, v]` is the time from job u's completion to that of its successor v, and node n is the start and the end. In the
dynamic programme a state is a set of jobs with its last one, and has the number set × n + job, where the set is a bit
mask. A label is one order of that set. `near` has each node's most promising successors.
"""

from collections.abc import Callable

import numpy as np

from nwfs_lab.search import Archive
from nwfs_lab.shops.line.moves import completions, new_tour, shift_change, swap_change, value
from nwfs_lab.support import Ints, kernel

EXACT_JOBS = 16  # the most for which the dynamic programme is tried
# Columns of a label. _TCT counts each arc so far once for every job from there on, placed or not. _JOB is the last job,
# and _PARENT the label of the order without it, or -1.
_MAKESPAN, _TCT, _JOB, _PARENT = range(4)
_CHUNK = 256  # sets between two looks at the clock
_SWAP = -1  # in place of the end of a second segment


def exact_front(d: Ints, stop: Callable[[], bool]) -> list[Ints] | None:
    """Return a sequence for each point of the Pareto front, or None if `stop()` came true first.

    It is dynamic programming over (set, last job) that keeps every non-dominated label.
    """
    n = len(d) - 1
    labels = np.empty((1 << 12, 4), np.int64)
    first = np.zeros((n << n) + 1, np.int64)  # the labels of state s are first[s] to first[s + 1]
    subset = 1
    while subset < 1 << n:
        if subset > _CHUNK and stop():
            return None
        end = min(subset + _CHUNK, 1 << n)
        subset = _extend(d, labels, first, subset, end)
        if subset < end:  # the labels ran out of room
            labels = np.concatenate((labels, np.empty_like(labels)))
    archive = LineArchive(d)
    for complete in range(first[-1 - n], first[-1]):
        jobs, label = [], complete
        while label >= 0:
            jobs.append(labels[label, _JOB])
            label = labels[label, _PARENT]
        archive.add(np.array(jobs[::-1]))
    return archive.plans


@kernel
def _keep(labels: Ints, start: int, end: int, makespan: int, tct: int, job: int, parent: int) -> int:
    """Add a label to those from `start` to `end` unless one is as good, drop those it beats, and return the new end."""
    for label in range(start, end):
        if labels[label, _MAKESPAN] <= makespan and labels[label, _TCT] <= tct:
            return end
    for label in range(end - 1, start - 1, -1):
        if labels[label, _MAKESPAN] >= makespan and labels[label, _TCT] >= tct:
            end -= 1
            for column in range(4):
                labels[label, column] = labels[end, column]
    labels[end, _MAKESPAN], labels[end, _TCT], labels[end, _JOB], labels[end, _PARENT] = makespan, tct, job, parent
    return end + 1


@kernel
def _extend(d: Ints, labels: Ints, first: Ints, begin: int, stop: int) -> int:
    """Fill in `labels` and `first` for the sets from `begin` up to `stop`, and return the first set that is not done.

    That is `stop`, unless `labels` has run out of room.
    """
    n = len(d) - 1
    for subset in range(begin, stop):
        weight = n + 1  # of the set's last arc: the jobs from there on
        for job in range(n):
            weight -= subset >> job & 1
        for job in range(n):
            start = end = first[subset * n + job]
            if subset >> job & 1:
                rest = (subset ^ 1 << job) * n  # the first state of the set without this job
                if start + first[rest + n] - first[rest] >= len(labels) - 1:
                    return subset
                if rest == 0:  # a plain -1 for the parent would have `_keep` compiled once more
                    end = _keep(labels, start, end, d[n, job], n * d[n, job], job, rest - 1)
                for parent in range(first[rest], first[rest + n]):
                    arc = d[labels[parent, _JOB], job]
                    makespan, tct = labels[parent, _MAKESPAN] + arc, labels[parent, _TCT] + weight * arc
                    end = _keep(labels, start, end, makespan, tct, job, parent)
            first[subset * n + job + 1] = end
    return stop


class LineArchive(Archive):
    """An archive of the line's sequences, for makespan and total completion time, which can try their neighbours."""

    def __init__(self, d: Ints) -> None:
        super().__init__()
        self.d = d
        self._explored: set[tuple[int, ...]] = set()  # by their points

    def add(self, jobs: Ints) -> None:
        """Keep a copy of the sequence unless a member is as good in both objectives, and drop those that it beats."""
        self.offer((value(self.d, 1, 0, jobs), value(self.d, 0, 1, jobs)), lambda _: jobs.copy())

    def explore(self, near: Ints, rng: np.random.Generator) -> bool:
        """Add the neighbours of one unexplored member. Return False if there is none."""
        points = list(map(tuple, self.points.tolist()))
        waiting = [member for member, point in enumerate(points) if point not in self._explored]
        if waiting:
            member = waiting[rng.integers(len(waiting))]
            self._explored.add(points[member])
            self.add_neighbours(self.plans[member], near)
        return bool(waiting)

    def add_neighbours(self, jobs: Ints, near: Ints) -> None:
        """Add those neighbours of a sequence that no member beats. Each exchanges two jobs or two adjacent segments."""
        found = _neighbours(self.d, near, jobs)

        def moved(index: int) -> Ints:
            """Return the neighbour that a row of `found` describes."""
            i, j, end = found[index, 2:]
            neighbour = jobs.copy()
            if end == _SWAP:
                neighbour[[i, j]] = jobs[[j, i]]
            else:
                neighbour[i:end] = np.roll(jobs[i:end], i - j)
            return neighbour

        self.offer(found[:, :2], moved)


@kernel
def _note(found: Ints, row: int, makespan: int, tct: int, i: int, j: int, end: int) -> int:
    """Write a neighbour's two values and its move into a row of `found`, and return the next row's number."""
    found[row, 0], found[row, 1], found[row, 2], found[row, 3], found[row, 4] = makespan, tct, i, j, end
    return row + 1


@kernel
def _neighbours(d: Ints, near: Ints, jobs: Ints) -> Ints:
    """Try the exchanges of two jobs and of two adjacent segments that create an arc to a promising successor.

    Return a row for each that improves an objective: the makespan, the total completion time, the indices at which the
    two jobs or segments begin, and the end of the second segment, or _SWAP.
    """
    n, width = jobs.size, near.shape[1]
    found = np.empty(((n + 1) * width * (width + 4), 5), np.int64)
    count = 0
    tour = new_tour(d, jobs)
    done = completions(d, tour, n)
    makespan, tct = done[n], value(d, 0, 1, jobs)
    position = np.full(n + 1, n + 1, np.int64)
    for place in range(1, n + 1):
        position[tour[place]] = place
    for first in range(1, n + 2):
        for rank in range(width):
            second = position[near[tour[first - 1], rank]]
            i, j = min(first, second), max(first, second)
            if i + 1 < j <= n:
                longer = swap_change(d, 1, 0, tour, done, n, i, j)  # the change in makespan
                later = swap_change(d, 0, 1, tour, done, n, i, j)  # and in total completion time
                if longer < 0 or later < 0:
                    count = _note(found, count, makespan + longer, tct + later, i - 1, j - 1, _SWAP)
            for choice in range(width + 3):
                # The third cut creates another promising arc, or ends a segment of one to three jobs.
                third = position[near[tour[second - 1], choice]] if choice < width else second + 1 + choice - width
                # Only cuts in cyclic order give those arcs.
                if third > n + 1 or (first < second) + (second < third) + (third < first) != 2:
                    continue
                i, end = min(first, second, third), max(first, second, third)
                j = first + second + third - i - end
                longer = shift_change(d, 1, 0, tour, done, n, i, j, end)
                later = shift_change(d, 0, 1, tour, done, n, i, j, end)
                if longer < 0 or later < 0:
                    count = _note(found, count, makespan + longer, tct + later, i - 1, j - 1, end - 1)
    return found[:count]
