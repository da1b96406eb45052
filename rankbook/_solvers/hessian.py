"""The curvature of a blurred dispersion, at a width that is enough to show some."""

from collections.abc import Callable
from functools import cache

import numpy as np

from rankbook._solvers.blur import Blur
from rankbook._types import Array


class Hessian:
    """The curvature along the design of `sharp` at any width. Under `least` / width it is noise."""

    def __init__(self, sharp: Blur) -> None:
        usual = sharp.squares[-1] / sharp.Z.size * np.ptp(sharp.a)
        self.least, self.widest = 1e-8 * usual, 4 * np.ptp(sharp.sorted)
        self.sharp, self.at = sharp, cache(lambda width: sharp.widened(width).curvature())

    def __call__(self, width: float) -> Array:
        return self.at(width)

    def enough(self, width: float) -> float:
        """The width, doubled until some pair of different rows is close."""
        return self._doubled(width, lambda w: np.trace(self(w)))[0]

    def first_trace(self, width: float) -> tuple[float, float]:
        """`enough`, and the trace there, for a caller that needs no more of the matrix."""
        return self._doubled(width, lambda w: self.sharp.widened(w).trace())

    def _doubled(self, width: float, trace: Callable[[float], float]) -> tuple[float, float]:
        while (found := trace(width)) * width < self.least and width <= self.widest:
            width *= 2
        return width, found
