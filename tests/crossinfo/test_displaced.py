"""The start that is moved off the R-estimate on purpose."""

import numpy as np
import pytest
from scipy import stats

import rankbook as rb

CAUCHY = rb.scores.from_distribution("cauchy")


def sample(seed, n=40, p=3):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, p))
    return X.sum(axis=1) + rng.standard_t(3, size=n), X


@pytest.mark.parametrize("score", ["wilcoxon", "normal", "logrank"])
def test_the_step_is_the_mean_over_the_displaced_starts(score):
    y, X = sample(0)
    exact, phi = rb.fit(y, X, score=score), rb.scores.as_score(score)
    Q, (i, j) = np.linalg.qr(X - X.mean(axis=0))[0], np.triu_indices(40, 1)
    steps = []
    for q in [*Q.T, *-Q.T]:
        e = exact.resid + 2 * stats.iqr(exact.resid) / 1.349 * q
        d = Q @ Q.T @ phi(stats.rankdata(e) / 41)
        knots = (e[i] - e[j]) / (d[i] - d[j])
        dispersions = np.sort(e - np.outer(knots, d)) @ (phi.values(40) - phi.values(40).mean())
        steps.append(knots[dispersions.argmin()])

    found = rb.cross_information(y, X, score=score, initial="displaced")
    assert found.step == pytest.approx(np.mean(steps))
    np.testing.assert_allclose(found.one_step, exact.params[1:])
    np.testing.assert_array_equal(found.products < 0, found.lengths > found.step)

    fit = rb.one_step_fit(y, X, score=score, initial="displaced")
    np.testing.assert_allclose(fit.params, exact.params)
    np.testing.assert_allclose(fit.bse[1:], exact.bse[1:] * fit.tau / exact.tau)
    assert fit.gamma == pytest.approx(found.estimate) and "displaced" in str(fit.summary())


@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign", CAUCHY])
def test_it_estimates_gamma_even_where_least_squares_is_the_r_estimate(score):
    rng = np.random.default_rng(1)
    y, X = rng.normal(size=10_000), rng.normal(size=(10_000, 2))
    found = rb.cross_information(y, X, score=score, initial="displaced", resolution=4)
    assert found.estimate == pytest.approx(rb.theory.gamma(score, "normal"), rel=0.15)


def test_a_score_that_is_not_monotone_steps_from_the_wilcoxon_fit():
    y, X = sample(2, n=200)
    stepped = rb.one_step_fit(y, X, score=CAUCHY, initial=rb.fit(y, X).params)
    fit = rb.one_step_fit(y, X, score=CAUCHY, initial="displaced")
    np.testing.assert_allclose(fit.params, stepped.params)


def test_units_and_row_order_do_not_matter():
    y, X = sample(3)
    plain = rb.cross_information(y, X, initial="displaced")
    moved = rb.cross_information(
        -1e9 * (y + X @ [5, 6, 7])[::-1], (X[::-1] + 9) * [1e-9, -1, 1e9], initial="displaced"
    )
    assert 1e9 * moved.estimate == pytest.approx(plain.estimate)


def test_small_samples_get_an_estimate_and_their_coverage():
    def trial(rng):  # from least squares, one search in five fails here
        fit = rb.one_step_fit(rng.normal(size=30), rng.normal(size=30), initial="displaced")
        return [fit.tau_method == "cross-information", fit.pvalues[1] > 0.05]

    searched, covered = rb.simulate(trial, 400, seed=0).values.T
    assert searched.all() and stats.binomtest(int(covered.sum()), 400, 0.95).pvalue > 1e-3


@pytest.mark.parametrize(("score", "n", "p"), [("sign", 100, 3), ("wilcoxon", 30, 8)])
def test_it_warns_where_it_overstates_gamma(score, n, p):
    rng, ratios = np.random.default_rng(0), []
    for _ in range(40):
        y, X = rng.normal(size=n), rng.normal(size=(n, p))
        with pytest.warns(rb.RankbookWarning, match="overstate gamma"):
            fit = rb.one_step_fit(y, X, score=score, initial="displaced")
        ratios.append(fit.gamma / rb.theory.gamma(score, "normal"))
    assert np.median(ratios) > 1.15 and "overstate" in str(fit.summary())
    with pytest.warns(rb.RankbookWarning, match="overstate gamma"):
        rb.cross_information(y, X, score=score, initial="displaced")


@pytest.mark.parametrize("score", ["wilcoxon", CAUCHY])
@pytest.mark.parametrize("levels", [1, 3])
def test_heavy_ties_are_reported(levels, score):
    rng = np.random.default_rng(0)
    y, x = rng.integers(levels, size=200), rng.integers(2, size=200)
    with pytest.warns(rb.RankbookWarning, match="tied"):
        assert np.isnan(rb.cross_information(y, x, score=score, initial="displaced").estimate)
    with pytest.warns(rb.RankbookWarning):
        assert rb.one_step_fit(y, x, score=score, initial="displaced").tau_method != (
            "cross-information"
        )


def test_the_location_model_and_a_misspelt_name():
    y, X = sample(0)
    fit = rb.one_step_fit(y, None, initial="displaced")
    np.testing.assert_allclose(fit.bse, rb.fit(y, None).bse)
    with pytest.raises(ValueError, match="'displaced'"):
        rb.one_step_fit(y, X, initial="displace")
