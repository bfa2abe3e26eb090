"""Population annealing (Hukushima and Iba 2003): many chains cool together, and the best take the places of the worst.

It serves a line with releases, or an objective other than makespan and total completion time. A chain is one sequence
that is being annealed, and a level is a temperature on the search's own scale. `search.moves_a_job` is what is left of
the budget, and the search itself keeps the best sequence that it meets.

With due dates, the coarse order sets while it is still hot, and each chain settles on another. Crossover, which joins
such chains for total completion time, gains nothing here: it moves jobs in time.
"""

from typing import NamedTuple

import numpy as np

from nwfs_lab.shops.line.anytime.timed_search import TimedSearch
from nwfs_lab.support import Ints


class _Regime(NamedTuple):
    """A cooling schedule for one round, and the most chains that follow it."""

    shares: tuple[float, ...]  # of a round
    levels: tuple[float, ...]  # of temperature, at those
    max_chains: int  # a longer budget makes more rounds


_PLAIN = _Regime((0.0, 0.2, 0.72, 0.89, 1.0), (8.0, 2.0, 0.3, 0.05, 0.002), 128)
# Once batches have melted, all chains form them alike, and not always well. So these rounds are cooler, and more.
_CLUSTERED = _Regime(_PLAIN.shares, (1.5, 0.6, 0.1, 0.02, 0.002), 24)
_MOVES_A_PAIR = 300  # what one chain needs for each pair of jobs
_FIRST_SHARE = 0.03  # for a quick round, which sets the scale and gives an early answer
_CULLED = 0.25  # of the chains, at each selection
_MAX_AIMS = 48  # in a round


def anneal_populations(search: TimedSearch) -> None:
    """Spend the rest of the search's budget on rounds of cooling, each starting from the best sequence so far."""
    if search.over:
        return
    regime = _CLUSTERED if search.is_clustered else _PLAIN
    if _FIRST_SHARE * search.moves_a_job > 1000:
        with search.within(_FIRST_SHARE):
            _round(search, regime)
    while not search.over:
        rounds = np.ceil(search.moves_a_job / (_MOVES_A_PAIR * search.n * regime.max_chains))
        with search.within(1 / max(rounds, 1)):
            _round(search, regime)


def _round(search: TimedSearch, regime: _Regime) -> None:
    """Cool copies of the best sequence together, over the whole of the search's present budget.

    At even intervals a copy of the best chain is quenched, and the worst chains are replaced by the best. At others,
    the search fits its guide and its moves to the best sequence anew.
    """
    size = int(np.clip(search.moves_a_job / (_MOVES_A_PAIR * search.n), 1, regime.max_chains))
    # The less time there is, the less of the first sequence is melted: this share of the schedule is left out.
    skipped = float(np.interp(np.log10(max(search.moves_a_job, 1)), (2, 5), (0.75, 0)))
    chains = np.tile(search.best, (size, 1))
    values = np.zeros(size)  # a running mean for each chain
    selections = 20 + 3 * size**0.5
    aims = min(_MAX_AIMS, search.moves_a_job / (40 * (search.n + 20_000 / search.n)))  # so that aiming stays cheap
    selected = aimed = 0
    search.aim()
    while not search.over:
        used = search.budget.used
        level = float(np.exp(np.interp(skipped + (1 - skipped) * used, regime.shares, np.log(regime.levels))))
        for index, jobs in enumerate(chains):
            if search.incumbent > search.bound and search.budget.step():
                values[index] = 0.7 * values[index] + 0.3 * search.shake(jobs, level)
        if int(used * selections) > selected:
            selected = int(used * selections)
            order = values.argsort()
            _quench(search, chains[order[0]].copy(), level)
            rounding = 0.5 if size > 1 and selected % 2 else 0.0  # so that even two chains see a selection at times
            culled = int(_CULLED * size + rounding)
            best, worst = order[:culled], order[size - culled :]
            chains[worst], values[worst] = chains[best], values[best]
        if int(used * aims) > aimed and not search.over:
            aimed = int(used * aims)
            search.aim()


def _quench(search: TimedSearch, jobs: Ints, level: float) -> None:
    """Cool `jobs` quickly from this level to 0, if much time is left. A hot chain is far from the best below it."""
    if search.moves_a_job > 20_000:
        for share in (0.5, 0.25, 0.1, 0.0):
            if search.budget.step():
                search.shake(jobs, share * level)
