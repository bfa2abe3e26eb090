"""The Pareto front of the makespan and total completion time on the line, where no exact method reaches.

α is the weight of the makespan in a blend of the two. The archive keeps the sequences that no other beats on both, by
rising makespan.
"""

from typing import Any

import numpy as np

from nwfs_lab.problem import Budget, Instance, Objective
from nwfs_lab.shops.line.anytime import MOVES_AN_ITERATION, LineArchive, LineSearch, improve

# Each α with its share of the budget. Pareto local search gets the rest.
_ANCHORS = ((1.0, 0.1), (0.0, 0.15), (0.5, 0.1), (0.75, 0.07), (0.25, 0.07), (0.9, 0.06))


def approximate_front(instance: Instance, rng: np.random.Generator, budget: Budget) -> list[Any]:
    """Return the non-dominated sequences that are found within the budget.

    Weighted searches find the corners of the front, and local search fills in what lies between and behind them.
    """
    archive = LineArchive(instance.distances)
    searches: list[LineSearch] = []
    seconds, iterations = budget.remaining, budget.iterations
    for alpha, share in _ANCHORS:
        if searches and budget.used >= 1:
            break
        part = Budget(
            instance.n_jobs,
            time_limit=max(share * seconds, 1e-6) if seconds < np.inf else None,
            iterations=None if iterations is None else max(1, round(share * iterations)),
        )
        search = LineSearch(Objective(instance, alpha), rng, part, archive.add)
        improve(search)
        budget.charge(part)
        searches.append(search)
    # A search without duals had no time to rank successors, and so can make no moves.
    searches = sorted((search for search in searches if search.duals), key=lambda search: search.objective.alpha)
    while searches and budget.step():
        if not archive.explore(searches[0].near, rng):
            _shake_a_member(archive, searches, rng, budget)
    return archive.plans


def _shake_a_member(archive: LineArchive, searches: list[LineSearch], rng: np.random.Generator, budget: Budget) -> None:
    """Anneal a copy of a random member, and offer the archive the sequences on the way and their neighbours.

    `searches` is by rising α. The one that anneals has weights that roughly suit the member's part of the front.
    """
    member = int(rng.integers(len(archive.plans)))
    suited = (1 - member / len(archive.plans)) * len(searches) + rng.normal()
    search = searches[int(np.clip(suited, 0, len(searches) - 1))]
    jobs = archive.plans[member].copy()
    for level in np.geomspace(rng.uniform(0.2, 0.8), 0.12, 6):
        if budget.step():
            # Points that no α reaches lie beside good sequences that are themselves dominated.
            for _ in range(max(1, 150 // search.n)):
                search.shake(jobs, level, min(100 * search.n, MOVES_AN_ITERATION))
                archive.add(jobs)
                archive.add_neighbours(jobs, search.near)
