import pickle

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import rankbook as rb

BURN = "log_burn ~ nitrogen + chlorine"


@pytest.mark.parametrize("method", [rb.fit, rb.linearized_fit])
def test_against_statsmodels_on_the_rows_that_were_kept(tobacco, method):
    data = tobacco.assign(chlorine=tobacco.chlorine.mask(tobacco.index == 4))
    with pytest.warns(rb.RankbookWarning, match="missing"):
        fit = method(BURN, data)
    ours, theirs = pickle.loads(pickle.dumps(fit.least_squares())), smf.ols(BURN, data).fit()
    for name in ("params", "bse", "pvalues", "resid"):
        assert_allclose(getattr(ours, name), getattr(theirs, name))
    assert_allclose(ours.cov_params(), theirs.cov_params())
    assert_allclose(ours.resid_studentized, theirs.get_influence().resid_studentized_internal)
    assert "Score" not in str(ours.summary()) and f"{theirs.scale**0.5:.4g}" in str(ours.summary())
    with pytest.raises(ValueError, match="no rank interval"):
        ours.conf_int(method="rank")


@pytest.mark.parametrize("method", [rb.quantile_fit, rb.resistant_fit])
def test_a_sandwich_carries_over_and_found_weights_do_not(tobacco, method):
    ours, theirs = method(BURN, tobacco).least_squares(), smf.ols(BURN, tobacco).fit(cov_type="HC2")
    assert_allclose(ours.params, theirs.params)
    assert_allclose(ours.cov_params(), theirs.cov_params())


def test_clusters_give_cr2(tobacco):
    cluster = np.arange(len(tobacco)) % 10
    ours = rb.fit(BURN, tobacco, cluster=cluster).least_squares()
    Z = sm.add_constant(tobacco[["nitrogen", "chlorine"]].to_numpy())
    effects, e, totals = np.linalg.pinv(Z), ours.resid.to_numpy(), []
    for rows in cluster == np.arange(10)[:, None]:
        values, vectors = np.linalg.eigh(np.eye(rows.sum()) - Z[rows] @ effects[:, rows])
        totals.append(effects[:, rows] @ (vectors / np.sqrt(values)) @ vectors.T @ e[rows])
    assert_allclose(ours.cov_params(), np.transpose(totals) @ totals)


def test_weights_are_not_precisions(tobacco):
    w = 1.0 + np.arange(len(tobacco)) % 4
    theirs = smf.wls(BURN, tobacco, weights=w).fit(cov_type="HC2")
    robust = rb.fit(BURN, tobacco, weights=w, cov="sandwich").least_squares()
    assert_allclose(robust.params, theirs.params)
    assert_allclose(robust.cov_params(), theirs.cov_params())
    Z = theirs.model.exog
    effects = np.linalg.solve(w * Z.T @ Z, w * Z.T)
    variance = (theirs.resid**2).sum() / ((np.eye(len(w)) - Z @ effects) ** 2).sum()
    plain = rb.fit(BURN, tobacco, weights=w).least_squares()
    assert_allclose(plain.cov_params(), variance * effects @ effects.T)


def test_its_anova_and_comparisons_are_the_classical_ones(poisons):
    data = poisons.drop([0, 7, 30])
    ours = rb.anova(rb.fit("time ~ poison * treat", data).least_squares())
    theirs = sm.stats.anova_lm(smf.ols("time ~ C(poison, Sum) * C(treat, Sum)", data).fit(), typ=3)
    assert_allclose(ours.pvalue, theirs["PR(>F)"].iloc[1:-1])
    ours = rb.fit("time ~ treat", data).least_squares().pairwise("treat")
    assert_allclose(
        ours.pvalue, sm.stats.multicomp.pairwise_tukeyhsd(data.time, data.treat).pvalues
    )


def test_a_perfect_fit_has_no_scale_and_a_location_is_a_mean():
    x = np.arange(9) / 7
    with pytest.warns(rb.RankbookWarning):
        fit = rb.fit(0.1 + 0.3 * x, x)
    with pytest.warns(rb.RankbookWarning, match="perfect"):
        assert np.isnan(fit.least_squares().bse).all()
    mean = rb.fit(x**2, None).least_squares()
    assert_allclose([*mean.params, *mean.bse], [np.mean(x**2), np.std(x**2, ddof=1) / 3])


def test_it_cautions_of_unequal_spread():
    fit = rb.fit("food_exp ~ income", rb.datasets.load("engel"))
    assert "cov='sandwich'" in fit.least_squares().cautions[0]
