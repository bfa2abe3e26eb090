"""Arc fixing. A tour costs the bound plus its reduced costs, so a shorter one has no arc whose own fills the gap."""

import numpy as np

from nwfs_lab.shops.line.anytime import LineSearch
from nwfs_lab.support import Ints, Narrow


def reduced_costs(search: LineSearch) -> Ints:
    assert search.duals
    reduced = search.d - search.duals.row[:, None]
    reduced -= search.duals.column
    return reduced


def useful_arcs(search: LineSearch, max_arcs: float, among: Narrow | None = None) -> tuple[Ints, Ints, Ints] | None:
    """The tails (in order), heads and reduced costs of the arcs of any shorter tour. None if there are too many."""
    assert search.duals
    reduced = reduced_costs(search)
    useful = (reduced < search.incumbent - search.duals.makespan_bound) & (True if among is None else among)
    np.fill_diagonal(useful, False)
    if np.count_nonzero(useful) > max_arcs:
        return None
    tails, heads = map(np.ascontiguousarray, np.nonzero(useful))
    return tails, heads, reduced[tails, heads]
