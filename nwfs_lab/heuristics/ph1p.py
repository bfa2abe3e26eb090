"""PH1(p), reconstructed from Ye (2017), sections 2.1.2 and 3.4. The first sequence is assumed."""

import numpy as np

from nwfs_lab.problem import Instance
from nwfs_lab.search.moves import completions, insertion_pass, nearest_neighbours, new_tour, shift_change, value
from nwfs_lab.support import Ints, kernel, traits


@traits(reconstruction=True)
def ph1p(instance: Instance, r: int = 10) -> Ints:
    """Repeated insertion, for total completion time (after Aldowaisan and Allahverdi 2004)."""
    d = instance.distances
    best = latest = nearest_neighbours(d)
    for _ in range(r):
        previous, latest = latest, insertion_pass(d, 0, 1, latest)
        if value(d, 0, 1, latest) < value(d, 0, 1, best):
            best = latest
        if np.array_equal(previous, latest):
            break
    return _adjacent_exchanges(d, 0, 1, best)


@kernel
def _adjacent_exchanges(d: Ints, a: int, b: int, jobs: Ints) -> Ints:
    """One sweep from front to back, keeping each exchange that helps."""
    k = jobs.size
    tour = new_tour(d, jobs)
    done = completions(d, tour, k)
    for i in range(1, k):
        if shift_change(d, a, b, tour, done, k, i, i + 1, i + 2) < 0:
            tour[i], tour[i + 1] = tour[i + 1], tour[i]
            done = completions(d, tour, k)
    return tour[1 : k + 1].copy()
