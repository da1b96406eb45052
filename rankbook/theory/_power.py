"""Local power and sample size of rank tests in the linear model."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, stats

from rankbook._input.options import count, probability
from rankbook._types import Distribution
from rankbook.scores import Score
from rankbook.theory._integrals import gamma, score_variance


def local_power(
    score: Score | str,
    G: Distribution | str,
    effect: ArrayLike,
    n: int,
    *,
    covariance: ArrayLike = 1.0,
    alpha: float = 0.05,
) -> float:
    r"""Approximate the power of a rank-score or aligned rank test.

    Against coefficients :math:`\beta_2` of order :math:`n^{-1/2}` the statistic is
    asymptotically noncentral :math:`\chi^2_q` (chapter 6), with noncentrality

    .. math:: \eta^2 = n\, \beta_2' Q \beta_2\; \gamma^2(\varphi, G) / A^2(\varphi).

    In small samples the true power is usually lower.

    Parameters
    ----------
    score : Score or str
        The score function of the test.
    G : distribution
        The law of the errors, in the units of the response: a name, or a ``scipy.stats``
        distribution such as ``scipy.stats.norm(scale=0.2)``.
    effect : float or array_like, shape (q,)
        The true values of the tested coefficients, less their values under the hypothesis.
    n : int
        The number of observations.
    covariance : float or array_like, shape (q, q)
        :math:`Q`, the covariance matrix of the tested columns after regression on the other
        columns. A number stands for that multiple of the identity. Two equal groups coded 0
        and 1 have :math:`Q = 1/4`.
    alpha : float
        The level of the test.

    Returns
    -------
    float
        The probability of rejecting the hypothesis.

    Examples
    --------
    >>> import rankbook as rb
    >>> round(rb.theory.local_power("wilcoxon", "normal", 0.5, 100, covariance=0.25), 3)
    0.685
    """
    unit, q = _noncentrality(score, G, effect, covariance)
    return _power(count(n, "n", minimum=1) * unit, q, probability(alpha, "alpha"))


def sample_size(
    score: Score | str,
    G: Distribution | str,
    effect: ArrayLike,
    *,
    power: float = 0.8,
    covariance: ArrayLike = 1.0,
    alpha: float = 0.05,
) -> int:
    r"""Find the smallest number of observations at which `local_power` reaches ``power``.

    If :math:`\eta^2` is the noncentrality that gives this power (chapter 6),

    .. math:: n = \left\lceil \frac{\eta^2 A^2(\varphi)}
        {\gamma^2(\varphi, G)\, \beta_2' Q \beta_2} \right\rceil.

    The formula is a large-sample one, and usually asks for a few observations too few. Check
    a small answer by simulation.

    Parameters
    ----------
    score, G, effect, covariance, alpha
        As in `local_power`.
    power : float
        The power wanted, above ``alpha``.

    Returns
    -------
    int
        The total number of observations.

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.theory.sample_size("wilcoxon", "normal", 0.5, covariance=0.25)
    132
    """
    power, alpha = probability(power, "power"), probability(alpha, "alpha")
    if power <= alpha:
        raise ValueError(f"power ({power:g}) must exceed alpha ({alpha:g}), the power of a guess.")
    unit, q = _noncentrality(score, G, effect, covariance)
    if unit == 0:
        raise ValueError(
            "No sample size gives that power: the effect is zero, or gamma(score, G) is."
        )
    ample = (np.sqrt(stats.chi2.isf(alpha, q)) + abs(stats.norm.ppf(power)) + 1) ** 2
    needed = optimize.brentq(lambda eta2: _power(eta2, q, alpha) - power, 0, ample)
    return max(1, math.ceil(needed / unit))


def _power(noncentrality: float, q: int, alpha: float) -> float:
    critical = stats.chi2.isf(alpha, q)
    if np.sqrt(noncentrality) > np.sqrt(critical) + 10:  # 1 to rounding, and slow to sum
        return 1.0
    return float(stats.ncx2.sf(critical, q, noncentrality))


def _noncentrality(
    score: Score | str, G: Distribution | str, effect: ArrayLike, covariance: ArrayLike
) -> tuple[float, int]:
    """Return the noncentrality per observation, and the degrees of freedom."""
    beta, Q = np.atleast_1d(_numbers(effect, "effect")), _numbers(covariance, "covariance")
    q = len(beta)
    if beta.ndim != 1 or q == 0:
        raise ValueError("effect must be a number, or a vector with an entry per coefficient.")
    if Q.ndim == 0:
        Q = Q * np.eye(q)
    if Q.shape != (q, q):
        raise ValueError(f"covariance must be a number or have shape {(q, q)}, not {Q.shape}.")
    if not _positive_definite(Q):
        raise ValueError("covariance must be symmetric and positive definite.")
    return float(beta @ Q @ beta * gamma(score, G) ** 2 / score_variance(score)), q


def _numbers(values: ArrayLike, name: str) -> np.ndarray:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers, not {values!r}.") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, with no missing values.")
    return array


def _positive_definite(Q: np.ndarray) -> bool:
    """Judge by the correlation matrix, so that the units of the columns do not matter."""
    if (np.diag(Q) <= 0).any():
        return False
    scale = np.sqrt(np.diag(Q))
    correlation = Q / np.outer(scale, scale)
    return np.allclose(correlation, correlation.T) and np.linalg.eigvalsh(correlation)[0] > 1e-14
