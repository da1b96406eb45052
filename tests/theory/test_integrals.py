import numpy as np
import pytest
from numpy import pi, sqrt
from scipy import special, stats

from rankbook import RankbookWarning, scores, theory
from rankbook.theory import density_power


def close(value):
    return pytest.approx(value, rel=1e-8, abs=0)


def student_square(df):
    return special.beta(0.5, df + 0.5) / (sqrt(df) * special.beta(0.5, df / 2) ** 2)


def beta_square(a, b):
    return special.beta(2 * a - 1, 2 * b - 1) / special.beta(a, b) ** 2


class DensityOnly(stats.rv_continuous):
    def _pdf(self, x):
        return 0.75 * (1 - x**2)


class SmallStep(stats.rv_continuous):
    def _pdf(self, x):
        return stats.norm.pdf(x) * (1 + 1e-4 * np.sign(x))


class Mixture(stats.rv_continuous):
    def _pdf(self, x):
        return (stats.norm.pdf(x) + stats.norm.pdf(x, scale=3)) / 2

    def _cdf(self, x):
        return (stats.norm.cdf(x) + stats.norm.cdf(x, scale=3)) / 2


HISTOGRAM = stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3]), density=False)


@pytest.mark.parametrize(
    ("G", "square"),
    [
        ("normal", 1 / (2 * sqrt(pi))),
        ("logistic", 1 / 6),
        ("laplace", 1 / 4),
        ("cauchy", 1 / (2 * pi)),
        (stats.uniform, 1),
        (stats.expon(), 1 / 2),
        (stats.triang(0.3), 4 / 3),
        (stats.laplace_asymmetric(3), 0.15),
        (stats.t(0.3), student_square(0.3)),
        (stats.t(4), student_square(4)),
        (stats.beta(0.6, 0.7), beta_square(0.6, 0.7)),
        (stats.beta(200, 3), beta_square(200, 3)),
        (stats.gamma(0.55), special.gamma(0.1) / 2**0.1 / special.gamma(0.55) ** 2),
        (stats.dgamma(0.7), special.gamma(0.4) / 2**1.4 / special.gamma(0.7) ** 2),
        (stats.lognorm(3), np.exp(9 / 4) / (6 * sqrt(pi))),
        (stats.pareto(0.5), 1 / 8),
        (stats.levy(), 1 / (2 * pi)),
        (stats.semicircular(), 16 / (3 * pi**2)),
        (stats.norm(1e9, 1e-6), 1e6 / (2 * sqrt(pi))),
        (stats.expon(loc=-5, scale=1e12), 0.5e-12),
        (DensityOnly(a=-1, b=1), 3 / 5),
        (HISTOGRAM, 10 / 16),
    ],
)
def test_wilcoxon_gamma_is_the_integral_of_the_squared_density(G, square):
    assert theory.gamma("wilcoxon", G) == close(square)
    assert density_power(G) == close(square)


@pytest.mark.parametrize(
    ("F", "value"),
    [
        ("logistic", 1 / 3),
        (stats.norm(7, 1e-3), 1e6),
        (stats.t(0.5), 1.5 / 3.5),
        (stats.t(5, scale=2), 6 / 32),
        (stats.gamma(2.2), 5),
        (stats.gamma(9), 1 / 7),
        (stats.beta(3, 3), 40),
        (stats.laplace_asymmetric(2), 1),
        (stats.gumbel_r(), 1),
        (stats.hypsecant(), 1 / 2),
        (stats.cosine(), 1),
        (stats.gennorm(1.3), 1.3**2 * special.gamma(2 - 1 / 1.3) / special.gamma(1 / 1.3)),
    ],
)
def test_fisher_information(F, value):
    assert theory.information(F) == close(value)
    assert theory.information(F, F) == close(value)


@pytest.mark.parametrize(
    ("F", "G", "value"),
    [
        ("normal", "logistic", 1 / sqrt(pi)),
        ("normal", "laplace", sqrt(2 / pi)),
        ("logistic", "cauchy", 1 / pi),
        ("laplace", "cauchy", 2 / pi),
        (stats.t(1), stats.logistic(scale=2), 1 / (2 * pi)),
        (stats.t(3), "laplace", 2 * stats.t(3).pdf(0)),
    ],
)
def test_cross_information_is_symmetric(F, G, value):
    assert theory.information(F, G) == close(value)
    assert theory.information(G, F) == close(value)


@pytest.mark.parametrize(
    ("score", "G", "value"),
    [
        (scores.quantile(0.9), stats.expon(), 0.1),
        (scores.quantile(1e-5), "logistic", 1e-5 * (1 - 1e-5)),
        (scores.winsorized(0.2, 0.7), stats.uniform(), 0.5),
        (scores.winsorized(0.001, 0.7), stats.powerlaw(0.5), np.log(700) / 2),
        (lambda u: 5 + u**2, stats.powerlaw(0.4), 1.6),
        ("logrank", stats.expon(), 1),
        ("logrank", stats.pareto(0.5), 1 / 6),
        ("normal", stats.lognorm(2), np.exp(2) / 2),
        (scores.log_f(1, 1), "normal", 1 / sqrt(pi)),
        (lambda u: u + (u > 0.3), "logistic", 1 / 6 + 0.21),
        (lambda u: (1 - u) ** -0.4, stats.expon(), 2 / 3),
        (special.ndtri, "laplace", sqrt(2 / pi)),
        ("sign", stats.gennorm(0.2), 1 / 240),
        ("sign", stats.dweibull(2), 0),
        ("sign", stats.dgamma(3), 0),
        (lambda u: u + (u > 0.5), stats.dweibull(2), sqrt(pi / 32)),
    ],
)
def test_scores_with_jumps_or_unbounded_ends(score, G, value):
    assert theory.gamma(score, G) == close(value)


@pytest.mark.parametrize(
    ("score", "G", "value"),
    [
        ("wilcoxon", stats.norm(5, 9), 3 / pi),
        ("wilcoxon", stats.beta(2, 2), 108 / 125),
        ("wilcoxon", stats.expon(), 3),
        ("wilcoxon", stats.t(2.1), 12 * 21 * student_square(2.1) ** 2),
        ("normal", "normal", 1),
        ("normal", stats.lognorm(2), np.expm1(4) * np.exp(8) / 4),
        ("sign", "laplace", 2),
    ],
)
def test_efficiency(score, G, value):
    assert theory.efficiency(score, G) == close(value)


def test_newer_random_variables():
    assert theory.efficiency("wilcoxon", stats.Normal(mu=3, sigma=2)) == close(3 / pi)
    assert theory.gamma("sign", 4 * stats.Uniform(a=0, b=2)) == close(1 / 8)
    mixture = stats.Mixture([stats.Normal(), stats.Normal(sigma=3)], weights=[0.5, 0.5])
    assert theory.gamma("wilcoxon", mixture) == close((4 / 3 + 2 / sqrt(5)) / (8 * sqrt(pi)))
    with pytest.raises(ValueError, match="single number"):
        theory.information(stats.Normal(mu=[0, 1]))


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs scipy 1.16")
def test_a_discrete_random_variable_is_refused():
    with pytest.raises(ValueError, match="must be continuous"):
        theory.gamma("wilcoxon", stats.Binomial(n=9, p=0.3))


def test_a_users_class_may_share_its_name_with_one_of_scipys():
    assert theory.gamma("wilcoxon", Mixture()) == close((4 / 3 + 2 / sqrt(5)) / (8 * sqrt(pi)))


def test_information_passes_over_a_seam_in_scipys_density():
    # The value is from the theta series of Kolmogorov's law, integrated by mpmath.
    assert theory.information(stats.kstwobign) == close(24.82669786115)


def test_tau_and_cube():
    assert theory.tau("wilcoxon", stats.norm(0, 2)) == close(2 * sqrt(pi / 3))
    assert density_power(stats.norm(0, 2), 3) == close(1 / (8 * pi * sqrt(3)))


@pytest.mark.parametrize("G", ["cauchy", stats.t(2), stats.pareto(1.9), stats.foldcauchy(2)])
def test_infinite_variance_is_announced(G):
    with pytest.warns(RankbookWarning, match="variance .* diverges"):
        assert theory.efficiency("wilcoxon", G) == np.inf


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (theory.gamma, ("normal", stats.uniform())),
        (theory.gamma, ("normal", stats.expon())),
        (theory.gamma, ("normal", stats.truncnorm(-5, 5))),
        (theory.gamma, ("normal", stats.genhalflogistic(0.77))),
        (theory.gamma, ("logrank", stats.uniform())),
        (theory.gamma, ("wilcoxon", stats.chi2(1))),
        (theory.gamma, ("wilcoxon", stats.arcsine())),
        (theory.gamma, ("wilcoxon", stats.beta(3, 0.5))),
        (theory.gamma, ("bent", stats.weibull_min(0.5))),
        (theory.gamma, ("logrank", stats.gamma(0.49))),
        (theory.gamma, (scores.log_f(0.5, 1), stats.gamma(1 / 3))),
        (theory.gamma, (lambda u: 5 + u**2, stats.gamma(0.3))),
        (theory.gamma, ("wilcoxon", stats.dgamma(0.4))),
        (theory.gamma, ("sign", stats.dgamma(0.7))),
        (theory.gamma, (scores.quantile(0.25), HISTOGRAM)),
        (theory.gamma, ("sign", stats.rv_histogram(([1, 0, 1], [0, 1, 2, 3]), density=False))),
        (theory.information, (SmallStep(),)),
        (theory.information, (stats.uniform(),)),
        (theory.information, (stats.triang(0.5),)),
        (theory.information, (stats.gamma(2),)),
        (theory.information, (stats.rice(0.77),)),
        (theory.information, (stats.dweibull(2),)),
        (theory.information, (stats.expon(), "normal")),
        (density_power, (stats.gamma(0.6), 3)),
    ],
)
def test_divergence_is_reported(function, arguments):
    with pytest.raises(ValueError, match="diverges"):
        function(*arguments)


def test_tau_needs_a_score_that_responds_to_a_shift():
    with pytest.raises(ValueError, match="gamma is zero or negative"):
        theory.tau(lambda u: (u - 0.5) ** 2, "normal")
    with pytest.raises(ValueError, match="gamma is zero or negative"):
        theory.tau("sign", stats.dweibull(2))
