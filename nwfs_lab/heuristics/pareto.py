"""The trade-off between the makespan and another objective, as a heuristic."""

import numpy as np

from nwfs_lab.problem import Budget, Instance, Objective
from nwfs_lab.search import PROOF_SHARE, FoundFront, searched_front, whole_front


def pareto(
    instance: Instance, objectives: tuple[Objective, Objective], rng: np.random.Generator, budget: Budget
) -> FoundFront:
    """The Pareto front, for alpha=front: exact if the budget allows, else by weighted and Pareto local search."""
    _, second = objectives
    return whole_front(second, budget.part(PROOF_SHARE)) or searched_front(second, rng, budget)
