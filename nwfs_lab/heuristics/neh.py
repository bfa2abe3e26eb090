"""NEH (Nawaz, Enscore and Ham 1983), applied to the no-wait flow shop."""

from nwfs_lab.heuristics.rules import lpt
from nwfs_lab.problem import Instance, Objective
from nwfs_lab.search import moves_for
from nwfs_lab.support import Ints


def neh(instance: Instance, objective: Objective) -> Ints:
    """Insert the jobs, longest first, each at its best position (Nawaz et al. 1983)."""
    return moves_for(objective).insertion_pass(lpt(instance))
