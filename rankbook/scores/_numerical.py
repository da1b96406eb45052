"""What must be found numerically about a score that is given only as a function."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rankbook._input.options import probability
from rankbook._messages import warn
from rankbook._solvers.integration import (
    DivergentIntegralError,
    Integral,
    RoughFunctionError,
    approximate,
    integrate,
    stieltjes,
)
from rankbook._types import Array

REACH = (46, 42)  # we call the function down to u = 2**-46 and up to u = 1 - 2**-42
_RUNS = [0.5 ** np.arange(1, REACH[0] + 1), 1 - 0.5 ** np.arange(1, REACH[1] + 1)]
_PROBES = (np.arange(16) + 0.37) / 16
_NOT_SQUARE_INTEGRABLE = (
    "phi must be square integrable, but the integral of its square over (0, 1) diverges, or "
    "converges too slowly to be computed."
)


def reported(integral: Integral, what: str) -> float:
    """Return the value of an integral, unless it diverges; warn if it is short of digits."""
    if not integral.exists:
        raise DivergentIntegralError(
            f"The integral for {what} diverges, or converges too slowly to be computed."
        )
    if not integral.accurate:
        warn(f"The integral for {what} is accurate only to about {integral.error:.0e}.")
    return integral.value


def never_falls(values: Array, spread: float) -> bool:
    """Tell whether the values are nondecreasing, up to the error of computing them."""
    fall = np.maximum.accumulate(values) - values
    return bool((fall <= 1e-9 * spread + 1e-14 * np.abs(values)).all())


def _takes_arrays(function: Callable[[Any], Any]) -> bool:
    """Tell whether one call on an array gives what a call on each element gives."""
    try:
        together = np.asarray(function(_PROBES.copy()))
    except Exception:  # any real fault shows again when we call it on a single number
        return False
    if together.shape != _PROBES.shape:
        return False
    try:
        apart = np.array([function(u) for u in _PROBES.tolist()]).ravel()
    except Exception:  # it takes nothing but arrays
        return True
    return bool(np.allclose(1.0 * together, 1.0 * apart, rtol=1e-6, atol=0, equal_nan=True))


class NumericalScore:
    """A user's function, checked and vectorized, with its moments and a polynomial copy."""

    def __init__(self, function: Callable[[Any], Any], jumps: Sequence[float]) -> None:
        if not callable(function):
            raise TypeError(f"phi must be a function of u in (0, 1), not {function!r}.")
        declared = [probability(jump, "each of jumps") for jump in np.ravel(jumps)]
        self._function = function
        with np.errstate(all="ignore"):
            self._vectorized = _takes_arrays(function)
        edges = np.unique(np.concatenate([*_RUNS, np.arange(1, 64) / 64, declared]))
        try:
            copy = approximate(self.phi, edges, float(np.abs(self.phi(_PROBES)).mean()))
        except RoughFunctionError:
            if self._explodes():  # rounding makes a pole look rough
                raise DivergentIntegralError(_NOT_SQUARE_INTEGRABLE) from None
            raise ValueError(
                "phi is too rough to integrate: it is random, oscillates without end, or has "
                "thousands of jumps."
            ) from None
        self.derivative, self._antiderivative = copy.derivative(), copy.antiderivative()

        grid = np.union1d((copy.edges[:-1] + copy.edges[1:]) / 2, np.arange(1, 4096) / 4096)
        values = self.phi(grid)
        if np.ptp(values) <= 1e-14 * np.abs(values).max():
            raise ValueError("phi is constant, so it cannot tell one rank from another.")
        self.mean, self.variance = self._moments(copy.edges)
        spread = float(np.sqrt(self.variance))
        self.nondecreasing = never_falls(values, spread)
        found = (u for u in copy.jumps(spread) if self._jumps_at(u, spread))
        self.jumps = tuple(float(u if u in declared else f"{u:.12g}") for u in found)

    def _explodes(self) -> bool:
        """Tell whether the square grows at either end like the reciprocal of the distance to it."""
        masses = (self.phi(run) ** 2 * np.minimum(run, 1 - run) for run in _RUNS)
        return any(mass[-8:].min() >= mass[-16:-8].min() > 0 for mass in masses)

    def _jumps_at(self, u: float, spread: float) -> bool:
        """Tell a jump, which is as large from close by, from a vertical tangent or noise."""
        steps = np.array([1e-8, 1e-11]) * min(u, 1 - u) + 1024 * np.spacing(u)
        if u + steps[0] >= 1 - 1e-10:
            return False
        far, near = np.abs(self.phi(u + steps) - self.phi(u - steps))
        return bool(near > 0.9 * far and near > 1e-5 * spread)

    def _moments(self, breaks: Array) -> tuple[float, float]:
        def moment(centre: float, power: int) -> Integral:
            def rule(u: Array) -> Array:
                return stieltjes((self.phi(u.ravel()).reshape(u.shape) - centre) ** power, u)

            return integrate(rule, _RUNS, breaks)

        mean = moment(0.0, 1)
        variance = moment(mean.value, 2) if mean.exists else mean
        if not variance.exists:
            raise DivergentIntegralError(_NOT_SQUARE_INTEGRABLE)
        return reported(mean, "the mean of phi"), reported(variance, "the variance of phi")

    def phi(self, u: Array) -> Array:
        """Call the function on a flat array, and insist on real numbers inside (0, 1)."""
        with np.errstate(all="ignore"):
            if self._vectorized:
                raw = np.asarray(self._function(u.copy()))
            else:
                raw = np.array([self._function(point) for point in u.tolist()])
        try:
            if raw.dtype.kind in "cUS":
                raise TypeError
            values = raw.astype(float).reshape(u.shape)
        except (TypeError, ValueError):
            raise ValueError("phi must return one real number for each u in (0, 1).") from None
        bad = ~np.isfinite(values) & (u > 0) & (u < 1)
        if bad.any():
            raise ValueError(
                f"phi must be finite on (0, 1), but phi({u[bad][0]:.15g}) is {values[bad][0]}."
            )
        return values

    def integral(self, u: Array) -> Array:
        """Return the integral from 0, which is exactly the mean at 1."""
        return np.where(u < 1, np.where(u > 0, self._antiderivative(u), 0.0), self.mean)
