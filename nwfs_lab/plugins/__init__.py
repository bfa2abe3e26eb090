"""Plugins: finding them through their hooks, reading their signatures, and running one heuristic on one instance."""

from nwfs_lab.plugins.attempts import (
    Call,
    attempt,
    claimant,
    criterion_in_worker,
    criterion_of,
    plugin_of,
    starting_as_given,
)
from nwfs_lab.plugins.claims import best_rival, refutation
from nwfs_lab.plugins.fronts import ALPHAS, FrontSolution, Point, attempt_front
from nwfs_lab.plugins.plugin import NAMED_OBJECTIVE, NO_DEFAULT, Plugin
from nwfs_lab.plugins.progress import showing_bounds
from nwfs_lab.plugins.randomness import Draws
from nwfs_lab.plugins.registry import KINDS, Registry, built_in_heuristics, built_in_shops, drop_in_folder, load_source
from nwfs_lab.plugins.solving import checked_criterion, is_pool_thread, solve, solver_for
from nwfs_lab.plugins.source import DROP_IN_PREFIX, Source
from nwfs_lab.plugins.starts import checked_start, is_built_in, is_heuristic, start_of, with_start
