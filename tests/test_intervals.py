"""Both intervals against the definitions in Omelka (2008), written out over all pairs."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankbook as rb
from rankbook.intervals import invert, kappa


def problem(seed, n=24):
    """Correlated columns; an odd seed rounds the data, which makes ties."""
    rng = np.random.default_rng(seed)
    X = 2 * rng.normal(size=(n, 3)) @ [[1, 0.4, 0], [0, 1, 0.3], [0, 0, 1]]
    y = X @ [1, 0, -1] + 4 * rng.standard_t(4, n)
    return (y.round(), X.round()) if seed % 2 else (y, X)


def ingredients(y, X, slopes, tail):
    n, p = X.shape
    X = X - X.mean(axis=0)
    omega = np.diag(np.linalg.inv(X.T @ X / n))
    return n, p, X, y - X @ slopes, omega, stats.t.isf(tail, n - p)


def type_one(y, X, slopes, tail):
    """His (1.4), with the estimate of gamma in his section 2."""
    n, p, X, r, omega, t = ingredients(y, X, slopes, tail)
    i, j = np.triu_indices(n, 1)
    gaps = abs(r[i] - r[j])
    window = np.quantile(gaps, 0.8, method="inverted_cdf") / np.sqrt(n)
    gamma = np.mean(gaps <= window) / (2 * window) * np.sqrt((n - p - 1) / n)
    half = t / np.sqrt(n) * np.sqrt(omega) / (gamma * np.sqrt(12))
    return np.column_stack([slopes - half, slopes + half])


def first_crossings(r, x, statistic, cutoff):
    """His (1.5), by looking on the outer side of every pairwise slope."""
    i, j = np.nonzero(x[:, None] > x + 1e-9)
    knots = (r[i] - r[j]) / (x[i] - x[j])
    below = [t for t in knots if t < 0 and statistic(r - (t - 1e-9) * x) >= cutoff]
    above = [t for t in knots if t > 0 and statistic(r - (t + 1e-9) * x) <= -cutoff]
    return np.array([max(below, default=-np.inf), min(above, default=np.inf)])


def type_two(y, X, slopes, tail):
    n, p, X, r, omega, t = ingredients(y, X, slopes, tail)
    c = np.mean(X**2, axis=0) * np.sqrt(omega / 12) * np.sqrt(n / (n - p - 1))
    return slopes[:, None] + [
        first_crossings(r, x, lambda e, x=x: x[e.argsort()] @ np.arange(1, n + 1) / n**1.5, k * t)
        for x, k in zip(X.T, c, strict=True)
    ]


@pytest.mark.parametrize("seed", range(10))
def test_both_intervals_are_omelkas(seed):
    y, X = problem(seed)
    fit = rb.fit(y, X, tau="koul-sievers-mckean")
    for method, df, definition in (("wald", 21, type_one), ("rank", None, type_two)):
        expected = definition(y, X, fit.params[1:], 0.05)
        np.testing.assert_allclose(fit.conf_int(0.1, method=method, df=df)[1:], expected, atol=1e-9)
        less, greater = (
            fit.conf_int(0.05, method=method, df=df, alternative=side)[1:]
            for side in ("less", "greater")
        )
        np.testing.assert_allclose(less, np.where([1, 0], -np.inf, expected), atol=1e-9)
        np.testing.assert_allclose(greater, np.where([0, 1], np.inf, expected), atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ["normal", "sign", "logrank"])
def test_invert_for_other_scores(seed, name):
    y, X = problem(seed)
    r, x = rb.fit(y, X, score=name).resid, X[:, 0] - X[:, 0].mean()
    a = getattr(rb.scores, name)().values(24)
    expected = first_crossings(r, x, lambda e: x[e.argsort()] @ a, 8.1)
    np.testing.assert_allclose(invert(r, X[:, 0], 8.1, score=name), expected, atol=1e-9)


@pytest.mark.parametrize("name", ["wilcoxon", "normal", "sign"])
def test_coverage(name):
    rng = np.random.default_rng(0)
    x = np.linspace(-1, 1, 80)
    fits = (rb.fit(rng.logistic(size=80), x, score=name, tau=1.0) for _ in range(400))
    low, high = np.transpose([fit.conf_int(0.2, method="rank")[1] for fit in fits])
    assert stats.binomtest(int(((low < 0) & (high > 0)).sum()), 400, 0.8).pvalue > 1e-3


def test_units_row_order_and_degrees_of_freedom():
    y, X = problem(0)
    bounds = rb.fit(y, X).conf_int(method="rank")[1:]
    units = np.array([1e12, 1, 1e-12])
    other = rb.fit(y[::-1] + 1e6, X[::-1] * units).conf_int(method="rank")[1:]
    np.testing.assert_allclose(other * units[:, None], bounds, atol=1e-7)
    normal, few = (rb.fit(y, X).conf_int(method="rank", df=df)[1:] for df in (np.inf, 4))
    assert (np.diff(normal) < np.diff(bounds)).all()
    assert (np.diff(bounds) < np.diff(few)).all()


@pytest.mark.parametrize("estimate", [rb.linearized_fit, rb.one_step_fit])
def test_type_two_starts_from_the_minimum_whatever_made_the_fit(estimate):
    y, X = problem(0)
    y[0] += 100  # spoils the least-squares start
    fit, exact = estimate(y, X), rb.fit(y, X)
    assert not np.allclose(fit.params[1:], exact.params[1:], atol=0.01)
    np.testing.assert_allclose(fit.conf_int(method="rank")[1:], exact.conf_int(method="rank")[1:])


def test_with_no_slopes_only_the_wald_interval_is_left():
    fit = rb.fit(problem(0)[0], None)
    np.testing.assert_array_equal(fit.conf_int(method="rank"), fit.conf_int())


def test_a_collinear_column_has_no_interval_and_moves_no_other():
    y, X = problem(0)
    wide = np.insert(X, 1, 2 * X[:, 0], axis=1)
    with pytest.warns(rb.RankbookWarning, match="x2"):
        bounds = rb.fit(y, wide).conf_int(method="rank")
    assert np.isnan(bounds[2]).all()
    np.testing.assert_allclose(np.delete(bounds, 2, 0), rb.fit(y, X).conf_int(method="rank"))


def test_memory_is_linear():
    n = 20_000  # its pairs would take 1.6 GB
    y, x = np.random.default_rng(0).normal(size=(2, n))
    fit = rb.fit(y, x)
    tracemalloc.start()
    bounds = fit.conf_int(method="rank")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * y.nbytes
    np.testing.assert_allclose(bounds, fit.conf_int(), atol=0.05 * fit.bse[1])


def test_a_one_sided_bound_below_one_half_passes_the_estimate():
    fit = rb.fit(*problem(0))
    with pytest.warns(rb.RankbookWarning, match="10% interval"):
        upper = fit.conf_int(0.9, method="rank", alternative="less")[1:, 1]
    lower = fit.conf_int(0.1, method="rank", alternative="greater")[1:, 0]
    np.testing.assert_allclose(upper, lower)


def test_an_end_that_is_never_reached_is_infinite():
    bounds = rb.fit([1.0, 3.2, 2.1, 6.7, 5.3], np.arange(5)).conf_int(0.01, method="rank")
    assert bounds[1].tolist() == [-np.inf, np.inf]


def test_ties_that_leave_no_length_give_nan():
    with pytest.warns(rb.RankbookWarning, match="intercept"):
        fit = rb.fit(np.tile([0, 1, 2], 100), np.repeat([0, 1], 150), tau=1.0)
    with pytest.warns(rb.RankbookWarning, match="'x1': the residuals are heavily tied"):
        assert np.isnan(fit.conf_int(method="rank")[1]).all()


def test_refusals():
    y, X = problem(0)
    with pytest.raises(ValueError, match="not nondecreasing"):
        invert(y, X[:, 0], 1.0, score=rb.scores.from_distribution("cauchy"))
    with pytest.raises(ValueError, match="one column"):
        invert(y, X, 1.0)
    with pytest.raises(ValueError, match="cutoff"):
        invert(y, X[:, 0], -1.0)


def test_kappa():
    y, X = problem(0)
    expected = stats.kurtosis(X, fisher=False)
    np.testing.assert_allclose(kappa(y, 1e100 * X), np.column_stack([expected, (expected + 3) / 4]))
    data = pd.DataFrame({"y": np.arange(34), "x": np.repeat([4, 5, 6], [10, 14, 10])})
    row = kappa("y ~ x", data).loc["x"]
    assert row.to_dict() == pytest.approx({"kappa": 1.7, "variance_ratio": 1.175})
    assert kappa(y, None).shape == (0, 2)
