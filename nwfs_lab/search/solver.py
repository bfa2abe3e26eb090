"""Running CP-SAT on one core, and reading what it has proved. No other file reads its status or its bounds."""

import math
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from nwfs_lab.problem import paused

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
    solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
    solver.parameters.absolute_gap_limit = 0
    bounds: list[int] = []

    def note_bound(bound: float) -> None:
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
    status, cp_model = future.result(), load_solver()
    if status == cp_model.OPTIMAL:
        return SolverResult(has_solution=True, bound=round(solver.objective_value), is_complete=True)
    if status == cp_model.INFEASIBLE:
        return SolverResult(has_solution=False, bound=math.inf, is_complete=True)
    # Only the bounds that were announced count. A solver that stops early leaves best_objective_bound at 0.
    return SolverResult(has_solution=status == cp_model.FEASIBLE, bound=max(bounds, default=None), is_complete=False)
