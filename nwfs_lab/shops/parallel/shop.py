"""Several identical machines a stage: the hybrid shop."""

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
    ticks: Ints
    capacities: tuple[int, ...]
    ready: tuple[tuple[int, ...], ...]  # of each stage's machines, rising. Machines beyond one a job are left out
    releases: Ints | None = None
    setups = first_setups = None
    plans_suffice = False  # some timetables are better than any that an order gives
    skips_empty_stages = True

    @cached_property
    def longest(self) -> int:  # type: ignore[override]
        return int(self.ticks.sum(axis=1).max()) + self.last_wait

    @property
    def last_wait(self) -> int:
        """When the last machine is ready and the last job released."""
        return max(*map(max, self.ready), 0 if self.releases is None else int(self.releases.max()))

    @cached_property
    def ready_times(self) -> Sequence[Sequence[int]]:  # type: ignore[override]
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

    def remainder(self, jobs: Ints, free: list[Ints], last: int | None, finer: int) -> "Stages":
        ready = tuple(tuple(sorted(stage_ready.clip(0).tolist())[: len(jobs)]) for stage_ready in free)
        return Stages(frozen(self.ticks[jobs] * finer), self.capacities, ready)

    def completions(self, jobs: Ints, choices: Ints | None, distances: Callable[[], Ints]) -> Ints:
        return completions_by_step(self.step, jobs, np.zeros(len(self.ticks), np.int64))

    def distances(self) -> Ints:
        raise InputError(
            f"A shop with parallel machines {NO_DISTANCES}: a job's start depends on more than its predecessor. "
            "Use objective(sequence) or nwfs_lab.moves, which work in every shop."
        )

    def delays(self) -> Ints:
        return Line(self.ticks).distances()

    @cached_property
    def decoder(self) -> StageDecoder:
        return decoder_of(self.ticks, self.ready)

    @cached_property
    def step(self) -> CompiledStep:
        return compiled_step(step_of(self.decoder, self._earliest_starts), 1)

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

    def lower_bounds(self, objective: Objective, budget: Budget | None) -> LowerBounds:
        heads, ready = self.decoder.heads[:, :-1], np.array([min(times) for times in self.ready])
        starts = np.where(self.ticks > 0, ready - heads, 0).max(axis=1).clip(0)
        return stage_bounds(objective.instance, starts=starts)

    def moves(self, objective: Objective) -> DecodedMoves | None:
        return DecodedMoves(objective, self.decoder) if objective.is_classic else None

    def search(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any
    ) -> Any:
        return search_stages(objective, rng, budget, progress, start) if objective.is_classic else None

    def proof(self, objective: Objective, budget: Budget, progress: Report, start: Any, memory: int) -> Any:
        return None if objective.is_called else prove_stages(objective, budget, progress, start)

    def has_exact_front(self, second: Objective) -> bool:
        return len(self.ticks) <= _EXACT_FRONT_JOBS and not second.is_called

    def exact_front(self, second: Objective, budget: Budget) -> list[Any] | None:
        front = front_by_cumulative(second, budget)
        return front and [schedule.plan for schedule in front]

    def searched_front(self, second: Objective, rng: np.random.Generator, budget: Budget) -> list[Any] | None:
        return annealed_front(second.instance, rng, budget) if second.is_classic else None
