"""Find the jump at which a rank statistic passes a level.

Let b(t) be the scores of the response y - t x, by ranks or by regression rank scores. For a
nondecreasing score function C(t) = (y - t x)'b(t) is convex and piecewise linear, and its slope
is -S(t) = -x'b(t). Each evaluation therefore gives a tangent of C. The tangents from the two ends
of a bracket meet inside it, and when only one kink is left they meet exactly there.
"""

import math
from collections.abc import Callable

import numpy as np

from rankbook._types import Array

_EPS = float(np.finfo(float).eps)
# Computed scores that differ by less than this share of the largest differ by rounding alone.
_NOISE = 1e-12


class Bracket:
    """Two points with their scores: S exceeds the level at the left one only.

    ``scores_at(t)`` is b(t), to within `noise` times its largest entry.
    """

    def __init__(
        self, scores_at: Callable[[float], Array], x: Array, level: float, noise: float = 0.0
    ) -> None:
        self.scores_at, self.x, self.level, self.noise = scores_at, x, level, noise
        self.left, self.right = -math.inf, math.inf
        self.b_left = self.b_right = np.zeros(len(x))

    @property
    def width(self) -> float:
        return self.right - self.left

    def probe(self, t: float) -> None:
        """Move one of the ends to t, unless t lies beyond them."""
        if self.left <= t <= self.right:
            b = self.scores_at(t)
            if self.x @ b > self.level:
                self.left, self.b_left = t, b
            else:
                self.right, self.b_right = t, b

    def close_in(self, y: Array, resolution: float = 0.0) -> float:
        """Probe where the tangents meet, until that is at an end: the jump. Both must be known."""
        while True:
            change = self.b_left - self.b_right  # zero for the rows that keep their scores
            if self.noise:  # or a huge outlier in y would magnify the rounding
                change[np.abs(change) < self.noise * np.abs(self.b_left).max()] = 0.0
            fall = self.x @ change
            if fall <= 0:  # the two sides differ by rounding alone
                return self.left if math.isfinite(self.left) else self.right
            t = float(y @ change / fall)
            if not self.left + resolution < t < self.right - resolution:
                tied = abs(t) * fall <= 16 * _EPS * (np.abs(y) @ np.abs(change))
                return 0.0 if tied else self.clip(t)
            self.probe(t)

    def clip(self, t: float) -> float:
        return min(max(t, self.left), self.right)


def last_above(
    scores_at: Callable[[float], Array],
    y: Array,
    x: Array,
    level: float,
    *,
    start: float,
    step: float,
    resolution: float,
) -> float:
    """Return sup{t : x'b(t) > level}, known to be finite, for scores that carry rounding error.

    The search begins at `start` with a stride of length `step`. In a large sample the tangents
    are so nearly parallel that the error displaces their meeting point, so the sign of S - level
    has the last word: it changes within twice `resolution` of the answer.
    """
    bracket = Bracket(scores_at, x, level, _NOISE)
    bracket.probe(start)
    while math.isinf(bracket.width):
        bracket.probe(bracket.left + step if math.isinf(bracket.right) else bracket.right - step)
        step *= 4
        if math.isinf(step):
            raise RuntimeError("The search for an end of the interval found no change of sign.")

    t = bracket.close_in(y, resolution)
    radius = resolution = max(resolution, 4 * math.ulp(t))
    while bracket.width > radius:
        bracket.probe(t - radius)
        bracket.probe(t + radius)
        radius *= 16
    while bracket.width > 2 * max(resolution, math.ulp(bracket.left)):
        bracket.probe((bracket.left + bracket.right) / 2)
    return bracket.clip(t)
