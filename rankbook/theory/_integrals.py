"""The integrals behind every variance and efficiency in the book, by quadrature."""

from collections.abc import Callable

import numpy as np

from rankbook._input.options import as_distribution, positive
from rankbook._messages import warn
from rankbook._solvers.integration import Law, resolved_depth, stieltjes
from rankbook._types import Array, Distribution
from rankbook.scores import Score, as_score, from_distribution
from rankbook.scores._efficient import fisher_information
from rankbook.scores._numerical import reported


def score_variance(score: Score | str) -> float:
    r"""Return the variance of a score function (chapter 1).

    .. math:: A^2(\varphi) = \int_0^1 (\varphi(u) - \bar\varphi)^2 \, du

    Parameters
    ----------
    score : Score or str

    Examples
    --------
    >>> from rankbook import theory
    >>> theory.score_variance("sign")
    0.25
    """
    return as_score(score).variance


def gamma(score: Score | str, G: Distribution | str) -> float:
    r"""Return the rate at which a rank statistic responds to a shift (chapter 1).

    .. math:: \gamma(\varphi, G) = \int g(x) \, d\varphi(G(x))

    This is :math:`\int_0^1 \varphi \varphi_G` when `G` has finite Fisher information. It also
    holds when the density jumps, as the uniform and exponential ones do.

    Parameters
    ----------
    score : Score or str
    G : str or scipy.stats distribution
        The law of the errors. Its density is evaluated at many thousands of points, which is slow
        where scipy must integrate for each, as for ``levy_stable`` and ``studentized_range``.

    Returns
    -------
    float
        Accurate to 1e-8, or with a warning that says how accurate it is.

    Raises
    ------
    ValueError
        If the integral diverges, or the score and the density jump at the same quantile.

    Examples
    --------
    >>> from rankbook import theory
    >>> round(theory.gamma("wilcoxon", "laplace"), 8)
    0.25
    """
    score, law = as_score(score), Law(as_distribution(G))
    g = _density(law, score)

    def g_dphi(x: Array) -> Array:
        return stieltjes(g(x), law.compose(score.tails, x))

    integral = law.integrate(g_dphi, breaks=score.jumps, reach=_reach(score))
    return reported(integral, f"gamma({score.name}, {law.name})") / law.scale


def _reach(score: Score) -> tuple[int, int]:
    """Return how far into each tail the increments of a score can be trusted."""
    A, (lower, upper, reach) = float(np.sqrt(score.variance)), score.tails
    return resolved_depth(lower, reach[0], A), resolved_depth(upper, reach[1], A)


def _density(law: Law, score: Score) -> Callable[[Array], Array]:
    """Return the standard density, once sure that it has one value wherever the score jumps.

    Rounding in G moves such a jump a little to one side, which matters at a zero or a cusp of the
    density. So we hold the density at its value there, for 1e-10 either way in probability.
    """
    edges, held = [], [np.nan]
    for u in sorted(score.jumps):
        x = law.standard.ppf(u + min(u, 1 - u) * np.array([-1e-4, -1e-10, 0, 1e-10, 1e-4]))
        g, between = law.density(x), law.density((x[1] + x[3]) / 2)
        far, near = abs(g[4] - g[0]), abs(g[3] - g[1])
        gap = between == 0 and (g[[1, 3]] > 0.9 * g[[0, 4]]).any()
        if np.isinf(g[2]) or gap or near > max(0.9 * far, 1e-6 * g.max()):
            raise ValueError(
                f"gamma({score.name}, {law.name}) diverges or is not defined: the score jumps at "
                f"u = {u:g}, and the density is infinite or jumps at that quantile."
            )
        vanishes = min(g[2], between) < 0.5 * min(g[1], g[3])
        edges += [x[1], x[3]]
        held += [0.0 if vanishes else g[2], np.nan]

    def density(x: Array) -> Array:
        value = np.take(held, np.searchsorted(edges, x))
        return np.where(np.isnan(value), law.density(x), value)

    return density


def information(F: Distribution | str, G: Distribution | str | None = None) -> float:
    r"""Return the cross-information of two laws, or the Fisher information of one (chapter 1).

    .. math:: K_{FG} = \int_0^1 \varphi_F(u) \varphi_G(u) \, du = \gamma(\varphi_F, G)

    Parameters
    ----------
    F : str or scipy.stats distribution
        The reference law.
    G : str or scipy.stats distribution, optional
        The law of the errors; by default `F`.

    Raises
    ------
    ValueError
        If the integral diverges, or the Fisher information of `F` does.

    Examples
    --------
    >>> from rankbook import theory
    >>> theory.information("cauchy"), round(theory.information("normal", "logistic"), 8)
    (0.5, 0.56418958)
    """
    return fisher_information(F) if G is None else gamma(from_distribution(F), G)


def tau(score: Score | str, G: Distribution | str) -> float:
    r"""Return :math:`\tau = A(\varphi)/\gamma(\varphi, G)`, a rank method's scale (chapter 1).

    It stands where least squares has the standard deviation of the errors.

    Parameters
    ----------
    score : Score or str
    G : str or scipy.stats distribution

    Raises
    ------
    ValueError
        If :math:`\gamma` diverges or is not positive.

    Examples
    --------
    >>> from rankbook import theory
    >>> round(theory.tau("wilcoxon", "normal"), 4)
    1.0233
    """
    score, errors = as_score(score), as_distribution(G)
    A, slope = float(np.sqrt(score.variance)), gamma(score, G)
    if slope * (errors.ppf(0.75) - errors.ppf(0.25)) <= 1e-12 * A:
        raise ValueError(
            f"tau is not defined, since gamma is zero or negative ({slope:.2g}): under these "
            f"errors the {score.name} score does not rise with a shift."
        )
    return A / slope


def efficiency(score: Score | str, G: Distribution | str) -> float:
    r"""Return the Pitman efficiency of a rank method against least squares (chapter 1).

    .. math:: e(\varphi, G) = \operatorname{Var}(G) \, \gamma^2(\varphi, G) / A^2(\varphi)

    Parameters
    ----------
    score : Score or str
    G : str or scipy.stats distribution

    Returns
    -------
    float
        Infinity, with a warning, if the variance of `G` diverges.

    Raises
    ------
    ValueError
        If :math:`\gamma` diverges.

    Examples
    --------
    >>> from rankbook import theory
    >>> round(theory.efficiency("wilcoxon", "normal"), 4)
    0.9549

    For a contaminated normal law, here with a tenth of the errors three times as wide, give a
    `scipy.stats.Mixture`:

    >>> from scipy import stats
    >>> contaminated = stats.Mixture([stats.Normal(), stats.Normal(sigma=3)], weights=[0.9, 0.1])
    >>> round(theory.efficiency("wilcoxon", contaminated), 3)
    1.373
    """
    score, law = as_score(score), Law(as_distribution(G))
    slope, variance = gamma(score, G) * law.scale, law.variance()
    if not variance.exists:
        warn(f"The variance of {law.name} diverges, so the efficiency is infinite.")
        return np.inf
    return reported(variance, f"the variance of {law.name}") * slope**2 / score.variance


def density_power(G: Distribution | str, power: float = 2) -> float:
    r"""Return :math:`\int g^k`, the integral of a power of the density (chapters 1 and 7).

    Parameters
    ----------
    G : str or scipy.stats distribution
    power : float
        The exponent :math:`k`; 2 gives Wilcoxon's :math:`\gamma`.

    Raises
    ------
    ValueError
        If the integral diverges.

    Examples
    --------
    >>> from rankbook import theory
    >>> round(1 / theory.density_power("logistic", 3), 6)
    30.0
    """
    law, power = Law(as_distribution(G)), positive(power, "power")
    integral = law.integrate(lambda x: stieltjes(law.density(x) ** power, x))
    what = f"the density of {law.name} to the power {power:g}"
    return float(reported(integral, what) * law.scale ** (1 - power))
