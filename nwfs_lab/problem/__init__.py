"""The problem itself: instances, schedules, objectives and budgets. No input or output."""

from nwfs_lab.problem.budget import DEFAULT_TIME_PER_JOB, LIMITS, Budget
from nwfs_lab.problem.children import Children, direct_children, pool_members
from nwfs_lab.problem.claims import claim_from, gain_by_delay, orders_suffice
from nwfs_lab.problem.clock import counting_children, discount, observe_pauses, paused
from nwfs_lab.problem.criteria import (
    BUILT_IN_OBJECTIVES,
    DEFAULT_CRITERION,
    MAKESPAN,
    TCT,
    Criterion,
    as_criterion,
    title_of,
)
from nwfs_lab.problem.defaults import from_above
from nwfs_lab.problem.extras import check_setup_size, releases_in
from nwfs_lab.problem.instance import Instance, as_instance, part_of
from nwfs_lab.problem.instance_facts import digest_of_times, earliest_completions, ignored_releases, mean_ticks
from nwfs_lab.problem.isa import delays_of, initial_sequence, isa_of
from nwfs_lab.problem.job_costs import LATENESS, NO_COST, TARDY, JobCosts, job_cost, job_numbers, joined_cost
from nwfs_lab.problem.labelled import is_row_numbers, times_matched_to
from nwfs_lab.problem.objective import FRONT, Bounded, Objective, checked_alpha, describe_alpha
from nwfs_lab.problem.offers import LowerBounds, Step
from nwfs_lab.problem.operations import Operations
from nwfs_lab.problem.plan import Plan, jobs_and_choices
from nwfs_lab.problem.remainder import remaining
from nwfs_lab.problem.rule import Rule, describe_shop, in_rule, name_in_shop, options_text, rule_in
from nwfs_lab.problem.schedule import Draft, QuickSchedule, Schedule, StoredPlan
from nwfs_lab.problem.shop import NO_DISTANCES, NO_WAIT, Report, Shop, frozen
from nwfs_lab.problem.solution import Solution
from nwfs_lab.problem.steps import UNDECIDED, CompiledStep, compiled_step, completions_by_step, first_choice
from nwfs_lab.problem.ticks import MAX_JOBS, MAX_MACHINES, check_size, to_ticks
from nwfs_lab.problem.timetable import Timetable
