"""The ANOVA over swept factors, Tukey's intervals, and figures whose labels can be read."""

from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
import scipy
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM

from nwfs_lab.report.figures import Figure, legend
from nwfs_lab.report.statistics import repeated_measures, tukey_margin


def long_form(values, factors):
    cells = pd.DataFrame(product(*map(range, values.shape)), columns=["instance", *factors])
    return cells.assign(y=values.ravel())


@pytest.mark.parametrize("shape", [(5, 3), (4, 2, 3), (6, 3, 2, 4)])
def test_each_term_is_that_of_statsmodels_whole_model(shape):
    rng, factors = np.random.default_rng(len(shape)), list("ABD")[: len(shape) - 1]
    values = (
        rng.normal(size=shape) + rng.normal(size=shape[1:]) + 5 * rng.normal(size=(shape[0],) + (1,) * len(factors))
    )
    expected = AnovaRM(long_form(values, factors), "y", "instance", factors).fit().anova_table
    terms = repeated_measures(values, factors)
    assert sorted(":".join(term.factors) for term in terms) == sorted(expected.index)
    for term in terms:
        assert [term.f, term.df, term.error_df, term.p] == pytest.approx(list(expected.loc[":".join(term.factors)]))
    within = ((values - values.mean(axis=tuple(range(1, values.ndim)), keepdims=True)) ** 2).sum()
    assert sum(term.squares + term.error_squares for term in terms) == pytest.approx(within)


def test_the_correction_is_greenhouse_and_geissers():
    values = np.random.default_rng(1).normal(size=(9, 4)) * [1, 1, 1, 8] + [0, 0, 1, 6]
    centring = np.eye(4) - 1 / 4
    roots = np.linalg.eigvalsh(centring @ np.cov(values.T) @ centring)
    epsilon = roots.sum() ** 2 / (3 * (roots**2).sum())
    (term,) = repeated_measures(values, ["A"])
    assert term.corrected_p == pytest.approx(scipy.stats.f.sf(term.f, 3 * epsilon, 24 * epsilon))


def test_a_factor_that_changes_nothing_adds_no_evidence_and_has_no_test():
    values = np.random.default_rng(2).normal(size=(8, 3))
    method, budget, both = repeated_measures(np.stack([values] * 3, axis=2), ["method", "budget"])
    assert method.p == pytest.approx(repeated_measures(values, ["method"])[0].p)
    assert (budget.p, both.p) == (None, None)


def test_tukeys_margin_is_that_of_the_blocked_model():
    values = np.random.default_rng(3).normal(size=(6, 3)) + np.arange(6)[:, None]
    error = ols("y ~ C(instance) + C(A)", long_form(values, ["A"])).fit().mse_resid
    assert tukey_margin(pd.DataFrame(values)) == pytest.approx(3.877 * (error / 6) ** 0.5 / 2, rel=1e-3)  # q(3, 10)
    assert tukey_margin(pd.DataFrame([[1, 2], [3, 4], [5, 6]])) is None


def test_a_legend_cuts_no_name_and_ticks_do_not_collide():
    name, drawn = "colony(employed=20, onlookers_choose_greedily=True, scouts=3)", []

    def draw(figure):
        numbers, names = figure.subplots(1, 2)
        places = [100, 101, 102, 103, 5000]
        legend(figure, {name: numbers.plot(places, places)[0]})
        numbers.set_xticks(places, map(str, places))
        names.set_xticks(range(5), [f"a long value {number}" for number in range(5)])
        drawn.append(figure)

    Figure("x", "", draw, width=6).render(["png"])
    numbers, names = (axes.get_xticklabels() for axes in drawn[0].axes)
    assert " ".join(drawn[0].legends[0].get_texts()[0].get_text().split()) == name
    assert ([label.get_text() for label in numbers], len(names)) == (["100", "5000"], 5)
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in pairwise(names))
