"""Significance tests on deviations: a row an instance, a column a heuristic."""

from nwfs_lab.report.statistics.ranks import signed_rank_sum, wilcoxon
from nwfs_lab.report.statistics.tests import (
    LEVEL,
    MIN_DECISIVE,
    MIN_INSTANCES,
    Anova,
    Pair,
    all_pairs,
    are_identical,
    cliques,
    friedman_test,
    instances_needed,
    mean_ranks,
    one_way_anova,
    paired,
    pairs_with,
)
from nwfs_lab.report.statistics.variance import MAX_CELLS, repeated_measures, tukey_margin
