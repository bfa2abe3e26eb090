"""How a search spends its budget. Levels of temperature are in units of what a mediocre successor costs."""

import numpy as np

from nwfs_lab.search import greedy_tour
from nwfs_lab.shops.line.anytime.kicks import kicked_chains
from nwfs_lab.shops.line.anytime.search import LineSearch
from nwfs_lab.shops.line.anytime.state import MOVES_AN_ITERATION
from nwfs_lab.support import Ints

MAX_MEMBERS = 300


def improve(search: LineSearch) -> None:
    if search.over:
        return
    if position_matters(search) and search.moves_a_job >= 2000 and needs_kicks(search):
        _kicks_and_crossover(search)
    elif position_matters(search) and search.moves_a_job >= 10_000:
        _harvested_chains(search)
    elif affords_a_population(search):
        _growing_populations(search)
    else:
        _single_cooling(search, 0.7 if position_matters(search) else 0.35)
    while not search.over:
        _polish(search)


def position_matters(search: LineSearch) -> bool:
    return search.b * search.n * 10 >= search.a


def needs_kicks(search: LineSearch) -> bool:
    return search.is_clustered or search.is_symmetric


def affords_a_population(search: LineSearch) -> bool:
    return search.moves_a_job >= max(10_000, 80 * search.n)


def _single_cooling(search: LineSearch, hottest: float) -> None:
    """Too little time for a population. The less there is, the less of the first sequence is melted."""
    hot = float(np.interp(np.log10(max(search.moves_a_job, 1)), (1.5, 4), (0.1, hottest)))
    jobs, began = search.best.copy(), search.budget.used
    search.cool(jobs, hot, hot / 3, until=began + 0.8 * (1 - began))
    search.cool(jobs, hot / 3, 0.02, until=1.0)


def _growing_populations(search: LineSearch) -> None:
    """Where position hardly matters, crossover does the work. Each round is larger, as far as the budget allows."""
    size = 16
    while size >= 8 and not search.over:
        began = search.budget.used
        population_round(search, size)
        room = (1 - search.budget.used) / max(search.budget.used - began, 1e-9)
        size = int(min(MAX_MEMBERS, size * (2.5 if room > 10 else (0.8 * room) ** 0.8)))


def population_round(search: LineSearch, size: int) -> None:
    assert search.duals
    sequences: list[Ints] = []
    while len(sequences) < size and not search.over:
        jobs = greedy_tour(search.d, search.duals.column, search.near, search.rng.random(search.n))
        for level in np.geomspace(0.5, 0.08, 3 + search.n // 100):
            if search.budget.step():
                search.shake(jobs, level, min(50 * search.n, MOVES_AN_ITERATION))
        sequences.append(jobs)
    if not search.over:
        search.recombine(sequences)


def _harvested_chains(search: LineSearch) -> None:
    """Where position matters, the coarse order sets while it is still hot, and only slow cooling gets it right.

    So a chain cools slowly; copies are quenched along the way; and crossover then joins their best parts.
    """
    moves = search.moves_a_job
    members = int(np.clip(moves**0.5 / 12, 8, MAX_MEMBERS))
    chains = int(np.clip(moves / (8000 * search.n), 1, members // 8))
    hottest = float(np.interp(np.log10(moves), (4, 5.8), (0.35, 0.6)))
    levels = np.geomspace(hottest, 0.24, members // chains)
    shares = iter(np.linspace(search.budget.used, 0.92, chains * len(levels) + 1)[1:])
    sequences: list[Ints] = []
    start = search.best.copy()
    for _ in range(chains):
        chain = start.copy()
        for index, level in enumerate(levels):
            if search.over:
                return
            began, end = search.budget.used, next(shares)
            # The first steps run hotter, to melt the first sequence.
            melt = 1 + 0.6 * max(0, 1 - 6 * index / len(levels))
            search.cool(chain, level * melt, level * melt, began + 0.65 * (end - began))
            sequences.append(chain.copy())
            search.cool(sequences[-1], level, 0.05, end)
    if not search.over:
        search.recombine([*sequences, search.best], until=0.99)


def _kicks_and_crossover(search: LineSearch) -> None:
    with search.within(0.85):
        sequences = kicked_chains(search)
    if not search.over:
        search.recombine([*sequences, search.best], until=0.99)


def _polish(search: LineSearch) -> None:
    """Reheat a few copies of the best sequence, and keep whatever parts of them are better."""
    began = search.budget.used
    sequences = [search.best]
    for end in np.linspace(began, began + 0.8 * (1 - began) if began < 0.99 else 1.0, 7)[1:]:
        sequences.append(search.best.copy())
        search.cool(sequences[-1], search.rng.uniform(0.1, 0.3), 0.03, end)
    if not search.over:
        search.recombine(sequences)
