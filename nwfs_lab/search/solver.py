"""Running CP-SAT on one core, and reading what it has proved. No other file reads its status or its bounds."""

import math
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from nwfs_lab.problem import LATENESS, TARDY, Budget, JobCosts, paused

MAX_VALUE = 2**52  # CP-SAT reports objectives as floating-point numbers
# Beyond this, the presolve of CP-SAT 9.15 is reported to lose solutions (or-tools 5293 and 5274).
_MAX_PRESOLVED = 2**31
_WORK_AN_ITERATION = 2.5e-4  # in CP-SAT's deterministic seconds
_POLL_SECONDS = 0.005


class SolverResult(NamedTuple):
    """What CP-SAT found out about a model whose objective is a whole number to minimise."""

    has_solution: bool  # whether the solver's values may be read
    bound: Any  # no solution is lower. It is None if that is unknown, and infinite if there is no solution
    is_complete: bool  # the solution is optimal, or there is none


def load_solver() -> Any:
    """Return OR-Tools' module cp_model, whose import is left off the clock."""
    if "ortools.sat.python.cp_model" not in sys.modules:
        with paused():
            import ortools.sat.python.cp_model  # noqa: F401
    return sys.modules["ortools.sat.python.cp_model"]


def run_solver(
    solver: Any,
    model: Any,
    has_time: Callable[[], object] = lambda: True,
    tell_bound: Callable[[int], None] = lambda bound: None,
) -> SolverResult:
    """Solve the model while `has_time()` is true, and pass on the bounds that are proved meanwhile.

    CP-SAT's own limit is in wall time, and it holds back Ctrl-C. So it runs in a thread while this one watches.
    """
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.absolute_gap_limit = 0
    bounds: list[int] = []

    def note_bound(bound: float) -> None:
        """Record a bound that CP-SAT announces from its own thread."""
        if math.isfinite(bound):
            bounds.append(math.floor(bound))

    solver.best_bound_callback = note_bound
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model)
        try:
            while not wait([future], timeout=_POLL_SECONDS).done and has_time():
                if bounds:
                    tell_bound(bounds[-1])
        finally:
            while not future.done():
                solver.stop_search()
                wait([future], timeout=_POLL_SECONDS)
    status = future.result()
    cp_model = load_solver()
    if status == cp_model.OPTIMAL:
        return SolverResult(has_solution=True, bound=round(solver.objective_value), is_complete=True)
    if status == cp_model.INFEASIBLE:
        return SolverResult(has_solution=False, bound=math.inf, is_complete=True)
    # Only the bounds that were announced count. A solver that stops early leaves best_objective_bound at 0.
    return SolverResult(has_solution=status == cp_model.FEASIBLE, bound=max(bounds, default=None), is_complete=False)


def solve_within(
    model: Any,
    largest: int,
    budget: Budget,
    tell_bound: Callable[[int], None] = lambda bound: None,
    uses_lp: bool = True,
) -> tuple[Any, SolverResult]:
    """Solve a model of intervals within the budget. Return the solver, for its values, and what it found out.

    No term of the model may be above `largest`, which decides whether the presolve is safe.
    """
    solver = load_solver().CpSolver()
    solver.parameters.symmetry_level = 0  # its search for symmetries crashes on some of these models
    solver.parameters.cp_model_presolve = largest < _MAX_PRESOLVED
    solver.parameters.linearization_level = int(uses_lp)
    if budget.iterations:
        solver.parameters.max_deterministic_time = _WORK_AN_ITERATION * budget.iterations * (1 - budget.used)
    return solver, run_solver(solver, model, lambda: budget.remaining, tell_bound)


def total_cost(model: Any, costs: JobCosts, ends: list[Any], horizon: int) -> Any:
    """Add the jobs' costs to a model, and return an expression for the criterion, which is their sum or their maximum.

    `ends` has each job's completion, which is at most the horizon. The expression is never below the criterion, and
    equals it where it is minimised.
    """
    terms = []
    for end, due, weight in zip(ends, costs.due.tolist(), costs.weight.tolist(), strict=True):
        lateness = costs.parts * end - due
        if costs.shape == LATENESS:
            amount = lateness
        elif costs.shape == TARDY:
            amount = model.new_bool_var("")
            model.add(lateness <= 0).only_enforce_if(~amount)
        else:  # tardiness
            amount = model.new_int_var(0, max(0, costs.parts * horizon - due), "")
            model.add(amount >= lateness)
        terms.append(weight * amount)
    if not costs.is_max:
        return sum(terms)
    largest = model.new_int_var(-costs.largest_total(horizon), costs.largest_total(horizon), "")
    for term in terms:
        model.add(largest >= term)
    return largest
