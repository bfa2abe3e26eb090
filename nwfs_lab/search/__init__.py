"""The searches that work in any shop, and their parts: moves, annealing, enumeration, bounds, fronts and CP-SAT."""

from nwfs_lab.search.annealing import anneal, perturb
from nwfs_lab.search.assignment import (
    Duals,
    best_successors,
    column_duals,
    draws_of,
    duals_within,
    greedy_tour,
    mediocre_cost,
    whole_duals,
)
from nwfs_lab.search.bounds import quick_bound, trusted_bound
from nwfs_lab.search.clipped_costs import ClippedCosts, clipped_costs, guide_to, of_no_jobs, with_job
from nwfs_lab.search.cooling import TOLERANCES, Cooling, anneal_in_rounds
from nwfs_lab.search.counting import listening_to_steps, steps
from nwfs_lab.search.dispatching import by_due_date, by_tardiness_cost, by_total_time
from nwfs_lab.search.dominance import NOISE, Archive, non_dominated
from nwfs_lab.search.entries import entries_of, plan_of
from nwfs_lab.search.enumeration import all_plans, can_enumerate, count_plans, instant_optimum
from nwfs_lab.search.fronts import PROOF_SHARE, FoundFront, can_be_proved, searched_front, whole_front
from nwfs_lab.search.greedy import DecodedGreedy
from nwfs_lab.search.incumbent import AnytimeSearch
from nwfs_lab.search.passes import moves_for, repeat_from_best
from nwfs_lab.search.plain_moves import PlainMoves
from nwfs_lab.search.primitives import load, move, nearest_job, nearest_neighbours, next_random
from nwfs_lab.search.solver import MAX_VALUE, SolverResult, load_solver, run_solver, solve_within, total_cost
from nwfs_lab.search.solving import (
    BOUND_SHARE,
    begin_search,
    best_search,
    first_plan,
    part_before_a_proof,
    prove_anywhere,
)
from nwfs_lab.search.timing import Timing, is_compiled, timing_of
