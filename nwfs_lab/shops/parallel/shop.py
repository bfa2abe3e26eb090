"""Several identical machines a stage: the hybrid shop."""

from bisect import bisect_right, insort
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import check_releases, frozen
from nwfs_lab.support import InputError, Ints, inline_kernel, kernel

_U = np.uint64  # an unsigned index spares numba's test for negative ones
NO_DISTANCES = "A shop with parallel machines has no distance matrix"


class Decoder(NamedTuple):
    """A state has the times at which machines come free: stage by stage, each in rising order."""

    heads: Ints  # [job, stage]: from its start to its arrival there; the last is its total time
    first: Ints  # stage i has the entries first[i] to first[i + 1] of a state
    empty: Ints  # the state before any job


@dataclass(frozen=True, eq=False)
class Stages:
    ticks: Ints
    capacities: tuple[int, ...]
    ready: tuple[tuple[int, ...], ...]  # of each stage's machines, rising. Machines beyond one a job are left out
    releases: Ints | None = None
    has_distances = False
    setups = first_setups = None

    @property
    def longest(self) -> int:
        return int(self.ticks.sum(axis=1).max()) + self.last_wait

    @property
    def last_wait(self) -> int:
        """When the last machine is ready and the last job released."""
        return max(*map(max, self.ready), 0 if self.releases is None else int(self.releases.max()))

    @property
    def ready_times(self) -> Sequence[Sequence[int]]:
        # Those that were left out come free no sooner than the last.
        return [
            stage_free + stage_free[-1:] * (count - len(stage_free))
            if stage_free[0] < stage_free[-1]
            else stage_free[:1]
            for stage_free, count in zip(self.ready, self.capacities, strict=True)
        ]

    @property
    def identity(self) -> list[bytes]:
        releases = [] if self.releases is None else [b"release" + self.releases.astype("<i8").tobytes()]
        return [repr((self.capacities, self.ready)).encode(), *releases]

    def of_jobs(self, jobs: Ints) -> "Stages":
        releases = None if self.releases is None else frozen(self.releases[jobs])
        ready = tuple(machines[: len(jobs)] for machines in self.ready)
        return replace(self, ticks=frozen(self.ticks[jobs]), ready=ready, releases=releases)

    def completions(self, jobs: Ints, distances: Callable[[], Ints]) -> Ints:
        return _completions(self.decoder, self._earliest_starts, jobs)

    def distances(self) -> Ints:
        raise InputError(
            f"{NO_DISTANCES}: a job's start depends on more than its predecessor. "
            "Use objective(sequence) or nwfs_lab.moves, which work in every shop."
        )

    @cached_property
    def decoder(self) -> Decoder:
        heads = np.concatenate((np.zeros((len(self.ticks), 1), np.int64), self.ticks.cumsum(axis=1)), axis=1)
        return Decoder(heads, np.cumsum([0, *map(len, self.ready)]), np.concatenate(self.ready).astype(np.int64))

    @cached_property
    def _earliest_starts(self) -> Ints:
        return np.zeros(len(self.ticks), np.int64) if self.releases is None else self.releases.copy()

    def ends(self, jobs: Ints) -> Ints:
        """Each job starts once it is released and every stage has a machine, and takes those that were freed last."""
        free, rows = [list(stage_free) for stage_free in self.ready], []
        for times, release in zip(self.ticks[jobs].tolist(), self._earliest_starts[jobs].tolist(), strict=True):
            heads = list(accumulate(times, initial=0))
            start = max(release, *(stage_free[0] - head for stage_free, head in zip(free, heads, strict=False)))
            rows.append([start + head for head in heads[1:]])
            for stage_free, head, end in zip(free, heads, rows[-1], strict=False):
                del stage_free[bisect_right(stage_free, start + head) - 1]
                insort(stage_free, end)
        return np.array(rows, np.int64)

    def order_of(self, ends: Ints) -> Ints:
        check_releases(self.releases, ends[:, 0] - self.ticks[:, 0])
        jobs = np.lexsort((ends[:, -1], ends[:, 0] - self.ticks[:, 0]))
        self.machines(jobs, ends[jobs])
        return jobs

    def machines(self, jobs: Ints, ends: Ints) -> Ints:
        """An operation of no length holds no machine."""
        arrivals, chosen = ends - self.ticks[jobs], np.zeros_like(ends)
        for stage, ready in enumerate(self.ready):
            free = [(time, -machine) for machine, time in enumerate(ready)]
            free.sort()
            for place in arrivals[:, stage].argsort(kind="stable").tolist():
                arrival, end = int(arrivals[place, stage]), int(ends[place, stage])
                latest_free = bisect_right(free, (arrival, 1)) - 1
                if latest_free < 0 and end > arrival:
                    raise InputError(
                        f"Job {jobs[place]} reaches stage {stage} when none of its {self.capacities[stage]} machines "
                        "is free. Start it later."
                    )
                chosen[place, stage] = -free[max(latest_free, 0)][1]
                if end > arrival:
                    insort(free, (end, free.pop(latest_free)[1]))
        return chosen


@inline_kernel
def place_job(heads: Ints, first: Ints, state: Ints, job: int, release: int) -> int:
    """Add a job to a state, in place, and return its completion time. No branch here depends on the times."""
    stages, start, row = len(first) - 1, release, _U(job)
    for stage in range(stages):
        start = max(start, state[_U(first[stage])] - heads[row, stage])
    for stage in range(stages):
        arrival, end, last = start + heads[row, stage], start + heads[row, stage + 1], _U(first[stage + 1] - 1)
        current, below = state[_U(first[stage])], 0
        for slot in range(_U(first[stage]), last):
            above = state[slot + _U(1)]
            kept = current if above <= arrival else above
            state[slot], current, below = max(below, min(kept, end)), above, kept
        state[last] = max(below, end)
    return start + heads[row, stages]


@kernel
def _completions(decoder: Decoder, releases: Ints, jobs: Ints) -> Ints:
    state, done = decoder.empty.copy(), np.empty(len(jobs), np.int64)
    for index in range(len(jobs)):
        done[index] = place_job(decoder.heads, decoder.first, state, jobs[index], releases[jobs[index]])
    return done
