"""CH, a stand-in built from one sentence of Ye (2017), section 2.1.1. It is close to AIT by construction."""

from functools import partial

from nwfs_lab.compiled import Ints
from nwfs_lab.heuristics.rules import lpt
from nwfs_lab.hooks import traits
from nwfs_lab.problem.instance import Instance
from nwfs_lab.problem.objective import Objective
from nwfs_lab.search.passes import repeat_from_best
from nwfs_lab.search.scan import exchange_pass, new_scan


@traits(reconstruction=True)
def ch(instance: Instance, r: int = 5) -> Ints:
    """Composite of insertion and exchange, for makespan (after Li et al. 2008)."""
    makespan = Objective(instance, alpha=1)
    rebuild = partial(exchange_pass, makespan.distances, *makespan.weights, scan=new_scan(makespan))
    return repeat_from_best(makespan, lpt(instance), r, rebuild, forward_moves=False)
