"""The step-function solvers against rankings taken between all crossing points."""

from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
import pytest

from rankbook._solvers.steps import count_crossings, crossing, trace


def problem(seed):
    """Integer data, so that ties are exact; every other problem has many."""
    rng = np.random.default_rng(seed)
    n, top = rng.integers(2, 13), 4 if seed % 2 else 1000
    y, d = rng.integers(-top, top, (2, n)).astype(float)
    return rng, y, d, np.sort(rng.integers(-4, 5, n)).astype(float)


def all_knots(y, d):
    pairs = combinations(range(y.size), 2)
    return [Fraction(int(y[i] - y[j]), int(d[i] - d[j])) for i, j in pairs if d[i] != d[j]]


def between(y, d, weights, a, edges):
    """The statistic between neighbouring edges, ranked in rational arithmetic."""
    values = []
    for s, t in pairwise(edges):
        e = np.array([int(u) - (s + t) / 2 * int(v) for u, v in zip(y, d, strict=True)])
        values.append([a[(e < v).sum() : (e <= v).sum()].mean() for v in e] @ weights)
    return np.array(values)


@pytest.mark.parametrize("seed", range(60))
def test_crossing_is_the_first_knot_at_or_below_the_level(seed):
    rng, y, d, a = problem(seed)
    knots = sorted(set(all_knots(y, d)))
    h = between(y, d, d, a, [Fraction(-9999), *knots, Fraction(9999)]).round(6)
    for level in [*rng.choice(h, 4), *rng.choice(h, 4) - 0.5, h[0] + 1, h[-1] - 1]:
        expected = float([-np.inf, *knots, np.inf][(h > level).sum()])
        assert crossing(y, d, a, level) == pytest.approx(expected, rel=1e-12, abs=1e-12)
        # Decimal fractions make the ties inexact, and must not move the answer.
        found = crossing(0.1 * y + 0.3, 0.7 * d, a / 3, level * 0.7 / 3)
        assert found == pytest.approx(expected / 7, rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("outlier", [1e3, 1e18, 1e200])
def test_crossing_is_the_median_difference_whatever_the_outlier(outlier):
    y = np.random.default_rng(0).normal(size=32)
    y[0], y[-1] = outlier, -outlier
    d = np.repeat([0.0, 1.0], [15, 17])
    expected = np.median(y[15:, None] - y[:15])
    assert crossing(y, d, np.arange(32) - 15.5, 0.0) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("seed", range(10))
def test_a_crossing_at_a_tie_is_exactly_zero(seed):
    rng = np.random.default_rng(seed)
    y, d = 0.1 * rng.integers(0, 3, 400), rng.normal(size=400)
    assert crossing(y, d, np.linspace(-1, 1, 400), rng.uniform(-5, 5)) == 0


def test_crossing_in_a_sample_too_large_for_all_pairs():
    y, d = np.random.default_rng(1).standard_t(3, (2, 50_000))
    a = np.linspace(-1, 1, y.size)
    t = crossing(y, d, a, 100.0)
    before, after = (d[np.argsort(y - s * d)] @ a for s in (t - 1e-13, t + 1e-13))
    assert before > 100 >= after


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("span", [(-np.inf, np.inf), (-1, 0.5), (0, np.inf)])
def test_trace_lists_every_step(seed, span):
    rng, y, d, a = problem(seed)
    a, weights = rng.permutation(a), rng.normal(size=(y.size, 2))
    low, high = (Fraction(float(np.clip(end, -9999, 9999))) for end in span)
    knots = sorted({t for t in all_knots(y, d) if low < t < high})
    noise = (1e-16 * abs(y), 1e-16 * abs(d))
    found, values = trace(0.1 * y, 0.1 * d, weights, a, *span, noise)
    np.testing.assert_allclose(found, np.array(knots, float), atol=1e-11, rtol=1e-11)
    expected = between(y, d, weights, a, [low, *knots, high])
    np.testing.assert_allclose(values, expected, atol=1e-11)


def test_count_crossings():
    y, d = np.random.default_rng(2).normal(size=(2, 75))
    i, j = np.triu_indices(75, 1)
    times = (y[i] - y[j]) / (d[i] - d[j])
    assert count_crossings(y, d, -np.inf, np.inf) == times.size
    assert count_crossings(y, d, -0.3, 1.0) == ((times > -0.3) & (times < 1)).sum()
