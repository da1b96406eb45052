"""The rank and signed-rank statistics, and the line through them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankbook as rb
from rankbook.linearity import linear_approximation


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    return rng.normal(size=25), rng.exponential(size=(25, 2))


def test_the_definition(data):
    y, X = data
    b = np.array([0.3, -0.2])
    expected = (X - X.mean(0)).T @ stats.norm.ppf(stats.rankdata(y - X @ b) / 26)
    np.testing.assert_allclose(rb.rank_statistic(y, X, b, score="normal"), expected)


def test_the_signed_definition(data):
    y, X = data
    Z, b = np.column_stack([np.ones(25), X]), np.array([0.1, 0.3, -0.2])
    e = y - Z @ b
    expected = Z.T @ (stats.norm.ppf(0.5 + stats.rankdata(abs(e)) / 52) * np.sign(e))
    np.testing.assert_allclose(rb.rank_statistic(y, X, b, score="normal", signed=True), expected)


def test_ties_and_zeros_that_are_off_by_rounding():
    y, x = np.random.default_rng(1).integers(0, 6, (2, 40))
    e = y - 1 - x
    plain = (x - x.mean()) @ (stats.rankdata(e) / 41 - 0.5)
    scores = stats.rankdata(abs(e)) / 82 * np.sign(e)
    np.testing.assert_allclose(rb.rank_statistic(0.1 * y + 0.7, x, [0.1]), [plain])
    found = rb.rank_statistic(0.1 * y + 0.7, x, [0.8, 0.1], signed=True)
    np.testing.assert_allclose(found, [scores.sum(), x @ scores])


@pytest.mark.parametrize(("factor", "offset"), [(1e12, 0), (1e-12, 0), (1, 1e9)])
def test_other_units(data, factor, offset):
    y, X = data
    b = np.array([0.3, -0.2])
    found = rb.rank_statistic(factor * y + offset, X, factor * b)
    np.testing.assert_allclose(found, rb.rank_statistic(y, X, b))


@pytest.mark.parametrize("signed", [False, True])
def test_names_and_collinear_columns(data, signed):
    y, X = data
    frame = pd.DataFrame({"y": y, "u": X[:, 0], "v": X[:, 1], "w": 2 + X[:, 0]})
    b = {"w": 0.1, "v": -0.2, "u": 0.2, "Intercept": -0.1}
    with pytest.warns(rb.RankbookWarning, match="Collinear"):
        found = rb.rank_statistic("y ~ u + v + w", frame, b, signed=signed)
    expected = rb.rank_statistic(y, X, [0.1, 0.3, -0.2], signed=signed)
    assert list(found.index) == ["Intercept"] * signed + ["u", "v", "w"]
    np.testing.assert_allclose(found, [*expected, np.nan])


def test_refusals(data):
    y, X = data
    for slopes in ([0, 0], {"x1": 0, "x2": 0}):
        with pytest.raises(ValueError, match="depend on the intercept"):
            rb.rank_statistic(y, X, slopes, signed=True)
    with pytest.raises(ValueError, match="no slopes"):
        rb.rank_statistic(y, None, [])
    with pytest.raises(ValueError, match="signed must be"):
        rb.rank_statistic(y, X, [0, 0], signed="no")
    with pytest.raises(ValueError, match="gamma must be"):
        linear_approximation(y, X, [0, 0], [1, 1], gamma=np.nan)


@pytest.mark.parametrize("signed", [False, True])
def test_the_line_predicts_the_change_in_a_large_sample(signed):
    rng = np.random.default_rng(2)
    y, X = rng.logistic(size=40_000), rng.uniform(size=(40_000, 2))
    zero, b = np.zeros(3), np.array([0.02, 0.05, 0.03])
    start, end = (rb.rank_statistic(y, X, at, signed=signed) for at in (zero, b))
    line = linear_approximation(y, X, zero, b, gamma=1 / 6, signed=signed)
    np.testing.assert_allclose(end - start, line - start, rtol=0.03)
