"""LS, reconstructed from Ye (2017), sections 2.1.2 and 3.4, and the abstract of its paper."""

import numpy as np

from nwfs_lab.problem import Instance, Objective
from nwfs_lab.search import moves_for, repeat_from_best
from nwfs_lab.support import Ints, traits


@traits(reconstruction=True)
def ls(instance: Instance, r: int = 10) -> Ints:
    """Bottleneck ordering and insertion, for total completion time (after Laha and Sapkal 2014).

    For each k, sort the jobs by their time on the k busiest machines. Take the best of those orders, and improve it in
    up to `r` passes of insertion and a forward move.
    """
    moves = moves_for(Objective(instance, alpha=0))
    busiest_first = (-instance.ticks.sum(axis=0)).argsort(kind="stable")
    time_on_busiest = instance.ticks.T[busiest_first].cumsum(axis=0)
    orders = np.ascontiguousarray(time_on_busiest.argsort(axis=1, kind="stable"))
    return repeat_from_best(moves, min(orders, key=moves.value), r, moves.insertion_pass, forward_moves=True)
