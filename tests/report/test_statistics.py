"""The cases are worked out by hand, or taken from the literature."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from nwfs_lab.report.statistics import tests as statistics


def test_anova():
    # Means 2, 3 and 7 about 4: between 3 (4 + 1 + 9) = 42, error 6. With 2 degrees above, p = (1 + 2F/6)^-3.
    result = statistics.one_way_anova(pd.DataFrame({"a": [1, 2, 3], "b": [2, 3, 4], "c": [6, 7, 8]}))
    assert (result.df, result.squares, result.f) == ((2, 6), (42, 6), 21)
    assert result.p == pytest.approx(8**-3)


def test_the_paired_t_test_on_students_sleep_data():
    # Student (1908), as R's t.test prints it.
    result = statistics.paired([-1.2, -2.4, -1.3, -1.3, 0, -1.0, -1.8, -0.8, -4.6, -1.4])
    assert (result.mean, *result.interval, result.p) == pytest.approx(
        (-1.58, -2.4598858, -0.7001142, 0.002833), abs=1e-6
    )


def test_friedman():
    # Rank sums 5, 7 and 12: 12 / (4·3·4) · 218 - 48 = 6.5. With 2 degrees of freedom, p = exp(-χ²/2).
    table = pd.DataFrame([[1, 2, 3], [1, 5, 9], [4, 2, 8], [0, 1, 2]], columns=list("abc"))
    assert statistics.friedman_test(table) == pytest.approx((6.5, math.exp(-3.25)))
    assert statistics.mean_ranks(table).tolist() == [1.25, 1.75, 3]


def test_wilcoxon_against_all_sign_patterns():
    differences = [-1, 2, -3, -4, -5, -6, -7, -8]
    as_extreme = sum(sum(rank * up for rank, up in enumerate(ups, 1)) <= 2 for ups in product((0, 1), repeat=8))
    (pair,) = statistics.all_pairs(pd.DataFrame({"a": differences, "b": 0}))
    assert (pair.wilcoxon, pair.holm) == pytest.approx((2 * as_extreme / 256,) * 2)
    assert (pair.wins, pair.losses, pair.ranks_favour_first) == (7, 1, True)


@given(st.lists(st.integers(-3, 3), min_size=2, max_size=6).filter(any))
def test_wilcoxon_with_ties_and_zeros_equals_scipys(differences):
    assert statistics.wilcoxon(np.array(differences)) == pytest.approx(scipy.stats.wilcoxon(differences).pvalue)


def test_holm():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_nemenyi_against_demsars_example():
    assert statistics.nemenyi(4, 14) == pytest.approx(1.25, abs=0.005)


def test_cliques():
    table = pd.DataFrame({"a": range(10), "b": range(10), "c": [9 + 2 * i for i in range(10)]})
    assert statistics.cliques(list("abc"), statistics.all_pairs(table)) == [(0, 1)]


def test_what_is_undefined_is_none():
    same = pd.DataFrame({"a": [0.1 + 0.2] * 3, "b": [0.3] * 3, "c": [0.3] * 3})
    assert statistics.one_way_anova(same) is statistics.friedman_test(same) is statistics.paired([2, 2, 2]).p is None
    assert [pair.holm for pair in statistics.all_pairs(same)] == [None] * 3
