"""Follow the minimum of the smoothed dispersion as its width falls to zero.

While the pooled blocks stay the same, that minimum is linear in the width, and its limit
is the point at which each block is tied. Below some positive width the blocks do stay the
same, so the limit can be solved for and the search is finite.
"""

import math

import numpy as np

from rankbook._types import Array

from ._certificate import duality_gap
from ._newton import descend
from ._smoothing import EPS, Smoothed, close_gaps
from ._start import approach, heavily_tied, score_scale
from ._vertex import Vertex, rounding_noise, solve_ties

# Each width is this share of the last. A smaller share loses more blocks on the way.
_SHRINK = 0.3
# Ties are accepted to within rounding, which happens long before the widths run out.
_MAX_WIDTHS = 100
# Gaps between residuals are shortened to this many widths, unless a step needs more room.
_REACH = 64.0


def follow_path(y: Array, Q: Array, a: Array, noise: Array) -> Vertex:
    """Minimize the dispersion; y has typical size 1 and the scores have range 1."""
    n, p = Q.shape
    coef = y.dot(Q)
    resid = y - Q.dot(coef)
    blur = rounding_noise(y, coef, noise)
    if (resid - blur).max() <= (resid + blur).min():  # a perfect fit
        return Vertex(coef, np.zeros(n), np.zeros(n), blur, optimal=True, unique=True)
    hidden = 2 * blur.sum()  # the most that rounding can add to the dispersion
    fine = 1e3 * n * blur.min()  # below this width, rounding may be all that parts a block
    width = least_gap = math.inf
    reach = _REACH
    widest = min(1.0, 10 * math.sqrt(p / n))
    if not heavily_tied(y):  # large blocks of ties are found sooner from a wide start
        coef, widest = coef + approach(resid, Q, a), widest / 10
        resid = y - Q.dot(coef)

    for widths_left in reversed(range(_MAX_WIDTHS)):
        ordered = np.sort(resid)
        middle = ordered[n // 2]
        scale = score_scale(ordered)
        width = _SHRINK * min(width, scale * widest)
        resid -= middle
        shortened = ordered[-1] - ordered[0] > 1e3 * n * width
        if shortened:
            # The gradient divides residuals by the width. Keep them small, to keep its digits.
            resid = close_gaps(resid, ordered - middle, reach * width)
            scale = min(scale, max(score_scale(np.sort(resid)), width))

        step, point, model, converged = descend(
            resid, Q, a, width, scale, may_stop_short=width > fine
        )
        coef = coef + step
        if shortened and widths_left and np.ptp(Q.dot(step)) > reach * width / 2:
            # The step may have been stopped by a shortened gap. Go on, with longer ones.
            resid, reach, width = y - Q.dot(coef), 8 * reach, width / _SHRINK
            continue
        reach = _REACH
        to_ties = model.to_ties(point.resid)
        last = not widths_left or width < EPS / n
        if last or (converged and _excess(point, Q.dot(to_ties), a) <= 1e-9 * scale + hidden):
            vertex = solve_ties(y, Q, a, noise, coef + to_ties, point, model)
            if vertex.optimal:
                return vertex
            # Noise that nobody declared can keep the ties from ever holding.
            gap = duality_gap(vertex.resid, Q, a, vertex.dual)
            if gap < least_gap:
                best, least_gap = vertex, gap
            if last or (width < fine and least_gap <= 1e-12):
                break
        to_minimum = width * model.inverse.dot(point.dual.dot(Q))
        coef += (1 - _SHRINK) * to_ties + _SHRINK * to_minimum
        resid = y - Q.dot(coef)
    return best._replace(optimal=least_gap <= 1e-9, unique=False)


def _excess(point: Smoothed, change: Array, a: Array) -> float:
    """By how much the dispersion, after this change of fit, exceeds the point's dual bound."""
    resid = point.resid - change
    return float(a.dot(np.sort(resid)) - point.dual.dot(resid))
