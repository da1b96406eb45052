"""Leverage and studentized residuals of a rank fit (chapter 10).

They are reached through a fit, as ``leverage`` and ``resid_studentized``, and drawn by
`rankbook.plots.diagnostics`.
"""

import numpy as np

from rankbook._messages import warn
from rankbook._solvers.ranking import median
from rankbook._types import Array

__all__ = ["studentize"]


def studentize(e: Array, h: Array, p: int, dispersion: float, tau: float, tau_s: float) -> Array:
    r"""Divide each residual by the root of its first-order variance.

    .. math:: \sigma^2 - \tau_S(2\delta_S - \tau_S)/n - \tau(2\delta - \tau)(h_i - 1/n)

    Where that is not positive, the least-squares variance :math:`\sigma^2(1 - h_i)` stands in.
    The term in :math:`1/n` is derived for the median, and kept for a Hodges–Lehmann intercept.

    Parameters
    ----------
    e, h : ndarray
        The residuals and the leverages.
    p : int
        The number of slopes.
    dispersion, tau, tau_s : float
        A fit's ``dispersion``, ``tau`` and ``tau_intercept``.
    """
    n = len(e)
    sigma = 1.4826 * median(np.abs(e - median(e)))
    delta_s, delta = np.abs(e).sum() / (n - p), dispersion / (n - p)
    level = tau_s * (2 * delta_s - tau_s) / n
    slopes = tau * (2 * delta - tau) * (h - 1 / n)
    return e / np.sqrt(_usable(sigma**2 - level - slopes, e, sigma, h))


def _usable(variance: Array, e: Array, sigma: float, h: Array) -> Array:
    """The variance, replaced where it is not positive and NaN where there is none."""
    if not sigma > 0 or np.isnan(variance).any():
        warn("The residuals are too few or too tied to give a scale: studentized, they are NaN.")
        return np.full(len(e), np.nan)
    alone = h > 1 - 1e-10
    if alone.any():
        warn(
            f"The leverage is 1 in {alone.sum()} of {len(e)} rows, as for the only row of a "
            "level. The fit passes through such a row, so its studentized residual is NaN."
        )
    plain = sigma**2 * (1 - h)
    variance = np.where(alone, np.nan, np.where(variance > 0, variance, plain))
    inflated = (4 * variance < plain) & (e**2 > 4 * variance)
    if inflated.any():
        warn(
            f"In {inflated.sum()} of {len(e)} rows the studentized residual is beyond ±2 and is "
            "more than doubled by an estimated variance near 0, as can happen in a small sample. "
            "Look at the plain residuals too."
        )
    return variance
