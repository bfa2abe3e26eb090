"""Dispatching rules. Jobs that tie keep their given order."""

import numpy as np

from nwfs_lab.problem import Instance
from nwfs_lab.support import Ints


def fcfs(instance: Instance) -> Ints:
    """First come, first served: the jobs as given."""
    return np.arange(instance.n_jobs)


def spt(instance: Instance) -> Ints:
    """Shortest total processing time first."""
    return instance.ticks.sum(axis=1).argsort(kind="stable")


def lpt(instance: Instance) -> Ints:
    """Longest total processing time first."""
    return (-instance.ticks.sum(axis=1)).argsort(kind="stable")
