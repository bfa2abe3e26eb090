"""Optimal sequences with a proof, or else the best one found with a valid lower bound."""

from typing import Any

from nwfs_lab.problem import Bounded, Budget, Instance, Objective, Report
from nwfs_lab.search import prove_anywhere
from nwfs_lab.support import checks, positive_number

MOST_MB = 200_000  # with more memory, a proof's graph could have more arcs than 32 bits can count


@checks(memory_mb=positive_number)
def exact(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    progress: Report,
    memory_mb: float = 2000,
    start: Any = None,
) -> Bounded:
    """Proven optima: makespan at any benchmark size, any alpha to about 100 jobs, due dates to 30. Else a bound.

    Run the shop's own exact method if it has one, and else the one that works in any shop.
    """
    memory_bytes = int(1e6 * min(memory_mb, MOST_MB))
    own = instance.shop.proof(objective, budget, progress, start, memory_bytes)
    return prove_anywhere(objective, budget, progress, start) if own is None else own
