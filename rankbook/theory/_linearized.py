"""The limiting variance of the linearized estimate, when the reference law may be wrong."""

from typing import Any

import numpy as np

from rankbook._core.spread import Spread, as_scale
from rankbook._core.starts import STARTS
from rankbook._input.options import as_distribution, choose
from rankbook._solvers.integration import ACCURACY, Law, stieltjes
from rankbook._types import Array, Distribution
from rankbook.scores import Score, as_score, from_distribution
from rankbook.scores._numerical import reported
from rankbook.theory._integrals import gamma, information

# Probabilities at which symmetry is checked; none is a round number, where a score might jump.
_TAILS = 0.5 * (np.arange(1, 50) / 50.3) ** 2


def linearized_variance(
    F: Distribution | str,
    G: Distribution | str,
    *,
    initial: Score | str = "least-squares",
    scale: str | float | tuple[float, float] = "iqr",
    signed: bool = False,
) -> float:
    r"""Return the limiting variance of `rankbook.linearized_fit` (chapter 4).

    The covariance of :math:`\sqrt n` times the estimated slopes tends to :math:`V\Sigma^{-1}`:

    .. math:: V = \omega^2 \frac{K_{SS}}{K_{SG}^2} + 2\omega \frac{c K_{SF}}{K_{SG} K_{FF}}
              + \frac{c^2}{K_{FF}}, \qquad \omega = 1 - \frac{c K_{FG}}{K_{FF}}.

    Here :math:`c` is the limit of the estimated scale, and :math:`S` stands for the score that
    represents the initial estimate. These are (2.2) and (3.2) of Kraft and van Eeden (1972).

    Parameters
    ----------
    F : str or scipy.stats distribution
        The reference law.
    G : str or scipy.stats distribution
        The law of the errors. The theorem assumes that it has finite Fisher information; for
        other laws this is the formula's value, with `gamma` for each :math:`K_{\cdot G}`.
    initial : {"least-squares", "cell-medians", "least-absolute-deviations"} or Score
        The initial estimate. A `Score` stands for the R-estimate with that score.
    scale : {"iqr", "sd"}, pair of float, or float
        As in `rankbook.linearized_fit`. A number is :math:`c` itself.
    signed : bool
        Whether the estimate uses signed ranks. Its variance is the same, and covers the
        intercept too, but only if both laws and the initial score are symmetric.

    Raises
    ------
    ValueError
        Where the formula is not defined: if least squares or the standard deviation meets a law
        with no variance, a median meets errors with no density at theirs, or signed ranks meet
        a law that is not symmetric.

    Examples
    --------
    >>> from rankbook import theory
    >>> round(theory.linearized_variance("logistic", "logistic"), 6)
    3.0
    >>> round(theory.linearized_variance("logistic", "cauchy", initial="cell-medians"), 3)
    3.089
    """
    F, G, measure = as_distribution(F), as_distribution(G), as_scale(scale)
    if signed:
        require_symmetric(F, "reference law")
        require_symmetric(G, "error law")
    K_FF, K_FG = information(F), information(F, G)
    if isinstance(measure, Spread):
        c = 1 / measure.of_law(F, "reference law") * measure.of_law(G, "error law")
    else:
        c = measure
    K_SS, K_SG, K_SF = _start_integrals(initial, F, G, signed)
    omega = 1 - c * K_FG / K_FF
    return omega**2 * K_SS / K_SG**2 + 2 * omega * c * K_SF / (K_SG * K_FF) + c**2 / K_FF


def linearized_efficiency(
    F: Distribution | str,
    G: Distribution | str,
    *,
    initial: Score | str = "least-squares",
    scale: str | float | tuple[float, float] = "iqr",
    signed: bool = False,
) -> float:
    r"""Return the efficiency of `rankbook.linearized_fit` against the Cramér–Rao bound (chapter 4).

    .. math:: \frac{1 / K_{GG}}{V}

    Parameters
    ----------
    F, G, initial, scale, signed
        As in `linearized_variance`, which gives :math:`V`.

    Raises
    ------
    ValueError
        If :math:`V` is not defined, or `G` has infinite Fisher information and so no bound.

    Examples
    --------
    >>> from rankbook import theory
    >>> round(theory.linearized_efficiency("logistic", "normal"), 3)
    0.952
    """
    bound = 1 / information(G)
    return bound / linearized_variance(F, G, initial=initial, scale=scale, signed=signed)


def require_symmetric(frozen: Any, role: str) -> None:
    """Refuse a law whose quantiles are not mirror images about its median."""
    law = Law(frozen)
    centre = law.standard.ppf(0.5)
    below, above = centre - law.standard.ppf(_TAILS), law.standard.isf(_TAILS) - centre
    if not np.allclose(below, above, rtol=1e-6, atol=0):
        raise ValueError(
            f"Signed ranks need a symmetric {role}, and {law.name} is not symmetric. "
            "Use signed=False."
        )


def _start_integrals(initial: Any, F: Any, G: Any, signed: bool) -> tuple[float, float, float]:
    """K_SS, K_SG and K_SF, for the score that represents the initial estimate."""
    if isinstance(initial, str):
        if choose(initial, STARTS, "initial estimate") == "least-squares":
            return _least_squares_integrals(from_distribution(F), Law(G))
        initial = as_score("sign")
    if not isinstance(initial, Score):
        raise ValueError(
            f"initial must be one of {STARTS} or a Score, not {initial!r}: the variance depends "
            "on how the initial estimate is made, which its values do not say."
        )
    mirrored = initial(_TAILS) + initial(1 - _TAILS) - 2 * initial.mean
    if signed and np.abs(mirrored).max() > 1e-6 * initial.variance**0.5:
        raise ValueError(f"Signed ranks need a symmetric initial score, not {initial.name}.")
    K_SG = gamma(initial, G)
    if K_SG * (G.ppf(0.75) - G.ppf(0.25)) <= ACCURACY * initial.variance**0.5:
        raise ValueError(
            f"The initial estimate does not converge at the rate of root n: gamma({initial.name}, "
            f"{Law(G).name}) is not positive. Medians need a positive density at the median."
        )
    return initial.variance, K_SG, gamma(initial, F)


def _least_squares_integrals(phi: Score, law: Law) -> tuple[float, float, float]:
    """The same for the quantile function of the errors, the score that represents least squares."""
    variance, median = law.variance(), law.standard.ppf(0.5)
    if not variance.exists:
        raise ValueError(
            f"The least-squares start needs errors with a finite variance, and {law.name} has "
            "none. Use initial='least-absolute-deviations' or 'cell-medians'."
        )

    def x_phi_dG(x: Array) -> Array:
        return stieltjes((x - median) * law.compose(phi.tails, x) * law.density(x), x)

    cross = law.integrate(x_phi_dG, breaks=phi.jumps, reach=phi.tails.reach)
    K_SS = reported(variance, f"the variance of {law.name}") * law.scale**2
    K_SF = reported(cross, f"the covariance of {law.name} with its scores") * law.scale
    return K_SS, 1.0, K_SF
