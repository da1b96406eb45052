"""Find the jump at which a rank-score statistic passes a level.

Let b(t) be the centred scores of the response y - t x. For a nondecreasing score function
C(t) = (y - t x)'b(t) is convex and piecewise linear, and its slope is -S(t) = -x'b(t). Each
evaluation therefore gives a supporting line of C. The lines from the two ends of a bracket meet
inside it, and when only one kink is left they meet exactly there. In a large sample they are so
nearly parallel that rounding displaces that point, so the sign of S - level has the last word.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from rankbook._types import Array

# Scores that differ by less than this share of the largest score differ by rounding alone.
_NOISE = 1e-12
_MAX_STEPS = 100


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
    """Return sup{t : x'b(t) > level}, known to be finite, to within twice ``resolution``.

    ``scores_at(t)`` is b(t). The search begins at ``start`` with a stride of length ``step``.
    """
    bracket = _Bracket(scores_at, x, level)
    bracket.probe(start)
    while np.isinf(bracket.width):
        bracket.probe(bracket.left + step if np.isinf(bracket.right) else bracket.right - step)
        step *= 4
        if np.isinf(step):
            raise RuntimeError("The search for an end of the interval found no change of sign.")

    for _ in range(_MAX_STEPS):
        drop, t = bracket.drop, bracket.meeting_point(y)
        bracket.probe(t)
        if bracket.drop >= drop * (1 - 1e-6):
            break  # t lies on the same linear piece as an end, so no other kink is left

    radius = resolution = max(resolution, 4 * float(np.spacing(abs(t))))
    while bracket.width > radius:
        bracket.probe(t - radius)
        bracket.probe(t + radius)
        radius *= 16
    while bracket.width > 2 * resolution and bracket.probe((bracket.left + bracket.right) / 2):
        pass
    return bracket.clip(t)


class _Bracket:
    """Two points with their scores: S exceeds the level at the left one only."""

    def __init__(self, scores_at: Callable[[float], Array], x: Array, level: float) -> None:
        self.scores_at, self.x, self.level = scores_at, x, level
        self.left, self.right = -np.inf, np.inf
        self.b_left = self.b_right = np.zeros_like(x)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def drop(self) -> float:
        """How far S falls across the bracket."""
        return float(self.x @ (self.b_left - self.b_right))

    def probe(self, t: float) -> bool:
        """Move an end to t, if t lies between the ends, and say whether it does."""
        if not self.left < t < self.right:
            return False
        b = self.scores_at(t)
        if self.x @ b > self.level:
            self.left, self.b_left = t, b
        else:
            self.right, self.b_right = t, b
        return True

    def meeting_point(self, y: Array) -> float:
        """Return where the supporting lines from the two ends cross."""
        change = self.b_left - self.b_right
        noise = _NOISE * np.abs(self.b_left).max()
        change[np.abs(change) < noise] = 0.0  # or a huge outlier in y would magnify the rounding
        return self.clip(float(y @ change) / self.drop)

    def clip(self, t: float) -> float:
        return min(max(t, self.left), self.right)
