"""Searches that use whatever budget they are given."""

from nwfs_lab.shops.line.anytime.crossover import jobs_of
from nwfs_lab.shops.line.anytime.front import EXACT_JOBS, LineArchive, exact_front
from nwfs_lab.shops.line.anytime.greedy import Greedy
from nwfs_lab.shops.line.anytime.guidance import aim, ascend_roughly, guide
from nwfs_lab.shops.line.anytime.population_annealing import anneal_populations
from nwfs_lab.shops.line.anytime.search import LineSearch
from nwfs_lab.shops.line.anytime.state import MOVES_AN_ITERATION, SearchState
from nwfs_lab.shops.line.anytime.strategies import affords_a_population, improve, needs_kicks, population_round
from nwfs_lab.shops.line.anytime.timed_search import TimedSearch
