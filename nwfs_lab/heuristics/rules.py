"""Dispatching rules. Jobs that tie keep their given order."""

import numpy as np

from nwfs_lab.problem import Instance, Objective
from nwfs_lab.search import by_due_date, by_tardiness_cost, by_total_time
from nwfs_lab.support import Ints, checks, if_given, positive_number


def fcfs(instance: Instance) -> Ints:
    """First come, first served: the jobs as given."""
    return np.arange(instance.n_jobs)


def spt(instance: Instance) -> Ints:
    """Shortest total processing time first."""
    return by_total_time(instance)


def lpt(instance: Instance) -> Ints:
    """Longest total processing time first."""
    return (-instance.ticks.sum(axis=1)).argsort(kind="stable")


def edd(instance: Instance) -> Ints:
    """Earliest due date first (Jackson 1955)."""
    return by_due_date(instance)


@checks(k1=if_given(positive_number), k2=if_given(positive_number))
def atc(
    instance: Instance, named_objective: Objective | None = None, k1: float | None = None, k2: float | None = None
) -> Ints:
    """Apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo 1997)."""
    return by_tardiness_cost(instance, named_objective, k1, k2)
