"""The no-wait line: the ordinary shop, with one machine a stage, and perhaps setups, ready times and releases.

All times are in ticks, the instance's whole-number unit. On a line a job completes a fixed time after its predecessor,
their distance, unless its release holds it back. An objective is classic if it blends only the makespan and total
completion time, and the line has no releases.
"""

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

_MOST_ORDERS = 5040  # that are tried for jobs which pass at one moment


@dataclass(frozen=True, eq=False)
class Line(NoWaitShop):
    """One line with its jobs' times. It times sequences, checks timetables, and offers its own searches and proofs."""

    ticks: Ints  # [job, machine]
    setups: Ints | None = None  # [machine, before, after]
    ready: Ints | None = None  # [machine, 1]; or [machine, job], where a setup for the first job comes on top
    first_setups: Ints | None = None  # [machine, job]: once the machine is ready
    releases: Ints | None = None  # by job
    has_distances = True

    @property
    def opening(self) -> Ints | None:
        """The time from which a machine can take a job as its first, by [machine, job or 1]. None stands for 0."""
        if self.ready is None:
            return self.first_setups
        if self.first_setups is None:
            return self.ready
        return self.ready + self.first_setups

    @cached_property
    def capacities(self) -> tuple[int, ...]:  # type: ignore[override]
        """The number of machines at each stage, which is always 1."""
        return (1,) * self.ticks.shape[1]

    @cached_property
    def longest(self) -> int:  # type: ignore[override]
        """The most that one job can add to a schedule: the longest total time plus the longest wait of any kind."""
        waits = [int(array.max()) for array in (self.setups, self.opening, self.releases) if array is not None]
        return int(self.ticks.sum(axis=1).max()) + max(waits, default=0)

    @cached_property
    def ready_times(self) -> Sequence[Sequence[int]]:  # type: ignore[override]
        """The time at which each machine is ready, as a list of one for each stage."""
        return [[0]] * self.ticks.shape[1] if self.ready is None else self.ready.min(axis=1, keepdims=True).tolist()

    @property
    def identity(self) -> list[bytes]:
        """The setups, ready times and releases as bytes, which go into the hash that identifies an instance."""
        parts = {b"setups": self.setups, b"ready": self.ready, b"first": self.first_setups, b"release": self.releases}
        return [name + array.astype("<i8").tobytes() for name, array in parts.items() if array is not None]

    def of_jobs(self, jobs: Ints) -> "Line":
        """Return the line with these jobs alone, numbered anew from 0."""
        setups = None if self.setups is None else frozen(self.setups[:, jobs[:, None], jobs])
        ready = self.ready
        if ready is not None and ready.shape[1] > 1:
            ready = frozen(ready[:, jobs])
        first_setups = None if self.first_setups is None else frozen(self.first_setups[:, jobs])
        releases = None if self.releases is None else frozen(self.releases[jobs])
        return Line(frozen(self.ticks[jobs]), setups, ready, first_setups, releases)

    def remainder(self, jobs: Ints, free: list[Ints], last: int | None, finer: int) -> "Line":
        """Return the line of these jobs after job `last`, without releases, in ticks that are `finer` times as fine.

        `free` has the finer ticks until each machine is free, negative if it is. The setup for the first of the jobs
        becomes part of the ready times. `last` is None if no job has run yet.
        """
        opening = np.array(free)
        if last is None and self.first_setups is not None:
            opening = opening + finer * self.first_setups[:, jobs]
        elif last is not None and self.setups is not None:
            opening = opening + finer * self.setups[:, last, jobs]
        setups = None if self.setups is None else frozen(finer * self.setups[:, jobs[:, None], jobs])
        ready = frozen(opening.clip(0)) if (opening > 0).any() else None
        return Line(frozen(self.ticks[jobs] * finer), setups, ready)

    def completions(self, jobs: Ints, choices: Ints | None, distances: Callable[[], Ints]) -> Ints:
        """Return the completion times of a sequence of some or all jobs, by position, as sums of its distances."""
        done = distances()[np.concatenate(([len(self.ticks)], jobs[:-1])), jobs].cumsum()
        if self.releases is None:
            return done
        return done + self._held_back(jobs, done - self.ticks[jobs].sum(axis=1))

    def _held_back(self, jobs: Ints, starts: Ints) -> Ints:
        """Return by how much releases put off each of these starts. A job that waits puts off all that follow."""
        assert self.releases is not None
        return np.maximum.accumulate((self.releases[jobs] - starts).clip(0))

    def distances(self) -> Ints:
        """Return the time from each job's completion to that of each successor, by [job, successor].

        Row n is for the start, and so has each job's completion if it goes first. Column n is for the end, and is 0.
        """
        matrix, n = _plain_distances(self.ticks), len(self.ticks)
        if self.setups is None and self.opening is None:
            return matrix
        tails = self.ticks[:, ::-1].cumsum(axis=1)[:, ::-1].T  # [machine, job]: the job's time from that machine on
        if self.setups is not None:
            for tail, machine_ticks, setups in zip(tails, self.ticks.T, self.setups, strict=False):
                np.maximum(matrix[:n, :n], setups + tail - (tail - machine_ticks)[:, None], out=matrix[:n, :n])
        if self.opening is not None:
            matrix[n, :n] = (self.opening + tails).max(axis=0)
        return matrix

    def delays(self) -> Ints:
        """Return the distances, for the rules that list jobs by how closely they follow each other."""
        return self.distances()

    def ends(self, jobs: Ints) -> Ints:
        """Return when each operation of a sequence ends, by position and machine, without the distance matrix."""
        ticks = self.ticks[jobs]
        ends = ticks.cumsum(axis=1)  # as if every job started at 0
        # A job starts just late enough to reach each machine when its predecessor has left it.
        delays = self._too_early_by(jobs, ends, ticks).max(axis=1)
        if self.opening is not None:
            ends += self._first_too_early_by(jobs, ends, ticks).max()
        ends[1:] += delays.cumsum()[:, None]
        if self.releases is not None:
            ends += self._held_back(jobs, ends[:, 0] - ticks[:, 0])[:, None]
        return ends

    def _too_early_by(self, jobs: Ints, ends: Ints, ticks: Ints) -> Ints:
        """Return how long before each machine is free and set up each job after the first reaches it.

        `ends` and `ticks` are by position and machine. So is the result, whose row 0 is for the second job.
        """
        overlaps = ends[:-1] - (ends - ticks)[1:]
        return overlaps if self.setups is None else overlaps + self.setups[:, jobs[:-1], jobs[1:]].T

    def _first_too_early_by(self, jobs: Ints, ends: Ints, ticks: Ints) -> Ints:
        """Return how long before each machine is ready for it the first job reaches that machine."""
        ready = np.broadcast_to(0 if self.opening is None else self.opening, self.ticks.T.shape)
        return ready[:, jobs[0]] - (ends[0] - ticks[0])

    def _is_in_time(self, jobs: Ints, ends: Ints) -> bool:
        """Return whether no job reaches a machine too early, if the operations end at these times, by position."""
        ticks = self.ticks[jobs]
        return bool(
            (self._too_early_by(jobs, ends, ticks) <= 0).all()
            and (self._first_too_early_by(jobs, ends, ticks) <= 0).all()
        )

    def order_of(self, ends: Ints) -> Ints:
        """Return a timetable's jobs in order, or raise InputError unless its ends, which are by job, are feasible."""
        starts = ends[:, 0] - self.ticks[:, 0]
        jobs = np.lexsort((starts, *ends.T[::-1]))  # by the end on each machine in turn, and then by the start
        has_setups = self.setups is not None or self.first_setups is not None
        if has_setups and np.count_nonzero(~self.ticks.any(axis=1)) > 1:
            jobs = self._with_ties_in_time(jobs, ends)
        self._check_in_time(jobs, ends[jobs])
        return jobs

    def _with_ties_in_time(self, jobs: Ints, ends: Ints) -> Ints:
        """Return the sequence with its simultaneous jobs in a feasible order, or unchanged if none is found.

        Jobs of no length may pass at one moment, and then only their setups tell in which order. `ends` is by job.
        """
        groups = [list(tied) for _, tied in groupby(jobs, lambda job: (*ends[job], *self.ticks[job]))]
        orders_of_groups = [list(islice(permutations(tied), _MOST_ORDERS)) for tied in groups]
        for parts in islice(product(*orders_of_groups), _MOST_ORDERS):
            order = np.concatenate(parts)
            if self._is_in_time(order, ends[order]):
                return order
        return jobs

    def _check_in_time(self, jobs: Ints, ends: Ints) -> None:
        """Raise InputError for the first job that reaches a machine too early. `ends` is by position."""
        ticks = self.ticks[jobs]
        is_not_ready = self._first_too_early_by(jobs, ends, ticks) > 0
        if is_not_ready.any():
            machine = is_not_ready.argmax()
            raise InputError(f"Job {jobs[0]} reaches machine {machine} before that is ready. Start it later.")
        clashes = np.argwhere(self._too_early_by(jobs, ends, ticks) > 0)
        if len(clashes):
            place, machine = clashes[0]
            setup = "" if self.setups is None else " and it is set up"
            raise InputError(
                f"Job {jobs[place + 1]} reaches machine {machine} before job {jobs[place]} has left it{setup}. "
                "Start one of them later: with one machine a stage, no job passes another."
            )

    # A classic objective is a weighted sum of distances, which the quickest moves need. Where a method below returns
    # None, the caller falls back on what works in any shop.

    def lower_bounds(self, objective: Objective, budget: Budget | None) -> LowerBounds:
        """Return quick lower bounds on the makespan, the total completion time and each job's completion."""
        return line_bounds(objective, budget)

    def moves(self, objective: Objective) -> LineMoves | None:
        """Return the line's compiled moves, or None unless the objective is classic."""
        return LineMoves(objective) if objective.is_classic else None

    def greedy(self, objective: Objective) -> type[Greedy] | None:
        """Return the class of the line's iterated greedy, or None unless the objective is classic."""
        return Greedy if objective.is_classic else None

    def instant_optimum(self, objective: Objective, known: Any) -> Ints | None:
        """Return an optimal sequence, or None unless that takes milliseconds. A known sequence may speed it up."""
        return instant_on_line(objective, known)

    def search(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any
    ) -> Any:
        """Return the result of the anytime search `ils`, or None if the objective is a user's function."""
        return None if objective.is_called else search_line(objective, rng, budget, progress, start)

    def proof(self, objective: Objective, budget: Budget, progress: Report, start: Any, memory: int) -> Any:
        """Return the result of `exact` within `memory` bytes, or None if the objective is a user's function."""
        return None if objective.is_called else prove_line(objective, budget, progress, start, memory)

    def has_exact_front(self, second: Objective) -> bool:
        """Return whether the Pareto front of the makespan and this objective is in reach of `exact_front`."""
        return second.is_classic and len(self.ticks) <= EXACT_JOBS

    def exact_front(self, second: Objective, budget: Budget) -> list[Any] | None:
        """Return the sequences of the whole Pareto front, or None if the time runs out first."""
        return exact_front(self.distances(), lambda: not budget.remaining)

    def searched_front(self, second: Objective, rng: np.random.Generator, budget: Budget) -> list[Any] | None:
        """Return the sequences of an approximate Pareto front, or None unless the second objective is classic."""
        return approximate_front(second.instance, rng, budget) if second.is_classic else None


def _plain_distances(ticks: Ints) -> Ints:
    """Return the distance matrix of a line with no setups or ready times."""
    n, m = ticks.shape
    # Narrow numbers vectorise better. NumPy allocates the matrix, since it asks the system for huge pages.
    tails = np.zeros((m + 1, n), np.int32 if int(ticks.sum(axis=1).max()) < 2**31 else np.int64)
    tails[:m] = ticks[:, ::-1].cumsum(axis=1)[:, ::-1].T
    matrix = np.empty((n + 1, n + 1), np.int64)
    _fill_distances(tails, np.empty_like(tails[0]), matrix)
    return matrix


@lean_kernel
def _fill_distances(tails: Narrow, row: Narrow, matrix: Ints) -> None:
    """Fill `matrix[first, second]` with the time from the first job's completion to the second's.

    `tails[i, job]` is the job's time from machine i on, and its last row is 0. `row` is room to work in.
    """
    m, n = len(tails) - 1, len(row)
    for first in range(n + 1):
        for second in range(n):
            row[second] = 0
        for i in range(m):
            ahead = tails[i + 1, first] if first < n else tails[m, 0]  # what the first job has left after machine i
            of_machine = tails[i]
            for second in range(n):
                row[second] = max(row[second], row.dtype.type(of_machine[second] - ahead))
        for second in range(n):
            matrix[first, second] = row[second]
        matrix[first, n] = 0
