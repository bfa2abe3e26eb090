"""FNM, reconstructed from Ye (2017), section 2.1.2. The rule that selects the next job is a stand-in."""

import numpy as np

from nwfs_lab.problem import Instance, Objective
from nwfs_lab.search.moves import Scan, apply_best_exchange, apply_best_reinsertion, nearest_job, new_scan, new_tour
from nwfs_lab.support import Ints, kernel, traits


@traits(reconstruction=True)
def fnm(instance: Instance) -> Ints:
    """Append, reinsert and exchange, for total completion time (after Framinan et al. 2010)."""
    if instance.n_jobs == 1:
        return np.arange(1)
    tct = Objective(instance, alpha=0)
    return _grow(tct.distances, *tct.weights, _best_pair(tct.distances), new_scan(tct))


@kernel
def _best_pair(d: Ints) -> Ints:
    n = d.shape[0] - 1
    pair = np.arange(2)
    for first in range(n):
        for second in range(n):
            if first != second and 2 * d[n, first] + d[first, second] < 2 * d[n, pair[0]] + d[pair[0], pair[1]]:
                pair[0], pair[1] = first, second
    return pair


@kernel
def _grow(d: Ints, a: int, b: int, pair: Ints, scan: Scan) -> Ints:
    n = d.shape[0] - 1
    tour, placed = new_tour(d, pair), np.zeros(n, np.int64)
    placed[pair[0]] = placed[pair[1]] = 1
    for k in range(3, n + 1):
        tour[k] = nearest_job(d, tour[k - 1], placed)
        placed[tour[k]] = 1
        apply_best_reinsertion(d, a, b, tour, k, scan)
        apply_best_exchange(d, a, b, tour, k, scan)
    return tour[1 : n + 1].copy()
