"""pymoo's NSGA-II, as an example of a heuristic that returns a front.

Install this folder with pip, or install pymoo and copy this file into your plugins/. Then:

    nwfs-lab run heuristic=nsga2,pareto alpha=front instances.max_jobs=20
"""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.sampling.rnd import PermutationRandomSampling

import nwfs_lab

Objectives = tuple[nwfs_lab.Objective, nwfs_lab.Objective]


class Sequencing(Problem):
    """A solution is an order of the jobs, and has a value for each of the two objectives."""

    def __init__(self, n_jobs: int, objectives: Objectives) -> None:
        super().__init__(n_var=n_jobs, n_obj=2, xl=0, xu=n_jobs - 1, vtype=int)
        self.objectives = objectives

    def _evaluate(self, sequences: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = np.array([[objective(jobs) for objective in self.objectives] for jobs in sequences], float)


class MoveAJob(Mutation):
    """Puts one job elsewhere. pymoo's own mutation reverses a stretch, which spoils every distance within it."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__()
        self.rng = rng

    def _do(self, problem: Problem, sequences: np.ndarray, **_: Any) -> np.ndarray:
        moved = sequences.tolist()
        for jobs in moved:
            origin, target = self.rng.integers(len(jobs), size=2)
            jobs.insert(target, jobs.pop(origin))
        return np.array(moved)


class SameOrder(DuplicateElimination):
    """Finds repeated orders by hashing. pymoo's default takes the distances between all pairs."""

    def _do(self, population: Any, others: Any, is_duplicate: np.ndarray) -> np.ndarray:
        seen = {member.X.tobytes() for member in (() if others is None else others)}
        for index, member in enumerate(population):
            is_duplicate[index] = member.X.tobytes() in seen
            if others is None:
                seen.add(member.X.tobytes())
        return is_duplicate


def nsga2(
    instance: nwfs_lab.Instance,
    objectives: Objectives,
    rng: np.random.Generator,
    budget: nwfs_lab.Budget,
    counters: dict[str, int],
    population: int = 50,
) -> list[np.ndarray]:
    """NSGA-II (Deb et al. 2002) from pymoo, with order crossover and insertion. An iteration is a generation."""
    if instance.n_jobs < 3:  # the crossover needs two cuts
        return [np.arange(instance.n_jobs), np.arange(instance.n_jobs)[::-1]]
    algorithm = NSGA2(
        pop_size=population,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=MoveAJob(rng),
        eliminate_duplicates=SameOrder(),
    )
    algorithm.setup(Sequencing(instance.n_jobs, objectives), termination=NoTermination(), seed=int(rng.integers(2**31)))
    algorithm.next()  # the first population
    while algorithm.has_next() and budget.step():
        algorithm.next()
    counters["evaluations"] = algorithm.evaluator.n_eval
    return list(algorithm.opt.get("X"))


@nwfs_lab.hookimpl
def nwfs_heuristics() -> dict:
    return {"nsga2": nsga2}
