"""A sweep, in three steps: plan its solves, gather their outcomes from the store or by solving, and score them."""

from nwfs_lab.experiment.about import About, PluginFacts
from nwfs_lab.experiment.axes.budgets import allowed_seconds, budgets_of, far_over, is_timed, limits_in
from nwfs_lab.experiment.axes.choices import Choice, SetShop, choices
from nwfs_lab.experiment.axes.compared_figure import (
    ARPD,
    CLASSIC_BLEND,
    HYPERVOLUME,
    IGD_PLUS,
    RDI,
    Aim,
    Measure,
    aim_in,
    alpha_text,
    are_fronts,
    is_classic,
    measure_in,
)
from nwfs_lab.experiment.axes.objective_values import Valuer
from nwfs_lab.experiment.axes.shops import users_shops
from nwfs_lab.experiment.outcome.claims import withdraw_unsound_proofs
from nwfs_lab.experiment.outcome.folder import Folder
from nwfs_lab.experiment.outcome.front_measures import FrontScale, attainment_surface
from nwfs_lab.experiment.outcome.fronts import front_of, fronts_table
from nwfs_lab.experiment.outcome.results import (
    Results,
    code_files,
    described,
    failures_text,
    for_people,
    load_results,
    results_from,
    versions,
)
from nwfs_lab.experiment.outcome.standing import Standing, stored_standing
from nwfs_lab.experiment.plan import Run, SweepPlan, make_plan
from nwfs_lab.experiment.scores.convergence import TARGETS, times_to_targets
from nwfs_lab.experiment.scores.ranking import rank_stored
from nwfs_lab.experiment.scores.references import REFERENCE_KINDS
from nwfs_lab.experiment.scores.scoring import score
from nwfs_lab.experiment.solving.gathering import Gathered, count_stored, gather, gather_unstored
from nwfs_lab.experiment.solving.observers import Observer, WarningsOnly
from nwfs_lab.experiment.stored.identities import add_digests, remade
from nwfs_lab.experiment.stored.merging import merged
from nwfs_lab.experiment.stored.methods import Selection
from nwfs_lab.experiment.stored.rescoring import Rescorer, whose
