"""What the heuristics `ils` and `exact` do with blocking or waiting, for any built-in objective.

- For the makespan, annealing races beam searches, and the winner gets most of the budget.
- For the makespan with releases, or the largest lateness or tardiness, that annealing runs alone. It times a move from
  the changed stretch.
- For any other objective or a blend, the annealing times a move to the end of the sequence.

All work in 32 bits. Where a few times or releases are thousands of times the rest, the common annealing of `search/`
serves instead. `exact` goes through all sequences up to 12 jobs, and beyond that is `ils`.
"""

from typing import Any

import numpy as np

from nwfs_lab.problem import Budget, Objective, Report
from nwfs_lab.search import AnytimeSearch, Cooling, anneal_in_rounds, begin_search, can_enumerate
from nwfs_lab.shops.pausing.cost_walk import CostWalk
from nwfs_lab.shops.pausing.makespan_walk import MakespanWalk
from nwfs_lab.shops.pausing.priced_beams import PricedBeams
from nwfs_lab.shops.pausing.rounding import Pause, RoundedLine, bears_rounding, origin_of, rounded_line
from nwfs_lab.shops.plain_line import plain_line
from nwfs_lab.support import Floats

_MEMORY = 200_000_000  # bytes, for a beam
_FIRST_ANNEALING, _BEAMS = 0.05, 0.75  # shares of what is left of the budget
_TRIAL = 0.12  # the share of their budget after which the beams must be ahead of that annealing
_LEAST_BEAM_JOBS = 40  # With fewer, the beams lead early and then stall.


def search_pausing(
    objective: Objective, pause: Pause, rng: np.random.Generator, budget: Budget, progress: Report, start: Any,
    memory: int = _MEMORY,
) -> Any:  # fmt: skip
    """Return the best sequence that is found with a bound, or None where the common search has to serve instead."""
    line = plain_line(objective.instance, pause.shop)
    n, m = objective.instance.ticks.shape
    if objective.is_called or not bears_rounding(line):
        return None
    search = begin_search(objective, rng, budget, progress, start)
    if search.over:
        return search.result
    if objective.alpha == 1 and line.releases.max() <= origin_of(line):
        _minimise_makespan(search, rounded_line(line, pause), min(memory, _MEMORY))
    elif (due := _due_dates_of_maximum(objective)) is not None:
        walk = MakespanWalk(search, rounded_line(line, pause, due))
        anneal_in_rounds(search, walk, _makespan_cooling(n))
    else:
        cooling = Cooling(first_rate=1 / n, last_rate=0.1 / n, iterations=n**3 * (m + 4) / 4000)
        anneal_in_rounds(search, CostWalk(search, rounded_line(line, pause)), cooling)
    return search.result


def prove_pausing(objective: Objective, pause: Pause, budget: Budget, progress: Report, start: Any, memory: int) -> Any:
    """Return the search's result, or None if the sequences are so few that the common proof can go through them."""
    if can_enumerate(objective):
        return None
    return search_pausing(objective, pause, np.random.default_rng(0), budget, progress, start, memory)


def _due_dates_of_maximum(objective: Objective) -> Floats | None:
    """Return due dates in ticks whose largest lateness orders sequences as the objective does, if there are such."""
    if objective.alpha == 1:
        return np.zeros(objective.instance.n_jobs)
    costs = objective.costs
    if objective.alpha == 0 and costs is not None and costs.is_max:
        return costs.due / costs.parts
    return None


def _makespan_cooling(n: int) -> Cooling:
    """Return the cooling for n jobs. With up to 20 the temperature stays, since the optimum is then met soonest."""
    last_rate = float(np.clip(8 / n**2, 0.0005, 0.02)) / n
    return Cooling(first_rate=0.02 / n, last_rate=last_rate, iterations=n**3 / 30)


def _minimise_makespan(search: AnytimeSearch, line: RoundedLine, memory: int) -> None:
    """Minimise the makespan, mostly by whichever of annealing and the beams proves the better on this instance.

    The beams win with many jobs and machines, if jobs have little room to wait.
    """
    walk = MakespanWalk(search, line)
    hot = _makespan_cooling(search.n)
    with search.within(_FIRST_ANNEALING if search.n >= _LEAST_BEAM_JOBS else 1):
        anneal_in_rounds(search, walk, hot)
    if search.over:
        return
    annealed = search.value(walk.chain.jobs)  # The best sequence may be a start that neither can reach.
    with search.within(_BEAMS):
        beams = PricedBeams(search, line, memory)
        while not search.over and (search.budget.used < _TRIAL or beams.least < annealed):
            beams.run()
    polishing = hot._replace(first_rate=hot.first_rate / 8, last_rate=hot.last_rate / 3)
    anneal_in_rounds(search, walk, polishing if beams.least < annealed else hot)
