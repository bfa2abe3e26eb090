"""A better bound on the makespan, and so fewer arcs, from the linear programme with subtour cuts.

The programme is solved in floating point on a few arcs, and only suggests multipliers. They are rounded, and
the bound is then worked out in whole numbers over all arcs, so it holds whatever the solver did.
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
    """Raise the bound, and mark the arcs that a shorter tour may have."""
    assert search.duals
    base, size = search.duals.makespan_bound, search.n + 1
    if (gap := search.incumbent - base) > _MAX_GAP or size < 3:
        return None
    costs = np.minimum(reduced_costs(search), gap) * _FINE  # lower costs keep every bound valid
    np.fill_diagonal(costs, 2**60)
    active, nodes = np.zeros(costs.shape, bool), np.arange(size)
    active[np.append(search.n, search.best), np.append(search.best, search.n)] = True
    for table, marks in ((costs, active), (costs.T, active.T)):
        marks[
            nodes[:, None], table.argpartition(min(_FIRST_ARCS, size - 2), axis=1)[:, : min(_FIRST_ARCS, size - 1)]
        ] = True
    cuts: list[Narrow] = []
    best, useful = 0, None
    for _ in range(_ROUNDS):
        tails, heads = np.nonzero(active)
        if search.over or not (solved := _solve(costs[tails, heads], tails, heads, cuts, search.budget.remaining)):
            break
        flow, rows, columns, penalties = solved
        reduced = costs - np.rint(columns).astype(np.int64)
        bound = int(np.rint(columns).astype(np.int64).sum())
        for inside, penalty in zip(cuts, np.rint(penalties).clip(0).astype(np.int64).tolist(), strict=True):
            if penalty:
                reduced[np.ix_(inside, inside)] += penalty
                bound -= penalty * (int(inside.sum()) - 1)
        row_minima = reduced.min(axis=1)
        if (bound := bound + int(row_minima.sum())) >= best:
            best, useful = bound, reduced - row_minima[:, None] <= (gap - 1) * _FINE - bound
            search.raise_bound(base - (-bound // _FINE))
        reduced[active] = 2**60
        cheapest = reduced.argpartition(min(_NEW_ARCS, size - 1), axis=1)[:, :_NEW_ARCS]
        wanted = np.take_along_axis(reduced, cheapest, axis=1) < rows[:, None] - _FINE / 16
        active[np.nonzero(wanted)[0], cheapest[wanted]] = True
        cuts += (violated := _violated(flow, tails, heads, size))
        if not violated and not wanted.any():
            break
    return useful


def _solve(costs: Ints, tails: Ints, heads: Ints, cuts: list[Narrow], seconds: float) -> tuple[Floats, ...] | None:
    """The flow on each arc, and the duals of tails, heads and cuts."""
    with paused():
        from scipy.optimize import linprog
        from scipy.sparse import csr_array
    size, arcs = int(tails.max()) + 1, np.arange(len(tails))
    degrees = csr_array((np.ones(2 * len(arcs)), (np.append(tails, size + heads), np.append(arcs, arcs))))
    inside = np.array(cuts, bool).reshape(-1, size)
    limits: Any = (
        {"A_ub": csr_array(inside[:, tails] & inside[:, heads]), "b_ub": inside.sum(axis=1) - 1} if cuts else {}
    )
    options = {"time_limit": min(max(seconds, 1e-3), 1e6), "presolve": False}
    found = linprog(costs / _FINE, A_eq=degrees, b_eq=np.ones(2 * size), method="highs-ds", options=options, **limits)
    if found.status != 0:
        return None
    duals, penalties = _FINE * found.eqlin.marginals, -_FINE * found.ineqlin.marginals
    if not np.abs(np.append(duals, penalties)).max() < 2**44:
        return None
    return found.x, duals[:size], duals[size:], penalties


def _violated(flow: Floats, tails: Ints, heads: Ints, size: int) -> list[Narrow]:
    """Of the parts that arcs with much flow hold together, those with too much inside. Each is the smaller side."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    found = {}
    for min_flow in (1e-6, 0.2, 0.34, 0.51, 0.67, 0.99):
        used = flow > min_flow
        count, part = connected_components(csr_array((flow[used], (tails[used], heads[used])), (size, size)), False)
        within = np.bincount(part[tails], flow * (part[tails] == part[heads]), count)
        for component in np.flatnonzero(within > np.bincount(part) - 0.999) if count > 1 else ():
            inside = (part == component) if 2 * np.count_nonzero(part == component) <= size else (part != component)
            found[inside.tobytes()] = inside
    return list(found.values())
