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
    e, n = np.sort(resid), len(resid)
    c = max(0, math.floor(n / 2 - _Z * math.sqrt(n) / 2 - 0.5))
    length, df = float(e[n - c - 1] - e[c]), n - n_slopes - 2
    scale = n / math.sqrt(df) * length / (2 * _Z) if df > 0 and length > 0 else math.nan
    return float(e[(n - 1) // 2] + e[n // 2]) / 2, scale
