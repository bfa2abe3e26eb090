"""Arc fixing for the makespan: finding the arcs that a tour may have if it is shorter than the best so far.

A sequence is a travelling salesman's tour through the jobs and a node n for the start and end. An arc's reduced cost is
its length less its two duals in the assignment relaxation, and is never negative. A tour costs the assignment bound
plus its reduced costs, so a shorter one has no arc whose own fills the gap between that bound and the best.
"""

import numpy as np

from nwfs_lab.shops.line.anytime import LineSearch
from nwfs_lab.support import Ints, Narrow


def reduced_costs(search: LineSearch) -> Ints:
    """Return the reduced cost of each arc, by [tail, head]."""
    assert search.duals
    reduced = search.d - search.duals.row[:, None]
    reduced -= search.duals.column
    return reduced


def useful_arcs(search: LineSearch, max_arcs: float, among: Narrow | None = None) -> tuple[Ints, Ints, Ints] | None:
    """Return the tails, heads and reduced costs of the arcs that a shorter tour may have, in the order of the tails.

    Return None if there are more than `max_arcs`. If `among` is given, only the arcs that it marks are kept.
    """
    assert search.duals
    reduced = reduced_costs(search)
    useful = reduced < search.incumbent - search.duals.makespan_bound
    if among is not None:
        useful &= among
    np.fill_diagonal(useful, False)
    if np.count_nonzero(useful) > max_arcs:
        return None
    tails, heads = map(np.ascontiguousarray, np.nonzero(useful))
    return tails, heads, reduced[tails, heads]
