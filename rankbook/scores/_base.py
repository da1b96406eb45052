"""The interface that every score has."""

from collections.abc import Callable, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from rankbook._input.options import count
from rankbook._solvers.integration import MAX_DEPTH, Tails
from rankbook._stored import Stored
from rankbook._types import Array, Function
from rankbook.scores._numerical import REACH, NumericalScore


def _on_unit_interval(function: Callable[[Array], Array], u: ArrayLike) -> float | Array:
    points = np.asarray(u, dtype=float)
    if points.size and not (points.min() >= 0 and points.max() <= 1):
        bad = points[~((points >= 0) & (points <= 1))].flat[0]
        raise ValueError(f"u must lie between 0 and 1, not {bad:g}; divide ranks by n + 1.")
    with np.errstate(divide="ignore", over="ignore"):  # an unbounded score is infinite at its end
        result = function(points.ravel())
    return result.reshape(points.shape) if points.ndim else float(result[0])


class Score(Stored):
    r"""A score function :math:`\varphi` on (0, 1); see chapter 1.

    Among :math:`n` observations, the one of rank :math:`i` gets the score
    :math:`\varphi(i/(n+1))`. The functions of :mod:`rankbook.scores` return the usual scores.
    Call this class to make your own: its integral, derivative and jumps are found numerically.

    Parameters
    ----------
    phi : callable
        A function of :math:`u`, vectorized or not. It must be square integrable and not
        constant. It may jump, and may be unbounded at 0 and 1. The score pickles if `phi` does.
    name : str, optional
        What summaries call the score. The default is the function's name.
    jumps : sequence of float, optional
        Where `phi` jumps. Jumps are found without this, except for a pair closer than about
        0.002 that cancel each other.

    Attributes
    ----------
    name : str
    mean : float
        :math:`\bar\varphi = \int_0^1 \varphi`.
    variance : float
        :math:`A^2(\varphi) = \int_0^1 (\varphi - \bar\varphi)^2`.
    jumps : tuple of float
        The points of discontinuity, in order.
    nondecreasing : bool
        Whether the score never falls, which makes Jaeckel's dispersion convex.

    Examples
    --------
    >>> from rankbook.scores import Score
    >>> score = Score(lambda u: u if u < 0.75 else 2.0, name="top quarter")
    >>> score.jumps, score.nondecreasing, round(score.mean, 8)
    ((0.75,), True, 0.78125)
    >>> score.values(4)
    array([0.2, 0.4, 0.6, 2. ])
    """

    name: str
    mean: float = 0.0
    variance: float
    jumps: tuple[float, ...] = ()
    nondecreasing: bool = True

    # Subclasses give closed forms for _phi, _derivative and _integral, on flat arrays.
    _parameters: tuple[object, ...] | None = None  # what makes two built-in scores equal
    _reach = (MAX_DEPTH, MAX_DEPTH)  # _phi and _upper hold down to arguments of 2**-reach
    _latest: Array | None = None

    def __init__(
        self, phi: Function, *, name: str | None = None, jumps: Sequence[float] = ()
    ) -> None:
        self._numerical = numerical = NumericalScore(phi, jumps)
        own_name = getattr(phi, "__name__", "<lambda>").replace("<lambda>", "custom")
        self.name = own_name if name is None else str(name)
        self.mean, self.variance = numerical.mean, numerical.variance
        self.jumps, self.nondecreasing = numerical.jumps, numerical.nondecreasing
        self._reach = REACH

    def _phi(self, u: Array) -> Array:
        return self._numerical.phi(u)

    def _upper(self, v: Array) -> Array:
        """Return phi(1 - v); an unbounded score overrides this to keep the digits of a tiny v."""
        return self._phi(1 - v)

    def _derivative(self, u: Array) -> Array:
        return self._numerical.derivative(u)

    def _integral(self, u: Array) -> Array:
        return self._numerical.integral(u)

    @property
    def tails(self) -> Tails:
        r"""The functions :math:`\varphi(u)` and :math:`\varphi(1 - v)`, for quadrature."""
        return Tails(self._phi, self._upper, self._reach)

    @overload
    def __call__(self, u: float) -> float: ...
    @overload
    def __call__(self, u: Array | Sequence[float]) -> Array: ...
    def __call__(self, u: ArrayLike) -> float | Array:
        r"""Return :math:`\varphi(u)`: a float for a number, an array for an array."""
        return _on_unit_interval(self._phi, u)

    @overload
    def derivative(self, u: float) -> float: ...
    @overload
    def derivative(self, u: Array | Sequence[float]) -> Array: ...
    def derivative(self, u: ArrayLike) -> float | Array:
        r"""Return :math:`\varphi'(u)`, the slope between jumps; the jumps add nothing to it."""
        return _on_unit_interval(self._derivative, u)

    @overload
    def integral(self, u: float) -> float: ...
    @overload
    def integral(self, u: Array | Sequence[float]) -> Array: ...
    def integral(self, u: ArrayLike) -> float | Array:
        r"""Return :math:`\int_0^u \varphi`."""
        return _on_unit_interval(self._integral, u)

    def values(self, n: int) -> Array:
        r"""Return the scores :math:`\varphi(i/(n+1))` of the ranks :math:`i = 1, \dots, n`."""
        n, latest = count(n, "n"), self._latest
        if latest is None or latest.size != n:
            self._latest = latest = self._phi(np.arange(1, n + 1) / (n + 1))
        return latest.copy()

    def standardized(self, n: int) -> Array:
        """Return :meth:`values`, centred and scaled to have the sum of squares n + 1."""
        a = self.values(n)
        if n < 2 or a.min() == a.max():
            raise ValueError(
                f"The {self.name} score is the same for every rank when n = {n}, so it cannot "
                "tell the observations apart. Use more observations or another score."
            )
        a -= a.mean()
        return a * float(np.sqrt((n + 1) / (a @ a)))

    def signed_values(self, n: int) -> Array:
        r"""Return the signed-rank scores :math:`\varphi((1 + i/(n+1))/2)`, :math:`i \le n`."""
        n = count(n, "n")
        return self.values(2 * n + 1)[n + 1 :]

    def __repr__(self) -> str:
        return f"<Score: {self.name}>"

    def __eq__(self, other: object) -> bool:
        if self._parameters is None or not isinstance(other, Score):
            return self is other
        return type(self) is type(other) and self._parameters == other._parameters

    def __hash__(self) -> int:
        return id(self) if self._parameters is None else hash((type(self), self._parameters))

    def __reduce__(self) -> tuple[Any, ...]:
        *how, (number, state) = super().__reduce__()
        return *how, (number, {key: value for key, value in state.items() if key != "_latest"})
