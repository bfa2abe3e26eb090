"""The compiled moves, for plugins.

Each takes the `objective` that a heuristic was given and a sequence of some or all of the jobs, and returns a new
array. None changes its input. With parallel machines, releases or an objective other than makespan and total completion
time, each costs up to n times as much as it says. On a user's objective it calls that function for every trial.
"""

from typing import Any

import numpy as np

from nwfs_lab.problem import Objective, as_jobs
from nwfs_lab.search.moves import moves_for
from nwfs_lab.support import InputError, Ints

__all__ = ["best_exchange", "best_insertion", "best_reinsertion", "insert", "insertion_pass", "local_search"]


def best_insertion(objective: Objective, sequence: Any, job: int) -> tuple[int, int]:
    """Where a job adds least to the objective: (index, increase). O(n); the last index wins a tie."""
    jobs, k = _joined(objective, sequence, [job])
    return moves_for(objective).best_position(jobs[:k], jobs[k:])


def insert(objective: Objective, sequence: Any, jobs: Any) -> Ints:
    """Insert a job, or several in turn, each at its best position. O(n) a job."""
    joined, k = _joined(objective, sequence, [jobs] if isinstance(jobs, int | np.integer) else jobs)
    return moves_for(objective).insert_from(joined, k)


def insertion_pass(objective: Objective, order: Any, *, exchange: bool = False) -> Ints:
    """Build a sequence from jobs in this order, as NEH does: O(n²).

    With `exchange`, the best exchange follows each insertion, as in AIT and CFI: O(n³).
    """
    jobs = _checked(objective, order)
    return moves_for(objective).exchange_pass(jobs) if exchange else moves_for(objective).insertion_pass(jobs)


def best_exchange(objective: Objective, sequence: Any) -> Ints:
    """Apply the best exchange of two jobs, if it improves. O(n²)."""
    return _descend(objective, sequence, reinsert=False, exchange=True, repeat=False)


def best_reinsertion(objective: Objective, sequence: Any) -> Ints:
    """Apply the best move of one job to another position, if it improves. O(n²)."""
    return _descend(objective, sequence, reinsert=True, exchange=False, repeat=False)


def local_search(objective: Objective, sequence: Any) -> Ints:
    """Apply best reinsertions and exchanges until neither improves."""
    return _descend(objective, sequence, reinsert=True, exchange=True, repeat=True)


def _descend(objective: Objective, sequence: Any, *, reinsert: bool, exchange: bool, repeat: bool) -> Ints:
    jobs = _checked(objective, sequence)
    return moves_for(objective).descend(jobs, reinsert, exchange, repeat)


def _checked(objective: Objective, sequence: Any) -> Ints:
    """The kernels check no bounds, so a bad job number must stop here."""
    if not isinstance(objective, Objective):
        raise InputError("A move's first argument is the objective. Ask for it: def mine(instance, objective).")
    return as_jobs(sequence, objective.instance.n_jobs, complete=False)


def _joined(objective: Objective, sequence: Any, more: Any) -> tuple[Ints, int]:
    start = _checked(objective, sequence)
    return _checked(objective, np.concatenate((start, _checked(objective, more)))), start.size
