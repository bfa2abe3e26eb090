"""Non-dominated sequences for makespan and total completion time: exactly, or by Pareto local search."""

from collections.abc import Callable

import numpy as np

from nwfs_lab.shops.line.moves import completions, new_tour, shift, shift_change, swap_change, value
from nwfs_lab.support import Ints, kernel

EXACT_JOBS = 16
_MAKESPAN, _TCT, _JOB, _PARENT = range(4)
_CHUNK = 256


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
    archive = Archive(d)
    for label in range(first[-1 - n], first[-1]):
        jobs = []
        while label >= 0:
            jobs.append(labels[label, _JOB])
            label = labels[label, _PARENT]
        archive.add(np.array(jobs[::-1]))
    return archive.sequences()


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


class Archive:
    """Mutually non-dominated sequences, by rising makespan. `points` holds (makespan, TCT, slot, explored)."""

    def __init__(self, d: Ints) -> None:
        self.d, self.count = d, 0
        capacity = int(np.clip(10_000_000 // len(d), 1000, 20_000))
        self.points = np.zeros((capacity + 1, 4), np.int64)
        self.points[:, 2] = np.arange(capacity + 1)
        self.slots = np.empty((capacity + 1, len(d) - 1), np.int64)

    def add(self, jobs: Ints) -> None:
        point = value(self.d, 1, 0, jobs), value(self.d, 0, 1, jobs)
        self.count, slot = _admit(self.points, self.count, *point)
        if slot >= 0:
            self.slots[slot] = jobs

    def sequences(self) -> list[Ints]:
        return list(self.slots[self.points[: self.count, 2]])

    def explore(self, near: Ints, rng: np.random.Generator) -> bool:
        """Add the neighbours of one unexplored member. False if there is none."""
        waiting = np.flatnonzero(self.points[: self.count, 3] == 0)
        if waiting.size:
            member = waiting[rng.integers(waiting.size)]
            self.points[member, 3] = 1
            self.add_neighbours(self.slots[self.points[member, 2]].copy(), near)
        return bool(waiting.size)

    def add_neighbours(self, jobs: Ints, near: Ints) -> None:
        self.count = _explore(self.d, near, jobs, self.points, self.slots, self.count)


@kernel
def _admit(points: Ints, count: int, makespan: int, tct: int) -> tuple[int, int]:
    """Returns the new count and the slot for the sequence, which is -1 if it is not admitted."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if points[middle, 0] <= makespan else (low, middle)
    if low and points[low - 1, 1] <= tct:
        return count, -1
    if low and points[low - 1, 0] == makespan:
        low -= 1
    while low < count and points[low, 1] >= tct:
        # Rows are swapped, not overwritten, so that the freed slot stays in the table.
        count -= 1
        for row in range(low, count):
            _swap_rows(points, row)
    if count == len(points) - 1:
        return count, -1
    points[count, 0], points[count, 1], points[count, 3] = makespan, tct, 0
    for row in range(count - 1, low - 1, -1):
        _swap_rows(points, row)
    return count + 1, points[low, 2]


@kernel
def _swap_rows(points: Ints, row: int) -> None:
    for column in range(4):
        points[row, column], points[row + 1, column] = points[row + 1, column], points[row, column]


@kernel
def _explore(d: Ints, near: Ints, jobs: Ints, points: Ints, slots: Ints, count: int) -> int:
    """Try the exchanges of two jobs and of two adjacent segments that create an arc to a promising successor."""
    n, width = jobs.size, near.shape[1]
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
                    count, slot = _admit(points, count, makespan + longer, tct + later)
                    if slot >= 0:
                        for index in range(n):
                            slots[slot, index] = jobs[index]
                        slots[slot, i - 1], slots[slot, j - 1] = jobs[j - 1], jobs[i - 1]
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
                    count, slot = _admit(points, count, makespan + longer, tct + later)
                    if slot >= 0:
                        for index in range(n):
                            slots[slot, index] = jobs[index]
                        shift(slots[slot], i - 1, j - 1, end - 1)
    return count
