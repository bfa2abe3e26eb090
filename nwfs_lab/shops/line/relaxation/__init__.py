"""Lagrangian relaxation: a sequence as a path through layers, with a node for each job at each position or time.

1. Multipliers (volume.py). The rule that each job is visited once is relaxed. A job has a multiplier, which a path
   earns at each visit and pays once. A sequence costs the same at any multipliers, so the shortest path is a lower
   bound at any of them, and the volume algorithm (Barahona and Anbil 2000) raises it.
2. Cuts (cluster_cuts.py). Where paths cycle within clusters of jobs, subtour cuts make them enter each cluster in time.
3. Filtering (dense.py, graph.py). An arc goes if the best path through it is no better than the best sequence.
4. ng-sets (ng_sets.py). Nodes are split so that the cycles of recent shortest paths are barred (Baldacci, Mingozzi and
   Roberti 2011). Then the bound is raised, and arcs are filtered again.
5. Beam search (beam.py). Dynamic programming over sets of jobs runs on what is left, cut to its best states. If none
   was dropped, that is a proof.

Every bound is in whole numbers, and none assumes the triangle inequality. proofs/lagrangian.py runs the steps.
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
