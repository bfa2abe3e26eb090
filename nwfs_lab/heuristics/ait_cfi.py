"""AIT and CFI (Ye 2017, sections 3.3 and 3.4): one procedure under two objectives.

It starts from the sequence of ISA, the initial sequence algorithm, and improves it in up to `r` passes.
Where an objective other than those two is named, both follow the procedure for it.
"""

from nwfs_lab.problem import Instance, Objective, isa_of
from nwfs_lab.search import moves_for, repeat_from_best
from nwfs_lab.support import Ints


def ait(instance: Instance, r: int = 5, named_objective: Objective | None = None) -> Ints:
    """Average idle time heuristic, for makespan or a named objective (Ye 2017)."""
    return improve_isa(named_objective or Objective(instance, alpha=1), r)


def cfi(instance: Instance, r: int = 6, named_objective: Objective | None = None) -> Ints:
    """Current and future idle time heuristic, for total completion time or a named objective (Ye 2017)."""
    return improve_isa(named_objective or Objective(instance, alpha=0), r)


def improve_isa(objective: Objective, r: int) -> Ints:
    """Return the best sequence after up to `r` passes, starting from ISA's.

    A pass rebuilds the best sequence by insertion, with the best exchange after each job, and then tries the best
    forward move of one job.
    """
    start = isa_of(objective.instance)  # step 1
    moves = moves_for(objective)
    return repeat_from_best(moves, start, r, moves.exchange_pass, forward_moves=True)  # steps 2 to 4, and 5 to 8
