"""Proving a makespan optimal: reduced-cost fixing, then CP-SAT's circuit constraint on the arcs that are left.

A sequence is a travelling salesman's tour through the jobs and a node for the start and end. It costs the assignment
bound plus the reduced costs of its arcs, so an arc whose own reaches the gap to the best tour can go. If many arcs are
left, a linear programme with subtour cuts drops more.
"""

import numpy as np

from nwfs_lab.search import load_solver, run_solver
from nwfs_lab.shops.line.anytime import LineSearch, jobs_of
from nwfs_lab.shops.line.proofs.cuts import arcs_after_cuts
from nwfs_lab.shops.line.proofs.fixing import useful_arcs

FEW_ARCS = 8000  # with more, cuts go first
BYTES_A_PAIR = 48  # of jobs, for the cuts
BYTES_AN_ARC = 5000
SECONDS_AN_ARC = 4e-5  # to build and load the model, which cannot be interrupted
MAX_GAP = 2**40  # CP-SAT reports objectives as floating-point numbers


def prove_by_circuit(search: LineSearch, memory: int) -> None:
    """Look for a tour shorter than the search's best, and improve its sequence and bound as far as time allows.

    It does without CP-SAT if the model would not fit in the time or in `memory`, in bytes.
    """
    if search.duals is None or search.over:
        return
    among = None
    if useful_arcs(search, FEW_ARCS) is None and BYTES_A_PAIR * search.n**2 < memory:
        with search.within(0.4):
            among = arcs_after_cuts(search)
    base = search.duals.makespan_bound
    gap = search.incumbent - base
    max_arcs = min(memory / BYTES_AN_ARC, search.budget.remaining / SECONDS_AN_ARC)
    useful = useful_arcs(search, max_arcs, among)
    if useful is None or search.over or gap > MAX_GAP:
        return
    tails, heads, costs = useful
    if min(len(set(tails.tolist())), len(set(heads.tolist()))) <= search.n:
        search.raise_bound(search.incumbent)  # some job has no way in or out, and a circuit would simply leave it out
        return

    cp_model = load_solver()
    model = cp_model.CpModel()
    used = [model.new_bool_var("") for _ in tails]
    model.add_circuit(list(zip(tails.tolist(), heads.tolist(), used, strict=True)))
    model.minimize(cp_model.LinearExpr.weighted_sum(used, costs.tolist()))
    model.proto.objective.domain.extend([0, gap - 1])

    def conclude(bound: int) -> None:
        """Raise the search's bound from one on the sum of the reduced costs."""
        search.raise_bound(base + bound)

    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.linearization_level = 2
    parameters.cp_model_presolve = False
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    # CP-SAT takes a while to stop, and the longer the larger its model.
    reserve = min(0.25, 2 * SECONDS_AN_ARC * len(tails) / max(search.budget.remaining, 1e-9))
    with search.within(1 - reserve):
        result = run_solver(solver, model, lambda: search.budget.remaining, conclude)

    if result.has_solution:
        chosen = np.array([solver.boolean_value(arc) for arc in used])
        search.offer(jobs_of(heads[chosen]))  # the arcs are in order of their tails
    if result.bound is not None:
        conclude(result.bound)
