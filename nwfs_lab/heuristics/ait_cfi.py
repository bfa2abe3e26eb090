"""AIT and CFI (Ye 2017, sections 3.3 and 3.4): one procedure under two objectives.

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
    start, moves = isa_of(objective.instance), moves_for(objective)  # step 1
    return repeat_from_best(moves, start, r, moves.exchange_pass, forward_moves=True)  # steps 2 to 4, and 5 to 8
