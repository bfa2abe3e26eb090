"""PH1(p), reconstructed from Ye (2017), sections 2.1.2 and 3.4. The first sequence is assumed."""

import numpy as np

from nwfs_lab.problem import Instance, Objective, delays_of
from nwfs_lab.search import moves_for, nearest_neighbours, steps
from nwfs_lab.support import Ints, traits


@traits(reconstruction=True)
def ph1p(instance: Instance, r: int = 10) -> Ints:
    """Repeated insertion, for total completion time (after Aldowaisan and Allahverdi 2004).

    Start from the nearest-neighbour sequence, and rebuild the latest sequence by insertion up to `r` times. Finish the
    best one with a pass of exchanges of neighbours.
    """
    moves = moves_for(Objective(instance, alpha=0))
    best = latest = nearest_neighbours(delays_of(instance))
    for _ in steps("pass", range(r)):
        previous = latest
        latest = moves.insertion_pass(previous)
        best = min(best, latest, key=moves.value)
        if np.array_equal(previous, latest):
            break
    return moves.adjacent_exchanges(best)
