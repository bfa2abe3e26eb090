"""AIT and CFI (Ye 2017, sections 3.3 and 3.4): one procedure under two objectives."""

from functools import partial

from nwfs_lab.heuristics.isa import isa
from nwfs_lab.problem import Instance, Objective
from nwfs_lab.search.moves import exchange_pass, new_scan, repeat_from_best
from nwfs_lab.support import Ints


def ait(instance: Instance, r: int = 5) -> Ints:
    """Average idle time heuristic, for makespan (Ye 2017)."""
    return improve_isa(Objective(instance, alpha=1), r)


def cfi(instance: Instance, r: int = 6) -> Ints:
    """Current and future idle time heuristic, for total completion time (Ye 2017)."""
    return improve_isa(Objective(instance, alpha=0), r)


def improve_isa(objective: Objective, r: int) -> Ints:
    start = isa(objective.instance)  # step 1
    rebuild = partial(exchange_pass, objective.distances, *objective.weights, scan=new_scan(objective))  # steps 2 to 4
    return repeat_from_best(objective, start, r, rebuild, forward_moves=True)  # steps 5 to 8
