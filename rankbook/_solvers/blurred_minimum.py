"""The minimum of the dispersion of spread residuals, by Newton's method, with a certificate."""

import numpy as np

from rankbook._solvers.blur import Blur
from rankbook._types import Array

_ENOUGH = 1e-11
_MOST_STEPS = 200


def minimize_blurred(
    y: Array, Q: Array, a: Array, width: float, start: Array
) -> tuple[Array, float]:
    """The coefficients of Q at the minimum, and a bound on the relative excess of the dispersion.

    The dispersion is convex, and piecewise quadratic with a continuous gradient. Where it is
    flat, the answer stays by `start`.
    """
    coef, blur = start, Blur(y - Q @ start, a, width)
    descent = blur.scores() @ Q
    ridge = 1e-9 * (a[-1] - a[0]) / (len(y) * width) * np.eye(Q.shape[1])
    for _ in range(_MOST_STEPS):
        if _gap(Q @ descent, a) <= _ENOUGH:
            break
        step = np.linalg.solve(blur.along(Q).curvature() + ridge, descent)
        length, blur, after = _search(y - Q @ coef, Q, a, width, step, float(descent @ step))
        if np.array_equal(coef + length * step, coef):
            break
        coef, descent = coef + length * step, after
    return coef, _gap(Q @ descent, a)


def _search(
    resid: Array, Q: Array, a: Array, width: float, step: Array, fall: float
) -> tuple[float, Blur, Array]:
    """A length of `step` at which the dispersion, which starts to fall at the rate `fall`, is
    nearly level; and the state there."""
    move, short, long, length = Q @ step, 0.0, np.inf, 1.0
    for _ in range(80):
        blur = Blur(resid - length * move, a, width)
        descent = blur.scores() @ Q
        if abs(descent @ step) <= fall / 4:
            break
        short, long = (length, long) if descent @ step > 0 else (short, length)
        length = min(2 * length, (short + long) / 2) if short else long / 4
    return length, blur, descent


def _gap(unbalanced: Array, a: Array) -> float:
    """By convexity the excess is at most ``unbalanced @ (resid - best_resid)``.

    And a dispersion is at least 2 m times the sum of absolute deviations from the median, where m
    is the sum of the upper half of the scores over n. That bounds both residuals.
    """
    return float(np.abs(unbalanced).max(initial=0.0) * len(a) / a[len(a) // 2 :].sum())
