"""One machine a stage: the ordinary shop, with or without setups, ready times and releases."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice, permutations, product
from typing import Any

import numpy as np

from nwfs_lab.problem import Budget, LowerBounds, Objective, Report, frozen
from nwfs_lab.shops.line.anytime import EXACT_JOBS, Greedy, exact_front
from nwfs_lab.shops.line.bounds import line_bounds
from nwfs_lab.shops.line.fronts import approximate_front
from nwfs_lab.shops.line.moves import LineMoves
from nwfs_lab.shops.line.solving import instant_on_line, prove_line, search_line
from nwfs_lab.shops.no_wait import NoWaitShop
from nwfs_lab.support import InputError, Ints, Narrow, lean_kernel

_MOST_ORDERS = 5040


@dataclass(frozen=True, eq=False)
class Line(NoWaitShop):
    ticks: Ints
    setups: Ints | None = None  # [machine, before, after]
    ready: Ints | None = None  # [machine, 1]; or [machine, job], where a setup for the first job comes on top
    first_setups: Ints | None = None  # [machine, job]: once the machine is ready
    releases: Ints | None = None
    has_distances = True

    @property
    def opening(self) -> Ints | None:
        """[machine, job or 1]: from when the machine can take that job as its first."""
        if self.ready is None or self.first_setups is None:
            return self.first_setups if self.ready is None else self.ready
        return self.ready + self.first_setups

    @cached_property
    def capacities(self) -> tuple[int, ...]:  # type: ignore[override]
        return (1,) * self.ticks.shape[1]

    @cached_property
    def longest(self) -> int:  # type: ignore[override]
        waits = [int(array.max()) for array in (self.setups, self.opening, self.releases) if array is not None]
        return int(self.ticks.sum(axis=1).max()) + max(waits, default=0)

    @cached_property
    def ready_times(self) -> Sequence[Sequence[int]]:  # type: ignore[override]
        return [[0]] * self.ticks.shape[1] if self.ready is None else self.ready.min(axis=1, keepdims=True).tolist()

    @property
    def identity(self) -> list[bytes]:
        parts = {b"setups": self.setups, b"ready": self.ready, b"first": self.first_setups, b"release": self.releases}
        return [name + array.astype("<i8").tobytes() for name, array in parts.items() if array is not None]

    def of_jobs(self, jobs: Ints) -> "Line":
        by_job = self.ready is not None and self.ready.shape[1] > 1
        return Line(
            frozen(self.ticks[jobs]),
            None if self.setups is None else frozen(self.setups[:, jobs[:, None], jobs]),
            frozen(self.ready[:, jobs]) if self.ready is not None and by_job else self.ready,
            None if self.first_setups is None else frozen(self.first_setups[:, jobs]),
            None if self.releases is None else frozen(self.releases[jobs]),
        )

    def remainder(self, jobs: Ints, free: list[Ints], last: int | None, finer: int) -> "Line":
        first = np.array(free)
        if last is None and self.first_setups is not None:
            first = first + finer * self.first_setups[:, jobs]
        elif last is not None and self.setups is not None:
            first = first + finer * self.setups[:, last, jobs]
        setups = None if self.setups is None else frozen(finer * self.setups[:, jobs[:, None], jobs])
        return Line(frozen(self.ticks[jobs] * finer), setups, frozen(first.clip(0)) if (first > 0).any() else None)

    def completions(self, jobs: Ints, choices: Ints | None, distances: Callable[[], Ints]) -> Ints:
        done = distances()[np.concatenate(([len(self.ticks)], jobs[:-1])), jobs].cumsum()
        if self.releases is None:
            return done
        return done + self._held_back(jobs, done - self.ticks[jobs].sum(axis=1))

    def _held_back(self, jobs: Ints, starts: Ints) -> Ints:
        """By how much releases put off these starts. A job that waits for its release puts off all that follow."""
        assert self.releases is not None
        return np.maximum.accumulate((self.releases[jobs] - starts).clip(0))

    def distances(self) -> Ints:
        matrix, n = _distances(self.ticks), len(self.ticks)
        if self.setups is None and self.opening is None:
            return matrix
        tails = self.ticks[:, ::-1].cumsum(axis=1)[:, ::-1].T
        for tail, machine_ticks, setups in zip(
            tails, self.ticks.T, () if self.setups is None else self.setups, strict=False
        ):
            np.maximum(matrix[:n, :n], setups + tail - (tail - machine_ticks)[:, None], out=matrix[:n, :n])
        if self.opening is not None:
            matrix[n, :n] = (self.opening + tails).max(axis=0)
        return matrix

    def delays(self) -> Ints:
        return self.distances()

    def ends(self, jobs: Ints) -> Ints:
        ticks = self.ticks[jobs]
        heads = ticks.cumsum(axis=1)
        # A job starts just late enough to reach each machine when its predecessor has left it.
        delays = self._late(jobs, heads, ticks).max(axis=1)
        if self.opening is not None:
            heads += self._early(jobs, heads, ticks).max()
        heads[1:] += delays.cumsum()[:, None]
        if self.releases is not None:
            heads += self._held_back(jobs, heads[:, 0] - ticks[:, 0])[:, None]
        return heads

    def _late(self, jobs: Ints, ends: Ints, ticks: Ints) -> Ints:
        """By how much each machine is too late for each job after the first."""
        late = ends[:-1] - (ends - ticks)[1:]
        return late if self.setups is None else late + self.setups[:, jobs[:-1], jobs[1:]].T

    def _early(self, jobs: Ints, ends: Ints, ticks: Ints) -> Ints:
        ready = np.broadcast_to(0 if self.opening is None else self.opening, self.ticks.T.shape)
        return ready[:, jobs[0]] - (ends[0] - ticks[0])

    def _is_in_time(self, jobs: Ints, ends: Ints) -> bool:
        ticks = self.ticks[jobs]
        return bool((self._late(jobs, ends, ticks) <= 0).all() and (self._early(jobs, ends, ticks) <= 0).all())

    def order_of(self, ends: Ints) -> Ints:
        jobs = np.lexsort((*ends.T, ends[:, 0] - self.ticks[:, 0])[::-1])
        has_setups = self.setups is not None or self.first_setups is not None
        if has_setups and np.count_nonzero(~self.ticks.any(axis=1)) > 1:
            # Jobs of no length may pass at one moment, and then only their setups tell in which order.
            groups = [list(tied) for _, tied in groupby(jobs, lambda job: (*ends[job], *self.ticks[job]))]
            ways = product(*(list(islice(permutations(tied), _MOST_ORDERS)) for tied in groups))
            orders = (np.concatenate(way) for way in islice(ways, _MOST_ORDERS))
            jobs = next((order for order in orders if self._is_in_time(order, ends[order])), jobs)
        ends, ticks = ends[jobs], self.ticks[jobs]
        for machine in np.flatnonzero(self._early(jobs, ends, ticks) > 0)[:1]:
            raise InputError(f"Job {jobs[0]} reaches machine {machine} before that is ready. Start it later.")
        for place, machine in np.argwhere(self._late(jobs, ends, ticks) > 0)[:1]:
            setup = " and it is set up" * (self.setups is not None)
            raise InputError(
                f"Job {jobs[place + 1]} reaches machine {machine} before job {jobs[place]} has left it{setup}. "
                "Start one of them later: with one machine a stage, no job passes another."
            )
        return jobs

    # A classic objective is a sum of arcs here, which the quickest moves need. A user's gets the common methods.

    def lower_bounds(self, objective: Objective, budget: Budget | None) -> LowerBounds:
        return line_bounds(objective, budget)

    def moves(self, objective: Objective) -> LineMoves | None:
        return LineMoves(objective) if objective.is_classic else None

    def greedy(self, objective: Objective) -> type[Greedy] | None:
        return Greedy if objective.is_classic else None

    def instant_optimum(self, objective: Objective, known: Any) -> Ints | None:
        return instant_on_line(objective, known)

    def search(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any
    ) -> Any:
        return None if objective.is_called else search_line(objective, rng, budget, progress, start)

    def proof(self, objective: Objective, budget: Budget, progress: Report, start: Any, memory: int) -> Any:
        return None if objective.is_called else prove_line(objective, budget, progress, start, memory)

    def has_exact_front(self, second: Objective) -> bool:
        return second.is_classic and len(self.ticks) <= EXACT_JOBS

    def exact_front(self, second: Objective, budget: Budget) -> list[Any] | None:
        return exact_front(self.distances(), lambda: not budget.remaining)

    def searched_front(self, second: Objective, rng: np.random.Generator, budget: Budget) -> list[Any] | None:
        return approximate_front(second.instance, rng, budget) if second.is_classic else None


def _distances(ticks: Ints) -> Ints:
    n, m = ticks.shape
    # Narrow numbers vectorise better. NumPy allocates the matrix, since it asks the system for huge pages.
    tails = np.zeros((m + 1, n), np.int32 if int(ticks.sum(axis=1).max()) < 2**31 else np.int64)
    tails[:m] = ticks[:, ::-1].cumsum(axis=1)[:, ::-1].T
    matrix = np.empty((n + 1, n + 1), np.int64)
    _fill_distances(tails, np.empty_like(tails[0]), matrix)
    return matrix


@lean_kernel
def _fill_distances(tails: Narrow, row: Narrow, matrix: Ints) -> None:
    """`tails[i, job]` is the job's time from machine i on. `row` is room to work in."""
    m, n = len(tails) - 1, len(row)
    for first in range(n + 1):
        for second in range(n):
            row[second] = 0
        for i in range(m):
            ahead, of_machine = tails[i + 1, first] if first < n else tails[m, 0], tails[i]
            for second in range(n):
                row[second] = max(row[second], row.dtype.type(of_machine[second] - ahead))
        for second in range(n):
            matrix[first, second] = row[second]
        matrix[first, n] = 0
