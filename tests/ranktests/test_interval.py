import warnings

import numpy as np
import pytest
from scipy import stats

import rankbook as rb
from rankbook.ranktests import rank_score_interval


# quantreg 5.94: the outer pair of the four bounds from
# rq.fit.br(X, y, tau, alpha = 0.05, ci = TRUE, interp = FALSE, tcrit = df given).
@pytest.mark.parametrize(
    ("name", "column", "u", "df", "expected"),
    [
        ("tobacco", "nitrogen", 0.5, None, (-0.704474969270, -0.426899148932)),
        ("tobacco", "potassium", 0.5, None, (0.140566900274, 0.328180864143)),
        ("tobacco", "potassium", 0.5, 26, (0.140566900274, 0.339766597675)),
        ("tobacco", "chlorine", 0.25, None, (-0.947599152910, -0.268443564215)),
        ("stackloss", "water_temp", 0.5, None, (0.257281553398, 2.70558375635)),
        ("stackloss", "acid_conc", 0.25, None, (-0.635714285714, 0.0)),
        ("engel", "income", 0.25, None, (0.416569385240, 0.511739460300)),
    ],
)
def test_matches_quantreg(r_values, name, column, u, df, expected):
    formula, data = r_values["fits"][name]["formula"], rb.datasets.load(name)
    ends = rank_score_interval(formula, data, column, score=rb.scores.quantile(u), df=df)
    assert ends == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign", "logrank"])
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.filterwarnings("ignore:The test rejects the end")
def test_the_test_changes_its_verdict_at_each_end(sample, score, tied):
    y, X = map(np.round, sample) if tied else sample
    lower, upper = rank_score_interval(y, X, "x2", score=score, alpha=0.1)
    accepted = [
        rb.rank_score_test(y, X, ([0, 0, 1, 0, 0], t), score=score).pvalue > 0.1
        for t in (lower - 1e-8, lower + 1e-8, upper - 1e-8, upper + 1e-8)
    ]
    assert accepted == [False, True, True, False]


def test_two_samples_give_order_statistics_of_the_differences():
    rng = np.random.default_rng(0)
    first, second = rng.normal(size=11), rng.normal(size=17)
    differences = np.sort(np.subtract.outer(first, second).ravel())
    k = int(np.ceil(11 * 17 / 2 - stats.norm.isf(0.025) * np.sqrt(11 * 17 * 28 / 12)))
    ends = rank_score_interval(np.r_[first, second], np.arange(28) < 11, "x1")
    assert ends == pytest.approx((differences[k - 1], differences[-k]), abs=1e-12)


def test_too_few_observations_leave_both_ends_unbounded():
    assert rank_score_interval([1, 3, 2, 5], [1, 2, 3, 4], "x1") == (-np.inf, np.inf)


def test_an_extreme_quantile_leaves_one_end_unbounded():
    y, group = np.random.default_rng(1).normal(size=40), np.arange(40) < 8
    score = rb.scores.quantile(0.9)
    lower, upper = rank_score_interval(y, group, "x1", score=score)
    assert np.isfinite(lower)
    assert upper == np.inf
    assert rb.rank_score_test(y, group, "x1 = 1000", score=score).pvalue > 0.05


def test_a_wild_response_costs_no_accuracy(sample):
    y, X = sample
    first = np.arange(40) == 0
    expected = rank_score_interval(y + 1e4 * first, X, "x1")
    assert rank_score_interval(y + 1e12 * first, X, "x1") == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_equivariance(sample, unit):
    y, X = sample
    expected = (np.array(rank_score_interval(y, X, "x1")) + 2) * unit
    moved = (y + X @ [2, 5, 0, -1]) * unit
    assert rank_score_interval(moved, X, "x1") == pytest.approx(expected, rel=1e-9, abs=0)
    assert rank_score_interval(moved / unit, X / unit, "x1") == pytest.approx(
        expected, rel=1e-9, abs=0
    )


def test_a_single_point_comes_with_a_warning():
    y = np.arange(200) % 3 + 2.0 * (np.arange(200) % 2)
    with pytest.warns(rb.RankbookWarning, match="single point"):
        assert rank_score_interval(y, np.arange(200) % 2, "x1") == pytest.approx((2, 2))


@pytest.mark.parametrize("coefficient", ["x1 = x2", "x1 = 3", ["x1", "x2"], 1])
def test_only_one_slope_is_taken(sample, coefficient):
    with pytest.raises(ValueError, match="name of one slope"):
        rank_score_interval(*sample, coefficient)


def test_a_redescending_score_is_refused(sample):
    with pytest.raises(ValueError, match="need not form an interval"):
        rank_score_interval(*sample, "x1", score=rb.scores.from_distribution("cauchy"))


def test_the_ends_stay_sharp_when_the_steps_are_tiny():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(1000, 3)), rng.standard_t(3, size=1000)
    lower, upper = rank_score_interval(y, X, "x3")
    accepted = [
        rb.rank_score_test(y, X, ([0, 0, 0, 1], t)).pvalue > 0.05
        for t in (lower - 1e-10, lower + 1e-10, upper - 1e-10, upper + 1e-10)
    ]
    assert accepted == [False, True, True, False]


def test_pairs_warn_that_the_interval_is_too_short():
    y = np.random.default_rng(3).normal(size=40)
    X = np.column_stack([np.arange(40) % 2, np.repeat(np.eye(20)[:, 1:], 2, axis=0)])
    with pytest.warns(rb.RankbookWarning, match=r"1\.50 times .* too short\. alpha=0\.016 "):
        rank_score_interval(y, X, "x1")
    with pytest.warns(rb.RankbookWarning, match="too short"):
        ends = rank_score_interval(y, X, "x1", alpha=0.016)
    # The sign test's interval for 20 pairs, whose coverage is 0.959.
    assert ends == pytest.approx(np.sort(y[1::2] - y[::2])[[5, -6]])


@pytest.mark.parametrize("df", [1, 3, 26, np.inf])
def test_df_sets_the_critical_value(sample, df):
    alpha = 2 * stats.norm.sf(stats.t.isf(0.1, df))
    expected = rank_score_interval(*sample, "x1", alpha=alpha)
    assert rank_score_interval(*sample, "x1", alpha=0.2, df=df) == pytest.approx(expected)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_rounded_response_warns_exactly_when_the_end_at_zero_is_rejected(sign):
    rng, verdicts = np.random.default_rng(5), set()
    for _ in range(8):
        X = rng.normal(size=(100, 2))
        y = np.round(sign * 0.25 * X[:, 0] + rng.normal(size=100))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            lower, upper = rank_score_interval(y, X, "x1")
        if lower < upper and lower * upper == 0:
            rejected = rb.rank_score_test(y, X, "x1").pvalue < 0.05
            assert any("rejects the end 0 itself" in str(w.message) for w in caught) == rejected
            verdicts.add(rejected)
    assert verdicts == {True, False}


@pytest.mark.parametrize("score", ["wilcoxon", "sign"])
def test_the_ordinary_jumps_of_a_continuous_response_pass_in_silence(score):
    rng = np.random.default_rng(7)
    for _ in range(10):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            rank_score_interval(rng.normal(size=25), rng.normal(size=(25, 3)), "x1", score=score)
        assert caught == []
