"""A plan as one array, so that the same moves serve shops with and without choices.

An entry is a job's number, with its choice in the high bits. An entry without one leaves the choice to the shop.
"""

from typing import Any

import numpy as np

from nwfs_lab.problem import UNDECIDED, Instance, Plan, jobs_and_choices
from nwfs_lab.support import Ints, inline_kernel

_SHIFT = 32


@inline_kernel
def job_of(entry: int) -> int:
    return entry & ((1 << _SHIFT) - 1)


@inline_kernel
def choice_of(entry: int) -> int:
    """Return an entry's choice, or UNDECIDED."""
    return (entry >> _SHIFT) + UNDECIDED


@inline_kernel
def with_choice(entry: int, choice: int) -> int:
    return job_of(entry) | (choice - UNDECIDED) << _SHIFT


def entries_of(plan: Any, instance: Instance, *, decide: bool = True) -> Ints:
    """Check a plan of some or all jobs, and return its entries. With `decide`, a bare sequence gets its choices."""
    jobs, choices = jobs_and_choices(plan, instance.shop, complete=False)
    if choices is None and decide:
        choices = instance.shop.first_choices(jobs)
    return jobs if choices is None else jobs | (choices[jobs] - UNDECIDED) << _SHIFT


def is_decided(entries: Ints) -> bool:
    """Return whether the entries have choices. Either all have, or none."""
    return len(entries) > 0 and entries.item(0) >> _SHIFT > 0


def plan_of(entries: Ints, instance: Instance) -> Any:
    """Return the Plan that entries with choices stand for. Any others are a sequence as they are."""
    if not is_decided(entries):
        return entries
    jobs, choices = entries & ((1 << _SHIFT) - 1), np.zeros(instance.n_jobs, np.int64)
    choices[jobs] = (entries >> _SHIFT) + UNDECIDED
    return Plan(jobs, choices)
