"""Iterated local search on the coarse order, for jobs that come in clusters or distances that are nearly symmetric.

Annealing orders the jobs within a batch. To move a whole batch it would have to be so hot that the batches melt. So a
kick cuts a sequence at its dearest arcs and joins the parts anew, and a short quench mends the seams. A quench is
annealing at a few falling levels of temperature. With symmetric distances, kicks also reverse segments.
"""

import numpy as np

from nwfs_lab.shops.line.anytime.search import LineSearch
from nwfs_lab.shops.line.anytime.state import MOVES_AN_ITERATION
from nwfs_lab.support import Ints

_LEVELS = (0.15, 0.07, 0.03)  # of a quench
_MOVES_A_JOB = 35  # at each of them
_KICKS_A_CHAIN = 40
_MAX_CHAINS = 200
_SCRAMBLES, _MELT = 8, (0.6, 0.4, 0.25)  # the kicks and the levels that make a chain's start
_TRIALS = 4  # of which the best is the kick
_TOLERANCE = 0.003  # the share by which a chain may get worse, on average
# A kick works on two segments, which are adjacent if its kind is even. Kinds 0 and 1 just exchange them. These others
# are for symmetric distances.
_REVERSE_BOTH, _REVERSE_FIRST, _EXCHANGE_SECOND_REVERSED, _EXCHANGE_FIRST_REVERSED = range(2, 6)


def kicked_chains(search: LineSearch) -> list[Ints]:
    """Run many short chains from scrambled copies of the best sequence, and return the best sequence of each.

    There are three rounds, and after each the better half of the chains goes on.
    """
    kicks = search.moves_a_job / (len(_LEVELS) * _MOVES_A_JOB * 1.5)
    sequences = [search.best]
    for _ in range(int(np.clip(kicks / _KICKS_A_CHAIN, 1, _MAX_CHAINS)) - 1):
        jobs = search.best
        for _ in range(_SCRAMBLES):
            jobs = _kick(search, jobs, trials=1)
        sequences.append(_quench(search, jobs, _MELT))
    running = len(sequences)
    for share in (0.5, 0.6, 1.0):
        with search.within(share):
            for chain in range(running):
                sequences[chain] = _iterate(search, sequences[chain], until=(chain + 1) / running)
        sequences.sort(key=search.value)
        running = max(1, running // 2)
    return sequences


def _iterate(search: LineSearch, jobs: Ints, until: float) -> Ints:
    """Kick and quench a sequence until that share of the budget is used, and return the best one on the way."""
    best = current = _quench(search, jobs.copy(), _LEVELS)
    best_value = current_value = search.value(current)
    while search.budget.used < until and not search.over:
        trial = _quench(search, _kick(search, current, _TRIALS), _LEVELS)
        value = search.value(trial)
        if value <= current_value * (1 + _TOLERANCE * search.rng.exponential()):
            current, current_value = trial, value
        if value < best_value:
            best, best_value = trial, value
    return best


def _quench(search: LineSearch, jobs: Ints, levels: tuple[float, ...]) -> Ints:
    """Anneal `jobs` in place, briefly at each of these levels as far as the budget allows, and return it."""
    shakes = -(-_MOVES_A_JOB * search.n // MOVES_AN_ITERATION)  # at each level, rounded up
    for level in levels:
        for _ in range(shakes):
            # With few jobs, all three levels together are one iteration.
            is_counted = level == levels[0] or search.n > 200
            has_room = search.budget.step() if is_counted else search.budget.remaining > 0
            if has_room:
                search.shake(jobs, level, _MOVES_A_JOB * search.n // shakes)
    return jobs


def _kick(search: LineSearch, jobs: Ints, trials: int) -> Ints:
    """Return the best of up to `trials` random kicks of a sequence, as a new array.

    An arc is the likelier to be cut, the higher its reduced cost in the assignment relaxation.
    """
    assert search.duals
    tails = np.append(search.n, jobs[:-1])  # each job's predecessor
    reduced = search.d[tails, jobs] - search.duals.row[tails] - search.duals.column[jobs]
    chances = np.append(reduced + 0.1 * search.unit, 0) ** 2
    chances[[0, -1]] = np.sort(chances)[-min(5, search.n)]  # the two ends are seams too
    cumulative = chances.cumsum()
    drawn = cumulative.searchsorted(cumulative[-1] * search.rng.random((3 * trials, 4)))
    cuts = np.sort(drawn, axis=1).tolist()
    kinds = search.rng.integers(6 if search.is_symmetric else 2, size=len(cuts)).tolist()
    kicked: list[Ints] = []
    for four, kind in zip(cuts, kinds, strict=True):
        if len(kicked) < trials and len(set(four)) > 2:
            kicked.append(_rejoined(jobs, four, kind))
    return min(kicked, key=search.value) if kicked else jobs.copy()


def _rejoined(jobs: Ints, cuts: list[int], kind: int) -> Ints:
    """Return the sequence after a kick of this kind on the segments between the first two cuts and the last two.

    `cuts` has four indices in order, of which at least three differ.
    """
    distinct = sorted(set(cuts))
    if kind % 2 == 0 or len(distinct) == 3:
        first, middle, last = distinct[:3] if cuts[3] % 2 else distinct[-3:]
        cuts = [first, middle, middle, last]
    i, i_end, j, j_end = cuts
    front, one, between, other, back = jobs[:i], jobs[i:i_end], jobs[i_end:j], jobs[j:j_end], jobs[j_end:]
    if kind == _REVERSE_BOTH:
        return np.concatenate((front, other[::-1], one[::-1], back))
    if kind == _REVERSE_FIRST:
        return np.concatenate((front, one[::-1], between, other, back))
    if kind == _EXCHANGE_SECOND_REVERSED:
        other = other[::-1]
    elif kind == _EXCHANGE_FIRST_REVERSED:
        one = one[::-1]
    return np.concatenate((front, other, between, one, back))
