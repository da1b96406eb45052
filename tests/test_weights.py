"""``rb.fit(..., weights=)``."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankbook as rb

FORMULA = "light ~ temp"


@pytest.fixture
def stars():
    return rb.datasets.load("star").assign(w=1 + np.arange(47) % 3)


@pytest.mark.parametrize("options", [{}, {"cov": "sandwich"}, {"cluster": np.arange(47) % 12}])
def test_equal_weights_change_nothing(stars, options):
    plain = rb.fit(FORMULA, stars, **options)
    weighted = rb.fit(FORMULA, stars, weights=np.full(47, 0.3), **options)
    pd.testing.assert_frame_equal(weighted.to_frame(), plain.to_frame(), rtol=1e-7)
    assert (weighted.dispersion, weighted.rsquared) == pytest.approx(
        (plain.dispersion, plain.rsquared)
    )
    assert ["resistant_fit" in text for text in weighted.cautions].count(True) == 1


@pytest.mark.filterwarnings("ignore::rankbook.RankbookWarning")
@pytest.mark.parametrize("seed", range(40))
def test_whole_weights_give_the_estimate_of_the_replicated_rows(seed):
    rng = np.random.default_rng(seed)
    X = np.eye(3)[np.arange(12) % 3, 1:] if seed % 2 else rng.normal(size=(12, 2))
    y, w = rng.normal(size=12).round(seed % 3), np.append([1, 2, 1], rng.integers(0, 4, 9))
    fit, copies = rb.fit(y, X, weights=w), np.arange(12).repeat(w)
    np.testing.assert_allclose(fit.params, rb.fit(y[copies], X[copies]).params, atol=1e-9)
    assert fit.duality_gap < 1e-12 and fit.nobs == np.count_nonzero(w)


def test_a_zero_weight_drops_its_row_and_an_emptied_level():
    rats = rb.datasets.load("poisons")
    kept = rats["treat"] != "A"
    fit = rb.fit("log(time) ~ poison + treat", rats, weights=kept.astype(float))
    plain = rb.fit("log(time) ~ poison + treat", rats[kept])
    pd.testing.assert_frame_equal(fit.to_frame(), plain.to_frame())
    assert fit.resid.index.equals(plain.resid.index)
    assert "Rows dropped for having weight 0: 12." in str(fit.summary())
    pd.testing.assert_frame_equal(rb.anova(fit)[["df"]], rb.anova(plain)[["df"]])


def test_weights_lose_the_rows_that_the_model_loses(stars):
    holed = stars.assign(
        temp=stars["temp"].mask(stars.index == 3), w=stars["w"].mask(stars.index == 3)
    )
    with pytest.warns(rb.RankbookWarning, match="Dropped 1 of 47"):
        fit = rb.fit(FORMULA, holed, weights="w")
    expected = rb.fit(FORMULA, stars.drop(3), weights=stars["w"].drop(3))
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).to_frame(), expected.to_frame())


def test_one_law_gives_the_covariance_of_weighted_least_squares(stars):
    fit, w = rb.fit(FORMULA, stars, weights="w"), stars["w"]
    z = stars["temp"] - np.average(stars["temp"], weights=w)
    assert fit.bse["temp"] == pytest.approx(fit.tau * np.linalg.norm(w * z) / (w * z**2).sum())


@pytest.mark.parametrize("cov", ["iid", "sandwich"])
def test_standard_errors_are_the_spread_of_the_estimates(cov):
    rng, n, m = np.random.default_rng(0), 300, 300
    x = rng.normal(size=n)
    w = np.exp(x / 2)
    fits = [rb.fit(rng.logistic(size=n), x, weights=w, cov=cov) for _ in range(m)]
    lines = pd.concat([fit.predict([[-2], [0], [1], [3]], alpha=0.05) for fit in fits])
    ratios = np.sqrt((lines[["fit", "se"]] ** 2).groupby(level=0).mean().eval("se / fit"))
    assert (abs(ratios - 1) < 4 / np.sqrt(2 * m)).all()


def test_clusters_are_covered():
    rng, group, m = np.random.default_rng(1), np.arange(240) // 6, 300
    x, w = rng.normal(size=40)[group], rng.uniform(0.3, 2, 240)
    errors = rng.normal(size=(m, 40))[:, group] + rng.normal(size=(m, 240))
    missed = sum(rb.fit(e, x, weights=w, cluster=group).pvalues[1] < 0.05 for e in errors)
    assert stats.binomtest(int(missed), m, 0.05).pvalue > 1e-3


def test_a_far_row_of_no_weight_does_not_touch_the_sandwich(stars):
    extra = (pd.DataFrame({"temp": [x], "light": [1e3], "w": [1e-14]}, [47]) for x in (1e5, 4.4))
    far, near = (rb.fit(FORMULA, pd.concat([stars, e]), weights="w", cov="sandwich") for e in extra)
    np.testing.assert_allclose(far.params, rb.fit(FORMULA, stars, weights="w").params, rtol=1e-8)
    np.testing.assert_allclose(far.bse, near.bse, rtol=1e-3)


def test_the_location_model_gives_the_weighted_median():
    y = np.arange(9.0)
    assert rb.fit(y, None, weights=[1, 1, 1, 1, 1, 1, 1, 3.5, 3.5]).params[0] == 6.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": np.linspace(-1, 1, 47)}, "not negative"),
        ({"weights": np.full(47, np.inf)}, "finite"),
        ({"weights": np.full(47, np.nan)}, "weights is missing"),
        ({"weights": np.zeros(47)}, "0 in every row"),
        ({"weights": ["a"] * 47}, "must be numeric"),
        ({"weights": np.ones(46)}, "46"),
        ({"weights": "w", "score": "normal"}, "needs Wilcoxon scores"),
        ({"weights": "w", "rounded_to": 0.01}, "cannot be combined with rounded_to"),
        ({"weights": "w", "intercept": "hodges-lehmann"}, "cannot be combined with intercept"),
        ({"weights": "w", "cov": "sandwich", "tau": 1.0}, "leave tau out"),
    ],
)
def test_what_is_not_supported_is_refused(stars, options, message):
    with pytest.raises(ValueError, match=message):
        rb.fit(FORMULA, stars, **options)


def test_methods_that_need_equal_weights_refuse(stars):
    fit = rb.fit(FORMULA, stars, weights="w")
    for call in (lambda: fit.drop_test("temp"), lambda: fit.conf_int(method="rank")):
        with pytest.raises(ValueError, match="not valid for a fit with weights"):
            call()


def test_rounding_that_displaces_the_slope_is_reported():
    rng = np.random.default_rng(2)
    x = rng.normal(size=400)
    with pytest.warns(rb.RankbookWarning, match="without weights and with rounded_to=1"):
        rb.fit((0.2 * x + rng.normal(size=400)).round(), x, weights=rng.uniform(1, 2, 400))


@pytest.mark.parametrize("heavy", [1e9, 1e18, 1e200])
def test_one_overwhelming_weight_gives_the_median_line_through_its_row(heavy):
    x, y = np.random.default_rng(3).normal(size=(2, 40))
    slopes = (y[1:] - y[0]) / (x[1:] - x[0])
    best = min(slopes, key=lambda slope: abs(y - y[0] - slope * (x - x[0])).sum())
    with pytest.warns(rb.RankbookWarning, match="40 rows count as 1.0"):
        fit = rb.fit(y, x, weights=np.r_[heavy, np.ones(39)])
    assert fit.params[1] == pytest.approx(best) and fit.duality_gap < 1e-9


def test_the_tails_of_a_kernel_change_nothing():
    x, y = np.linspace(-37, 37, 900), np.random.default_rng(4).normal(size=900)
    w = np.exp(-(x**2) / 2)
    fit, cut = (rb.fit(y, x, weights=v, cov="sandwich") for v in (w, w * (w > 1e-12)))
    np.testing.assert_allclose(fit.params, cut.params)
    assert fit.duality_gap < 1e-9 and fit.bse[1] == pytest.approx(cut.bse[1], rel=0.3)
