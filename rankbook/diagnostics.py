"""Leverage and studentized residuals of a rank fit (chapter 10).

They are reached through a fit, as ``leverage``, ``resid_studentized`` and ``studentized_limits``,
and drawn by `rankbook.plots.diagnostics`.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rankbook._core.levels import level_of
from rankbook._core.many import estimate_all
from rankbook._core.scale.tau import METHODS, estimate_tau
from rankbook._input.design import Design
from rankbook._messages import warn
from rankbook._solvers.ranking import median
from rankbook._stored import Stored
from rankbook._types import Array
from rankbook.scores import Score, wilcoxon

__all__ = ["Limits", "residual_variance", "studentize"]

_ALONE = 1 - 1e-10


def residual_variance(
    e: Array, h: Array, p: int, dispersion: float, tau: float, tau_s: float
) -> Array:
    r"""Estimate the first-order variance of each residual. The arguments are those of `studentize`.

    .. math:: \sigma^2 - \tau_S(2\delta_S - \tau_S)/n - \tau(2\delta - \tau)(h_i - 1/n)

    Where that is not positive, the least-squares variance :math:`\sigma^2(1 - h_i)` stands in.
    The term in :math:`1/n` is derived for the median, and kept for a Hodges–Lehmann intercept.
    """
    n = len(e)
    sigma = 1.4826 * median(np.abs(e - median(e)))
    delta_s, delta = np.abs(e).sum() / (n - p), dispersion / (n - p)
    level = tau_s * (2 * delta_s - tau_s) / n
    slopes = tau * (2 * delta - tau) * (h - 1 / n)
    variance = sigma**2 - level - slopes
    return np.where(variance <= 0, sigma**2 * (1 - h), variance)


def studentize(e: Array, h: Array, p: int, dispersion: float, tau: float, tau_s: float) -> Array:
    """Divide each residual by the root of its `residual_variance`; NaN where there is none.

    Parameters
    ----------
    e, h : ndarray
        The residuals and the leverages.
    p : int
        The number of slopes.
    dispersion, tau, tau_s : float
        A fit's ``dispersion``, ``tau`` and ``tau_intercept``.
    """
    variance, sigma = residual_variance(e, h, p, dispersion, tau, tau_s), _scale(e)
    if not sigma > 0 or np.isnan(variance).any():
        warn("The residuals are too few or too tied to give a scale: studentized, they are NaN.")
        return np.full(len(e), np.nan)
    if (alone := h > _ALONE).any():
        warn(
            f"The leverage is 1 in {alone.sum()} of {len(e)} rows, as for the only row of a "
            "level. The fit passes through such a row, so its studentized residual is NaN."
        )
    variance = np.where(alone, np.nan, variance)
    if (inflated := (4 * variance < sigma**2 * (1 - h)) & (e**2 > 4 * variance)).any():
        warn(
            f"In {inflated.sum()} of {len(e)} rows the studentized residual is beyond ±2 and is "
            "more than doubled by an estimated variance near 0, as can happen in a small sample. "
            "Look at the plain residuals too."
        )
    return e / np.sqrt(variance)


@dataclass(frozen=True, eq=False, repr=False)
class Limits(Stored):
    """How large a fit's studentized residuals would be with normal errors, and no outlier.

    Attributes
    ----------
    alpha : float
        The share that exceeds each limit.
    simulated : ndarray
        The studentized residuals of the simulated samples, a row for each. A column is NaN if
        its leverage is 1. Samples that give no scale are left out.
    """

    alpha: float
    simulated: Array

    @property
    def row(self) -> float:
        """The size that a share `alpha` of all rows exceed: what ±2 is meant to be."""
        return float(np.quantile(np.abs(self._defined), 1 - self.alpha))

    @property
    def sample(self) -> float:
        """The size that the largest of a sample exceeds, in a share `alpha` of samples."""
        return float(np.quantile(np.abs(self._defined).max(axis=1), 1 - self.alpha))

    @property
    def envelope(self) -> Array:
        """Two rows, of lower and upper limits for each of the sorted residuals, one at a time."""
        return np.quantile(np.sort(self._defined), [self.alpha / 2, 1 - self.alpha / 2], axis=0)

    @property
    def _defined(self) -> Array:
        return self.simulated[:, ~np.isnan(self.simulated[0])]

    def __repr__(self) -> str:
        return (
            f"<{100 * (1 - self.alpha):g}% limits from {len(self.simulated)} normal samples: "
            f"±{self.row:.2f} for a row, ±{self.sample:.2f} for a whole sample>"
        )


def simulate_studentized(
    design: Design, Y: Array, score: Score, tau_method: str, by_median: bool
) -> Array:
    """The studentized residuals of each row of Y, which is standard normal, if it has any."""
    n, p, a = design.n, design.p, score.standardized(design.n)
    tau: str | float = tau_method if tau_method in METHODS else "ksm"
    if tau_method == "given":  # then it is known: one over the covariance of score and error
        tau = n / float(a @ special.ndtri((np.arange(n) + 0.5) / n))
    found, _ = estimate_all(design, Y, ["y"] * len(Y), score, tau)
    h, kept = design.leverage, []
    for e, scale, level_scale in zip(found.resid, found.tau, found.level_scale, strict=True):
        if not by_median:
            e, level_scale = e - level_of(e, None, 0.0), estimate_tau(e, p, wilcoxon(), "ksm").value
        variance = residual_variance(e, h, p, a @ np.sort(e), scale, level_scale)
        if _scale(e) > 1e-9 and not np.isnan(variance).any():
            kept.append(e / np.sqrt(np.where(h > _ALONE, np.nan, variance)))
    if 2 * len(kept) < len(Y):
        raise ValueError(
            f"With {n} rows for {p + 1} parameters most samples give no scale, so there are no "
            "limits for studentized residuals."
        )
    return np.array(kept)


def _scale(e: Array) -> float:
    return 1.4826 * median(np.abs(e - median(e)))
