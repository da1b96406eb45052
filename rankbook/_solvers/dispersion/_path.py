"""Follow the minimum of the smoothed dispersion as its width falls to zero.

While the pooled blocks stay the same, that minimum is linear in the width, and its limit
is the point at which each block is tied. Below some positive width the blocks do stay the
same, so the limit can be solved for and the search is finite. Madsen and Nielsen's finite
smoothing method for least absolute deviations works in the same way.
"""

import math

import numpy as np
from scipy.linalg.lapack import dposv

from ._smoothing import EPS, Array, Blocks, Smoothed
from ._vertex import Vertex, solve_ties

_MAX_WIDTHS = 200


def follow_path(y: Array, Q: Array, a: Array, noise: Array) -> Vertex:
    """Minimize the dispersion; y has typical size 1 and the scores have range 1."""
    n, p = Q.shape
    coef = y.dot(Q)
    resid = y - Q.dot(coef)
    scale = _scale(resid)
    width = scale * min(1.0, 4 * math.sqrt(p / n))
    identity = np.eye(p)
    kink = math.sqrt(p / n) / n  # the jump in the gradient when two neighbours swap

    for _ in range(_MAX_WIDTHS):
        point = Smoothed(resid, a, width)
        gradient = point.dual.dot(Q)
        tight = False
        for steps_left in range(50 + 10 * p, -1, -1):
            blocks = Blocks(point.order, point.edges, a)
            within = blocks.deviations(Q)
            hessian = within.T.dot(within)
            size = math.sqrt(gradient.dot(gradient))
            apart = blocks.deviations(point.resid)
            floor = 1e-13 + 8 * EPS * scale / width * math.sqrt((blocks.ties + 1) / n * p)
            ridge = 0.1 * width / scale * min(1.0, size / kink) + 1e-13 * hessian.trace() + 1e-30
            _, step, _ = dposv(hessian + ridge * identity, gradient)
            if size <= floor or not steps_left:
                break
            if blocks.ties > 2 * p and size <= 0.3 * kink * math.sqrt(blocks.ties) and not tight:
                to_ties = dposv(hessian + ridge * identity, apart.dot(within))[1]
                left = apart - within.dot(to_ties)
                if left.dot(left) > 0.01 * apart.dot(apart):
                    break
                tight = True
            step *= width
            length, point = _line_search(point, Q.dot(step), a, width, scale)
            coef = coef + length * step
            gradient = point.dual.dot(Q)

        vertex = solve_ties(y, Q, a, noise, coef, point, blocks, within, hessian)
        if (vertex.optimal and (size <= floor or not steps_left)) or width < 4 * EPS * scale:
            break
        shrink = 0.2
        coef = vertex.coef + shrink * (coef - vertex.coef)
        resid = y - Q.dot(coef)
        scale = _scale(resid)
        width = min(shrink * width, scale)
    return vertex


def _scale(resid: Array) -> float:
    """Roughly the change in a residual that moves it through the whole range of scores."""
    ordered = np.sort(resid)
    k = len(resid) // 4
    spread = ordered[-1 - k] - ordered[k]
    if spread <= 1e-6 * (ordered[-1] - ordered[0]):
        spread = max(spread, 1e-6 * (ordered[-1] - ordered[0]))
    return 2 * float(spread) + 1e-100


def _line_search(
    start: Smoothed, change: Array, a: Array, width: float, scale: float
) -> tuple[float, Smoothed]:
    """A length at which D_w(resid - length * change) has lost most of its slope."""
    fall = float(start.dual.dot(change))
    low, fall_low, high, fall_high = 0.0, fall, math.inf, 0.0
    length = min(1.0, 2 * scale * fall / change.dot(change)) if fall > 0 else 0.0
    side = 0
    for _ in range(60):
        point = Smoothed(start.resid - length * change, a, width)
        now = float(point.dual.dot(change))
        if abs(now) <= 0.3 * fall or fall <= 0:
            break
        if now > 0:
            if side > 0:
                fall_high /= 2
            low, fall_low, side = length, now, 1
        else:
            if side < 0:
                fall_low /= 2
            high, fall_high, side = length, now, -1
        if high - low <= 1e-12 * low:
            break
        if high == math.inf:
            length *= min(4.0, fall / max(fall - now, 1e-300))
        else:
            length = low + (high - low) * fall_low / (fall_low - fall_high)
    return length, point
