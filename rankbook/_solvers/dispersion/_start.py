"""A rough minimum of the dispersion, from a few steps that cost one sort each."""

import math

import numpy as np

from rankbook._solvers.rows import along, by_row, rough_order, times
from rankbook._types import Array

# After about this many steps the kinks of the dispersion are all that is left to gain.
_STEPS = 8


def approach(resid: Array, Q: Array, a: Array) -> Array:
    """Coefficients that bring D(resid - Q coef) near its minimum; only speed depends on them.

    From afar the dispersion is a bowl with the same curvature in every direction of Q, so a
    step down the gradient is a Newton step. Each step's effect on the gradient corrects the
    length of the next.
    """
    length = 1.5 * score_scale(np.sort(resid))
    coef, scores = np.zeros(Q.shape[1]), np.empty(len(a))
    before, size = coef, 0.0
    for _ in range(_STEPS):
        scores[(resid - Q.dot(coef)).argsort()] = a
        descent = scores.dot(Q)
        if size > 1e-30:
            length /= max(1 - descent.dot(before) / size, 0.75)
        coef = coef + length * descent
        before, size = descent, descent.dot(descent)
    return coef


def heavily_tied(y: Array) -> bool:
    """Does some value occur more than about sqrt(n) times?"""
    ordered, k = np.sort(y), 2 + math.isqrt(len(y))
    return bool(np.count_nonzero(ordered[k:] == ordered[:-k]))


def score_scale(ordered: Array) -> float:
    """Roughly the change in a residual that takes it through the whole range of scores."""
    k = len(ordered) // 4
    spread = max(ordered[-1 - k] - ordered[k], 1e-3 * (ordered[-1] - ordered[0]))
    return 2 * float(spread) + 1e-100


def approach_together(Y: Array, Q: Array, a: Array) -> Array:
    """`approach` for each row of Y, and scores whose range is 1.

    A step that turns the gradient back was too long, and the next is shorter. More steps pay
    with more columns, and where the scores jump, since either lengthens the walk that follows.
    """
    n, p = Q.shape
    coef = times(Y, Q)
    # Start from least squares, unless outliers make it worse than no slopes at all.
    coef *= (np.vecdot(np.sort(Y - times(coef, Q.T)) - np.sort(Y), a) < 0)[:, None]
    before, share = np.zeros(coef.shape), np.ones(len(Y))
    for k in range(_STEPS + p + int(20 * np.diff(a).max())):
        resid = Y - times(coef, Q.T)
        order = rough_order(resid)
        descent = times(by_row(a, order), Q)
        if k < 4:
            spread = np.diff(along(resid, order[:, [n // 4, -1 - n // 4]]))[:, 0]
        share *= np.where(np.vecdot(descent, before) < 0, 0.7, 1.1)
        coef += (2.5 * share * spread)[:, None] * descent
        before = descent
    return coef
