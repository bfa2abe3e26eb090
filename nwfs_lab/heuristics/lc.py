"""LC, reconstructed from Ye (2017), section 2.1.1. The order of the list is assumed."""

from nwfs_lab.heuristics.rules import lpt
from nwfs_lab.problem import Instance, Objective
from nwfs_lab.search import moves_for
from nwfs_lab.support import Ints, traits


@traits(reconstruction=True)
def lc(instance: Instance) -> Ints:
    """Insertion of pairs of jobs, for makespan (after Laha and Chakraborty 2009)."""
    return moves_for(Objective(instance, alpha=1)).pair_insertion(lpt(instance))
