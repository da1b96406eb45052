"""The efficient score of a distribution."""

import numpy as np
from scipy import stats

from rankbook._input.options import as_distribution
from rankbook._solvers.integration import (
    DivergentIntegralError,
    Law,
    RoughFunctionError,
    approximate,
)
from rankbook._types import Array, Distribution
from rankbook.scores._base import Score
from rankbook.scores._numerical import reported
from rankbook.scores._standard import logrank, normal, sign, wilcoxon


class Cauchy(Score):
    """The efficient score of the standard Cauchy law, which falls back to zero at both ends."""

    def __init__(self) -> None:
        self.name, self.variance, self.nondecreasing, self._parameters = "cauchy", 0.5, False, ()

    def _phi(self, u: Array) -> Array:
        return np.sin(2 * np.pi * (u - 0.5))

    def _derivative(self, u: Array) -> Array:
        return -2 * np.pi * np.cos(2 * np.pi * u)

    def _integral(self, u: Array) -> Array:
        return -(np.sin(np.pi * u) ** 2) / np.pi


class Multiple(Score):
    """A positive multiple of another score."""

    def __init__(self, score: Score, factor: float, name: str) -> None:
        self.name, self._score, self._factor = name, score, factor
        self.mean, self.variance = factor * score.mean, factor**2 * score.variance
        self.jumps, self.nondecreasing = score.jumps, score.nondecreasing
        self._parameters, self._reach = (score, factor), score.tails.reach

    def _phi(self, u: Array) -> Array:
        return self._factor * self._score.tails.lower(u)

    def _upper(self, v: Array) -> Array:
        return self._factor * self._score.tails.upper(v)

    def _derivative(self, u: Array) -> Array:
        return self._factor * self._score.derivative(u)

    def _integral(self, u: Array) -> Array:
        return self._factor * self._score.integral(u)


def _fisher_information(law: Law) -> float:
    """Return the Fisher information for location of the standard form of a law."""
    information = law.fisher_information()
    if not information.exists:
        raise DivergentIntegralError(
            f"The integral for the Fisher information of {law.name} diverges, so it has no "
            "efficient score: its density, as scipy computes it, jumps or rises too steeply from "
            "zero."
        )
    return reported(information, f"the Fisher information of {law.name}")


class Efficient(Score):
    """The efficient score of any standard law, from a polynomial copy of its log density."""

    def __init__(self, law: Law) -> None:
        self.name, self._law, self.variance = law.name, law.standard, _fisher_information(law)
        lower, upper = law.run(upper=False), law.run(upper=True)
        self._reach = (lower.size, upper.size)
        edges = np.unique(np.concatenate([*law.runs(), self._law.ppf([3 / 8, 5 / 8])]))
        try:
            self._slope = approximate(self._log_density, edges, 1.0).derivative()
        except RoughFunctionError:
            raise ValueError(f"The density of {law.name} is too rough to differentiate.") from None
        density = law.density(np.union1d(self._slope.edges, lower[0]))
        around = np.minimum(*(np.maximum.accumulate(density[::s])[::s] for s in (1, -1)))
        if (density < 1e-9 * around).any():
            raise ValueError(
                f"The density of {law.name} falls to zero inside its support, so its efficient "
                "score is unbounded inside (0, 1). Such scores are not supported."
            )
        self._curvature = self._slope.derivative()

        spread = float(np.sqrt(self.variance))
        jumps = self._law.cdf(self._slope.jumps(10 * spread))
        self.jumps = tuple(float(f"{u:.10g}") for u in jumps if 1e-6 < u < 1 - 1e-6)
        x = np.quantile(self._slope.edges, (np.arange(2000) + 0.5) / 2000)
        values = -self._slope(x)
        fall = np.maximum.accumulate(values) - values
        self.nondecreasing = bool((fall <= 1e-7 * (spread + np.abs(values))).all())

    def _log_density(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(np.maximum(self._law.logpdf(x), -700.0))

    def _phi(self, u: Array) -> Array:
        x = self._law.ppf(u)
        values = -self._slope(x)
        for jump in self.jumps:  # take the middle value, as the sign score does
            at = np.abs(u - jump) < 1e-10
            if at.any():
                values[at] = -self._slope(self._law.ppf([jump - 1e-9, jump + 1e-9])).mean()
        return values

    def _upper(self, v: Array) -> Array:
        return -self._slope(self._law.isf(v))

    def _derivative(self, u: Array) -> Array:
        x = np.clip(self._law.ppf(u), *self._slope.edges[[0, -1]])
        return np.asarray(-self._curvature(x) / self._law.pdf(x))

    def _integral(self, u: Array) -> Array:
        values, inside = np.zeros_like(u), (u > 0) & (u < 1)
        values[inside] = -self._law.pdf(self._law.ppf(u[inside]))
        return values


_CLOSED_FORMS = {
    type(stats.norm): ("normal", normal(), 1),
    type(stats.logistic): ("logistic", wilcoxon(), 2),
    type(stats.laplace): ("laplace", sign(), 2),
    type(stats.cauchy): ("cauchy", Cauchy(), 1),
    type(stats.gumbel_l): ("gumbel_l", logrank(), 1),
}


def fisher_information(F: Distribution | str) -> float:
    """Return the Fisher information for location, without building a numerical score."""
    frozen = as_distribution(F)
    if type(frozen.dist) in _CLOSED_FORMS:
        return from_distribution(frozen).variance
    law = Law(frozen)
    return _fisher_information(law) / law.scale**2


def from_distribution(F: Distribution | str) -> Score:
    r"""Return the efficient score of a distribution (chapter 1).

    .. math:: \varphi_F(u) = -\frac{f'(F^{-1}(u))}{f(F^{-1}(u))}

    The score is not rescaled: its variance is the Fisher information of `F`, and doubling the
    scale of `F` halves it. It is nondecreasing exactly when :math:`\log f` is concave.

    Parameters
    ----------
    F : str or scipy.stats distribution
        ``"normal"``, ``"logistic"``, ``"laplace"`` and ``"cauchy"`` have closed forms. For other
        laws the log density is differentiated numerically, and the score is held constant within
        about 1e-14 of 0 and 1.

    Raises
    ------
    ValueError
        If the Fisher information is infinite, as for the uniform and exponential laws.

    Examples
    --------
    >>> from scipy import stats
    >>> from rankbook import scores
    >>> scores.from_distribution("logistic").values(3)
    array([-0.5,  0. ,  0.5])
    >>> score = scores.from_distribution(stats.t(3))
    >>> round(score.variance, 8), score.nondecreasing
    (0.66666667, False)

    The score of a contaminated normal law turns back where the wide component takes over:

    >>> contaminated = stats.Mixture([stats.Normal(), stats.Normal(sigma=3)], weights=[0.9, 0.1])
    >>> scores.from_distribution(contaminated)([0.75, 0.95, 0.99]).round(2)
    array([0.7 , 1.65, 0.55])
    """
    frozen = as_distribution(F)
    if type(frozen.dist) in _CLOSED_FORMS:
        name, score, factor = _CLOSED_FORMS[type(frozen.dist)]
        scale = float(frozen.args[1] if len(frozen.args) > 1 else frozen.kwds.get("scale", 1))
        name += f"(scale={scale:g})" * (scale != 1)
        return Multiple(score, factor / scale, f"efficient for {name}")
    law = Law(frozen)
    return Multiple(Efficient(law), 1 / law.scale, f"efficient for {law.name}")
