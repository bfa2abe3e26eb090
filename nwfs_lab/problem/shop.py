"""The interface of a shop: its machines, the rule by which jobs pass them, and what it offers to a search.

The core asks a shop only what stands here, and never which kind it is. An offer that a shop does not make is None, and
the core then falls back on what holds for any shop, or refuses.

All times are in ticks, the whole-number unit in which an instance holds them. A choice is what a job has besides its
place in some shops, such as its factory. The judge is `operations`, the plain code whose times count for a result.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem.offers import LowerBounds
from nwfs_lab.problem.operations import Operations
from nwfs_lab.problem.steps import CompiledStep
from nwfs_lab.problem.timetable import Timetable
from nwfs_lab.support import Floats, InputError, Ints

if TYPE_CHECKING:
    from nwfs_lab.problem.budget import Budget
    from nwfs_lab.problem.instance import Instance
    from nwfs_lab.problem.objective import Objective
    from nwfs_lab.problem.schedule import Schedule

NO_WAIT = "no_wait"
NO_DISTANCES = "has no distance matrix"
Report = Callable[[Any], None]  # a heuristic's `progress`


class Shop:
    """The machines of an instance, and the rule by which jobs pass them.

    A subclass gives the machines and `operations`, and overrides the offers that it can make.
    """

    ticks: Ints
    capacities: tuple[int, ...]
    setups: Ints | None
    first_setups: Ints | None
    releases: Ints | None
    ready_times: Sequence[Sequence[int]]  # for each stage, one time for all its machines, or one for each
    longest: int  # no job completes much more than this after all that went before it

    name = NO_WAIT
    options: Mapping[str, Any] = MappingProxyType({})
    has_choices = False  # whether a job has a choice, even if this instance leaves it only one
    n_choices = 1
    has_distances = False  # whether a job completes a fixed time after its predecessor, unless its release holds it
    plans_suffice = True  # whether every schedule of the shop is as good as one that a sequence and its choices give
    is_trusted = True  # whether its bounds and proofs rest on the judge and on built-in code alone

    @property
    def identity(self) -> list[bytes]:
        """The bytes that the shop adds to an instance's hash, besides its times."""
        raise NotImplementedError

    def of_jobs(self, jobs: Ints) -> Shop:
        """Return the shop with these jobs alone, numbered anew from 0."""
        raise NotImplementedError

    def as_data(self) -> Any:
        """Return, in JSON's types, what the shop has beyond an instance's own parts. Most have nothing."""
        return None

    def from_data(self, data: Any) -> Shop:
        """Return the shop of this kind that `as_data` described."""
        return self

    # The judge, and the quick ways to its times.

    def operations(self, jobs: Ints, choices: Ints | None) -> Operations:
        """Judge a sequence of all jobs, with no compiled code. `choices` is by job, and the result by position."""
        raise NotImplementedError

    def completions(self, jobs: Ints, choices: Ints | None, distances: Callable[[], Ints]) -> NDArray[Any]:
        """Return the completion times of some or all jobs, by position, in the quickest way."""
        raise NotImplementedError

    def quick_operations(self, jobs: Ints, choices: Ints | None, completions: NDArray[Any]) -> Operations:
        """Return the same as `operations`, for a sequence whose completion times are known."""
        return self.operations(jobs, choices)

    def first_choices(self, jobs: Ints) -> Ints | None:
        """Return, by job, the choice that completes it first after those before it. None if jobs have no choice."""
        return None

    def machines(self, jobs: Ints, ends: Ints) -> Ints:
        """Return which of its stage's machines does each operation, by position, if the judge has not said."""
        return np.zeros(ends.shape, np.int64)

    def setup_times(self, jobs: Ints, operations: Operations) -> Ints | None:
        """Return how long the machine is set up for each operation, if the tables of setups do not tell."""
        return None

    def breach(self, jobs: Ints, operations: Operations) -> str:
        """Describe a hard limit that a sequence breaks, such as a deadline, or return "".

        Such a sequence is no plan, but it still has times, which are so late that a search avoids it.
        """
        return ""

    def judge_timetable(self, timetable: Timetable, instance: Instance) -> tuple[Ints, Operations]:
        """Return a timetable's jobs in order, and their operations. An InputError says why it is not feasible."""
        raise InputError(
            f'The shop "{self.name}" sets all times by itself, and takes no Timetable. Give a sequence or a Plan.'
        )

    def distances(self) -> Ints:
        """Return the matrix of `Instance.distances`, or raise InputError unless the shop `has_distances`."""
        raise InputError(
            f'The shop "{self.name}" {NO_DISTANCES}: the no-wait distances do not give its times. Use '
            "objective(sequence) or nwfs_lab.moves, which work in every shop. To use them as a guide only, take "
            'instance.changed(shop="no_wait").distances.'
        )

    def delays(self) -> Ints:
        """Return how closely jobs follow each other on a no-wait line, for the rules that list jobs by that."""
        raise NotImplementedError

    # Offers to a search.

    @property
    def step(self) -> CompiledStep | None:
        """The compiled step, with which moves, annealing and enumeration run at the speed of compiled code."""
        return None

    def lower_bounds(self, objective: Objective, budget: Budget | None) -> LowerBounds | None:
        """Return quick bounds. It may leave out those that the objective does not need."""
        return None

    def moves(self, objective: Objective) -> Any:
        """Return this shop's own insertion and exchange moves, with the members of `PlainMoves` but quicker."""
        return None

    def greedy(self, objective: Objective) -> Any:
        """Return this shop's own class for iterated greedy, with the members of `DecodedGreedy` but quicker."""
        return None

    def instant_optimum(self, objective: Objective, known: Any) -> Any:
        """Return an optimal plan, if that takes milliseconds. A known plan may make it quicker, and wins a tie."""
        return None

    def search(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any
    ) -> Any:
        """Run this shop's own anytime search, and return the result for the heuristic `ils`."""
        return None

    def proof(self, objective: Objective, budget: Budget, progress: Report, start: Any, memory: int) -> Any:
        """Run this shop's own exact method, and return the result for the heuristic `exact`. `memory` is in bytes."""
        return None

    def has_exact_front(self, second: Objective) -> bool:
        """Return whether `exact_front` may be asked for this objective, which is at α=0."""
        return False

    def exact_front(self, second: Objective, budget: Budget) -> list[Any] | None:
        """Return the plans of the whole Pareto front of the makespan and `second`, if the budget is enough."""
        return None

    def searched_front(self, second: Objective, rng: np.random.Generator, budget: Budget) -> list[Any] | None:
        """Return the plans of an approximate Pareto front of the makespan and the objective `second`."""
        return None

    # Offers to a replay.

    runs_on_the_floor = False  # whether `simulation/floor.py` plays it, under any policy. Then it has a `remainder`
    skips_empty_stages = False  # whether a job on that floor passes a stage that it does not need

    def remainder(self, jobs: Ints, free: list[Ints], last: int | None, finer: int) -> Shop:
        """Return the shop of these jobs after job `last`, without releases, in ticks that are `finer` times as fine.

        `free` has, for each stage's machines, the finer ticks until each is free, negative if it is.
        """
        raise NotImplementedError

    def replayed(self, plan: Schedule, actual: Floats) -> Floats | None:
        """Return when each job enters each stage on actual times, if it is called at its planned start."""
        return None


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """Return a read-only copy of an array."""
    # Unlike a cleared flag, a view of bytes cannot be made writable again.
    return np.frombuffer(array.tobytes(), dtype=array.dtype).reshape(array.shape)
