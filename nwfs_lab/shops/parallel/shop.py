"""The hybrid no-wait shop, which has several identical machines a stage.

All times are in ticks, the instance's whole-number unit. An objective is classic if it is made of the makespan and the
total completion time alone, and there are no releases. Where a method offers a search nothing and returns None, the
common code of `search/` serves.
"""

from bisect import bisect_right, insort
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from nwfs_lab.problem import (
    NO_DISTANCES,
    Budget,
    CompiledStep,
    LowerBounds,
    Objective,
    Report,
    compiled_step,
    completions_by_step,
    frozen,
)
from nwfs_lab.shops.line import Line
from nwfs_lab.shops.no_wait import NoWaitShop
from nwfs_lab.shops.parallel.cumulative import front_by_cumulative
from nwfs_lab.shops.parallel.decoding import StageDecoder, decoder_of, step_of
from nwfs_lab.shops.parallel.moves import DecodedMoves
from nwfs_lab.shops.parallel.solving import annealed_front, prove_stages, search_stages
from nwfs_lab.shops.stage_bounds import stage_bounds
from nwfs_lab.support import InputError, Ints

_EXACT_FRONT_JOBS = 8


@dataclass(frozen=True, eq=False)
class Stages(NoWaitShop):
    """The jobs and the machines of one instance with parallel machines."""

    ticks: Ints  # the times, by job and stage
    capacities: tuple[int, ...]  # the number of machines, by stage
    ready: tuple[tuple[int, ...], ...]  # of each stage's machines, rising. Machines beyond one a job are left out
    releases: Ints | None = None
    setups = first_setups = None
    plans_suffice = False  # some timetables are better than any that an order gives
    skips_empty_stages = True

    @cached_property
    def longest(self) -> int:  # type: ignore[override]
        """The most that one job can add to a schedule: the longest total time, after the longest wait."""
        return int(self.ticks.sum(axis=1).max()) + self.last_wait

    @property
    def last_wait(self) -> int:
        """The time by which every machine is ready and every job is released."""
        return max(*map(max, self.ready), 0 if self.releases is None else int(self.releases.max()))

    @cached_property
    def ready_times(self) -> Sequence[Sequence[int]]:  # type: ignore[override]
        """The ready times of each stage: one for each machine, or a single one if they are all alike."""
        by_stage = []
        for stage_free, count in zip(self.ready, self.capacities, strict=True):
            if stage_free[0] < stage_free[-1]:
                # Those that were left out come free no sooner than the last.
                by_stage.append(stage_free + stage_free[-1:] * (count - len(stage_free)))
            else:
                by_stage.append(stage_free[:1])
        return by_stage

    @property
    def identity(self) -> list[bytes]:
        """The bytes that the shop adds to an instance's hash: its machines, their ready times and any releases."""
        releases = [] if self.releases is None else [b"release" + self.releases.astype("<i8").tobytes()]
        return [repr((self.capacities, self.ready)).encode(), *releases]

    def of_jobs(self, jobs: Ints) -> "Stages":
        """Return the shop with these jobs alone, numbered anew from 0."""
        releases = None if self.releases is None else frozen(self.releases[jobs])
        ready = tuple(machines[: len(jobs)] for machines in self.ready)
        return replace(self, ticks=frozen(self.ticks[jobs]), ready=ready, releases=releases)

    def remainder(self, jobs: Ints, free: list[Ints], last: int | None, finer: int) -> "Stages":
        """Return the shop of these jobs, without releases, in ticks that are `finer` times as fine.

        `free` has, for each stage's machines, the finer ticks until each is free, negative if it is. The `last` job
        before them does not matter, since there are no setups.
        """
        ready = tuple(tuple(sorted(stage_ready.clip(0).tolist())[: len(jobs)]) for stage_ready in free)
        return Stages(frozen(self.ticks[jobs] * finer), self.capacities, ready)

    def completions(self, jobs: Ints, choices: Ints | None, distances: Callable[[], Ints]) -> Ints:
        """Return the completion times of some or all jobs, by position, from the compiled step."""
        return completions_by_step(self.step, jobs, np.zeros(len(self.ticks), np.int64))

    def distances(self) -> Ints:
        """Raise InputError, since this shop has no distance matrix."""
        raise InputError(
            f"A shop with parallel machines {NO_DISTANCES}: a job's start depends on more than its predecessor. "
            "Use objective(sequence) or nwfs_lab.moves, which work in every shop."
        )

    def delays(self) -> Ints:
        """Return the distances that the jobs would have with one machine a stage, for the rules that go by those."""
        return Line(self.ticks).distances()

    @cached_property
    def decoder(self) -> StageDecoder:
        """The arrays with which compiled code places the jobs."""
        return decoder_of(self.ticks, self.ready)

    @cached_property
    def step(self) -> CompiledStep:
        """The compiled function that adds one job to a state, for the common searches."""
        return compiled_step(step_of(self.decoder, self._earliest_starts), 1)

    @cached_property
    def _earliest_starts(self) -> Ints:
        """Each job's release, or 0 if there are none."""
        return np.zeros(len(self.ticks), np.int64) if self.releases is None else self.releases.copy()

    def ends(self, jobs: Ints) -> Ints:
        """Return when each operation of a sequence ends, by position and stage, in plain Python.

        Each job starts once it is released and every stage has a machine, and takes those that were freed last.
        """
        free = [list(stage_free) for stage_free in self.ready]
        rows = []
        for times, release in zip(self.ticks[jobs].tolist(), self._earliest_starts[jobs].tolist(), strict=True):
            heads = list(accumulate(times, initial=0))
            start = max(release, *(stage_free[0] - head for stage_free, head in zip(free, heads, strict=False)))
            rows.append([start + head for head in heads[1:]])
            for stage_free, head, end in zip(free, heads, rows[-1], strict=False):
                del stage_free[bisect_right(stage_free, start + head) - 1]
                insort(stage_free, end)
        return np.array(rows, np.int64)

    def order_of(self, ends: Ints) -> Ints:
        """Return a timetable's jobs by start, given its ends by job. Raise InputError if the machines are too few."""
        jobs = np.lexsort((ends[:, -1], ends[:, 0] - self.ticks[:, 0]))
        self.machines(jobs, ends[jobs])  # for its check
        return jobs

    def machines(self, jobs: Ints, ends: Ints) -> Ints:
        """Return which of its stage's machines does each operation, by position, or raise InputError if none is free.

        Each takes the machine that was freed last, the lowest on a tie. An operation of no length holds no machine.
        """
        arrivals = ends - self.ticks[jobs]
        chosen = np.zeros_like(ends)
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

    def lower_bounds(self, objective: Objective, budget: Budget | None) -> LowerBounds:
        """Return the bounds from each stage alone, given that a job must wait until the stages it uses are ready."""
        heads = self.decoder.heads[:, :-1]
        ready = np.array([min(times) for times in self.ready])
        starts = np.where(self.ticks > 0, ready - heads, 0).max(axis=1).clip(0)
        return stage_bounds(objective.instance, starts=starts)

    def moves(self, objective: Objective) -> DecodedMoves | None:
        """Return this shop's own compiled moves for a classic objective, and else None."""
        return DecodedMoves(objective, self.decoder) if objective.is_classic else None

    def search(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any
    ) -> Any:
        """Return the result of the heuristic `ils` for a classic objective, and else None."""
        return search_stages(objective, rng, budget, progress, start) if objective.is_classic else None

    def proof(self, objective: Objective, budget: Budget, progress: Report, start: Any, memory: int) -> Any:
        """Return the result of the heuristic `exact`, or None if the objective is a user's function."""
        return None if objective.is_called else prove_stages(objective, budget, progress, start)

    def has_exact_front(self, second: Objective) -> bool:
        """Return whether the jobs are few enough for `exact_front`, and the second objective is a built-in one."""
        return len(self.ticks) <= _EXACT_FRONT_JOBS and not second.is_called

    def exact_front(self, second: Objective, budget: Budget) -> list[Any] | None:
        """Return the plans of the Pareto front of the makespan and that objective, or None if it cannot be proved."""
        front = front_by_cumulative(second, budget)
        return None if front is None else [schedule.plan for schedule in front]

    def searched_front(self, second: Objective, rng: np.random.Generator, budget: Budget) -> list[Any] | None:
        """Return an approximation of the Pareto front by annealing if the objective is classic, and else None."""
        return annealed_front(second.instance, rng, budget) if second.is_classic else None
