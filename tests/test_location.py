"""The Hodges-Lehmann estimate against its definition and SciPy's exact tests."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankbook as rb
from rankbook._solvers.pairs.null import rank_sum_cdf, signed_rank_cdf


@pytest.mark.parametrize("digits", [0, 1, 12])
@pytest.mark.parametrize("n", [1, 2, 7, 20, 301])
def test_is_the_median_of_all_pairs(n, digits):
    rng = np.random.default_rng(n)
    x, y = rng.normal(size=n).round(digits), rng.normal(size=n + 3).round(digits)
    i, j = np.triu_indices(n)
    assert rb.hodges_lehmann(x).estimate == np.median((x[i] + x[j]) / 2)
    assert rb.hodges_lehmann(x, y).estimate == np.median(np.subtract.outer(x, y))


@pytest.mark.parametrize("sizes", [(9,), (30,), (4, 7), (25, 12), (2, 300)], ids=str)
@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_interval_inverts_the_exact_test(sizes, alpha):
    rng = np.random.default_rng(sum(sizes))
    x, *y = (rng.normal(size=n) for n in sizes)
    result = rb.hodges_lehmann(x, *y)
    test = stats.mannwhitneyu if y else stats.wilcoxon
    for end, outwards in zip(result.conf_int(alpha), (-1e-9, 1e-9), strict=True):
        outside = test(x - end - outwards, *y, method="exact").pvalue
        assert outside <= alpha < test(x - end + outwards, *y, method="exact").pvalue
        assert result.attained_level(alpha) == pytest.approx(1 - outside)


@pytest.mark.parametrize("sizes", [(501,), (51, 70)], ids=str)
def test_normal_approximation_is_close_where_it_takes_over(sizes):
    rng = np.random.default_rng(0)
    result = rb.hodges_lehmann(*(rng.normal(size=n) for n in sizes))
    cdf = signed_rank_cdf(*sizes) if len(sizes) == 1 else rank_sum_cdf(*sizes)
    depth = result._pairs.count(result.conf_int()[0])
    assert not result.exact
    assert 0.95 <= result.attained_level() < 0.951
    assert result.attained_level() == pytest.approx(1 - 2 * cdf[depth - 1], abs=3e-4)


@pytest.mark.parametrize("n", [50, 65, 300])
def test_rank_sum_law_keeps_its_accuracy(n):
    m = 50
    ways = np.zeros(m * n // 2 + 1, dtype=object)  # Python's integers do not round
    ways[0], total = 1, 1
    for i in range(1, m + 1):
        ways[n + i :] = ways[n + i :] - ways[: -(n + i)]
        for start in range(i):
            ways[start::i] = ways[start::i].cumsum()
        total = total * (n + i) // i
    exact = (ways.cumsum() / total).astype(float)
    np.testing.assert_allclose(rank_sum_cdf(m, n), exact, rtol=1e-11)


def test_a_level_that_is_attained_exactly():
    result = rb.hodges_lehmann([1, 2, 4], [0, 0.5, 0.7])
    assert result.conf_int(0.1) == pytest.approx((0.3, 4))
    assert result.attained_level(0.1) == pytest.approx(0.9)
    row = {"estimate": 1.5, "lower": 0.3, "upper": 4, "level": 0.9}
    assert result.to_frame(0.1).iloc[0].to_dict() == pytest.approx(row)


def test_too_small_a_sample_gives_the_whole_line():
    result = rb.hodges_lehmann([1, 2, 4, 8, 16])
    with pytest.warns(rb.RankbookWarning, match="too few"):
        assert result.conf_int() == (-np.inf, np.inf)
    assert result.attained_level() == 1


def test_input_and_pickling():
    x = pd.Series([3, 1, None, 7, 20, 4, 5], dtype="Int64")
    with pytest.warns(rb.RankbookWarning, match="missing"):
        result = rb.hodges_lehmann(x)
    assert repr(result) == "HodgesLehmann(estimate=5.0, sizes=(6,))"
    assert pickle.loads(pickle.dumps(result)).conf_int() == (1, 20)
    with pytest.raises(ValueError, match="missing"):
        rb.hodges_lehmann(x, missing="raise")
    with pytest.raises(ValueError, match="alpha"):
        result.conf_int(95)


@pytest.mark.parametrize(("samples", "estimate"), [([[3] * 8], 3), ([[3] * 8, [1] * 8], 2)])
def test_constant_samples_are_announced(samples, estimate):
    with pytest.warns(rb.RankbookWarning, match="constant"):
        assert rb.hodges_lehmann(*samples).estimate == estimate
