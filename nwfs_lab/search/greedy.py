"""Iterated greedy on any moves. Trying a job takes so long that the steps between are Python's."""

from collections.abc import Iterator

import numpy as np

from nwfs_lab.problem import Objective
from nwfs_lab.search.passes import moves_for
from nwfs_lab.support import Ints


class DecodedGreedy:
    """It can stop and go on between any two jobs that it tries. `start` and `best` are entries."""

    def __init__(self, objective: Objective, start: Ints, removed: int, temperature: float, seed: int) -> None:
        self.moves, self.rng = moves_for(objective), np.random.default_rng(seed)
        self.best, self.incumbent = start, self.moves.value(start)
        self.steps = self._steps(min(removed, len(start)), temperature)

    def run(self, tries: int, iterations: int) -> int:
        """Try one job, which is work enough between two looks at the clock."""
        return next(self.steps)

    def _steps(self, removed: int, temperature: float) -> Iterator[int]:
        moves, rng = self.moves, self.rng
        current = trial = self.best
        while True:
            before = None
            while trial is not before:
                before = trial
                for job in rng.permutation(trial):
                    trial = moves.reinsert(trial, job)
                    if (value := moves.value(trial)) < self.incumbent:
                        self.best, self.incumbent = trial, value
                    yield 0
            if value - moves.value(current) <= temperature * rng.exponential():
                current = trial
            out = rng.choice(len(current), removed, replace=False)
            trial = moves.insert_from(np.append(np.delete(current, out), current[out]), len(current) - removed)
            yield 1
