import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import rankbook as rb


@pytest.fixture(scope="module")
def tobacco():
    data = rb.datasets.load("tobacco")
    return rb.regression_rank_scores("log_burn ~ nitrogen + chlorine", data)


@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign"])
def test_scores_match_quantreg(tobacco, r_values, score):
    expected = np.array(r_values["fits"]["tobacco"]["quantreg"][score]["scores"])
    factor = 2 if score == "sign" else 1
    assert_allclose(factor * tobacco.scores(score), expected, atol=1e-7)


@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign"])
def test_scores_match_quantreg_once_averaged_over_equal_responses(r_values, score):
    y = rb.datasets.load("engel")["food_exp"]
    theirs = pd.Series(r_values["fits"]["engel"]["quantreg"][score]["scores"])
    factor = 2 if score == "sign" else 1
    ours = factor * rb.regression_rank_scores(y).scores(score)
    assert_allclose(ours, theirs.groupby(y).transform("mean"), atol=1e-7)


@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign"])
def test_quantreg_finds_another_optimum_where_there_are_many(r_values, score):
    data = rb.datasets.load("stackloss")
    theirs = np.array(r_values["fits"]["stackloss"]["quantreg"][score]["scores"])
    ours = rb.regression_rank_scores("stack_loss ~ air_flow + water_temp", data).scores(score)
    difference = (2 if score == "sign" else 1) * ours - theirs
    assert np.abs(difference).max() > 0.01
    assert_allclose(difference @ data[["stack_loss", "air_flow", "water_temp"]], 0, atol=1e-5)


def test_no_regressors_give_hajeks_scores_averaged_over_ties():
    y = np.array([0.3, 0.1 + 0.2, 5, -1, 2, 2, 2, 0.7])
    n, alphas = len(y), np.linspace(0, 1, 41)
    hajek = pd.DataFrame(np.clip(stats.rankdata(y, "ordinal")[:, None] - n * alphas, 0, 1))
    process = rb.regression_rank_scores(y)
    assert_allclose(process.at(alphas).T, hajek.groupby(y.round(9)).transform("mean"), atol=1e-12)
    assert_allclose(process.scores(), (stats.rankdata(y.round(9)) - 0.5) / n - 0.5, atol=1e-12)
    assert_allclose(
        process.quantile(alphas)[:, 0], np.quantile(y, alphas, method="averaged_inverted_cdf")
    )


def test_one_factor_gives_mid_ranks_within_groups():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"y": rng.integers(0, 5, 40), "g": rng.choice(list("abc"), 40)})
    groups = data.groupby("g")["y"]
    expected = (groups.rank() - 0.5) / groups.transform("size") - 0.5
    assert_allclose(rb.regression_rank_scores("y ~ g", data).scores(), expected, atol=1e-12)


def test_identical_rows_share_their_scores():
    data = rb.datasets.load("stackloss")
    data = pd.concat([data, data.iloc[:5]], ignore_index=True)
    b = rb.regression_rank_scores("stack_loss ~ air_flow + water_temp", data).scores("normal")
    assert_array_equal(b[:5], b[-5:])


def test_ties_are_not_broken_by_a_function_of_the_regressor():
    # A rule that did so would correlate the scores with x squared, and a test would reject.
    x = np.linspace(-1, 1, 200)
    d = x**2 - np.mean(x**2)
    rng = np.random.default_rng(1)
    scores = [rb.regression_rank_scores(rng.integers(0, 3, 200), x).scores() for _ in range(20)]
    z = np.array(scores) @ d / np.sqrt(d @ d / 12)
    assert z @ z < stats.chi2.isf(1e-4, 20)


@pytest.mark.parametrize("score", ["normal", "logrank", rb.scores.quantile(0.3)])
def test_scores_have_the_mean_of_the_score_and_no_trend(score):
    rng = np.random.default_rng(2)
    y, X = rng.normal(size=50), rng.normal(size=(50, 3))
    centred = rb.regression_rank_scores(y, X).scores(score) - rb.scores.as_score(score).mean
    assert_allclose([centred.sum(), *(centred @ X)], 0, atol=1e-10)


def test_a_score_of_ones_own_is_integrated_exactly(tobacco):
    own = rb.scores.Score(lambda u: 3.0 * (u > 0.3) + u)
    assert_allclose(tobacco.scores(own), 3 * tobacco.at(0.3) + tobacco.scores() + 0.5, atol=1e-8)


@pytest.mark.parametrize("column", ["log_burn", "chlorine"])
@pytest.mark.parametrize(("factor", "offset"), [(1e12, 0), (1e-12, 0), (1, 1e9)])
def test_other_units(tobacco, column, factor, offset):
    data = rb.datasets.load("tobacco")
    data[column] = factor * data[column] + offset
    process = rb.regression_rank_scores("log_burn ~ nitrogen + chlorine", data)
    assert_allclose(process.scores(), tobacco.scores(), atol=1e-5 if offset else 1e-12)


@pytest.mark.parametrize("slope", [0, 0.1])
def test_a_perfect_fit_warns(slope):
    x = np.arange(9.0)
    with pytest.warns(rb.RankbookWarning, match="fits it perfectly"):
        process = rb.regression_rank_scores(3 + slope * x, x)
    assert_allclose(process.at(0.3), 0.7)
    assert_allclose(process.quantile(0.3), [3, slope], atol=1e-12)


def test_labels(tobacco):
    assert list(tobacco.quantile(0.5).index) == ["Intercept", "nitrogen", "chlorine"]
    assert tobacco.quantile([0.2, 0.5]).loc[0.5].equals(tobacco.quantile(0.5))
    assert tobacco.at([0.2, 0.5]).loc[0.5].equals(tobacco.at(0.5))
    assert "nobs=30" in repr(tobacco)


def test_collinear_columns_get_nan():
    x = np.arange(8.0)
    with pytest.warns(rb.RankbookWarning, match="Collinear"):
        process = rb.regression_rank_scores(np.sin(x), np.column_stack([x, 2 * x]))
    assert_array_equal(np.isnan(process.quantile([0.2, 0.5])), [[False, False, True]] * 2)


def test_pickles(tobacco):
    assert pickle.loads(pickle.dumps(tobacco)).scores().equals(tobacco.scores())


@pytest.mark.parametrize("alpha", [-0.1, 50, np.nan, "0.5", None, [[0.5]], True])
@pytest.mark.parametrize("method", ["at", "quantile"])
def test_a_bad_alpha_is_refused(tobacco, method, alpha):
    with pytest.raises(ValueError, match="alpha must"):
        getattr(tobacco, method)(alpha)


def test_a_dense_matrix_of_scores_is_refused():
    process = rb.regression_rank_scores(np.arange(20_000) % 7)
    with pytest.raises(ValueError, match="fewer values"):
        process.at(np.linspace(0, 1, 10_000))


def test_the_frame_has_a_row_for_each_plane(tobacco):
    frame = tobacco.to_frame()
    assert frame.shape == (34, 3)
    start, end = (frame.index.get_level_values(name) for name in ("start", "end"))
    assert_array_equal([0, *end], [*start, 1])
    expected = tobacco.quantile((start + end) / 2)
    pd.testing.assert_frame_equal(frame.reset_index(drop=True), expected.reset_index(drop=True))


def test_the_frame_of_a_sample_holds_its_order_statistics():
    frame = rb.regression_rank_scores([7, 1, 4, 2]).to_frame()
    assert_allclose(
        frame.reset_index()[["end", "Intercept"]].T, [[0.25, 0.5, 0.75, 1], [1, 2, 4, 7]]
    )


def test_the_frame_keeps_the_place_of_a_collinear_column():
    x = np.arange(6.0)
    with pytest.warns(rb.RankbookWarning, match="Collinear"):
        process = rb.regression_rank_scores([1, 4, 2, 7, 5, 3], np.column_stack([x, 2 * x, x**2]))
    assert process.to_frame().isna().all().to_dict() == {
        "Intercept": False,
        "x1": False,
        "x2": True,
        "x3": False,
    }
