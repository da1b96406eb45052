"""The law of the largest norm of a q-dimensional Brownian bridge."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import optimize, special

from rankbook._types import Array

# One minus the series has about three correct digits at this size, and none far below it.
_FAR_TAIL = 1e-11


def bridge_tail(x: float, q: int) -> float:
    r"""Return :math:`\Pr(\sup_u \|B(u)\| > x)` for q independent Brownian bridges.

    For q = 1 this is Kolmogorov's law. In general, with :math:`j_k` the positive zeros of
    the Bessel function :math:`J_\nu` and :math:`\nu = q/2 - 1`, the distribution function is

    .. math::

        \frac{2^{1-\nu}}{\Gamma(q/2)\, x^q} \sum_k
        \frac{j_k^{2\nu}}{J_{\nu+1}(j_k)^2} \exp\left(-\frac{j_k^2}{2x^2}\right).

    Below 1e-11 the leading term of the tail takes over, which errs upwards.
    """
    if x <= 0:
        return 1.0
    if q == 1:
        return float(special.kolmogorov(x))
    log_leading = (
        (q + 1) / 2 * np.log(2)
        + np.log(np.pi) / 2
        - special.gammaln(q / 2)
        + (q - 1) * np.log(x)
        - 2 * x**2
    )
    if x > np.sqrt(q) / 2 and log_leading < np.log(_FAR_TAIL):
        return float(np.exp(log_leading))
    nu = q / 2 - 1
    zeros = _bessel_zeros(nu, int(nu + (x + 1) * (np.sqrt(q) + 10)))
    log_terms = (
        (1 - nu) * np.log(2)
        - special.gammaln(q / 2)
        - q * np.log(x)
        + 2 * nu * np.log(zeros)
        - 2 * np.log(np.abs(special.jv(nu + 1, zeros)))
        - zeros**2 / (2 * x**2)
    )
    return float(max(1 - np.exp(log_terms).sum(), _FAR_TAIL))


@lru_cache(maxsize=256)
def _bessel_zeros(nu: float, limit: int) -> Array:
    """Return the zeros of J_nu below ``limit``: all exceed nu, and they lie over 3 apart."""
    grid = np.arange(nu + 1, limit + 1.0)
    changes = np.flatnonzero(np.diff(np.signbit(special.jv(nu, grid))))
    return np.array(
        [
            optimize.brentq(lambda z: special.jv(nu, z), grid[k], grid[k + 1], xtol=1e-15)
            for k in changes
        ]
    )
