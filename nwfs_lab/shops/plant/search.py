"""The search of a plant: annealing on the sequence of the orders, and then on the order of each machine's operations.

Each of the two first lowers the objective, and then breaks ties among the plans that are as good.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import Budget
from nwfs_lab.shops.plant.arrays import Arrays, Placed
from nwfs_lab.shops.plant.model import NEVER
from nwfs_lab.shops.plant.placing import no_wishes
from nwfs_lab.shops.plant.scores import WORST, Goal, Rank, settling
from nwfs_lab.shops.plant.sequence_walk import SequenceWalk
from nwfs_lab.shops.plant.timetable_walk import TimetableWalk
from nwfs_lab.support import Ints

_FIRST_SHARE, _LAST_SHARE = 0.1, 0.003  # of the worse moves, that are accepted
_FEW_JOBS = 14  # for which many short rounds are worth more than one long one
# The shares of a round for sequences, their ties, timetables and their ties.
_SHARES, _SHARES_OF_FEW = (0.78, 0.08, 0.08, 0.06), (0.3, 0.05, 0.55, 0.1)
_BATCHES = 8  # widths of the spans of due dates within which the first sequences group the families
Walk = SequenceWalk | TimetableWalk


class Found(NamedTuple):
    rank: Rank
    placed: Placed

    @property
    def is_feasible(self) -> bool:
        return self.rank[0] == 0

    @property
    def value(self) -> int:
        return self.rank[1]


class Search:
    """`bound` is a lower bound on the objective, and `tell` hears of each plan that lowers that."""

    def __init__(
        self, plant: Arrays, goal: Goal, rng: np.random.Generator, bound: int, tell: Callable[[Found], None]
    ) -> None:
        self.plant, self.goal, self.rng, self.bound, self.tell = plant, goal, rng, bound, tell
        self.best = Found(WORST, Placed(plant.ops.first.copy(), plant.ops.earliest.copy()))

    def run(self, budget: Budget, start: Ints | None = None) -> Found:
        """Spend the budget, and return the best plan. That may break a hard limit."""
        n = len(self.plant.jobs)
        walks = list(first_walks(self.plant, self.goal, np.arange(n), start))
        first = min(walks, key=lambda walk: walk.rank)
        self.see(first)
        while budget.used < 1 and (self.plant.jobs.stop > self.plant.jobs.free).any():
            part = budget.part(1, iterations=3 * n * n if n <= _FEW_JOBS else None)
            self._round(first, part, _SHARES_OF_FEW if n <= _FEW_JOBS else _SHARES)
            budget.charge(part)
            if n > _FEW_JOBS or n == 1:
                break
            first = SequenceWalk(self.plant, self.goal, self.rng.permutation(n), first.best.wishes)
        return self.best

    def see(self, walk: Walk) -> None:
        """Keep the walk's best plan if it is the best of all."""
        if walk.rank < self.best.rank:
            is_lower = walk.rank[:2] < self.best.rank[:2]
            self.best = Found(walk.rank, walk.placed.copy())
            if is_lower and self.best.is_feasible:
                self.tell(self.best)

    def _round(self, first: SequenceWalk, budget: Budget, shares: tuple[float, ...]) -> None:
        def share(phase: int) -> float:
            return shares[phase] / sum(shares[phase:])

        walk: Walk = first
        self._anneal(first, budget, share(0))
        if first.rank[0] == 0:
            walk = SequenceWalk(self.plant, settling(self.goal, first.rank[1]), *first.best[:2])
            # At the bound, the ties get the time that the objective no longer needs.
            self._anneal(walk, budget, share(1) if first.rank[1] > self.bound else shares[0] + shares[1])
        if walk.rank[0] >= self.goal.unplaced:  # an order has no slots, so there is no timetable to begin with
            return
        walk = TimetableWalk(self.plant, self.goal, walk.placed)
        self._anneal(walk, budget, share(2))
        if walk.rank[0] == 0:
            self._anneal(TimetableWalk(self.plant, settling(self.goal, walk.rank[1]), walk.placed), budget, 1)

    def _anneal(self, walk: Walk, budget: Budget, share: float) -> None:
        """Cool for a share of the budget that is left. Unless it is ties that are broken, stop at the bound."""
        part = budget.part(share)
        enough = (0, self.bound) if walk.goal.ceiling == NEVER else (-1, 0)
        for _ in cooling(walk, part, self.rng):
            self.see(walk)
            if walk.rank[:2] <= enough:
                break
        budget.charge(part)


def cooling(walk: Walk, budget: Budget, rng: np.random.Generator) -> Iterator[None]:
    """Yield before each iteration and after the last. The temperature is steered by the moves that are accepted."""
    temperature = walk.goal.per_move / 30
    yield
    while walk.rank != WORST and budget.step():
        worse, accepted = walk.walk(temperature, int(rng.integers(2**62)))
        wanted = worse * _FIRST_SHARE * (_LAST_SHARE / _FIRST_SHARE) ** budget.used
        temperature *= min(max((wanted + 1) / (accepted + 1), 0.25), 4) ** 0.3
        temperature = min(max(temperature, 1e-3), walk.goal.unplaced)
        yield


def first_walks(plant: Arrays, goal: Goal, jobs: Ints, start: Ints | None = None) -> Iterator[SequenceWalk]:
    """Yield walks from the previous plan, from the start, and from sequences of these jobs by plain rules."""
    first_free = np.minimum(plant.jobs.free, len(plant.ops) - 1)[jobs]
    must_start = plant.ops.latest[first_free]  # an order that is under way cannot wait for long
    families, deadlines = plant.jobs.family[jobs], plant.jobs.deadline[jobs]
    due = np.minimum(goal.costs.due[jobs] // goal.costs.parts, deadlines)
    due = np.maximum(due, plant.ops.earliest[first_free])
    work = np.bincount(plant.ops.job, plant.options.time[plant.ops.first], len(plant.jobs))[jobs]
    by_work = work / np.maximum(goal.costs.weight[jobs], 1e-9)

    def walk(*keys: Ints, stays: int = 0) -> SequenceWalk:
        wishes = no_wishes(plant)
        wishes.stays[:] = stays
        return SequenceWalk(plant, goal, jobs[np.lexsort(keys[::-1])], wishes)

    if plant.jobs.was_planned.any():
        as_planned = np.where(plant.jobs.was_planned[jobs], plant.ops.previous_start[first_free], NEVER)
        yield walk(as_planned, due, stays=1)
    if start is not None:
        yield SequenceWalk(plant, goal, np.array(start), no_wishes(plant))
    yield walk(must_start, deadlines, due)
    yield walk(must_start, deadlines, by_work)
    yield walk(must_start, deadlines, families, by_work)
    yield walk(must_start, due)
    for doubling in range(_BATCHES):
        yield walk(must_start, due // max(1, int(work.mean()) << doubling), families, due)
