"""A better bound on the makespan, and so fewer arcs, from the linear programme with subtour cuts.

A sequence is a travelling salesman's tour through the jobs and a node for the start and end. Its costs here are
reduced, and so count from the assignment bound. A cut is a set of nodes, as a mask, and says that a tour has fewer arcs
within the set than the set has nodes.

The programme is solved in floating point on a few arcs, and only suggests multipliers. They are rounded, and the bound
is then worked out in whole numbers over all arcs, so it holds whatever the solver did.
"""

from typing import Any

import numpy as np

from nwfs_lab.problem import paused
from nwfs_lab.shops.line.anytime import LineSearch
from nwfs_lab.shops.line.proofs.fixing import reduced_costs
from nwfs_lab.support import Floats, Ints, Narrow

_FINE = 256  # multipliers are in such parts of a tick
_FIRST_ARCS, _NEW_ARCS = 6, 3  # for each job
_ROUNDS = 60
_MAX_GAP = 2**32


def arcs_after_cuts(search: LineSearch) -> Narrow | None:
    """Raise the search's bound, and return a mask by [tail, head] of the arcs that a shorter tour may have.

    Each round solves the programme, and adds the cuts that it breaks and the arcs that would lower it. Return None if
    no round gave a bound.
    """
    assert search.duals
    base, size = search.duals.makespan_bound, search.n + 1
    gap = search.incumbent - base
    if gap > _MAX_GAP or size < 3:
        return None
    costs = np.minimum(reduced_costs(search), gap) * _FINE  # lower costs keep every bound valid
    np.fill_diagonal(costs, 2**60)
    active = _first_arcs(costs, search.best)
    cuts: list[Narrow] = []
    best, useful = 0, None
    for _ in range(_ROUNDS):
        tails, heads = np.nonzero(active)
        if search.over or not (solved := _solve(costs[tails, heads], tails, heads, cuts, search.budget.remaining)):
            break
        flow, rows, columns, penalties = solved
        reduced, constant = _priced(costs, columns, cuts, penalties)
        # A tour leaves each node once, and at best by its cheapest arc.
        row_minima = reduced.min(axis=1)
        bound = constant + int(row_minima.sum())
        if bound >= best:
            best = bound
            useful = reduced - row_minima[:, None] <= (gap - 1) * _FINE - bound
            search.raise_bound(base - (-bound // _FINE))  # rounded up to whole ticks
        reduced[active] = 2**60
        cheapest = reduced.argpartition(min(_NEW_ARCS, size - 1), axis=1)[:, :_NEW_ARCS]
        wanted = np.take_along_axis(reduced, cheapest, axis=1) < rows[:, None] - _FINE / 16
        active[np.nonzero(wanted)[0], cheapest[wanted]] = True
        violated = _violated(flow, tails, heads, size)
        cuts += violated
        if not violated and not wanted.any():
            break
    return useful


def _first_arcs(costs: Ints, jobs: Ints) -> Narrow:
    """Return a mask of the programme's first arcs: those of this sequence, and the cheapest at each tail and head."""
    n = len(jobs)
    active = np.zeros(costs.shape, bool)
    active[np.append(n, jobs), np.append(jobs, n)] = True
    for table, marks in ((costs, active), (costs.T, active.T)):
        cheapest = table.argpartition(min(_FIRST_ARCS, n - 1), axis=1)[:, : min(_FIRST_ARCS, n)]
        marks[np.arange(n + 1)[:, None], cheapest] = True
    return active


def _priced(costs: Ints, columns: Floats, cuts: list[Narrow], penalties: Floats) -> tuple[Ints, int]:
    """Return the arcs' costs under the rounded duals of the heads and of the cuts, and a constant.

    No tour costs less than that constant plus the sum of its arcs' new costs.
    """
    whole_columns = np.rint(columns).astype(np.int64)
    reduced = costs - whole_columns
    constant = int(whole_columns.sum())
    for inside, penalty in zip(cuts, np.rint(penalties).clip(0).astype(np.int64).tolist(), strict=True):
        if penalty:
            reduced[np.ix_(inside, inside)] += penalty
            constant -= penalty * (int(inside.sum()) - 1)
    return reduced, constant


def _solve(costs: Ints, tails: Ints, heads: Ints, cuts: list[Narrow], seconds: float) -> tuple[Floats, ...] | None:
    """Solve the programme on these arcs, and return the flow on each, and the duals of tails, heads and cuts.

    Return None if it is not solved in so many seconds, or if its duals are too large to be rounded safely.
    """
    with paused():
        from scipy.optimize import linprog
        from scipy.sparse import csr_array
    size, arcs = int(tails.max()) + 1, np.arange(len(tails))
    degrees = csr_array((np.ones(2 * len(arcs)), (np.append(tails, size + heads), np.append(arcs, arcs))))
    inside = np.array(cuts, bool).reshape(-1, size)
    limits: dict[str, Any] = {}
    if cuts:
        limits = {"A_ub": csr_array(inside[:, tails] & inside[:, heads]), "b_ub": inside.sum(axis=1) - 1}
    options = {"time_limit": min(max(seconds, 1e-3), 1e6), "presolve": False}
    found = linprog(costs / _FINE, A_eq=degrees, b_eq=np.ones(2 * size), method="highs-ds", options=options, **limits)
    if found.status != 0:
        return None
    duals, penalties = _FINE * found.eqlin.marginals, -_FINE * found.ineqlin.marginals
    if not np.abs(np.append(duals, penalties)).max() < 2**44:
        return None
    return found.x, duals[:size], duals[size:], penalties


def _violated(flow: Floats, tails: Ints, heads: Ints, size: int) -> list[Narrow]:
    """Return cuts that the flow breaks: the parts that arcs with much flow hold together, with too much flow inside.

    A part and the rest of the nodes make the same cut, so each is given as the smaller of the two.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    found = {}
    for min_flow in (1e-6, 0.2, 0.34, 0.51, 0.67, 0.99):
        used = flow > min_flow
        support = csr_array((flow[used], (tails[used], heads[used])), (size, size))
        count, part = connected_components(support, directed=False)
        if count == 1:
            continue
        within = np.bincount(part[tails], flow * (part[tails] == part[heads]), count)
        for component in np.flatnonzero(within > np.bincount(part) - 0.999):
            inside = part == component
            if 2 * np.count_nonzero(inside) > size:
                inside = ~inside
            found[inside.tobytes()] = inside
    return list(found.values())
