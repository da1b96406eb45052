import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import rankbook as rb

# quantreg's rq on Engel's data: the coefficients, and the slope's errors by "nid", "ker", "boot".
ENGEL = {
    0.25: ([95.48353963, 0.47410321], [0.0291, 0.0295, 0.0338]),
    0.5: ([81.48224742, 0.56018055], [0.0283, 0.0373, 0.0356]),
    0.9: ([67.35087208, 0.68629948], [0.0285, 0.0280, 0.0264]),
}


@pytest.mark.parametrize("q", ENGEL)
def test_engel_agrees_with_quantreg(q):
    coef, errors = ENGEL[q]
    fit = rb.quantile_fit("food_exp ~ income", rb.datasets.load("engel"), q=q)
    assert_allclose(fit.params, coef, rtol=1e-7)
    assert min(errors) / 1.25 < fit.bse["income"] < 1.25 * max(errors)
    assert fit.predict({"income": [1000]}).iloc[0] == pytest.approx(coef[0] + 1000 * coef[1])


@pytest.mark.filterwarnings("ignore::rankbook.RankbookWarning")
@pytest.mark.parametrize("digits", [0, 9])
@pytest.mark.parametrize("q", [0.01, 0.25, 1 / 3, 0.5, 0.97])
def test_it_solves_the_linear_programme(q, digits):
    y, *X = np.random.default_rng(0).standard_t(3, size=(4, 40)).round(digits)
    Z = np.column_stack([np.ones(40), *X])
    dual = optimize.linprog(-y, A_eq=Z.T, b_eq=np.zeros(4), bounds=(q - 1, q))
    e = rb.quantile_fit(y, Z[:, 1:], q=q).resid
    assert (e * (q - (e < 0))).sum() == pytest.approx(-dual.fun)


@pytest.mark.parametrize("cov", ["iid", "sandwich"])
def test_the_errors_tend_to_the_known_ones(cov):
    y, x = np.random.default_rng(1).normal(size=(2, 100_000))
    known = np.sqrt(0.8 * 0.2 / len(y)) / stats.norm.pdf(stats.norm.ppf(0.8))
    assert_allclose(rb.quantile_fit(y, x, q=0.8, cov=cov).bse, known, rtol=0.06)


def test_the_band_of_the_path_is_its_interval():
    import matplotlib.pyplot as plt

    model = "food_exp ~ income", rb.datasets.load("engel")
    process = rb.regression_rank_scores(*model)
    (band,) = rb.plots.coefficient_path(process, band=0.9).collections
    corners = band.get_paths()[0].vertices
    ends = np.unique(corners[np.isclose(corners[:, 0], 0.3), 1])
    assert_allclose(ends, rb.quantile_fit(*model, q=0.3).conf_int(0.1).loc["income"])
    assert not rb.plots.coefficient_path(process, band=None).collections
    plt.close("all")


@pytest.mark.parametrize("options", [{}, {"cluster": np.arange(235) // 2}, {"rounded_to": 1}])
def test_a_far_row_on_the_plane_does_not_shrink_the_error(options):
    """Engel's richest household lies on the 5% line, whose slope's bootstrap error is 0.04."""
    engel = rb.datasets.load("engel").round()
    fit = rb.quantile_fit("food_exp ~ income", engel, q=0.05, **options)
    assert abs(fit.resid[engel.income.idxmax()]) <= 0.5
    assert 0.03 < fit.bse["income"] < 0.12
