"""Iterated greedy (Ruiz and Stützle 2007) for any shop and objective.

Finding a job's best place takes so long here that the steps in between can be plain Python.
"""

from collections.abc import Iterator

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search.passes import moves_for
from nwfs_lab.support import Ints


class DecodedGreedy:
    """A run of iterated greedy that can stop and go on between any two jobs that it tries.

    `start` and `best` are entries: jobs in order, with their choices if any. `incumbent` is the value of `best`.
    """

    def __init__(self, objective: Objective, start: Ints, removed: int, temperature: float, seed: int) -> None:
        self.moves = moves_for(objective)
        self.rng = np.random.default_rng(seed)
        self.best = start
        self.incumbent = self.moves.value(start)
        self.steps = self._steps(min(removed, len(start)), temperature)

    def run(self, tries: int, iterations: int) -> int:
        """Make one step of the search, and return 1 if that ends an iteration, else 0.

        A step is work enough between two looks at the clock. So the two limits, which a shop's own greedy search heeds,
        are ignored.
        """
        return next(self.steps)

    def _steps(self, removed: int, temperature: float) -> Iterator[int]:
        """Search for ever, and keep `best`. Yield 0 after each job that is reinserted, and 1 after each iteration.

        An iteration reinserts the jobs in random order until none improves, accepts the result or not, and then takes
        `removed` random jobs out and inserts each at its best place.
        """
        moves, rng = self.moves, self.rng
        current = trial = self.best
        while True:
            before = None
            while trial is not before:  # `reinsert` returns the same array unless it improves.
                before = trial
                for job in rng.permutation(trial):
                    trial = moves.reinsert(trial, job)
                    value = moves.value(trial)
                    if value < self.incumbent:
                        self.best, self.incumbent = trial, value
                    yield 0
            if value - moves.value(current) <= temperature * rng.exponential():
                current = trial
            out = rng.choice(len(current), removed, replace=False)
            removed_last = np.append(np.delete(current, out), current[out])
            trial = moves.insert_from(removed_last, len(current) - removed)
            yield 1
