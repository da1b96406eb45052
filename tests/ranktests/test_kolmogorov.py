import numpy as np
import pytest
from scipy import integrate, stats

import rankbook as rb
from rankbook.ranktests import kolmogorov_smirnov_test
from rankbook.ranktests._kiefer import bridge_tail


@pytest.mark.parametrize("decimals", [0, 9])
def test_two_samples_give_smirnovs_statistic(decimals):
    y, group = np.random.default_rng(0).normal(size=50).round(decimals), np.arange(50) < 20
    gap = stats.ks_2samp(y[group], y[~group], method="asymp").statistic
    test = kolmogorov_smirnov_test(y, group, "x1")
    assert test.statistic == pytest.approx(gap * np.sqrt(20 * 30 / 50))
    assert test.pvalue == pytest.approx(stats.kstwobign.sf(test.statistic))


def test_equals_the_definition(sample):
    y, X = sample
    process = rb.regression_rank_scores(y, X[:, :2])
    Z = np.column_stack([np.ones(40), X[:, :2]])
    d = X[:, 2:] - Z @ np.linalg.lstsq(Z, X[:, 2:], rcond=None)[0]
    path = process.at(process.breakpoints) @ d
    largest = np.einsum("ki,ij,kj->k", path, np.linalg.inv(d.T @ d), path).max()
    test = kolmogorov_smirnov_test(y, X, ["x3", "x4"])
    assert (test.statistic, test.df) == pytest.approx((np.sqrt(largest), 2))
    assert test.pvalue == bridge_tail(test.statistic, 2)


@pytest.mark.parametrize("x", [0.2, 0.7, 1.5, 2.5, 3.5, 4.0, 8.0])
def test_three_bridges_have_the_law_of_a_brownian_excursion(x):
    k = np.arange(1, 200)
    exact = 2 * np.sum((4 * k**2 * x**2 - 1) * np.exp(-2 * k**2 * x**2))
    assert bridge_tail(x, 3) == pytest.approx(exact, rel=1e-5 if exact > 1e-10 else 0.02, abs=0)


@pytest.mark.parametrize("q", [2, 6])
def test_mean_of_the_limit_against_simulated_bridges(q):
    steps = np.random.default_rng(q).normal(size=(1000, 400, q)) / 20
    bridges = np.cumsum(steps - steps.mean(axis=1, keepdims=True), axis=1)
    # A walk with steps of size h falls short of the continuous maximum by about 0.5826 h.
    maxima = np.linalg.norm(bridges, axis=2).max(axis=1) + 0.5826 / 20
    mean = integrate.quad(bridge_tail, 0, 6, args=(q,), epsabs=1e-5)[0]
    assert abs(maxima.mean() - mean) < 4 * stats.sem(maxima)


@pytest.mark.parametrize("q", [2, 5, 40, 300])
def test_the_tail_falls_from_one_to_zero(q):
    tail = np.array([bridge_tail(x, q) for x in np.linspace(0, np.sqrt(q) / 2 + 6, 60)])
    assert tail[:2] == pytest.approx(1)
    assert (np.diff(tail) <= 1e-12).all()
    assert 0 < tail[-1] < 1e-20
