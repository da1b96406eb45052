"""The weighted solver against all pairs and a linear programme."""

import tracemalloc

import numpy as np
import pytest
from scipy import optimize

from rankbook._solvers.weighted import Capped, Products, minimize_weighted, weighted_gap

KINDS = ["continuous", "rounded", "grid", "binary", "mixed", "outliers", "leverage", "exact"]


def problem(kind, n, p, rng):
    X, e = rng.normal(size=(n, p)), rng.standard_t(3, n)
    if kind in ("grid", "binary", "mixed"):
        levels = rng.permuted(np.tile(np.arange(n)[:, None] % (2 + (kind == "grid")), p), axis=0)
        X = np.column_stack([levels[:, :-1], X[:, -1]]) if kind == "mixed" else 1.0 * levels
    y = X[:, 0] * rng.choice([0, 0.3, 1]) + e
    if kind in ("rounded", "grid", "binary", "mixed"):
        y = y.round()
    elif kind == "outliers":
        y[: n // 8] *= 1e5
    elif kind == "leverage":
        X[0] *= 1e4
    elif kind == "exact":
        y = X.sum(axis=1) + e * (np.arange(n) < n // 4)
    return y, X - X.mean(axis=0)


def dispersion(resid, b):
    i, j = np.triu_indices(b.n, 1)
    return b.between(i, j) @ np.abs(resid[i] - resid[j])


def by_programme(y, X, b):
    i, j = np.triu_indices(b.n, 1)
    bounds = np.outer(b.between(i, j), [-1, 1])
    zero = np.zeros(X.shape[1])
    return -optimize.linprog(y[j] - y[i], A_eq=(X[i] - X[j]).T, b_eq=zero, bounds=bounds).fun


@pytest.mark.parametrize("family", [Products, Capped])
@pytest.mark.parametrize("n", [7, 161, 256, 300])
def test_sums_are_those_over_all_pairs(family, n):
    rng = np.random.default_rng(n)
    b, rows = family(rng.choice([1e-12, 0.5, 1, 2, 1e9], n) * rng.integers(1, 3, n)), np.arange(n)
    table, order = b.between(rows[:, None], rows), rng.permutation(n)
    stop, values = rng.integers(n + 1, size=n), rng.random((n, 2))
    expected = (table * (order.argsort() < stop[:, None])) @ values
    np.testing.assert_allclose(b.before(order, stop, values), expected, rtol=1e-12)
    signs = np.sign(order.argsort()[:, None] - order.argsort())
    assert (abs(b.scores(order) - (table * signs).sum(axis=1)) <= 1e-12 * table.sum(axis=1)).all()


@pytest.mark.parametrize("family", [Products, Capped])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "p"), [(9, 1), (14, 3), (70, 2), (90, 5)])
def test_the_minimum_is_that_of_a_linear_programme(family, kind, n, p):
    rng = np.random.default_rng([n, KINDS.index(kind)])
    (y, X), b = problem(kind, n, p, rng), family(rng.lognormal(size=n))
    minimum = minimize_weighted(y, X, b)
    assert minimum.gap < 1e-11
    assert dispersion(y - X @ minimum.slopes, b) == pytest.approx(by_programme(y, X, b), rel=1e-9)


@pytest.mark.parametrize("family", [Products, Capped])
@pytest.mark.parametrize("kind", KINDS)
def test_ties_too_many_to_list_are_certified(family, kind):
    rng = np.random.default_rng(KINDS.index(kind))
    y, X = problem(kind, 1500, 3, rng)
    assert minimize_weighted(y, X, family(rng.lognormal(size=1500))).gap < 1e-11


@pytest.mark.parametrize("seed", range(20))
def test_a_flat_minimum_gives_one_answer_in_any_order_and_units(seed):
    rng = np.random.default_rng(seed)
    X = np.eye(3)[np.arange(12) % 3, 1:] - 1 / 3
    y, w, order = rng.normal(size=12), np.array([1, 0.5, 3])[np.arange(12) % 3], rng.permutation(12)
    first = minimize_weighted(y, X, Products(w))
    second = minimize_weighted(7 * y[order] + 3, X[order] * [10, 0.1], Products(w[order]))
    np.testing.assert_allclose(second.slopes * [10, 0.1] / 7, first.slopes, atol=1e-8)


def test_the_gap_bounds_the_excess_whatever_the_signs():
    rng = np.random.default_rng(0)
    (y, X), b = problem("continuous", 30, 2, rng), Capped(rng.lognormal(size=30))
    least, best = by_programme(y, X, b), minimize_weighted(y, X, b).slopes
    for size in (0.01, 0.1, 1):
        resid = y - X @ (best + size)
        gap = weighted_gap(resid, X, b, b.scores(resid.argsort()), np.zeros(30))
        assert gap >= 1 - least / dispersion(resid, b) > 0


@pytest.mark.parametrize("kind", ["continuous", "rounded"])
def test_memory_is_linear(kind):
    rng = np.random.default_rng(1)
    (y, X), b = problem(kind, 20_000, 2, rng), Products(rng.lognormal(size=20_000))
    tracemalloc.start()
    minimize_weighted(y, X, b)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60 * y.nbytes
