"""The scores that have no parameter."""

from functools import cache

import numpy as np
from scipy import special

from rankbook._types import Array
from rankbook.scores._base import Score
from rankbook.scores._shaped import Quantile


class Wilcoxon(Score):
    """The linear score."""

    def __init__(self) -> None:
        self.name, self.variance, self._parameters = "wilcoxon", 1 / 12, ()

    def _phi(self, u: Array) -> Array:
        return u - 0.5

    def _derivative(self, u: Array) -> Array:
        return np.ones_like(u)

    def _integral(self, u: Array) -> Array:
        return u * (u - 1) / 2


@cache
def wilcoxon() -> Score:
    r"""Return the Wilcoxon score :math:`\varphi(u) = u - 1/2` (chapter 1).

    It is efficient for logistic errors. With this scaling :math:`A^2 = 1/12` and
    :math:`\gamma = \int g^2`.

    Examples
    --------
    >>> from rankbook import scores
    >>> scores.wilcoxon().values(3)
    array([-0.25,  0.  ,  0.25])
    """
    return Wilcoxon()


class Normal(Score):
    """The normal quantile function."""

    def __init__(self) -> None:
        self.name, self.variance, self._parameters = "normal", 1.0, ()

    def _phi(self, u: Array) -> Array:
        return np.asarray(special.ndtri(u))

    def _upper(self, v: Array) -> Array:
        return -self._phi(v)

    def _derivative(self, u: Array) -> Array:
        return -1 / self._integral(u)

    def _integral(self, u: Array) -> Array:
        return np.asarray(-np.exp(-(self._phi(u) ** 2) / 2) / np.sqrt(2 * np.pi))


@cache
def normal() -> Score:
    r"""Return the normal (van der Waerden) score :math:`\varphi(u) = \Phi^{-1}(u)` (chapter 1).

    It is efficient for normal errors, and in the limit never less efficient than least squares.

    Examples
    --------
    >>> from rankbook import scores
    >>> round(scores.normal()(0.975), 2)
    1.96
    """
    return Normal()


@cache
def sign() -> Score:
    r"""Return the sign score :math:`\varphi(u) = \operatorname{sign}(u - 1/2)/2` (chapter 1).

    It is efficient for Laplace errors, and leads to least absolute deviations.

    Examples
    --------
    >>> from rankbook import scores
    >>> scores.sign().values(3)
    array([-0.5,  0. ,  0.5])
    """
    return Quantile(0.5, "sign")


class Logrank(Score):
    """The centred exponential quantile function."""

    def __init__(self) -> None:
        self.name, self.variance, self._parameters = "logrank", 1.0, ()

    def _phi(self, u: Array) -> Array:
        return -np.log1p(-u) - 1

    def _upper(self, v: Array) -> Array:
        return -np.log(v) - 1

    def _derivative(self, u: Array) -> Array:
        return 1 / (1 - u)

    def _integral(self, u: Array) -> Array:
        return np.asarray(special.xlog1py(1 - u, -u))


@cache
def logrank() -> Score:
    r"""Return the log-rank (Savage) score :math:`\varphi(u) = -\log(1 - u) - 1` (chapter 1).

    It is efficient when the errors are logarithms of Weibull lifetimes (``scipy.stats.gumbel_l``).

    Examples
    --------
    >>> from rankbook import scores
    >>> scores.logrank().values(3).round(3)
    array([-0.712, -0.307,  0.386])
    """
    return Logrank()
