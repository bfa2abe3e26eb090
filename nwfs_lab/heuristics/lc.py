"""LC, reconstructed from Ye (2017), section 2.1.1. The order of the list is assumed."""

from nwfs_lab.compiled import Ints
from nwfs_lab.heuristics.rules import lpt
from nwfs_lab.hooks import traits
from nwfs_lab.problem.instance import Instance
from nwfs_lab.search.blocks import pair_insertion


@traits(reconstruction=True)
def lc(instance: Instance) -> Ints:
    """Insertion of pairs of jobs, for makespan (after Laha and Chakraborty 2009)."""
    return pair_insertion(instance.distances, 1, 0, lpt(instance))
