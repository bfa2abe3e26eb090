"""The cases are worked out by hand, or taken from the literature."""

from itertools import combinations, permutations, product

import numpy as np
import pandas as pd
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from nwfs_lab.report.statistics import ranks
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
    # Rank sums 5, 7 and 12: 12 / (4·3·4) · 218 - 48 = 6.5. Friedman (1937), table V, gives 0.042; χ² would give 0.039.
    table = pd.DataFrame([[1, 2, 3], [1, 5, 9], [4, 2, 8], [0, 1, 2]], columns=list("abc"))
    result = statistics.friedman_test(table)
    assert (result.chi_square, round(result.p, 3), result.exact) == (6.5, 0.042, True)
    assert statistics.mean_ranks(table).tolist() == [1.25, 1.75, 3]


@pytest.mark.parametrize(("n", "k"), [(4, 3), (3, 4), (2, 5)])
@pytest.mark.parametrize("seed", range(4))
def test_friedman_against_every_order_within_instances(n, k, seed):
    values = np.random.default_rng(seed).integers(0, 4, (n, k))
    ranks = scipy.stats.rankdata(values, axis=1)
    spreads = [(np.sum(rows, axis=0) ** 2).sum() for rows in product(*map(permutations, ranks))]
    result = statistics.friedman_test(pd.DataFrame(np.vstack([values, np.ones((25, k))])))  # full ties change nothing
    assert result.p == pytest.approx(np.mean(np.array(spreads) >= spreads[0]))
    assert result.chi_square == pytest.approx(scipy.stats.friedmanchisquare(*values.T).statistic)


@pytest.mark.parametrize("shape", [(120, 4), (10, 7), (3, 12)])
def test_larger_tables_against_scipy(shape):
    values = np.random.default_rng(1).integers(0, 9, shape)
    result, anova = statistics.friedman_test(pd.DataFrame(values)), statistics.one_way_anova(pd.DataFrame(values))
    assert (result.chi_square, result.p, result.exact) == pytest.approx(
        (*scipy.stats.friedmanchisquare(*values.T), False)
    )
    assert (anova.f, anova.p) == pytest.approx(tuple(scipy.stats.f_oneway(*values.T)))


def test_wilcoxon_against_all_sign_patterns():
    differences = [-1, 2, -3, -4, -5, -6, -7, -8]
    as_extreme = sum(sum(rank * up for rank, up in enumerate(ups, 1)) <= 2 for ups in product((0, 1), repeat=8))
    (pair,) = statistics.all_pairs(pd.DataFrame({"a": differences, "b": 0}))
    assert (pair.wilcoxon, pair.holm) == pytest.approx((2 * as_extreme / 256,) * 2)
    assert (pair.wins, pair.losses, pair.ranks_favour_first) == (7, 1, True)


@given(st.lists(st.integers(-4, 4), min_size=1, max_size=11).filter(any), st.integers(0, 60))
def test_wilcoxon_with_ties_and_zeros_against_all_sign_patterns(differences, zeros):
    unequal = np.array([difference for difference in differences if difference])
    ranks = scipy.stats.rankdata(abs(unequal))
    sums = np.array(list(product((-1, 1), repeat=len(ranks)))) @ ranks
    expected = np.mean(abs(sums) >= abs(np.sign(unequal) @ ranks))
    assert statistics.wilcoxon(np.array(differences + [0] * zeros)) == pytest.approx(expected)


def test_five_wins_and_25_ties_are_not_significant():
    (pair,) = statistics.all_pairs(pd.DataFrame({"a": [-1, -2, -3, -4, -5] + [0] * 25, "b": 0}))
    assert (pair.wilcoxon, pair.better) == (0.0625, None)


@pytest.mark.parametrize(("n", "critical"), [(6, 0), (10, 8), (15, 25), (20, 52), (25, 89), (30, 137), (50, 434)])
def test_wilcoxon_against_the_table_of_critical_values(n, critical):
    def p(smaller_sum):
        differences = np.arange(n, 0, -1)
        for index, rank in enumerate(differences):
            if rank <= smaller_sum:
                differences[index], smaller_sum = -rank, smaller_sum - rank
        return statistics.wilcoxon(differences)

    assert p(critical) <= 0.05 < p(critical + 1)


@pytest.mark.parametrize("n", [ranks.EXACT_DIFFERENCES, 400, 2000])
def test_wilcoxon_on_many_differences_is_close_to_the_normal_approximation(n):
    differences = np.random.default_rng(n).choice([-3, -2, -1, 1, 2, 3, 3.5], n) * np.arange(1, n + 1) ** 0.1
    differences[: n // 12] *= -1
    assert statistics.wilcoxon(differences) == pytest.approx(scipy.stats.wilcoxon(differences).pvalue, abs=0.001)


@pytest.mark.parametrize(("n", "wins", "error"), [(204, 116, 1e-9), (5000, 2570, 1e-9), (100_000, 50_310, 1e-4)])
def test_wilcoxon_on_differences_of_one_size_is_the_sign_test(n, wins, error):
    differences = np.repeat([-0.5, 0.5], [wins, n - wins])
    assert statistics.wilcoxon(differences) == pytest.approx(scipy.stats.binomtest(wins, n).pvalue, rel=error)


@pytest.mark.parametrize("ties", [[1, 400], [400, 1], [30, 370], [200, 201], [2, 395, 3], [133, 133, 134], [40] * 10])
def test_wilcoxon_with_many_ties_never_errs_towards_significance(ties):
    sizes = np.repeat(np.arange(1.0, len(ties) + 1), ties)
    doubled = (2 * scipy.stats.rankdata(sizes)).astype(int)
    chances = np.ones(1)  # of each sum of the positive ranks
    for rank, count in zip(*np.unique(doubled, return_counts=True), strict=True):
        of_tie = np.zeros(rank * count + 1)
        of_tie[::rank] = scipy.stats.binom.pmf(np.arange(count + 1), count, 0.5)
        chances = scipy.signal.fftconvolve(chances, of_tie)
    are_positive = np.random.default_rng(0).random((300, len(sizes))) < 0.44
    exact = 2 * chances.cumsum()[are_positive @ doubled]
    found = np.array([statistics.wilcoxon(np.where(row, sizes, -sizes)) for row in are_positive])
    matters = (exact > 1e-6) & (exact < 0.07)
    assert matters.sum() > 100
    assert (found >= exact)[matters].all()
    assert (found < exact + 0.02)[matters].all()


def test_holm():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


@given(st.integers(0, 10**6))
def test_the_bars_of_the_diagram_join_exactly_the_pairs_that_do_not_differ(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(rng.random(5) * 2, rng.choice([0.1, 1, 4], 5), (14, 5)), columns=list("abcde"))
    pairs = statistics.all_pairs(table)
    bars = statistics.cliques(list(statistics.mean_ranks(table).index), pairs)
    joined = {frozenset(both) for bar in bars for both in combinations(bar, 2)}
    assert joined == {frozenset((pair.first, pair.second)) for pair in pairs if pair.better is None}


def test_what_is_undefined_is_none():
    same = pd.DataFrame({"a": [0.1 + 0.2] * 3, "b": [0.3] * 3, "c": [0.3] * 3})
    assert statistics.one_way_anova(same) is statistics.friedman_test(same) is statistics.paired([2, 2, 2]).p is None
    assert [pair.holm for pair in statistics.all_pairs(same)] == [None] * 3
