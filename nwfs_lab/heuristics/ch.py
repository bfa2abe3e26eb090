"""CH, a stand-in built from one sentence of Ye (2017), section 2.1.1. It is close to AIT by construction."""

from nwfs_lab.heuristics.rules import lpt
from nwfs_lab.problem import Instance, Objective
from nwfs_lab.search import moves_for, repeat_from_best
from nwfs_lab.support import Ints, traits


@traits(reconstruction=True)
def ch(instance: Instance, r: int = 5) -> Ints:
    """Composite of insertion and exchange, for makespan (after Li et al. 2008).

    Start with the longest jobs first. Up to `r` times, rebuild the best sequence by insertion, with the best exchange
    after each job.
    """
    moves = moves_for(Objective(instance, alpha=1))
    return repeat_from_best(moves, lpt(instance), r, moves.exchange_pass, forward_moves=False)
