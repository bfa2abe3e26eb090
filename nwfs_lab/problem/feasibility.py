"""Check a schedule against what holds in every flow shop, whatever its rule, and find its setup times.

The tables of `Operations` here have a row for each position in the sequence `jobs`, and a column for each stage. Their
times are in ticks, the whole-number unit in which an instance holds its times.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem.operations import Operations
from nwfs_lab.problem.shop import Shop
from nwfs_lab.support import Ints

if TYPE_CHECKING:
    from nwfs_lab.problem.instance import Instance

_SLACK = 1e-5  # of a tick, since times between ticks are rounded


def fault_in(operations: Operations, jobs: Ints, instance: Instance) -> str:
    """Describe the first thing that makes the operations impossible, with its remedy. Return "" if there is none."""
    shop, starts, ends = instance.shop, operations.starts, operations.ends
    leaves = ends if operations.leaves is None else operations.leaves
    releases = 0 if shop.releases is None else shop.releases[jobs, None]
    is_held = leaves > starts  # an operation of no length holds no machine
    is_first_stage = np.arange(starts.shape[1]) == 0
    ready = np.array([min(times) for times in shop.ready_times])
    # Each check has a table that marks the operations that are too early, words for the fault, and the remedy.
    checks = [
        (starts < -_SLACK, "starts before time 0", "Count times from 0"),
        (ends < starts - _SLACK, "ends before it starts", "Correct its ends"),
        (leaves < ends - _SLACK, "leaves before its work ends", "Correct its leaves"),
        (
            ~is_first_stage & (starts < np.roll(leaves, 1, axis=1) - _SLACK),
            "starts before it has left the stage before",
            "Give a row a job, in the order of instance.times and not of the sequence",
        ),
        (starts < releases - _SLACK, "starts before its release", "Keep instance.releases, or leave releases out"),
        (is_held & (starts < ready - _SLACK), "starts before that is ready", "Keep instance.ready, or leave it out"),
    ]
    for is_early, what, remedy in checks:
        if is_early.any():
            position, stage = np.argwhere(is_early)[0]
            return f"{_operation_name(instance, jobs[position], stage)} {what}. {remedy}."

    before = _predecessors(operations, is_held)
    overlaps = (before >= 0) & (starts < np.take_along_axis(leaves, before, axis=0) - _SLACK)
    if overlaps.any():
        position, stage = np.argwhere(overlaps)[0]
        return (
            f"{_operation_name(instance, jobs[position], stage)} starts while job {jobs[before[position, stage]]} is "
            "still there. Give a row a job, in the order of instance.times. If a stage has several machines, say "
            "which does the work with nwfs_lab.Operations(starts, machines=...)."
        )

    if shop.setups is not None or shop.first_setups is not None:
        before = _predecessors(operations, np.ones_like(is_held))
        free = np.where(before >= 0, np.take_along_axis(leaves, before, axis=0), ready)
        is_early = is_held & (starts < free + setups_of(operations, jobs, shop) - _SLACK)
        if is_early.any():
            position, stage = np.argwhere(is_early)[0]
            return (
                f"{_operation_name(instance, jobs[position], stage)} starts before its setup can be done. Keep "
                "instance.setups and instance.first_setups, or leave setups out."
            )
    return ""


def setups_of(operations: Operations, jobs: Ints, shop: Shop) -> Ints:
    """Return how long the machine is set up for each operation."""
    setups = np.zeros(operations.starts.shape, np.int64)
    if shop.setups is None and shop.first_setups is None:
        return setups
    before = _predecessors(operations, np.ones(setups.shape, bool))
    stages = np.arange(setups.shape[1])
    if shop.setups is not None:
        setups += np.where(before >= 0, shop.setups[stages, jobs[before], jobs[:, None]], 0)
    if shop.first_setups is not None:
        setups += np.where(before < 0, shop.first_setups[stages, jobs[:, None]], 0)
    return setups


def _predecessors(operations: Operations, is_counted: NDArray[Any]) -> Ints:
    """Return, for each counted operation, the position of the last counted one before it on its machine, or -1."""
    own_machines = 0 if operations.machines is None else operations.machines
    machines = np.where(is_counted, own_machines, -1)
    order = np.lexsort((operations.ends, operations.starts, machines), axis=0)
    in_order = np.take_along_axis(machines, order, axis=0)
    follows = (in_order[1:] == in_order[:-1]) & (in_order[1:] >= 0)
    before = np.full(order.shape, -1)
    np.put_along_axis(before, order[1:], np.where(follows, order[:-1], -1), axis=0)
    return before


def _operation_name(instance: Instance, job: int, stage: int) -> str:
    """Return what a message calls an operation, as in "job 3 on M2"."""
    return f"job {job} on {instance.machine_names[stage]}"
