"""Ranking the successors that annealing aims at by a Lagrangian relaxation, for total completion time.

The relaxation lets a path through the positions repeat jobs, and prices each job with a multiplier. Where an arc's
position matters, good multipliers tell good successors far better than the duals of the assignment relaxation do. A
pass finds one shortest path and takes one step in the multipliers. Rough passes do so in 16 bits, and prove nothing.
"""

import numpy as np

from nwfs_lab.shops.line.anytime.search import LineSearch
from nwfs_lab.shops.line.anytime.state import SECONDS_A_MOVE
from nwfs_lab.shops.line.anytime.strategies import improve, needs_kicks, position_matters
from nwfs_lab.shops.line.relaxation import (
    BYTES_A_NODE,
    FIRST,
    Costs,
    Dense,
    Rough,
    Volume,
    assignment_multipliers,
    shares,
)

_FEWEST_PASSES, _MOST_PASSES = 40, 200
# Guesses that shape the search; the budget itself is read from the clock.
_SECONDS_A_ROUGH_ARC, _SECONDS_A_RANKED_ARC = 2.5e-11, 1e-9
_SECONDS_A_PASS = 2.5e-4  # it counts as an iteration
SHARE = 0.12  # of the budget, for the multipliers


def guide(search: LineSearch, memory: int = 10**9) -> None:
    """Spend a small share of the budget on multipliers, and aim the search's moves by them.

    It does nothing if that share or `memory`, in bytes, is too little, or if multipliers would not help.
    """
    n = search.n
    seconds = SHARE * search.moves_a_job * n * SECONDS_A_MOVE - _SECONDS_A_RANKED_ARC * n**3
    passes = int(min(_MOST_PASSES, seconds / (_SECONDS_A_PASS + _SECONDS_A_ROUGH_ARC * n**3)))
    if passes < _FEWEST_PASSES or not position_matters(search) or n < 2 or BYTES_A_NODE * n * n > memory / 2:
        return
    if search.over or needs_kicks(search):  # a relaxed path stays in one cluster, and so tells nothing
        return
    with search.within(0.02, iterations=n):
        improve(search)  # the steps in the multipliers are a share of the gap
    if search.duals and not search.over:
        costs = Costs(search.objective)
        volume = Volume(costs, assignment_multipliers(costs, search.duals))
        with search.within(2 * SHARE):
            ascend_roughly(search, costs, volume, passes)
        aim(search, Dense(costs, lambda: search.over), volume)


def ascend_roughly(search: LineSearch, costs: Costs, volume: Volume, passes: int) -> None:
    """Improve the multipliers in `volume` by up to so many rough passes, which aim at the best sequence's value."""
    target = costs.scaled(search.incumbent)
    volume.ascend(Rough(costs), target, target, FIRST, shares(search.budget, passes))


def aim(search: LineSearch, dense: Dense, volume: Volume) -> None:
    """Turn the search's moves to the arcs that the multipliers favour, and take the bound that comes with that."""
    if not search.over and (found := dense.slack(volume.multipliers)):
        bound, slack = found
        search.raise_bound(volume.costs.min_value(bound))
        best_first = slack.argsort(axis=1, kind="stable")
        search.aim(np.ascontiguousarray(best_first[:, : search.near.shape[1]]))
