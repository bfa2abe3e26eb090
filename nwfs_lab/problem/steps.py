"""A shop's step in the form that compiled code calls: by its address, so that one compilation serves every shop.

A step is a plugin's function `add_job(table, state, job, choice)`. It adds one job to a partial schedule, which the
array `state` stands for, and returns the job's completion time. A choice is the likes of the job's factory or speed.
"""

from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np

from nwfs_lab.problem.offers import Step
from nwfs_lab.support import Ints, call_at, kernel, lean_kernel

_ARGUMENTS = (numba.int64[:, ::1], numba.int64[::1], numba.int64, numba.int64)
UNDECIDED = -1  # in place of a choice


class CompiledStep(NamedTuple):
    """A step's machine code, with the arrays that it works on."""

    address: int  # of the machine code
    table: Ints  # all that the step needs to know of the instance
    empty: Ints  # the state before any job
    spare: Ints  # room to try a choice in
    n_choices: int


def compiled_step(step: Step, n_choices: int) -> CompiledStep:
    """Compile a step. A TypeError, or an error of numba's, says why that cannot be done."""
    table, state = np.asarray(step.table), np.asarray(step.state)
    if table.ndim != 2 or state.ndim != 1 or table.dtype.kind not in "iu" or state.dtype.kind not in "iu":
        raise TypeError("its table must have two dimensions and its state one, both of whole numbers")
    table = np.array(table, np.int64, order="C")
    empty = np.array(state, np.int64, order="C")
    address, _ = _compiled(step.add_job)
    return CompiledStep(address, table, empty, empty.copy(), n_choices)


@cache
def _compiled(add_job: Any) -> tuple[int, Any]:
    """Return the address of a function's machine code, with the object that keeps that code alive."""
    dispatcher = add_job if hasattr(add_job, "py_func") else numba.njit(add_job)
    dispatcher.compile(_ARGUMENTS)
    result = dispatcher.overloads[_ARGUMENTS]
    if result.signature.return_type != numba.int64:
        raise TypeError(f"add_job must return a whole number, and returns {result.signature.return_type}")
    return result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name), dispatcher


@lean_kernel
def first_choice(step: CompiledStep, state: Ints, job: int) -> int:
    """Return the choice that completes a job first after this state, and the lowest on a tie. The state is kept."""
    best, soonest = 0, 2**63 - 1
    for choice in range(step.n_choices):
        for entry in range(len(state)):
            step.spare[entry] = state[entry]
        done = call_at(step.address, step.table, step.spare, job, choice)
        if done < soonest:
            best, soonest = choice, done
    return best


@kernel
def completions_by_step(step: CompiledStep, jobs: Ints, choices: Ints) -> Ints:
    """Return the completion times by position. `choices` is by job, and those that are UNDECIDED are filled in."""
    # Each call gets a spare state of its own, so that threads share none.
    step = CompiledStep(step.address, step.table, step.empty, step.empty.copy(), step.n_choices)
    state = step.empty.copy()
    done = np.empty(len(jobs), np.int64)
    for position, job in enumerate(jobs):
        if choices[job] == UNDECIDED:
            choices[job] = first_choice(step, state, job)
        done[position] = call_at(step.address, step.table, state, job, choices[job])
    return done
