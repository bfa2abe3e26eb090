"""A sequence with a choice for each job, and the checks of both."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nwfs_lab.problem.shop import Shop
from nwfs_lab.support import InputError, Ints


@dataclass(frozen=True, eq=False)
class Plan:
    """What a heuristic returns where each job has a choice, such as its factory or its speed.

    `instance.shop.n_choices` says how many there are. Given a bare sequence, each job takes the choice that completes
    it first, and the lowest of those on a tie.

    Args:
        sequence: The jobs in their order, counted from 0.
        choices: One for each job of the instance, by job and not by position, counted from 0.
    """

    sequence: Any
    choices: Any

    def copy(self) -> "Plan":
        """Return a copy with lists of its own."""
        return Plan(list(self.sequence), None if self.choices is None else list(self.choices))


def jobs_and_choices(plan: Any, shop: Shop, *, complete: bool) -> tuple[Ints, Ints | None]:
    """Check a sequence or a Plan, and return its jobs in their order and its choices by job.

    With `complete` it must hold every job. The choices are None if it has none, or if the shop offers none.
    """
    n = len(shop.ticks)
    if not isinstance(plan, Plan):
        return as_jobs(plan, n, complete=complete), None
    jobs = as_jobs(plan.sequence, n, complete=complete)
    if plan.choices is None:
        return jobs, None
    choices = _whole_numbers(plan.choices)
    if choices is None or choices.size != n:
        raise InputError(f"The choices {repr(plan.choices)[:80]} are not {n} whole numbers. Give one for each job.")
    is_unknown = (choices < 0) | (choices >= shop.n_choices)
    if is_unknown.any():
        job = is_unknown.argmax()
        remedy = f"Give 0 to {shop.n_choices - 1}." if shop.n_choices > 1 else "Give 0, or the sequence alone."
        raise InputError(f'Job {job} has the choice {choices[job]}, which the shop "{shop.name}" lacks. {remedy}')
    return jobs, choices.astype(np.int64) if shop.has_choices else None


def _whole_numbers(given: Any) -> Ints | None:
    """Return a row of whole numbers as an array, and None for anything else."""
    if isinstance(given, str | bytes | set | frozenset | dict):
        return None
    try:
        numbers = np.asarray(given if isinstance(given, np.ndarray) else list(given))
    except (TypeError, ValueError):
        return None
    is_whole = not numbers.size or numbers.dtype.kind in "iu"
    return numbers if numbers.ndim == 1 and is_whole else None


def as_jobs(sequence: Any, n_jobs: int, *, complete: bool) -> Ints:
    """Return a sequence as an array. Raise InputError unless it holds distinct jobs, and all of them if `complete`."""
    remedy = f"Give each of the jobs 0 to {n_jobs - 1} {'exactly' if complete else 'at most'} once."
    jobs = _whole_numbers(sequence)
    if jobs is None:
        raise InputError(f"{repr(sequence)[:80]} is not a sequence of whole job numbers. {remedy}")
    if jobs.size and (jobs.min() < 0 or jobs.max() >= n_jobs):
        stray = jobs.min() if jobs.min() < 0 else jobs.max()
        raise InputError(f"The sequence holds job {stray}, which does not exist. {remedy}")
    jobs = jobs.astype(np.int64)
    counts = np.bincount(jobs, minlength=n_jobs)
    if counts.max() > 1:
        raise InputError(f"The sequence holds job {counts.argmax()} more than once. {remedy}")
    if complete and jobs.size < n_jobs:
        raise InputError(f"The sequence lacks job {counts.argmin()}. {remedy}")
    return jobs
