"""The compiled moves, for plugins.

Each takes the `objective` that a heuristic was given and a sequence of some or all of the jobs, and returns a new
array. None changes its input. Given a `Plan`, each returns one, and a job that it inserts also takes its best choice.

In any shop but the no-wait line, with releases, or on an objective other than makespan and total completion time, each
costs up to n times as much as it says. On a user's objective, or in a shop without a step, it calls that function for
every trial.
"""

from typing import Any

import numpy as np

from nwfs_lab.problem import Objective, Plan
from nwfs_lab.search import entries_of, moves_for, plan_of
from nwfs_lab.support import InputError, Ints

__all__ = ["best_exchange", "best_insertion", "best_reinsertion", "insert", "insertion_pass", "local_search"]


def best_insertion(objective: Objective, sequence: Any, job: int) -> tuple[int, int]:
    """Find where a job adds least to the objective, in O(n). The last index wins a tie.

    Args:
        objective: The `Objective` that the heuristic was given.
        sequence: Some or all of the jobs.
        job: One that is not among them. With a `Plan`, it keeps the choice that it has there.

    Returns:
        The index to insert it at, and the increase in the objective.

    Raises:
        InputError: A job is repeated or unknown.
    """
    jobs, n_placed = _joined(objective, sequence, [job])
    return moves_for(objective).best_position(jobs[:n_placed], jobs[n_placed:])


def insert(objective: Objective, sequence: Any, jobs: Any) -> Any:
    """Insert jobs in turn, each at its best position, in O(n) a job.

    Args:
        objective: The `Objective` that the heuristic was given.
        sequence: Some or all of the jobs.
        jobs: One job or several, which are not among them.

    Returns:
        The longer sequence.

    Raises:
        InputError: A job is repeated or unknown.
    """
    joined, n_placed = _joined(objective, sequence, [jobs] if isinstance(jobs, int | np.integer) else jobs)
    return plan_of(moves_for(objective).insert_from(joined, n_placed), objective.instance)


def insertion_pass(objective: Objective, order: Any, *, exchange: bool = False) -> Any:
    """Build a sequence by inserting jobs in a given order, as NEH does, in O(n²).

    Args:
        objective: The `Objective` that the heuristic was given.
        order: Some or all of the jobs.
        exchange: Whether the best exchange follows each insertion, as in AIT and CFI. That takes O(n³).

    Returns:
        A sequence of those jobs.

    Raises:
        InputError: A job is repeated or unknown.
    """
    jobs = _checked(objective, order)
    moves = moves_for(objective)
    return plan_of(moves.exchange_pass(jobs) if exchange else moves.insertion_pass(jobs), objective.instance)


def best_exchange(objective: Objective, sequence: Any) -> Any:
    """Apply the best exchange of two jobs, in O(n²).

    Args:
        objective: The `Objective` that the heuristic was given.
        sequence: Some or all of the jobs.

    Returns:
        The better sequence, or an equal one if no exchange improves.

    Raises:
        InputError: A job is repeated or unknown.
    """
    return _descend(objective, sequence, reinsert=False, exchange=True, repeat=False)


def best_reinsertion(objective: Objective, sequence: Any) -> Any:
    """Apply the best move of one job to another position, in O(n²).

    Args:
        objective: The `Objective` that the heuristic was given.
        sequence: Some or all of the jobs.

    Returns:
        The better sequence, or an equal one if no move improves.

    Raises:
        InputError: A job is repeated or unknown.
    """
    return _descend(objective, sequence, reinsert=True, exchange=False, repeat=False)


def local_search(objective: Objective, sequence: Any) -> Any:
    """Apply best reinsertions and exchanges until neither improves, in O(n²) a step.

    Args:
        objective: The `Objective` that the heuristic was given.
        sequence: Some or all of the jobs.

    Returns:
        A local optimum.

    Raises:
        InputError: A job is repeated or unknown.
    """
    return _descend(objective, sequence, reinsert=True, exchange=True, repeat=True)


def _descend(objective: Objective, sequence: Any, *, reinsert: bool, exchange: bool, repeat: bool) -> Any:
    """Return the sequence after the best move of the allowed kinds: once, or with `repeat` until none improves."""
    jobs = _checked(objective, sequence)
    return plan_of(moves_for(objective).descend(jobs, reinsert, exchange, repeat), objective.instance)


def _checked(objective: Objective, sequence: Any) -> Ints:
    """Check a sequence or a Plan, and return its entries: the job numbers, with any choices packed into them.

    The kernels check no bounds, so a bad job number must stop here.
    """
    if not isinstance(objective, Objective):
        raise InputError("A move's first argument is the objective. Ask for it: def mine(instance, objective).")
    return entries_of(sequence, objective.instance, decide=False)


def _joined(objective: Objective, sequence: Any, more: Any) -> tuple[Ints, int]:
    """Return the checked entries of a sequence or a Plan with more jobs after them, and how many it had before."""
    is_plan = isinstance(sequence, Plan)
    start = _checked(objective, sequence.sequence if is_plan else sequence)
    jobs = np.concatenate((start, _checked(objective, more)))
    return _checked(objective, Plan(jobs, sequence.choices) if is_plan else jobs), start.size
