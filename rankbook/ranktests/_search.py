"""Find the jump at which a rank-score statistic passes a level.

Let b(t) be the centred scores of the response y - t x. For a nondecreasing score function
C(t) = (y - t x)'b(t) is convex and piecewise linear, and its slope is -S(t) = -x'b(t). Each
evaluation therefore gives a supporting line of C. The lines from the two ends of a bracket meet
inside it, and when only one kink is left they meet exactly there.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

# Scores that differ by less than this share of the largest score differ by rounding alone.
_NOISE = 1e-12
_MAX_STEPS = 500


def last_above(
    scores_at: Callable[[float], Vector],
    y: Vector,
    x: Vector,
    level: float,
    start: float,
    step: float,
) -> float:
    """Return sup{t : x'b(t) > level}, which the caller knows to be finite.

    ``scores_at(t)`` is b(t). The search begins at ``start`` with strides of length ``step``.
    """
    (left, b_left), (right, b_right) = _bracket(scores_at, x, level, start, step)
    noise = _NOISE * max(np.abs(b_left).max(), np.abs(b_right).max())
    for _ in range(_MAX_STEPS):
        change = b_left - b_right
        change[np.abs(change) < noise] = 0.0  # or a huge outlier in y would magnify the rounding
        t = float(y @ change / (x @ change))
        if not left < t < right:
            return min(max(t, left), right)
        b = scores_at(t)
        if min(x @ (b_left - b), x @ (b - b_right)) <= noise * np.linalg.norm(x):
            return t  # C touches both lines at t, so no other kink is left
        if x @ b > level:
            left, b_left = t, b
        else:
            right, b_right = t, b
    raise RuntimeError("The search for an end of the interval did not converge.")


def _bracket(
    scores_at: Callable[[float], Vector], x: Vector, level: float, start: float, step: float
) -> list[tuple[float, Vector]]:
    """Return two points, each with its scores: S exceeds the level at the first only."""
    here = (start, scores_at(start))
    above = x @ here[1] > level
    for _ in range(_MAX_STEPS):
        t = here[0] + (step if above else -step)
        there = (t, scores_at(t))
        if (x @ there[1] > level) != above:
            return [here, there] if above else [there, here]
        here, step = there, 4 * step
    raise RuntimeError("The search for an end of the interval found no change of sign.")
