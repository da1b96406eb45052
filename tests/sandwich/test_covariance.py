import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import rankbook as rb
from rankbook._core.sandwich import sandwich

SCORES = ["wilcoxon", "normal", "sign", "logrank", "bent"]


def sample(seed, n=80):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 2))
    return X @ [1, 2] + rng.standard_t(4, n) * np.exp(X[:, 0] / 2), X, np.arange(n) // 5


def test_for_least_squares_it_is_hc2_and_cr2():
    y, X, g = sample(0)
    Q = np.linalg.qr(X - X.mean(axis=0))[0]
    Z = np.c_[np.ones(80), Q]
    ols = sm.OLS(y, Z).fit(cov_type="HC2")
    weights = np.linalg.pinv(Z).T
    root = sandwich(weights * ols.resid[:, None], Q).root(np.eye(3))
    assert_allclose(root @ root.T, ols.cov_params())

    totals = []
    for rows in (g == c for c in np.unique(g)):
        values, vectors = np.linalg.eigh(np.eye(5) - Z[rows] @ weights[rows].T)
        totals.append(weights[rows].T @ (vectors / np.sqrt(values)) @ vectors.T @ ols.resid[rows])
    root = sandwich(weights * ols.resid[:, None], Q, g, ranks=False).root(np.eye(3))
    assert_allclose(root @ root.T, np.transpose(totals) @ totals)


def test_degrees_of_freedom_are_satterthwaites():
    y, x = sample(1, 60)[0], np.repeat([0, 1], [48, 12])
    fit = rb.fit(y, x, cov="sandwich")
    df = (1 / 48 + 1 / 12) ** 2 / (1 / 48**3 + 1 / 12**3)
    assert_allclose(fit.degrees, [48, df])
    assert fit.pvalues[1] == pytest.approx(2 * stats.t.sf(abs(fit.tvalues[1]), df))
    assert fit.wald_test("x1").pvalue == pytest.approx(fit.pvalues[1])
    assert_allclose(fit.predict([0], alpha=0.05)[["lower", "upper"]], fit.conf_int()[:1])


@pytest.mark.parametrize(
    "options", [{"score": s} for s in SCORES] + [{"intercept": "hodges-lehmann"}]
)
def test_under_one_law_it_tends_to_the_usual_covariance(options):
    rng = np.random.default_rng(2)
    y, X = rng.logistic(size=20_000), rng.normal(0.3, 1, size=(20_000, 2))
    assert_allclose(
        rb.fit(y, X, cov="sandwich", **options).bse, rb.fit(y, X, **options).bse, rtol=0.08
    )


@pytest.mark.parametrize(
    "options", [{"score": "sign"}, {"score": "logrank"}, {"intercept": "hodges-lehmann"}]
)
def test_it_measures_the_spread_of_every_estimate(options):
    def trial(rng):
        x = np.repeat([0.0, 1.0], [900, 300])
        fit = rb.fit(rng.gumbel(size=1200) * (1 + 2 * x), x, cov="sandwich", **options)
        return [*fit.params, *fit.bse]

    run = rb.simulate(trial, 200, seed=3)
    assert (abs(run.mean[2:] - run.std[:2]) < 4 * run.std_se[:2]).all()


@pytest.mark.parametrize("score", SCORES)
def test_order_units_and_an_outliers_size_do_not_matter(score):
    y, X, g = sample(4)
    y[0], order = 1e3, np.random.default_rng(0).permutation(80)
    first = rb.fit(y, X, score=score, cluster=g)
    y[0] = 1e12
    second = rb.fit((7 * y + X[:, 1])[order], X[order] * [1, 100], score=score, cluster=-g[order])
    assert_allclose(second.bse, first.bse * [7, 7, 0.07], rtol=1e-6)


def test_clusters_of_one_row_are_no_clusters_and_copies_add_nothing():
    y, X, _ = sample(5, 400)
    rows = rb.fit(y, X, cov="sandwich")
    assert_allclose(rb.fit(y, X, cluster=np.arange(400)).cov_params(), rows.cov_params())
    copies = rb.fit(np.tile(y, 3), np.tile(X, (3, 1)), cluster=np.tile(np.arange(400), 3))
    assert_allclose(copies.bse, rows.bse, rtol=0.15)
    assert_allclose(copies.degrees, rows.degrees, rtol=0.01)


def test_engel_agrees_with_the_bootstrap():
    fit = rb.fit("food_exp ~ income", rb.datasets.load("engel"), cov="sandwich")
    assert fit.bse["income"] == pytest.approx(0.036, rel=0.1)
    assert pickle.loads(pickle.dumps(fit)).summary().as_text() == fit.summary().as_text()


def test_anova_and_pairwise_use_it():
    rats = rb.datasets.load("poisons")
    fit = rb.fit("time ~ poison + treat", rats, cov="sandwich")
    table = rb.anova("time ~ poison + treat", rats, cov="sandwich")
    assert table.loc["treat", "pvalue"] == pytest.approx(fit.wald_test("treat").pvalue)
    pd.testing.assert_frame_equal(rb.anova(fit), table)
    row = fit.pairwise("poison", method="none").loc["II - I"]
    assert_allclose(row, fit.to_frame().loc["poison[T.II]"])


@pytest.mark.parametrize("options", [{"cov": "sandwich"}, {"rounded_to": 1}])
def test_what_needs_one_law_refuses(options):
    y, X, _ = sample(6)
    fit = rb.fit(y.round(), X, **options)
    with pytest.raises(ValueError, match="wald_test"):
        fit.drop_test("x1")
    with pytest.raises(ValueError, match="method='wald'"):
        fit.conf_int(method="rank")
    with pytest.raises(ValueError, match="leave tau out"):
        rb.fit(y.round(), X, tau=1.0, **options)


def test_bad_clusters_get_a_message():
    y, X, g = sample(7)
    with pytest.raises(ValueError, match="at least two"):
        rb.fit(y, X, cluster=["a"] * 80)
    with pytest.raises(ValueError, match="cluster is missing in 5"):
        rb.fit(y, X, cluster=np.where(g == 0, np.nan, g))
    with pytest.warns(rb.RankbookWarning, match="only 2 clusters"):
        fit = rb.fit(y, X, cluster=g % 2)
    with pytest.warns(rb.RankbookWarning, match="Too few rows or clusters"):
        assert np.isnan(fit.wald_test(["x1", "x2"]).pvalue)


def test_a_clusters_own_effect_has_no_standard_error():
    y, X, g = sample(8)
    with pytest.warns(rb.RankbookWarning, match="one cluster decides alone"):
        fit = rb.fit("y ~ x + C(g)", pd.DataFrame({"y": y, "x": X[:, 1], "g": g}), cluster="g")
    assert list(fit.bse.dropna().index) == ["x"]
