"""Integrals over the unit interval and over the support of a distribution.

`integrate` is adaptive quadrature that detects divergence, and `Law` applies it to a distribution
of scipy's. `approximate` makes a polynomial copy of a function, to differentiate or integrate.
"""

from rankbook._solvers.integration._laws import MAX_DEPTH, Law, Tails, resolved_depth
from rankbook._solvers.integration._piecewise import RoughFunctionError, approximate
from rankbook._solvers.integration._quadrature import (
    ACCURACY,
    DivergentIntegralError,
    Integral,
    integrate,
    stieltjes,
)
from rankbook._solvers.integration._variables import as_classic

__all__ = [
    "ACCURACY",
    "MAX_DEPTH",
    "DivergentIntegralError",
    "Integral",
    "Law",
    "RoughFunctionError",
    "Tails",
    "approximate",
    "as_classic",
    "integrate",
    "resolved_depth",
    "stieltjes",
]
