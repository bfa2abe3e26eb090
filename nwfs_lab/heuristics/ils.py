"""The recommended solver, for any objective and any budget. It runs the shop's own search, or else the annealer."""

from typing import Any

import numpy as np

from nwfs_lab.problem import Bounded, Budget, Instance, Objective, Report
from nwfs_lab.search import best_search


def ils(
    instance: Instance,
    objective: Objective,
    rng: np.random.Generator,
    budget: Budget,
    progress: Report,
    start: Any = None,
) -> Bounded:
    """Anytime search for any objective; the recommended solver. Its default budget is 10 ms a job."""
    return best_search(objective, rng, budget, progress, start)
