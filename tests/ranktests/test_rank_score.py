import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankbook as rb


def by_definition(y, X1, X2, score):
    b = rb.regression_rank_scores(y, X1).scores(score)
    Z = np.column_stack([np.ones(len(y)), X1])
    d = X2 - Z @ np.linalg.lstsq(Z, X2, rcond=None)[0]
    return b @ d @ np.linalg.solve(d.T @ d, d.T @ b) / score.variance


@pytest.mark.parametrize(
    ("name", "score"),
    [("tobacco", "wilcoxon"), ("tobacco", "normal"), ("tobacco", "sign"), ("engel", "sign")],
)
def test_matches_quantreg_where_the_dual_is_unique(r_values, name, score):
    case = r_values["fits"][name]
    test = rb.rank_score_test(case["formula"], rb.datasets.load(name), case["tested"], score=score)
    assert test.statistic == pytest.approx(case["quantreg"][score]["statistic"], abs=1e-6)


@pytest.mark.parametrize("name", ["stackloss", "engel"])
@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign"])
def test_quantreg_picks_another_optimal_dual_under_ties(r_values, name, score):
    case, data = r_values["fits"][name], rb.datasets.load(name)
    response, reference = case["formula"].split()[0], case["quantreg"][score]
    y, x = data[response], data[case["tested"]]
    ours = rb.rank_score_test(case["formula"], data, case["tested"], score=score)
    theirs = np.array(reference["scores"]) / (2 if score == "sign" else 1)
    assert y @ ours.scores == pytest.approx(y @ theirs, rel=1e-7)
    # Tilting the response along the tested column breaks the ties in the two extreme ways.
    low, high = sorted(
        rb.rank_score_test(
            case["formula"], data.assign(**{response: y + tilt * x}), case["tested"], score=score
        ).statistic
        for tilt in (-1e-7, 1e-7)
    )
    assert low - 1e-6 <= reference["statistic"] <= high + 1e-6
    assert low - 1e-6 <= ours.statistic <= high + 1e-6


@pytest.mark.parametrize("score", [rb.scores.wilcoxon(), rb.scores.quantile(0.3)], ids=str)
def test_equals_the_definition(sample, score):
    y, X = sample
    test = rb.rank_score_test(y, X, ["x3", "x4"], score=score)
    assert test.statistic == pytest.approx(by_definition(y, X[:, :2], X[:, 2:], score))
    assert test.df == 2
    assert test.pvalue == pytest.approx(stats.chi2.sf(test.statistic, 2))


def test_general_hypothesis_equals_the_canonical_reduction(sample):
    y, X = sample
    R, r = np.array([[1.0, 1, 0, 0], [0, 2, -1, 3]]), np.array([0.2, -2.0])
    null_space, inverse = np.linalg.svd(R)[2][2:].T, np.linalg.pinv(R)
    expected = by_definition(y - X @ inverse @ r, X @ null_space, X @ inverse, rb.scores.wilcoxon())
    pair = (np.column_stack([np.zeros(2), R]), r)
    for hypothesis in (pair, ["x1 + x2 = 0.2", "2*x2 - x3 + 3*x4 = -2"]):
        assert rb.rank_score_test(y, X, hypothesis).statistic == pytest.approx(expected)


def test_the_level_and_scale_of_the_score_do_not_matter(sample):
    test = rb.rank_score_test(*sample, "x3", score=rb.scores.Score(lambda u: 5 + 3 * u))
    assert test.statistic == pytest.approx(rb.rank_score_test(*sample, "x3").statistic)


def test_sample_variance_gives_kruskal_wallis_with_its_tie_correction():
    rng = np.random.default_rng(1)
    data = pd.DataFrame({"y": rng.integers(3, size=45), "g": rng.choice(list("abc"), size=45)})
    expected = stats.kruskal(*(group for _, group in data.groupby("g")["y"]))
    test = rb.rank_score_test("y ~ g", data, "g", variance="sample")
    assert (test.statistic, test.pvalue) == pytest.approx(tuple(expected))


def test_sample_variance_gives_friedman_with_its_tie_correction():
    table = np.random.default_rng(2).integers(5, size=(12, 3))
    block, treatment = np.indices(table.shape).reshape(2, -1)
    data = pd.DataFrame({"y": table.ravel(), "block": block, "t": treatment})
    test = rb.rank_score_test("y ~ C(block) + C(t)", data, "C(t)", variance="sample")
    assert test.statistic == pytest.approx(stats.friedmanchisquare(*table.T).statistic)


def test_heavy_ties_warn_that_the_test_is_conservative():
    y = (np.arange(60) % 10 == 0).astype(float)
    with pytest.warns(rb.RankbookWarning, match="only 0.27 times .* too large"):
        rb.rank_score_test(y, np.arange(60), "x1")


def test_many_nuisance_parameters_warn_that_the_test_is_liberal():
    y = np.random.default_rng(3).normal(size=20)
    data = pd.DataFrame({"y": y, "pair": np.arange(20) // 2, "x": np.arange(20) % 2})
    with pytest.warns(rb.RankbookWarning, match="1.50 times .* too small"):
        rb.rank_score_test("y ~ C(pair) + x", data, "x")


@pytest.mark.parametrize("tied", [False, True])
def test_size(tied):
    rng = np.random.default_rng(4)
    x = rng.uniform(-1, 1, size=60)
    X, replications = np.column_stack([x, x**2, x + rng.normal(size=60)]), 400
    rejections = 0
    for _ in range(replications):
        y = rng.poisson(0.5, size=60) if tied else 3 * x + rng.exponential(size=60)
        test = rb.rank_score_test(y, X, ["x2", "x3"], variance="sample" if tied else "limit")
        rejections += test.pvalue < 0.1
    assert stats.binomtest(rejections, replications, 0.1).pvalue > 0.001


def test_an_unknown_variance_is_refused(sample):
    with pytest.raises(ValueError, match="sample"):
        rb.rank_score_test(*sample, "x3", variance="sampel")


def test_the_warning_gives_the_size_for_thirty_blocks_of_four():
    block, treatment = np.indices((30, 4)).reshape(2, -1)
    data = pd.DataFrame(
        {"y": np.random.default_rng(5).normal(size=120), "b": block, "t": treatment}
    )
    size = stats.chi2.sf(stats.chi2.isf(0.05, 3) / 1.25, 3)  # T is 5/4 of Friedman's statistic
    with pytest.warns(rb.RankbookWarning, match=f"too small.* {size:.1%}"):
        rb.rank_score_test("y ~ C(b) + C(t)", data, "C(t)")


def test_the_same_excess_of_variance_matters_more_with_more_columns():
    rng, tested = np.random.default_rng(6), [f"x{j}" for j in range(1, 21)]
    blocks = np.repeat(np.eye(20)[:, 1:], 8, axis=0)
    y, X = rng.normal(size=160), np.hstack([rng.normal(size=(160, 20)), blocks])
    rb.rank_score_test(y, X[:, 19:], "x1")  # a warning would fail the test
    with pytest.warns(rb.RankbookWarning, match=r"1\.1[23] times .* 11\.1%"):
        rb.rank_score_test(y, X, tested)
