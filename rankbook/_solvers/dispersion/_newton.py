"""Newton's method for the smoothed dispersion at one width."""

import math

import numpy as np
from scipy.linalg.lapack import dpotrf, dsyevd, dtrtri

from rankbook._types import Array

from ._smoothing import EPS, Blocks, Smoothed


class Model:
    """The quadratic piece of the smoothed dispersion on which a point lies.

    Its Hessian is within'within / width. `inverse` is the pseudo-inverse of within'within,
    and the columns of `null` span the directions in which the piece is linear.
    """

    __slots__ = ("blocks", "inverse", "null", "within")

    def __init__(self, point: Smoothed, Q: Array, a: Array) -> None:
        n, p = Q.shape
        self.blocks = blocks = Blocks(point.order, point.edges, a)
        self.within = within = blocks.deviations(Q)
        hessian = within.T.dot(within)
        self.null: Array | None = None
        if blocks.ties >= p:
            factor, failed = dpotrf(hessian)
            if not failed:
                root = dtrtri(factor)[0]
                if np.vdot(root, root) * (blocks.ties / n) < 1e8:  # well conditioned
                    self.inverse: Array = root.dot(root.T)
                    return
        values, vectors, _ = dsyevd(hessian)
        k = values.searchsorted(1e-13 * values[-1] + 1e-24)
        self.inverse = (vectors[:, k:] / values[k:]).dot(vectors[:, k:].T)
        if k:
            self.null = vectors[:, :k]

    def to_ties(self, resid: Array) -> Array:
        """The change of coefficients that comes nearest to tying each block."""
        return self.inverse.dot(self.blocks.deviations(resid).dot(self.within))


def descend(
    resid: Array, Q: Array, a: Array, width: float, scale: float, *, may_stop_short: bool
) -> tuple[Array, Smoothed, Model, bool]:
    """Approach the minimum of D_w(resid - Q coef) over coef.

    Returns coef, the point there, the last quadratic model, and whether the gradient is zero.
    It may stop short of zero while the blocks cannot all be tied: the width must fall anyway.
    """
    n, p = Q.shape
    kink = math.sqrt(p / n) / n  # the jump in the gradient when two neighbours swap
    coef = np.zeros(p)
    point = Smoothed(resid, a, width)
    gradient = point.dual.dot(Q)
    for k in range(100 + 10 * p):
        model = Model(point, Q, a)
        sliding = _sliding(gradient, model, point, Q, width)
        if sliding is None and _is_rounding(gradient, point, Q, width):
            return coef, point, model, True
        step = model.inverse.dot(gradient)
        ties = model.blocks.ties
        if (
            model.null is None
            and may_stop_short
            and ties > p
            and step.dot(gradient) <= 0.3 * ties / n**2
        ):
            if _cannot_tie(model, point.resid, width / n):
                return coef, point, model, False
            may_stop_short = False
        step *= width
        if sliding is not None:
            step += sliding * (4 * scale * max(1.0, kink / math.sqrt(sliding.dot(sliding))))
        length, point = _line_search(point, Q.dot(step), a, width, scale, cautious=k > 10 + p)
        coef += length * step
        gradient = point.dual.dot(Q)
        if length == 1 and model.null is None and _is_rounding(gradient, point, Q, width):
            return coef, point, model, True
    return coef, point, Model(point, Q, a), False


def _sliding(
    gradient: Array, model: Model, point: Smoothed, Q: Array, width: float
) -> Array | None:
    """The part of the gradient that moves each block as a whole, unless it is only rounding."""
    if model.null is None:
        return None
    sliding: Array = model.null.dot(gradient.dot(model.null))
    if point.balanced and sliding.dot(sliding) > 1e-22:  # the errors cancel in these directions
        return sliding
    return None if _is_rounding(2 * sliding, point, Q, width) else sliding


def _is_rounding(gradient: Array, point: Smoothed, Q: Array, width: float) -> bool:
    """Is this gradient no larger than its own error? Only pooled rows have an inexact dual."""
    size = math.sqrt(gradient.dot(gradient))
    floor = 1e-13 + 3e-17 * (len(Q) - len(point.edges))  # equal rows repeat their errors
    if size <= floor or size > 1e-5:
        return size <= floor
    sizes = point.edges[1:] - point.edges[:-1]
    sizes = sizes.repeat(sizes)
    rows = point.order[sizes > 1]
    errors = np.abs(point.resid.take(rows))
    if not point.balanced:
        errors *= np.sqrt(sizes[sizes > 1])
    bound = errors.dot(np.abs(Q.take(rows, 0)))
    return size <= floor + 2 * EPS / width * math.sqrt(bound.dot(bound))


def _cannot_tie(model: Model, resid: Array, window: float) -> bool:
    apart = model.blocks.deviations(resid)
    left = apart - model.within.dot(model.inverse.dot(apart.dot(model.within)))
    return bool(left.dot(left) > 0.01 * (apart.dot(apart) + window**2))


def _line_search(
    start: Smoothed, change: Array, a: Array, width: float, scale: float, *, cautious: bool
) -> tuple[float, Smoothed]:
    """A length at which D_w(resid - length * change) has lost most of its slope.

    Lengths are judged by slope, since at large n the change in value is lost to rounding.
    A cautious search does not pass the minimum, so it is sure to descend.
    """
    fall = float(start.dual.dot(change))
    if fall <= 0:
        return 0.0, start
    least = -(1e-6 if cautious else 0.5) * fall
    low, fall_low, before = 0.0, fall, start
    high, fall_high, beyond = math.inf, 0.0, start
    expected = scale * fall / change.dot(change)  # from the curvature of a large sample
    length = 1.0 if expected > 0.1 else 2 * expected
    for k in range(60):
        point = Smoothed(start.resid - length * change, a, width)
        now = float(point.dual.dot(change))
        if least <= now <= 0.4 * fall:
            return length, point
        if now > 0:
            low, fall_low, before = length, now, point
        else:
            high, fall_high, beyond = length, now, point
        if high == math.inf:
            length = min(4 * length, 1.0) if length < 1 else 4 * length
            continue
        span, drop = high - low, fall_low - fall_high
        if span <= 1e-12 * high:
            break
        # Suppose that the slope changes evenly, over as long a stretch as is centred on the
        # meeting of the two tangents. This is exact for a parabola and for a sharp kink.
        offset = before.resid - width / 2 * (before.dual + beyond.dual)
        meet = float((before.dual - beyond.dual).dot(offset)) / (drop * span)
        if not 0 < meet < 1:
            meet = 0.5
        share = meet + min(meet, 1 - meet) * (fall_low + fall_high) / drop
        length = low + span * (0.5 if k > 4 and k % 2 else share)
    return low, before
