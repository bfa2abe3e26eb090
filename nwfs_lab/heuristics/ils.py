"""The recommended solver: annealing and edge assembly crossover, for any α and any budget."""

from collections.abc import Callable
from typing import Any

import numpy as np

from nwfs_lab.problem import Bounded, Budget, Instance, Objective
from nwfs_lab.search import search_any
from nwfs_lab.shops.line.anytime import Search, guide, improve
from nwfs_lab.shops.line.bounds import quick_bound
from nwfs_lab.shops.line.proofs import prove_by_subsets
from nwfs_lab.shops.parallel import anneal_decoded
from nwfs_lab.support import Ints

SOLVED_OUTRIGHT = 10  # jobs: faster than one iteration


def ils(
    instance: Instance,
    objective: Objective,
    rng: np.random.Generator,
    budget: Budget,
    progress: Callable[[Ints], None],
    start: Any = None,
) -> Bounded:
    """Anytime search for any objective; the recommended solver. Its default budget is 10 ms a job."""
    if not objective.is_classic:
        return search_any(objective, rng, budget, progress, start)
    if not instance.shop.has_distances:
        best = anneal_decoded(objective, rng, budget, progress, start, bound := quick_bound(objective))
        return objective.bounded(best, bound)
    if instance.n_jobs <= SOLVED_OUTRIGHT and (proven := prove_by_subsets(objective)):
        return proven
    search = Search(objective, rng, budget, progress, start)
    guide(search)
    improve(search)
    return search.result
