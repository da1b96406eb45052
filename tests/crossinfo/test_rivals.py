"""The four rival estimates of gamma."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import rankbook as rb
from rankbook.crossinfo import bootstrap, interval_length, perturbation, window

CAUCHY = rb.scores.from_distribution("cauchy")
RIVALS = [interval_length, perturbation, window, partial(bootstrap, replications=60, seed=0)]


def sample(n, p=2):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, p))
    return X.sum(axis=1) + rng.logistic(size=n), X


@pytest.mark.parametrize("rival", RIVALS)
@pytest.mark.parametrize("score", ["wilcoxon", "normal", "sign"])
def test_each_estimates_gamma(rival, score):
    expected = rb.theory.gamma(score, "logistic")
    tolerance = 0.4 if score == "sign" else 0.2  # a density at one point is harder
    assert rival(*sample(3000, 4), score=score) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("rival", RIVALS)
def test_units_do_not_matter(rival):
    y, X = sample(60)
    moved = rival(1e-12 * (y + 5), (X + 3) * [1e12, 1e-12])
    assert moved * 1e-12 == pytest.approx(rival(y, X), rel=1e-6)


def test_interval_length_makes_the_two_intervals_equally_long():
    y, X = sample(50, 1)
    tau = 1 / (np.sqrt(12) * interval_length(y, X, alpha=0.2))
    fit = rb.fit(y, X, tau=tau)
    wald, rank = fit.conf_int(0.2, df=49)[1], fit.conf_int(0.2, method="rank")[1]
    assert np.ptp(wald) == pytest.approx(np.ptp(rank))


def test_perturbation_is_a_difference_quotient():
    y, X = sample(50, 1)
    norm = np.linalg.norm(X - X.mean())
    shift = 0.7 * stats.iqr(y - X[:, 0]) / 1.349 / norm
    fall = rb.rank_statistic(y, X, [1 - shift]) - rb.rank_statistic(y, X, [1 + shift])
    assert perturbation(y, X, size=0.7, slopes=[1]) == pytest.approx(fall[0] / 2 / shift / norm**2)


def test_the_wilcoxon_window_is_chapter_sevens():
    y, X = sample(50)
    expected = rb.gamma.koul_sievers_mckean(y - X.sum(axis=1), 0) / np.sqrt(49 / 50)
    assert window(y, X, slopes=[1, 1]) == pytest.approx(expected)
    assert window(y, X, slopes=[1, 1], width=20) < 0.8 * expected


def test_the_bootstrap_refits_resampled_residuals():
    y, X = sample(30)
    resid, rng = np.sort(rb.fit(y, X).resid), np.random.default_rng(3)
    shifts = [rb.fit(rng.choice(resid, 30), X, tau=1).params[1:] for _ in range(5)]
    tau = np.sqrt(np.sum(((X - X.mean(axis=0)) @ np.transpose(shifts)) ** 2) / 10)
    assert bootstrap(y, X, replications=5, seed=3) == pytest.approx(1 / (np.sqrt(12) * tau))


def test_a_score_that_is_not_monotone():
    y, X = sample(5000)
    for rival in RIVALS:
        with pytest.raises(ValueError, match="not nondecreasing"):
            rival(y, X, score=CAUCHY)
    for rival in (perturbation, window):
        assert rival(y, X, score=CAUCHY, slopes=[1, 1]) == pytest.approx(1 / np.pi, rel=0.15)


@pytest.mark.filterwarnings("ignore:The rank statistic is past its cutoff")
@pytest.mark.parametrize("rival", RIVALS)
@pytest.mark.parametrize("levels", [1, 3])
def test_heavy_ties_give_nan(rival, levels):
    rng = np.random.default_rng(0)
    with pytest.warns(rb.RankbookWarning, match="heavily tied"):
        assert np.isnan(rival(rng.integers(levels, size=200), rng.integers(2, size=200)))


def test_an_unbounded_interval_gives_nan():
    with pytest.warns(rb.RankbookWarning, match="unbounded"):
        assert np.isnan(interval_length(*sample(6), alpha=0.001))


@pytest.mark.parametrize(
    "rival, option",
    [
        (interval_length, "alpha"),
        (perturbation, "size"),
        (window, "width"),
        (bootstrap, "replications"),
    ],
)
def test_bad_constants_are_named(rival, option):
    with pytest.raises(ValueError, match=option):
        rival(*sample(20), **{option: 0})
