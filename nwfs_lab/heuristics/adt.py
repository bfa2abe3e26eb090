"""ADT, a stand-in built from one sentence of Ye (2017), section 2.1.1."""

from nwfs_lab.problem import Instance
from nwfs_lab.search.moves import pair_insertion, reinsertion_sweep
from nwfs_lab.support import Ints, traits


@traits(reconstruction=True)
def adt(instance: Instance) -> Ints:
    """Average departure time heuristic, for makespan (after Ye et al. 2016)."""
    d = instance.distances
    between = d[:-1, :-1]
    to_and_from = between.sum(axis=0) + between.sum(axis=1) - 2 * between.diagonal()
    built = pair_insertion(d, 1, 0, (-to_and_from).argsort(kind="stable"))
    return reinsertion_sweep(d, 1, 0, built)
