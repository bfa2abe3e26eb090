"""The search of a plant: annealing on the sequence of the orders, and then on the order of each machine's operations.

Each of the two first lowers the objective, and then breaks ties among the plans that are as good. A walk is one
annealer, with its best plan. A plan's rank is a tuple, which begins with its breach of the hard limits (0 if it keeps
them) and its objective's value, and ends with its makespan.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem import Budget
from nwfs_lab.shops.plant.arrays import Placed, PlantArrays, no_plan
from nwfs_lab.shops.plant.model import NEVER
from nwfs_lab.shops.plant.scores import WORST, Goal, Rank, settling
from nwfs_lab.shops.plant.sequence_walk import SequenceWalk
from nwfs_lab.shops.plant.timetable_walk import TimetableWalk
from nwfs_lab.support import Ints

_FEW_JOBS = 14  # for which many short rounds are worth more than one long one
_BATCHES = 8  # widths of the spans of due dates within which the first sequences group the families
Walk = SequenceWalk | TimetableWalk


class Phase(NamedTuple):
    """One cooling, from the best plan of the phase before."""

    share: float  # of a round
    share_with_few_jobs: float
    first_acceptance: float  # the share of the worse moves that are accepted, at its beginning
    last_acceptance: float
    is_on_timetables: bool = False  # whether it moves operations, and not the orders in their sequence
    breaks_ties: bool = False


_PHASES = (
    Phase(0.50, 0.20, 0.07, 0.02),
    Phase(0.32, 0.10, 0.02, 0.002),
    Phase(0.04, 0.05, 0.1, 0.003, breaks_ties=True),
    Phase(0.04, 0.55, 0.05, 0.002, is_on_timetables=True),
    Phase(0.10, 0.10, 0.1, 0.003, is_on_timetables=True, breaks_ties=True),
)


class FoundPlan(NamedTuple):
    """A plan with its rank."""

    rank: Rank
    placed: Placed

    @property
    def is_feasible(self) -> bool:
        """Whether the plan keeps all hard limits."""
        return self.rank[0] == 0

    @property
    def value(self) -> int:
        """The plan's value of the objective."""
        return self.rank[1]

    @property
    def end(self) -> int:
        """The time at which the plan's last job completes."""
        return self.rank[-1]


class PlantSearch:
    """One search of a plant, with the `best` plan that it has met.

    `bound` is a lower bound on the objective. `tell` is called with each feasible plan that lowers the objective.
    """

    def __init__(
        self, plant: PlantArrays, goal: Goal, rng: np.random.Generator, bound: int, tell: Callable[[FoundPlan], None]
    ) -> None:
        self.plant, self.goal, self.rng, self.bound, self.tell = plant, goal, rng, bound, tell
        self.best = FoundPlan(WORST, no_plan(plant))

    def run(self, budget: Budget, start: Ints | None = None) -> None:
        """Anneal from the best of some first sequences, and with few jobs also from random ones while the budget lasts.

        `start` is one more first sequence. The `best` plan may in the end still break a hard limit.
        """
        n = len(self.plant.jobs)
        walk = min(first_walks(self.plant, self.goal, np.arange(n), start), key=lambda walk: walk.rank)
        self.see(walk)
        if self.plant.jobs.was_planned.any():  # the plans next to the previous one come first, as they move the least
            from_previous_plan = next(first_walks(self.plant, self.goal, np.arange(n)))
            self._round(from_previous_plan, budget, 0.4, _PHASES[1:])
        self._round(walk, budget, 1, _PHASES)
        while 1 < n <= _FEW_JOBS and budget.used < 1:
            self._round(SequenceWalk(self.plant, self.goal, self.rng.permutation(n)), budget, 1, _PHASES)

    @property
    def is_proved(self) -> bool:
        """Whether the best plan keeps the hard limits and meets the bound."""
        return self.best.is_feasible and self.best.value <= self.bound

    def see(self, walk: Walk) -> None:
        """Keep the walk's best plan if it is the best of all."""
        if walk.rank < self.best.rank:
            is_lower = walk.rank[:2] < self.best.rank[:2]
            self.best = FoundPlan(walk.rank, walk.placed.copy())
            if is_lower and self.best.is_feasible:
                self.tell(self.best)

    def _round(self, walk: Walk, budget: Budget, share: float, phases: Sequence[Phase]) -> None:
        """Go through the phases with a share of what is left of the budget. Time that one saves goes to the others."""
        n = len(self.plant.jobs)
        has_few_jobs = n <= _FEW_JOBS
        whole = budget.part(share, iterations=3 * n * n if has_few_jobs else None)
        shares = [phase.share_with_few_jobs if has_few_jobs else phase.share for phase in phases]
        for number, phase in enumerate(phases):
            breach, value = walk.rank[:2]
            if phase.is_on_timetables and isinstance(walk, SequenceWalk) and breach < self.goal.unplaced:
                walk = TimetableWalk(self.plant, self.goal, walk.placed)
            if not phase.breaks_ties:
                walk.go_on(self.goal)
            elif not breach:
                walk.go_on(settling(self.goal, value))
            part = whole.part(shares[number] / sum(shares[number:]))
            for _ in cooling(walk, phase, part, self.rng):
                self.see(walk)
                if not phase.breaks_ties and walk.rank[:2] <= (0, self.bound):
                    break
            whole.charge(part)
        budget.charge(whole)


def cooling(walk: Walk, phase: Phase, budget: Budget, rng: np.random.Generator) -> Iterator[None]:
    """Anneal a walk until the budget is spent, and yield before each iteration and after the last.

    The temperature is steered, so that the share of worse moves that are accepted falls from the phase's first
    acceptance to its last.
    """
    temperature = walk.goal.mean_time / 100
    fall = phase.last_acceptance / phase.first_acceptance
    yield
    while budget.step() and walk.rank != WORST:
        worse, accepted = walk.walk(temperature, int(rng.integers(2**62)))
        wanted = worse * phase.first_acceptance * fall**budget.used
        temperature *= min(max((wanted + 1) / (accepted + 1), 0.25), 4) ** 0.2
        temperature = min(max(temperature, 1e-3), float(walk.goal.unplaced))
        yield


def first_walks(plant: PlantArrays, goal: Goal, jobs: Ints, start: Ints | None = None) -> Iterator[SequenceWalk]:
    """Yield walks to begin with: from any previous plan, from the sequence `start`, and from `jobs` in plain orders."""
    first_free = np.minimum(plant.jobs.free, len(plant.ops) - 1)[jobs]  # each job's first operation that may move
    must_start = plant.ops.latest[first_free]  # an order that is under way cannot wait for long
    families, deadlines = plant.jobs.family[jobs], plant.jobs.deadline[jobs]
    due = np.minimum(goal.costs.due[jobs] // goal.costs.parts, deadlines)
    due = np.maximum(due, plant.ops.earliest[first_free])
    work = np.bincount(plant.ops.job, plant.options.time[plant.ops.first], len(plant.jobs))[jobs]
    by_work = work / np.maximum(goal.costs.weight[jobs], 1e-9)

    def walk(*keys: NDArray[Any], stays: bool = False) -> SequenceWalk:
        """Return a walk from the jobs sorted by the first key, and on a tie by the next."""
        return SequenceWalk(plant, goal, jobs[np.lexsort(keys[::-1])], stays)

    if plant.jobs.was_planned.any():
        as_planned = np.where(plant.jobs.was_planned[jobs], plant.ops.previous_start[first_free], NEVER)
        yield walk(as_planned, due, stays=True)
    if start is not None:
        yield SequenceWalk(plant, goal, np.array(start))
    yield walk(must_start, deadlines, due)
    yield walk(must_start, deadlines, by_work)
    yield walk(must_start, deadlines, families, by_work)
    yield walk(must_start, due)
    for doubling in range(_BATCHES):
        batch_width = max(1, int(work.mean()) << doubling)
        yield walk(must_start, due // batch_width, families, due)
