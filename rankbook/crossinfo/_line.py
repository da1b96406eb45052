"""The half-line searched in a general model, and the scalar product along it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rankbook._types import Array
from rankbook.crossinfo._result import (
    LEFT_SPACE,
    NEAR_ZERO,
    NO_CHANGE,
    CrossInformation,
)
from rankbook.crossinfo._search import SLOPE_FACTOR

Function = Callable[[Any], ArrayLike]

_ROUNDING = 2.0**-44


class HalfLine:
    """The points ``start + length * direction``, and the products found so far."""

    def __init__(
        self,
        statistic: Function,
        theta: ArrayLike,
        upsilon: Function | ArrayLike,
        n: int,
        metric: ArrayLike | None,
        c: float | None,
    ) -> None:
        self._statistic, self._upsilon = statistic, upsilon
        self._scalar = np.ndim(theta) == 0
        self._lattice = None if c is None else c * np.sqrt(n)
        k = np.size(theta)
        if k == 0:
            raise ValueError("theta is empty: there is no parameter to move.")
        self.start = self._rounded(_finite(_shaped(theta, (k,), "theta"), "theta"))
        S, Y = self._model(self.start)
        _finite(S, "statistic(theta)")
        _require_full_rank(_finite(Y, "upsilon(theta)"))
        self._orientation = np.linalg.slogdet(Y)[0]
        self.direction = Y @ S / np.sqrt(n)
        self._weights = _metric_times_increment(metric, Y, S)
        self._initial = float(self._weights @ Y @ S)
        self._seen = {0.0: 1.0}
        self._errors: dict[float, str] = {}

    @property
    def tiny(self) -> float:
        """A step length that barely moves the start; 0 if no step moves it."""
        if not self._initial > 0:
            return 0.0
        usable = (self.start != 0) & (self.direction != 0)
        if not usable.any():
            return 1e-100
        return 2.0**-36 * float(abs(self.start[usable] / self.direction[usable]).min())

    def product(self, length: float) -> float:
        """Return the scalar product at an unrounded point, relative to the start."""
        return self._product(length, lambda point: point)

    def rounded_product(self, length: float) -> float:
        """Return the scalar product at the lattice point for this step length."""
        return self._product(length, self._rounded)

    def forget(self) -> None:
        """Begin a new path."""
        self._seen = {0.0: 1.0}

    def failure(self, low: float, high: float) -> str | None:
        """Say why a bracket from `product` gives no estimate, if it does not."""
        if problem := self.dead_end(high):
            return problem
        # An R-estimate of k parameters lies on k jumps of the statistic, and each jump
        # can show two values, since tied residuals may share their scores.
        levels = {value for length, value in self._seen.items() if length <= low}
        unmoved = abs(high * self.direction) <= _ROUNDING * abs(self.start)
        too_short = len(levels) <= 2 * self.start.size or unmoved.all() or self._jerky(low, high)
        return NEAR_ZERO if too_short else None

    def dead_end(self, high: float) -> str | None:
        """Say why the search stopped, unless it was at a change of sign."""
        if np.isinf(high):
            return NO_CHANGE
        if np.isnan(self._seen[high]):
            return LEFT_SPACE + self._errors.get(high, "")
        return None

    def result(self, step: float, failure: str | None) -> CrossInformation:
        """Collect the path."""
        path = np.array(sorted(self._seen.items()))
        path = path[np.isfinite(path[:, 1])]
        return CrossInformation(
            step=np.nan if failure else step,
            start=self.start,
            direction=self.direction,
            lengths=path[:, 0],
            products=path[:, 1],
            failure=failure,
        )

    def _jerky(self, low: float, high: float) -> bool:
        """Whether the fall to zero is the work of a few jumps, whatever drift lies between them.

        For m equal jumps, the square of their sum is m times the sum of their squares. Fewer
        than three show nothing, and large ones are believed only if their slope goes on.
        """
        path = [value for length, value in sorted(self._seen.items()) if length <= low]
        jumps = abs(np.diff([*path, 0.0]))
        if jumps.sum() ** 2 < 3 * (jumps @ jumps):
            return True
        if jumps @ jumps <= 1 / 10:  # as fine as ten equal steps
            return False
        slope = (self.product(high) - self.product(8 * high)) / 7  # NaN outside the parameter space
        del self._seen[8 * high]  # too far out to draw
        return bool(slope < 1 / SLOPE_FACTOR or slope > SLOPE_FACTOR)

    def _product(self, length: float, place: Callable[[Array], Array]) -> float:
        if length not in self._seen:
            value = np.nan
            try:
                with np.errstate(all="ignore"):
                    S, Y = self._model(place(self.start + length * self.direction))
                    # Upsilon has full rank throughout the parameter space.
                    if np.linalg.slogdet(Y)[0] == self._orientation:
                        value = float(self._weights @ Y @ S) / self._initial
            except (ValueError, ArithmeticError) as error:
                self._errors[length] = f" ({type(error).__name__}: {error})"
            self._seen[length] = value if np.isfinite(value) else np.nan
        return self._seen[length]

    def _model(self, point: Array) -> tuple[Array, Array]:
        def at(f: Function) -> ArrayLike:
            return f(point[0] if self._scalar else point.copy())

        k = point.size
        Y = at(self._upsilon) if callable(self._upsilon) else self._upsilon
        S = _shaped(at(self._statistic), (k,), "statistic(theta)")
        return S, _shaped(Y, (k, k), "upsilon(theta)")

    def _rounded(self, point: Array) -> Array:
        if self._lattice is None:
            return point
        return np.sign(point) * np.ceil(self._lattice * abs(point)) / self._lattice


def _metric_times_increment(metric: ArrayLike | None, Y: Array, S: Array) -> Array:
    """Return M Y S, for the given metric M or for the default one."""
    if metric is None:
        return S if _positive_definite(Y) else np.linalg.solve(Y.T, S).astype(float)
    M = _finite(_shaped(metric, Y.shape, "metric"), "metric")
    if not _positive_definite(M):
        raise ValueError("metric must be symmetric and positive definite.")
    return M @ Y @ S


def _positive_definite(M: Array) -> bool:
    if (np.diag(M) <= 0).any():
        return False
    size = np.sqrt(np.diag(M))
    M = M / size / size[:, None]
    return bool(np.allclose(M, M.T) and np.linalg.eigvalsh(M)[0] > 0)


def _require_full_rank(Y: Array) -> None:
    if Y.any(axis=0).all() and Y.any(axis=1).all():
        for _ in range(10):  # balance the rows and columns, so that units do not count
            Y = Y / np.sqrt(abs(Y).max(axis=0)) / np.sqrt(abs(Y).max(axis=1))[:, None]
        if np.linalg.matrix_rank(Y) == len(Y):
            return
    raise ValueError("upsilon(theta) is singular; it must have full rank.")


def _shaped(values: ArrayLike, shape: tuple[int, ...], name: str) -> Array:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from None
    if array.shape != shape and array.squeeze().shape != tuple(size for size in shape if size > 1):
        raise ValueError(f"{name} must have shape {shape}, but has {array.shape}.")
    return array.reshape(shape)


def _finite(array: Array, name: str) -> Array:
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds a missing or infinite value.")
    return array
