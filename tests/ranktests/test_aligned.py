import numpy as np
import pytest
from scipy import stats

import rankbook as rb


def by_definition(y, X, slopes):
    """The Wilcoxon statistic for the last column."""
    Z = np.column_stack([np.ones(len(y)), X[:, :-1]])
    d = X[:, -1] - Z @ np.linalg.lstsq(Z, X[:, -1], rcond=None)[0]
    ranks = stats.rankdata(np.round(y - X[:, :-1] @ slopes, 9))
    return 12 * (d @ ranks / (len(y) + 1)) ** 2 / (d @ d)


# Gutenbrunner, Jurečková, Koenker and Portnoy (1992), section 2.
@pytest.mark.parametrize(
    ("score", "printed"), [("wilcoxon", 13.58), ("normal", 11.72), ("sign", 10.20)]
)
def test_published_statistics(leaves, score, printed):
    assert round(rb.aligned_rank_test(*leaves, "potassium", score=score).statistic, 2) == printed


@pytest.mark.parametrize(
    ("initial", "score"), [("r-estimate", "wilcoxon"), ("least-absolute-deviations", "sign")]
)
def test_robust_starts_are_fits_of_the_reduced_model(sample, initial, score):
    y, X = sample
    slopes = rb.fit(y, X[:, :-1], score=score).params[1:]
    test = rb.aligned_rank_test(y, X, "x4", initial=initial)
    assert test.statistic == pytest.approx(by_definition(y, X, slopes))


def test_cell_medians():
    rng = np.random.default_rng(0)
    X = np.column_stack([np.arange(30) % 2, rng.normal(size=30)])
    y = X[:, 0] + rng.normal(size=30)
    slope = np.median(y[1::2]) - np.median(y[::2])
    test = rb.aligned_rank_test(y, X, "x2", initial="cell-medians")
    assert test.statistic == pytest.approx(by_definition(y, X, [slope]))


@pytest.mark.parametrize("initial", [[1, -1, 0.3], {"x3": 0.3, "x1": 1, "x2": -1}])
def test_own_slopes(sample, initial):
    test = rb.aligned_rank_test(*sample, "x4", initial=initial)
    assert test.statistic == pytest.approx(by_definition(*sample, [1, -1, 0.3]))


def test_own_slopes_keep_their_names_when_an_early_column_is_tested(leaves):
    named = rb.aligned_rank_test(*leaves, "nitrogen", initial={"potassium": 0.2, "chlorine": -0.4})
    assert named == rb.aligned_rank_test(*leaves, "nitrogen", initial=[-0.4, 0.2])


@pytest.mark.parametrize("initial", ["least-squares", "least-absolute-deviations", "r-estimate"])
def test_without_nuisance_slopes_it_is_the_rank_sum_test(initial):
    y, group = np.random.default_rng(1).integers(6, size=30), np.arange(30) < 12
    expected = stats.kruskal(y[group], y[~group]).statistic
    test = rb.aligned_rank_test(y, group, "x1", initial=initial, variance="sample")
    assert test.statistic == pytest.approx(expected)


def test_a_start_spoilt_by_an_outlier_is_named_as_the_cause(leaves):
    model, data = leaves
    data.loc[0, "log_burn"] += 10
    with pytest.warns(rb.RankbookWarning, match="preliminary estimate is poor"):
        assert round(rb.aligned_rank_test(model, data, "potassium").statistic, 1) == 5.7


def test_scores_that_do_not_vary_give_nan():
    with pytest.warns(rb.RankbookWarning, match="do not vary"):
        test = rb.aligned_rank_test([1, 3, 2, 5, 4], range(5), "x1", score=rb.scores.quantile(0.9))
    assert np.isnan(test.pvalue)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial": [0, 1, -1, 0.3]}, "leaves 3 slopes free"),
        ({"initial": "r-estimat"}, "r-estimate"),
        (
            {"initial": "r-estimate", "score": rb.scores.from_distribution("cauchy")},
            "nondecreasing",
        ),
    ],
)
def test_bad_starts_are_refused(sample, options, message):
    with pytest.raises(ValueError, match=message):
        rb.aligned_rank_test(*sample, "x4", **options)
