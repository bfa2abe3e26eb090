"""FNM, reconstructed from Ye (2017), section 2.1.2. The rule that selects the next job is a stand-in."""

import numpy as np

from nwfs_lab.problem import Instance, Objective, delays_of
from nwfs_lab.search import moves_for
from nwfs_lab.support import Ints, kernel, traits


@traits(reconstruction=True)
def fnm(instance: Instance) -> Ints:
    """Append, reinsert and exchange, for total completion time (after Framinan et al. 2010).

    Start from the best pair. Append the job that is nearest to the last, apply the best move and exchange, and repeat.
    """
    if instance.n_jobs == 1:
        return np.arange(1)
    delays = delays_of(instance)
    return moves_for(Objective(instance, alpha=0)).grow(_best_pair(delays), delays)


@kernel
def _best_pair(distances: Ints) -> Ints:
    """Return the two jobs, in order, that have the least total completion time on their own.

    `distances[a, b]` is the time from job a's completion to that of its successor b, and row n stands for the start.
    """
    n = distances.shape[0] - 1
    pair = np.arange(2)
    for first in range(n):
        for second in range(n):
            if (
                first != second
                and 2 * distances[n, first] + distances[first, second]
                < 2 * distances[n, pair[0]] + distances[pair[0], pair[1]]
            ):
                pair[0], pair[1] = first, second
    return pair
