"""Each estimate of gamma against its definition on all pairs."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import pdist, squareform

import rankbook as rb
from rankbook import gamma

Z = stats.norm.ppf(0.975)
ESTIMATES = {
    "sievers": gamma.sievers,
    "nearest_neighbor": gamma.nearest_neighbor,
    "koul_sievers_mckean": lambda e: gamma.koul_sievers_mckean(e, 2),
    "schweder": gamma.schweder,
    "lehmann": gamma.lehmann,
    "two samples": lambda e: gamma.lehmann(e[::3], e[1::2]),
}


@pytest.fixture(params=[(16, 1e6), (16, 4), (36, 8), (225, 1e6), (225, 8), (400, 11)], ids=str)
def resid(request):
    """Whole numbers, so that the definitions are free of rounding. Square n puts some pairs
    exactly on the window's edge."""
    n, spread = request.param
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "This estimate of gamma", rb.RankbookWarning)
        yield np.round(spread * np.random.default_rng(n).standard_t(4, n))


def distances(e):
    return pdist(e[:, None], "cityblock")


def below(u, v):
    return (u < v) + (u == v) / 2


def sievers(e, weights, alpha):
    d = distances(e)
    order = d.argsort()
    t = d[order][np.argmax(weights[order].cumsum() * 100 > round(100 * alpha) * weights.sum())]
    s = t / np.sqrt(len(e))
    return np.average(below(d, s), weights=weights) / (2 * s)


@pytest.mark.parametrize("alpha", [0.5, 0.8, 0.95])
def test_sievers(resid, alpha):
    rng = np.random.default_rng(0)
    groups = rng.integers(0, 3, len(resid))
    within = (distances(groups) == 0).astype(int)
    weights = rng.integers(0, 4, len(within))
    for options, expected in [
        ({}, np.ones_like(within)),
        ({"groups": np.array(["a", "b", "c"])[groups]}, within),
        ({"weights": weights / 7}, weights),
        ({"weights": squareform(weights)}, weights),
        ({"weights": np.triu(squareform(weights))}, weights),
    ]:
        found = gamma.sievers(resid, alpha=alpha, **options)
        assert found == pytest.approx(sievers(resid, expected, alpha), rel=1e-12)


def test_nearest_neighbor(resid):
    w = np.sort(distances(resid))
    default = int(np.ceil(len(w) * 2 * Z / np.sqrt(6 * len(resid))))
    assert gamma.nearest_neighbor(resid) == gamma.nearest_neighbor(resid, k=default)
    for k in (default, len(w) // 3, len(w)):
        expected = k / (2 * len(w) * w[k - 1])
        assert gamma.nearest_neighbor(resid, k=k) == pytest.approx(expected, rel=1e-12)


def test_koul_sievers_mckean(resid):
    n, d = len(resid), distances(resid)
    s = np.sort(d)[-(-4 * len(d) // 5) - 1] / np.sqrt(n)
    expected = np.mean(d <= s) / (2 * s) * np.sqrt((n - 4) / n)
    assert gamma.koul_sievers_mckean(resid, 3) == pytest.approx(expected, rel=1e-12)
    near = (squareform(d) <= s).sum(axis=1) - 1
    density = near * expected / near.mean()
    result = gamma.inference(resid, 3)
    assert result.cube_integral == pytest.approx(np.mean(density**2))
    assert result.std_error**2 == pytest.approx(4 * (result.cube_integral - expected**2) / n)


def test_schweder(resid):
    n, d = len(resid), squareform(distances(resid))
    for width, h in [(4, 4), (None, 4.11 * stats.iqr(resid) / n ** (1 / 3))]:
        expected = below(d, h / 2).mean() / h
        assert gamma.schweder(resid, width=width) == pytest.approx(expected, rel=1e-12)


def test_antille(resid):
    i, j = np.triu_indices(len(resid), 1)
    scaled = resid / 2 ** np.round(np.log2(resid.std()))
    for e, width, h in [(resid, 3, 3), (scaled, None, len(resid) ** -0.5)]:
        averages = (e[i] + e[j]) / 2
        expected = np.mean((averages > 0) & (averages < h)) / (2 * h)
        assert gamma.antille(e, width=width) == pytest.approx(expected, rel=1e-12)


def test_lehmann(resid):
    def length(values, variance):
        d = round(values.size / 2 - Z * np.sqrt(variance))
        ordered = np.sort(values, axis=None)
        return ordered[-d] - ordered[d - 1]

    n, other = len(resid), resid[: len(resid) // 2] + 3
    m, (i, j) = len(other), np.triu_indices(n)
    one = length((resid[i] + resid[j]) / 2, n * (n + 1) * (2 * n + 1) / 24)
    two = length(np.subtract.outer(resid, other), m * n * (m + n) / 12)
    assert gamma.lehmann(resid) == pytest.approx(2 * Z / np.sqrt(12 * n) / one)
    expected = 2 * Z * np.sqrt((m + n) / (12 * m * n)) / two
    assert gamma.lehmann(resid, other) == pytest.approx(expected)


@pytest.mark.parametrize("name", ESTIMATES)
@pytest.mark.parametrize(("unit", "origin"), [(0.1, 0), (-1e-12, 0), (1e12, 7e12), (0.01, 1e9)])
def test_units_and_rounding_error_do_not_matter(resid, name, unit, origin):
    found = ESTIMATES[name](resid * unit + origin) * abs(unit)
    assert found == pytest.approx(ESTIMATES[name](resid), rel=1e-4 if origin == 1e9 else 1e-9)


@pytest.mark.parametrize("name", [*ESTIMATES, "antille"])
def test_consistent_and_warned_of_rounding(name):
    estimate = ESTIMATES.get(name, gamma.antille)
    e = np.random.default_rng(1).logistic(size=20_000)
    assert estimate(e) == pytest.approx(1 / 6, rel=0.05)
    for spoilt in (e.round(), np.zeros(50)):
        with pytest.warns(rb.RankbookWarning, match="rounded"):
            estimate(spoilt)


@pytest.mark.parametrize(
    "estimate",
    [
        lambda e: gamma.antille(e, width=0.01),
        lambda e: gamma.schweder(e, width=0.004),
        lambda e: gamma.sievers(e, alpha=0.1),
        lambda e: gamma.nearest_neighbor(e, k=50_000),
        lambda e: gamma.lehmann(e, alpha=0.95),
    ],
)
def test_ties_are_judged_against_the_window_in_use(estimate):
    """The steps are a third of the usual window, but too coarse for these narrow ones."""
    e = np.random.default_rng(4).normal(size=3600)
    assert gamma.sievers(e.round(2)) == pytest.approx(0.282, rel=0.25)
    with pytest.warns(rb.RankbookWarning, match="rounded"):
        assert estimate(e.round(2)) != pytest.approx(0.282, rel=0.25)


def test_outliers_are_not_taken_for_ties():
    e = np.append(np.random.default_rng(5).normal(size=850), 1e6 * np.arange(1, 151))
    assert gamma.sievers(e, alpha=0.5) == pytest.approx(0.85**2 * 0.282, rel=0.15)
    with pytest.warns(rb.RankbookWarning, match="outliers"):
        assert gamma.sievers(e) < 1e-5
    with pytest.warns(rb.RankbookWarning, match="outliers"):
        assert np.isnan(gamma.tau(e, 0))


def test_an_empty_window_is_not_blamed_on_ties():
    with pytest.warns(rb.RankbookWarning, match="holds no pair"):
        assert gamma.antille(100 + np.random.default_rng(6).normal(size=2000)) == 0


def test_interval_as_a_frame():
    result = gamma.inference(np.random.default_rng(7).normal(size=50), 1)
    low, high = result.conf_int(0.1)
    expected = {"estimate": result.estimate, "se": result.std_error, "lower": low, "upper": high}
    assert result.to_frame(0.1).to_dict("records") == [expected]


def test_interval_covers():
    rng, trials = np.random.default_rng(2), 400
    results = [gamma.inference(rng.laplace(size=150), 0) for _ in range(trials)]
    covered = sum(low < 0.25 < high for low, high in (r.conf_int(0.1) for r in results))
    assert stats.binomtest(covered, trials, 0.9).pvalue > 1e-3
    assert pickle.loads(pickle.dumps(results[0])) == results[0]


def test_a_missing_residual_takes_its_pairs_with_it():
    rng = np.random.default_rng(3)
    e, weights = rng.normal(size=20), squareform(rng.random(190))
    expected = gamma.sievers(e[1:], weights=weights[1:, 1:])
    with pytest.warns(rb.RankbookWarning, match="missing"):
        assert gamma.sievers(pd.Series([None, *e[1:]]), weights=weights) == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda e: gamma.sievers(e, groups=[1, 2, 3]), "same group"),
        (lambda e: gamma.sievers(e, groups=[1, 2]), "groups"),
        (lambda e: gamma.sievers(e, groups=[1, 1, 2], weights=[1, 1, 1]), "not both"),
        (lambda e: gamma.sievers(e, weights=[1, 1]), "each pair"),
        (lambda e: gamma.sievers(e, weights=[1, -1, 1]), "nonnegative"),
        (lambda e: gamma.sievers(e, weights=[0, 0, 0]), "positive"),
        (lambda e: gamma.sievers(e, weights=np.arange(9).reshape(3, 3)), "symmetric"),
        (lambda e: gamma.sievers(e, alpha=80), "alpha"),
        (lambda e: gamma.sievers(e[:1]), "too few"),
        (lambda e: gamma.nearest_neighbor(e, k=4), "number of pairs"),
        (lambda e: gamma.koul_sievers_mckean(e, 2), "at least 4"),
        (lambda e: gamma.schweder(e, width=0), "width"),
        (lambda e: gamma.lehmann(e), "too few"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call([0.0, 1.0, 3.0])
