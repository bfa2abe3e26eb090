"""ADT, a stand-in built from one sentence of Ye (2017), section 2.1.1."""

from nwfs_lab.problem import Instance, Objective, delays_of
from nwfs_lab.search import moves_for
from nwfs_lab.support import Ints, traits


@traits(reconstruction=True)
def adt(instance: Instance) -> Ints:
    """Average departure time heuristic, for makespan (after Ye et al. 2016).

    List the jobs by their total no-wait distance to and from all others, largest first. Insert them in pairs, and then
    reinsert each job once at its best position.
    """
    between = delays_of(instance)[:-1, :-1]
    to_and_from = between.sum(axis=0) + between.sum(axis=1) - 2 * between.diagonal()
    moves = moves_for(Objective(instance, alpha=1))
    return moves.reinsertion_sweep(moves.pair_insertion((-to_and_from).argsort(kind="stable")))
