"""LC, reconstructed from Ye (2017), section 2.1.1. The order of the list is assumed."""

from nwfs_lab.heuristics.rules import lpt
from nwfs_lab.problem import Instance
from nwfs_lab.search.moves import pair_insertion
from nwfs_lab.support import Ints, traits


@traits(reconstruction=True)
def lc(instance: Instance) -> Ints:
    """Insertion of pairs of jobs, for makespan (after Laha and Chakraborty 2009)."""
    return pair_insertion(instance.distances, 1, 0, lpt(instance))
