"""The cross-information of a regression, and the one-step fit."""

import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import rankbook as rb

CAUCHY = rb.scores.from_distribution("cauchy")
SCORES = ["wilcoxon", "normal", "sign", "logrank", CAUCHY]
TOBACCO = "log_burn ~ nitrogen + chlorine + potassium", rb.datasets.load("tobacco")


def sample(seed, n=200, p=3, law=stats.laplace):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, p))
    return 1 + X.sum(axis=1) + law.rvs(size=n, random_state=rng), X


@pytest.mark.parametrize("score", ["wilcoxon", "normal", "logrank"])
def test_the_step_is_the_infimum_over_all_crossings(score):
    y, X = sample(0, n=25)
    found = rb.cross_information(y, X, score=score, initial=[1.3, 0.8, 1.1])
    Xc, phi = X - X.mean(axis=0), rb.scores.as_score(score)
    e = y - X @ found.start
    d = Xc @ np.linalg.lstsq(Xc, phi(stats.rankdata(e) / 26))[0]
    i, j = np.triu_indices(25, 1)
    knots = np.sort((e[i] - e[j]) / (d[i] - d[j]))
    after = (knots[:-1] + knots[1:]) / 2
    negative = [d @ phi(stats.rankdata(e - t * d) / 26) < 0 for t in after]
    assert found.step == pytest.approx(knots[np.argmax(negative)], rel=1e-9)
    np.testing.assert_array_equal(found.products < 0, found.lengths > found.step)


@pytest.mark.parametrize("score", SCORES)
def test_it_estimates_gamma(score):
    y, X = sample(1, n=20_000, law=stats.logistic)
    found = rb.cross_information(y, X, score=score, initial=[1.03, 0.97, 1.03], resolution=8)
    assert found.estimate == pytest.approx(rb.theory.gamma(score, "logistic"), rel=0.15)


@pytest.mark.parametrize("score", ["wilcoxon", "normal", CAUCHY])
@settings(max_examples=8, derandomize=True, deadline=None)
@given(seed=st.integers(0, 1000), unit=st.sampled_from([1e-12, -3.0, 1e12]))
def test_affine_changes_and_row_order(score, seed, unit):
    y, X = sample(4)
    rng = np.random.default_rng(seed)
    M, rows = rng.normal(size=(3, 3)) * [1e-12, 1, 1e12], rng.permutation(len(y))
    moved = rb.cross_information(
        (unit * (y + X @ [5, 6, 7] + 8))[rows], ((X + 9) @ M)[rows], score=score
    )
    plain = rb.cross_information(y, X, score=score)
    assert moved.estimate * abs(unit) == pytest.approx(plain.estimate, rel=1e-6)


@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign"])
@pytest.mark.parametrize("p", [1, 4])
@pytest.mark.parametrize("digits", [16, 5])
def test_a_start_at_or_beside_the_r_estimate_is_refused(score, p, digits):
    for seed in range(5):
        y, X = sample(seed, n=61, p=p)
        start = rb.fit(y, X, score=score).params.round(digits)
        with pytest.warns(rb.RankbookWarning, match=r"Assumption \(B\)"):
            assert np.isnan(rb.cross_information(y, X, score=score, initial=start).estimate)


def test_a_distant_start_is_reported():
    with pytest.warns(rb.RankbookWarning, match="too far"):
        assert np.isnan(rb.cross_information(*sample(0, p=1), initial=[50]).estimate)
    y, X = sample(0)
    model = {"y": y, "X": X ** [1, 3, 2], "initial": [50, 9, -20]}
    with pytest.warns(rb.RankbookWarning, match="One step was not enough"):
        assert np.isnan(rb.cross_information(**model).estimate)
    with pytest.warns(rb.RankbookWarning, match="One step was not enough"):
        fit = rb.one_step_fit(**model)
    assert fit.tau == pytest.approx(rb.gamma.tau(fit.resid, 3))


def test_the_location_model():
    y, _ = sample(0)
    with pytest.raises(ValueError, match="no slope"):
        rb.cross_information(y, None)
    np.testing.assert_allclose(rb.one_step_fit(y, None).bse, rb.fit(y, None).bse)


@pytest.mark.parametrize("score", SCORES)
def test_the_fit_is_its_formula(score):
    y, X = sample(4)
    fit, found = rb.one_step_fit(y, X, score=score), rb.cross_information(y, X, score=score)
    Xc, start = X - X.mean(axis=0), found.start
    inverse = np.linalg.inv(Xc.T @ Xc)
    slopes = start + inverse @ rb.rank_statistic(y, X, start, score=score) / found.estimate
    np.testing.assert_allclose(fit.params, [np.median(y - X @ slopes), *slopes])
    tau = np.sqrt(rb.theory.score_variance(score)) / found.estimate
    np.testing.assert_allclose(fit.cov_params()[1:, 1:], tau**2 * inverse)
    assert (fit.tau, fit.gamma) == pytest.approx((tau, found.estimate))


def test_with_one_slope_the_step_reaches_jaeckels_estimate():
    y, X = sample(5, p=1)
    np.testing.assert_allclose(rb.one_step_fit(y, X).params, rb.fit(y, X).params)


def test_inference_labels_and_pickling():
    fit = pickle.loads(pickle.dumps(rb.one_step_fit(*TOBACCO)))
    assert fit.wald_test("chlorine").pvalue == pytest.approx(fit.pvalues["chlorine"])
    assert "cross-information" in str(fit.summary()) and "least-squares" in str(fit.summary())
    found = rb.cross_information(*TOBACCO)
    assert found.one_step["chlorine"] == pytest.approx(fit.params["chlorine"])


def test_a_failed_search_falls_back_openly():
    exact = rb.fit(*TOBACCO)
    with pytest.warns(rb.RankbookWarning, match=r"\(B\).*gamma.tau instead"):
        fit = rb.one_step_fit(*TOBACCO, initial=exact.params)
    np.testing.assert_allclose(fit.bse, exact.bse)
    assert fit.tau_method == "ksm" and "Assumption (B)" in str(fit.summary())


@pytest.mark.parametrize("score", ["wilcoxon", "sign", CAUCHY])
@pytest.mark.parametrize("kind", ["constant", "perfect", "binary"])
def test_degenerate_responses_give_no_standard_errors(kind, score):
    rng = np.random.default_rng(0)
    X = rng.integers(2, size=(300, 2))
    y = {"constant": np.ones(300), "perfect": X @ [0.1, 0.7], "binary": rng.random(300) < 0.2}[kind]
    with pytest.warns(rb.RankbookWarning):
        assert np.isnan(rb.cross_information(y, X, score=score).estimate)
    with pytest.warns(rb.RankbookWarning):
        fit = rb.one_step_fit(y, X, score=score)
    assert np.isfinite(fit.params).all() and np.isnan(fit.pvalues[1:]).all()


def test_variance_and_coverage():
    _, X = sample(0, n=400, p=2)

    def trial(rng):
        with warnings.catch_warnings(action="ignore", category=rb.RankbookWarning):
            fit = rb.one_step_fit(rng.laplace(size=400), X)
        lower, upper = fit.conf_int()[1]
        return [fit.params[1], lower < 0 < upper]

    run = rb.simulate(trial, 1000, seed=0)
    limit = rb.theory.tau("wilcoxon", "laplace") ** 2 * np.linalg.inv(399 * np.cov(X.T))[0, 0]
    assert abs(run.var[0] - limit) < 4 * run.var_se[0]
    assert stats.binomtest(int(run.values[:, 1].sum()), 1000, 0.95).pvalue > 1e-3


@pytest.mark.parametrize("levels", [2, 3, 5, 10])
@pytest.mark.parametrize("design", ["factors", "continuous"])
def test_ties_are_not_taken_for_a_high_density(levels, design):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        X = rng.integers(2, size=(300, 2)) if design == "factors" else rng.normal(size=(300, 2))
        y = X @ [0.3, 0.7] + rng.binomial(levels - 1, 0.3, 300)
        with pytest.warns(rb.RankbookWarning):
            found = rb.cross_information(y, X)
            fit, exact = rb.one_step_fit(y, X), rb.fit(y, X)
        assert np.isnan(found.estimate)
        np.testing.assert_allclose(fit.tau, exact.tau)


def test_least_squares_near_the_r_estimate_still_gives_a_full_fit():
    replaced = 0
    for seed in range(40):
        y, X = sample(seed, n=30, p=1, law=stats.norm)
        fit, exact = rb.one_step_fit(y, X), rb.fit(y, X)  # a warning would be an error
        np.testing.assert_allclose(fit.params, exact.params)
        assert 1 / 5 < fit.tau / exact.tau < 5
        if fit.tau_method == "ksm":
            replaced += 1
            assert fit.tau == pytest.approx(exact.tau) and "Assumption (B)" in str(fit.summary())
            with pytest.warns(rb.RankbookWarning, match=r"Assumption \(B\)"):
                assert np.isnan(rb.cross_information(y, X).estimate)
    assert 0 < replaced < 20


@pytest.mark.parametrize(
    "options", [{}, {"score": "sign", "initial": "least-absolute-deviations"}], ids=str
)
def test_a_named_start_at_the_r_estimate_is_reported(options):
    half = sample(0, n=15, p=1)[0]
    with pytest.warns(rb.RankbookWarning, match=r"Assumption \(B\)"):
        fit = rb.one_step_fit(np.r_[half, half], np.repeat([0, 1], 15), **options)
    assert fit.params[1] == pytest.approx(0) and fit.tau_method != "cross-information"


def test_the_path_as_a_frame():
    found = rb.cross_information(*TOBACCO)
    path = found.to_frame()
    assert path.iloc[0].tolist() == [0, 1] and len(path) == 128
    assert ((path["product"] < 0) == (path["length"] > found.step)).all()


def test_a_poor_start_does_not_set_the_scale_on_which_its_step_is_judged():
    plant = rb.datasets.load("stackloss")
    plant.loc[0, "stack_loss"] = 420
    with pytest.warns(rb.RankbookWarning, match="too far"):
        fit = rb.one_step_fit("stack_loss ~ air_flow", plant)
    np.testing.assert_allclose(fit.bse, rb.fit("stack_loss ~ air_flow", plant).bse)


@pytest.mark.parametrize(
    ("score", "least", "most"),
    [(rb.scores.Score(lambda u: (u - 0.5) ** 2), 36, 40), (CAUCHY, 0, 1)],
    ids=["gamma is 0", "gamma is positive"],
)
def test_a_score_that_cannot_see_the_slope_is_reported(score, least, most):
    warned = 0
    for seed in range(40):
        with warnings.catch_warnings(record=True, action="always") as heard:
            rb.one_step_fit(*sample(seed, p=1, law=stats.logistic), score=score)
        warned += bool(heard)
    assert least <= warned <= most


def test_the_end_of_the_step_is_tested_on_p_degrees_of_freedom():
    p = 2
    y, X = sample(0, n=60, p=p)
    X = X ** [1, 3]
    Xc, rng, near_the_cutoff = X - X.mean(axis=0), np.random.default_rng(0), set()
    for _ in range(150):
        with warnings.catch_warnings(record=True, action="always") as heard:
            fit = rb.one_step_fit(y, X, initial=6 * rng.normal(size=p))
        S = rb.rank_statistic(y, X, fit.params[1:])
        statistic = 12 * S @ np.linalg.solve(Xc.T @ Xc, S)
        below, cutoff, above = stats.chi2.ppf(0.95, [p - 1, p, p + 1])
        if below < statistic < above and abs(statistic - cutoff) > 0.3:  # the end is on a jump
            reported = any("not enough" in str(warning.message) for warning in heard)
            assert reported == (statistic > cutoff)
            near_the_cutoff.add(reported)
    assert near_the_cutoff == {False, True}
