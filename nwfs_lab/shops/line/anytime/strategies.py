"""How a search for makespan and total completion time spends its budget.

- For the makespan, edge assembly crossover joins the best parts of ever larger populations.
- For total completion time, where an arc's position matters, one sequence cools slowly, copies are quenched along the
  way, and those are bred.
- Where position matters and jobs come in clusters, or distances are nearly symmetric, there are many short chains of
  iterated local search, and then crossover.
- With too little time for these, one sequence cools.

A value is a × makespan + b × total completion time. Levels of temperature are in units of what a mediocre successor
costs. `search.moves_a_job` is what is left of the budget, and the search itself keeps the best sequence that it meets.
"""

import numpy as np

from nwfs_lab.search import greedy_tour
from nwfs_lab.shops.line.anytime.kicks import kicked_chains
from nwfs_lab.shops.line.anytime.search import LineSearch
from nwfs_lab.shops.line.anytime.state import MOVES_AN_ITERATION
from nwfs_lab.support import Ints

MAX_MEMBERS = 300  # of a population


def improve(search: LineSearch) -> None:
    """Spend the rest of the search's budget on better sequences, by the strategy that suits the objective and time."""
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
    """Return whether total completion time weighs so much that it matters where in the sequence an arc lies."""
    return search.b * search.n * 10 >= search.a


def needs_kicks(search: LineSearch) -> bool:
    """Return whether annealing needs the help of kicks: jobs come in clusters, or distances are nearly symmetric."""
    return search.is_clustered or search.is_symmetric


def affords_a_population(search: LineSearch) -> bool:
    """Return whether the rest of the budget is enough to build and breed a population."""
    return search.moves_a_job >= max(10_000, 80 * search.n)


def _single_cooling(search: LineSearch, hottest: float) -> None:
    """Cool a copy of the best sequence over the whole budget. The less time there is, the cooler it starts."""
    hot = float(np.interp(np.log10(max(search.moves_a_job, 1)), (1.5, 4), (0.1, hottest)))
    jobs, began = search.best.copy(), search.budget.used
    search.cool(jobs, hot, hot / 3, until=began + 0.8 * (1 - began))
    search.cool(jobs, hot / 3, 0.02, until=1.0)


def _growing_populations(search: LineSearch) -> None:
    """Breed one new population after another, each larger as far as the budget allows.

    This suits an objective for which position hardly matters, since crossover then does the work.
    """
    size = 16
    while size >= 8 and not search.over:
        began = search.budget.used
        population_round(search, size)
        rounds_left = (1 - search.budget.used) / max(search.budget.used - began, 1e-9)  # at this size
        growth = 2.5 if rounds_left > 10 else (0.8 * rounds_left) ** 0.8
        size = int(min(MAX_MEMBERS, size * growth))


def population_round(search: LineSearch, size: int) -> None:
    """Build so many sequences by a randomised greedy rule, anneal each briefly, and breed them."""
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
    """Cool one or a few chains slowly, quench copies along the way, and join their best parts by crossover.

    Where position matters, the coarse order sets while it is still hot, and only slow cooling gets it right.
    """
    moves = search.moves_a_job
    members = int(np.clip(moves**0.5 / 12, 8, MAX_MEMBERS))
    chains = int(np.clip(moves / (8000 * search.n), 1, members // 8))
    hottest = float(np.interp(np.log10(moves), (4, 5.8), (0.35, 0.6)))
    levels = np.geomspace(hottest, 0.24, members // chains)
    # The share of the budget at which each level of each chain ends.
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
    """Run chains of iterated local search for most of the budget, and then breed their best sequences."""
    with search.within(0.85):
        sequences = kicked_chains(search)
    if not search.over:
        search.recombine([*sequences, search.best], until=0.99)


def _polish(search: LineSearch) -> None:
    """Reheat a few copies of the best sequence, and keep whatever parts of them are better."""
    began = search.budget.used
    sequences = [search.best]
    last_end = began + 0.8 * (1 - began) if began < 0.99 else 1.0
    for end in np.linspace(began, last_end, 7)[1:]:
        sequences.append(search.best.copy())
        search.cool(sequences[-1], search.rng.uniform(0.1, 0.3), 0.03, end)
    if not search.over:
        search.recombine(sequences)
