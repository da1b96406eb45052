"""Tail probabilities and quantiles from a density, where scipy has no formula for them.

scipy then integrates or searches anew for each point, which is slow, and takes the upper tail as
one minus the lower, which loses the digits that an unbounded score needs.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from rankbook._solvers.integration._piecewise import RoughFunctionError, approximate
from rankbook._solvers.integration._quadrature import remainder
from rankbook._solvers.integration._variables import Classic
from rankbook._types import Array

_POINT_BY_POINT = (type(stats.norminvgauss), type(stats.skewnorm))  # they integrate or search


class Tail:
    """The probability below a point, for the variable times ``sign``, up to ``middle``."""

    def __init__(self, law: Any, sign: int, quartiles: Array) -> None:
        quartile, self.middle = np.sort(sign * quartiles)[:2]
        end = min(sign * np.array(law.support()))
        if np.isfinite(end):
            edges = end + (self.middle - end) * 0.5 ** np.arange(300)
            edges = edges[edges - end > 1024 * np.spacing(abs(end))]
        else:
            edges = self.middle - (self.middle - quartile) * (2.0 ** np.arange(300) - 1)
        kept = [edges[0]]
        for edge in edges[1:]:
            mass = law.pdf(sign * edge) * (kept[-1] - edge)
            if not np.isfinite(mass):
                break
            kept.append(edge)
            if mass < 1e-24:
                break
        edges = np.array(kept[::-1])
        copy = approximate(lambda x: law.pdf(sign * x), edges, 1e-40)
        self._integral = copy.antiderivative()
        shells = np.diff(self._integral(edges))[::-1]
        heavy = law.pdf(sign * edges[0]) * (edges[1] - edges[0]) > 1e-4 * shells[-1]
        self._beyond = max(remainder(shells)[0], 0.0) if heavy else 0.0
        self.reach = max(float(shells[-1]) * heavy, self._beyond, 1e-22)  # the least we can invert

    def probability(self, x: Array) -> Array:
        return self._beyond + self._integral(x)

    def quantile(self, u: Array) -> Array:
        edges = self._integral.edges
        panel = np.searchsorted(self.probability(edges[1:-1]), u)
        low, high = edges[panel], edges[panel + 1]
        for _ in range(54):
            middle = (low + high) / 2
            short = self.probability(middle) < u
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high


class Tabulated:
    """A stand-in for a frozen distribution, with both tails integrated from their own ends."""

    def __init__(self, law: Any) -> None:
        self.pdf, self.logpdf, self.support = law.pdf, law.logpdf, law.support
        quartiles = law.ppf([0.25, 0.5, 0.75])
        self._lower, self._upper = Tail(law, 1, quartiles), Tail(law, -1, quartiles)
        self._half = float(self._lower.probability(quartiles[1]))
        self.reach = (self._lower.reach, self._upper.reach)
        self.total = self._half + float(self._upper.probability(-quartiles[1]))

    def cdf(self, x: ArrayLike) -> Array:
        """Return the probability below x."""
        x = np.asarray(x, dtype=float)
        below = x <= self._lower.middle
        return np.where(below, self._lower.probability(x), 1 - self._upper.probability(-x))

    def sf(self, x: ArrayLike) -> Array:
        """Return the probability above x."""
        x = np.asarray(x, dtype=float)
        below = x <= self._lower.middle
        return np.where(below, 1 - self._lower.probability(x), self._upper.probability(-x))

    def _invert(self, below: Array, above: Array) -> Array:
        x, lower = np.empty(below.shape), below <= self._half
        if lower.any():
            x[lower] = self._lower.quantile(below[lower])
        if not lower.all():
            x[~lower] = -self._upper.quantile(above[~lower])
        return x

    def ppf(self, u: ArrayLike) -> Array:
        """Return the point with probability u below it."""
        u = np.asarray(u, dtype=float)
        return self._invert(u, 1 - u)

    def isf(self, v: ArrayLike) -> Array:
        """Return the point with probability v above it."""
        v = np.asarray(v, dtype=float)
        return self._invert(1 - v, v)


def with_accurate_tails(law: Any) -> Any:
    """Return a frozen distribution, or a table of it if that is better and sums to one."""
    family = type(law.dist)
    hooks = ("_cdf", "_sf", "_ppf")  # the methods by which a subclass supplies its formulas
    has_formulas = all(getattr(family, h) is not getattr(stats.rv_continuous, h) for h in hooks)
    mixture = isinstance(law.dist, Classic) and law.dist.is_mixture
    if has_formulas and not (mixture or isinstance(law.dist, _POINT_BY_POINT)):
        return law
    try:
        table = Tabulated(law)
    except (RoughFunctionError, IndexError):
        return law
    return table if abs(table.total - 1) < 1e-11 else law
