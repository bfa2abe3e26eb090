"""Non-dominated sequences for makespan and total completion time: exactly, or by Pareto local search."""

from collections.abc import Callable

import numpy as np

from nwfs_lab.search import Archive
from nwfs_lab.shops.line.moves import completions, new_tour, shift_change, swap_change, value
from nwfs_lab.support import Ints, kernel

EXACT_JOBS = 16
_MAKESPAN, _TCT, _JOB, _PARENT = range(4)
_CHUNK = 256
_SWAP = -1  # in place of the end of a second segment


def exact_front(d: Ints, stop: Callable[[], bool]) -> list[Ints] | None:
    """Dynamic programming over (set, last job), keeping every non-dominated label. None if `stop()` came true."""
    n = len(d) - 1
    labels = np.empty((1 << 12, 4), np.int64)
    first = np.zeros((n << n) + 1, np.int64)  # the labels of state s are first[s] to first[s + 1]
    subset = 1
    while subset < 1 << n:
        if subset > _CHUNK and stop():
            return None
        end = min(subset + _CHUNK, 1 << n)
        subset = _extend(d, labels, first, subset, end)
        if subset < end:
            labels = np.concatenate((labels, np.empty_like(labels)))
    archive = LineArchive(d)
    for label in range(first[-1 - n], first[-1]):
        jobs = []
        while label >= 0:
            jobs.append(labels[label, _JOB])
            label = labels[label, _PARENT]
        archive.add(np.array(jobs[::-1]))
    return archive.plans


@kernel
def _keep(labels: Ints, start: int, end: int, makespan: int, tct: int, job: int, parent: int) -> int:
    """Add a label to those from `start` to `end` unless one is as good; drop those it beats. Returns the new end."""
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
    """Label the sets from `begin` to `stop`. Returns the first one left undone, for want of room or not."""
    n = len(d) - 1
    for subset in range(begin, stop):
        weight = n + 1
        for job in range(n):
            weight -= subset >> job & 1
        for job in range(n):
            start = end = first[subset * n + job]
            if subset >> job & 1:
                rest = (subset ^ 1 << job) * n
                if start + first[rest + n] - first[rest] >= len(labels) - 1:
                    return subset
                if rest == 0:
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
        found = _neighbours(self.d, near, jobs)

        def moved(index: int) -> Ints:
            (i, j, end), neighbour = found[index, 2:], jobs.copy()
            if end == _SWAP:
                neighbour[[i, j]] = jobs[[j, i]]
            else:
                neighbour[i:end] = np.roll(jobs[i:end], i - j)
            return neighbour

        self.offer(found[:, :2], moved)


@kernel
def _note(found: Ints, row: int, makespan: int, tct: int, i: int, j: int, end: int) -> int:
    found[row, 0], found[row, 1], found[row, 2], found[row, 3], found[row, 4] = makespan, tct, i, j, end
    return row + 1


@kernel
def _neighbours(d: Ints, near: Ints, jobs: Ints) -> Ints:
    """Try the exchanges of two jobs and of two adjacent segments that create an arc to a promising successor.

    Return a row for each that improves an objective: the makespan, the total completion time, the positions at which
    the two jobs or segments begin, and the end of the second segment.
    """
    n, width = jobs.size, near.shape[1]
    found, count = np.empty(((n + 1) * width * (width + 4), 5), np.int64), 0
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
                longer, later = swap_change(d, 1, 0, tour, done, n, i, j), swap_change(d, 0, 1, tour, done, n, i, j)
                if longer < 0 or later < 0:
                    count = _note(found, count, makespan + longer, tct + later, i - 1, j - 1, _SWAP)
            for choice in range(width + 3):
                third = position[near[tour[second - 1], choice]] if choice < width else second + 1 + choice - width
                if third > n + 1 or (first < second) + (second < third) + (third < first) != 2:
                    continue
                i, end = min(first, second, third), max(first, second, third)
                j = first + second + third - i - end
                longer, later = (
                    shift_change(d, 1, 0, tour, done, n, i, j, end),
                    shift_change(d, 0, 1, tour, done, n, i, j, end),
                )
                if longer < 0 or later < 0:
                    count = _note(found, count, makespan + longer, tct + later, i - 1, j - 1, end - 1)
    return found[:count]
