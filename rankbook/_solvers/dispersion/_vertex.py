"""From blocks of nearly tied residuals to the point at which they are tied."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dsyev

from ._smoothing import EPS, Array, Blocks, Smoothed


class Vertex(NamedTuple):
    """A candidate for the minimum, with the dual point that is to certify it.

    In `resid`, ties that hold to within `noise` are exact. `unique` is true only where the
    minimum is known not to be flat.
    """

    coef: Array
    resid: Array
    dual: Array
    noise: Array
    optimal: bool
    unique: bool


def solve_ties(
    y: Array,
    Q: Array,
    a: Array,
    noise: Array,
    coef: Array,
    point: Smoothed,
    blocks: Blocks,
    within: Array,
    hessian: Array,
) -> Vertex:
    """Tie the blocks by least squares, and see whether the order of the rows survives."""
    values, vectors, _ = dsyev(hessian)
    rank = int(np.count_nonzero(values > 1e-13 * values[-1] + 1e-24))
    vectors = vectors[:, len(values) - rank :]
    inverse = (vectors / values[len(values) - rank :]).dot(vectors.T)

    resid = point.resid
    for _ in range(2):
        coef = coef + inverse.dot(blocks.deviations(resid).dot(within))
        resid = y - Q.dot(coef)
    noise = 2 * noise + 8 * EPS * (np.abs(y) + (1 + math.sqrt(coef.dot(coef))))
    if (resid - noise).max() <= (resid + noise).min():  # a perfect fit
        return Vertex(coef, np.zeros(len(a)), np.zeros(len(a)), noise, True, True)
    pooled = resid.take(blocks.rows)
    level = blocks.means(pooled)
    level += blocks.means(pooled - level)
    allowed = noise.take(blocks.rows)
    tied = bool((np.abs(pooled - level) <= allowed + blocks.means(allowed)).all())

    dual = np.empty(len(a))
    dual[point.order] = a
    ranked = dual.copy()
    share = blocks.means(a.take(blocks.places))
    dual[blocks.rows] = share + blocks.deviations(point.dual)
    dual[blocks.rows] -= within.dot(inverse.dot(dual.dot(Q)))
    if not tied:
        return Vertex(coef, resid, dual, noise, False, False)

    resid[blocks.rows] = level
    moved = a - ranked.take(
        order := point.order.take(resid.take(point.order).argsort(kind="stable"))
    )
    optimal = moved.dot(resid.take(order)) <= np.abs(moved).dot(noise.take(order))
    unique = rank == len(coef) and np.count_nonzero(is_slack(np.sort(dual), a)) == blocks.ties
    return Vertex(coef, resid, dual, noise, bool(optimal), bool(unique))


def is_slack(ordered_dual: Array, a: Array) -> Array:
    """For each k: do the k smallest entries of the dual sum to more than the k smallest scores?

    Where they do, the k-th residual is tied with the next at every minimum.
    """
    excess = ordered_dual - a
    return excess.cumsum()[:-1] > 1e-9 + 1e-13 * np.abs(excess).sum()
