"""The families of scores that have parameters."""

from numbers import Real

import numpy as np
from scipy import special

from rankbook._input.options import choose, positive, probability
from rankbook._types import Array
from rankbook.scores._base import Score


class Quantile(Score):
    """A single step of height one."""

    def __init__(self, alpha: float, name: str) -> None:
        self.name, self._alpha, self._parameters = name, alpha, (alpha,)
        self.variance, self.jumps = alpha * (1 - alpha), (alpha,)

    def _phi(self, u: Array) -> Array:
        return self._alpha - np.heaviside(self._alpha - u, 0.5)

    def _derivative(self, u: Array) -> Array:
        return np.zeros_like(u)

    def _integral(self, u: Array) -> Array:
        return self._alpha * u - np.minimum(u, self._alpha)


def quantile(alpha: float) -> Score:
    r"""Return the score :math:`\varphi(u) = \alpha - 1\{u < \alpha\}` of one quantile (chapter 1).

    At the jump it takes the middle value, so ``quantile(0.5)`` is the sign score.

    Parameters
    ----------
    alpha : float
        The quantile, strictly between 0 and 1.

    Examples
    --------
    >>> from rankbook import scores
    >>> scores.quantile(0.25).values(4)
    array([-0.75,  0.25,  0.25,  0.25])
    """
    alpha = probability(alpha, "alpha")
    return Quantile(alpha, f"quantile({alpha:g})")


class Winsorized(Score):
    """The Wilcoxon score, held constant outside an interval."""

    def __init__(self, lo: float, hi: float, name: str) -> None:
        self.name, self._lo, self._hi, self._parameters = name, lo, hi, (lo, hi)
        width = hi - lo
        rise = width**2 / 2 + width * (1 - hi)  # the mean of phi - phi(0)
        self.mean = lo - 0.5 + rise
        self.variance = width**3 / 3 + width**2 * (1 - hi) - rise**2

    @property
    def bends(self) -> tuple[float, float]:
        """The ends of the interval on which the score rises."""
        return self._lo, self._hi

    def _phi(self, u: Array) -> Array:
        return np.clip(u, self._lo, self._hi) - 0.5

    def _derivative(self, u: Array) -> Array:
        return ((self._lo <= u) & (u <= self._hi)).astype(float)

    def _integral(self, u: Array) -> Array:
        rise = np.clip(u, self._lo, self._hi) - self._lo
        return (self._lo - 0.5) * u + rise * (u - self._lo - rise / 2)


def winsorized(lo: float, hi: float) -> Score:
    r"""Return the Winsorized Wilcoxon score (chapter 1).

    .. math:: \varphi(u) = \min(\max(u, \mathit{lo}), \mathit{hi}) - 1/2

    It lies between the Wilcoxon and the sign score, and suits heavy tails.

    Parameters
    ----------
    lo, hi : float
        The score is flat below `lo` and above `hi`, where ``0 <= lo < hi <= 1``.

    Examples
    --------
    >>> from rankbook import scores
    >>> scores.winsorized(0.25, 0.75).values(4)
    array([-0.25, -0.1 ,  0.1 ,  0.25])
    """
    if not (isinstance(lo, Real) and isinstance(hi, Real) and 0 <= lo < hi <= 1):
        raise ValueError(f"lo and hi must satisfy 0 <= lo < hi <= 1, not lo={lo!r}, hi={hi!r}.")
    return Winsorized(float(lo), float(hi), f"winsorized({lo:g}, {hi:g})")


def bent(at: float = 0.5, *, flat: str = "right") -> Score:
    r"""Return a Wilcoxon score that is flat on one side, for skewed errors (chapter 1).

    .. math:: \varphi(u) = \min(u, \mathit{at}) - 1/2

    Parameters
    ----------
    at : float
        Where the score bends, strictly between 0 and 1.
    flat : {"right", "left"}
        The side of the errors' long tail. With ``"left"`` the minimum is a maximum.

    Examples
    --------
    >>> from rankbook import scores
    >>> scores.bent().values(4)
    array([-0.3, -0.1,  0. ,  0. ])
    """
    at = probability(at, "at")
    if choose(flat, ("right", "left"), "flat") == "right":
        return Winsorized(0.0, at, f"bent({at:g})")
    return Winsorized(at, 1.0, f"bent({at:g}, flat='left')")


class LogF(Score):
    """A beta quantile function, centred."""

    def __init__(self, m1: float, m2: float) -> None:
        self.name, self._m1, self._m2, self._parameters = f"log_f({m1:g}, {m2:g})", m1, m2, (m1, m2)
        self.variance = m1 * m2 / (m1 + m2 + 1)

    def _phi(self, u: Array) -> Array:
        w = special.betaincinv(self._m1, self._m2, u)
        return np.asarray((self._m1 + self._m2) * w - self._m1)

    def _upper(self, v: Array) -> Array:
        return -LogF(self._m2, self._m1)._phi(v)

    def _kernel(self, u: Array, less: int) -> Array:
        """Return w**(m1 - less) (1 - w)**(m2 - less) / B(m1, m2) at the beta quantile w."""
        m1, m2 = self._m1, self._m2
        w = special.betaincinv(m1, m2, u)
        rest, near_one = 1 - w, w > 0.999
        rest[near_one] = special.betainccinv(m2, m1, u[near_one])
        log = special.xlogy(m1 - less, w) + special.xlogy(m2 - less, rest)
        return np.asarray(np.exp(log - special.betaln(m1, m2)))

    def _derivative(self, u: Array) -> Array:
        return (self._m1 + self._m2) / self._kernel(u, 1)

    def _integral(self, u: Array) -> Array:
        return -self._kernel(u, 0)


def log_f(m1: float, m2: float) -> Score:
    r"""Return the efficient score for the logarithm of an F variable (chapter 1).

    .. math:: \varphi(u) = (m_1 + m_2) B^{-1}(u) - m_1,

    where :math:`B` is the beta distribution function with parameters :math:`m_1, m_2`. The score
    is bounded and increasing, and ``log_f(1, 1)`` is twice the Wilcoxon score.

    Parameters
    ----------
    m1, m2 : float
        Half the degrees of freedom of the F variable. The errors are skewed to the right if
        ``m1 > m2``; a value below 1 makes the tail on its side longer than the logistic one.

    Examples
    --------
    >>> from rankbook import scores
    >>> scores.log_f(1, 0.5).values(3).round(3)
    array([-0.344,  0.125,  0.406])
    """
    return LogF(positive(m1, "m1"), positive(m2, "m2"))
