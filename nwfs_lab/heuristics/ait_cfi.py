"""AIT and CFI (Ye 2017, sections 3.3 and 3.4): one procedure under two objectives."""

from functools import partial

from nwfs_lab.compiled import Ints
from nwfs_lab.heuristics.isa import isa
from nwfs_lab.problem.instance import Instance
from nwfs_lab.problem.objective import Objective
from nwfs_lab.search.passes import repeat_from_best
from nwfs_lab.search.scan import exchange_pass, new_scan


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
