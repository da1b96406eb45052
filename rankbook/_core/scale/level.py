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
    level, scale = _level_and_scale(np.sort(resid), n_slopes)
    return float(level), float(scale) or math.nan


def median_levels(resid: Array, n_slopes: int) -> tuple[Array, Array]:
    """`median_level` for each row of residuals."""
    level, scale = _level_and_scale(np.sort(resid).T, n_slopes)
    return level, np.where(scale > 0, scale, math.nan)


def _level_and_scale(e: Array, n_slopes: int) -> tuple[Array, Array]:
    """For a sorted vector, or sorted columns. The scale is 0 where the interval is closed."""
    n = len(e)
    c = max(0, math.floor(n / 2 - _Z * math.sqrt(n) / 2 - 0.5))
    length, df = e[n - c - 1] - e[c], n - n_slopes - 2
    factor = n / math.sqrt(df) if df > 0 else math.nan
    return (e[(n - 1) // 2] + e[n // 2]) / 2, factor * length / (2 * _Z)
