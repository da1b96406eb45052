"""Leverage and studentized residuals of a rank fit (chapter 10).

They are reached through a fit, as ``leverage`` and ``resid_studentized``, and drawn by
`rankbook.plots.diagnostics`.
"""

import numpy as np

from rankbook._input.columns import Array
from rankbook._input.design import Design
from rankbook._messages import warn
from rankbook._solvers.ranking import median

__all__: list[str] = []


def _leverage(design: Design) -> Array:
    return 1 / design.n + (design.Q**2).sum(axis=1)


def _studentize(design: Design, e: Array, dispersion: float, tau: float, tau_s: float) -> Array:
    r"""Divide each residual by the root of its first-order variance.

    .. math:: \sigma^2 - (2\tau_S\delta_S - \tau_S^2)/n - (2\tau\delta - \tau^2)(h_i - 1/n)

    Where that is not positive, the least-squares variance :math:`\sigma^2(1 - h_i)` stands in.
    """
    n, h = design.n, _leverage(design)
    sigma = 1.4826 * median(np.abs(e - median(e)))
    if not sigma > 0 or np.isnan(tau + tau_s):
        warn("The residuals are too few or too tied to give a scale: studentized, they are NaN.")
        return np.full(n, np.nan)
    delta_s, delta = np.abs(e).sum() / (n - design.p), dispersion / (n - design.p)
    variance = sigma**2 - tau_s * (2 * delta_s - tau_s) / n - tau * (2 * delta - tau) * (h - 1 / n)
    variance = np.where(variance > 0, variance, sigma**2 * (1 - h))
    alone = h > 1 - 1e-10
    if alone.any():
        warn(f"{alone.sum()} rows have leverage 1, so their studentized residuals are NaN.")
    return e / np.sqrt(np.where(alone, np.nan, variance))
