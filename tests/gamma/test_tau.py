"""The estimate of tau: R's values, its limit for each kind of score, and ties."""

import numpy as np
import pytest
from scipy import stats

import rankbook as rb
from rankbook import gamma, scores
from rankbook._core.scale.tau import METHODS, estimate_tau

NORMAL_TAU = np.sqrt(np.pi / 3)


@pytest.mark.parametrize("score", ["wilcoxon", "normal"])
@pytest.mark.parametrize("name", ["tobacco", "stackloss", "engel"])
def test_agrees_with_rfit(r_values, name, score):
    case, data = r_values["fits"][name], rb.datasets.load(name)
    response, terms = case["formula"].split(" ~ ")
    slopes = case["Rfit"][score]["params"][1:]
    resid = data[response] - data[terms.split(" + ")] @ slopes
    found = gamma.tau(resid, len(slopes), score=score)
    assert found == pytest.approx(case["Rfit"][score]["tau"], rel=0.01)


@pytest.mark.parametrize("n", [25, 300])
@pytest.mark.parametrize("score", [scores.wilcoxon(), scores.normal(), scores.logrank()], ids=str)
def test_equals_its_definition(score, n):
    e, p = np.sort(np.random.default_rng(n).standard_t(3, n)), 3
    i, j = np.triu_indices(n, 1)
    w, a = score.derivative(np.arange(1, n + 1) / (n + 1)), score.standardized(n)
    d, weights = e[j] - e[i], w[i] + w[j]
    s = np.quantile(d, 0.8, weights=weights, method="inverted_cdf") / np.sqrt(n)
    h = np.mean(abs(e - np.median(e)) <= 2 * 1.4826 * stats.median_abs_deviation(e))
    plain = 2 * s / ((a[-1] - a[0]) * np.average(d <= s, weights=weights))
    expected = plain * np.sqrt(n / (n - p)) * (1 + p / n * (1 - h) / h)
    assert gamma.tau(e[::-1], p, score=score) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("score", "expected"),
    [
        (scores.sign(), np.sqrt(np.pi / 2)),
        (scores.from_distribution("laplace"), np.sqrt(np.pi / 2)),
        (scores.quantile(0.2), 0.4 / stats.norm.pdf(stats.norm.ppf(0.2))),
        (scores.Score(lambda u: u + (u > 0.7)), None),
        (scores.from_distribution("cauchy"), None),
        (scores.winsorized(0.2, 0.9), None),
    ],
    ids=str,
)
def test_limit_for_scores_that_jump_or_fall(score, expected):
    quantiles = stats.norm.ppf(np.arange(0.5, 20_000) / 20_000)
    expected = expected or rb.theory.tau(score, "normal")
    assert gamma.tau(quantiles, 2, score=score) == pytest.approx(expected, rel=0.01)


def test_the_residuals_that_a_median_fit_sets_to_zero_are_left_out():
    e = np.random.default_rng(0).normal(size=41)
    padded = np.append(e, np.full(10, np.median(e)))
    assert gamma.tau(padded, 10, score="sign") == gamma.tau(e, 0, score="sign")


def test_named_methods_use_the_public_estimates():
    e = np.random.default_rng(1).normal(size=60)
    for method, estimate in {
        "koul-sievers-mckean": gamma.koul_sievers_mckean(e, 4),
        "sievers": gamma.sievers(e),
        "nearest-neighbor": gamma.nearest_neighbor(e),
        "schweder": gamma.schweder(e),
        "lehmann": gamma.lehmann(e),
    }.items():
        for score in ("wilcoxon", scores.from_distribution("logistic")):
            found = gamma.tau(e, 4, score=score, method=method)
            assert found == pytest.approx(1 / (np.sqrt(12) * estimate))
        with pytest.raises(ValueError, match="Wilcoxon scores only"):
            gamma.tau(e, 4, score="normal", method=method)
    with pytest.raises(ValueError, match="Did you mean 'sievers'"):
        gamma.tau(e, 4, method="seivers")


CASES = [{"method": method} for method in METHODS] + [{"score": "normal"}, {"score": "sign"}]


@pytest.mark.parametrize("options", CASES, ids=str)
@pytest.mark.parametrize("n", [36, 400])
def test_units_and_rounding_error_do_not_matter(options, n):
    rng = np.random.default_rng(n)
    e, fitted = np.round(40 * rng.normal(size=n)), 100 * rng.random(n)
    expected = gamma.tau(e, 2, **options)
    for unit in (0.1, 1e-12, 1e12):
        noisy = (e + fitted) * unit - fitted * unit + 5 * unit
        assert gamma.tau(noisy, 2, **options) == pytest.approx(expected * unit, rel=1e-9, abs=0)


@pytest.mark.parametrize("options", CASES, ids=str)
@pytest.mark.parametrize("n", [300, 10_000])
def test_rounded_residuals_give_a_warning_and_a_sound_value(options, n):
    rng = np.random.default_rng(n)
    e = np.round(rng.normal(size=n) / 0.7) * 0.7
    with pytest.warns(rb.RankbookWarning, match="widened"):
        assert 0.9 < gamma.tau(e + 1e-15 * rng.normal(size=n), 1, **options) < 1.7


@pytest.mark.parametrize(
    ("blur", "score"), [(1e-7, "sign"), (1e-7, "wilcoxon"), (1e-4, "normal"), (1e-2, "wilcoxon")]
)
def test_near_ties_are_noticed(blur, score):
    rng = np.random.default_rng(4)
    e = np.round(2 * rng.normal(size=10_000)) / 2 + blur * rng.normal(size=10_000)
    with pytest.warns(rb.RankbookWarning, match="widened"):
        assert 0.9 < gamma.tau(e, 1, score=score) < 1.5


@pytest.mark.parametrize("options", CASES, ids=str)
def test_overwhelming_ties_give_no_estimate(options):
    rng = np.random.default_rng(5)
    mostly_zero = rng.normal(size=200) * (rng.random(200) < 0.1)
    for e in (np.full(30, 0.1), 1.0 * (rng.random(200) < 0.3), mostly_zero):
        with pytest.warns(rb.RankbookWarning, match="Most residuals are tied"):
            assert not gamma.tau(e, 1, **options) > 0


def test_rounding_never_shrinks_tau_much_in_silence():
    quantiles = stats.norm.ppf(np.arange(0.5, 1000) / 1000)
    for step in np.geomspace(0.01, 1, 60):
        value, *_ = estimate_tau(np.round(quantiles / step) * step, 0, scores.wilcoxon(), "ksm")
        assert 0.79 < value / NORMAL_TAU < 1.4


@pytest.mark.parametrize("law", [stats.norm(), stats.cauchy(), stats.lognorm(1)])
@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign"])
def test_continuous_residuals_raise_no_alarm(law, score):
    rng = np.random.default_rng(6)
    for n in (15, 34, 120):
        assert all(gamma.tau(e, 0, score=score) > 0 for e in law.rvs((60, n), random_state=rng))


def test_one_wild_residual_does_no_harm():
    e = np.random.default_rng(7).normal(size=300)
    assert gamma.tau(np.append(e, 1e300), 1) == gamma.tau(np.append(e, 100), 1)


def test_an_empty_window_is_reported():
    with pytest.warns(rb.RankbookWarning, match="too few"):
        assert np.isnan(gamma.tau([0.0, 1.0], 0))


@pytest.mark.filterwarnings("ignore::rankbook.RankbookWarning")
@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign"])
def test_rounding_error_decides_nothing_on_a_grid(score):
    rng = np.random.default_rng(0)
    for _ in range(300):
        n, p = rng.choice([8, 16, 25]), rng.integers(1, 5)
        resid = np.round(3 * rng.normal(size=n)) / 3
        shaken = resid + 1e-14 * rng.normal(size=n)
        exact, found = (rb.gamma.tau(e, p, score=score) for e in (resid, shaken))
        assert found == pytest.approx(exact, nan_ok=True)
