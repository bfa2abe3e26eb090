"""Lagrangian relaxation: a sequence as a path through layers, with a node for each job at each position or time.

The rule that each job is visited once is relaxed. A job has a multiplier, which a path earns at each visit and pays
once. A sequence costs the same at any multipliers, so the shortest path is a lower bound at any of them. All is in
whole numbers.
"""

from nwfs_lab.shops.line.relaxation.beam import beam_search, bytes_a_state
from nwfs_lab.shops.line.relaxation.cluster_cuts import LATER_WITH_CUTS, WITH_CUTS, VolumeWithCuts
from nwfs_lab.shops.line.relaxation.costs import NONE, Costs
from nwfs_lab.shops.line.relaxation.dense import BYTES_A_NODE, Dense
from nwfs_lab.shops.line.relaxation.graph import Sparse
from nwfs_lab.shops.line.relaxation.ng_sets import NgSets
from nwfs_lab.shops.line.relaxation.rough import Rough
from nwfs_lab.shops.line.relaxation.time_indexed import TimedCosts
from nwfs_lab.shops.line.relaxation.volume import FIRST, LATER, StepSizes, Volume, assignment_multipliers, shares
