"""The law of W / S, for thousands of arguments at once.

W is the range of k standard normal variables, and df S² is an independent chi-squared variable.
The tail of W is tabulated once for each k, and then averaged over S. Both integrands are smooth
and die away at both ends, so the trapezoidal rule gives about nine digits, far into the tail.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.interpolate import BSpline, make_interp_spline

from rankbook._types import Array

# The range exceeds this with a probability below 1e-280.
_WIDEST = 52.0
# More degrees of freedom than this are as good as infinitely many.
_MOST_DF = 1e14
_CHUNK = 2**16


def range_tail(q: Array, k: int, df: Array) -> Array:
    """Pr(W / S > q), for finite q >= 0, each with its own degrees of freedom."""
    q, df = q[:, None], np.minimum(df, _MOST_DF)[:, None]
    # Outside these limits the density of log S is below exp(-depth) of its peak.
    depth = (30 + 2 * math.log(k)) / df
    low, high = -np.sqrt(depth) - depth, np.log1p(2 * np.sqrt(depth) + 2 * depth) / 2
    nodes = np.linspace(0, 1, int(((high - low) * np.sqrt(4 * df + 900)).max(initial=2)))
    # A large W / S is most often due to a small S, so move the limits down to where it is.
    shift = -np.log(np.hypot(1, q / np.sqrt(2 * df)))

    tail, size = np.empty(len(q)), math.ceil(_CHUNK / len(nodes))
    for part in (slice(start, start + size) for start in range(0, len(q), size)):
        grid = low[part] + (high - low)[part] * nodes
        w = q[part] * np.exp(grid + shift[part])
        beyond = np.exp(_log_tail_of_range(k)(np.minimum(w, _WIDEST))) * (w < _WIDEST)
        total = _density(grid, df[part]).sum(axis=1)
        tail[part] = np.vecdot(_density(grid + shift[part], df[part]), beyond) / total
    return np.minimum(tail, 1.0)


def range_quantile(alpha: float, k: int, df: Array) -> Array:
    """The q at which `range_tail` is alpha, for each df.

    The tail is concave on logarithmic scales, so Newton's method descends to q from the bound
    that Bonferroni's inequality gives.
    """
    df, position = np.unique(df, return_inverse=True)
    q = -math.sqrt(2) * special.stdtrit(df, alpha / (k * (k - 1)))
    for _ in range(50):
        here, near = (np.log(range_tail(q * factor, k, df)) for factor in (1, 1 + 1e-5))
        step = 1e-5 * (math.log(alpha) - here) / (near - here)
        q *= np.exp(step)
        if (np.abs(step) < 1e-6).all():
            break
    return q[position]


def _density(u: Array, df: Array) -> Array:
    """The density of log S at u, as a share of its peak."""
    return np.exp(df * (u - np.expm1(2 * u) / 2))


@lru_cache(maxsize=32)
def _log_tail_of_range(k: int) -> BSpline:
    """log Pr(W > w): the largest variable is some z, and one of the others is below z - w."""
    w = _WIDEST * np.linspace(0, 1, 300) ** 2
    z = w[:, None] / 2 + np.linspace(-9, 9, 181)
    below = special.ndtr(z)
    largest = k * below ** (k - 1) * np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    far = -np.expm1(special.xlog1py(k - 1, -special.ndtr(z - w[:, None]) / below))
    return make_interp_spline(w, np.log(np.trapezoid(largest * far, z)), k=7)
