import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import rankbook as rb
from rankbook._core import minimum as core

FORMULA = "log_burn ~ nitrogen + chlorine + potassium"


def sample(seed, n=40, p=3):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, p))
    return X.sum(axis=1) + rng.standard_t(3, n), X


@pytest.mark.parametrize("score", ["wilcoxon", "normal"])
@pytest.mark.parametrize("name", ["tobacco", "stackloss", "engel"])
def test_agrees_with_rfit(r_values, name, score):
    case = r_values["fits"][name]
    r = case["Rfit"][score]
    fit = rb.fit(case["formula"], rb.datasets.load(name), score=score)
    assert fit.dispersion <= r["dispersion"] * (1 + 5e-10)  # R's figure has ten digits
    assert fit.duality_gap <= 1e-9
    assert (abs(fit.params - r["params"]) <= 0.05 * np.array(r["bse"])).all()
    assert_allclose(fit.bse, r["bse"], rtol=0.02)
    assert_allclose([fit.tau, fit.tau_intercept], [r["tau"], r["tau_intercept"]], rtol=0.02)
    assert_allclose(fit.rsquared, r["r_squared"], rtol=0.005)
    drop = fit.drop_test(case["tested"])
    assert_allclose(drop.statistic * fit.tau / 2, r["drop"], rtol=1e-4)
    assert_allclose(drop.statistic, r["drop_f"], rtol=0.02)
    assert_allclose(drop.pvalue, r["drop_pvalue"], rtol=0.02, atol=1e-15)
    assert_allclose(fit.resid_studentized, r["studentized"], atol=0.03)


def test_one_slope_is_the_weighted_median_of_pairwise_slopes():
    y, X = sample(1, p=1)
    i, j = np.triu_indices(len(y), 1)
    run = X[j, 0] - X[i, 0]
    slopes = np.sort((y[j] - y[i]) / run)
    weight = np.abs(run)[np.argsort((y[j] - y[i]) / run)].cumsum()
    assert_allclose(rb.fit(y, X).params[1], slopes[weight.searchsorted(weight[-1] / 2)])


def test_two_samples_give_hodges_lehmann_even_when_the_minimum_is_flat():
    y = np.array([0.0, 1, 7, 15, 3, 20, 45, 51])
    fit = rb.fit(y, [0] * 4 + [1] * 4)
    assert_allclose(fit.params[1], np.median(np.subtract.outer(y[4:], y[:4])))


def test_location_model_and_both_intercepts():
    y, _ = sample(2)
    assert_allclose(rb.fit(y, None).params, [np.median(y)])
    fit = rb.fit(y, None, intercept="hodges-lehmann")
    assert_allclose(fit.params, [rb.hodges_lehmann(y).estimate])
    assert_allclose(fit.bse, [fit.tau / np.sqrt(len(y))])
    assert fit.rsquared == 0


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(["wilcoxon", "normal", "sign", "logrank"]))
def test_equivariance(seed, score):
    y, X = sample(seed)
    rng = np.random.default_rng(seed + 1)
    mix, shift = rng.normal(size=(3, 3)) + 3 * np.eye(3), rng.normal(size=3)
    base, moved = rb.fit(y, X, score=score), rb.fit(5 * y + X @ shift + 2, X @ mix, score=score)
    assert_allclose(mix @ moved.params[1:], 5 * base.params[1:] + shift, atol=1e-8)
    assert_allclose(moved.resid, 5 * base.resid, atol=1e-8)
    assert_allclose(moved.tau, 5 * base.tau)


def test_drop_test_is_the_difference_of_two_fits():
    y, X = sample(3)
    full = rb.fit(y, X)
    # x1 = x2 + 0.5 and x3 = 1 leave one slope, on x1 + x2.
    reduced = rb.fit(y - 0.5 * X[:, 0] - X[:, 2], X[:, 0] + X[:, 1])
    test = full.drop_test("x1 = x2 + 0.5, x3 = 1")
    statistic = (reduced.dispersion - full.dispersion) / 2 / (full.tau / 2)
    assert (test.df, test.df_denom) == (2, 36)
    assert_allclose([test.statistic, test.pvalue], [statistic, stats.f.sf(statistic, 2, 36)])


def test_no_drop_at_the_estimate_and_never_a_negative_one():
    for seed in range(10):
        y, X = sample(seed)
        fit = rb.fit(y, X)
        assert 0 <= fit.drop_test((np.eye(4)[1], fit.params[1])).statistic < 1e-9


def test_a_gross_outlier_changes_no_inference():
    y, X = sample(4)
    fits = [rb.fit(np.append(size, y[1:]), X) for size in (1e3, 1e15)]
    results = [[*f.params, *f.bse, f.rsquared, f.drop_test("x1").statistic] for f in fits]
    assert_allclose(*results, rtol=1e-8)


def test_size_and_coverage():
    X = sample(5, n=60)[1]

    def trial(rng):
        fit = rb.fit(X[:, 0] + rng.logistic(size=60), X)
        lower, upper = fit.conf_int(0.1)[1]
        tests = fit.drop_test(["x2", "x3"]), fit.wald_test(["x2", "x3"])
        return [not lower < 1 < upper, *(test.pvalue < 0.1 for test in tests)]

    for misses in rb.simulate(trial, 600, seed=1).values.sum(axis=0):
        assert stats.binomtest(int(misses), 600, 0.1).pvalue > 0.001


def test_options_are_passed_on(tobacco):
    default, known = rb.fit(FORMULA, tobacco), rb.fit(FORMULA, tobacco, tau=2.0)
    assert known.tau == 2
    assert_allclose(known.bse.iloc[1:] / 2, default.bse.iloc[1:] / default.tau)
    named = rb.fit(FORMULA, tobacco, tau="sievers")
    assert_allclose(named.tau, 1 / (np.sqrt(12) * rb.gamma.sievers(default.resid)))
    assert "sievers" in str(named.summary())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"score": "wilcox"}, "wilcoxon"),
        ({"tau": "seivers"}, "Did you mean 'sievers'"),
        ({"tau": -1}, "tau must be"),
        ({"intercept": "mean"}, "median"),
        ({"missing": "omit"}, "'drop', 'raise'"),
        ({"score": rb.scores.from_distribution("cauchy")}, "not convex"),
    ],
)
def test_bad_options(tobacco, options, message):
    with pytest.raises(ValueError, match=message):
        rb.fit(FORMULA, tobacco, **options)


def test_drop_test_refuses_the_intercept(tobacco):
    with pytest.raises(ValueError, match="intercept.*wald_test"):
        rb.fit(FORMULA, tobacco).drop_test("Intercept = 1")


def test_an_uncertified_minimum_warns(tobacco, monkeypatch):
    solve = core.minimize_dispersion

    def rough(*args, **options):
        minimum = solve(*args, **options)
        return type(minimum)(minimum.coef, minimum.dispersion, 1e-6)

    monkeypatch.setattr(core, "minimize_dispersion", rough)
    with pytest.warns(rb.RankbookWarning, match="certified only to a relative 1.0e-06"):
        assert rb.fit(FORMULA, tobacco).duality_gap == 1e-6


def test_a_pickled_fit_still_predicts_and_tests(poisons):
    fit = rb.fit("np.log(time) ~ poison + C(treat)", poisons)
    copy = pickle.loads(pickle.dumps(fit))
    pd.testing.assert_series_equal(copy.predict(poisons.head()), fit.predict(poisons.head()))
    assert copy.drop_test("treat") == fit.drop_test("treat")
    assert str(copy.summary()) == str(fit.summary())
