import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from rankbook import scores

U = np.array([0.003, 0.07, 0.31, 0.46, 0.62, 0.83, 0.995])
SCORES = [
    scores.wilcoxon(),
    scores.normal(),
    scores.sign(),
    scores.logrank(),
    scores.quantile(0.2),
    scores.winsorized(0.1, 0.7),
    scores.bent(),
    scores.bent(0.4, flat="left"),
    scores.log_f(2, 0.3),
    scores.from_distribution("laplace"),
    scores.from_distribution(stats.cauchy(5, 3)),
    scores.from_distribution(stats.t(3, scale=2)),
    scores.from_distribution(stats.laplace_asymmetric(2)),
]
every_score = pytest.mark.parametrize("score", SCORES, ids=lambda score: score.name)


def quad(f, hi):
    points = [point for point in (0.1, 0.2, 0.4, 0.5, 0.7, 0.8) if point < hi]
    return integrate.quad(f, 0, hi, points=points or None, epsabs=1e-10)[0]


@every_score
def test_moments_and_integral_follow_from_the_function(score):
    assert score.mean == pytest.approx(quad(score, 1), abs=1e-8)
    assert score.variance == pytest.approx(quad(lambda u: (score(u) - score.mean) ** 2, 1))
    assert score.integral(0.65) == pytest.approx(quad(score, 0.65), abs=1e-8)
    assert_allclose(score.integral([0, 1]), [0, score.mean], atol=1e-14)


@every_score
def test_derivative_is_the_slope(score):
    slope = (score(U + 1e-6) - score(U - 1e-6)) / 2e-6
    assert_allclose(score.derivative(U), slope, rtol=1e-5, atol=1e-6)


@every_score
def test_jumps_and_monotonicity_are_as_declared(score):
    grid = np.linspace(0.01, 0.99, 2000)
    steps = np.diff(score(grid))
    assert score.nondecreasing == (steps > -1e-9).all()
    assert_allclose(score.jumps, grid[:-1][np.abs(steps) > 0.2], atol=1e-3)


@every_score
def test_discrete_scores(score):
    i = np.arange(1, 12)
    score.values(11)[:] = 99  # what the caller does to the result must not reach the next caller
    assert_allclose(score.values(11), score(i / 12))
    assert_allclose(score.signed_values(11), score((1 + i / 12) / 2), atol=1e-14)
    a = score.standardized(11)
    assert_allclose([a.sum(), a @ a], [0, 12], atol=1e-12)
    assert_allclose(pickle.loads(pickle.dumps(score)).values(11), score.values(11))


@pytest.mark.parametrize(
    ("F", "psi"),
    [
        (stats.norm(3, 2), lambda x: (x - 3) / 4),
        (stats.logistic(scale=0.5), lambda x: 2 * np.tanh(x)),
        (stats.laplace(), np.sign),
        (stats.cauchy(), lambda x: 2 * x / (1 + x**2)),
        (stats.gumbel_l(), np.expm1),
        (stats.gumbel_r(), lambda x: -np.expm1(-x)),
        (stats.t(5), lambda x: 6 * x / (5 + x**2)),
        (stats.gamma(4, scale=1e-9), lambda x: 1e9 - 3 / x),
        (stats.beta(3, 4), lambda x: 3 / (1 - x) - 2 / x),
        (stats.hypsecant(), np.tanh),
        (stats.laplace_asymmetric(2), lambda x: np.where(x > 0, 2, -0.5)),
    ],
)
def test_efficient_score_is_minus_the_slope_of_the_log_density(F, psi):
    assert_allclose(scores.from_distribution(F)(U), psi(F.ppf(U)), rtol=1e-8)


def test_log_f_is_efficient_for_the_logarithm_of_an_f_variable():
    F, h = stats.f(2 * 1.5, 2 * 0.4), 1e-5
    x = np.log(F.ppf(U))
    slope = 1 + (F.logpdf(np.exp(x + h)) - F.logpdf(np.exp(x - h))) / (2 * h)
    assert_allclose(scores.log_f(1.5, 0.4)(U), -slope, atol=1e-7)


def test_a_jump_takes_its_middle_value():
    assert scores.from_distribution("laplace").values(3).tolist() == [-1, 0, 1]
    assert scores.quantile(0.3)(0.3) == pytest.approx(-0.2)
    assert scores.from_distribution(stats.laplace_asymmetric(2))(0.8) == pytest.approx(0.75)


def test_shapes_and_ends():
    assert isinstance(scores.normal()(0.3), float)
    assert scores.normal()(np.full((2, 3), 0.5)).shape == (2, 3)
    assert scores.normal()([0, 1]).tolist() == [-np.inf, np.inf]


def test_equal_scores_compare_equal():
    assert len({scores.sign(), scores.quantile(0.5), scores.quantile(0.4)}) == 2
    assert scores.as_score("normal") == scores.as_score(scores.normal) == scores.normal()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: scores.as_score("wilcoxen"), "Did you mean 'wilcoxon'"),
        (lambda: scores.as_score("quantile"), "needs arguments"),
        (lambda: scores.as_score(stats.norm()), "from_distribution"),
        (lambda: scores.as_score(3), "must be a Score"),
        (lambda: scores.quantile(1), "alpha"),
        (lambda: scores.winsorized(0.6, 0.4), "lo < hi"),
        (lambda: scores.bent(flat="top"), "flat"),
        (lambda: scores.log_f(1, 0), "m2"),
        (lambda: scores.wilcoxon()([0.5, 7]), "between 0 and 1, not 7"),
        (lambda: scores.wilcoxon()(np.nan), "between 0 and 1"),
        (lambda: scores.quantile(0.01).standardized(10), "same for every rank"),
        (lambda: scores.from_distribution(stats.expon), "Fisher information"),
        (lambda: scores.from_distribution(stats.dweibull(3)), "inside its support"),
        (lambda: scores.from_distribution(stats.t([3, 4])), "single number"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
