"""The search for makespan and total completion time, and its two steps: cool a sequence, and recombine many.

A value is a × makespan + b × total completion time, which is a weighted sum of the distances `d` between successive
jobs. Annealing exchanges two segments, so as to create an arc to a good successor. Successors are ranked by their
reduced cost in the assignment relaxation. A level of temperature is in units of a mediocre successor's reduced cost, so
the unit and distribution of the times do not matter.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from nwfs_lab.problem import Budget, Objective, initial_sequence
from nwfs_lab.search import by_total_time, draws_of, mediocre_cost, nearest_neighbours
from nwfs_lab.shops.line.anytime.annealing import Landscape, anneal
from nwfs_lab.shops.line.anytime.crossover import Population, breed, jobs_of
from nwfs_lab.shops.line.anytime.reversals import anneal_by_reversals, is_nearly_symmetric
from nwfs_lab.shops.line.anytime.state import MOVES_AN_ITERATION, GuidedSearch
from nwfs_lab.shops.line.bounds import is_clustered, lower_bound
from nwfs_lab.shops.line.moves import value
from nwfs_lab.support import Ints

# The temperature follows a position's weight, but only weakly: trials with 0 and with 1 both did worse.
HEAT_EXPONENT = 0.3


class LineSearch(GuidedSearch):
    """One search under one objective: its best sequence, that one's value `incumbent`, and a lower bound.

    It starts from the best of `start` and two quick rules, and tells `progress` of each better sequence.
    """

    def __init__(
        self,
        objective: Objective,
        rng: np.random.Generator,
        budget: Budget,
        progress: Callable[[Ints], None],
        start: Ints | None = None,
    ) -> None:
        super().__init__(objective, rng, budget, progress)
        self.a, self.b = objective.weights
        ticks = objective.instance.ticks
        self.offer(by_total_time(objective.instance))
        if start is not None:
            self.offer(start)
        # Steps that cannot be interrupted are left out when a large instance meets a short limit.
        entries = len(self.d) ** 2
        if budget.remaining > 1.5e-9 * entries * (ticks.shape[1] + 10):
            self.offer(initial_sequence(ticks, self.d))
        else:
            self.offer(nearest_neighbours(self.d))
        if budget.remaining > 1e-8 * entries:
            self._rank_successors()
        self.bound = lower_bound(objective, self.duals)

    def _rank_successors(self) -> None:
        """Solve the assignment relaxation, and set from it the successors that moves aim at and the temperatures."""
        near, costs = self.solve_assignment(0.4)
        # Annealing reads distances at random, so it runs faster the more of them the cache holds.
        self.narrow = self.d.astype(np.int16) if self.objective.longest_job < 2**15 else self.d
        self.unit = mediocre_cost(costs)
        self._best_successors = (near, costs)  # by the assignment, even once `aim` has been given others
        # The number of jobs from each position on, over that at the middle.
        later = np.maximum(self.n + 1 - np.arange(self.n + 2), 1) / (self.n / 2)
        self.heat = self.unit * (self.a + self.b * (self.n / 2) * later**HEAT_EXPONENT)
        self.aim(near)

    def aim(self, near: Ints) -> None:
        """Let moves create arcs to these successors. `near` has a row for each job and the start, the best first."""
        self.near = near
        self.landscape = Landscape(self.narrow, self.a, self.b, draws_of(near), self.heat)

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether the distances are so nearly symmetric that it pays to reverse segments."""
        return is_nearly_symmetric(self.d, self._best_successors[0], self.unit)

    @cached_property
    def is_clustered(self) -> bool:
        """Whether the jobs come in clusters, such as product families."""
        return is_clustered(*self._best_successors)

    def value(self, jobs: Ints) -> int:
        """Return the objective's value of a sequence."""
        return value(self.d, self.a, self.b, jobs)

    def shake(self, jobs: Ints, level: float, moves: int = MOVES_AN_ITERATION) -> None:
        """Anneal `jobs` in place for about so many moves at one level, and keep the result if it is the best so far."""
        if self.is_symmetric:
            anneal_by_reversals(self.landscape, jobs, level, moves // 5, int(self.rng.integers(2**62)))
            moves -= moves // 5
        anneal(self.landscape, jobs, level, moves, int(self.rng.integers(2**62)))
        self.offer(jobs)

    def cool(self, jobs: Ints, hot: float, cold: float, until: float) -> None:
        """Anneal `jobs` in place from one level to the other, until that share of the budget is used."""
        began = self.budget.used
        while (used := self.budget.used) < until and self.incumbent > self.bound and self.budget.step():
            self.shake(jobs, hot * (cold / hot) ** ((used - began) / (until - began)))

    def recombine(self, sequences: list[Ints], until: float = 1.0) -> None:
        """Breed these sequences by crossover, and keep a child if it is the best so far.

        It ends after two generations with no gain, or when that share of the budget is used.
        """
        size = len(sequences)
        population = self._population_of(sequences)
        pairs = max(1, 4000 // self.n)  # in an iteration
        idle_generations = 0
        while idle_generations < 2:
            idle_generations += 1
            mates = np.resize(self.rng.permutation(size), size + 1)  # a ring, in which each is crossed with the next
            for first in range(0, size, pairs):
                if self.over or self.budget.used >= until or not self.budget.step():
                    return
                if breed(self.d, self.a, self.b, self.near, population, mates[first : first + pairs + 1]):
                    idle_generations = 0
                    if population.values.min() < self.incumbent:
                        self.offer(jobs_of(population.members[population.values.argmin()]))

    def _population_of(self, sequences: list[Ints]) -> Population:
        """Return these sequences as arrays of successors, with their values and the counts of their arcs."""
        size, nodes = len(sequences), np.arange(self.n + 1)
        members = np.empty((size, self.n + 1), np.int64)
        counts = np.zeros(self.d.shape, np.int16)
        for member, jobs in zip(members, sequences, strict=True):
            member[np.concatenate(([self.n], jobs))] = np.concatenate((jobs, [self.n]))
            counts[nodes, member] += 1
        values = np.array([self.value(jobs) for jobs in sequences])
        shares = np.arange(1, size + 2) / size
        entropy = np.concatenate(([0], -shares * np.log(shares)))
        return Population(members, values, counts, entropy)
