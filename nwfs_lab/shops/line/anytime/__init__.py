"""The line's searches that use whatever budget they are given: `ils`, iterated greedy and Pareto local search.

`ils` anneals by exchanging two segments, so as to create an arc to a good successor. Successors are ranked by their
reduced cost in the assignment relaxation, which also sets the scale of the temperature, so the unit and distribution of
the times do not matter. For the makespan and total completion time, strategies.py chooses how a `LineSearch` spends its
budget. Other built-in objectives and releases get a `TimedSearch` and population annealing.
"""

from nwfs_lab.shops.line.anytime.crossover import jobs_of
from nwfs_lab.shops.line.anytime.front import EXACT_JOBS, LineArchive, exact_front
from nwfs_lab.shops.line.anytime.greedy import Greedy
from nwfs_lab.shops.line.anytime.guidance import aim, ascend_roughly, guide
from nwfs_lab.shops.line.anytime.population_annealing import anneal_populations
from nwfs_lab.shops.line.anytime.search import LineSearch
from nwfs_lab.shops.line.anytime.state import MOVES_AN_ITERATION, SearchState
from nwfs_lab.shops.line.anytime.strategies import affords_a_population, improve, needs_kicks, population_round
from nwfs_lab.shops.line.anytime.timed_search import TimedSearch
