"""A plan as one array of entries, so that the same moves serve shops with and without choices.

A choice is what a job has besides its place in some shops, such as its factory. An entry is a job's number, with its
choice plus 1 in the high bits. Where those are 0, the choice is UNDECIDED (-1) and left to the shop.
"""

from typing import Any

import numpy as np

from nwfs_lab.problem import UNDECIDED, Instance, Plan, jobs_and_choices
from nwfs_lab.support import Ints, inline_kernel

_SHIFT = 32


@inline_kernel
def job_of(entry: int) -> int:
    """Return the number of an entry's job."""
    return entry & ((1 << _SHIFT) - 1)


@inline_kernel
def choice_of(entry: int) -> int:
    """Return an entry's choice, or UNDECIDED."""
    return (entry >> _SHIFT) + UNDECIDED


@inline_kernel
def with_choice(entry: int, choice: int) -> int:
    """Return the entry of the same job with this choice."""
    return job_of(entry) | (choice - UNDECIDED) << _SHIFT


def entries_of(plan: Any, instance: Instance, *, decide: bool = True) -> Ints:
    """Check a plan of some or all jobs, and return its entries.

    With `decide`, each job of a bare sequence gets the choice that completes it first, if the shop has choices.
    """
    jobs, choices = jobs_and_choices(plan, instance.shop, complete=False)
    if choices is None and decide:
        choices = instance.shop.first_choices(jobs)
    if choices is None:
        return jobs
    return jobs | (choices[jobs] - UNDECIDED) << _SHIFT


def is_decided(entries: Ints) -> bool:
    """Return whether the entries have choices. Either all have, or none."""
    return len(entries) > 0 and entries.item(0) >> _SHIFT > 0


def plan_of(entries: Ints, instance: Instance) -> Any:
    """Return the Plan that entries with choices stand for. Entries without choices are a sequence, and are returned."""
    if not is_decided(entries):
        return entries
    jobs = entries & ((1 << _SHIFT) - 1)
    choices = np.zeros(instance.n_jobs, np.int64)
    choices[jobs] = (entries >> _SHIFT) + UNDECIDED
    return Plan(jobs, choices)
