"""What all the tests and the interval have in common."""

import pickle

import numpy as np
import pytest

import rankbook as rb
from rankbook import ranktests

TESTS = [ranktests.rank_score_test, ranktests.aligned_rank_test, ranktests.kolmogorov_smirnov_test]
every_function = pytest.mark.parametrize("function", [*TESTS, ranktests.rank_score_interval])


def numbers(result):
    return result if isinstance(result, tuple) else (result.statistic, result.pvalue)


@every_function
@pytest.mark.parametrize(
    ("slopes", "message"),
    [([0, 0, 0, 0], "is constant"), ([0.1, 0.7, 0, 0], "perfectly"), ([1, 0, 0.3, 0], "perfectly")],
)
def test_no_errors_give_nan_and_a_warning(sample, function, slopes, message):
    _, X = sample
    with pytest.warns(rb.RankbookWarning, match=message):
        assert np.isnan(numbers(function(0.1 + X @ slopes, X, "x3"))).all()


@every_function
def test_the_intercept_is_refused_with_the_reason(sample, function):
    with pytest.raises(ValueError, match="no information"):
        function(*sample, "Intercept")


@every_function
def test_row_order_does_not_decide_ties(function):
    model, data = "stack_loss ~ air_flow + water_temp + acid_conc", rb.datasets.load("stackloss")
    shuffled = data.sample(frac=1, random_state=0)
    expected = numbers(function(model, data, "acid_conc"))
    assert numbers(function(model, shuffled, "acid_conc")) == pytest.approx(expected)


@every_function
@pytest.mark.parametrize("column", ["log_burn", "nitrogen", "potassium"])
def test_an_offset_changes_nothing(leaves, function, column):
    model, data = leaves
    moved = data.assign(**{column: data[column] + 1e9})
    expected = numbers(function(model, data, "potassium"))
    assert numbers(function(model, moved, "potassium")) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("function", TESTS)
def test_units_and_nuisance_slopes_change_nothing(sample, function):
    y, X = sample
    moved = function(1e-12 * (y + 50 * X[:, 0]), X * [1e12, 1, 1e-12, 1e12], ["x3", "x4"])
    assert numbers(moved) == pytest.approx(numbers(function(y, X, ["x3", "x4"])))


@every_function
def test_missing_rows(sample, function):
    y, X = sample
    holed = np.r_[np.nan, y[1:]]
    with pytest.warns(rb.RankbookWarning):
        result = function(holed, X, "x3")
    assert numbers(result) == pytest.approx(numbers(function(y[1:], X[1:], "x3")))
    with pytest.raises(ValueError, match="missing"):
        function(holed, X, "x3", missing="raise")


@every_function
def test_collinear_columns_are_left_out(sample, function):
    y, X = sample
    with pytest.warns(rb.RankbookWarning, match="Collinear"):
        result = function(y, np.insert(X, 1, 2 * X[:, 0], axis=1), "x4")
    assert numbers(result) == pytest.approx(numbers(function(y, X, "x3")))


@pytest.mark.parametrize("function", TESTS)
def test_results_pickle_and_print_their_hypothesis(leaves, function):
    result = function(*leaves, "nitrogen = chlorine")
    assert pickle.loads(pickle.dumps(result)) == result
    assert "nitrogen = chlorine" in repr(result)


def test_scores_carry_the_index(leaves):
    model, data = leaves
    data.index += 100
    assert rb.rank_score_test(model, data, "potassium").scores.index.equals(data.index)
