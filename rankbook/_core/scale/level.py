"""The intercept, about which ranks say nothing: the median residual and its scale."""

import math

import numpy as np
from scipy import special

from rankbook._types import Array

_Z = float(special.ndtri(0.975))


def median_level(resid: Array, n_slopes: int) -> tuple[float, float]:
    r"""The median residual, and the estimate of :math:`\tau_S = 1 / (2 g(\text{median}))`.

    The scale is read off the length of the sign test's 95% interval for the median. It is NaN
    where ties close that interval, or there are too few rows to correct it for the slopes.
    """
    level, scale = median_levels(resid, n_slopes)
    return float(level), float(scale)


def median_levels(resid: Array, n_slopes: int) -> tuple[Array, Array]:
    """`median_level` along the last axis: of one vector of residuals, or of each row."""
    e, n = np.sort(resid).T, resid.shape[-1]
    c = max(0, math.floor(n / 2 - _Z * math.sqrt(n) / 2 - 0.5))
    length, df = e[n - c - 1] - e[c], n - n_slopes - 2
    scale = n / math.sqrt(df) * length / (2 * _Z) if df > 0 else math.nan
    return (e[(n - 1) // 2] + e[n // 2]) / 2, np.where(length > 0, scale, math.nan)
